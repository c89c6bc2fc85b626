"""The national trends that a scenario names, and the control that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.conventions import AGES
from omphale.demography.national import National, Series, covers
from omphale.errors import ScenarioError, suggestion
from omphale.hypotheses.fertility import own_trend
from omphale.projection.controls import Counted
from omphale.projection.models import Exchange
from omphale.projection.scenario import Scenario
from omphale.quotients.reference import Reference

CONSTANT, ZERO = "constant", "zero"
PUBLISHED_GAP = 0.02
NOTHING = np.zeros((2, AGES))


def named_trends(scenario: Scenario) -> dict[str, str]:
    return {key: getattr(scenario, key).trend for key in ("mortality", "fertility", "migration")}


def table_of(scenario: Scenario, nationals: Mapping[str, National]) -> National | None:
    """The trend that zones are measured against: `central`, or else the scenario's own."""
    names = ["central", *named_trends(scenario).values()]
    return next((nationals[name] for name in names if name in nationals), None)


@dataclass
class Trends:
    scenario: Scenario
    label: str
    nationals: Mapping[str, National]
    reference: Reference
    base: int
    total: float  # of the zones, in the base year
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.table = table_of(self.scenario, self.nationals)
        self.share = self.table.share(self.total, self.base) if self.table else 1.0
        self.covering = covers(self.share)
        self.years = range(self.reference.period[1], self.scenario.horizon + 1)
        self.chosen = {
            key: self._find(key, name) for key, name in named_trends(self.scenario).items()
        }

    def fertility(self) -> Series:
        start, national = self.years[0], self.chosen["fertility"]
        level, points = self.reference.together("fertility"), self.scenario.fertility.tfr
        if self.table and not self.covering:
            level = self.table.fertility.at(start)
            if points and not self.scenario.calibration.parent:
                self._say(notice("national_tfr", level=level.sum(), year=start))
        rates = national.fertility if national else Series(start, level[None])
        return rates if points is None else own_trend(points, rates, self.years, level.sum())

    def mortality(self) -> Series:
        start = self.years[0]
        if national := self.chosen["mortality"]:
            return national.mortality
        level = (
            self.table.mortality.at(start) if self.table else self.reference.together("mortality")
        )
        return Series(start, level[None])

    def exchange(self) -> Exchange:
        """The trend's net migration, scaled to the zones; or the zones' own reference quotients."""
        national, none = self.chosen["migration"], Series(self.base, NOTHING[None])
        if self.scenario.migration.trend == ZERO:
            return Exchange(none, NOTHING)
        if national is None or not self.covering:
            return Exchange(none, self.reference.together("migration"))
        if national.migration is None:
            raise ScenarioError(
                f"{self.label}: the trend {national.name!r} has no net migration by age. "
                f'Set migration.trend to another one, to "{CONSTANT}" or to "{ZERO}".'
            )
        persons = national.migration
        return Exchange(Series(persons.first_year, persons.values * self.share), NOTHING)

    def migration_rate(self) -> float | None:
        """The nation's net migration over its population, in the base year, if a trend has both."""
        if self.scenario.migration.trend == ZERO:
            return 0.0
        national = self.chosen["migration"] or self.table
        if not (national and national.migration and national.population):
            return None
        return float(
            national.migration.at(self.base).sum() / national.population.at(self.base).sum()
        )

    def published(self) -> Counted:
        """The counts of the one workbook that has the scenario's three trends."""
        workbook = next(filter(self._has_all, self.nationals.values()), None)
        remedy = 'Set calibration.national = "rebased".'
        if workbook is None or self.scenario.fertility.tfr is not None or not workbook.population:
            raise ScenarioError(
                f"{self.label}: no imported workbook publishes the results of this fertility, "
                f"mortality and migration together.\n{remedy}"
            )
        first, last = workbook.population.first_year, workbook.population.last_year
        if not first <= self.base < self.scenario.horizon <= last:
            raise ScenarioError(
                f"{self.label}: the workbook {workbook.name!r} has pyramids from {first} to "
                f"{last}, not from {self.base} to {self.scenario.horizon}.\n{remedy}"
            )
        control = float(workbook.population.at(self.base).sum())
        gap = self.total / control - 1
        if abs(gap) > PUBLISHED_GAP:
            raise ScenarioError(
                f"{self.label}: in {self.base} the zones hold {self.total:,.0f} people and the "
                f"workbook {control:,.0f}, a gap of {gap:+.1%}. Over {PUBLISHED_GAP:.0%}, it "
                f"cannot be booked as an adjustment.\n{remedy}"
            )
        self.notices.append(
            notice("base_gap", year=self.base, total=self.total, control=control, gap=gap)
        )
        return Counted.published(workbook, range(self.base, min(self.scenario.horizon + 1, last)))

    def _has_all(self, workbook: National) -> bool:
        for key, national in self.chosen.items():
            ours, theirs = (getattr(trend, key, None) for trend in (national, workbook))
            if ours is None or theirs is None:
                return False
            # The open age's quotient is a mean that depends on the workbook's own population.
            years = range(self.base, self.scenario.horizon)
            one, other = (
                np.stack([s.at(year)[..., :-1] for year in years]) for s in (ours, theirs)
            )
            if not np.allclose(one, other, rtol=1e-9, atol=0):
                return False
        return True

    def _find(self, key: str, name: str) -> National | None:
        if name == CONSTANT or (name, key) == (ZERO, "migration"):
            return None
        if name == "central" and name not in self.nationals:
            self._say(notice("constant_trend"))
            return None
        if name not in self.nationals:
            known = [*self.nationals, CONSTANT, *([ZERO] if key == "migration" else [])]
            raise ScenarioError(
                f"{self.label}: {key}.trend is {name!r}, which the study does not have. "
                f"{suggestion(name, known)}\nA national workbook is added by `omphale import FILE`."
            )
        national = self.nationals[name]
        if key != "migration":
            rates: Series = getattr(national, key)
            if rates.first_year > self.base:
                missing = ", ".join(map(str, range(self.base, rates.first_year)[:12]))
                raise ScenarioError(
                    f"{self.label}: the trend {name!r} starts in {rates.first_year}, and lacks the "
                    f"{key} of {missing}.\nUse a later base, or a trend that starts by {self.base}."
                )
            if rates.last_year < self.scenario.horizon - 1:
                self._say(notice("trend_ends", name=name, year=rates.last_year))
        return national

    def _say(self, said: Notice) -> None:
        if said not in self.notices:
            self.notices.append(said)
