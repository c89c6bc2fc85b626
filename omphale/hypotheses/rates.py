"""Rates by sex and age over time: held, interpolated, or following a national trend."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from omphale.demography.conventions import AGES, OMEGA, Array, Integers, divide
from omphale.hypotheses.convergence import remaining_gap
from omphale.quotients.observations import Rows

Units = Integers | slice


@dataclass(frozen=True)
class Path:
    """Values `(unit, sex, age)`, joined by straight lines between the years given for each cell.

    Outside those years a cell is held, or keeps its ratio to the `trend`. NaN was never given.

    >>> path = Path.through([2020, 2030], np.array([0.2, 0.4]).reshape(2, 1, 1, 1))
    >>> [path.at(year).item() for year in (2000, 2020, 2050)], round(path.at(2025).item(), 9)
    ([0.2, 0.2, 0.4], 0.3)
    """

    years: Integers
    values: Array  # by year, with the gaps filled
    first: Integers  # the first and last years given, by cell
    last: Integers
    trend: "Path | None" = None  # of one unit
    converge_by: int | None = None
    ceiling: float = np.inf  # of what following the trend gives

    @classmethod
    def through(cls, years: Integers | list[int], values: Array) -> "Path":
        """From sorted years and their values, with NaN where a year leaves a cell out."""
        years, given, count = np.asarray(years), ~np.isnan(values), len(values)
        first, last = given.argmax(axis=0), count - 1 - given[::-1].argmax(axis=0)
        if (given.any(axis=0) & ~given.all(axis=0)).any():
            place = np.arange(count, dtype=np.int16).reshape(-1, 1, 1, 1)
            before = np.maximum.accumulate(np.where(given, place, first), axis=0)
            after = np.minimum.accumulate(np.where(given, place, last)[::-1], axis=0)[::-1]
            low, high = (np.take_along_axis(values, ends, axis=0) for ends in (before, after))
            gone = (years[place] - years[before]) / np.maximum(years[after] - years[before], 1)
            values = low + (high - low) * gone
        return cls(years, values, years[first], years[last])

    @classmethod
    def of(cls, rows: Rows, units: int) -> "Path":
        """From rates by unit, year, sex and age group. Of two rows for a cell, the later wins."""
        rows = rows.take(rows.age <= OMEGA)
        years = np.unique(rows.year) if len(rows) else np.zeros(1, dtype=int)
        values = np.full((len(years), units, 2, AGES), np.nan)
        for sexes, ages, some in rows.bands():
            place = np.searchsorted(years, rows.year[some])
            values[place, rows.zone[some], sexes, ages] = rows.value[some, None, None]
        return cls.through(years, values)

    def following(self, trend: "Path", converge_by: int | None, ceiling: float = np.inf) -> "Path":
        return replace(self, trend=trend, converge_by=converge_by, ceiling=ceiling)

    def at(self, year: int, units: Units = slice(None)) -> Array:
        place, gone = divmod(float(np.interp(year, self.years, range(len(self.years)))), 1)
        own = self.values[int(place), units]
        if gone:
            own = own + (self.values[int(place) + 1, units] - own) * gone
        if self.trend is None:
            return own
        now, nearest = self.trend.at(year), np.clip(year, self.first[units], self.last[units])
        for start in self._ends - {year}:
            followed = own * divide(now, self.trend.at(start), 1.0)
            if self.converge_by and year > start:
                gap = remaining_gap(year, start=start, target=self.converge_by)
                followed = now + (followed - now) * gap
            cells = (nearest == start) & ~np.isnan(now)
            own = np.where(cells, np.minimum(followed, self.ceiling), own)
        return own

    @cached_property
    def _ends(self) -> set[int]:
        given = ~np.isnan(self.values[0])
        return set(np.union1d(self.first[given], self.last[given]).tolist())

    @property
    def end(self) -> int:
        """The last year in which anything is given."""
        return max(self._ends, default=0)


@dataclass(frozen=True)
class Links:
    """Which units' rates each zone takes, and in what shares. Sorted by zone; each zone has one."""

    zone: Integers
    unit: Integers
    share: Array  # by link, sex and age; the last two axes may have one cell


@dataclass(frozen=True)
class Rates:
    """The rates of zones. A cell with no rate of its own takes the national one, or else zero."""

    own: Path
    national: Path
    links: Links
    hold: int | None = None  # the year whose rates go on for ever

    def at(self, year: int, zones: Integers) -> Array:
        """`(zone, sex, age)`, for sorted zones."""
        return self._linked(year, zones, np.nan_to_num)

    def left_out(self, year: int, zones: Integers) -> Array:
        """The share of each cell's people who have no rate."""
        return self._linked(year, zones, lambda rates: np.isnan(rates).astype(float))

    def _linked(self, year: int, zones: Integers, read: Callable[[Array], Array]) -> Array:
        kept = np.isin(self.links.zone, zones)
        units, place = np.unique(self.links.unit[kept], return_inverse=True)
        values = read(self.of_units(year, units))[place]
        if len(values) == len(zones):
            return values
        starts = np.searchsorted(self.links.zone[kept], zones)
        return np.add.reduceat(values * self.links.share[kept], starts)

    def of_units(self, year: int, units: Units) -> Array:
        """With NaN in the cells that are left out."""
        year = min(year, self.hold or year)
        own = self.own.at(year, units)
        return np.where(np.isnan(own), self.national.at(year), own)
