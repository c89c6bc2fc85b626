"""The example's past: a century of annual steps, scaled to end on the real totals."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import SEX_SHARES, Array
from omphale.demography.step import Year, advance
from omphale.readers.example import profiles

START, FIRST_YEAR, BASE = 1925, 1965, 2025  # the years before FIRST_YEAR only shape the pyramids
_TOTAL_FERTILITY = {1925: 2.3, 1941: 1.9, 1947: 2.9, 1964: 2.8, 1976: 1.9, 1994: 1.7, 2010: 1.95}
_TOTAL_FERTILITY |= {BASE: 1.64}
_FROM_ABROAD = 0.0013  # a year, for each inhabitant


@dataclass(frozen=True)
class History:
    """Arrays start with `(year, zone)`, from FIRST_YEAR; `population` has one more year."""

    population: Array
    start: Array
    births: Array
    deaths: Array
    migration: Array


def simulate(zones: profiles.Zones, random: np.random.Generator) -> History:
    survivors = np.cumprod(1 - profiles.mortality_quotients(START), axis=-1)
    population = np.tile(SEX_SHARES[:, None] * survivors, (len(zones.codes), 1, 1))
    drift = np.zeros((len(zones.codes), 1, 1))
    years: list[Year] = []
    for year in range(START, BASE):
        drift = 0.85 * drift + random.normal(0, 0.0006, drift.shape)
        step = _step(population, year, zones, drift, random)
        population = step.population
        if year >= FIRST_YEAR - 1:
            years.append(step)
    # Every flow is proportional to the population, so that a zone's whole past scales with it.
    scale = (zones.totals / population.sum(axis=(1, 2)))[:, None, None]
    return History(
        population=np.array([year.population for year in years]) * scale,
        start=np.array([year.start for year in years[1:]]) * scale,
        births=np.array([year.births for year in years[1:]]) * scale[..., 0],
        deaths=np.array([year.deaths for year in years[1:]]) * scale,
        migration=np.array([year.migration for year in years[1:]]) * scale,
    )


def _step(
    population: Array, year: int, zones: profiles.Zones, drift: Array, random: np.random.Generator
) -> Year:
    """One year, with chance swings in the nation and in each zone."""
    local = 1 + random.normal(0, 1, (2, len(zones.codes))) * 10 / np.sqrt(zones.totals)
    total = np.interp(year, list(_TOTAL_FERTILITY), list(_TOTAL_FERTILITY.values()))
    mean_age = np.interp(year, [1975, BASE], [26.7, 31.2])
    fertility = profiles.fertility_rates(total * random.normal(1, 0.01), mean_age)
    mortality = profiles.mortality_quotients(year) * random.normal(1, 0.015)
    arrivals = _FROM_ABROAD * random.normal(1, 0.25) * population.sum(axis=(1, 2), keepdims=True)
    return advance(
        population,
        fertility * zones.fertility * local[0, :, None],
        mortality * zones.mortality * local[1, :, None, None],
        arrivals * profiles.from_abroad() / 2,
        quotients=zones.migration + drift * profiles.bell(30, 20) * (profiles.AGE < 90),
    )
