"""NumPyro's No-U-Turn sampler, run in coordinates where the posterior is nearly round."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import jax
import numpy as np
import numpyro
from jax.flatten_util import ravel_pytree
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer.hmc import hmc
from numpyro.infer.util import constrain_fn, potential_energy, unconstrain_fn
from scipy import optimize, special, stats
from threadpoolctl import threadpool_limits

from omphale.demography.conventions import Array
from omphale.probabilistic.diagnostics import CHAINS, ConvergenceError, Diagnostic

numpyro.enable_x64()

Traced = Any  # an array, or what JAX puts in its place while it compiles
WARM_UP = 150
SCATTER = 1.5  # chains start this many posterior standard deviations apart, so that R-hat can tell


@dataclass(frozen=True)
class Chains:
    """The samples of each parameter, chain after chain along the first axis."""

    values: dict[str, Array]
    diagnostics: tuple[Diagnostic, ...]


@contextmanager
def one_thread() -> Iterator[None]:
    """For a fit's linear algebra. On matrices so small, BLAS threads only wait for one another.

    On a busy machine they wait for minutes; and the last digits would depend on their number.
    """
    with threadpool_limits(1, "blas"):
        yield


def sample(
    name: str,
    model: Callable[[], None],
    guess: Mapping[str, Array | float],
    samples: int,
    rng: np.random.Generator,
    *,
    acceptance: float = 0.8,
    depth: int = 4,
) -> Chains:
    """Sample a model's posterior, after finding its mode from `guess` and its curvature there.

    The curvature only sets the sampler's axes: the samples are those of the posterior itself.
    In such axes 2^`depth` - 1 steps cross it, and a longer trajectory would only come back.
    """
    # Compiled, so that the likelihood is dropped from it and not run one operation at a time.
    start, unflatten = ravel_pytree(jax.jit(partial(unconstrain_fn, model, (), {}))(dict(guess)))

    def energy(point: Traced) -> Traced:
        return potential_energy(model, (), {}, unflatten(point))

    mode, axes = _laplace(name, jax.jit(jax.value_and_grad(energy)), np.asarray(start))
    begin, move = hmc(lambda whitened: energy(mode + axes @ whitened), algo="NUTS")

    def chain(key: Traced, first: Traced) -> Traced:
        def step(state: Traced, _: None) -> Traced:
            state = move(state)
            return state, (state.z, state.diverging)

        state = begin(
            first,
            WARM_UP,
            step_size=0.5,
            adapt_mass_matrix=False,
            target_accept_prob=acceptance,
            max_tree_depth=depth,
            rng_key=key,
        )
        whitened, diverged = jax.lax.scan(step, state, length=WARM_UP + samples)[1]
        points = mode + whitened[WARM_UP:] @ axes.T
        values = jax.vmap(lambda point: constrain_fn(model, (), {}, unflatten(point)))(points)
        return values, diverged[WARM_UP:].sum()

    compiled = jax.jit(chain)
    chains = [
        compiled(jax.random.PRNGKey(rng.integers(2**31)), rng.normal(0, SCATTER, len(mode)))
        for _ in range(CHAINS)
    ]
    values = {key: np.stack([each[key] for each, _ in chains]) for key in guess}
    divergences = sum(int(count) for _, count in chains)
    return Chains(
        {key: np.concatenate(value) for key, value in values.items()},
        diagnose(name, values, divergences),
    )


def _laplace(name: str, energy: Callable[[Array], Traced], start: Array) -> tuple[Array, Array]:
    """The mode of a posterior, and the axes of the normal law that fits it there."""

    def evaluate(point: Array) -> tuple[float, Array]:
        value, slope = energy(point)
        if not (np.isfinite(value) and np.isfinite(slope).all()):
            return np.inf, np.zeros(len(point))
        return float(value), np.asarray(slope)

    def curvature(point: Array) -> Array:
        nudges = 1e-4 * np.eye(len(point))
        rows = np.array([evaluate(point + h)[1] - evaluate(point - h)[1] for h in nudges]) / 2e-4
        return (rows + rows.T) / 2

    if not np.isfinite(evaluate(start)[0]):
        raise ConvergenceError(
            f"The {name} model cannot be fitted: its likelihood is not a number on these data.\n"
            "Check the history for empty or impossible years, or fit on other years."
        )
    mode = optimize.minimize(evaluate, start, jac=True, method="BFGS", options={"gtol": 1e-2}).x
    stiffness, directions = np.linalg.eigh(curvature(mode))
    return mode, directions / np.sqrt(np.maximum(stiffness, 0.25))


def diagnose(name: str, values: Mapping[str, Array], divergences: int) -> tuple[Diagnostic, ...]:
    """Split R-hat and effective sample size of each `(chain, sample, ...)`, on normalised ranks.

    R-hat is the worse of two: on the samples, and on their distances to the median, which tells
    chains that differ in spread.
    """
    rows = []
    for key, value in values.items():
        columns = value.reshape(*value.shape[:2], -1)
        for index in range(columns.shape[-1]):
            column = columns[..., index]
            ranks, folded = _normal_scores(column), _normal_scores(abs(column - np.median(column)))
            with np.errstate(invalid="ignore", divide="ignore"):
                r_hat = np.maximum(split_gelman_rubin(ranks), split_gelman_rubin(folded))
                size = float(effective_sample_size(ranks))
            ceiling = column.size * np.log10(column.size)  # antithetic chains overflow the formula
            rows.append(
                Diagnostic(
                    name,
                    key if value.ndim == 2 else f"{key}[{index}]",
                    float(column.mean()),
                    float(column.std()),
                    float(r_hat),
                    float(ceiling if size < 0 else min(size, ceiling)),
                    divergences,
                    column.size,
                )
            )
    return tuple(rows)


def _normal_scores(column: Array) -> Array:
    ranks = stats.rankdata(column).reshape(column.shape)
    return special.ndtri((ranks - 3 / 8) / (column.size + 1 / 4))
