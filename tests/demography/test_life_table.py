"""Life expectancy and total fertility against the values in Insee's workbooks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.demography.life_table import life_expectancies, life_expectancy
from omphale.readers.insee.national import read_trend
from omphale.readers.workbook import Workbook


def published(book, sheet, label, years):
    rows = [row for row in book.rows(sheet) if str(row[0]).startswith(label)]
    return np.array([row[1 : years + 1] for row in rows], float).T


def expectancies(book, years):
    """(year, sex, at 0, 60 and 65)"""
    return np.stack([published(book, f"hyp_mortalite{s}", "Espérance", years) for s in "FH"], 1)


@pytest.mark.parametrize("name", ["00_central", "12_fec_basse", "13_ev_haute", "14_ev_basse"])
def test_the_2021_workbooks(data, name):
    book = Workbook(data / "insee" / f"{name}.xlsx")
    trend = read_trend(book)
    years, full = len(trend.fertility), 1990 - trend.first_year  # earlier tables stop at age 100
    expected = expectancies(book, years)
    for shares in (trend.before_birthday, None):
        gaps = np.abs(life_expectancies(trend.mortality, [0, 60, 65], shares) - expected)
        assert gaps[full:].max() < 0.02
        assert gaps[:full].max() < 0.04
    projected = life_expectancy(trend.mortality, 60, trend.before_birthday)[-100:]
    assert projected == pytest.approx(expected[-100:, :, 1], abs=1e-6)
    tfr = published(book, "hyp_fecondite", "Indice conj", years)[:, 0]
    assert trend.fertility.sum(axis=1) == pytest.approx(tfr, abs=0.02)


def test_the_2013_workbook_at_birth(data):
    book = Workbook(data / "other" / "irsocprojpop1370_FECcentESPcentMIGcent.xls")
    trend = read_trend(book)
    computed = life_expectancy(trend.mortality, 0, trend.before_birthday)
    assert computed == pytest.approx(expectancies(book, 58)[..., 0], abs=0.02)
    tfr = published(book, "Hyp_fecondite", "Indice conj", 58)[:, 0]
    assert trend.fertility.sum(axis=1) == pytest.approx(tfr, abs=0.02)


def test_everyone_dies_in_the_year_of_their_80th_birthday():
    mortality = np.where(np.arange(121) >= 80, 1.0, 0)
    computed = life_expectancies(mortality, [0, 60, 100], np.full(121, 0.5))
    assert computed.tolist() == [80, 20, 0.5]


@given(st.integers(0, 120), st.floats(0, 1), st.integers(0, 99))
def test_a_higher_risk_never_lengthens_life(age, risk, seed):
    mortality = np.random.default_rng(seed).uniform(0, 0.1, (3, 2, 121))
    worse = mortality.copy()
    worse[..., age] = np.maximum(worse[..., age], risk)
    assert life_expectancy(worse).shape == (3, 2)
    assert (life_expectancy(worse) <= life_expectancy(mortality) + 1e-12).all()
