import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.demography.step import advance, residual_migration
from tests.madeup import FERTILITY, MORTALITY, plain_step


def test_a_year_worked_by_hand():
    population, fertility = np.zeros((2, 106)), np.zeros(106)
    mortality, migration = np.zeros((2, 2, 106))
    population[0, 29], fertility[30], migration[0, 30], mortality[0, 30] = 1000, 0.2, 100, 0.01
    mortality[:, 0] = 0.1
    year = advance(population, fertility, mortality, migration)
    assert year.deaths[0, 30] == pytest.approx(10.5)  # (1000 + 100 / 2) × 0.01
    assert year.population[0, 30] == pytest.approx(1089.5)
    assert year.births.sum() == pytest.approx(208.95)  # 0.2 × (1000 + (100 - 10.5) / 2)
    assert year.population[:, 0] == pytest.approx(
        [208.95 * 0.9 * 100 / 205, 208.95 * 0.9 * 105 / 205]
    )


def test_the_open_age_loses_nobody_but_the_dead():
    population = np.zeros((2, 106))
    population[0, 104:] = 80, 40
    assert advance(population, np.zeros(106), np.full((2, 106), 0.5)).population[0, 105] == 60


@given(seed=st.integers(0, 10**6))
def test_the_step_is_the_notes_and_the_residual_its_inverse(seed):
    rng = np.random.default_rng(seed)
    population, quotients = rng.uniform(0, 1000, (2, 106)), rng.normal(0, 0.05, (2, 106))
    year = advance(population, FERTILITY, MORTALITY, quotients=quotients)
    found = (year.population, year.births, year.deaths, year.migration)
    for ours, plain in zip(
        found, plain_step(population, FERTILITY, MORTALITY, quotients), strict=True
    ):
        np.testing.assert_allclose(ours, plain, atol=1e-10)
    residual = residual_migration(year.start, year.population, MORTALITY)
    np.testing.assert_allclose(residual, year.migration, atol=1e-10)


@given(seed=st.integers(0, 10**6))
def test_nothing_goes_negative_and_every_cell_closes(seed):
    rng = np.random.default_rng(seed)
    population = rng.uniform(0, 10, (3, 2, 106)) * (rng.random((3, 2, 106)) > 0.3)
    year = advance(population, FERTILITY, rng.random((3, 2, 106)), rng.normal(0, 8, (3, 2, 106)))
    assert min(year.population.min(), year.deaths.min(), year.births.min()) >= 0
    np.testing.assert_allclose(
        year.start - year.deaths + year.migration, year.population, atol=1e-12
    )
