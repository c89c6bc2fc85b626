"""The engine of large runs against the plain one, on zones that go from empty to large."""

import os
import subprocess
import sys
from dataclasses import fields, replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omphale.demography import blocks
from omphale.demography.national import National
from omphale.errors import ScenarioError
from omphale.projection import banded, calibration, goals, kernel
from omphale.projection.engine import Projection
from omphale.projection.models import MigrationPath
from omphale.projection.planning import FlowCounts, Ingredients, make_plan
from omphale.projection.year import Goal
from omphale.quotients.observations import BOTH, Observations, Rows
from omphale.quotients.reference import Method, derive
from omphale.readers.scenario import load_scenario
from tests import madeup

SHAPE = np.cumprod(1 - madeup.MORTALITY, axis=1)
SIZES = np.array([0, 0.2, 0.5, 3, 3, 10, 40, 100, 100, 700, 2000])
ZONES = tuple("abcdefghijk")
TREND = madeup.trend(SHAPE * SIZES.sum(), first=2020, last=2026, newcomers=20.0)


@cache
def ingredients(seed):
    rng = np.random.default_rng(seed)
    expected = SIZES[:, None, None] * SHAPE
    pyramids = {year: rng.poisson(expected).astype(float) for year in (2019, 2020)}
    deaths = rng.poisson((expected * madeup.MORTALITY).sum(axis=(1, 2))).astype(float)
    each = np.arange(len(ZONES))
    events = Rows(each, 0 * each + 2019, 0 * each + BOTH, 0 * each, 0 * each + 999, deaths)
    national = National.of("central", TREND)
    reference = derive(Observations(ZONES, pyramids, deaths=events), national, Method())
    flows = FlowCounts(replace(events, value=SIZES), np.roll(each, 1), pyramids[2020])
    nationals = {"central": national}
    return Ingredients(
        2020, pyramids[2020], reference, nationals, lambda z, _: ZONES.index(z), flows=flows
    )


def plan_of(keys, seed=0, targets=()):
    scenario = load_scenario({"horizon": 2023, **keys}).scenario
    return make_plan(scenario, replace(ingredients(seed), goals=targets))[0]


def figures(plan):
    """Everything that a run gives, by name."""
    with patch.object(goals, "FEW_ZONES", 0):
        projection, found = Projection(plan), {}
        for year in projection:
            named = {f"{name} by zone": values for name, values in vars(year.sums).items()}
            named |= {name: getattr(year.step, name) for name in ("births", "deaths", "migration")}
            named |= {name: getattr(year, name) for name in ("following", "adjustment")}
            named["quotients"] = year.quotients
            named["trace"] = np.array(list(vars(year.trace).values()), dtype=float)
            found |= {f"{name} in {year.year}": values for name, values in named.items()}
    return found, [said.code for said in projection.notices]


def assert_agree(plan):
    (plain, said), (fast, also_said) = figures(plan), figures(replace(plan, large=True))
    assert said == also_said
    for name, values in plain.items():
        np.testing.assert_allclose(fast[name], values, rtol=1e-9, atol=1e-9, err_msg=name)


AFFINES = [
    [],
    [{"ages": [0, 13], "a": 1.3, "b": 0.002}, {"ages": [14, 105], "years": [2021, 2022], "a": 0.5}],
    [{"zones": ["d", "g", "j"], "ages": [0, 30], "b": -1.5}],
    [{"zones": ["b", "h"], "sex": "F", "ages": [18, 105], "a": 3.0, "b": -0.95}],
    [{"a": 0.0, "b": 0.0}],
]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 3),
    model=st.sampled_from(["net", "pool", "flows", {"net": 0.3, "pool": 0.7}]),
    national=st.sampled_from(["none", "rebased", "published"]),
    affine=st.sampled_from(AFFINES),
    shift=st.sampled_from([0, 0, 0, -3, 5]),
    fade=st.sampled_from([1, 0.9]),
    fade_total=st.sampled_from([1, 0.8]),
    converge=st.sampled_from([{}, {"converge_by": 2022}]),
    width=st.sampled_from([1, 4, 1000]),
)
def test_agrees_with_the_plain_step(
    seed, model, national, affine, shift, fade, fade_total, converge, width
):
    migration = {"model": model, "affine": affine, "fade": fade, "fade_total": fade_total}
    if shift:
        migration["shift"] = [{"zones": ["c", "i"], "ages": [0, 25], "by": shift}]
    keys = {"fertility": converge, "mortality": converge, "calibration": {"national": national}}
    with patch.object(banded, "BAND_CELLS", 2 * len(ZONES) * width):
        assert_agree(plan_of({**keys, "migration": migration}, seed))


@pytest.mark.parametrize("national", ["none", "rebased", "published"])
@pytest.mark.parametrize("profile", [None, np.tile(SHAPE / SHAPE.sum(), (len(ZONES), 1, 1))])
def test_agrees_on_the_way_to_goals(national, profile):
    value = ingredients(0).population.sum(axis=(1, 2)) * 1.02
    value[[0, 1, 2, -1]] = np.nan
    keys = {"migration": {"model": "pool"}, "calibration": {"national": national, "keep": True}}
    assert_agree(plan_of(keys, targets=(Goal(2022, value, profile=profile),)))


def test_bands_know_every_rule_of_migration():
    """A new field may tie ages together: see to `bands.splits_by_age`, then add it here."""
    known = "models exchange base fade shifts affines fade_total national_rate"
    assert {field.name for field in fields(MigrationPath)} == set(known.split())


def test_threads_change_nothing():
    migration = {"model": "pool", "affine": AFFINES[2], "fade_total": 0.9}
    plan = replace(plan_of({"extends": "central", "migration": migration}), large=True)
    runs = []
    for cores in (1, 2, 5):
        with (
            patch.object(banded, "THREADED_ZONES", 0),
            patch.object(blocks, "cores", lambda n=cores: n),
        ):
            runs.append(figures(plan)[0])
    for name, values in runs[0].items():
        assert all(np.array_equal(values, other[name]) for other in runs[1:]), name


@given(seed=st.integers(0, 10**6), total=st.floats(-400, 100))
@settings(deadline=None)
def test_spread_over_many_zones(seed, total):
    """Enough zones for vector instructions, and totals that floor none, some or all of them."""
    rng = np.random.default_rng(seed)
    weights = rng.exponential(size=(301, 2, 2)) * (rng.random((301, 2, 2)) < 0.8)
    given = (rng.normal(size=weights.shape), weights, -weights, np.full((2, 2), total))
    found, expected = (np.maximum(m.spread(*given), -weights) for m in (kernel, calibration))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)


def test_a_runaway_population_is_refused():
    plan = plan_of({"migration": {"model": "net"}})
    quotients = plan.migration.models[0][0].quotients.copy()
    quotients[5, 0, 40] = np.nan
    models = ((replace(plan.migration.models[0][0], quotients=quotients), 1.0),)
    plan = replace(plan, migration=replace(plan.migration, models=models), large=True)
    with pytest.raises(ScenarioError, match="million millions"):
        figures(plan)


def python(script, **environment):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)


def test_small_runs_load_no_compiler(tmp_path):
    madeup.study(tmp_path)
    script = f"import omphale, sys; omphale.Study({str(tmp_path)!r}).run(horizon=2022)\n"
    assert python(script + "print('numba' in sys.modules)").stdout.strip() == b"False"


def test_compiles_where_nothing_can_be_cached():
    """As in a read-only install with no home folder: numba finds no place for its files."""
    script = (
        "import numba.core.caching as caching; caching.CacheImpl._locator_classes.clear()\n"
        "import numpy as np; from omphale.projection import kernel\n"
        "print(kernel._sum.stats.cache_path)\n"
        "print(kernel._sum(np.arange(4.0)))"
    )
    assert python(script).stdout.split() == [b"None", b"6.0"]


def test_reference_quotients_do_not_depend_on_blocks():
    made = madeup.world(zones=tuple("abcdefg"), size=30.0)
    observations = Observations(made.zones, {year: made.pyramids[year] for year in (2015, 2020)})
    whole = derive(observations, None, Method())
    with patch.object(blocks, "ZONES", 2):
        cut = derive(observations, None, Method())
    for name in ("fertility", "mortality", "migration", "exposure"):
        np.testing.assert_allclose(getattr(cut, name), getattr(whole, name), rtol=1e-12, atol=1e-13)
