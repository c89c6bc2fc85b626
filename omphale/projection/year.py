"""One projected year: a scenario's hypotheses and calibration, steering the annual step."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from omphale.data.notices import Notice
from omphale.demography.conventions import Array, Mask, divide
from omphale.demography.step import INFANTS, advance
from omphale.hypotheses.fertility import FertilityPath
from omphale.hypotheses.migration import Moves
from omphale.hypotheses.mortality import MortalityPath
from omphale.projection import calibration
from omphale.projection.controls import Control, Rebased, Totals
from omphale.projection.models import MigrationPath

MANY_ZONES = 2_000  # from which compiled code repays the second that it takes to load


@dataclass(frozen=True)
class Goal:
    """What some zones must reach on 1 January of a year, by extra migration until then."""

    year: int
    value: Array  # by zone; NaN where there is none
    weights: Array | None = None  # what a person counts for, by zone, sex and age; by default 1
    profile: Array | None = None  # of the extra migrants by sex and age; by default, the zone's own
    outranks: bool = True  # whether the control gives way when every zone has such a goal

    def measure(self, population: Array) -> Array:
        return (population if self.weights is None else population * self.weights).sum(axis=(1, 2))


@dataclass(frozen=True)
class Plan:
    """A scenario, resolved into arrays."""

    zones: tuple[str, ...]
    base: int
    horizon: int
    population: Array
    fertility: FertilityPath
    mortality: MortalityPath
    migration: MigrationPath
    control: Control | None = None
    goals: tuple[Goal, ...] = ()  # in the order of their years
    keep: bool = False  # whether the mean translation goes on after a zone's last estimate
    yardstick: Rebased | None = None  # the national projection that an uncalibrated run is set by
    notices: tuple[Notice, ...] = ()
    large: bool = False  # whether the run has `MANY_ZONES`, even if this is only a part of it

    @property
    def estimated(self) -> bool:
        """Whether every zone has an estimate: the control then books no gap at the base."""
        aimed = [~np.isnan(goal.value) for goal in self.goals if goal.outranks]
        return bool(aimed and np.any(aimed, axis=0).all())


@dataclass(frozen=True)
class Push:
    """A year's extra migration toward goals, each with its B by zone."""

    translations: tuple[tuple[Goal, Array], ...]
    pinned: Mask  # the zones on their way to a goal
    outranks: bool
    kept: Array | None

    def persons(self, start: Array, people: Array, ages: slice) -> Array:
        extra = np.zeros_like(start[..., ages])
        for goal, translation in self.translations:
            shape = start[..., ages] if goal.profile is None else people * goal.profile[..., ages]
            extra += translation[:, None, None] * shape
        return extra


@dataclass
class Trace:
    """What calibration did in a year, for the run's notices."""

    controlled: bool = False
    birth_factor: float = 1.0
    transformed: float = 0.0  # the transforms' effect on the total, summed over sexes and ages
    taken_back: float = 0.0
    absorbed: float = 0.0  # by the zones with no goal, over their population

    def add(self, other: "Trace") -> None:
        """Count in what it did at other ages."""
        self.transformed += other.transformed
        self.taken_back += other.taken_back
        self.absorbed += other.absorbed


@dataclass(frozen=True)
class Sums:
    """A year's counts by zone."""

    population: Array  # on 1 January
    births: Array
    deaths: Array
    migration: Array
    floored: Array


class Events(Protocol):
    """By age, as in a `Year`."""

    @property
    def births(self) -> Array: ...
    @property
    def deaths(self) -> Array: ...
    @property
    def migration(self) -> Array: ...


@dataclass(frozen=True)
class Projected:
    year: int
    population: Array  # on 1 January
    sums: Sums
    adjustment: Array  # by zone
    following: Array
    trace: Trace
    by_cell: Callable[[], tuple[Events, Array]]  # with many zones, it works the year out again

    @cached_property
    def _cells(self) -> tuple[Events, Array]:
        return self.by_cell()

    @property
    def step(self) -> Events:
        return self._cells[0]

    @property
    def quotients(self) -> Array:
        """Of migration, as the hypotheses set them."""
        return self._cells[1]


def project_year(
    plan: Plan, year: int, population: Array, push: Push | None = None, anchored: bool = True
) -> Projected:
    totals, people = totals_of(plan, year, population, push, anchored), population.sum(axis=(1, 2))
    quotients, unabsorbed = np.empty(population.shape), np.zeros(population.shape[1:])
    trace = Trace(controlled=totals is not None)
    steering = Steering(
        plan.migration, year, people[:, None, None], totals, push, quotients, unabsorbed, trace
    )
    step = advance(population, plan.fertility.at(year), plan.mortality.at(year), steering=steering)
    following, adjustment = adjusted(step.population, totals, unabsorbed)
    counts = (step.births[:, None], step.deaths, step.migration, step.floored)
    sums = Sums(people, *(cells.sum(axis=(1, 2)) for cells in counts))
    return Projected(
        year, population, sums, adjustment, following, trace, lambda: (step, quotients)
    )


def totals_of(
    plan: Plan, year: int, population: Array, push: Push | None, anchored: bool
) -> Totals | None:
    """The year's control, unless there is none or it gives way to goals."""
    if not plan.control or (push and push.outranks):
        return None
    return plan.control.totals(year, population.sum(axis=0), anchored)


def adjusted(following: Array, totals: Totals | None, unabsorbed: Array) -> tuple[Array, Array]:
    """The next pyramids, brought to an anchored control's, and what that took by zone."""
    if not (totals and totals.anchored):
        return following, np.zeros(len(following))
    cells = calibration.adjustment(following, totals.population + unabsorbed)
    return following + cells, cells.sum(axis=(1, 2))


class Migration(Protocol):
    """What steering asks of a `MigrationPath`."""

    @property
    def infant_ages(self) -> int: ...
    def modelled(self, start: Array, year: int) -> Moves: ...
    def transformed(self, modelled: Moves, start: Array, year: int) -> Moves: ...


@dataclass(frozen=True)
class Steering:
    """Steers the annual step, at all ages or in a band of them, and notes what it did."""

    path: Migration
    year: int
    people: Array  # (zone, 1, 1)
    totals: Totals | None
    push: Push | None
    quotients: Array | None  # takes those of migration, if anybody wants them
    unabsorbed: Array  # takes the extra migrants that no zone gives up, by sex and age
    trace: Trace
    spread: Callable[[Array, Array, Array, Array], Array] = field(default=calibration.spread)

    def migration(self, start: Array, floor: Array, ages: slice) -> Array:
        known = start[..., : self.path.infant_ages] if ages == INFANTS else start
        modelled = self.path.modelled(known, self.year)
        moves = self.path.transformed(modelled, known, self.year)
        if self.quotients is not None:
            self.quotients[..., ages] = moves.quotients(known)[..., ages]
        wanted, push = moves.persons(known)[..., ages], self.push
        if push and push.kept is not None:
            wanted += push.kept[:, None, None] * start[..., ages]
        extra = push.persons(start, self.people, ages) if push and push.translations else None
        if self.totals is None:
            return wanted if extra is None else wanted + extra

        total, lowest = self.totals.migration[:, ages], floor[..., ages]
        weights = start[..., ages] + calibration.CRUMB * self.people
        if moves is not modelled:
            self._weigh(wanted - modelled.persons(known)[..., ages], total - wanted.sum(0), weights)
        wanted = self.spread(wanted, weights, lowest, total)
        if push is None or extra is None:
            return wanted
        if push.pinned.all():
            self.unabsorbed[:, ages] = extra.sum(axis=0)
            return wanted + extra
        free = ~push.pinned[:, None, None]
        self.trace.absorbed -= float(divide(extra.sum(), self.people[free].sum()))
        return self.spread(wanted + extra, weights * free, lowest, total)

    def deaths(self, deaths: Array, present: Array, ages: slice) -> Array:
        if self.totals is None:
            return deaths
        return calibration.scale_deaths(deaths, present, self.totals.deaths[:, ages])

    def births(self, births: Array) -> Array:
        if self.totals is None or (born := births.sum()) == 0:
            return births
        self.trace.birth_factor = float(self.totals.births.sum() / born)
        return calibration.scale_births(births, self.totals.births)

    def _weigh(self, effect: Array, gap: Array, weights: Array) -> None:
        """How much of the transforms' net effect the control returns to the zones they touched."""
        net = effect.sum(axis=0)
        touched = divide(weights.sum(axis=0, where=effect != 0), weights.sum(axis=0))
        undone = np.clip(-gap * np.sign(net), 0, np.abs(net))
        self.trace.transformed += float(np.abs(net).sum())
        self.trace.taken_back += float((undone * touched).sum())
