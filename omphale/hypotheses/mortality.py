"""Mortality hypotheses (4.3): each quotient keeps, or loses, its ratio to the trend's."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, divide
from omphale.demography.national import Series
from omphale.hypotheses.convergence import narrowed, remaining_gap


@dataclass(frozen=True)
class MortalityPath:
    ratio: Array  # (zone, sex, age), in the reference year
    trend: Series
    remaining: Series  # of the ratio's gap to 1

    def at(self, year: int) -> Array:
        ratio, trend = self.factors(year)
        return np.minimum(1, ratio * trend)

    def factors(self, year: int) -> tuple[Array, Array]:
        """The zones' ratios in that year, and the trend's quotients."""
        return narrowed(self.ratio, float(self.remaining.at(year))), self.trend.at(year)


def follow(reference: Array, trend: Series, years: range, converge_by: int | None) -> MortalityPath:
    """From the reference year, which is the first of `years`: in parallel, or converging."""
    start = years[0]
    remaining = [remaining_gap(year, start=start, target=converge_by) for year in years]
    return MortalityPath(
        divide(reference, trend.at(start), 1.0),
        Series(start, np.stack([trend.at(year) for year in years])),
        Series(start, np.array(remaining)),
    )
