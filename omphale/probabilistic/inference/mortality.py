"""Mortality: a local linear trend and a sex effect at each age, integrated out by a Kalman filter.

    log q(a, n, s) = level(a, n) + men(a) [s is M] + shared(n) + cell_noise(a, n, s)
    level(a, n)    = level(a, n-1) + drift(a) + slope(a, n) + level_noise(a, n)
    slope(a, n)    = damping slope(a, n-1) + slope_noise(a, n)
    shared(n)      = a random walk of steps shared_noise(n), + year_noise(n)

The first level is free at each age, so that it holds the paper's constant and its age effect.
The paper has no damping, no shared effect and one slope noise for all ages. Fitted so, the slope
noise of young adults is handed to the old, and neighbouring ages drift apart without bound.
"""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions

from omphale.demography.conventions import MEN, WOMEN, Array
from omphale.probabilistic.counts import Counts
from omphale.probabilistic.diagnostics import Diagnostic
from omphale.probabilistic.inference.sampling import Traced, one_thread, sample
from omphale.probabilistic.models import Mortality

# The medians of log-normal priors, each with 95 % of its mass within a factor of 7.
NOISES = {"cell_noise": 0.03, "level_noise": 0.01, "shared_noise": 0.01, "year_noise": 0.01}
SLOPE_NOISE = 0.005
KNOTS = 5  # evenly spaced ages, between which the log of the slope noise is a straight line
# The priors of the first year's states, all far wider than the data.
FIRST_LEVEL, FIRST_LEVEL_SD, DRIFT_SD, MEN_SD = -5.0, 10.0, 0.1, 2.0


@one_thread()
def fit_mortality(
    deaths: Counts, samples: int, rng: np.random.Generator
) -> tuple[Mortality, tuple[Diagnostic, ...]]:
    """Fit deaths `(year, sex, age)`. The states of each age follow exactly from what is sampled."""
    observed, variance = deaths.log_rates()
    years, _, ages = observed.shape
    knots = np.linspace(0, ages - 1, KNOTS)
    between = np.array([np.interp(np.arange(ages), knots, row) for row in np.eye(KNOTS)])

    def filtered(values: dict[str, Traced]) -> tuple[Traced, Traced, Traced]:
        shared = jnp.cumsum(jnp.concatenate([jnp.zeros(1), values["shared_change"]]))
        return kalman_filter(
            observed - (shared - shared[-1])[:, None, None],
            variance + values["cell_noise"] ** 2,
            values["level_noise"],
            jnp.exp(jnp.log(values["slope_noise"]) @ between),
            values["damping"],
        )

    def model() -> None:
        priors = {name: distributions.LogNormal(np.log(NOISES[name])) for name in NOISES}
        priors["slope_noise"] = distributions.LogNormal(np.log(SLOPE_NOISE)).expand([KNOTS])
        priors["damping"] = distributions.Beta(2, 2)
        values = {name: numpyro.sample(name, prior) for name, prior in priors.items()}
        changes = distributions.MultivariateNormal(0, _change_covariance(years - 1, values))
        values["shared_change"] = numpyro.sample("shared_change", changes)
        numpyro.factor("deaths", filtered(values)[0])

    changes = np.diff(np.median(observed - observed.mean(axis=0), axis=(1, 2)))
    guess: dict[str, Array | float] = {**NOISES, "damping": 0.8}
    guess["slope_noise"] = np.full(KNOTS, SLOPE_NOISE)
    guess["shared_change"] = changes - changes.mean()
    chains = sample("mortality", model, guess, samples, rng)
    values = chains.values

    _, mean, covariance = (np.asarray(part) for part in jax.lax.map(filtered, values))
    states = mean + (np.linalg.cholesky(covariance) @ rng.normal(size=(*mean.shape, 1)))[..., 0]
    level, slope, drift, men = np.moveaxis(states, -1, 0)
    fitted = Mortality(
        level=level - _last_year_noise(values, rng)[:, None],
        slope=slope,
        drift=drift,
        men=men,
        slope_noise=np.exp(np.log(values["slope_noise"]) @ between),
        **{name: values[name] for name in (*NOISES, "damping")},
    )
    return fitted, chains.diagnostics


def _change_covariance(count: int, values: dict[str, Traced]) -> Traced:
    """That of the shared effect's yearly changes: a passing year is undone by the next."""
    passing = 2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1)
    return values["shared_noise"] ** 2 * np.eye(count) + values["year_noise"] ** 2 * passing


def _last_year_noise(values: dict[str, Array], rng: np.random.Generator) -> Array:
    """Draw how much of the last shared effect is a passing year, such as one of flu."""
    changes, variance = values["shared_change"], values["year_noise"] ** 2
    count = changes.shape[1]
    noises = zip(values["shared_noise"], values["year_noise"], strict=True)
    covariances = (
        _change_covariance(count, {"shared_noise": s, "year_noise": y}) for s, y in noises
    )
    gain = variance[:, None] * [np.linalg.solve(each, np.eye(count)[-1]) for each in covariances]
    return rng.normal((gain * changes).sum(axis=1), np.sqrt(variance * (1 - gain[:, -1])))


def kalman_filter(
    observed: Traced, errors: Traced, level_noise: Traced, slope_noise: Traced, damping: Traced
) -> tuple[Traced, Traced, Traced]:
    """The log likelihood, and the mean and covariance of each age's (level, slope, drift, men).

    `observed` is `(year, sex, age)`, with the variances `errors`. The sexes are turned into their
    gap and their weighted mean, whose errors are independent. The gaps speak of the sex effect
    alone, and are taken all at once; the means are filtered, up to the last year.
    """
    gap, gap_error = observed[:, MEN] - observed[:, WOMEN], errors.sum(axis=1)
    weight = errors[:, WOMEN] / gap_error  # that of men, in the mean
    men_variance = 1 / (MEN_SD**-2 + (1 / gap_error).sum(axis=0))
    men = men_variance * (gap / gap_error).sum(axis=0)
    misfit = (
        (jnp.log(2 * np.pi * gap_error) + (gap - men) ** 2 / gap_error).sum(axis=0)
        + (men / MEN_SD) ** 2
        + jnp.log(MEN_SD**2 / men_variance)
    )

    move = jnp.array([[1, damping, 1, 0], [0, damping, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    move_pairs = jnp.kron(move, move)  # on flattened covariances: one product serves all ages
    on_level, on_slope = np.array([1, 0, 0, 0]), np.array([1, 1, 0, 0])
    shocks = np.kron(on_level, on_level)[:, None] * level_noise**2
    shocks += np.kron(on_slope, on_slope)[:, None] * slope_noise**2

    def year(state: Traced, seen: Traced) -> Traced:
        value, share, error = seen
        mean, covariance = move @ state[0], (move_pairs @ state[1] + shocks).reshape(4, 4, -1)
        link = covariance[0] + share * covariance[3]
        spread = link[0] + share * link[3] + error
        surprise = value - mean[0] - share * mean[3]
        gain = link / spread
        covariance -= gain[:, None] * link
        return (mean + gain * surprise, covariance.reshape(16, -1)), (surprise, spread)

    one = jnp.ones_like(men)
    mean = jnp.stack([FIRST_LEVEL * one, 0 * one, 0 * one, men])
    stationary = slope_noise**2 / (1 - damping**2)
    spreads = [FIRST_LEVEL_SD**2 * one, stationary * one, DRIFT_SD**2 * one, men_variance]
    (mean, covariance), (surprise, spread) = jax.lax.scan(
        year,
        (mean, (np.eye(4)[..., None] * jnp.stack(spreads)).reshape(16, -1)),
        (observed[:, WOMEN] + weight * gap, weight, weight * errors[:, MEN]),
    )
    misfit += (jnp.log(2 * np.pi * spread) + surprise**2 / spread).sum(axis=0)
    return -misfit.sum() / 2, mean.T, covariance.T.reshape(-1, 4, 4)
