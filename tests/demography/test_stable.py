"""Stable populations, against long projections by the annual step and against hand results."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.demography.stable import lotka_rate, net_maternity, stable_population
from omphale.demography.step import advance

AGES = np.arange(106)
MORTALITY = np.minimum(0.0005 + np.array([[1.0], [1.8]]) * 1e-5 * np.exp(0.1 * AGES), 0.6)
MORTALITY[:, 0] = 0.02
BELL = np.where((AGES >= 15) & (AGES <= 50), np.exp(-(((AGES - 29) / 8) ** 2)), 0)
BELL /= BELL.sum()
YOUNG = np.tile(1000 * np.exp(-0.04 * AGES) * (1 + 0.5 * np.sin(AGES)), (2, 1))


def project(population, fertility, mortality, years=1000):
    for _ in range(years):
        before, year = population, advance(population, fertility, mortality)
        population = year.population
    return before, year


def test_a_thousand_years_reach_lotkas_rate_and_the_stable_pyramid():
    fertility = np.array([0.8, 1.6, 2.1, 3, 7])[:, None] * BELL
    stable = stable_population(fertility, MORTALITY, YOUNG)
    before, year = project(np.tile(YOUNG, (5, 1, 1)), fertility, MORTALITY)
    first, last = before.sum(axis=(1, 2)), year.population.sum(axis=(1, 2))
    np.testing.assert_allclose(np.log(last / first), stable.intrinsic_rate, rtol=1e-6)
    np.testing.assert_allclose(year.population / last[:, None, None], stable.pyramid, rtol=1e-6)
    mean = (first + last) / 2
    np.testing.assert_allclose(year.births.sum(axis=1) / mean, stable.birth_rate, rtol=1e-6)
    np.testing.assert_allclose(year.deaths.sum(axis=(1, 2)) / mean, stable.death_rate, rtol=1e-6)


def test_momentum_is_where_a_projection_at_replacement_ends():
    stable = stable_population(5 * BELL, MORTALITY, YOUNG)
    _, year = project(YOUNG, stable.replacement_fertility * BELL, MORTALITY)
    assert stable.momentum == pytest.approx(year.population.sum() / YOUNG.sum(), rel=1e-6)
    assert stable.momentum > 1.3


def test_a_stationary_population_has_no_momentum():
    fertility = BELL / net_maternity(BELL, MORTALITY).sum()
    pyramid = stable_population(fertility, MORTALITY, YOUNG).pyramid
    stable = stable_population(fertility, MORTALITY, pyramid)
    assert stable.intrinsic_rate == pytest.approx(0, abs=1e-12)
    assert stable.momentum == pytest.approx(1)
    assert stable.birth_rate == pytest.approx(stable.death_rate)
    nearby = stable_population(fertility * 1.0001, MORTALITY, pyramid)
    assert stable.generation_length == pytest.approx(nearby.generation_length, abs=1e-3)


def test_two_ages_of_childbearing_give_the_golden_ratio():
    # One daughter at 20 and one at 40: x² = x + 1, where x is the growth in 20 years.
    maternity = np.isin(AGES, [20, 40]).astype(float)
    assert np.exp(20 * lotka_rate(maternity)) == pytest.approx((1 + 5**0.5) / 2, rel=1e-12)


def test_without_early_deaths_replacement_is_205_children_for_100_women():
    stable = stable_population(BELL, np.where(AGES > 60, MORTALITY, 0), YOUNG)
    assert stable.replacement_fertility == pytest.approx(2.05)
    assert stable.net_reproduction_rate == pytest.approx(stable.gross_reproduction_rate)


@pytest.mark.filterwarnings("error")
def test_no_births_and_no_people_give_nan_where_nothing_can_be_said():
    barren = stable_population(0 * BELL, MORTALITY, YOUNG)
    assert barren.net_reproduction_rate == 0
    assert np.isnan([barren.intrinsic_rate, barren.generation_length, barren.momentum]).all()
    assert np.isnan(barren.pyramid).all()
    empty = stable_population(2 * BELL, MORTALITY, 0 * YOUNG)
    assert np.isnan(empty.momentum)
    assert np.isfinite(empty.intrinsic_rate)


@given(st.floats(0.05, 12), st.floats(16, 49), st.floats(0.5, 15), st.floats(0.2, 1.6))
def test_the_stable_pyramid_keeps_its_shape(total, peak, spread, severity):
    curve = np.exp(-(((AGES - peak) / spread) ** 2)) * (BELL > 0)
    fertility, mortality = total * curve / curve.sum(), severity * MORTALITY
    mortality[:, -1] = 0.5
    stable = stable_population(fertility, mortality, YOUNG)
    following = advance(stable.pyramid, fertility, mortality).population
    np.testing.assert_allclose(following, stable.pyramid * np.exp(stable.intrinsic_rate), rtol=1e-9)
    assert 15 <= stable.generation_length <= 50
