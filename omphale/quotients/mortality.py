"""Reference mortality: the national table times a ratio, by sex and age where data allow."""

from collections.abc import Sequence

import numpy as np

from omphale.demography.conventions import Array, divide
from omphale.demography.indicators import life_expectancies_closed
from omphale.demography.national import Series
from omphale.quotients.observations import Observations, Rows
from omphale.quotients.ratios import BY_AGE, INDEX, NONE, TOTALS, Evidence, Ratios

SOURCES = {BY_AGE: "deaths by age", INDEX: "life expectancy", TOTALS: "deaths", NONE: "national"}
BORROWED = "departement"


def evidence(
    observations: Observations, years: Sequence[int], table: Series, before_birthday: Array | None
) -> Evidence:
    index = {}
    expectancy = Rows.joined([observations.life_expectancy, observations.borrowed_expectancy])
    for year in years:
        rows = expectancy.of_year(year)
        target = np.full((len(observations.zones), 2), np.nan)
        target[rows.zone, rows.sex] = rows.value
        index[year] = ratio_for(target, table.at(year), before_birthday) if len(rows) else target
    events = {year: observations.deaths.of_year(year) for year in years}
    return Evidence(years, table.at, events, index, (BY_AGE, INDEX, TOTALS), 5.0)


def ratio_for(life_expectancy: Array, table: Array, before_birthday: Array | None) -> Array:
    """The factor on a table that gives each `(zone, sex)` its life expectancy at birth."""
    logs = np.linspace(5, -3, 401)
    tables = np.minimum(1, np.exp(logs)[:, None, None] * table)
    reached = life_expectancies_closed(tables, (0,), before_birthday)[..., 0]
    by_sex = [np.interp(life_expectancy[:, sex], reached[:, sex], logs) for sex in range(2)]
    return np.exp(np.stack(by_sex, axis=1))


def to_observed_nation(ratios: Ratios, expected: Array) -> Array:
    """Ratios to the zones together, in as much detail as the sources have."""
    axes: tuple[int, ...] = (0, 1, 2)
    if (ratios.source == BY_AGE).any():
        axes = (0,)
    elif (ratios.source == INDEX).any():
        axes = (0, 2)
    deaths = (ratios.ratio * expected).sum(axis=axes, keepdims=True)
    nation = divide(deaths, expected.sum(axis=axes, keepdims=True), 1.0)
    return divide(ratios.ratio, nation, 1.0)
