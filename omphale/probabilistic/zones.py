"""Zones within a national draw: their ratios to it, their deviations, and sums that match it.

Arrays here are `(zone, draw, ...)`: calibration and groupings sum over the first axis.
"""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import MEN, SEX_SHARES, WOMEN, Array, divide
from omphale.demography.step import Year, advance, age_one_year
from omphale.probabilistic.nation import Rates
from omphale.projection import calibration
from omphale.quotients.reference import Reference

# The first ages reached of the bands in which a zone deviates. A deviation adds to the log of the
# band's yearly growth: through fertility in the first, mortality in the last, else migration.
BANDS = np.array([0, 1, 18, 30, 60, 80])


@dataclass(frozen=True)
class Zones:
    """Each zone's pyramid, and how it differed from the nation in the reference period."""

    codes: tuple[str, ...]
    inside: int  # so many first zones make up the nation; the others follow it from outside
    population: Array
    fertility: Array  # (zone, age): a ratio
    mortality: Array  # a ratio
    migration: Array  # a gap between quotients

    @classmethod
    def of(cls, reference: Reference, population: Array, inside: int) -> "Zones":
        nation = reference.take(np.arange(inside))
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


def zone_year(
    zones: Zones,
    population: Array,
    rates: Rates,
    nation: Year,
    kept: Array,
    deviations: Array,
    rng: np.random.Generator | None = None,
) -> Year:
    """Carry the zones through a year that the nation has already lived, in each draw.

    `kept` is the share of their migration gap that zones still have, by draw; `deviations` is
    `(zone, draw, band)`. With `rng`, each zone's births and its deaths by sex are Poisson.
    Components are calibrated within the year, so that the nation's zones sum to it in every cell.
    """
    fertility = zones.fertility[:, None] * rates.fertility * _factor(deviations[..., :1])

    mortality = zones.mortality[:, None] * rates.mortality * np.ones((len(kept), 1, 1))
    old = slice(BANDS[-1], None)
    dying = divide(nation.deaths[..., old].sum((1, 2)), nation.start[..., old].sum((1, 2)))
    mortality[..., old] *= _factor(-deviations[..., -1] / np.maximum(dying, 0.01))[..., None, None]
    np.minimum(mortality, 1, out=mortality)

    quotients = zones.migration[:, None] * kept[:, None, None]
    moving = np.repeat(deviations[..., 1:-1], np.diff(BANDS)[1:], axis=-1)
    quotients[..., BANDS[1] : BANDS[-1]] += moving[:, :, None]
    quotients += divide(nation.migration, nation.start)

    boys = divide(nation.start[:, MEN, 0], nation.births.sum(axis=-1))
    steering = _ToNation(nation, slice(zones.inside), quotients, rng)
    return advance(
        population,
        fertility,
        mortality,
        steering=steering,
        settle_boys=lambda expected: expected / SEX_SHARES[MEN] * boys,
    )


@dataclass(frozen=True)
class _ToNation:
    """Steers the annual step: chance in every zone, then calibration of those `inside`."""

    nation: Year
    inside: slice
    quotients: Array
    rng: np.random.Generator | None

    def migration(self, start: Array, floor: Array, ages: slice) -> Array:
        wanted, inside = self.quotients[..., ages] * start[..., ages], self.inside
        wanted[inside] = calibration.spread(
            wanted[inside],
            start[inside, ..., ages] + calibration.CRUMB,
            floor[inside, ..., ages],
            self.nation.migration[..., ages],
        )
        return wanted

    def deaths(self, deaths: Array, present: Array, ages: slice) -> Array:
        deaths, inside = np.minimum(self._by_chance(deaths), present), self.inside
        total = self.nation.deaths[..., ages]
        deaths[inside] = calibration.scale_deaths(deaths[inside], present[inside], total)
        return deaths

    def births(self, births: Array) -> Array:
        births = self._by_chance(births) + calibration.CRUMB * births
        births[self.inside] *= divide(self.nation.births, births[self.inside].sum(axis=0))
        return births

    def _by_chance(self, expected: Array) -> Array:
        """Events by age, scaled so that their sum over the ages is a Poisson count."""
        if self.rng is None:
            return expected
        total = np.clip(expected.sum(axis=-1, keepdims=True), 0, 1e15)
        return expected * divide(self.rng.poisson(total).astype(float), total)


def band_growth(before: Array, after: Array, fertility: Array) -> tuple[Array, Array]:
    """The people in each band after a year, and those from whom they come, as `(..., band)`.

    The first band comes from the births that the nation's `fertility` would give.
    """
    start = age_one_year(before)
    sources = np.add.reduceat(start.sum(axis=-2), BANDS, axis=-1)
    sources[..., 0] = (start[..., WOMEN, :] * fertility).sum(axis=-1)
    return np.add.reduceat(after.sum(axis=-2), BANDS, axis=-1), sources


def _factor(logs: Array) -> Array:
    """What multiplies a rate: at most a tenfold change, whatever the horizon."""
    return np.exp(np.clip(logs, -np.log(10), np.log(10)))
