"""Which zones can run apart, and groups of zones that each have their own parent."""

import numpy as np
import pandas as pd
import pytest

from omphale import InputError, ScenarioError
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.preparing import prepare
from omphale.projection import parts
from omphale.projection.engine import Projection
from omphale.readers.scenario import load_scenario
from tests import madeup
from tests.madeup import array, assert_accounts_close

HALVES = pd.DataFrame({"zone": madeup.ZONES, "group": list("abab")})
EACH = {"run": "halves", "each": "halves"}
SIDES = {"a": ["north", "east"], "b": ["south", "west"]}
TRANSFORMS = {
    "affine": [{"zones": ["east"], "b": 0.01}, {"zones": ["west", "north"], "a": 0.5}],
    "shift": [{"ages": [18, 30], "by": 2}],
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    built = madeup.study(tmp_path_factory.mktemp("parts"), trends=madeup.trends())
    built.import_(HALVES, name="halves")
    built.run("central", zones={"by": "halves"}, horizon=2028, name="halves")
    return built


def plan_of(study, keys):
    with study.connect() as connection:
        return prepare(study, Inputs(connection), load_scenario(keys, {"horizon": 2028})).plan


def last(plan):
    return [year.population.copy() for year in Projection(plan)][-1]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"migration": TRANSFORMS | {"borrow": {"east": "west"}, "trend": "migration-high"}},
        {"fertility": {"converge_by": 2025}, "mortality": {"converge_by": 2026}},
        {"zones": {"without": ["south"]}, "migration": {"fade_total": 0.8}},
    ],
)
def test_untied_zones_come_out_the_same_apart(study, keys):
    plan = plan_of(study, keys)
    apart = parts.blocks(plan, 1)
    assert len(apart) == len(plan.zones)
    found = parts.joined(apart, [last(part.plan) for part in apart])
    np.testing.assert_allclose(found, last(plan), rtol=1e-12)


@pytest.mark.parametrize(
    "keys",
    [
        {"calibration": {"national": "rebased"}},
        {"calibration": {"parent": {"run": "halves"}}},
        {"migration": {"model": "pool"}},
        {"migration": {"model": {"net": 0.5, "pool": 0.5}}},
        {"migration": {"fade": 0.9}},
        {"migration": {"fade_total": 0.9}},
    ],
)
def test_tied_zones_stay_together(study, keys):
    assert len(parts.blocks(plan_of(study, keys), 1)) == 1


def test_each_group_sums_to_its_own_parent(study):
    run = study.run({"extends": "central", "calibration": {"parent": EACH}}, horizon=2028)
    expected = study.get_run("halves").population()
    pd.testing.assert_frame_equal(run.population("halves"), expected, rtol=0, atol=1e-6)
    assert_accounts_close(run)
    assert not run.stale


def test_each_group_comes_out_as_it_does_alone(study):
    people = 1.02 * madeup.world().pyramids[2020][2].sum()
    estimate = pd.DataFrame({"zone": ["east"], "year": 2023, "population": people})
    migration = {"model": "pool", "fade": 0.9}
    moved = {"affine": [{"zones": ["east"], "b": 0.01, "ages": [20, 30]}]}
    keys = {"migration": migration | moved, "calibration": {"parent": EACH, "estimates": estimate}}
    run = study.run(keys, horizon=2028, name="each")
    for code, zones in SIDES.items():
        own = code == "a"
        parent = {"parent": {"run": "halves", "zone": code}}
        keys = {
            "zones": {"only": zones},
            "migration": migration | (moved if own else {}),
            "calibration": parent | ({"estimates": estimate} if own else {}),
        }
        alone = study.run(keys, horizon=2028, name="alone")
        found, expected = (array(r.population(), "population", zones) for r in (run, alone))
        np.testing.assert_allclose(found, expected, rtol=1e-9)
        if own:
            pd.testing.assert_frame_equal(run.translations(), alone.translations())


def test_the_groups_notices_are_said_once(small):
    small.import_(HALVES, name="halves")
    small.run("central", zones={"by": "halves"}, base=2019, horizon=2024, name="halves")
    run = small.run({"calibration": {"parent": EACH}}, horizon=2024)
    (gap,) = (said for said in run.notices if said.code == "base_gap")
    assert gap.startswith("Group a: In 2020")
    assert gap.endswith("Likewise in b.")
    assert gap.fr.startswith("Groupe a : En 2020")
    small.import_(HALVES.assign(group=list("abba")), name="halves")
    assert "zoning:halves" in run.changed_inputs()


@pytest.mark.parametrize(
    ("zoning", "keys", "words"),
    [
        (HALVES[:3], {}, "leaves out or splits"),
        (HALVES.replace("b", "c"), {}, "has no zone 'c'"),
        (HALVES.assign(group=list("aaab")), {}, "do not partition"),
        (HALVES, {"migration": {"model": "flows"}}, "moves people between"),
        (HALVES, {"calibration": {"parent": {"zone": "a", "each": "mine"}}}, "Keep one"),
    ],
)
def test_groups_must_partition_their_parents(study, zoning, keys, words):
    study.import_(zoning, name="mine")
    with pytest.raises(InputError, match=words):
        study.run({"calibration": {"parent": EACH | {"each": "mine"}}} | keys, horizon=2028)


def test_a_backtest_refuses_rather_than_calibrate_on_the_sum(study):
    with pytest.raises(ScenarioError, match="cannot be backtested"):
        study.backtest([{"calibration": {"parent": EACH}}], base=[2017], target=2020)


def test_communes_find_their_departement_by_their_codes(tmp_path):
    codes = ("01001", "01002", "2A004", "97411")
    local = madeup.study(tmp_path, madeup.world(zones=codes))
    groups = pd.DataFrame({"zone": codes, "group": ["01", "01", "2A", "974"]})
    local.import_(groups, name="parents")
    parent = local.run({"zones": {"by": "parents"}}, horizon=2024, name="parent")
    keys = {"calibration": {"parent": {"run": "parent", "each": "departement"}}}
    run = local.run(keys, horizon=2024)
    pd.testing.assert_frame_equal(run.population("parents"), parent.population(), atol=1e-6)
    assert not run.stale
