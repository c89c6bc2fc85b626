"""Each formula of chapter 4 of the Omphale manual, on values worked by hand."""

import numpy as np
import pytest

from omphale.demography.national import Series
from omphale.hypotheses import fertility, mortality
from omphale.hypotheses.migration import Affine, Moves, Shift, borrow, fade

ALL = slice(None)
YEARS = range(2020, 2036)
# Total fertility of 2 in 2020, 1.9 in 2021 ... and 1.5 from 2025, over two ages
TREND = Series(2020, np.outer([2, 1.9, 1.8, 1.7, 1.6, 1.5], [0.5, 0.5]))
ZONE = np.array([[0.6, 1.8]])  # 2.4 children: 1.2 times the trend


def test_parallel_fertility():  # 4.2.2: QF × ICF(trend, a) / ICF(trend, R2)
    path = fertility.follow(ZONE, TREND, YEARS, None)
    np.testing.assert_allclose(path.at(2022), [[0.54, 1.62]])
    np.testing.assert_allclose(path.at(2035), [[0.45, 1.35]])


def test_convergent_fertility():  # 4.2.3: 1.8 × (2 + 8 × 1.2) / 10 = 2.088
    path = fertility.follow(ZONE, TREND, YEARS, 2030)
    np.testing.assert_allclose(path.at(2020), ZONE)
    np.testing.assert_allclose(path.at(2022), [[0.522, 1.566]])
    for year in (2030, 2033):
        np.testing.assert_allclose(path.at(year), [[0.375, 1.125]])


def test_own_fertility_trend():  # 4.2.1: straight lines from the reference year, then constant
    own = fertility.own_trend({2030: 1.9, 2024: 1.4}, TREND, YEARS, 1.6)
    totals = [own.at(year).sum() for year in (2020, 2021, 2024, 2027, 2030, 2035)]
    np.testing.assert_allclose(totals, [1.6, 1.55, 1.4, 1.65, 1.9, 1.9])


DEATHS = Series(2020, np.array([[[0.010, 0.5]], [[0.009, 0.6]], [[0.008, 0.7]]]))
DYING = np.array([[[0.015, 0.8]]])


def test_parallel_mortality():  # 4.3.1: 0.008 × 1.5, and 0.7 × 1.6 capped at 1
    np.testing.assert_allclose(
        mortality.follow(DYING, DEATHS, YEARS, None).at(2022), [[[0.012, 1]]]
    )


def test_convergent_mortality():  # 4.3.2: 0.009 × (1 + 3 × 1.5) / 4
    path = mortality.follow(DYING, DEATHS, YEARS, 2024)
    np.testing.assert_allclose(path.at(2021), [[[0.012375, 0.87]]])
    np.testing.assert_allclose(path.at(2030), [[[0.008, 0.7]]])


def by_age():
    """Two zones; the quotient is the age in thousandths."""
    return Moves(np.tile(np.arange(106) / 1000, (2, 2, 1)))


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (1, 0, [0.060, 0.074]),
        (0, 0, [0, 0]),
        (1, 0.001, [0.061, 0.075]),
        (1.2, 0.001, [0.073, 0.0898]),
    ],
    ids=["kept", "zero", "translated", "affine"],
)
def test_affine_transforms(a, b, expected):  # 4.4.2
    transform = Affine(np.array([1]), ALL, (60, 74), (2025, 2034), a, b)
    for year in (2024, 2025, 2034, 2035):
        moves = by_age()
        transform.apply(moves, year)
        inside = expected if 2025 <= year <= 2034 else [0.060, 0.074]
        np.testing.assert_allclose(moves.rate[1, 0, [59, 60, 74, 75]], [0.059, *inside, 0.075])
        np.testing.assert_array_equal(moves.rate[0], by_age().rate[0])


@pytest.mark.parametrize(("by", "expected"), [(2, [17, 20, 32, 31]), (-5, [17, 13, 25, 31])])
def test_age_shifts(by, expected):  # 4.4.3: QM(i) = QM(i + k)
    moves = by_age()
    Shift(np.array([0]), slice(0, 1), (18, 30), by, None).apply(
        by_age(), moves, np.ones((2, 2, 106)), 2030
    )
    np.testing.assert_allclose(moves.rate[0, 0, [17, 18, 30, 31]], np.array(expected) / 1000)
    np.testing.assert_array_equal(moves.rate[:, 1], by_age().rate[:, 1])


def test_a_shift_is_reached_in_whole_steps():
    shift = Shift(ALL, ALL, (0, 105), -3, (2025, 2030))
    assert [shift.k(year) for year in range(2024, 2032)] == [0, 0, -1, -1, -2, -2, -3, -3]


def test_a_shift_moves_the_quotients_of_arrivals_too():
    start = np.array([[[100.0, 200, 400]]])
    source = Moves(np.full(start.shape, -0.01), np.array([[[1.0, 6, 20]]]))
    moves = source.copy()
    Shift(ALL, ALL, (0, 2), 1, None).apply(source, moves, start, 2030)
    np.testing.assert_allclose(moves.quotients(start), [[[0.02, 0.04, 0.04]]])


def test_borrowing_takes_the_measured_quotients():  # 4.4.1
    np.testing.assert_array_equal(borrow(np.array([1.0, 2, 3]), {0: 1, 1: 0}), [2, 1, 3])


def test_fading_narrows_the_gap_to_the_nation():
    start = np.array([100.0, 300]).reshape(2, 1, 1)  # together: (5 - 3) / 400 = 0.005
    faded = fade(Moves(np.array([0.05, -0.01]).reshape(2, 1, 1)), start, 0.5)
    np.testing.assert_allclose(faded.rate.ravel(), [0.0275, -0.0025])
