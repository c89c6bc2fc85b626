"""The batch projector: all zones at once, a year at a time, and what the run has to say."""

from collections.abc import Iterator

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.conventions import divide
from omphale.demography.step import age_one_year, mean_women
from omphale.errors import ScenarioError, listing
from omphale.projection.controls import Counted, Rebased
from omphale.projection.goals import Course
from omphale.projection.year import Plan, Projected

JUMP = 0.03  # in births, from calibration
STRAY = 0.03  # of an uncalibrated total, from the national projection
PLAUSIBLE_TRANSLATION = 0.02  # few zones grow or shrink by 2 % a year through migration
TOO_MANY = 1e12


class Projection:
    """Iterate over it for the years, which are not kept; then read `notices` and `course`."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.course = plan, Course(plan)
        self.notices: list[Notice] = []
        self.floored = np.zeros(len(plan.zones))  # the departures that found nobody, by zone
        self.first_floor: int | None = None
        self.negligible = np.clip(1e-6 * plan.population.sum(axis=(1, 2)), 1e-6, 0.5)

    def __iter__(self) -> Iterator[Projected]:
        plan = self.plan
        self.notices = list(plan.notices)
        self.floored, self.first_floor = np.zeros(len(plan.zones)), None
        transformed = taken_back = 0.0
        absorbed, controlled = (0.0, plan.base), False
        for projected in self.course.years():
            year, trace = projected.year, projected.trace
            total = float(projected.sums.population.sum())
            if not total < TOO_MANY:
                raise ScenarioError(
                    f"The population passes a million millions in {year}. "
                    "Check the size of the migration quotients and transforms: 0.01 is 1 % a year."
                )
            if year < plan.horizon:
                self.floored += projected.sums.floored
                if not self.first_floor and (self.floored > self.negligible).any():
                    self.first_floor = year
                transformed += trace.transformed
                taken_back += trace.taken_back
                absorbed = max(absorbed, (trace.absorbed, year), key=lambda pair: abs(pair[0]))
                if trace.controlled and not controlled:
                    controlled = True
                    self._check_jump(projected)
            yield projected
        self.check_floor()
        if taken_back > max(transformed / 2, 1):
            self._say("taken_back", share=taken_back / transformed)
        if abs(absorbed[0]) > PLAUSIBLE_TRANSLATION:
            self._say("heavy_absorption", rate=absorbed[0], year=absorbed[1])
        self._check_goals()
        self.check_total(total)

    def check_floor(self) -> None:
        """This and `check_total` also serve a plan whose parts have run apart."""
        if self.first_floor:
            rows = np.flatnonzero(self.floored > self.negligible)
            zones = listing(self.plan.zones[row] for row in rows)
            self._say("floor", year=self.first_floor, zones=zones, persons=self.floored.sum())

    def _say(self, code: str, **values: object) -> None:
        self.notices.append(notice(code, **values))

    def _check_jump(self, projected: Projected) -> None:
        factor, control = projected.trace.birth_factor, self.plan.control
        if abs(factor - 1) <= JUMP or factor == 0:
            return
        step, start = projected.step, age_one_year(projected.population.sum(axis=0))
        women = mean_women(start, step.migration.sum(axis=0), step.deaths.sum(axis=0))
        after = float(divide(step.births.sum(axis=0), women).sum())
        before = after / factor
        target = projected.year + 10
        tfr = control.fertility.at(target).sum() if isinstance(control, Rebased) else after
        code = "jump"
        if isinstance(control, Counted):
            code = "parent_jump" if control.is_parent else "published_jump"
        self._say(
            code, year=projected.year, before=before, after=after, target=target, tfr=f"{tfr:.2f}"
        )

    def _check_goals(self) -> None:
        course, plan = self.course, self.plan
        if not plan.goals:
            return
        if plan.control and course.adrift is not None:
            self._say("restarts", year=int(course.last.min()))
        large = (np.abs(course.translation) > PLAUSIBLE_TRANSLATION).any(axis=0)
        if large.any():
            worst = course.translation.flat[np.abs(course.translation).argmax()]
            zones = listing(plan.zones[row] for row in np.flatnonzero(large))
            self._say(
                "implausible_translation", limit=PLAUSIBLE_TRANSLATION, zones=zones, worst=worst
            )

    def check_total(self, total: float) -> None:
        plan = self.plan
        if plan.yardstick is None:
            return
        nation = plan.population.sum(axis=0)
        for year in range(plan.base, plan.horizon):
            nation = plan.yardstick.totals(year, nation).population
        if abs(total - nation.sum()) > STRAY * nation.sum():
            self._say("strays", total=total, year=plan.horizon, national=nation.sum())
