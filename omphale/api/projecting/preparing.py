"""Gathering all that one scenario needs, and checking it, before anything runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace as changed

from omphale import limits
from omphale.api.base import StudyBase, file_digest
from omphale.api.projecting.housing import lead
from omphale.api.projecting.inputs import COMPONENTS, Inputs, narrowed
from omphale.api.projecting.moves import flow_counts
from omphale.api.projecting.named_tables import read_named
from omphale.api.projecting.parent import age_gap, parent_control
from omphale.api.projecting.territory import Territory, check_horizon
from omphale.api.selection import find_zone
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import OMEGA, Integers
from omphale.errors import ScenarioError, listing
from omphale.hypotheses.migration import borrow
from omphale.projection.controls import Counted
from omphale.projection.parts import Part, under_parents, whole
from omphale.projection.planning import Ingredients, edited_reference, make_plan
from omphale.projection.scenario import Code, Scenario
from omphale.projection.trends import named_trends, table_of
from omphale.projection.year import Goal, Plan
from omphale.quotients.observations import Rows
from omphale.quotients.reference import Reference
from omphale.readers.scenario import Loaded
from omphale.store import observed

if TYPE_CHECKING:
    import pandas as pd

    from omphale.demography.national import National


@dataclass(frozen=True)
class Prepared:
    """A scenario that is ready to run."""

    name: str
    scenario: Scenario  # as it is applied, with its base and period filled in
    plan: Plan
    territory: Territory
    table: National | None
    reference_key: str
    reference: Reference  # of the whole territory
    reference_inputs: dict[str, str]
    inputs: dict[str, str]
    parts: Sequence[Part] = ()  # if each group of zones has its own parent, they run, not `plan`
    details: dict[str, object] = field(default_factory=dict)  # for the run's record


def prepare(
    study: StudyBase, inputs: Inputs, loaded: Loaded, parent: Counted | None = None
) -> Prepared:
    """`parent` stands in for the stored run that the scenario names."""
    return _Gathering(study, inputs, loaded).prepared(parent)


class _Gathering:
    def __init__(self, study: StudyBase, inputs: Inputs, loaded: Loaded) -> None:
        self.study, self.inputs, self.loaded = study, inputs, loaded
        self.scenario, self.label = loaded.scenario, loaded.label
        self.territory = territory = inputs.territory(self.scenario, self.label)
        check_horizon(self.scenario.horizon, territory.base, self.label)
        self.table = table_of(self.scenario, inputs.nationals)
        self.notices: list[Notice] = [notice("synthetic")] if study.synthetic else []
        self.notices += territory.notices
        self.used = {study.file_key(path): digest for path, digest in loaded.files.items()}
        self.names = dict(territory.names)
        if only := self.scenario.zones.only:
            kept = {
                find_zone(zone, self.names, f"{self.label}: zones.only: the territory")
                for zone in only
            }
            self.names = {code: name for code, name in self.names.items() if code in kept}
        self.places = {code: place for place, code in enumerate(self.names)}
        self.kept: Integers = np.flatnonzero([code in self.names for code in territory.codes])

    def prepared(self, parent: Counted | None) -> Prepared:
        scenario, territory, inputs = self.scenario, self.territory, self.inputs
        keys, parents = scenario.calibration.parent, dict[str, tuple[Integers, Counted]]()
        if keys and parent is None:
            zones = list(self.names)
            parent, parents, used = parent_control(
                self.study, self.loaded, territory, zones, self.notices
            )
            self.used |= used
        elif keys and keys.each:
            raise ScenarioError(
                f"{self.label}: calibration.parent.each cannot be backtested. Take one group at a "
                "time, with zones.within and calibration.parent.zone."
            )
        edits, goals = self._edits(), self._goals()
        flows = None
        if "flows" in scenario.migration.models:
            flows, said = flow_counts(inputs, territory, self.kept, self.table, self.label)
            self.notices += said
            self.used |= inputs.hashes("flows:")
        key, reference, reference_inputs = inputs.reference(scenario, self.label)
        population = inputs.pyramids(territory, territory.base, self.table)
        everyone, lent = len(self.kept) == len(territory.codes), self._lent(reference)
        if parent:
            self.notices += age_gap(parent, population[self.kept], territory.base)
        given = Ingredients(
            territory.base,
            population if everyone else population[self.kept],
            lent if everyone else lent.take(self.kept),
            inputs.nationals,
            self._locate,
            edits,
            flows,
            parent,
            goals,
            tuple(self.notices),
        )
        plan, applied = make_plan(scenario, given, self.label, self.loaded.stated)

        def split(plan: Plan) -> list[Part]:
            if not parents:
                return whole(plan)
            return under_parents(plan, edited_reference(given), parents, self.label)

        details: dict[str, object] = {}
        if scenario.housing:
            plan, details = lead(self, scenario.housing, plan, split)
        applied = changed(
            applied,
            base=territory.base,
            zones=changed(applied.zones, level=territory.level),
            migration=changed(applied.migration, period=territory.period, span=None),
        )
        trends = inputs.hashes(*(f"trend:{name}" for name in named_trends(scenario).values()))
        used = reference_inputs | trends | self.used
        return Prepared(
            self.loaded.name,
            applied,
            plan,
            territory,
            self.table,
            key,
            reference,
            reference_inputs,
            used,
            split(plan) if parents else (),
            details,
        )

    def _locate(self, zone: Code, key: str) -> int:
        return self.places[find_zone(zone, self.names, f"{self.label}: {key}: the projection")]

    def _lent(self, reference: Reference) -> Reference:
        """With the loans of `migration.borrow`. A lender may be outside `zones.only`."""
        key, territory, lenders = "migration.borrow", self.territory, {}
        for zone, lender in self.scenario.migration.borrow.items():
            code = find_zone(lender, territory.names, f"{self.label}: {key}: the territory")
            lenders[int(self.kept[self._locate(zone, key)])] = territory.codes.index(code)
        if not lenders:
            return reference
        return replace(reference, migration=borrow(reference.migration, lenders))

    def rows(self, what: str, first: int, last: int, frame: pd.DataFrame | None = None) -> Rows:
        rows = self.inputs.rows(what, self.territory, first, last, frame)
        return narrowed(rows, self.kept, len(self.territory.codes))

    def read(self, source: str, kind: str, key: str) -> pd.DataFrame:
        """The table in a file that the scenario names."""
        territory, where = self.territory, f"{self.label}: {key}"
        frame, said = read_named(
            self.inputs.connection,
            self.loaded.frames.get(source, source),
            kind,
            zones=territory.names,
            level=territory.level,
            where=where,
            refusal=lambda it: ScenarioError(f"{where}: {source} is {it}. Name a table of {kind}."),
        )
        if source not in self.loaded.frames:
            self.used[self.study.file_key(source)] = file_digest(source)
        self.notices += said
        codes = set(frame["zone"])
        if territory.zoning and codes < set(territory.codes) and codes <= set(territory.members):
            zones = listing(sorted(codes))
            self.notices.append(notice("as_groups", key=key, zones=zones, by=territory.zoning))
        return frame

    def _edits(self) -> dict[str, Rows]:
        source, key, base = (
            self.scenario.migration.quotients,
            "migration.quotients",
            self.territory.base,
        )
        if not source:
            return {}
        frame = self.read(source, "quotients", key)
        for zone in set(frame["zone"]):
            self._locate(zone, key)
        years = sorted(set(frame["year"].tolist()))
        if len(years) > 1 or years[0] > base:
            raise ScenarioError(
                f"{self.label}: {key} replaces reference quotients, so its rows have one year, not "
                f"after the base ({base}); these have {listing(years)}.\nStart from the file of "
                "`omphale reference -o`. To change a future period, use [[migration.affine]]."
            )
        if frame["age"].max() > OMEGA:
            raise ScenarioError(
                f"{self.label}: {key} has ages over the open one, {OMEGA}. Remove them."
            )
        edits = {
            component: self.rows(component, years[0], years[0], frame) for component in COMPONENTS
        }
        return {component: rows for component, rows in edits.items() if len(rows)}

    def _goals(self) -> tuple[Goal, ...]:
        source, key = self.scenario.calibration.estimates, "calibration.estimates"
        if not source:
            return ()
        first, last = self.territory.base + 1, self.scenario.horizon
        frame = self.read(source, "estimates", key) if isinstance(source, str) else None
        if frame is None:
            self.used |= self.inputs.hashes(*self.inputs.keys(self.territory, "estimates"))
        rows = self.rows("estimates", limits.FIRST_YEAR, limits.LAST_YEAR, frame)
        inside = (first <= rows.year) & (rows.year <= last)
        incomplete = self._incomplete(rows.take(inside), first, last, frame)
        said = [notice("incomplete_estimates", groups=listing(incomplete))] if incomplete else []
        self.notices += said
        if frame is None and not (inside.any() or said):
            rows = self._later_totals(first, last)
            inside = np.ones(len(rows), dtype=bool)
        if not inside.any():
            raise ScenarioError(
                f"{self.label}: {key} finds no estimate for these zones from {first} to {last}.\n"
                "Import some (`omphale import FILE --as estimates`), or choose an earlier base."
                + "".join(f" {each}" for each in said)
            )
        unused = [str(year) for year in np.unique(rows.year[~inside])]
        if frame is not None:
            unused += sorted(set(frame["zone"]) - set(self.names) - set(self.territory.members))
        if unused:
            self.notices.append(notice("unused_estimates", what=listing(unused)))
        goals = []
        for year in np.unique(rows.year[inside]).tolist():
            some, size = rows.of_year(year), len(self.names)
            goals.append(Goal(year, np.where(some.has(size), some.by_zone(size), np.nan)))
        return tuple(goals)

    def _later_totals(self, first: int, last: int) -> Rows:
        """The totals of the pyramids that follow the base, as estimates."""
        territory = self.territory
        rows = observed.totals(self.inputs.connection, territory.members)
        rows = rows.take((first <= rows.year) & (rows.year <= last))
        if territory.grouping:
            rows = rows.summed(territory.grouping, np.ones(len(territory.members)))
        if len(rows := narrowed(rows, self.kept, len(territory.codes))):
            self.notices.append(notice("later_totals", years=listing(np.unique(rows.year), 12)))
        return rows

    def _incomplete(
        self, used: Rows, first: int, last: int, frame: pd.DataFrame | None
    ) -> list[str]:
        """The groups that have estimates in a year, for some zones or for more, and no target."""
        territory, connection = self.territory, self.inputs.connection
        if not (grouping := territory.grouping) or territory.names_groups(frame):
            return []
        rows = observed.rows(connection, "estimates", territory.members, first, last, frame)
        which, links = grouping.links_of(rows.zone)
        offered = set(
            zip(np.array(grouping.codes)[grouping.group[links]], rows.year[which], strict=True)
        )
        partial = sorted(territory.partial)
        rows = observed.rows(connection, "estimates", partial, first, last, frame)
        offered |= set(zip(np.array(partial)[rows.zone], rows.year, strict=True))
        offered -= set(zip(np.array(list(self.names))[used.zone], used.year, strict=True))
        return sorted({str(code) for code, _ in offered if code in self.names})
