"""Preparing a scenario as it would have been run from a past base, with nothing later."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from msgspec.structs import replace as changed

from omphale.api.base import StudyBase
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.preparing import Prepared, prepare
from omphale.api.selection import select_among
from omphale.data.notices import Notice, notice
from omphale.demography.national import Series
from omphale.errors import ScenarioError
from omphale.projection.controls import Counted
from omphale.projection.engine import Projection
from omphale.projection.trends import named_trends
from omphale.readers.scenario import Loaded, load_scenario


def prepare_blind(
    study: StudyBase,
    inputs: Inputs,
    loaded: Loaded,
    years: tuple[int, int],
    notices: list[Notice],
    children: tuple[str, ...] = (),
) -> Prepared:
    """From the first of `years` to the last. What had to change is added to `notices`.

    `children` are the ids of the runs that are being projected again for this one's sake.
    """
    loaded = _blind(loaded, *years, notices)
    parent = None
    if loaded.scenario.calibration.parent:
        parent = _parent(study, loaded, notices, children)
    prepared = prepare(study, inputs, loaded, parent)
    for name in set(named_trends(loaded.scenario).values()) & set(inputs.nationals):
        # A workbook's migration by age starts with its projection; what comes before is history.
        migration = inputs.nationals[name].migration
        if migration and migration.first_year > years[0]:
            notices.append(notice("hindsight_trend", year=migration.first_year - 1))
    return prepared


def _blind(loaded: Loaded, base: int, horizon: int, notices: list[Notice]) -> Loaded:
    scenario = changed(loaded.scenario, base=base, horizon=horizon)
    migration, calibration = scenario.migration, scenario.calibration
    if migration.period and migration.period[1] > base:
        first, last = migration.period
        migration = changed(migration, period=None, span=last - first)
        notices.append(notice("hindsight_period", first=first, last=last, years=last - first))
    if calibration.estimates:
        calibration = changed(calibration, estimates=False, keep=False)
        notices.append(notice("hindsight_key", key="calibration.estimates"))
    if scenario.housing:
        notices.append(notice("hindsight_key", key="[housing]"))
    scenario = changed(scenario, migration=migration, calibration=calibration, housing=None)
    return replace(loaded, scenario=scenario)


def _parent(
    study: StudyBase, child: Loaded, notices: list[Notice], children: tuple[str, ...]
) -> Counted:
    """The stored parent knows the years after the base, so its scenario is projected anew."""
    keys, base, horizon = (
        child.scenario.calibration.parent,
        child.scenario.base,
        child.scenario.horizon,
    )
    assert keys and base
    other = type(study)(keys.study) if keys.study else study
    run = other.get_run(keys.run)
    if run.record.id in children:
        raise ScenarioError(
            f"{child.label}: the run {run.name!r} is among its own parents. Run it again with "
            "another calibration.parent."
        )
    loaded = load_scenario(run.scenario)
    loaded.name, loaded.label = run.name, f"{child.label}: its parent run {run.name!r}"
    loaded.stated.clear()  # a stored scenario has every key, and the user wrote few of them
    said: list[Notice] = []
    with other.connect() as connection:
        chain = (*children, run.record.id)
        prepared = prepare_blind(other, Inputs(connection), loaded, (base, horizon), said, chain)
        names = {zone: prepared.territory.names[zone] for zone in prepared.plan.zones}
        zone = select_among(other, names, f"run {run.name!r}", keys.by, keys.zone)
    notices.append(notice("hindsight_parent", run=run.name))
    notices += [each for each in said if each.code != "hindsight_period"]
    notices += [each for each in prepared.plan.notices if each.code == "later_flows"]
    years = [
        [
            zone.sum(cells[None, zone.rows])[0].sum(axis=0)
            for cells in (year.population, year.step.births, year.step.deaths, year.step.migration)
        ]
        for year in Projection(prepared.plan)
    ]
    population, births, deaths, migration = (
        Series(base, np.stack(cells)) for cells in zip(*years, strict=True)
    )
    return Counted(population, births, deaths, migration, is_parent=True)
