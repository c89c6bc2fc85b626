"""Stable populations: where constant fertility and mortality lead, with no migration.

These are Lotka's equations in the discrete form that the annual step implies, so that a long
projection agrees with them to rounding error.
"""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import FERTILE, SEX_SHARES, WOMEN, Array, divide

_NEWTON_STEPS = 12  # the equation is convex and nearly straight: five reach the last digit


@dataclass(frozen=True)
class Stable:
    """One value for each leading index. What needs births is NaN where no daughter is born."""

    gross_reproduction_rate: Array  # daughters per woman, if none died
    net_reproduction_rate: Array  # daughters per newborn girl: R0
    replacement_fertility: Array  # the total fertility at which R0 is 1
    intrinsic_rate: Array  # Lotka's r: the population is multiplied by exp(r) each year
    generation_length: Array  # the years in which it is multiplied by R0
    birth_rate: Array  # per person of the year's mean population
    death_rate: Array
    pyramid: Array  # (..., sex, age): shares that sum to 1
    momentum: Array  # final size over present size, if fertility went to replacement at once


def stable_population(fertility: Array, mortality: Array, population: Array) -> Stable:
    """The stable population of `fertility` `(..., age)` and `mortality` `(..., sex, age)`.

    `population` serves for the momentum alone. If each woman has 4.1 children at 25, and nobody
    dies before 60, two daughters replace her and the population doubles in 25 years:

    >>> fertility = np.where(np.arange(61) == 25, 4.1, 0)
    >>> mortality = np.tile(np.arange(61) == 60, (2, 1)).astype(float)
    >>> found = stable_population(fertility, mortality, np.ones((2, 61)))
    >>> print(f"{found.net_reproduction_rate:.3f} {np.log(2) / found.intrinsic_rate:.3f}")
    2.000 25.000
    """
    ages = np.arange(mortality.shape[-1])
    alive: Array = (1 - mortality).cumprod(axis=-1)  # of those born, on 1 January at each age
    maternity = net_maternity(fertility, mortality)
    net = maternity.sum(axis=-1)
    replacing = divide(maternity, net[..., None], np.nan)
    mothers_age = replacing @ ages

    rate = lotka_rate(maternity)
    flat = np.abs(rate) < 1e-9
    generation = np.where(flat, mothers_age, np.log(_or_nan(net)) / np.where(flat, 1, rate))
    per_birth = _people_per_birth(alive, mortality[..., -1], rate)
    size = per_birth.sum(axis=(-2, -1))  # at the end of the year of that birth
    mean_size = size * (1 + np.exp(-rate)) / 2

    # At replacement, yearly births settle at all those that today's women have yet to have,
    # divided by the mean age of mothers.
    to_come = np.cumsum(replacing[..., :0:-1], axis=-1)[..., ::-1]
    cohorts = divide(population, SEX_SHARES[:, None] * alive)[..., WOMEN, :-1]
    final_births = (cohorts * to_come).sum(axis=-1) / mothers_age
    stationary = _people_per_birth(alive, mortality[..., -1], np.zeros_like(rate))
    final_size = final_births * stationary.sum(axis=(-2, -1))

    total_fertility = fertility[..., FERTILE].sum(axis=-1)
    return Stable(
        gross_reproduction_rate=total_fertility * SEX_SHARES[WOMEN],
        net_reproduction_rate=net,
        replacement_fertility=divide(total_fertility, net, np.nan),
        intrinsic_rate=rate,
        generation_length=generation,
        birth_rate=1 / mean_size,
        death_rate=(1 + size * np.expm1(-rate)) / mean_size,
        pyramid=per_birth / size[..., None, None],
        momentum=divide(final_size, population.sum(axis=(-2, -1)), np.nan),
    )


def net_maternity(fertility: Array, mortality: Array) -> Array:
    """The daughters that a newborn girl will have at each age reached: l(x) f(x)."""
    q = mortality[..., WOMEN, :]
    women = np.zeros(q.shape)
    women[..., 1:] = np.cumprod(1 - q[..., :-1], axis=-1) * (1 - q[..., 1:] / 2)
    fertile = np.zeros(q.shape[-1])
    fertile[FERTILE] = 1
    return SEX_SHARES[WOMEN] * fertile * fertility * women


def lotka_rate(maternity: Array) -> Array:
    """The root r of Σ exp(-r x) l(x) f(x) = 1, by Newton's method on the sum's logarithm."""
    ages = np.arange(maternity.shape[-1])[FERTILE]
    rate = np.zeros(maternity.shape[:-1])
    for _ in range(_NEWTON_STEPS):
        terms = maternity[..., FERTILE] * np.exp(-rate[..., None] * ages)
        total = _or_nan(terms.sum(axis=-1))
        rate = rate + np.log(total) * total / (terms @ ages)
    return rate


def _people_per_birth(alive: Array, open_mortality: Array, rate: Array) -> Array:
    """The pyramid of a population that grows at `rate`, for one birth in the year just ended.

    It is NaN where the open age empties more slowly than births fall: no shape is then stable.
    """
    ages = np.arange(alive.shape[-1])
    people = SEX_SHARES[:, None] * alive * np.exp(-rate[..., None, None] * ages)
    staying = (1 - open_mortality) * np.exp(-rate[..., None])
    people[..., -1] /= _or_nan(1 - staying)
    return people


def _or_nan(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
