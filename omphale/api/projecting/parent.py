"""Zones of a stored run, each as the control of the zones that partition it."""

from collections.abc import Sequence

import numpy as np

from omphale.api.base import StudyBase
from omphale.api.projecting.communes import departement_of
from omphale.api.projecting.territory import Territory
from omphale.api.results import Results
from omphale.api.selection import Selection, find_zone, select_among
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Array, Integers, divide
from omphale.demography.national import Series
from omphale.errors import ScenarioError, listing
from omphale.projection.controls import Counted
from omphale.readers.scenario import Loaded
from omphale.store import digests, imports

AGE_GAP_SAID = 0.005


def parent_control(
    study: StudyBase, loaded: Loaded, territory: Territory, zones: Sequence[str], said: list[Notice]
) -> tuple[Counted, dict[str, tuple[Integers, Counted]], dict[str, str]]:
    """The control of all the `zones`; under `parent.each`, each group's rows and control too.

    Last come the digests by which the run will know that its parent has changed.
    """
    keys, horizon = loaded.scenario.calibration.parent, loaded.scenario.horizon
    assert keys
    base = territory.base
    other = type(study)(keys.study) if keys.study else study
    here, where = other.path == study.path, f"{loaded.label}: calibration.parent"
    if here and keys.run == loaded.name:
        raise ScenarioError(
            f"{where}: this run would replace its parent, {keys.run!r}. Give it a --name."
        )
    run: Results = other.get_run(keys.run)
    years = list(range(base, horizon + 1))
    if not set(years) <= set(run.years):
        raise ScenarioError(
            f"{where}: the run {run.name!r} lacks some pyramids from {base} to {horizon}.\nRun it "
            f"again with `--base {base} --horizon {horizon}` and no output.every, or change this "
            "scenario's years."
        )
    run.require_single_ages("A calibration on a parent")
    if changed := run.changed_inputs():
        said.append(notice("stale_parent", run=run.name, inputs=listing(changed)))
    if other.synthetic and not study.synthetic:
        said.append(notice("synthetic"))
    groups = _groups(study, keys.each, territory, zones, where) if keys.each else {}
    selection = run.select(keys.by, list(groups) or keys.zone)
    if territory.departements and run.record.details.get("level") == "departement":
        _check_inside(territory, zones, run, selection, where)
    with run.connect():
        population, births, deaths, migration = (
            run.cells(name, selection, years)
            for name in ("population", "births", "deaths", "migration")
        )
        adjusted = run.totals(selection)["adjustment"][np.array(years[:-1]) - run.base] != 0
    # Migration by age is stored to 7 digits. The balance gives it back whole, adjustments apart.
    balance = population[1:] - run.start(population, births)[:-1] + deaths[:-1]
    migration[:-1] = np.where(adjusted[..., None, None], migration[:-1], balance)
    counts = (population, births, deaths, migration)
    each = {}
    for code, rows in groups.items():
        place = selection.codes.index(find_zone(code, selection.names, where))
        each[code] = rows, _control(base, [cells[:, place] for cells in counts])
    if len(each) > len(selection.codes):
        raise ScenarioError(
            f"{where}.each: two groups of {keys.each!r} name one parent zone. Give them one code."
        )
    used = {f"run:{run.name}" if here else f"parent:{other.path}\t{run.name}": run.record.id}
    if keys.each:
        with study.connect() as connection:
            used[f"zoning:{keys.each}"] = digests.current(connection).get(f"zoning:{keys.each}", "")
    return _control(base, [cells.sum(axis=1) for cells in counts]), each, used


def _check_inside(
    territory: Territory, zones: Sequence[str], run: Results, selection: Selection, where: str
) -> None:
    """Communes lie in their parent. A wrong département of the right size would pass any total."""
    if run.record.details.get("zoning"):
        return
    codes, grouping = list(run.zones), territory.grouping
    inside = {codes[row] for row in selection.rows}
    found = np.array([departement_of(zone) in inside for zone in territory.members])
    if grouping:
        found = grouping.covered(found)
        counted = grouping.zone[np.isin(grouping.codes, zones)[grouping.group]]
        found |= ~np.isin(np.arange(len(found)), counted)
    else:
        found |= ~np.isin(territory.members, zones)
    if not found.all():
        outside = {departement_of(territory.members[row]) for row in np.flatnonzero(~found)}
        raise ScenarioError(
            f"{where}: the parent is {listing(sorted(inside))}, but some of the communes are in "
            f"{listing(sorted(outside))}.\nKeep the parent's own with zones.within, or list every "
            "département in calibration.parent.zone."
        )


def age_gap(parent: Counted, population: Array, base: int) -> list[Notice]:
    """How far the first year's adjustment reshapes the zones, whatever it adds to their total."""
    ours, theirs = population.sum(axis=0), parent.population.at(base)
    share = float(np.abs(divide(ours, ours.sum()) - divide(theirs, theirs.sum())).sum() / 2)
    return [notice("parent_ages", year=base, share=share)] if share > AGE_GAP_SAID else []


def _control(base: int, counts: Sequence[Array]) -> Counted:
    population, births, deaths, migration = (Series(base, cells) for cells in counts)
    return Counted(population, births, deaths, migration, is_parent=True)


def _groups(
    study: StudyBase, zoning: str, territory: Territory, zones: Sequence[str], where: str
) -> dict[str, Integers]:
    """The rows of each group of a zoning, which must hold each zone whole, and once.

    Communes need no zoning `departement`: their codes tell it.
    """
    if zoning == "departement" and territory.departements and not territory.grouping:
        with study.connect() as connection:
            imported = zoning in imports.set_names(connection, "zoning")
        if not imported:
            codes = np.array([departement_of(zone) for zone in zones])
            return {code: np.flatnonzero(codes == code) for code in np.unique(codes).tolist()}
    chosen = select_among(study, dict.fromkeys(zones, ""), "projection", zoning, None)
    links, rows = chosen.grouping, chosen.rows[chosen.grouping.zone]
    whole = np.bincount(rows, np.abs(links.weight - 1) < 1e-9, len(zones))
    if (astray := (whole != 1) | (np.bincount(rows, minlength=len(zones)) != 1)).any():
        raise ScenarioError(
            f"{where}.each: the zoning {zoning!r} leaves out or splits "
            f"{listing(np.array(zones)[astray].tolist())}.\nPut each zone in one "
            "group, with no weight, or leave those zones out with zones.without."
        )
    return {code: np.sort(rows[links.group == n]) for n, code in enumerate(links.codes)}
