"""Fertility hypotheses (4.2): total fertility follows a trend, and the age curve is kept."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, divide
from omphale.demography.national import Series
from omphale.hypotheses.convergence import narrowed, remaining_gap


@dataclass(frozen=True)
class FertilityPath:
    curve: Array  # (zone, age), summing to 1
    total: Series  # (year, zone)

    def at(self, year: int) -> Array:
        return self.curve * self.total.at(year)[:, None]


def own_trend(points: Mapping[int, float], shapes: Series, years: range, start: float) -> Series:
    """National rates whose total goes from `start` in the first year, straight through `points`."""
    known = sorted({years[0]: start, **points}.items())
    totals = np.interp(years, [year for year, _ in known], [total for _, total in known])
    curves = np.stack([shapes.at(year) for year in years])
    return Series(years[0], curves * divide(totals, curves.sum(axis=-1))[:, None])


def follow(reference: Array, trend: Series, years: range, converge_by: int | None) -> FertilityPath:
    """From the reference year, which is the first of `years`: in parallel, or converging."""
    start = years[0]
    total, national = reference.sum(axis=-1), trend.at(start)
    ratio = divide(total, national.sum(), 1.0)
    totals = [
        narrowed(ratio, remaining_gap(year, start=start, target=converge_by)) * trend.at(year).sum()
        for year in years
    ]
    curve = divide(reference, total[:, None], divide(national, national.sum()))
    return FertilityPath(curve, Series(start, np.stack(totals)))
