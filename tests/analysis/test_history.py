"""The national history as arrays: an invented past comes back, and bad tables are refused."""

import numpy as np
import pandas as pd
import pytest

from omphale.analysis.history import close_mortality, national_history
from omphale.demography.conventions import SEXES, close_ages
from omphale.demography.step import advance
from omphale.errors import InputError

AGES = np.arange(121)
MORTALITY = np.tile(1 / (1 + np.exp(-0.08 * (AGES - 108))), (2, 1))
FERTILITY = np.where((AGES >= 20) & (AGES < 40), 0.1, 0.0)
MIGRATION = np.tile(np.where(AGES < 60, 30.0 - AGES, 0), (2, 1))


def rows(series, year, values, first_age=0):
    return [
        (series, year, SEXES[sex], first_age + age, value)
        for (sex, age), value in np.ndenumerate(values)
    ]


@pytest.fixture
def table():
    """Three years made by the step at ages to 120, and published as Insee does: cut at 99."""
    population = 1e5 * np.cumprod(1 - MORTALITY, axis=-1)
    found = rows("population", 2000, close_ages(population, 99))
    for year in (2000, 2001, 2002):
        population = advance(population, FERTILITY, MORTALITY, MIGRATION).population
        found += rows("population", year + 1, close_ages(population, 99))
        found += rows("mortality", year, MORTALITY[:, :101])
        found += rows("fertility", year, FERTILITY[None, 15:51], 15)
    return pd.DataFrame(found, columns=["series", "year", "sex", "age", "value"])


def test_the_residual_is_the_migration_that_was_put_in(table):
    history = national_history(table)
    assert history.years == range(2000, 2003)
    np.testing.assert_allclose(history.migration[:, :, :99] - MIGRATION[:, :99], 0, atol=1e-7)
    np.testing.assert_allclose(history.life_table[0], MORTALITY)


def test_the_open_age_dies_at_the_rate_of_all_its_ages(table):
    history = national_history(table)
    assert np.abs(history.migration[..., 99]).max() < 1e-4 * history.population[..., 99].min()


def test_the_accounts_close(table):
    history = national_history(table)
    growth = np.diff(history.population.sum(axis=(1, 2)))
    balance = history.births.sum(axis=1) + (history.migration - history.deaths).sum(axis=(1, 2))
    np.testing.assert_allclose(balance, growth)
    np.testing.assert_allclose(history.deaths, history.exposed * history.mortality)


def test_an_empty_open_age_has_a_quotient():
    assert close_mortality(MORTALITY, np.zeros((2, 100)))[0, 99] > MORTALITY[0, 100]


def test_the_years_after_a_gap_are_kept(table):
    history = national_history(table.query("series != 'mortality' or year != 2001"))
    assert history.years == range(2002, 2003)


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        ("series != 'fertility'", "lacks the fertility rates"),
        ("series != 'population' or year == 2000", "share no year: population 2000-2000"),
        ("series != 'mortality' or age != 40 or sex != 'M'", "mortality of 2000 .* at: M 40"),
        ("series != 'mortality' or age < 60", "stops at age 59"),
    ],
)
def test_an_incomplete_history_is_refused(table, kept, message):
    with pytest.raises(InputError, match=message):
        national_history(table.query(kept))
