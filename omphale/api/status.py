"""What a study holds, what it lacks, and what to do next."""

import shlex
from dataclasses import dataclass

from omphale.api.base import StudyBase
from omphale.errors import listing
from omphale.readers.words import counted
from omphale.store import database, imports, observed, rates, trends
from omphale.store.schema import NAMED, TABLES


@dataclass(frozen=True)
class Status:
    holds: dict[str, str]
    lacks: list[str]
    runs: dict[str, str]
    next_command: str

    def __str__(self) -> str:
        lines = []
        for title, entries in (("Holds", self.holds), ("Runs", self.runs)):
            if entries:
                width = max(map(len, entries))
                lines += [
                    f"{title}:",
                    *(f"  {key:{width}}  {text}" for key, text in entries.items()),
                ]
        if self.lacks:
            lines += ["Lacks:", *(f"  {text}" for text in self.lacks)]
        return "\n".join([*lines, f"Next: {self.next_command}"])


class Describing(StudyBase):
    def status(self) -> Status:
        holds = {"data": "synthetic: no real population"} if self.synthetic else {}
        with self.connect() as connection:
            spans, gaps = [], []
            for level in database.get_meta(connection, "levels", []):
                have = observed.pyramid_years(connection, level)
                spans.append(years := set().union(*have.values()))
                holds[f"pyramids ({level})"] = _extent(len(have), min(years), max(years))
                if len(years) <= max(years) - min(years):  # censuses, with no years between
                    holds[f"pyramids ({level})"] = f"{_extent(len(have))}, {listing(sorted(years))}"
                if late := [zone for zone, own in have.items() if max(years) not in own]:
                    gaps.append(f"pyramids of {max(years)} for {listing(late)}")
            for kind in ("births", "deaths", "indicators") if spans else ():
                if codes := imports.without_pyramids(connection, kind):
                    gaps.append(f"pyramids for {listing(codes)}, whose {kind} go unused")
            for kind in TABLES:
                if kind in NAMED:
                    text = listing(imports.set_names(connection, kind), 20)
                else:
                    count, first, last = imports.extent(connection, kind)
                    text = _extent(count * (kind != "history"), first, last) if count else ""
                if text and kind != "population":
                    holds[kind] = text
            if names := rates.saved_names(connection):
                holds["derivations"] = listing(names, 20)
            if names := trends.names(connection):
                holds["trends"] = listing(names, 20)
            runs = {run.name: (run, run.changed_inputs()) for run in self.runs()}
        wanted = {
            "pyramids (`omphale init --france`, or `omphale import FILE`)": bool(spans),
            "pyramids of a second year, to measure migration": not spans or len(spans[0]) > 1,
            "births: fertility would come from a rate or from the children under 5": "births"
            in holds,
            "deaths or life expectancy: zones would take the general mortality": "deaths" in holds
            or "indicators" in holds,
            "a national trend named 'central': rates would stay constant": "central" in names,
        }
        lacks = [text for text, held in wanted.items() if not held] + gaps
        described = {
            name: f"{run.base}-{run.horizon}"
            + (f", stale ({listing(changed)} changed)" if changed else "")
            for name, (run, changed) in runs.items()
        }
        fresh = [name for name, (_, changed) in runs.items() if not changed]
        if not spans:
            command = "omphale init --france   (or: omphale import FILE)"
        elif len(spans[0]) == 1 and "quotients" not in holds:
            command = "omphale import FILE   (pyramids of another year)"
        elif fresh:
            shown = "central" if "central" in fresh else shlex.quote(fresh[0])
            command = f"omphale report {shown} -o outputs/report.html"
        else:
            command = "omphale run central"
        return Status(holds, lacks, described, command)


def _extent(zones: int, first: int | None = None, last: int | None = None) -> str:
    parts = [counted(zones, "zone")] if zones else []
    if first is not None:
        parts.append(str(first) if first == last else f"{first}-{last}")
    return ", ".join(parts)
