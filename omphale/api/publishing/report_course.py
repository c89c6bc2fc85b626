"""What a report reads from one run: its results, its migration profiles and its zones' past."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from omphale.api.selection import TOTAL, Selection
from omphale.api.simulation.uncertainty import DECLINE
from omphale.demography.conventions import AGES, Array, divide
from omphale.demography.grouping import Grouping
from omphale.publish.report.content import LEVELS, PROFILE_AGES, Course
from omphale.store import imports, observed

Part = tuple[Selection, list[int]]  # some zones or groups of a run, and their places in a report


def read_course(
    run: Any,
    parts: Sequence[Part],
    size: int,
    years: list[int],
    indicators: Sequence[str],
    lang: str,
) -> Course:
    """A report has `size` places. Those in none of the `parts` get NaN."""
    reference = run.reference()

    def placed(read: Any) -> dict[str, Array]:
        """`read` gives a selection's arrays by name, with its zones on the second axis."""
        found: dict[str, Array] = {}
        for selection, places in parts:
            for name, values in read(selection).items():
                moved = np.moveaxis(values, 1, 0)
                if name not in found:
                    found[name] = np.full((size, *moved.shape[1:]), np.nan)
                found[name][places] = moved
        return found

    def chosen(selection: Selection) -> dict[str, Array]:
        columns = run.indicator_arrays(selection, years, indicators) if indicators else {}
        return {name: columns[name] for name in indicators}

    drawn = [name for name in indicators if name != DECLINE] if run.simulated else []
    return Course(
        run.name,
        run.base,
        run.horizon,
        years,
        run.scenario,
        run.notices,
        run.metadata(lang),
        reference and reference.period,
        run.record.details.get("ages", range(AGES)),
        placed(lambda some: {"": run.stored_cells("population", some, years)})[""],
        placed(run.totals),
        placed(chosen),
        placed(lambda some: _quantiles(run, some, years, drawn)),
        placed(lambda some: _profiles(run, some, reference)),
    )


def _quantiles(
    run: Any, selection: Selection, years: list[int], names: Sequence[str]
) -> dict[str, Array]:
    """By indicator: `(year, zone, level)`."""
    import pandas as pd

    if not names:
        return {}
    frame = run.quantiles(selection.by, selection.codes, years, indicators=names, levels=LEVELS)
    cells = pd.MultiIndex.from_product([names, years, selection.codes, LEVELS])
    values = frame.set_index(["indicator", "year", "zone", "quantile"])["value"].reindex(cells)
    shaped = values.to_numpy().reshape(len(names), len(years), -1, len(LEVELS))
    return dict(zip(names, shaped, strict=True))


def _profiles(run: Any, selection: Selection, reference: Any) -> dict[str, Array]:
    """Net migration rates `(women, men or both, zone, age)`, from the summed counts."""
    moved: Mapping[str, Array]
    if reference is None:
        first = [run.base]
        people = run.start(*(run.cells(n, selection, first) for n in ("population", "births")))
        moved = {"projected": run.cells("migration", selection, first)}
    else:
        some = reference.take(selection.rows)
        raw = np.where(some.migration_years[:, None, None] > 0, some.raw_migration, np.nan)
        people = selection.sum(some.exposure[None])
        moved = {
            name: selection.sum((rates * some.exposure)[None])
            for name, rates in (("raw", raw), ("smoothed", some.migration))
        }

    def by_sex(counts: Array) -> Array:
        sexes = counts[0, ..., :PROFILE_AGES].swapaxes(0, 1)
        return np.concatenate([sexes, sexes.sum(axis=0, keepdims=True)])

    return {name: divide(by_sex(net), by_sex(people), np.nan) for name, net in moved.items()}


def read_past(run: Any, parts: Sequence[Part], size: int) -> tuple[list[int], Array]:
    """The observed totals `(place, year)`. A group has one only when all its zones have."""
    codes = list(run.zones)
    if run.simulated and codes == [TOTAL]:
        with run.connect() as connection:
            history = imports.frame(connection, "history")
        sums = history[history["series"] == "population"].groupby("year")["value"].sum()
        return sums.index.tolist(), sums.to_numpy()[None]
    needed = {codes[row]: row for selection, _ in parts for row in selection.rows.tolist()}
    links = [(member, zone, weight) for zone, member, weight in run.members() if zone in needed]
    members = sorted({member for member, _, _ in links})
    with run.connect() as connection:
        rows = observed.totals(connection, members)
    years, columns = np.unique(rows.year, return_inverse=True)
    counted = np.full((len(members), len(years)), np.nan)
    counted[rows.zone, columns] = rows.value
    grouping, zones = Grouping.of(members, links), np.full((len(codes), len(years)), np.nan)
    zones[[needed[code] for code in grouping.codes]] = grouping.sum(counted)
    past = np.full((size, len(years)), np.nan)
    for selection, places in parts:
        past[places] = selection.sum(zones[selection.rows].T).T
    return years.tolist(), past
