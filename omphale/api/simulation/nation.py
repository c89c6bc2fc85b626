"""From the metropolitan history and the central trend to what the national models need."""

from dataclasses import dataclass

import numpy as np

from omphale.analysis.history import History
from omphale.demography.conventions import AGES, FERTILE, Array, Integers, divide
from omphale.demography.national import on_zone_ages
from omphale.demography.trend import Trend
from omphale.errors import InputError, StudyError, listing
from omphale.probabilistic.counts import Counts
from omphale.probabilistic.nation import MigrationProfile, Rates, to_open_age

FEWEST_YEARS = 15
# The paper leaves out the large swings of migration before 1995, and the end of the baby boom.
MIGRATION_FROM, FEWEST_MIGRATION_YEARS = 1995, 10
FERTILITY_FROM = 1975
OVERSEAS_FROM = 1999  # the workbook's net migration is metropolitan until the year before
PROFILE_YEARS = 7
MORTALITY_UNIT, FERTILITY_UNIT = 1e-5, 1e-4  # the last digit of Insee's published rates


@dataclass(frozen=True)
class Window:
    """The history from `first` to `last`, both included, as each model sees it."""

    history: History
    first: int
    last: int

    def __post_init__(self) -> None:
        known = self.history.years
        if self.first not in known or self.last not in known:
            raise InputError(
                f"Cannot fit on {self.first}-{self.last}: the national history runs from "
                f"{known[0]} to {known[-1]}. Choose years within it."
            )
        if self.last - self.first + 1 < FEWEST_YEARS:
            raise InputError(
                f"Cannot fit on {self.first}-{self.last}: the models need {FEWEST_YEARS} years or "
                f"more, the earlier year first. Try --fit {known[0]} {known[-1]}."
            )

    @property
    def migration_from(self) -> int:
        return max(self.first, min(MIGRATION_FROM, self.last - FEWEST_MIGRATION_YEARS + 1))

    @property
    def fertility_from(self) -> int:
        return max(self.first, min(FERTILITY_FROM, self.last - FEWEST_YEARS + 1))

    def rows(self, first: int) -> slice:
        return slice(first - self.history.first_year, self.last + 1 - self.history.first_year)

    def deaths(self) -> Counts:
        """At each single age: the open one mixes several."""
        history = self.history
        counts = Counts(history.deaths[..., :-1], history.exposed[..., :-1], MORTALITY_UNIT)
        return counts.during(self.rows(self.first))

    def births(self) -> Counts:
        history = self.history
        women = (history.exposed - history.deaths / 2)[:, 0, FERTILE]
        counts = Counts(history.births[:, FERTILE], np.maximum(women, 1), FERTILITY_UNIT)
        return counts.during(self.rows(self.fertility_from))

    def migration(self, trend: Trend) -> Array:
        """The published totals, brought back to metropolitan France."""
        years = np.arange(self.migration_from, self.last + 1)
        totals = _at(trend.net_migration, trend.first_year, years)
        totals[years >= trend.base_year] = np.nan  # hypotheses, not observations
        totals -= _overseas_migration(self.history, trend, years)
        if np.isnan(totals).any():
            raise StudyError(
                "The trend `central` lacks the observed net migration, population, births or "
                f"deaths of {listing(years[np.isnan(totals)].tolist())}.\n"
                "Import Insee's central workbook (00_central.xlsx), or fit on other years."
            )
        return totals

    def profile(self) -> MigrationProfile:
        recent = self.rows(self.last - PROFILE_YEARS + 1)
        return MigrationProfile.of(self.history.migration[recent], self.history.exposed[recent])

    def pyramid(self) -> Array:
        return on_zone_ages(self.history.population[self.last - self.history.first_year])

    def rates(self, year: int, migration: Array) -> Rates:
        """A past year's, with the net migration given."""
        row = year - self.history.first_year
        fertility = np.zeros(AGES)
        fertility[FERTILE] = self.history.fertility[row, FERTILE]
        return Rates(fertility, to_open_age(self.history.mortality[row, :, :-1]), migration)

    def residual(self, year: int) -> Array:
        """What the annual step leaves unexplained in a past year, at single ages."""
        single = self.history.migration[year - self.history.first_year, :, : AGES - 1][:, :-1]
        return np.pad(single, [(0, 0), (0, AGES - single.shape[-1])])


def _overseas_migration(history: History, trend: Trend, years: Integers) -> Array:
    """The overseas part of the workbook's totals: what natural increase leaves of overseas growth.

    In the year when Mayotte joins the figures, the mean of the five years before stands in.
    """
    span = np.arange(OVERSEAS_FROM, years[-1] + 1)

    def overseas(france: Array, metropolitan: Array, when: Integers) -> Array:
        france, metropolitan = (a.reshape(len(a), -1).sum(axis=1) for a in (france, metropolitan))
        return _at(france, trend.first_year, when) - _at(metropolitan, history.first_year, when)

    people = overseas(_zero_blanks(trend.population), history.population, span)
    moved = (
        overseas(_zero_blanks(trend.population), history.population, span + 1)
        - people
        - overseas(trend.births, history.births, span)
        + overseas(_zero_blanks(trend.deaths), history.deaths, span)
    )
    for row in np.flatnonzero(divide(moved, people) > 0.05):
        moved[row] = moved[max(0, row - 5) : row].mean() if row else 0
    return np.where(years < OVERSEAS_FROM, 0, _at(moved, OVERSEAS_FROM, years))


def _zero_blanks(counts: Array) -> Array:
    """Early years stop at a lower open age. A year that is wholly blank stays so."""
    blank = np.isnan(counts).all(axis=(1, 2), keepdims=True)
    return np.where(blank, np.nan, np.nan_to_num(counts))


def _at(values: Array, first_year: int, years: Integers) -> Array:
    """A yearly series in these years, with NaN outside it."""
    rows = years - first_year
    return np.append(values, np.nan)[np.where((rows >= 0) & (rows < len(values)), rows, -1)]
