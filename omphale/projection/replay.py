"""Recompute a national projection from its base and its hypotheses, as Insee computed it."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import OLDEST, Array, close_ages
from omphale.demography.step import advance
from omphale.demography.trend import Trend


@dataclass(frozen=True)
class Replay:
    """Arrays from the base year on, closed at the workbook's open age."""

    population: Array  # (year + 1, sex, age)
    deaths: Array  # (year, sex, age)
    births: Array  # (year,)


def replay(trend: Trend) -> Replay:
    """Carry the base pyramid through every year with rates, in whole persons and to age 120."""
    first = trend.base_year - trend.first_year
    omega = trend.population.shape[-1] - 1
    pyramids = [spread_open_age(trend.population[first], trend.mortality[first])]
    deaths, births = [], []
    for index in range(first, len(trend.fertility)):
        staying = pyramids[-1].copy()
        staying[..., OLDEST] = 0  # Insee's tables end at 120, and drop whoever would pass it
        year = advance(
            staying,
            trend.fertility[index],
            trend.mortality[index],
            trend.migration[index],
            adjustment=trend.adjustment[index],
            settle=round_half_up,
            settle_boys=round_half_up,
        )
        pyramids.append(year.population)
        deaths.append(year.deaths)
        births.append(year.births.sum())
    return Replay(
        close_ages(np.array(pyramids), omega), close_ages(np.array(deaths), omega), np.array(births)
    )


def round_half_up(counts: Array) -> Array:
    """Round as a spreadsheet does, where NumPy would go to the even neighbour.

    >>> round_half_up(np.array([0.5, 1.5, 2.4]))
    array([1., 2., 2.])
    """
    return np.floor(counts + 0.5)


def spread_open_age(pyramid: Array, mortality: Array) -> Array:
    """Share the open age among the ages to 120, like the survivors of one cohort.

    Insee does not publish this split, so the open age of a replay is not exact.
    """
    omega = pyramid.shape[-1] - 1
    alive = np.ones((len(pyramid), OLDEST + 1 - omega))
    alive[:, 1:] = np.cumprod(1 - mortality[:, omega + 1 :], axis=-1)
    cumulated = pyramid[:, omega:] * alive.cumsum(axis=-1) / alive.sum(axis=-1, keepdims=True)
    cumulated = np.minimum(round_half_up(cumulated), pyramid[:, omega:])
    cumulated[:, -1] = pyramid[:, omega]
    return np.concatenate([pyramid[:, :omega], np.diff(cumulated, prepend=0)], axis=-1)
