"""Simulations with plain moments in place of the sampler, for tests of all that follows the fit.

They take a second and need no NumPyro. Everything else in them is the real thing.
"""

from unittest import mock

import numpy as np

from omphale.probabilistic import fitting
from omphale.probabilistic.diagnostics import Diagnostic
from omphale.probabilistic.models import Autoregression, FertilityCurve, Mortality, Posterior

SIZE = 8  # posterior samples, all alike


def simulate(study, fit=(1990, 2013), **options):
    """`Study.simulate`, with few draws and a near horizon unless told otherwise."""
    with without_sampler():
        return study.simulate(fit, **{"horizon": fit[1] + 5, "draws": 24} | options)


def without_sampler():
    return mock.patch.multiple(fitting, fit=moments, require_extra=lambda: None)


def moments(evidence, begin=str):
    """A posterior that depends on all the evidence, and diagnostics that find no fault."""

    def samples(*values):
        return [np.repeat(np.array(value, float)[None], SIZE, axis=0) for value in values]

    def series(values, prior):
        return Autoregression(*samples(values[-1], 0.2 * prior.mean, 0.8, np.diff(values).std()))

    births, deaths = evidence.births.log_rates()[0], evidence.deaths.log_rates()[0]
    still, flat = Autoregression(*samples(0, 0, 0, 0)), 0 * deaths[0, 0]
    drift, men = np.diff(deaths, axis=0).mean(axis=(0, 1)), (deaths[:, 1] - deaths[:, 0]).mean(0)
    posterior = Posterior(
        series(evidence.migration, evidence.long_run_migration),
        series(np.exp(births).sum(axis=1), evidence.long_run_fertility),
        FertilityCurve(*samples(births[-1], 0 * births[-1], 0 * births[-1], 0.02), still, still),
        Mortality(*samples(deaths[-1, 0], drift, flat, men, flat, 0.5, 0.01, 0.02, 0.01, 0.01)),
    )
    return posterior, tuple(Diagnostic(m, "noise", 1, 1, 1, 900, 0, 1000) for m in fitting.MODELS)
