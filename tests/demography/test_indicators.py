"""Indicators, on values worked by hand."""

import numpy as np
import pytest

from omphale.demography import indicators


def test_age_structure():
    pyramid = np.zeros((2, 106))
    pyramid[0, [19, 20, 65]], pyramid[1, [64, 75, 85]] = [20, 25, 15], [25, 10, 5]
    found = {name: float(value) for name, value in indicators.structure(pyramid).items()}
    assert found == pytest.approx(
        {
            "population": 100,
            "population_under_20": 20,
            "population_20_64": 50,
            "population_65_plus": 30,
            "population_75_plus": 15,
            "population_85_plus": 5,
            "share_under_20": 20,
            "share_65_plus": 30,
            "share_75_plus": 15,
            "old_age_ratio": 60,
            "sex_ratio": 100 * 40 / 60,
            "mean_age": (380 + 500 + 975 + 1600 + 750 + 425) / 100 + 0.5,
            "median_age": 64.2,  # 45 are under 64, and 5 of the 25 aged 64 make up the half
        }
    )


def test_fertility():
    rates = np.zeros(106)
    rates[[20, 35]] = 0.5, 1.0
    assert indicators.fertility(rates) == pytest.approx({"tfr": 1.5, "mean_age_childbearing": 30})


def test_completed_fertility_follows_a_cohort():
    rates = np.zeros((37, 106))
    rates[:, 15], rates[:, 50] = np.arange(37), 100 * np.arange(37)
    found = indicators.completed_fertility(rates)
    assert np.isnan(found[:35]).all()
    assert list(found[35:]) == [0 + 3500, 1 + 3600]


def test_crude_rates_are_on_the_mean_population():
    found = indicators.crude_rates(*map(np.array, (990.0, 20.0, 10.0, 8.0, 2.0)))
    assert found == pytest.approx({"birth_rate": 20, "death_rate": 10, "migration_rate": 8})


def test_growth_parts_of_a_steady_population():
    found = indicators.growth(np.array(1000.0), np.array(1000.0), np.array(-50.0), 10)
    assert found == pytest.approx({"growth": 0, "natural_growth": -0.5, "migratory_growth": 0.5})
