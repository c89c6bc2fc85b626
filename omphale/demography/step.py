"""The annual step of Insee's component method, for any leading axes and any open age."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from omphale.demography.conventions import FERTILE, MEN, SEX_SHARES, WOMEN, Array

Settle = Callable[[Array], Array]
INFANTS, OLDER = slice(0, 1), slice(1, None)


class Steering(Protocol):
    """What sets or corrects the components from inside the year: migration models, calibration.

    Ages 1 and over come first, since births depend on them; then age 0.
    """

    def migration(self, start: Array, floor: Array, ages: slice) -> Array:
        """Net migration at `ages`, before the floor. `start` and `floor` have every age."""

    def deaths(self, deaths: Array, present: Array, ages: slice) -> Array:
        """Corrected deaths, of at most the people `present`. Both arrays hold `ages` only."""

    def births(self, births: Array) -> Array:
        """Corrected births, by mother's age."""


@dataclass(frozen=True)
class Year:
    """What one year does to a population. Arrays end in `(sex, age)`, by age reached."""

    start: Array  # who reaches each age; at age 0, the births by sex
    births: Array  # by mother's age: no sex axis
    deaths: Array
    migration: Array  # in persons, after the floor
    population: Array  # on the next 1 January
    floored: Array  # persons who could not leave, because nobody was left


def age_one_year(population: Array) -> Array:
    """Who reaches each age during the year. Age 0 is left empty, for the births.

    >>> age_one_year(np.array([10.0, 80, 40]))
    array([  0.,  10., 120.])
    """
    start = np.empty(population.shape)
    start[..., 0] = 0
    start[..., 1:] = population[..., :-1]
    start[..., -1] += population[..., -1]
    return start


def migration_floor(start: Array, mortality: Array) -> Array:
    """The net migration that leaves exactly nobody in a cell."""
    floor = start * (mortality - 1)
    floor[..., 1:] /= 1 - mortality[..., 1:] / 2
    return floor


def at_risk(start: Array, migration: Array) -> Array:
    """The people to whom mortality quotients apply: half of the migrants count, but not at 0."""
    exposed = start + migration / 2
    exposed[..., 0] = start[..., 0]
    return exposed


def mean_women(start: Array, migration: Array, deaths: Array) -> Array:
    """The women to whom fertility rates apply, by age reached."""
    return start[..., WOMEN, :] + (migration[..., WOMEN, :] - deaths[..., WOMEN, :]) / 2


def advance(
    population: Array,
    fertility: Array,
    mortality: Array,
    migration: Array | float = 0.0,
    *,
    quotients: Array | None = None,
    adjustment: Array | None = None,
    settle: Settle | None = None,
    settle_boys: Settle | None = None,
    steering: Steering | None = None,
) -> Year:
    """Carry a population `(..., sex, age)` to the next 1 January.

    `fertility` is `(..., age)`. Net migration is `migration` in persons, plus `quotients` times
    those who reach each age. `settle` turns expected deaths (by cell) and births (by mother's age)
    into counts, by rounding them or by drawing them; `settle_boys` does so for the boys born.

    >>> old = np.array([[0.0, 80, 40], [0, 0, 0]])
    >>> advance(old, np.zeros(3), np.full((2, 3), 0.5)).population[0]
    array([ 0.,  0., 60.])
    """
    start = age_one_year(population)
    mortality = np.broadcast_to(mortality, start.shape)
    wanted = np.broadcast_to(migration, start.shape).astype(float)
    if quotients is not None:
        quotients = np.broadcast_to(quotients, start.shape)
        wanted += quotients * start
    floor = migration_floor(start, mortality)
    if steering:
        start[..., 0] = start[..., 1]  # a stand-in, until the births are known
        wanted[..., OLDER] += steering.migration(start, floor, OLDER)
    moved = np.maximum(wanted, floor)
    deaths = at_risk(start, moved) * mortality
    if steering:
        present = start[..., OLDER] + moved[..., OLDER]
        deaths[..., OLDER] = steering.deaths(deaths[..., OLDER], present, OLDER)
    if settle:
        deaths = np.minimum(settle(deaths), start + moved)

    births = np.zeros(start.shape[:-2] + start.shape[-1:])
    births[..., FERTILE] = (fertility * mean_women(start, moved, deaths))[..., FERTILE]
    if steering:
        births = steering.births(births)
    if settle:
        births = settle(births)
    born = births.sum(axis=-1)
    boys = born * SEX_SHARES[MEN]
    if settle_boys:
        boys = np.minimum(settle_boys(boys), born)
    start[..., MEN, 0] = boys
    start[..., WOMEN, 0] = born - boys

    newborn = start[..., 0]
    infants = newborn * mortality[..., 0]
    deaths[..., 0] = np.minimum(settle(infants), newborn) if settle else infants
    if quotients is not None:
        wanted[..., 0] += quotients[..., 0] * newborn
    if steering:
        deaths[..., INFANTS] = steering.deaths(deaths[..., INFANTS], start[..., INFANTS], INFANTS)
    floor[..., 0] = deaths[..., 0] - newborn
    if steering:
        wanted[..., INFANTS] += steering.migration(start, floor, INFANTS)
    moved[..., 0] = np.maximum(wanted[..., 0], floor[..., 0])

    following = start - deaths + moved
    if adjustment is not None:
        following += adjustment
    np.maximum(following, 0, out=following)  # a floored cell may be a rounding error below zero
    return Year(start, births, deaths, moved, following, moved - wanted)


def residual_migration(start: Array, following: Array, mortality: Array) -> Array:
    """The step's inverse: the net migration from `start` (births at age 0) to `following`."""
    migration = following - start * (1 - mortality)
    migration[..., 1:] /= 1 - mortality[..., 1:] / 2
    return migration
