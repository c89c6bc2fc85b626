"""Backtests: what they may not see, scores worked by hand, and what they refuse."""

import copy

import numpy as np
import pandas as pd
import pytest

from omphale import InputError, OmphaleError, Study
from tests import madeup
from tests.madeup import ZONES, codes

BASE = 2017
NET = {"migration": {"model": "net"}}
FLOWS = pd.DataFrame({"origin": "north", "destination": "east", "year": [2016], "flow": 5e3})
TREND = {"central": madeup.trend(madeup.nation(), last=2025)}
SCENARIOS = {
    "central": "central",
    "forecast": "forecast",
    "plain": NET,
    "flows": {"extends": "central", "migration": {"model": "flows"}},
    "late period": {"migration": {"period": [2018, 2020]}},
    "estimates": {"calibration": {"estimates": True}},
    "child": {"calibration": {"parent": {"run": "whole"}}},
}


def projections(folder, made, flows=FLOWS):
    """Every kind of scenario from the base, in a study that has also run from its last year."""
    study = madeup.study(folder, made, TREND)
    totals = made.pyramids[2019].sum(axis=(1, 2))
    with study.connect(write=True):
        study.import_(flows)
        estimates = pd.DataFrame({"zone": ZONES, "year": 2019, "population": totals})
        study.import_(estimates, kind="estimates")
        study.run(NET, horizon=2022, name="whole")
        return study.backtest(SCENARIOS.values(), base=BASE, names=list(SCENARIOS))


def altered(**first_years):
    made, rng = copy.deepcopy(madeup.world()), np.random.default_rng(1)
    for table, first in first_years.items():
        for year, cells in getattr(made, table).items():
            if year >= first:
                cells *= rng.uniform(0.7, 1.3, (4,) + (1,) * (cells.ndim - 1))
                cells *= rng.uniform(0.9, 1.1, cells.shape)
    return made


@pytest.fixture(scope="module")
def blind(tmp_path_factory):
    return projections(tmp_path_factory.mktemp("blind"), madeup.world())


def test_nothing_later_than_the_base_moves_a_projection(blind, tmp_path):
    made = altered(pyramids=BASE + 1, births=BASE, deaths=BASE)
    flows = pd.concat([FLOWS, FLOWS.assign(year=BASE, flow=9e4)])
    other = projections(tmp_path, made, flows).errors
    assert set(other["method"]) == {*SCENARIOS, "constant share", "linear trend"}
    np.testing.assert_array_equal(other["projected"], blind.errors["projected"])
    assert (other["observed"] != blind.errors["observed"]).all()


@pytest.mark.parametrize("table", ["births", "deaths"])
def test_the_year_before_the_base_does_move_it(blind, tmp_path, table):
    study = madeup.study(tmp_path, altered(**{table: BASE - 1}), TREND)
    moved = study.backtest("forecast", base=BASE).errors.query("method == 'forecast'")
    same = blind.errors.query("method == 'forecast'")
    assert np.abs(moved["projected"].to_numpy() - same["projected"].to_numpy()).max() > 10


def test_what_was_left_out_is_said_with_the_scenario(blind):
    said = {each.code: each for each in blind.notices}
    assert said["hindsight_key"].startswith("(estimates) calibration.estimates")
    assert said["hindsight_period"].startswith("(late period) The reference period 2018-2020")
    assert said["hindsight_parent"].startswith("(child)")


def test_a_backtest_projects_as_a_run_does_and_stores_nothing(small):
    errors = small.backtest("central", base=BASE).final
    assert not small.runs()
    people = small.run("central", base=BASE, horizon=2020).population(years=2020)
    old = people[people["age"] >= 75].groupby("zone", observed=True)["population"].sum()
    scored = errors.query("method == 'central' and measure == 'age_75_plus'").set_index("zone")
    assert scored["projected"].to_dict() == pytest.approx(old.to_dict())
    truth = dict(zip(ZONES, madeup.world().pyramids[2020][..., 75:].sum(axis=(1, 2)), strict=True))
    assert scored["observed"].to_dict() == pytest.approx(truth)


def test_a_world_of_constant_quotients_is_projected_with_no_error(tmp_path):
    # In a larger country the zones keep their own mortality; as the nation they take the trend's.
    steady = {"central": madeup.trend(10 * madeup.nation(), last=2025, progress=0)}
    study = madeup.study(tmp_path, trends=steady)
    result = study.backtest({"migration": {"smoothing": "none"}}, base=BASE, names=["true"])
    errors = result.summary().set_index("method")
    assert errors.loc["true"].max() < 0.01
    assert errors.loc["constant share", "share"] > 0.1


def study_of(folder, totals):
    """Zones with one age structure, and these totals in thousands."""
    shape = madeup.nation() / madeup.nation().sum()
    frames = [
        madeup.cells({year: 1000 * total * shape[None]}, [zone], "population")
        for zone, by_year in totals.items()
        for year, total in by_year.items()
    ]
    study = Study.init(folder)
    study.import_(pd.concat(frames), kind="population")
    return study


TOTALS = {
    "a": {2000: 999, 2005: 90, 2010: 100, 2015: 125, 2020: 120},
    "b": {2000: 999, 2005: 310, 2010: 300, 2015: 275, 2020: 380},
}


@pytest.fixture(scope="module")
def two(tmp_path_factory):
    return study_of(tmp_path_factory.mktemp("two"), TOTALS)


def test_the_simple_rules_score_as_by_hand(two):
    # From 2010 the lines reach 110 and 290 in 2015, then 120 and 280. Their sum stays at 400.
    result = two.backtest(NET, base=2010)
    by_year = result.summary("year").set_index(["method", "year"])
    assert by_year.loc[("linear trend", 2015), "total"] == pytest.approx((12 + 1500 / 275) / 2)
    assert by_year.loc[("constant share", 2015), "share"] == pytest.approx((20 + 2500 / 275) / 2)
    # In 2020 the shares are 24 and 76 %. The line gives 30 and 70, and the base 25 and 75.
    last = result.summary().set_index("method")
    assert last.loc["linear trend", "share"] == pytest.approx((25 + 600 / 76) / 2)
    assert last.loc["constant share", "share"] == pytest.approx((100 / 24 + 100 / 76) / 2)
    assert last.loc["linear trend", "age_20_39"] == pytest.approx(10000 / 380 / 2)
    bias = result.summary(signed=True).set_index("method")
    assert bias.loc["constant share", "total"] == pytest.approx(-(2000 / 120 + 8000 / 380) / 2)


def test_each_base_counts_once_at_its_own_end(two):
    # From 2015 the lines reach 150 and 250 in 2020: errors of 25 % and of 130 in 380.
    result = two.backtest(NET, base=[2010, 2015], ahead=5)
    assert result.ends == {2010: 2015, 2015: 2020}
    line = result.summary().set_index("method").loc["linear trend", "total"]
    assert line == pytest.approx((12 + 1500 / 275 + 25 + 13000 / 380) / 4)


def test_a_zone_that_ends_is_left_out_of_both_sides_of_the_shares(tmp_path):
    study = study_of(tmp_path, TOTALS | {"c": {2005: 500, 2010: 600}})
    result = study.backtest(NET, base=2010, target=2020)
    assert "unscored" in codes(result)
    line = result.final.query("method == 'linear trend' and measure == 'share'")
    assert line[["projected", "observed"]].to_numpy().ravel() == pytest.approx([30, 24, 70, 76])


def test_groups_are_scored_as_groups(small):
    small.import_(pd.DataFrame({"zone": ZONES, "group": list("abab")}), name="halves")
    result = small.backtest(NET, base=BASE, zones={"by": "halves"}, ages=[18, 65])
    assert list(result.summary())[3:] == ["age_0_17", "age_18_64", "age_65_plus"]
    seen = result.final.query("method == 'linear trend' and measure == 'total'")["observed"]
    truth = madeup.world().pyramids[2020]
    assert list(seen) == pytest.approx([truth[::2].sum(), truth[1::2].sum()])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"base": 2020}, "no pyramids after 2020"),
        ({"base": 2011}, "needs pyramids in 2011"),
        ({"base": 2000}, "no pyramids before 2000"),
        ({"base": []}, "whole number"),
        ({"base": "2010"}, "whole number"),
        ({"base": 2010, "ahead": 9}, r"cannot end in 2019(.|\n)*2015.*2020"),
        ({"base": 2010, "target": 2005}, "cannot end in 2005"),
        ({"base": 2010, "target": 2015, "ahead": 5}, "only one"),
        ({"base": 2010, "ages": [200]}, "0 to 105"),
        ({"base": 2010, "names": ["linear trend"]}, "Two methods"),
        ({"base": 2010, "names": ["one", "two"]}, "one name for each"),
    ],
)
def test_a_slip_is_named(two, arguments, message):
    with pytest.raises(OmphaleError, match=message):
        two.backtest(NET, **arguments)


def test_scenarios_of_different_zones_are_not_compared(two):
    with pytest.raises(InputError, match="different zones"):
        two.backtest([NET, {"zones": {"only": ["a"]}}], base=2010, names=["all", "one"])


def test_the_chart_draws_the_means_and_keeps_names_as_text(two):
    result = two.backtest(NET, base=2010, names=[r"_$\mine$"])
    figure = result.chart(measure="total")
    figure.canvas.draw()
    axes = figure.axes[0]
    assert axes.lines[-1].get_xydata().ravel() == pytest.approx(
        [0, 0, 5, (12 + 1500 / 275) / 2, 10, 10000 / 380 / 2]
    )
    labels = [text.get_text() for text in axes.get_legend().texts]
    assert labels[0].startswith(r"_$\mine$")
    assert labels[-1] == "linear trend (13.16)"
    with pytest.raises(InputError, match="Did you mean 'share'"):
        result.chart(measure="shares")


def test_the_command_prints_a_table_and_writes_a_file_and_a_chart(two, omphale, tmp_path):
    file, chart = tmp_path / "errors.csv", tmp_path / "errors.svg"
    (scenario := tmp_path / "mine.toml").write_text("")
    words = ["--base", 2010, 2015, "--ahead", 5, "-o", file, "--chart", chart]
    printed = omphale(two, "backtest", scenario, *words).output
    assert "over 2 zones: 2 projections, 2010 to 2015 ... 2015 to 2020" in printed
    assert next(row for row in printed.splitlines() if "linear" in row).split()[2] == "19.17"
    errors = pd.read_csv(file, comment="#")
    assert len(errors) == 3 * 2 * 2 * 7  # methods, bases, zones, measures
    assert "<svg" in chart.read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--base", "2015-2010"], "not a year, or a span"),
        (["--base", 2010, "--measure", "total"], "Add --chart"),
        (["--base", 2010, "--lang", "fr"], "Add -o FILE"),
    ],
)
def test_the_command_refuses_an_idle_or_wrong_option(two, omphale, words, message):
    assert message in omphale(two, "backtest", *words, status=2).output


@pytest.mark.parametrize("words", [["reference"], ["backtest", "central", "--base", 2019]])
def test_the_file_is_written_though_the_pipe_closes(small, omphale, tmp_path, monkeypatch, words):
    def closed(*_, **__):
        raise SystemExit(0)  # as the command ends when its reader has gone

    monkeypatch.setattr(f"omphale.cli.{words[0]}.show", closed)
    omphale(small, *words, "-o", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").stat().st_size
