"""The first-order autoregression of a yearly total: net migration, or total fertility."""

import numpy as np
import numpyro
from numpyro import distributions

from omphale.demography.conventions import Array
from omphale.probabilistic.diagnostics import Diagnostic
from omphale.probabilistic.inference.sampling import sample
from omphale.probabilistic.models import Autoregression, Prior


def fit_series(
    name: str, series: Array, prior: Prior, samples: int, rng: np.random.Generator
) -> tuple[Autoregression, tuple[Diagnostic, ...]]:
    """Fit x(n) = long_run + persistence (x(n-1) - long_run) + noise, given the first year.

    The long-run level is linear, so that it is integrated out, then drawn given the rest.
    """
    before, after = series[:-1] - prior.mean, series[1:] - prior.mean
    step = float(np.sqrt(np.mean(np.diff(series) ** 2))) or prior.sd

    def long_run(persistence: Array, noise: Array) -> tuple[Array, Array]:
        """The mean and precision of the long-run level, less the prior's mean."""
        pull = 1 - persistence
        precision = 1 / prior.sd**2 + len(after) * (pull / noise) ** 2
        return pull * (after.sum() - persistence * before.sum()) / noise**2 / precision, precision

    def model() -> None:
        persistence = numpyro.sample("persistence", distributions.Uniform(-1, 1))
        noise = numpyro.sample("noise", distributions.HalfNormal(5 * step))
        mean, precision = long_run(persistence, noise)
        # Bayes' rule, read at the level's posterior mean: likelihood x prior / posterior.
        expected = mean + persistence * (before - mean)
        numpyro.sample("series", distributions.Normal(expected, noise), obs=after)
        numpyro.factor(
            "long_run",
            distributions.Normal(0, prior.sd).log_prob(mean)
            - distributions.Normal(0, precision**-0.5).log_prob(0),
        )

    chains = sample(
        name, model, {"persistence": 0.5, "noise": step}, samples, rng, acceptance=0.95, depth=6
    )
    persistence, noise = chains.values["persistence"], chains.values["noise"]
    mean, precision = long_run(persistence, noise)
    level = prior.mean + rng.normal(mean, precision**-0.5)
    last = np.full(len(level), series[-1])
    return Autoregression(last, level * (1 - persistence), persistence, noise), chains.diagnostics
