"""Put codes in place of the labels of zones, and split the rows by level."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import pandas as pd

from omphale.errors import InputError, listing
from omphale.readers import eurostat, levels
from omphale.readers.cells import Sheets
from omphale.readers.keys import in_use, relabel
from omphale.readers.words import plain
from omphale.readers.zones import Zones, identify

_ENDS = ("zone", "destination")


def by_level(
    cells: pd.DataFrame, kind: str, declared: list[str], sheets: Sheets
) -> Iterator[tuple[str, Zones, pd.DataFrame]]:
    """The rows of each level kept. `declared` are the levels to keep of a column of levels."""
    if "origin" in cells:
        cells = cells.drop(columns="zone", errors="ignore").rename(columns={"origin": "zone"})
    if "zone" not in cells:  # national rates
        yield "zone", Zones(), cells.assign(zone=pd.Categorical([""] * len(cells)))
        return
    for stated in declared or [""]:
        rows = cells
        if stated:
            own = cells["level"].isin(
                [t for t in in_use(cells["level"]) if levels.level_name(t) == stated]
            )
            rows = cells if own.all() else cells[own]
        if len(rows):
            rows, zones = _identified(rows, kind, stated, sheets)
            present = {level for code, level in zones.levels.items() if code} or {"zone"}
            for level in [stated] if stated else levels.select(present, sheets):
                yield level, *_one_level(rows, zones, level, sheets)


def _one_level(
    rows: pd.DataFrame, zones: Zones, level: str, sheets: Sheets
) -> tuple[Zones, pd.DataFrame]:
    starts = levels.prefixes(sheets.options, level)
    kept = {
        label: code
        for label, code in zones.codes.items()
        if not code or (zones.levels[code] == level and code.startswith(starts))
    }
    codes = set(kept.values())
    totals: dict[str, Collection[str] | None] = {}
    if not sheets.options.within:
        totals = {
            label: parts and codes.intersection(parts) for label, parts in zones.subtotals.items()
        }
    if level in ("nuts1", "nuts2", "nuts3") and max(map(len, starts)) <= 2:
        for country in sorted({code[:2] for code in codes} & zones.codes.keys()):
            totals[country] = {code for code in codes if code.startswith(country)}
    new = {label: label for label in totals} | kept  # subtotals keep their labels
    order = sorted(set(new.values()))
    ends = [end for end in _ENDS if end in rows]
    rows = rows.assign(**{end: relabel(rows[end], new, order) for end in ends})
    others = rows[ends].isna().any(axis=1)
    narrowed = replace(zones, codes=kept, subtotals=totals)
    return narrowed, rows[~others] if others.any() else rows


def _identified(
    rows: pd.DataFrame, kind: str, stated: str, sheets: Sheets
) -> tuple[pd.DataFrame, Zones]:
    ends = [end for end in _ENDS if end in rows]
    if sheets.source == "eurostat" and not eurostat.has_codes(in_use(rows["zone"])):
        rows = eurostat.drop_parents(rows, sheets)
    labels = list(dict.fromkeys(label for end in ends for label in in_use(rows[end])))
    names = {}
    if "name" in rows and kind != "zoning":
        pairs = rows[["zone", "name"]].drop_duplicates("zone")
        names = dict(zip(pairs["zone"], pairs["name"], strict=True))
    single = sheets.options.zone
    if single and len(labels) > 1:
        raise InputError(
            f"{sheets.label} has its own zones ({listing(labels, 3)}), and --zone is for a file "
            "with none.\nLeave it out. To keep some zones only, give --within."
        )
    if single and labels:
        rows = rows.assign(zone=relabel(rows["zone"], {labels[0]: single}))
        labels, names = [single], {}
    zones = identify(labels, names, stated, sheets)
    if kind == "rates":  # the total, or no zone at all, is the national rate
        for label in [
            label for label in zones.subtotals if plain(label) in ("", "total", "france")
        ]:
            del zones.subtotals[label]
            zones.codes[label] = ""
    elif "" in zones.subtotals:
        _refuse_no_zone(rows, ends, sheets)
    if not zones.codes:
        raise InputError(
            f"{sheets.label} holds only totals ({listing(labels, 3) or 'or nothing'}).\n"
            "To import one as a zone, give it a code with --zone."
        )
    return rows, zones


def _refuse_no_zone(rows: pd.DataFrame, ends: list[str], sheets: Sheets) -> None:
    """A row with no code is a subtotal only if its name, or another of its keys, says so."""
    blank = rows[(rows[ends] == "").any(axis=1) & rows["value"].notna()]
    for key in {"year", "sex", "age"} & sheets.layouts[0].keys.keys():
        blank = blank[~blank[key].astype(str).map(plain).isin(("", "total"))]
    if "name" in blank:
        summed = blank["name"].astype(str).map(plain).str.match(r"total|ensemble|france|sous total")
        blank = blank[~summed.astype(bool)]
    if len(blank):
        raise InputError(
            f"{sheets.at(blank['place'].iloc[0])}: the zone is empty.\n"
            "Give its code, write Total if it is one, or remove the row."
        )
