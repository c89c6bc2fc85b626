"""The nation's past as arrays, with the net migration that the annual step leaves unexplained."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.demography.conventions import FERTILE, OLDEST, SEXES, Array, close_ages, divide
from omphale.demography.step import advance, age_one_year, at_risk, residual_migration
from omphale.errors import InputError, listing

if TYPE_CHECKING:
    import pandas as pd

_FILES = {
    "population": "pyramids (donnees_pyramide_act.csv)",
    "mortality": "mortality quotients (fm_dod_quotients_mortalite.xlsx)",
    "fertility": "fertility rates (fm_dod_taux_fecondite.xlsx)",
}
_REMEDY = "Import Insee's file with `omphale import FILE`."
_LOWEST_END = 80  # a series that stops earlier says too little about old age
_ODDS_SLOPE = 0.08  # a year of age, as from 100 to 104 in the tables of Insee's 2021 projection


@dataclass(frozen=True)
class History:
    """Consecutive years from `first_year`. Ages end at the pyramids' open age, 99 for Insee's."""

    first_year: int
    population: Array  # (year + 1, sex, age)
    fertility: Array  # (year, age)
    mortality: Array  # (year, sex, age): the open age has the mean quotient of those in it
    life_table: Array  # (year, sex, 121): the quotients as published, then extrapolated
    migration: Array  # (year, sex, age): the residual, in persons, census adjustments included
    births: Array  # (year, age): by mother's age, as the rates imply them
    deaths: Array  # (year, sex, age), likewise
    exposed: Array  # (year, sex, age): the people to whom `mortality` applies

    @property
    def years(self) -> range:
        """The years with rates. The pyramids go one year further."""
        return range(self.first_year, self.first_year + len(self.fertility))


def national_history(table: pd.DataFrame | Mapping[str, Any]) -> History:
    """The `history` table, or its columns, as arrays, over the years that have every series."""
    columns = {name: np.asarray(table[name]) for name in ("series", "year", "sex", "age", "value")}
    years = _common_years(columns)
    pyramids = _series(columns, "population", range(years.start, years.stop + 1))
    population = _common_open_age(pyramids, years.start)
    life_table = np.stack(
        [
            _extend(published, year)
            for year, published in zip(years, _series(columns, "mortality", years), strict=True)
        ]
    )
    rates = _series(columns, "fertility", years)[:, 0]
    fertility = np.zeros((len(years), population.shape[-1]))
    fertility[:, FERTILE] = np.nan_to_num(rates[:, FERTILE])

    mortality = close_mortality(life_table, population[:-1])
    migration = unexplained_migration(population[:-1], population[1:], fertility, mortality)
    step = advance(population[:-1], fertility, mortality, migration)
    exposed = at_risk(step.start, migration)
    return History(
        years.start, population, fertility, mortality, life_table, migration,
        step.births, step.deaths, exposed,
    )  # fmt: skip


def unexplained_migration(
    population: Array, following: Array, fertility: Array, mortality: Array
) -> Array:
    """The net migration with which the annual step turns `population` into `following`."""
    # Births depend on the migration of women, so age 0 comes second.
    migration = residual_migration(age_one_year(population), following, mortality)
    start = advance(population, fertility, mortality, migration).start
    return residual_migration(start, following, mortality)


def close_mortality(life_table: Array, population: Array) -> Array:
    """Quotients `(..., 121)` cut at the pyramid's open age ω, which gets the mean of ω and over.

    Those aged ω - 1 meet q[ω]. Those already in the open age meet the higher quotients, and are
    taken to be spread over them like the survivors of the table.

    >>> close_mortality(np.array([0.0, 0.1, 0.2, 0.5, 1]), np.array([9.0, 10, 30]))
    array([0.  , 0.1 , 0.55])
    """
    omega = population.shape[-1] - 1
    survivors = np.cumprod(1 - life_table[..., omega + 1 :], axis=-1)
    dying = (1 - survivors[..., -1]) / (1 + survivors[..., :-1].sum(axis=-1))
    entering, within = population[..., omega - 1], population[..., omega]
    closed = life_table[..., : omega + 1].copy()
    deaths = entering * closed[..., omega] + within * dying
    closed[..., omega] = divide(deaths, entering + within, dying)
    return closed


def _common_years(columns: Mapping[str, Any]) -> range:
    """The latest unbroken stretch of years with both rates, and a pyramid at each end."""
    held = {name: set(columns["year"][columns["series"] == name].tolist()) for name in _FILES}
    if lacking := [_FILES[name] for name, years in held.items() if not years]:
        raise InputError(f"The national history lacks the {' and the '.join(lacking)}. {_REMEDY}")
    common = set.intersection(*held.values()) & {year - 1 for year in held["population"]}
    if not common:
        spans = ", ".join(f"{name} {min(years)}-{max(years)}" for name, years in held.items())
        raise InputError(f"The national history's series share no year: {spans}. {_REMEDY}")
    first = max(year for year in common if year - 1 not in common)
    return range(first, max(common) + 1)


def _series(columns: Mapping[str, Any], name: str, years: range) -> Array:
    """One series as `(year, sex, 121)`, with NaN where it has no row. Fertility is the women's."""
    year, age = columns["year"], columns["age"]
    rows = (columns["series"] == name) & (year >= years.start) & (year < years.stop)
    rows &= age <= OLDEST
    sex = (columns["sex"][rows] == SEXES[1]).astype(int)
    values = np.full((len(years), len(SEXES), OLDEST + 1), np.nan)
    values[year[rows] - years.start, sex, age[rows]] = columns["value"][rows]
    return values


def _last_age(values: Array, name: str, year: int) -> int:
    """The highest age of a year's `(sex, 121)` values, below which none may be missing."""
    last = int(np.nonzero(~np.isnan(values))[1].max(initial=0))
    if holes := [
        f"{SEXES[sex]} {age}" for sex, age in np.argwhere(np.isnan(values[:, : last + 1]))
    ]:
        raise InputError(
            f"The national {name} of {year} has no value at: {listing(holes)}. {_REMEDY}"
        )
    if last < _LOWEST_END:
        raise InputError(f"The national {name} of {year} stops at age {last}. {_REMEDY}")
    return last


def _common_open_age(pyramids: Array, first_year: int) -> Array:
    ends = [_last_age(one, "population", first_year + i) for i, one in enumerate(pyramids)]
    return close_ages(np.nan_to_num(pyramids), min(*ends, OLDEST - 1))


def _extend(published: Array, year: int) -> Array:
    """A year's quotients carried to age 120: their odds rise steadily from the last published."""
    last = _last_age(published, "mortality", year)
    rise = np.exp(_ODDS_SLOPE * (np.arange(OLDEST + 1) - last))
    top = published[:, last, None]
    return np.where(np.isnan(published), top * rise / (1 - top + top * rise), published)
