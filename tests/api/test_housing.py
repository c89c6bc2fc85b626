"""Housing-led scenarios: migration fills the homes of a plan."""

import shutil

import numpy as np
import pandas as pd
import pytest

from omphale import ScenarioError, Study
from omphale.projection.scenario import Housing
from tests import madeup
from tests.madeup import ZONES, array, assert_accounts_close, codes

SETS = {
    "heads": {
        "year": [2020, 2020, 2030, 2030],
        "age": ["20-64", "65+"] * 2,
        "rate": [0.5, 0.6, 0.52, 0.63],
    },
    "local": {"zone": ["", "east"], "year": 2020, "age": "20+", "rate": [0.5, 0.55]},
    "inside": {"age": ["0-79", "80+"], "rate": [0, 0.25]},
    "families": {"age": ["0-17", "30-44"], "rate": [0.5, 0.5]},
}
SETTINGS = {"institutions": "inside", "vacancy": 0.08, "second_homes": 0.1}
CENTRAL = {"extends": "central", "horizon": 2030}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    made = madeup.study(tmp_path_factory.mktemp("housing"), trends=madeup.trends())
    made.import_(pd.DataFrame({"zone": ZONES, "group": list("abab")}), name="halves")
    for name, columns in SETS.items():
        made.import_(pd.DataFrame(columns), kind="rates", name=name)
    made.run(CENTRAL, name="central")
    return made


@pytest.fixture(scope="module")
def study(filled, tmp_path_factory):
    """Kept open: opening and closing it would take most of these tests' time."""
    shared = Study(shutil.copytree(filled.path, tmp_path_factory.mktemp("open") / "study"))
    with shared.connect(write=True):
        yield shared


@pytest.fixture
def copy(filled, tmp_path):
    return Study(shutil.copytree(filled.path, tmp_path / "copy"))


def need(run, **options):
    return run.derive("heads", table="homes", **SETTINGS | options)


def plan(years, homes, zone="east"):
    return pd.DataFrame({"zone": zone, "year": years, "homes": homes})


def led(study, homes, scenario=CENTRAL, **keys):
    return study.run(scenario | {"housing": {"rates": "heads", "homes": homes} | SETTINGS | keys})


def people(run):
    return array(run.population(), "population", list(run.zones))


def east(frame, column):
    return frame[frame["zone"] == "east"].set_index("year")[column]


ESTIMATE = pd.DataFrame(
    {"zone": ["east"], "year": [2022], "population": [madeup.world().pyramids[2020][2].sum()]}
)
SCENARIOS = {
    "rebased": CENTRAL,
    "uncontrolled": {"horizon": 2030},
    "published": CENTRAL | {"calibration": {"national": "published"}},
    "parent": {"horizon": 2030, "calibration": {"parent": {"run": "central"}}},
    "kept estimates": CENTRAL | {"calibration": {"estimates": ESTIMATE, "keep": True}},
    "groups": CENTRAL | {"zones": {"by": "halves"}},
}


@pytest.mark.parametrize(
    ("name", "years"), [("rebased", [2020, 2027]), *((name, None) for name in SCENARIOS)]
)
def test_a_plan_equal_to_a_run_s_own_need_gives_that_run_back(study, name, years):
    own = study.run(SCENARIOS[name], name="own")
    zones = "east" if name == "kept estimates" else None  # the others absorb its estimate
    homes = need(own, years=years, zones=zones)[["zone", "year", "homes"]]
    back = led(study, homes, SCENARIOS[name])
    np.testing.assert_allclose(people(back), people(own), rtol=0, atol=1e-5)


def test_only_the_zones_of_the_plan_need_rates(study):
    rates = pd.DataFrame({"zone": ["east"], "age": "20+", "rate": 0.5})
    study.import_(rates, kind="rates", name="own")
    runs = led(study, plan([2022], 100), plan="extra", rates="own"), study.get_run("central")
    more, usual = (run.derive("own", None, "east", 2022, table="homes", **SETTINGS) for run in runs)
    assert (more["homes"] - usual["homes"]).item() == pytest.approx(100, abs=0.01)


def test_the_table_of_homes_is_read_back_as_a_plan(study, omphale, tmp_path):
    arguments = ["--rates", "heads", "--table", "homes", "--vacancy", 0.08, "--lang", "fr"]
    omphale(study, "derive", "central", *arguments, "-o", tmp_path / "need.csv")
    (path := tmp_path / "back.toml").write_text(
        'extends = "central"\nhorizon = 2030\n[housing]\nrates = "heads"\nhomes = "need.csv"\n'
    )
    back = study.run(path)
    np.testing.assert_allclose(people(back), people(study.get_run("central")), rtol=0, atol=1e-5)


@pytest.mark.parametrize("newcomers", ["movers", "residents", "families", {"65+": 1}])
def test_5000_more_homes_hold_their_households_and_the_nation_is_unchanged(study, newcomers):
    central = study.get_run("central")
    before = need(central)
    more = led(study, plan([2030], east(before, "homes")[2030] + 5000), newcomers=newcomers)
    gained = east(need(more), "households") - east(before, "households")
    assert gained[2030] == pytest.approx(5000 * (1 - 0.08 - 0.1), abs=0.01)
    assert_accounts_close(more)
    assert not more.components()["adjustment"].any()
    np.testing.assert_allclose(people(more).sum(axis=1), people(central).sum(axis=1), atol=1e-6)
    change = (people(more) - people(central))[-1].sum(axis=(1, 2))
    assert [zone for zone, gain in zip(more.zones, change, strict=True) if gain > 0] == ["east"]
    assert "plan_unanchored" in codes(more)


def test_newcomers_have_the_chosen_ages(study):
    shares = {"0-17": 30, "30 à 44 ans": 70}
    more = led(study, plan([2021], 100), plan="extra", newcomers=shares)
    moved = [run.events(zones="east", years=2020) for run in (more, study.get_run("central"))]
    extra = (moved[0]["net_migration"] - moved[1]["net_migration"]).groupby(moved[0]["age"]).sum()
    found = np.array([extra.loc[0:17].sum(), extra.loc[30:44].sum()]) / extra.sum()
    np.testing.assert_allclose(found, [0.3, 0.7], atol=1e-3)


def test_extra_homes_come_when_the_plan_says(study):
    more = led(study, plan([2024, 2028], [0, 5000]), plan="extra")
    gained = east(need(more), "homes") - east(need(study.get_run("central")), "homes")
    np.testing.assert_allclose(gained[[2021, 2024, 2028]], [0, 0, 5000], atol=0.01)
    assert 0 < gained[2025] < gained[2027] < 5000


def test_homes_built_each_year_add_to_the_stock_less_demolitions(study):
    built = led(study, plan([2023, 2024, 2025], [3000, 0, 4000]), plan="built", demolitions=0.002)
    found = built.derive(table="homes", zones="east", since=2023, years=range(2023, 2027))
    np.testing.assert_allclose(found["to_build"], [0, 3000, 3000, 7000], atol=0.01)
    own = east(need(study.get_run("central")), "homes")
    assert found["homes"][0] == pytest.approx(own[2023], abs=0.01)


def test_the_plan_s_stock_at_the_base_is_observed_and_draws_nobody(study):
    central = study.get_run("central")
    homes = 1.1 * east(need(central), "homes")[[2020, 2030]]
    same = led(study, plan(homes.index, homes.to_numpy()))
    np.testing.assert_allclose(people(same), people(central), rtol=0, atol=1e-5)
    np.testing.assert_allclose(east(same.derive(table="homes"), "homes")[homes.index], homes)
    assert "plan_unanchored" not in codes(same)


def test_estimates_come_first_and_the_plan_after(study):
    scenario = CENTRAL | {"calibration": {"estimates": ESTIMATE}}
    homes = east(need(study.get_run("central")), "homes")[[2022, 2026]]
    run = led(study, plan(homes.index, homes.to_numpy()), scenario)
    assert east(run.components(), "population")[2022] == pytest.approx(
        ESTIMATE["population"][0], abs=0.01
    )
    assert east(need(run), "homes")[2026] == pytest.approx(homes[2026], abs=0.01)
    assert "plan_outranked" in codes(run)


def test_a_plan_for_every_zone_moves_the_total_and_says_so(study):
    run, central = led(study, plan(2030, 1000, ZONES), plan="extra"), study.get_run("central")
    np.testing.assert_allclose(
        need(run, years=2030)["homes"] - need(central, years=2030)["homes"], 1000, atol=0.01
    )
    assert people(run)[-1].sum() > people(central)[-1].sum() + 4000
    assert "restarts" in codes(run)
    assert_accounts_close(run)


def test_under_a_parent_for_each_group_only_the_zone_s_own_group_gives_way(study):
    parent = {"run": "central", "each": "halves", "by": "halves"}
    scenario = {"horizon": 2024, "calibration": {"parent": parent}}
    own, run = (
        study.run(scenario, name="own"),
        led(study, plan([2024], 500), scenario, plan="extra"),
    )
    gained = (need(run, years=2024)["homes"] - need(own, years=2024)["homes"]).tolist()
    assert gained == pytest.approx([500, -500, 0, 0], abs=0.01)  # east, north, south, west


def test_a_backtest_leaves_the_plan_out(study):
    housing = {"rates": "heads", "homes": plan([2019], 9000), "plan": "extra"}
    found = study.backtest([{"housing": housing}], base=[2018], target=2020)
    assert any("[housing] is left out" in said for said in found.notices)


def test_a_group_s_plan_needs_all_its_zones(study):
    scenario = SCENARIOS["groups"]
    own = study.run(scenario, name="own")
    run = led(study, plan(2030, [100, 200, 400], ["north", "east", "west"]), scenario, plan="extra")
    gained = need(run, years=2030)["homes"] - need(own, years=2030)["homes"]
    assert gained[0] == pytest.approx(300, abs=0.01)
    assert gained[1] < 0
    assert any(said.code == "unused_rows" and "west" in said for said in run.notices)


PEOPLE = madeup.world().pyramids[2020][2].sum()
BUILT = {"rates": "local", "homes": plan([2020, 2021], 3000), "plan": "built"}
KEYS = {
    "rates": "heads",
    "trend": "heads",
    "converge_by": 2025,
    "hold": 2021,
    "totals": plan([2020], 0.45 * PEOPLE).rename(columns={"homes": "value"}),
    "institutions": "inside",
    "vacancy": 0.1,
    "second_homes": 0.1,
    "demolitions": 0.002,
    "stock": plan([2020], 0.6 * PEOPLE),
    "homes": plan([2020], 3000),
    "plan": "extra",
    "newcomers": "residents",
}


def test_the_list_of_keys_is_whole():
    assert set(KEYS) == set(Housing.__struct_fields__)


@pytest.mark.parametrize("key", KEYS)
def test_each_key_changes_the_result(study, key):
    without = BUILT | ({"rates": "heads"} if key == "hold" else {})
    before, after = (
        people(study.run({"horizon": 2022, "housing": keys}))
        for keys in (without, without | {key: KEYS[key]})
    )
    assert np.abs(after - before).sum() > 10


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({"homes": False}, "[housing] has no effect"),
        ({"demolitions": 0.01}, "housing.demolitions has no effect"),
        ({"hold": 2040}, "housing.hold has no effect"),
        ({"homes": plan([2019, 2022, 2050], 10)}, "not used: 2019, 2050"),
    ],
)
def test_an_idle_key_is_said(study, keys, text):
    run = led(study, **{"homes": plan([2022], 10), "plan": "extra"} | keys)
    assert any(text in said for said in run.notices)


def test_a_run_turns_stale_with_its_rates_its_plan_and_its_saved_derivation(copy):
    central = copy.get_run("central")
    central.derive("heads", years=2020, save="households", **SETTINGS)
    copy.import_(plan([2025], 100), kind="homes")
    run = copy.run(
        CENTRAL | {"housing": {"rates": "households", "plan": "extra", "newcomers": "families"}}
    )
    gained = east(need(run), "households") - east(need(central), "households")
    assert gained[2025] == pytest.approx(82, abs=0.01)
    copy.import_(pd.DataFrame({"age": ["20+"], "rate": [0.4]}), kind="rates", name="unrelated")
    assert not run.stale
    for name in ("heads", "inside", "families"):
        copy.import_(pd.DataFrame({"age": ["20+"], "rate": [0.4]}), kind="rates", name=name)
    copy.import_(plan([2025], 200), kind="homes")
    central.derive("heads", years=2020, save="households")
    rates = ["rates:families", "rates:heads", "rates:inside"]
    assert sorted(run.changed_inputs()) == ["derivation:households", "homes:zone", *rates]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rates": None}, "needs headship rates"),
        ({"rates": "head"}, "housing.rates: The study has no rates named 'head'. Did you mean"),
        ({"homes": True}, "finds no homes"),
        ({"homes": plan([2031], 10)}, "finds no homes"),
        ({"homes": plan([2025], 10, "eest")}, "no zone 'eest'"),
        ({"homes": plan([2021, 2023], 10), "plan": "built"}, "no row in 2022 for east"),
        ({"homes": plan([2020, 2025], 500), "plan": "stock"}, "stock of 500 homes"),
        ({"homes": plan([2025], 5000), "plan": "stock"}, 'plan = "extra"'),
        ({"plan": "extras"}, "Did you mean 'extra'"),
        ({"stock": plan([2025], 1e6)}, "after the base"),
        ({"newcomers": "mover"}, '"movers" and "residents"'),
        ({"newcomers": "local"}, "one profile"),
        ({"newcomers": {"young": 1}}, "cannot read the ages 'young'"),
        ({"newcomers": {"0-30": 1, "25+": 1}}, "overlap"),
        ({"newcomers": {"30": 0}}, "counts nobody"),
        ({"newcomers": {}}, "counts nobody"),
        ({"newcomers": {"0-17": 1}}, "would head a household"),
    ],
)
def test_slips_are_named(study, keys, message):
    with pytest.raises(ScenarioError, match=message):
        led(study, **{"homes": plan([2025], 10), "plan": "extra"} | keys)
