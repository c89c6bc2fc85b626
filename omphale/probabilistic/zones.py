"""Zones within a national draw: their ratios to it, their deviations, and sums that match it."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import MEN, WOMEN, Array, Mask, divide
from omphale.demography.step import Year, advance, age_one_year, at_risk, mean_women
from omphale.probabilistic.nation import Rates
from omphale.quotients.reference import Reference

# The first ages reached of the bands in which a zone deviates. A deviation adds to the log of the
# band's yearly growth: through fertility in the first, mortality in the last, else migration.
BANDS = np.array([0, 1, 18, 30, 60, 80])
_MOST_MOVED = 0.5  # a bound on a zone's own quotient, so that nobody leaves who is not there


@dataclass(frozen=True)
class Zones:
    """Each zone's pyramid, and how it differed from the nation in the reference period."""

    codes: tuple[str, ...]
    inside: Mask  # the zones that make up the nation; the others follow it from outside
    population: Array
    fertility: Array  # (zone, age): a ratio
    mortality: Array  # a ratio
    migration: Array  # a gap between quotients

    @classmethod
    def of(cls, reference: Reference, population: Array, inside: Mask) -> "Zones":
        nation = reference.take(np.flatnonzero(inside))
        fertility = nation.together("fertility")
        level = reference.fertility.sum(axis=-1, keepdims=True) / fertility.sum()
        return cls(
            reference.zones,
            inside,
            population,
            divide(reference.fertility, fertility, level),
            divide(reference.mortality, nation.together("mortality"), 1.0),
            reference.migration - nation.together("migration"),
        )

    def total(self, values: Array) -> Array:
        """From `(draw, zone, ...)` to the nation's `(draw, ...)`."""
        return np.einsum("dz...,z->d...", values, self.inside.astype(float))

    def scale(self, counts: Array, target: Array) -> None:
        """Scale the nation's zones in `(draw, zone, ...)`, so that they sum to the target."""
        outside = counts[:, ~self.inside]
        counts *= divide(target, self.total(counts))[:, None]
        counts[:, ~self.inside] = outside


def zone_year(
    zones: Zones,
    population: Array,
    rates: Rates,
    nation: Year,
    kept: Array,
    deviations: Array,
    rng: np.random.Generator | None = None,
) -> Year:
    """Carry `(draw, zone, sex, age)` through a year that the nation has already lived.

    `kept` is the share of their migration gap that zones still have, by draw; `deviations` is
    `(draw, zone, band)`. With `rng`, each zone's births and deaths by sex are Poisson. Components
    are calibrated within the year, so that the nation's zones sum to it in every cell.
    """
    start = age_one_year(population)
    migration = _migration(zones, population, start, nation, kept, deviations)

    exposed = at_risk(start, migration)
    deaths = exposed * zones.mortality
    deaths *= rates.mortality[..., None, :, :]
    old = slice(BANDS[-1], None)
    dying = divide(nation.deaths[..., old].sum((1, 2)), nation.start[..., old].sum((1, 2)), 1.0)
    deaths[..., old] *= _factor(-deviations[..., -1] / np.maximum(dying, 0.01)[:, None])[
        ..., None, None
    ]
    deaths *= _chance(deaths.sum(axis=-1), rng)[..., None]
    zones.scale(deaths, nation.deaths)
    _within(zones, deaths, start + migration)

    women = mean_women(start, migration, deaths)
    births = women * zones.fertility * rates.fertility[..., None, :]
    births *= _factor(deviations[..., :1])
    births *= _chance(births.sum(axis=-1), rng)[..., None]
    zones.scale(births, nation.births)

    born = births.sum(axis=-1, keepdims=True)
    shares = divide(nation.start[..., 0], nation.births.sum(axis=-1, keepdims=True))[:, None]
    exposed[..., 0] = born * shares
    infants = exposed[..., 0] * zones.mortality[..., 0] * rates.mortality[..., None, :, 0]
    zones.scale(infants, nation.deaths[..., 0])
    deaths[..., 0] = infants
    return advance(
        population,
        divide(births, women),
        divide(deaths, exposed),
        migration,
        settle_boys=lambda _: exposed[..., MEN, 0],
    )


def band_growth(before: Array, after: Array, fertility: Array) -> tuple[Array, Array]:
    """The people in each band after a year, and those from whom they come, as `(..., band)`.

    The first band comes from the births that the nation's `fertility` would give.
    """
    start = age_one_year(before)
    sources = np.add.reduceat(start.sum(axis=-2), BANDS, axis=-1)
    sources[..., 0] = (start[..., WOMEN, :] * fertility).sum(axis=-1)
    return np.add.reduceat(after.sum(axis=-2), BANDS, axis=-1), sources


def _migration(
    zones: Zones, population: Array, start: Array, nation: Year, kept: Array, deviations: Array
) -> Array:
    """In persons. The gap to the nation's is spread over its zones in proportion to population."""
    people = start.copy()
    people[..., 0] = population[..., 0]  # last year's infants stand in for those not yet born
    quotients = kept[:, None, None, None] * zones.migration
    moving = np.repeat(deviations[..., 1:-1], np.diff(BANDS)[1:], axis=-1)
    quotients[..., BANDS[1] : BANDS[-1]] += moving[:, :, None]
    migration = np.clip(quotients, -_MOST_MOVED, _MOST_MOVED, out=quotients)
    migration *= people
    everyone, outside = zones.total(people), ~zones.inside
    apart = migration[:, outside] + people[:, outside] * divide(nation.migration, everyone)[:, None]
    migration += people * divide(nation.migration - zones.total(migration), everyone)[:, None]
    migration[:, outside] = apart
    return migration


def _within(zones: Zones, deaths: Array, alive: Array) -> None:
    """Move the deaths that a cell cannot hold to the nation's other zones."""
    alive = np.maximum(alive, 0)
    if (deaths > alive).any():
        excess = zones.total(np.maximum(deaths - alive, 0))
        np.minimum(deaths, alive, out=deaths)
        room = (alive - deaths) * zones.inside[:, None, None]
        deaths += room * np.minimum(divide(excess, zones.total(room)), 1)[:, None]


def _factor(logs: Array) -> Array:
    """What multiplies a rate: at most a tenfold change, whatever the horizon."""
    return np.exp(np.clip(logs, -np.log(10), np.log(10)))


def _chance(expected: Array, rng: np.random.Generator | None) -> Array:
    """A Poisson count over its mean."""
    if rng is None:
        return np.ones(expected.shape)
    return divide(rng.poisson(np.clip(expected, 0, 1e15)).astype(float), expected)
