"""The nation's random years: rates from the models, then Poisson births and deaths."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import AGES, FERTILE, MEN, SEX_SHARES, Array, divide
from omphale.demography.curves import departures_curve
from omphale.demography.national import on_zone_ages
from omphale.demography.step import Year, advance
from omphale.probabilistic.models import Posterior
from omphale.quotients.smoothing import TRUSTED, smooth

_LINE = 10  # the last modelled ages, along which older ones are extrapolated


@dataclass(frozen=True)
class Rates:
    """One year's, with any leading axes."""

    fertility: Array  # (..., age)
    mortality: Array  # (..., sex, age)
    migration: Array  # (..., sex, age), in persons


@dataclass(frozen=True)
class MigrationProfile:
    """How a total net migration falls on sexes and ages.

    The paper scales the recent pattern, but that pattern is a balance: it has cells of both signs,
    and its sum may be near zero. Here it is kept, and the total's gap to it goes to mobile ages.
    """

    recent: Array  # (sex, age), in persons
    mobile: Array  # (sex, age): shares, which sum to 1

    @classmethod
    def of(cls, migration: Array, exposed: Array) -> "MigrationProfile":
        """From the net migration and people of some years `(year, sex, age)`, at any open age."""
        people = on_zone_ages(exposed.mean(axis=0))
        moved = np.zeros(people.shape)
        single = min(migration.shape[-1], AGES) - 1
        moved[:, :single] = migration.mean(axis=0)[:, :single]
        mobile = departures_curve() * TRUSTED * people
        return cls(
            smooth(divide(moved, people), people, "median-mean") * people, mobile / mobile.sum()
        )

    def spread(self, total: Array) -> Array:
        """From `(...)` to `(..., sex, age)`."""
        return self.recent + np.multiply.outer(total - self.recent.sum(), self.mobile)


@dataclass(frozen=True)
class Nation:
    """Where the draws start. The base year is the last fitted one, so that its rates are known."""

    population: Array  # (sex, age), on 1 January of the base year
    observed: Rates
    profile: MigrationProfile
    posterior: Posterior


def to_open_age(mortality: Array) -> Array:
    """Quotients by single age, carried to the open age along a logistic line (Kannisto's model).

    The open age takes the line's value a year later, which is about its members' mean age.

    >>> odds = 0.01 * np.exp(0.1 * np.arange(-60, 50))
    >>> logistic = odds / (1 + odds)
    >>> np.allclose(to_open_age(logistic[:99]), logistic[[*range(105), 106]])
    True
    """
    known = min(mortality.shape[-1], AGES - 1)
    last = np.clip(mortality[..., known - _LINE : known], 1e-6, 0.99)
    logits = np.log(last / (1 - last))
    offsets = np.arange(_LINE) - (_LINE - 1) / 2
    slope = np.maximum((logits * offsets).sum(axis=-1, keepdims=True) / (offsets @ offsets), 0)
    ages = np.append(np.arange(known, AGES - 1), AGES) - (known - 1) + offsets[-1]
    line = logits.mean(axis=-1, keepdims=True) + slope * ages
    return np.concatenate([mortality[..., :known], 1 / (1 + np.exp(-line))], axis=-1)


def future_rates(
    posterior: Posterior, profile: MigrationProfile, rng: np.random.Generator
) -> Iterator[Rates]:
    """Each year's after the fit, with a path for each posterior sample."""
    models = (posterior.migration, posterior.total_fertility, posterior.curve, posterior.mortality)
    for migration, total, shares, mortality in zip(*(m.future(rng) for m in models), strict=True):
        fertility = np.zeros((len(total), AGES))
        fertility[:, FERTILE] = np.maximum(total, 0)[:, None] * shares
        yield Rates(fertility, to_open_age(mortality), profile.spread(migration))


def random_year(population: Array, rates: Rates, rng: np.random.Generator) -> Year:
    """The annual step, with Poisson deaths and births, and a binomial number of boys."""

    def count(expected: Array) -> Array:
        return rng.poisson(np.maximum(expected, 0)).astype(float)

    def boys(expected: Array) -> Array:
        born = np.rint(expected / SEX_SHARES[MEN]).astype(np.int64)
        return rng.binomial(born, SEX_SHARES[MEN]).astype(float)

    return advance(
        population,
        rates.fertility,
        rates.mortality,
        rates.migration,
        settle=count,
        settle_boys=boys,
    )
