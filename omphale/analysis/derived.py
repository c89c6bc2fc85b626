"""Counts derived from a population: rates, net of institutions, scaled to observed totals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from omphale.demography.conventions import OMEGA, Array, Integers, Mask, divide
from omphale.hypotheses.rates import Path, Rates
from omphale.quotients.observations import Rows

ONE = Path.through([0], np.ones((1, 1, 1, 1)))


@dataclass(frozen=True)
class Weights:
    """What a person counts for, by year, zone, sex and age."""

    rates: Rates
    institutions: Rates | None = None
    factors: Path | None = None  # by zone
    ceilings: Array | None = None  # of the scaled rates, by zone

    def at(self, year: int, zones: Integers) -> Array:
        rates = self.rates.at(year, zones)
        if self.factors and self.ceilings is not None:
            factor = np.nan_to_num(self.factors.at(year, zones), nan=1.0)
            rates = np.minimum(rates * factor, self.ceilings[zones, None, None])
        return rates * self.private(year, zones) if self.institutions else rates

    def private(self, year: int, zones: Integers) -> Array:
        """The share of people who live in households."""
        return 1 - self.institutions.at(year, zones) if self.institutions else np.ones((1, 1, 1))

    def count(self, year: int, zones: Integers, population: Array) -> Array:
        """From `(..., zone, sex, age)` to `(..., zone)`."""
        return weighted(population, self.at(year, zones))

    def scaled(
        self,
        totals: Rows,
        pyramids: Mapping[int, Array],
        ceiling: float,
        converge_by: int | None = None,
    ) -> "Weights":
        """With the factor by zone and year that meets each total, no rate passing the `ceiling`.

        The ceiling is lifted in a zone whose total it makes impossible.
        """
        size = len(next(iter(pyramids.values())))
        ceilings, factors = np.full(size, ceiling), np.full((len(pyramids), size), np.nan)
        cases = []
        for year in sorted(pyramids):
            rows = totals.take(np.flatnonzero(totals.year == year))
            people = pyramids[year][rows.zone] * self.private(year, rows.zone)
            rates = self.rates.at(year, rows.zone)
            ceilings[rows.zone[rows.value > weighted(people, rates > 0) * (1 + 1e-9)]] = np.inf
            cases.append((rows, people, rates))
        for place, (rows, people, rates) in enumerate(cases):
            factors[place, rows.zone] = meet(rows.value, people, rates, ceilings[rows.zone])
        path = Path.through(sorted(pyramids), factors[..., None, None])
        return replace(self, factors=path.following(ONE, converge_by), ceilings=ceilings)


def weighted(population: Array, weights: Array | Mask) -> Array:
    return (population * weights).sum(axis=(-2, -1))


def meet(totals: Array, people: Array, rates: Array, ceilings: Array) -> Array:
    """The factor on each zone's rates that gives its total, when rates stop at its ceiling.

    The count is concave and piecewise linear in the factor, so Newton's method ends exactly.

    >>> people, rates = np.full((1, 1, 2), 100.0), np.array([[[0.25, 0.8]]])
    >>> meet(np.array([150.0]), people, rates, np.ones(1))
    array([2.])
    """
    full = np.zeros(rates.shape, dtype=bool)
    while True:
        factor = divide(totals - weighted(people, full), weighted(people, rates * ~full), 1.0)
        over = full | (rates * factor[:, None, None] > ceilings[:, None, None])
        if (over == full).all():
            return factor
        full = over


def spans(ages: Mask) -> str:
    """Ages as the tables write them.

    >>> spans(np.isin(np.arange(OMEGA + 1), [0, 1, 2, 7, 104, 105]))
    '0-2, 7, 104+'
    """
    edges = np.flatnonzero(np.diff(ages, prepend=False, append=False)).reshape(-1, 2).tolist()
    return ", ".join(
        f"{first}+" if end > OMEGA else f"{first}-{end - 1}" if end > first + 1 else str(first)
        for first, end in edges
    )
