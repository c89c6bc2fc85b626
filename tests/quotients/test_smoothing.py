import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.quotients.smoothing import composite, median_mean, smooth

AGE = np.arange(106)


def test_median_then_mean_by_hand():
    raw = np.zeros(106)
    raw[40:45] = [0, 9, 0, 4, 4]  # medians 0 0 4 4 4, then 1-2-1
    np.testing.assert_allclose(median_mean(raw)[39:47], [0, 0, 1, 3, 4, 3, 1, 0])


def test_the_composite_solves_its_normal_equations():
    rng = np.random.default_rng(0)
    raw, people = rng.normal(0, 0.01, 106), rng.uniform(500, 1500, 106)
    second = np.diff(np.eye(106), 2, axis=0)
    penalty = np.where((AGE[1:-1] >= 17) & (AGE[1:-1] <= 30), 0.02, 30)
    weights = people / people.mean()
    expected = np.linalg.solve(np.diag(weights) + second.T * penalty @ second, weights * raw)
    np.testing.assert_allclose(composite(raw, people), expected, atol=1e-12)


@pytest.mark.parametrize("method", ["median-mean", "composite"])
@given(seed=st.integers(0, 10**6))
def test_totals_are_kept_and_so_is_the_peak(method, seed):
    rng = np.random.default_rng(seed)
    raw = 0.1 * np.exp(-(((AGE - 19) / 2) ** 2)) + rng.normal(0, 0.002, (3, 2, 106))
    people = rng.uniform(800, 1200, raw.shape) * (rng.random(raw.shape) > 0.02 * (AGE > 30))
    smoothed = smooth(raw, people, method)
    np.testing.assert_allclose((smoothed * people).sum(-1), (raw * people).sum(-1), atol=1e-9)
    assert (smoothed[..., 19] > 0.93 * raw[..., 19]).all()
    assert np.diff(smoothed[..., 35:85]).std() < 0.5 * np.diff(raw[..., 35:85]).std()
    assert (smoothed[..., 100:] == 0).all()
    if method == "median-mean":
        np.testing.assert_array_equal(smoothed[..., 17:26], raw[..., 17:26])


def test_a_cell_with_almost_nobody_takes_its_neighbours_quotient():
    raw, people = np.zeros(106), np.full(106, 1000.0)
    raw[10:30], raw[20], people[20] = 0.01, 2.0, 0.5
    assert smooth(raw, people, "median-mean")[20] == pytest.approx(0.01, abs=0.0005)
    assert smooth(raw, people, "none")[20] == 2
