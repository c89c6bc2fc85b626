"""Controls: the yearly totals, by sex and age, that the zones must sum to."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import FERTILE, OMEGA, SEX_SHARES, WOMEN, Array, divide
from omphale.demography.national import National, Series, on_zone_ages
from omphale.demography.step import advance, age_one_year
from omphale.projection.models import Exchange


@dataclass(frozen=True)
class Totals:
    migration: Array
    deaths: Array
    births: Array  # by mother's age
    population: Array  # on the next 1 January
    anchored: bool = False  # whether any gap left to `population` is booked as an adjustment


@dataclass(frozen=True)
class Rebased:
    """National rates, applied to the sum of the zones."""

    fertility: Series
    mortality: Series
    exchange: Exchange

    def totals(self, year: int, population: Array, anchored: bool = False) -> Totals:
        step = advance(
            population,
            self.fertility.at(year),
            self.mortality.at(year),
            self.exchange.persons.at(year),
            quotients=self.exchange.quotients,
        )
        return Totals(step.migration, step.deaths, step.births, step.population)


@dataclass(frozen=True)
class Counted:
    """The counts of a projection that exists already: a workbook's, or a parent zone's."""

    population: Series
    births: Series  # by mother's age
    deaths: Series
    migration: Series
    is_parent: bool = False

    @classmethod
    def published(cls, national: National, years: range) -> "Counted":
        """Migration is what the published counts leave, but for the workbook's own adjustments."""
        trend, pyramids = national.trend, national.population
        assert pyramids
        births, deaths, migration = [], [], []
        for year in years:
            row = year - trend.first_year
            start, following = age_one_year(pyramids.at(year)), pyramids.at(year + 1)
            born = np.zeros(OMEGA + 1)
            born[FERTILE] = (national.fertility.at(year) * (start + following)[WOMEN] / 2)[FERTILE]
            if not np.isnan(trend.births[row]):
                born *= trend.births[row] / born.sum()
            start[:, 0] = born.sum() * SEX_SHARES
            quotients = national.mortality.at(year)
            dead = quotients * (start + following) / (2 - quotients)
            dead[:, 0] = quotients[:, 0] * start[:, 0]
            if not np.isnan(trend.deaths[row]).any():
                dead = on_zone_ages(trend.deaths[row])
            adjusted = on_zone_ages(np.nan_to_num(trend.adjustment[row]))
            births.append(born)
            deaths.append(dead)
            migration.append(following - start + dead - adjusted)
        born_by_year, dead_by_year, moved = (
            Series(years[0], np.stack(values)) for values in (births, deaths, migration)
        )
        return cls(pyramids, born_by_year, dead_by_year, moved)

    def totals(self, year: int, population: Array, anchored: bool) -> Totals:
        """Once local targets have taken the zones elsewhere, the counts are scaled to them."""
        births, deaths, migration = (
            self.births.at(year),
            self.deaths.at(year),
            self.migration.at(year),
        )
        if anchored and year < self.population.last_year:
            return Totals(migration, deaths, births, self.population.at(year + 1), True)
        start = age_one_year(population)
        scale = divide(start, age_one_year(self.population.at(year)), 1.0)
        born = births * scale[WOMEN]
        scale[:, 0], start[:, 0] = divide(born.sum(), births.sum(), 1.0), born.sum() * SEX_SHARES
        return Totals(migration, deaths * scale, born, start - deaths * scale + migration)


Control = Rebased | Counted
