"""The replay against the results in Insee's workbooks."""

from dataclasses import replace

import numpy as np
import pytest

from omphale.projection.replay import replay, spread_open_age
from omphale.readers.insee.national import read_trend
from omphale.readers.workbook import Workbook

TOTALS_2070 = {
    "insee/00_central.xlsx": 68_103_696,
    "insee/11_fec_haute.xlsx": 72_230_883,
    "insee/12_fec_basse.xlsx": 64_119_540,
    "insee/13_ev_haute.xlsx": 70_544_568,
    "insee/14_ev_basse.xlsx": 65_724_082,
    "insee/15_smi_haut.xlsx": 72_252_349,
    "insee/16_smi_bas.xlsx": 64_089_776,
    "other/irsocprojpop1370_FECcentESPcentMIGcent.xls": 76_448_495,
}


@pytest.mark.parametrize("name", TOTALS_2070)
def test_every_cell_below_the_open_age_is_exact(data, name):
    trend = read_trend(Workbook(data / name))
    result, base = replay(trend), trend.base_year - trend.first_year
    years = 101 if trend.base_year == 2021 else 58
    published = trend.population[base : base + years]
    assert np.array_equal(result.population[:years, :, :105], published[..., :105])
    assert np.array_equal(result.deaths[..., :105], trend.deaths[base:, :, :105])
    assert np.array_equal(result.births, trend.births[base:])
    assert result.population[2070 - trend.base_year].sum() == TOTALS_2070[name]
    assert np.abs((result.population[:years] - published).sum(axis=(1, 2))).max() < 10


def test_only_the_base_and_the_hypotheses_count(data):
    trend = read_trend(Workbook(data / "insee/00_central.xlsx"))
    base = trend.base_year - trend.first_year
    population = np.full_like(trend.population, np.nan)
    population[base] = trend.population[base]
    blind = replace(
        trend,
        population=population,
        deaths=trend.deaths * np.nan,
        births=trend.births * np.nan,
        net_migration=trend.net_migration * np.nan,
    )
    expected = replay(trend).population
    assert np.array_equal(replay(blind).population, expected)
    for hypothesis in ("fertility", "mortality", "migration", "adjustment"):
        altered = replace(trend, **{hypothesis: getattr(trend, hypothesis) * 1.1})
        assert replay(altered).population[-1].sum() != expected[-1].sum()


def test_the_open_age_is_spread_like_a_cohort_s_survivors():
    pyramid = np.zeros((2, 119))
    pyramid[:, 118] = 70, 0.4
    spread = spread_open_age(pyramid, np.full((2, 121), 0.5))
    assert spread[0, 118:].tolist() == [40, 20, 10]
    assert spread[1].sum() == 0.4
    assert (spread >= 0).all()
