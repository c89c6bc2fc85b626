"""The age curve of fertility: Lee-Carter with a cohort effect.

log f(a, n) = age(a) + response(a) period(n) + cohort(n - a) + cell_noise(a, n)

The period and cohort effects are autoregressions with a drift, and start from zero. Given the
responses and five scalars, all the rest is linear and normal, and is integrated out. That removes
the ridges between age, period and cohort on which a sampler of the whole model stalls.
"""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from jax.scipy.linalg import cho_solve, solve_triangular
from numpyro import distributions
from scipy.linalg import null_space

from omphale.demography.conventions import Array, Integers
from omphale.probabilistic.counts import Counts
from omphale.probabilistic.diagnostics import CHAINS, Diagnostic
from omphale.probabilistic.inference.sampling import Traced, one_thread, sample
from omphale.probabilistic.models import Autoregression, FertilityCurve

NOISES = {"cell_noise": 0.5, "period_noise": 1.0, "cohort_noise": 0.5}  # half-normal scales
DRIFT_SD = 1.0
RESPONSE_SD = 3.0  # in each direction but the pinned one, along which they are 1


@one_thread()
def fit_fertility(
    births: Counts, samples: int, rng: np.random.Generator
) -> tuple[FertilityCurve, tuple[Diagnostic, ...]]:
    """Fit births `(year, fertile age)`."""
    observed, variance = births.log_rates()
    years, ages = observed.shape
    pinned, leading = _pin(observed, variance)
    free = null_space(pinned[None])

    def conditional(values: dict[str, Traced]) -> tuple[Traced, ...]:
        return linear_states(observed, variance, pinned + free @ values["response"], values)

    def model() -> None:
        priors = {name: distributions.HalfNormal(scale) for name, scale in NOISES.items()}
        priors["period_persistence"] = priors["cohort_persistence"] = distributions.Uniform(0, 1)
        priors["response"] = distributions.Normal(0, RESPONSE_SD).expand([ages - 1])
        values = {name: numpyro.sample(name, prior) for name, prior in priors.items()}
        precision, shift, constant = conditional(values)
        numpyro.factor("births", constant + log_integral(precision, shift))

    def draw_states(inputs: Traced) -> Traced:
        values, shocks = inputs
        precision, shift, _ = conditional(values)
        root = jnp.linalg.cholesky(precision)
        return solve_triangular(root.T, solve_triangular(root, shift, lower=True) + shocks)

    guess: dict[str, Array | float] = {name: scale / 10 for name, scale in NOISES.items()}
    guess |= {"period_persistence": 0.9, "cohort_persistence": 0.9}
    guess["response"] = free.T @ leading
    chains = sample("fertility curve", model, guess, samples, rng)
    values = chains.values

    shocks = rng.standard_normal((CHAINS * samples, 2 * years + ages - 1))
    states = np.asarray(jax.lax.map(draw_states, (values, shocks)))
    period, cohort = states[:, :years].copy(), states[:, years:].copy()
    drifts = {"period": period[:, 0].copy(), "cohort": cohort[:, 0].copy()}
    period[:, 0] = cohort[:, 0] = 0
    response = pinned + values["response"] @ free.T
    weights = 1 / (variance + values["cell_noise"][:, None, None] ** 2)
    cohort = cohort[:, _cohorts(years, ages)]
    left = observed - period[:, :, None] * response[:, None] - cohort
    age = rng.normal(
        (weights * left).sum(axis=1) / weights.sum(axis=1), weights.sum(axis=1) ** -0.5
    )

    def process(name: str, last: Array) -> Autoregression:
        return Autoregression(
            last, drifts[name], values[f"{name}_persistence"], values[f"{name}_noise"]
        )

    curve = FertilityCurve(
        age,
        response,
        cohort[:, -1],
        values["cell_noise"],
        process("period", period[:, -1]),
        process("cohort", cohort[:, -1, 0]),
    )
    return curve, chains.diagnostics


def _pin(observed: Array, variance: Array) -> tuple[Array, Array]:
    """The direction along which the responses are fixed at 1, and a first guess at them.

    The scale of a product must be pinned, on something that the data measure well. A straight line
    in the responses can be traded for cohort effects, so the pin is the bend in the main pattern
    of change, at the ages with many births.
    """
    weights = 1 / (variance.mean(axis=0) + 0.05**2)
    change = (observed - observed.mean(axis=0)) * np.sqrt(weights)
    leading = np.linalg.svd(change, full_matrices=False)[2][0] / np.sqrt(weights)
    ages = np.arange(len(leading))
    line = np.polynomial.Polynomial.fit(ages, leading, 1, w=np.sqrt(weights))
    leading *= np.sign(line.coef[1])
    bend = (leading - np.sign(line.coef[1]) * line(ages)) * weights
    bend /= np.linalg.norm(bend)
    return bend, leading / (bend @ leading)


def _cohorts(years: int, ages: int) -> Integers:
    """The rank of each cell's cohort, from the eldest."""
    return np.subtract.outer(np.arange(years), np.arange(ages)) + ages - 1


def linear_states(
    observed: Array, variance: Array, response: Traced, values: dict[str, Traced]
) -> tuple[Traced, Traced, Traced]:
    """The joint log density of data and states x, as `constant + shift x - x precision x / 2`.

    x holds the period effects, then the cohort effects. The first of each is zero, and its place
    holds the drift. The age effects have flat priors, and are already integrated out.
    """
    years, ages = observed.shape
    cohorts = years + ages - 1
    weights = 1 / (variance + values["cell_noise"] ** 2)
    by_age = weights.sum(axis=0)
    centred = observed - (weights * observed).sum(axis=0) / by_age

    def spread(cells: Traced, rows: Integers, count: int) -> Traced:
        """`(year, age)` laid out as `(year or age, cohort)`."""
        return jnp.zeros((count, cohorts)).at[rows, _cohorts(years, ages)].set(cells)

    year_of, age_of = np.indices((years, ages))
    cohort_by_age = spread(weights, age_of, ages)
    crossed = spread(weights * response, year_of, years)
    with_age = jnp.concatenate([(weights * response).T, cohort_by_age], axis=1)
    precision = jnp.block(
        [
            [jnp.diag(weights @ response**2), crossed],
            [crossed.T, jnp.diag(cohort_by_age.sum(axis=0))],
        ]
    ) - with_age.T @ (with_age / by_age[:, None])
    shift = jnp.concatenate(
        [(weights * centred) @ response, spread(weights * centred, age_of, ages).sum(axis=0)]
    )
    constant = (jnp.log(weights).sum() - jnp.log(by_age).sum() - (weights * centred**2).sum()) / 2

    effect = np.ones(years + cohorts)
    effect[[0, years]] = 0
    priors = []
    for name, count in (("period", years), ("cohort", cohorts)):
        noise = values[f"{name}_noise"]
        priors.append(_autoregression(count, values[f"{name}_persistence"], noise))
        constant -= (count - 1) * jnp.log(noise)
    prior = jax.scipy.linalg.block_diag(*priors)
    return precision * np.outer(effect, effect) + prior, shift * effect, constant


def _autoregression(count: int, persistence: Traced, noise: Traced) -> Traced:
    """The prior precision of (drift, x(1), ..., x(count - 1)), where x(0) is zero."""
    # The innovations are `(fixed - persistence * lagged) @ x`.
    fixed, lagged = np.eye(count)[1:], np.eye(count)[:-1]
    fixed[:, 0], lagged[:, 0] = -1, 0
    cross = fixed.T @ lagged
    squares = (
        fixed.T @ fixed - persistence * (cross + cross.T) + persistence**2 * (lagged.T @ lagged)
    )
    return squares / noise**2 + np.diag(np.arange(count) == 0) / DRIFT_SD**2


def _integrate(precision: Traced, shift: Traced) -> tuple[Traced, Traced]:
    root = jnp.linalg.cholesky(precision)
    mean = cho_solve((root, True), shift)
    return shift @ mean / 2 - jnp.log(jnp.diag(root)).sum(), (root, mean)


def _slopes(kept: Traced, seed: Traced) -> tuple[Traced, Traced]:
    root, mean = kept
    covariance = cho_solve((root, True), jnp.eye(len(mean)))
    return -seed * (covariance + jnp.outer(mean, mean)) / 2, seed * mean


# The log of the integral of exp(shift x - x precision x / 2), but for a constant. Its gradient in
# closed form costs less than differentiating through the Cholesky factor.
log_integral = jax.custom_vjp(lambda precision, shift: _integrate(precision, shift)[0])
log_integral.defvjp(_integrate, _slopes)
