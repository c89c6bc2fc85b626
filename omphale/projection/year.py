"""One projected year: a scenario's hypotheses and calibration, steering the annual step."""

from dataclasses import dataclass, field

import numpy as np

from omphale.data.notices import Notice
from omphale.demography.conventions import Array, Mask, divide
from omphale.demography.step import INFANTS, Year, advance
from omphale.hypotheses.fertility import FertilityPath
from omphale.hypotheses.mortality import MortalityPath
from omphale.projection import calibration
from omphale.projection.controls import Control, Rebased, Totals
from omphale.projection.models import MigrationPath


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


@dataclass(frozen=True)
class Push:
    """A year's extra migration toward goals, each with its B by zone."""

    translations: tuple[tuple[Goal, Array], ...]
    pinned: Mask  # the zones on their way to a goal
    outranks: bool
    kept: Array | None

    def persons(self, start: Array, people: Array, ages: slice) -> Array:
        extra = np.zeros(start[..., ages].shape)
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


@dataclass(frozen=True)
class Projected:
    year: int
    population: Array  # on 1 January
    step: Year
    quotients: Array  # of migration, as the hypotheses set them
    adjustment: Array  # by zone
    following: Array
    trace: Trace = field(default_factory=Trace)


def project_year(
    plan: Plan, year: int, population: Array, push: Push | None = None, anchored: bool = True
) -> Projected:
    totals = None
    if plan.control and not (push and push.outranks):
        totals = plan.control.totals(year, population.sum(axis=0), anchored)
    steering = _Steering(plan.migration, year, population, totals, push)
    step = advance(population, plan.fertility.at(year), plan.mortality.at(year), steering=steering)
    following, adjusted = step.population, np.zeros(len(population))
    if totals and totals.anchored:
        cells = calibration.adjustment(following, totals.population + steering.unabsorbed)
        following, adjusted = following + cells, cells.sum(axis=(1, 2))
    return Projected(
        year, population, step, steering.quotients, adjusted, following, steering.trace
    )


class _Steering:
    def __init__(
        self,
        path: MigrationPath,
        year: int,
        population: Array,
        totals: Totals | None,
        push: Push | None,
    ) -> None:
        self.path, self.year, self.totals, self.push = path, year, totals, push
        self.people = population.sum(axis=(1, 2), keepdims=True)
        self.quotients = np.empty(population.shape)
        self.unabsorbed = np.zeros(population.shape[1:])  # extra migrants that no zone gives up
        self.trace = Trace(controlled=totals is not None)

    def migration(self, start: Array, floor: Array, ages: slice) -> Array:
        known = start[..., : self.path.infant_ages] if ages == INFANTS else start
        modelled = self.path.modelled(known, self.year)
        moves = self.path.transformed(modelled, known, self.year)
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
        wanted = calibration.spread(wanted, weights, lowest, total)
        if push is None or extra is None:
            return wanted
        if push.pinned.all():
            self.unabsorbed[:, ages] = extra.sum(axis=0)
            return wanted + extra
        free = ~push.pinned[:, None, None]
        self.trace.absorbed -= float(divide(extra.sum(), self.people[free].sum()))
        return calibration.spread(wanted + extra, weights * free, lowest, total)

    def deaths(self, deaths: Array, present: Array, ages: slice) -> Array:
        if self.totals is None:
            return deaths
        return calibration.scale_deaths(deaths, present, self.totals.deaths[:, ages])

    def births(self, births: Array) -> Array:
        if self.totals is None or not births.any():
            return births
        self.trace.birth_factor = float(self.totals.births.sum() / births.sum())
        return calibration.scale_births(births, self.totals.births)

    def _weigh(self, effect: Array, gap: Array, weights: Array) -> None:
        """How much of the transforms' net effect the control returns to the zones they touched."""
        net = effect.sum(axis=0)
        touched = divide(weights.sum(axis=0, where=effect != 0), weights.sum(axis=0))
        undone = np.clip(-gap * np.sign(net), 0, np.abs(net))
        self.trace.transformed += float(np.abs(net).sum())
        self.trace.taken_back += float((undone * touched).sum())
