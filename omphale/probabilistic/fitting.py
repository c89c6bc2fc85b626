"""Fit the four models of the nation. This module loads without NumPyro."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

from omphale.demography.conventions import Array
from omphale.errors import OmphaleError
from omphale.probabilistic.counts import Counts
from omphale.probabilistic.diagnostics import Diagnostic, require_convergence
from omphale.probabilistic.models import Posterior, Prior
from omphale.probabilistic.simulation import FITTING, generator

LONG_RUN_MIGRATION = Prior(80_000, 10_000)  # the paper's
LONG_RUN_FERTILITY = Prior(1.95, 0.1)  # the paper gives this mean, and no standard deviation
MODELS = ("net migration", "total fertility", "fertility curve", "mortality")


@dataclass(frozen=True)
class Evidence:
    """All that a fit depends on. Each series runs to the same last year."""

    migration: Array  # (year,)
    births: Counts  # (year, fertile age)
    deaths: Counts  # (year, sex, age)
    long_run_migration: Prior
    long_run_fertility: Prior
    samples: int  # of each chain
    seed: int


def require_extra() -> None:
    """Say how to install the sampler, if it is not there."""
    if not all(find_spec(package) for package in ("numpyro", "jax", "threadpoolctl")):
        raise OmphaleError(
            "Bayesian projections need NumPyro, which is not installed.\n"
            "Install the extra `bayes`: pip install 'omphale[bayes]' "
            "(in a checkout: pip install '.[bayes]')."
        )


def fit(
    evidence: Evidence, begin: Callable[[str], object] = str
) -> tuple[Posterior, tuple[Diagnostic, ...]]:
    """Sample each posterior, and stop at the first that has not converged.

    `begin` is told each model's name as its turn comes.
    """
    require_extra()
    from omphale.probabilistic.inference.fertility import fit_fertility
    from omphale.probabilistic.inference.mortality import fit_mortality
    from omphale.probabilistic.inference.series import fit_series

    total = (evidence.births.events / evidence.births.exposed).sum(axis=1)
    fits: tuple[Callable[..., Any], ...] = (
        partial(fit_series, MODELS[0], evidence.migration, evidence.long_run_migration),
        partial(fit_series, MODELS[1], total, evidence.long_run_fertility),
        partial(fit_fertility, evidence.births),
        partial(fit_mortality, evidence.deaths),
    )
    models: list[Any] = []
    diagnostics: list[Diagnostic] = []
    for index, (name, fit_one) in enumerate(zip(MODELS, fits, strict=True)):
        begin(name)
        model, checks = fit_one(evidence.samples, generator(evidence.seed, FITTING, index))
        require_convergence(checks)
        models.append(model)
        diagnostics += checks
    return Posterior(*models), tuple(diagnostics)
