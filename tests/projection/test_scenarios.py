"""Every key changes the result or says why not; every slip is named."""

import msgspec
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale import OmphaleError, ScenarioError
from omphale.projection.checking import merge
from omphale.projection.scenario import Fertility, Scenario
from omphale.readers.scenario import load_scenario
from tests import madeup
from tests.madeup import ZONES, codes, quotients

EDIT = pd.DataFrame(
    [("east", 2020, "migration", "F", 30, 0.2)],
    columns=["zone", "year", "component", "sex", "age", "value"],
)
ESTIMATE = pd.DataFrame({"zone": ["east"], "year": [2022], "population": [1.1e6]})
FLOWS = pd.DataFrame({"origin": ["north"], "destination": ["east"], "year": [2018], "flow": [5e3]})
HALVES = pd.DataFrame({"zone": ZONES, "group": list("abab")})
AFFINE, SHIFT, SCALE = {"b": 0.01}, {"by": 2}, {"factor": 2}


def moving(**keys):
    return {"migration": keys}


def transforms(kind, usual, changes, **others):
    before = moving(**{kind: [usual]}, **others)
    return {
        f"migration.{kind}.{key}": (before, moving(**{kind: [usual | {key: value}]}, **others))
        for key, value in changes.items()
    }


# key -> a scenario without it, and what to add
KEYS = {
    "extends": ({}, {"extends": "central"}),
    "base": ({}, {"base": 2019}),
    "horizon": ({}, {"horizon": 2026}),
    "zones.within": ({}, {"zones": {"within": ["no"]}}),
    "zones.without": ({}, {"zones": {"without": ["east"]}}),
    "zones.only": ({}, {"zones": {"only": ["east"]}}),
    "zones.by": ({}, {"zones": {"by": "halves"}}),
    "zones.full_weight": ({}, {"zones": {"full_weight": 5e6}}),
    "fertility.trend": ({}, {"fertility": {"trend": "fertility-high"}}),
    "fertility.tfr": ({}, {"fertility": {"tfr": {2030: 1.2}}}),
    "fertility.converge_by": ({}, {"fertility": {"converge_by": 2030}}),
    "mortality.trend": ({}, {"mortality": {"trend": "life-expectancy-high"}}),
    "mortality.converge_by": ({}, {"mortality": {"converge_by": 2030}}),
    "migration.model": ({}, moving(model="pool")),
    "migration.period": ({}, moving(period=[2015, 2017])),
    "migration.span": ({}, moving(span=1)),
    "migration.half_life": ({}, moving(half_life=1)),
    "migration.smoothing": ({}, moving(smoothing="composite")),
    "migration.trend": (moving(model="pool"), moving(trend="migration-high")),
    "migration.fade": ({}, moving(fade=0.9)),
    "migration.fade_total": ({}, moving(fade_total=0.9)),
    "migration.borrow": ({}, moving(borrow={"east": "west"})),
    "migration.quotients": ({}, moving(quotients=EDIT)),
    **transforms(
        "affine",
        AFFINE,
        {"zones": ["east"], "sex": "F", "years": [2022, 2023], "ages": [0, 9], "a": 2, "b": 0.02},
    ),
    **transforms(
        "shift",
        SHIFT,
        {"zones": ["east"], "sex": "F", "years": [2022, 2023], "ages": [0, 9], "by": 3},
    ),
    **transforms(
        "flows",
        SCALE,
        {"origins": ["east"], "destinations": ["west"], "years": [2022, 2023], "factor": 3},
        model="flows",
    ),
    "calibration.national": ({}, {"calibration": {"national": "rebased"}}),
    "calibration.estimates": ({}, {"calibration": {"estimates": ESTIMATE}}),
    "calibration.keep": ({"calibration": {"estimates": ESTIMATE}}, {"calibration": {"keep": True}}),
    "calibration.parent.run": ({}, {"calibration": {"parent": {"run": "central"}}}),
    "output.every": ({}, {"output": {"every": 5}}),
}
# These have tests of their own, with the data that they need.
ELSEWHERE = {
    "zones.level",
    "calibration.parent.zone",
    "calibration.parent.by",
    "calibration.parent.each",
    "calibration.parent.study",
    "output.ages",
}


def all_keys(kind, path=()):
    if isinstance(kind, msgspec.inspect.StructType):
        return {key for field in kind.fields for key in all_keys(field.type, (*path, field.name))}
    inner = getattr(kind, "types", None) or [getattr(kind, "item_type", None)]
    sections = [each for each in inner if isinstance(each, msgspec.inspect.StructType)]
    return all_keys(sections[0], path) if sections else {".".join(path)}


def test_the_list_below_has_every_key():
    keys = {
        key
        for key in all_keys(msgspec.inspect.type_info(Scenario))
        if not key.startswith("housing")
    }
    assert keys | {"extends"} == set(KEYS) | ELSEWHERE


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    made = madeup.world()
    made.pyramids[2017] *= 1.01 + 0.01 * np.arange(4)[:, None, None]  # so that periods differ
    built = madeup.study(tmp_path_factory.mktemp("keys"), made, madeup.trends())
    built.import_(FLOWS)
    built.import_(HALVES, name="halves")
    built.run("central", horizon=2026)
    return built


@pytest.mark.parametrize("key", KEYS)
def test_each_key_changes_the_result(study, key):
    without, added = KEYS[key]
    with_it = added if key.count(".") == 2 else merge(without, added)
    with study.connect(write=True):
        before, after = (
            study.run({"horizon": 2025} | keys).population() for keys in (without, with_it)
        )
    assert (
        len(before) != len(after) or (before["population"] - after["population"]).abs().max() > 0.01
    )


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        (moving(trend="migration-high"), "idle_trend"),
        ({"extends": "migration-high", "zones": {"only": ["east"]}}, "idle_trend"),
        ({"calibration": {"keep": True}}, "idle_without"),
        (moving(affine=[{"b": 0.01, "years": [2040, 2050]}]), "idle_years"),
        (moving(affine=[{"zones": ["east"]}]), "idle_value"),
        (moving(shift=[{"by": 1, "years": [2020, 2050]}]), "idle_years"),
        (moving(shift=[{"ages": [18, 30]}]), "idle_value"),
        (moving(flows=[SCALE]), "idle_without"),
        (moving(model="flows", flows=[SCALE | {"origins": ["west"]}]), "idle_value"),
        (moving(borrow={"east": "east"}), "idle_value"),
        ({"extends": "zero-migration", **moving(fade=0.9)}, "idle_replaced"),
        ({"extends": "fertility-high", "calibration": {"parent": {}}}, "idle_under_parent"),
    ],
)
def test_a_key_with_no_effect_says_so(study, keys, code):
    assert code in codes(study.run(keys, horizon=2025))


def test_a_runs_resolved_scenario_gives_the_run_again(study):
    run = study.run("forecast", horizon=2022)
    assert study.run(run.scenario).population().equals(run.population())


@pytest.mark.parametrize(
    ("keys", "code", "said"),
    [
        ({"fertility": {"tfr": {2030: 1.5}}, "zones": {"only": ["east"]}}, "national_tfr", True),
        ({"fertility": {"tfr": {2030: 1.5}}}, "national_tfr", False),
        ({"extends": "forecast", **moving(period=[2015, 2017])}, "dated_fertility", True),
        ({"extends": "central", **moving(period=[2015, 2017])}, "dated_fertility", False),
        (moving(affine=[{"zones": ["east"], "b": 0.1}]), "large_b", True),
        (moving(affine=[{"zones": ["east"], "b": 0.1, "ages": [18, 22]}]), "large_b", False),
    ],
)
def test_a_figure_that_is_easy_to_misread_is_spelt_out(study, keys, code, said):
    assert (code in codes(study.run(keys, horizon=2021))) == said


def test_keys_that_a_lone_zone_makes_idle_say_so(tmp_path):
    alone = madeup.study(tmp_path, madeup.world(zones=["east"]))
    kept = {"national": "rebased", "estimates": ESTIMATE.assign(population=4e5), "keep": True}
    for key, keys in {
        "fertility.converge_by": {"fertility": {"converge_by": 2030}},
        "migration.model": moving(model="pool"),
        "calibration.keep": {"calibration": kept},
    }.items():
        assert any(said.startswith(key) for said in alone.run(keys, horizon=2024).notices)


def test_a_zone_projected_alone_may_borrow_from_another(study):
    keys = {"zones": {"only": ["east"]}, **moving(borrow={"east": "west"})}
    borrowed = quotients(study.run(keys, horizon=2021), "migration", ["east"])
    np.testing.assert_array_equal(borrowed, quotients(study.reference(), "migration", ["west"]))


def test_loans_and_edits_replace_reference_quotients(study):
    plain = quotients(study.run({}, horizon=2022), "migration")
    changed = quotients(
        study.run(moving(borrow={"east": "west"}, quotients=EDIT), horizon=2022), "migration"
    )
    plain[:, 2] = plain[:, 3]
    plain[:, 2, 0, 30] = 0.2
    np.testing.assert_array_equal(changed, plain)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("horizont = 2050", "unknown key 'horizont'. Did you mean 'horizon'"),
        ("[fertility]\nconverge = 2040", "'fertility.converge'. Did you mean 'converge_by'"),
        ("[migration]\nhorizon = 2040", "top of the file"),
        ("fade = 0.9", r"under \[migration\]"),
        ("[[migration.affine]]\nzone = ['a']", r"affine\[1\].zone'. Did you mean 'zones'"),
        ("[migration]\nmodel = 'pol'", "Did you mean 'pool'"),
        ("[migration]\nfade = 1.5", "migration.fade cannot be 1.5. Expected a number <= 1"),
        ("[migration]\nfade = nan", "migration.fade cannot be nan"),
        ("horizon = 'soon'", "horizon cannot be 'soon'. Expected a whole number"),
        ("[[migration.shift]]\nby = 6", r"shift\[1\].by cannot be 6"),
        ("[migration.affine]\nb = 0.1", "double brackets"),
        ("[[migration.affine]]\nages = [30, 20]", "smaller number first"),
        ("[migration]\nmodel = { net = 0.5, pool = 0.4 }", "sum to 0.9"),
        ("[fertility]\ntrend = 'central'\ntfr = { 2030 = 1.6 }", "Keep one"),
        ("[fertility]\ntfr = { soon = 1.6 }", "fertility.tfr cannot be"),
        ("[fertility]\ntfr = { 2019 = 1.6 }", "Give a later year"),
        ("[mortality]\nconverge_by = 2020", "Give a later year"),
        ("[mortality]\ntrend = 'life-expectancy-hi'", "Did you mean 'life-expectancy-high'"),
        (
            "[[migration.affine]]\nzones = ['eastt']\nb = 0.1",
            "no zone 'eastt'. Did you mean 'east'",
        ),
        ("[migration]\nborrow = { east = 'mars' }", "no zone 'mars'"),
        (
            "[[migration.affine]]\nb = 0.1\n[[migration.affine]]\nages = [5, 9]\na = 2",
            "1 and 2 overlap",
        ),
        ("[[migration.shift]]\nby = 1\n[[migration.shift]]\nsex = 'F'\nby = 2", "1 and 2 overlap"),
        ("base = 2021", r"pyramids in 2021(.|\n)*2015 to 2020"),
        ("[migration]\nperiod = [2010, 2020]", "pyramids in 2010"),
        ("base = 2018\n[migration]\nperiod = [2015, 2020]", "after the base"),
        ("horizon = 2020", "must come after the base"),
        ("horizon = 3100", "at most 1,000 years"),
        ("extends = 'centrale'", "Did you mean 'central'"),
        ("extends = 'mine.toml'", "circle"),
        ("[migration]\nquotients = 'absent.csv'", "absent.csv"),
        ("horizon = = 2", "not valid TOML.*line 1"),
        ("[[migration.affine]]\nb = 10", "million millions"),
    ],
)
def test_a_slip_is_named_and_changes_nothing(study, tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    before = {run.name: run.record.id for run in study.runs()}
    with pytest.raises(OmphaleError, match=message):
        study.run_many([{"horizon": 2021}, tmp_path / "mine.toml"])
    assert {run.name: run.record.id for run in study.runs()} == before


def test_a_scenario_can_be_an_object(study):
    run = study.run(Scenario(horizon=2024, fertility=Fertility(tfr={2030: 1.2})), name="object")
    assert (run.horizon, run.scenario["fertility"]["tfr"]) == (2024, {"2030": 1.2})


def test_a_trend_must_start_by_the_base(tmp_path):
    made = madeup.world()
    study = madeup.study(
        tmp_path, made, {"central": madeup.trend(made.total(2020), first=2020, last=2025)}
    )
    assert "trend_ends" in codes(study.run("central", horizon=2030))
    study.add(
        madeup.Reading(
            "", trends={"central": madeup.trend(made.total(2020), first=2022, last=2025)}
        )
    )
    with pytest.raises(ScenarioError, match=r"starts in 2022, and lacks the \w+ of 2020, 2021"):
        study.run("central")


NAMES = sorted({part for key in KEYS for part in key.split(".")} - {"extends"})
VALUES = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.sampled_from(["net", "F", "", "2030"]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=3)
    ),
)


@given(st.dictionaries(st.sampled_from(NAMES), VALUES, max_size=3))
def test_any_keys_give_a_scenario_or_our_own_error(keys):
    try:
        assert isinstance(load_scenario(keys).scenario, Scenario)
    except ScenarioError as error:
        assert str(error).startswith("The scenario")
