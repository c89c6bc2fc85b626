from dataclasses import replace

import numpy as np
import pytest

from omphale.demography.national import National
from tests import madeup


def test_the_open_quotient_is_weighted_by_who_reaches_each_age():
    trend = madeup.trend(np.full((2, 106), 100.0), last=2016)
    mortality, population = trend.mortality.copy(), trend.population.copy()
    mortality[..., 105], mortality[..., 106:] = 0.5, 1
    population[1, :, 104] = 450
    national = National.of("t", replace(trend, mortality=mortality, population=population))
    # In 2016, 450 reach 105 and the 50 left of the year before reach 106.
    assert national.mortality.at(2016)[0, 105] == pytest.approx((450 * 0.5 + 50) / 500)


def test_a_trend_is_constant_outside_its_years():
    trend = madeup.trend(np.full((2, 106), 100.0), last=2020, newcomers=np.arange(6)[:, None, None])
    migration = trend.migration.copy()
    migration[:2] = np.nan
    national = National.of("t", replace(trend, migration=migration))
    assert [national.migration.at(year)[0, 30] for year in (2000, 2016, 2018, 2099)] == [2, 2, 3, 5]
    np.testing.assert_array_equal(national.mortality.at(2099), national.mortality.at(2020))
