"""Finding the extra migration that lands zones on their goals: estimates, or a housing plan."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np

from omphale.demography.conventions import Array, Mask, divide
from omphale.errors import ScenarioError, listing
from omphale.projection.year import Goal, Plan, Projected, Push, project_year

CLOSE_ENOUGH = 1e-4  # persons
PROMISED = 0.5
ROUNDS = 80
FEW_ZONES = 150  # a group of fewer, under its own control, is quicker with the plain step


class Course:
    """A run's way through its goals. A zone has one B from each of its goals to the next."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.goals = plan, plan.goals
        shape = (len(self.goals), len(plan.zones))
        self.translation = np.zeros(shape)  # B, by goal and zone
        self.since = np.zeros(shape, dtype=int)  # the first year that B applies to
        self.last = np.full(shape[1], plan.base)  # the year of each zone's last goal
        self.estimated = self.last.copy()  # and of its last estimate
        for index, goal in enumerate(self.goals):
            aimed = ~np.isnan(goal.value)
            self.since[index] = np.where(aimed, self.last, goal.year)
            self.last[aimed] = self.estimated[aimed & goal.outranks] = goal.year
        self.span = np.array([goal.year for goal in self.goals], dtype=int)[:, None] - self.since
        # The first year in which every zone is on its way to a goal: a control is no anchor after.
        self.adrift = plan.base if (self.last > plan.base).all() else None

    def years(self) -> Iterator[Projected]:
        """Every year from the base to the horizon, whose own events its indicators need."""
        population, solved_to = self.plan.population, self.plan.base
        for year in range(self.plan.base, self.plan.horizon + 1):
            if year == solved_to and year < self.last.max():
                solved_to = self._solve(year, population)
            projected = self._year(year, population)
            population = projected.following
            yield projected

    def _year(self, year: int, population: Array) -> Projected:
        anchored = self.adrift is None or year <= self.adrift
        return self._project(year, population, self._push(year), anchored)

    @cached_property
    def _project(self) -> Callable[[int, Array, Push | None, bool], Projected]:
        plan = self.plan
        if not plan.large or (plan.control and len(plan.zones) < FEW_ZONES):
            return partial(project_year, plan)
        from omphale.projection.banded import Banded

        return Banded(plan)

    def _push(self, year: int) -> Push | None:
        if not self.goals:
            return None
        active = (self.since <= year) & (year < self.since + self.span)
        estimates = np.array([goal.outranks for goal in self.goals])[:, None]
        translations = tuple(
            (self.goals[index], self.translation[index] * active[index])
            for index in np.flatnonzero(active.any(axis=1))
        )
        kept = None
        if self.plan.keep:
            span = self.span * estimates
            mean = divide((self.translation * span).sum(axis=0), span.sum(axis=0))
            kept = mean * (year >= self.estimated)
        outranks = bool((active & estimates).any(axis=0).all())
        return Push(translations, active.any(axis=0), outranks, kept)

    def _solve(self, first: int, population: Array) -> int:
        """Settle every B up to the next year that none straddles, which is returned.

        The zones are solved together by secants: each B mostly moves its own zone.
        """
        end = next(g.year for g in self.goals if g.year > first and not self._straddled(g.year))
        rows = [index for index, goal in enumerate(self.goals) if first < goal.year <= end]
        wanted = np.stack([self.goals[index].value for index in rows])
        aimed = ~np.isnan(wanted)
        guess = np.stack([self.span[i] * _yield(self.goals[i], population) for i in rows])
        slope, step, before = guess, np.zeros(wanted.shape), np.zeros(wanted.shape)
        for _ in range(ROUNDS):
            reached = self._reach(range(first, end), population, rows)
            miss = np.where(aimed, np.abs(wanted - reached), 0)
            if miss.max() < CLOSE_ENOUGH:
                break
            short = _own_part(np.log1p(np.nan_to_num(wanted)) - np.log1p(reached), aimed)
            secant = divide((before - short) * np.sign(step), np.abs(step), slope)
            slope = np.where(secant > 0, secant, slope).clip(guess / 3, guess * 3)
            step, before = divide(short, slope).clip(-0.5, 0.5), short
            self.translation[rows] += step
        if (failed := (miss > PROMISED).any(axis=0)).any():
            zones = listing(self.plan.zones[row] for row in np.flatnonzero(failed))
            raise ScenarioError(
                f"No migration brings {zones} to the target of {end} or before.\n"
                "Check that the target is of the size of the zone, and that the zone is not empty."
            )
        return end

    def _straddled(self, year: int) -> bool:
        return bool(((self.since < year) & (year < self.since + self.span)).any())

    def _reach(self, years: range, population: Array, rows: list[int]) -> Array:
        reached = []
        for year in years:
            population = self._year(year, population).following
            reached += [
                g.measure(population) for i in rows if (g := self.goals[i]).year == year + 1
            ]
        return np.stack(reached)


def _yield(goal: Goal, population: Array) -> Array:
    """Roughly, the relative change in what a goal measures, per year and unit of B."""
    if goal.profile is None:
        return np.ones(len(population))
    newcomers = population.sum(axis=(1, 2), keepdims=True) * goal.profile
    return np.maximum(divide(goal.measure(newcomers), goal.measure(population), 1.0), 0.2)


def _own_part(short: Array, aimed: Mask) -> Array:
    """What each goal lacks, less what the zone's previous goal lacked already."""
    own, previous = np.zeros(short.shape), np.zeros(short.shape[1])
    for index in range(len(short)):
        own[index] = np.where(aimed[index], short[index] - previous, 0)
        previous = np.where(aimed[index], short[index], previous)
    return own
