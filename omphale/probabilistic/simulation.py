"""Draws of the future, in chunks that depend on the seed and on their own index alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from omphale.demography.conventions import Array
from omphale.demography.step import Year
from omphale.probabilistic.deviations import Deviations
from omphale.probabilistic.nation import Nation, future_rates, random_year
from omphale.probabilistic.packing import take
from omphale.probabilistic.zones import Zones, zone_year

_MOST_DRAWS = 10  # in a chunk
_MOST_PYRAMIDS = 80_000  # in a chunk of several draws: about 140 MB
FITTING, PAIRING, DRAWING = range(3)  # the streams of random numbers that one seed gives


@dataclass(frozen=True)
class Simulation:
    """All that the draws need. It is small, and is stored in their place."""

    base: int
    horizon: int
    draws: int
    seed: int
    chunk_size: int  # it settles which random numbers each draw gets
    nation: Nation
    zones: Zones | None = None
    deviations: Deviations | None = None

    @property
    def years(self) -> range:
        return range(self.base, self.horizon + 1)

    @property
    def chunks(self) -> range:
        return range(-(-self.draws // self.chunk_size))

    def of_nation(self) -> "Simulation":
        """The very same draws of the nation, at a small part of the cost."""
        return replace(self, zones=None, deviations=None)

    def draws_of(self, chunk: int) -> range:
        return range(chunk * self.chunk_size, min(self.draws, (chunk + 1) * self.chunk_size))


@dataclass(frozen=True)
class Step:
    """One year of a chunk, for `(zone, draw, sex, age)`. Without zones, the nation is the one."""

    population: Array  # on 1 January
    year: Year


def chunk_size(years: int, zones: int) -> int:
    """How many draws to carry at once.

    >>> chunk_size(58, 101), chunk_size(1000, 101)
    (10, 1)
    """
    return int(np.clip(_MOST_PYRAMIDS // (years * zones), 1, _MOST_DRAWS))


def generator(seed: int, *stream: int) -> np.random.Generator:
    """Random numbers that are independent of those of every other stream."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=stream))


def steps(simulation: Simulation, chunk: int) -> Iterator[Step]:
    """The years of a chunk's draws, from the base to the horizon, both included.

    The horizon's own year is lived too, since its rates are among its indicators. Draws take the
    posterior samples in a shuffled order, and start on them again when they run out.
    """
    nation, zones, deviations = simulation.nation, simulation.zones, simulation.deviations
    draws, seed = simulation.draws_of(chunk), simulation.seed
    order = generator(seed, PAIRING).permutation(nation.posterior.size)
    posterior = take(nation.posterior, order[np.array(draws) % len(order)])
    of_rates, of_events, of_zones = generator(seed, DRAWING, chunk).spawn(3)
    future = chain([nation.observed], future_rates(posterior, nation.profile, of_rates))

    population = np.broadcast_to(nation.population, (len(draws), *nation.population.shape))
    if not (zones and deviations):
        for _, rates in zip(simulation.years, future, strict=False):
            year = random_year(population, rates, of_events)
            as_zone = Year(**{name: values[None] for name, values in vars(year).items()})
            yield Step(population[None], as_zone)
            population = year.population
        return

    pyramids = np.repeat(zones.population[:, None], len(draws), axis=1)
    straying = deviations.future(len(draws), of_zones)
    for elapsed, rates in zip(range(len(simulation.years)), future, strict=False):
        whole = random_year(population, rates, of_events)
        kept = np.full(len(draws), deviations.fade**elapsed)
        year = zone_year(zones, pyramids, rates, whole, kept, next(straying), of_zones)
        yield Step(pyramids, year)
        population, pyramids = whole.population, year.population


def fingerprint(simulation: Simulation) -> Array:
    """A few drawn figures, which tell whether this program still makes the same draws."""
    early = replace(simulation, horizon=simulation.base + 2)
    return np.array([step.year.population.sum(axis=(2, 3)) for step in steps(early, 0)])
