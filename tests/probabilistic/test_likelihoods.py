"""The integrated likelihoods against plain dense normal laws, and the Poisson law itself."""

import numpy as np
import pytest
from scipy import stats

pytest.importorskip("numpyro")

import jax

from omphale.probabilistic.counts import Counts
from omphale.probabilistic.inference import fertility, mortality


@pytest.mark.parametrize("events", [3, 40, 5000])
def test_log_rates_have_the_moments_of_the_poisson_likelihood(events):
    logs = np.linspace(-16, -1, 300_001)
    weights = stats.poisson.pmf(events, 1e5 * np.exp(logs))
    mean = np.average(logs, weights=weights)
    variance = np.average((logs - mean) ** 2, weights=weights)
    found = Counts(np.array([events]), np.array([1e5])).log_rates()
    assert np.ravel(found) == pytest.approx([mean, variance], rel=1e-4)


def test_a_rate_rounded_to_zero_is_a_small_and_vague_one():
    mean, variance = Counts(np.array([0.0, 40]), np.full(2, 400_000.0), 1e-4).log_rates()
    assert 0 < np.exp(mean[0]) < 0.5e-4
    assert variance[0] > 1 > variance[1] > 1 / 12


def test_the_kalman_filter_equals_the_joint_normal_law():
    rng = np.random.default_rng(0)
    years, level_noise, slope_noise, damping = 7, 0.02, 0.03, 0.7
    observed, errors = rng.normal(-4, 0.3, (years, 2, 1)), rng.uniform(0.001, 0.05, (years, 2, 1))

    # Every quantity as a combination of independent standard normal shocks.
    shocks = iter(np.eye(4 + 2 * years))
    level, slope, drift, men = (
        sd * next(shocks)
        for sd in (
            mortality.FIRST_LEVEL_SD,
            slope_noise / np.sqrt(1 - damping**2),
            mortality.DRIFT_SD,
            mortality.MEN_SD,
        )
    )
    seen = []
    for _ in range(years):
        slope = damping * slope + slope_noise * next(shocks)
        level = level + drift + slope + level_noise * next(shocks)
        seen += [level, level + men]
    seen, states = np.array(seen), np.array([level, slope, drift, men])
    covariance = seen @ seen.T + np.diag(errors.ravel())
    surprise = observed.ravel() - mortality.FIRST_LEVEL
    gain = states @ seen.T @ np.linalg.inv(covariance)

    likelihood, mean, spread = jax.jit(mortality.kalman_filter)(
        observed, errors, level_noise, np.array([slope_noise]), damping
    )
    assert likelihood == pytest.approx(stats.multivariate_normal.logpdf(surprise, cov=covariance))
    np.testing.assert_allclose(mean[0] - np.eye(4)[0] * -5, gain @ surprise, atol=1e-8)
    np.testing.assert_allclose(spread[0], states @ states.T - gain @ seen @ states.T, atol=1e-8)


def test_the_fertility_integral_equals_the_joint_normal_law():
    rng = np.random.default_rng(1)
    years, ages = 5, 4
    observed, variance = rng.normal(0, 0.3, (years, ages)), rng.uniform(0.01, 0.05, (years, ages))

    def dense(response, values):
        shocks = iter(np.eye(2 * years + 2 * ages - 1))
        effects = {}
        for name, count in (("period", years), ("cohort", years + ages - 1)):
            drift = fertility.DRIFT_SD * next(shocks)
            effects[name] = path = [0 * drift]
            for _ in range(count - 1):
                noise = values[f"{name}_noise"] * next(shocks)
                path.append(drift + values[f"{name}_persistence"] * path[-1] + noise)
        age = [300 * shock for shock in shocks]  # all but flat
        cells = np.array(
            [
                age[a] + response[a] * effects["period"][n] + effects["cohort"][n - a + ages - 1]
                for n, a in np.ndindex(years, ages)
            ]
        )
        covariance = cells @ cells.T + np.diag(variance.ravel() + values["cell_noise"] ** 2)
        return stats.multivariate_normal.logpdf(observed.ravel(), cov=covariance)

    @jax.jit
    @jax.value_and_grad
    def integrated(response, values):
        precision, shift, constant = fertility.linear_states(observed, variance, response, values)
        return constant + fertility.log_integral(precision, shift)

    names = [*fertility.NOISES, "period_persistence", "cohort_persistence"]
    one, other = (
        (rng.normal(size=ages), dict(zip(names, rng.uniform(0.1, 0.9, 5), strict=True)))
        for _ in range(2)
    )
    value, slope = integrated(*one)
    assert value - integrated(*other)[0] == pytest.approx(dense(*one) - dense(*other), abs=1e-4)
    nudge = 1e-3 * np.eye(ages)[1]
    rise = dense(one[0] + nudge, one[1]) - dense(one[0] - nudge, one[1])
    assert slope[1] == pytest.approx(rise / 2e-3, abs=1e-3)
