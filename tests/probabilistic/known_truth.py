"""Data simulated from known parameters, written from the models' equations.

Each function fits one data set, and returns the fit's diagnostics with, for every quantity, its
true value and its posterior samples. `scripts/uncertainty.py` repeats them at full size.
"""

import numpy as np

from omphale.probabilistic.counts import Counts
from omphale.probabilistic.inference.fertility import fit_fertility
from omphale.probabilistic.inference.mortality import fit_mortality
from omphale.probabilistic.inference.series import fit_series
from omphale.probabilistic.models import Prior


def autoregression(rng, count, first, drift, persistence, noise):
    path = [first]
    for _ in range(count - 1):
        path.append(drift + persistence * path[-1] + noise * rng.normal())
    return np.array(path)


def series(rng, years, samples):
    prior, persistence, noise = Prior(80_000, 10_000), 0.6, 18_000
    level = rng.normal(prior.mean, prior.sd)
    path = autoregression(rng, years + 1, 40_000, level * (1 - persistence), persistence, noise)
    model, diagnostics = fit_series("net migration", path[:-1], prior, samples, rng)
    return diagnostics, {
        "long_run": (level, model.drift / (1 - model.persistence)),
        "persistence": (persistence, model.persistence),
        "noise": (noise, model.noise),
        "next year": (path[-1], next(model.future(rng))),
    }


def mortality(rng, years, ages, samples):
    truth = {
        "cell_noise": 0.03,
        "level_noise": 0.01,
        "shared_noise": 0.012,
        "year_noise": 0.015,
        "damping": 0.7,
    }
    slope_noise = np.geomspace(0.015, 0.003, ages)
    drift, men = np.linspace(-0.03, -0.01, ages), rng.uniform(0.2, 0.9, ages)
    level, logs = np.linspace(-7, -2, ages), []
    slope = rng.normal(0, slope_noise / np.sqrt(1 - truth["damping"] ** 2))
    for _ in range(years + 1):
        last = {"level": level, "slope": slope}
        slope = truth["damping"] * slope + slope_noise * rng.normal(size=ages)
        level = level + drift + slope + rng.normal(0, truth["level_noise"], ages)
        level = level + rng.normal(0, truth["shared_noise"])
        cells = rng.normal(0, truth["cell_noise"], (2, ages)) + rng.normal(0, truth["year_noise"])
        logs.append(np.array([level, level + men]) + cells)
    exposed = np.full((years, 2, ages), 300_000.0)
    deaths = rng.poisson(exposed * np.exp(logs[:-1])).astype(float)
    model, diagnostics = fit_mortality(Counts(deaths, exposed), samples, rng)
    by_age = last | {"drift": drift, "men": men, "slope_noise": slope_noise}
    found = {name: (value, getattr(model, name)) for name, value in (truth | by_age).items()}
    return diagnostics, found | {"next year": (logs[-1], np.log(next(model.future(rng))))}


def fertility(rng, years, ages, samples):
    x = np.linspace(-1, 1, ages)
    response = np.tanh(2.5 * x) - 0.3
    period = autoregression(rng, years + 1, 0, 0.05, 0.95, 0.04)
    cohort = autoregression(rng, years + ages, 0, 0.0, 0.8, 0.03)
    logs = -2 - 3 * x**2 + np.outer(period, response) + rng.normal(0, 0.02, (years + 1, ages))
    logs += np.array([cohort[n : n + ages][::-1] for n in range(years + 1)])
    women = np.full((years, ages), 400_000.0)
    births = rng.poisson(women * np.exp(logs[:-1])).astype(float)
    model, diagnostics = fit_fertility(Counts(births, women), samples, rng)
    # The responses and the period effect are known up to a factor: compare their products.
    size = np.linalg.norm(model.response, axis=1)
    return diagnostics, {
        "cell_noise": (0.02, model.cell_noise),
        "period_noise": (0.04 * np.linalg.norm(response), model.period.noise * size),
        "period_persistence": (0.95, model.period.persistence),
        "cohort_noise": (0.03, model.cohort.noise),
        "cohort_persistence": (0.8, model.cohort.persistence),
        "response": (response * period[-2], model.response * model.period.last[:, None]),
        "next year": (np.exp(logs[-1]) / np.exp(logs[-1]).sum(), next(model.future(rng))),
    }
