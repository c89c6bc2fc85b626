"""Rates applied to a run: its tables, and their intervals on a simulated run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.analysis.derived import spans
from omphale.analysis.measures import HOMES, Counter, measure
from omphale.analysis.schooling import COMPULSORY, LEVELS
from omphale.api import frames
from omphale.api.derived.rate_sets import RateSets, territory_of
from omphale.api.derived.recipes import Recipe
from omphale.api.derived.weighing import Weighing
from omphale.api.projecting.inputs import Inputs
from omphale.api.results import PYRAMIDS_AT_ONCE
from omphale.api.selection import TOTAL, Selection
from omphale.data.notices import Notice
from omphale.demography.conventions import Array, Integers
from omphale.store import runs

if TYPE_CHECKING:
    import pandas as pd

    from omphale.api.simulation.uncertainty import Uncertainty


def option(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def rows_in(selections: Iterable[Selection]) -> Integers:
    return np.unique(np.concatenate([selection.rows for selection in selections]))


class Derivation:
    """For some `measures`, in some `rows` of the run. With no recipe, it counts school ages."""

    def __init__(
        self, run: Uncertainty, recipe: Recipe | None, measures: Sequence[str], rows: Integers
    ) -> None:
        run.require_single_ages("A derived count")
        self.run, self.recipe, self.measures = run, recipe, list(measures)
        self.counter, self.notices, self.local = Counter(), list[Notice](), False
        if recipe is None:
            return
        with run.connect() as connection:
            inputs, links = Inputs(connection), runs.members(connection, run.record)
            level, zoning = (run.record.details[key] for key in ("level", "zoning"))
            territory = territory_of(inputs, list(run.zones), links, level, zoning, run.base)
            sets = RateSets(inputs, territory, option, rows)
            weighing = Weighing(sets, recipe, run.horizon, self._projected)
            housing = weighing.housing() if set(measures) & set(HOMES) else None
        weights = weighing.weights
        self.counter, self.notices = Counter(weights, housing), sets.notices
        self.local = sets.local or bool(recipe.rows)
        if set(measures) & set(LEVELS):
            filled = weights.rates.left_out(run.base, rows).any(axis=(0, 1)) & COMPULSORY.ages
            if filled.any():
                sets.say("compulsory_ages", ages=spans(filled))

    def values(
        self, selection: Selection, years: Sequence[int], since: int | None = None
    ) -> dict[str, Array]:
        """Each measure, `(year, zone or group)`. The need for homes is counted from `since`."""
        rows, lived = selection.rows, self._lived(years, since)
        sums = self.counter.sums(self.measures, rows, lived, self._pyramids(rows, lived))
        return self._measured(sums, selection, np.searchsorted(lived, years))

    def cells(self, selection: Selection, years: Sequence[int]) -> Array:
        """`(year, zone or group, sex, age)`."""
        rows, weights = selection.rows, self.counter.weights
        assert weights
        return np.concatenate(
            [
                selection.sum((people * weights.at(year, rows))[None])
                for year, people in zip(years, self._pyramids(rows, years), strict=True)
            ]
        )

    def draws(
        self, selection: Selection, years: Sequence[int], since: int | None = None, **replay: Any
    ) -> Iterator[Array]:
        """Chunks `(measure, year, zone or group, draw)`. Groups are summed draw by draw."""
        run, lived = self.run, self._lived(years, since)
        places, rows = np.searchsorted(lived, years), selection.rows
        # The nation's own draws are far quicker, and enough when its zones all count alike.
        if selection.by == TOTAL and not self.local and "growth" not in self.measures:
            chunks, order = run.draws(TOTAL, None, lived, **replay), np.zeros(1, dtype=int)
            selection = run.select(None, next(iter(run.zones)))
            rows = selection.rows
        else:
            codes = np.array(list(run.zones))[rows].tolist()
            chunks = run.draws(None, codes, lived, **replay)
            order = np.argsort(run.select(None, codes).grouping.zone)
        for chunk in chunks:
            people = (chunk[:, place][:, order] for place in range(len(lived)))
            sums = self.counter.sums(self.measures, rows, lived, people)
            by_zone = {name: values.swapaxes(1, 2) for name, values in sums.items()}
            yield np.array(list(self._measured(by_zone, selection, places).values()))

    def quantiles(
        self,
        selection: Selection,
        years: Sequence[int],
        names: Sequence[str],
        levels: Sequence[float] | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """zone, year, indicator, quantile, value; the measures go by those `names`."""
        from omphale.probabilistic import tally

        levels = levels or tally.LEVELS
        chunks = self.draws(selection, years, **options)
        values = tally.quantiles(chunks, self.run.scenario["draws"], levels)
        axes: dict[str, Sequence[Any]] = {"zone": selection.codes, "year": years}
        axes |= {"indicator": names, "quantile": levels}
        return frames.tidy(axes, {"value": values.swapaxes(0, 2)})

    def _lived(self, years: Sequence[int], since: int | None) -> list[int]:
        """Demolitions add up over every stored year from the first."""
        if not self.counter.housing:
            return list(years)
        return [year for year in self.run.years if (since or self.run.base) <= year <= years[-1]]

    def _measured(
        self, sums: Mapping[str, Array], selection: Selection, places: Integers
    ) -> dict[str, Array]:
        summed = {name: selection.sum(values[places]) for name, values in sums.items()}
        return {name: measure(name, summed) for name in self.measures}

    def _pyramids(self, rows: Integers, years: Sequence[int]) -> Iterator[Array]:
        step = max(1, PYRAMIDS_AT_ONCE // int(rows[-1] - rows[0] + 1))
        for first in range(0, len(years), step):
            with self.run.connect() as connection:
                some = years[first : first + step]
                block = runs.cells(connection, self.run.record, "population", some, rows)
            yield from block

    def _projected(self, year: int) -> Array | None:
        if year not in self.run.years:
            return None
        return next(self._pyramids(np.arange(len(self.run.zones)), [year]))
