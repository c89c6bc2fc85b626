"""A trend as projections use it: on the zones' ages, and defined in every year."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import AGES, OMEGA, Array, close_ages, divide
from omphale.demography.splitting import split_groups
from omphale.demography.trend import Trend


@dataclass(frozen=True)
class Series:
    """Values by year, which stay constant before the first year and after the last."""

    first_year: int
    values: Array

    @property
    def last_year(self) -> int:
        return self.first_year + len(self.values) - 1

    def at(self, year: int) -> Array:
        return self.values[min(max(year, self.first_year), self.last_year) - self.first_year]


@dataclass(frozen=True)
class National:
    """The rates, net migration (in persons) and pyramids of a trend, closed at the open age."""

    name: str
    trend: Trend
    fertility: Series
    mortality: Series
    migration: Series | None
    population: Series | None

    @classmethod
    def of(cls, name: str, trend: Trend) -> "National":
        population = _series(trend.first_year, trend.population)
        if population:
            population = Series(population.first_year, on_zone_ages(population.values))
        fertility = _series(trend.first_year, trend.fertility[:, :AGES])
        mortality = _series(trend.first_year, trend.mortality)
        migration = _series(trend.first_year, trend.migration)
        assert fertility and mortality, "readers refuse a trend with no rates"
        if migration:
            migration = Series(migration.first_year, close_ages(migration.values, OMEGA))
        return cls(name, trend, fertility, _closed(mortality, population), migration, population)

    def pyramid(self, year: int) -> Array | None:
        """The nation's pyramid, if the trend has that very year."""
        known = self.population
        return known.at(year) if known and known.first_year <= year <= known.last_year else None

    def share(self, total: float, year: int) -> float:
        """The share of the country that so many people make; 0 if its population is unknown."""
        return total / float(self.population.at(year).sum()) if self.population else 0.0


def covers(share: float) -> bool:
    """Whether zones with that share of the nation's population cover the country."""
    return abs(share - 1) <= 0.05


def on_zone_ages(counts: Array) -> Array:
    """Counts by single age, closed or extended to the zones' open age."""
    if counts.shape[-1] >= AGES:
        return close_ages(counts, OMEGA)
    return split_groups(counts, np.arange(counts.shape[-1]))


def _series(first_year: int, values: Array) -> Series | None:
    """The span of years that are filled in. A blank year within it repeats the one before."""
    filled = ~np.isnan(values).reshape(len(values), -1).all(axis=1)
    if not filled.any():
        return None
    first, last = np.flatnonzero(filled)[[0, -1]]
    latest = np.maximum.accumulate(np.where(filled, np.arange(len(values)), 0))
    return Series(first_year + int(first), np.nan_to_num(values[latest[first : last + 1]]))


def _closed(mortality: Series, population: Series | None) -> Series:
    """The open age's quotient: the mean of those it holds, weighted by who reaches each age.

    Workbooks do not publish the open age by single years, so its cohorts are carried along here.
    """
    table = mortality.values.copy()
    for age in range(90, table.shape[-1]):  # early tables stop at about 100
        table[..., age] = np.where(table[..., age] > 0, table[..., age], table[..., age - 1])
    oldest = table[..., OMEGA:]
    stationary = np.ones(oldest.shape)
    stationary[..., 1:] = np.cumprod(1 - oldest[..., :-1], axis=-1)
    weights = stationary.copy()
    if population:
        for index in range(len(table)):
            entering = population.at(mortality.first_year + index)[:, OMEGA - 1, None]
            weights[index] *= entering
            if index:
                weights[index, :, 1:] = (weights[index - 1] * (1 - oldest[index - 1]))[:, :-1]
    closed = table[..., :AGES].copy()
    closed[..., OMEGA] = divide((weights * oldest).sum(-1), weights.sum(-1), oldest[..., 0])
    return Series(mortality.first_year, closed)
