"""Running scenarios and storing their results."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.api.base import Progress, StudyBase
from omphale.api.inputs import Inputs
from omphale.api.preparing import Prepared, prepare
from omphale.data.scenarios import GRID
from omphale.errors import InputError
from omphale.projection.engine import Projection
from omphale.projection.flows import Flows
from omphale.projection.scenario import as_dict
from omphale.readers.scenario import ScenarioLike, load_scenario
from omphale.store import references, runs
from omphale.store.views import refresh_views

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection


class Running(StudyBase):
    def run(self, scenario: ScenarioLike = "central", **options: Any) -> Any:
        """Project one scenario, and return its `Run`. The options are those of `run_many`."""
        return self.run_many([scenario], **options)[0]

    def run_many(
        self,
        scenarios: Iterable[ScenarioLike] = (),
        *,
        grid: bool = False,
        base: int | None = None,
        horizon: int | None = None,
        name: str | None = None,
        zones: Mapping[str, Any] | None = None,
        every: int | None = None,
        progress: Progress | None = None,
    ) -> list[Any]:
        """Project scenarios: built-in names, TOML files, dictionaries or `Scenario` objects.

        `grid` adds the 27 combinations of trends. `base`, `horizon`, `every` and the keys in
        `zones` override each scenario's. All are checked first; all are stored, or none.
        """
        overrides = {
            "base": base,
            "horizon": horizon,
            "zones": zones,
            "output": every and {"every": every},
        }
        overrides = {key: value for key, value in overrides.items() if value not in (None, {})}
        sources = [scenarios] if isinstance(scenarios, str) else list(scenarios)
        loaded = [
            load_scenario(source, overrides) for source in [*sources, *(GRID if grid else ())]
        ]
        if name is not None:
            if len(loaded) != 1:
                raise InputError("--name names one run. Give one scenario with it.")
            loaded[0].name = name
        names = [check_name(each.name) for each in loaded]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"Two scenarios would make the run {twice[0]!r}. Run them apart, with --name."
            )

        with self.connect(write=True) as connection:
            inputs = Inputs(connection)
            # Plans are large, so a batch keeps none: each is made once to check it, once to run.
            for index, each in enumerate(loaded[1:], 1):
                parent = each.scenario.calibration.parent
                if not (parent and parent.run in names[:index]):
                    prepare(self, inputs, each)
            for each in loaded:
                store_run(connection, prepare(self, inputs, each), progress)
            references.prune(connection)
            refresh_views(connection)
            records = runs.records(connection)
        return [self.run_class(self, records[name]) for name in names]

    def delete_runs(self, *names: str) -> None:
        with self.connect(write=True) as connection:
            for name in dict.fromkeys(names):
                runs.delete(connection, self.get_run(name).name)
            references.prune(connection)
            refresh_views(connection)


def check_name(name: str) -> str:
    if not name.strip() or len(name) > 100 or not name.isprintable():
        raise InputError(f"{name[:120]!r} cannot be a name. Use 1 to 100 printable characters.")
    return name


def store_run(connection: Connection, prepared: Prepared, progress: Progress | None = None) -> None:
    plan, territory = prepared.plan, prepared.territory
    years = [*range(plan.base, plan.horizon, prepared.scenario.output.every), plan.horizon]
    record = runs.Record(
        prepared.name,
        plan.base,
        plan.horizon,
        years,
        as_dict(prepared.scenario),
        prepared.inputs,
        details={"level": territory.level, "zoning": territory.zoning},
        reference=prepared.reference_key,
    )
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
    projection = Projection(plan)
    for projected in projection:
        writer.add(projected)
        if progress:
            progress(prepared.name, projected.year - plan.base, plan.horizon - plan.base)
    record.notices = projection.notices
    writer.finish(_extras(prepared, projection))


def _extras(prepared: Prepared, projection: Projection) -> dict[str, Any]:
    """What gives a run's quotients, flows and translations back, in little room."""
    plan, course = prepared.plan, projection.course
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
    if plan.goals:
        extras["goals/year"] = np.array([goal.year for goal in plan.goals])
        extras["goals/target"] = np.stack([goal.value for goal in plan.goals])
        extras["goals/first_year"], extras["goals/b"] = course.since, course.translation
    return extras
