"""A run on its way from its plan to the study."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.api.projecting.jobs import Ending, Job, Workers, ending_of
from omphale.api.projecting.preparing import Prepared
from omphale.demography.age_groups import first_ages, labels
from omphale.projection.flows import Flows
from omphale.projection.parts import Part, joined
from omphale.projection.scenario import as_dict
from omphale.store import references, runs

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from duckdb import DuckDBPyConnection as Connection


class Started:
    """A run whose parts have been handed to the workers."""

    def __init__(self, prepared: Prepared, parts: Sequence[Part], workers: Workers) -> None:
        plan, output = prepared.plan, prepared.scenario.output
        self.prepared, self.parts = prepared, parts
        self.years = [*range(plan.base, plan.horizon, output.every), plan.horizon]
        jobs = [Job(part.plan, self.years, first_ages(output.ages)) for part in parts]
        self.items = workers.start(jobs, f"The run {prepared.name!r}")

    def store(self, connection: Connection) -> Iterator[tuple[int, int]]:
        """A year at a time, giving after each how many are done, and how many there are."""
        plan, parts = self.prepared.plan, self.parts
        writer = _writer(connection, self.prepared, self.years)
        for year in range(plan.base, plan.horizon + 1):
            pieces = next(self.items)
            for table, first in pieces[0].items():
                values = {
                    name: joined(parts, [piece[table][name] for piece in pieces]) for name in first
                }
                writer.put(table, year, values)
            yield year - plan.base, plan.horizon - plan.base
        total = joined(parts, [piece["totals"]["population"] for piece in pieces]).sum()
        (endings,) = self.items
        ending = ending_of(plan, parts, endings, float(total))
        writer.record.notices = ending.notices
        writer.finish(_extras(self.prepared, ending))


def _writer(connection: Connection, prepared: Prepared, years: list[int]) -> runs.Writer:
    plan, territory = prepared.plan, prepared.territory
    record = runs.Record(
        prepared.name,
        plan.base,
        plan.horizon,
        years,
        as_dict(prepared.scenario),
        prepared.inputs,
        details={"level": territory.level, "zoning": territory.zoning} | prepared.details,
        reference=prepared.reference_key,
    )
    if ages := first_ages(prepared.scenario.output.ages):
        record.details |= {"ages": ages, "age_labels": labels(ages)}
    references.save(
        connection, prepared.reference_key, prepared.reference, prepared.reference_inputs
    )
    writer = runs.Writer(connection, record, {zone: territory.names[zone] for zone in plan.zones})
    if grouping := territory.grouping:
        kept = set(plan.zones)
        links = zip(
            grouping.group.tolist(), grouping.zone.tolist(), grouping.weight.tolist(), strict=True
        )
        writer.members(
            (grouping.codes[g], territory.members[z], w)
            for g, z, w in links
            if grouping.codes[g] in kept
        )
    return writer


def _extras(prepared: Prepared, ending: Ending) -> dict[str, Any]:
    """What gives a run's quotients, flows and translations back, in little room."""
    plan = prepared.plan
    extras = {
        "hypotheses/first_year": np.array(plan.fertility.total.first_year),
        "hypotheses/fertility_curve": plan.fertility.curve,
        "hypotheses/fertility_total": plan.fertility.total.values,
        "hypotheses/mortality_ratio": plan.mortality.ratio,
        "hypotheses/mortality_trend": plan.mortality.trend.values,
        "hypotheses/mortality_remaining": plan.mortality.remaining.values,
    }
    if prepared.table:
        extras["hypotheses/before_birthday"] = prepared.table.trend.before_birthday
    for model, _ in plan.migration.models:
        if isinstance(model, Flows):
            extras |= {f"routes/{name}": values for name, values in vars(model.routes).items()}
    if first_ages(prepared.scenario.output.ages):
        extras.clear()  # all of those serve single ages alone
    if plan.goals:
        extras["goals/year"] = np.array([goal.year for goal in plan.goals])
        extras["goals/target"] = np.stack([goal.value for goal in plan.goals])
        extras["goals/first_year"], extras["goals/b"] = ending.since, ending.translation
    return extras
