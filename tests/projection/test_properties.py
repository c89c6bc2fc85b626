"""Invariants of the engine, on random zones that go from empty to large."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from omphale.demography.national import National
from omphale.projection.engine import Projection
from omphale.projection.planning import Ingredients, make_plan
from omphale.quotients.observations import Observations
from omphale.quotients.reference import Method, derive
from omphale.readers.scenario import load_scenario
from tests import madeup

SHAPE = np.cumprod(1 - madeup.MORTALITY, axis=1)
TREND = madeup.trend(SHAPE, last=2030, newcomers=0.01)


def project(pyramids, zones, keys):
    scenario = load_scenario({"horizon": 2028, **keys}).scenario
    scale = pyramids[2020].sum() / TREND.population[5].sum()
    trend = replace(TREND, population=scale * TREND.population, migration=scale * TREND.migration)
    national = National.of("central", trend)
    reference = derive(
        Observations(zones, pyramids), national, Method(scenario.migration.smoothing)
    )
    given = Ingredients(
        2020, pyramids[2020], reference, {"central": national}, lambda z, _: zones.index(z)
    )
    plan, _ = make_plan(scenario, given)
    return plan, list(Projection(plan))


@given(
    seed=st.integers(0, 10**6),
    model=st.sampled_from(["net", "pool", {"net": 0.5, "pool": 0.5}]),
    national=st.sampled_from(["none", "rebased"]),
    smoothing=st.sampled_from(["median-mean", "composite"]),
    b=st.sampled_from([0.0, 0.02, -1.5]),
    first=st.sampled_from([2015, 2019]),
)
def test_invariants(seed, model, national, smoothing, b, first):
    rng = np.random.default_rng(seed)
    zones, size = ("a", "b", "c", "d", "e"), np.array([0, 0.2, 3, 100, 2000])[:, None, None]
    pyramids = {year: rng.poisson(size * SHAPE).astype(float) for year in (first, 2020)}
    migration = {
        "model": model,
        "smoothing": smoothing,
        "fade": 0.95,
        "affine": [{"zones": ["c", "d"], "ages": [0, 30], "b": b}],
        "shift": [{"zones": ["b", "e"], "ages": [0, 25], "by": int(rng.integers(-5, 6))}],
    }
    keys = {"migration": migration, "calibration": {"national": national}}
    plan, years = project(pyramids, zones, keys)
    for year in years:
        step = year.step
        assert np.isfinite(year.following).all()
        assert min(year.following.min(), step.deaths.min(), step.births.min()) >= 0
        np.testing.assert_allclose(
            step.start - step.deaths + step.migration, year.following, atol=1e-8
        )
        if plan.control:
            total = plan.control.totals(year.year, year.population.sum(axis=0)).population
            np.testing.assert_allclose(year.following.sum(axis=0), total, rtol=0, atol=1e-6)

    order = rng.permutation(5)
    shuffled = {year: values[order] for year, values in pyramids.items()}
    _, again = project(shuffled, tuple(zones[row] for row in order), keys)
    np.testing.assert_allclose(again[-1].population, years[-1].population[order], atol=1e-6)
