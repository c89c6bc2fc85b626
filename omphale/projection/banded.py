"""The projected year of `projection.year`, for many zones: a band of ages at a time, on each core.

Ages are dealt into a fixed number of lanes, whose sums are added in order. So the results do not
depend on the number of threads.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TypeVar

import numpy as np

from omphale.demography.blocks import in_threads
from omphale.demography.conventions import AGES, FERTILE, OMEGA, SEX_SHARES, Array
from omphale.demography.step import INFANTS, age_one_year, mean_women
from omphale.hypotheses.migration import closing_translation
from omphale.projection import kernel
from omphale.projection.bands import Band, Known, by_column, cut, translated, unfaded
from omphale.projection.controls import Totals
from omphale.projection.year import (
    Migration,
    Plan,
    Projected,
    Push,
    Steering,
    Sums,
    Trace,
    adjusted,
    totals_of,
)

LANES = 8
BAND_CELLS = 70_000  # a dozen arrays of this size fit in a core's share of the cache
THREADED_ZONES = 2_000  # with fewer, threads mostly wait for the interpreter
EVERY_AGE = slice(None)
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Cells:
    """A year's events by cell, which are kept only for those who ask."""

    births: Array
    deaths: Array
    migration: Array
    quotients: Array


class Banded:
    """Called like `project_year`, without the plan."""

    def __init__(self, plan: Plan) -> None:
        zones = len(plan.zones)
        self.plan, self.threaded = plan, zones >= THREADED_ZONES
        lanes = [1 + OMEGA * lane // LANES for lane in range(LANES + 1)]
        width = max(BAND_CELLS // (2 * zones), 1)
        edges = [0, *(age for ends in pairwise(lanes) for age in range(*ends, width)), AGES]
        self.infants, *bands = cut(plan, edges)
        self.lanes = [[b for b in bands if low <= b.ages.start < up] for low, up in pairwise(lanes)]
        self.curve = by_column(plan.fertility.curve[:, FERTILE])
        self._latest: tuple[Array, Array] | None = None  # a population, and its sums by zone

    def __call__(
        self, year: int, population: Array, push: Push | None = None, anchored: bool = True
    ) -> Projected:
        known = self._latest and self._latest[0] is population
        people = self._latest[1] if self._latest and known else population.sum(axis=(1, 2))
        turned = by_column(population)
        totals = totals_of(self.plan, year, turned, push, anchored)
        work = partial(_Year, self, year, turned, people, totals, push)
        done = work()
        following, adjustment = adjusted(done.following, totals, done.unabsorbed)
        migration, deaths, left, floored = done.sums
        self._latest = (following, left) if following is done.following else None
        sums = Sums(people, done.born, deaths, migration, floored)
        cells = partial(_again, work, turned.shape)
        return Projected(year, turned, sums, adjustment, following, done.trace, cells)

    def each_lane(self, work: Callable[[list[Band]], _Result]) -> list[_Result]:
        return in_threads(work, self.lanes) if self.threaded else list(map(work, self.lanes))


def _again(work: Callable[[Cells], object], shape: tuple[int, ...]) -> tuple[Cells, Array]:
    """Most years' cells are never read. Working a year out twice costs less than keeping all."""
    births = np.zeros((shape[0], AGES), order="F")
    cells = Cells(births, *(np.empty(shape, order="F") for _ in range(3)))
    work(cells)
    return cells, cells.quotients


class _Year:
    def __init__(
        self,
        engine: Banded,
        year: int,
        population: Array,
        people: Array,
        totals: Totals | None,
        push: Push | None,
        cells: Cells | None = None,
    ) -> None:
        self.plan, self.year, self.population = engine.plan, year, population
        self.people, self.totals, self.push, self.cells = people[:, None, None], totals, push, cells
        self.following = np.empty(population.shape, order="F")  # with `cells`, left unwritten
        self.unabsorbed = np.zeros(population.shape[1:])
        self.curve, self.births = engine.curve, np.empty_like(engine.curve)
        self.known = None if engine.infants.migration else self._all_ages()
        fading = not self.known and self.plan.migration.fade_total < 1
        self.translation = self._translation(engine) if fading else None
        lanes = engine.each_lane(self._lane)
        self.sums: Array = sum((sums for sums, _ in lanes[1:]), lanes[0][0])
        self.trace = Trace(controlled=totals is not None)
        for _, trace in lanes:
            self.trace.add(trace)
        self._infants(engine.infants)

    def _all_ages(self) -> Known:
        start, path = age_one_year(self.population), self.plan.migration
        start[..., 0] = start[..., 1]  # the stand-in of the plain step
        modelled = path.modelled(start, self.year)
        return Known(modelled, path.transformed(modelled, start, self.year))

    def _translation(self, engine: Banded) -> Array:
        def counted(bands: list[Band]) -> Array:
            counts = np.zeros((2, len(self.population)))
            for band in bands:
                assert band.migration
                start = band.start(self.population)
                moves = unfaded(band.migration).modelled(start, self.year)
                counts[0] += moves.persons(start).sum(axis=(1, 2))
                counts[1] += start.sum(axis=(1, 2))
            return counts

        path, (persons, people) = self.plan.migration, np.sum(engine.each_lane(counted), axis=0)
        kept = path.fade_total ** (self.year - path.base)
        return closing_translation(persons, people, kept, path.national_rate)

    def _path(self, band: Band) -> Migration:
        if self.known:
            return self.known.of_ages(band.ages)
        assert band.migration
        if self.translation is None:
            return band.migration
        return translated(band.migration, self.translation)

    def _steering(self, band: Band, path: Migration, trace: Trace) -> Steering:
        totals, push = band.totals(self.totals), band.push(self.push)
        quotients = self.cells.quotients[..., band.ages] if self.cells else None
        unabsorbed = self.unabsorbed[:, band.ages]
        return Steering(
            path, self.year, self.people, totals, push, quotients, unabsorbed, trace, kernel.spread
        )

    def _lane(self, bands: list[Band]) -> tuple[Array, Trace]:
        sums, trace = np.zeros((4, len(self.population))), Trace()
        for band in bands:
            ages, start = band.ages, band.start(self.population)
            mortality = band.mortality.factors(self.year)
            # Steering reads the floor only under a control.
            floor = kernel.migration_floor(start, *mortality) if self.totals else start
            steering = self._steering(band, self._path(band), trace)
            wanted = steering.migration(start, floor, EVERY_AGE)
            if self.cells:
                moved, deaths = self.cells.migration[..., ages], self.cells.deaths[..., ages]
                left = np.empty_like(start)
            else:
                moved, deaths = np.empty_like(start), np.empty_like(start)
                left = self.following[..., ages]
            kernel.advance(
                start,
                wanted,
                mortality,
                steering.totals.deaths if steering.totals else None,
                (moved, deaths, left),
                sums,
            )
            self._bear(ages, start, moved, deaths)
        return sums, trace

    def _bear(self, ages: slice, *counts: Array) -> None:
        """The births of a band's women, from its start, migration and deaths."""
        first, stop = max(ages.start, FERTILE.start), min(ages.stop, FERTILE.stop)
        if first < stop:
            women = mean_women(*(c[..., first - ages.start : stop - ages.start] for c in counts))
            mothers = np.s_[:, first - FERTILE.start : stop - FERTILE.start]
            women *= self.plan.fertility.total.at(self.year)[:, None]
            np.multiply(women, self.curve[mothers], out=self.births[mothers])

    def _infants(self, band: Band) -> None:
        path = band.migration or self.plan.migration
        steering = self._steering(band, path, self.trace)
        births = steering.births(self.births)
        self.born: Array = births.sum(axis=1)
        start = np.empty((len(births), 2, path.infant_ages), order="F")
        start[..., 0] = self.born[:, None] * SEX_SHARES
        start[..., 1:] = self.population[..., : path.infant_ages - 1]
        newborn = start[..., INFANTS]
        deaths = steering.deaths(newborn * band.mortality.at(self.year), newborn, INFANTS)
        wanted = steering.migration(start, deaths - newborn, INFANTS)
        moved = np.maximum(wanted, deaths - newborn)
        self.following[..., INFANTS] = left = np.maximum(newborn - deaths + moved, 0)
        for total, cells in zip(self.sums, (moved, deaths, left, moved - wanted), strict=True):
            total += cells.sum(axis=(1, 2))
        if self.cells:
            self.cells.births[:, FERTILE] = births
            self.cells.deaths[..., INFANTS], self.cells.migration[..., INFANTS] = deaths, moved
