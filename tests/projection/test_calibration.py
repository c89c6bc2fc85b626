"""Calibration on the nation, on local estimates and on a parent."""

import numpy as np
import pandas as pd
import pytest

from omphale import ScenarioError
from tests import madeup
from tests.madeup import FERTILITY, MORTALITY, ZONES, array, assert_accounts_close, codes, quotients

MADE = madeup.world()


def nation(run):
    return array(run.population("total"), "population", ["total"])[:, 0]


def test_the_plain_method_is_the_annual_step_on_its_own_quotients(small):
    run = small.run({}, horizon=2023)
    rates = [quotients(run, component) for component in ("fertility", "mortality", "migration")]
    pyramids = array(run.population(), "population")
    for year, zone in np.ndindex(3, 4):
        fertility, mortality, migration = (values[year, zone] for values in rates)
        expected = madeup.plain_step(pyramids[year, zone], fertility[0], mortality, migration)[0]
        np.testing.assert_allclose(pyramids[year + 1, zone], expected, rtol=1e-12)


@pytest.mark.parametrize("model", ["net", "pool"])
def test_rebased_zones_sum_to_the_trends_rates_on_their_base(small, model):
    run = small.run({"extends": "central", "migration": {"model": model}}, horizon=2030)
    expected = MADE.total(2020)
    share = expected.sum() / madeup.trend(madeup.nation(), last=2020).population[5].sum()
    for year in range(2020, 2030):
        mortality = MORTALITY * 0.99 ** (year - 2015)
        expected = madeup.plain_step(
            expected, FERTILITY, mortality, 0, 5 * share * (madeup.AGE < 60)
        )[0]
    np.testing.assert_allclose(nation(run)[-1], expected, rtol=0, atol=1e-6)
    assert not run.components()["adjustment"].any()
    assert run.indicators("total")["tfr"].to_numpy() == pytest.approx(1.8)
    assert_accounts_close(run)


def test_published_zones_sum_to_the_workbook(small):
    run = small.run(
        {"extends": "fertility-high", "calibration": {"national": "published"}}, horizon=2030
    )
    workbook = madeup.trend(
        madeup.nation(), tfr=np.interp(range(66), [5, 15], [1.8, 2.1])
    ).population
    np.testing.assert_allclose(nation(run)[1:], workbook[6:16], rtol=0, atol=1e-6)
    adjustment = run.components("total")["adjustment"]
    assert adjustment[0] == pytest.approx(workbook[5].sum() - MADE.total(2020).sum())
    assert not adjustment[1:].any()
    assert_accounts_close(run)


def test_published_is_refused_for_a_mix_of_trends_or_a_wide_gap(small):
    published = {"calibration": {"national": "published"}}
    with pytest.raises(ScenarioError, match=r"no imported workbook(.|\n)*rebased"):
        small.run({"extends": "population-high", **published})
    small.add(madeup.Reading("", trends={"central": madeup.trend(1.02 * madeup.nation())}))
    with pytest.raises(ScenarioError, match=r"a gap of -\d\.\d%"):
        small.run(published)


def test_zones_that_do_not_cover_the_country_run_uncalibrated_on_net(small):
    part = {"only": ["north", "east"]}
    run = small.run("central", zones=part, horizon=2025)
    assert "not_covered" in codes(run)
    assert (run.scenario["migration"]["model"], run.scenario["calibration"]["national"]) == (
        "net",
        "none",
    )
    plain = small.run({}, horizon=2025).population(zones=part["only"])
    pd.testing.assert_frame_equal(run.population(), plain)
    with pytest.raises(ScenarioError, match="cannot be calibrated"):
        small.run({"zones": part, "calibration": {"national": "rebased"}})


def test_a_jump_at_the_base_is_said_with_both_figures_and_its_remedy(small):
    level = small.reference().arrays.together("fertility").sum()
    (said,) = (
        notice for notice in small.run("central", horizon=2025).notices if notice.code == "jump"
    )
    assert f"from {level:.2f} to 1.80" in said
    assert "fertility.tfr = { 2030 = 1.80 }" in said
    assert "1,80" in said.fr
    smooth = small.run({"extends": "central", "fertility": {"tfr": {2030: 1.8}}}, horizon=2031)
    assert "jump" not in codes(smooth)
    np.testing.assert_allclose(
        smooth.indicators("total")["tfr"][[0, 5, 10]], [level, (level + 1.8) / 2, 1.8]
    )


def test_zero_migration_is_zero_everywhere_and_a_control_takes_a_transform_back(small):
    run = small.run("zero-migration", horizon=2030)
    assert np.abs(run.events()["net_migration"]).max() < 1e-9
    assert "taken_back" not in codes(run)
    for transform in ({"a": 0}, {"b": 0.01}):
        run = small.run({"extends": "central", "migration": {"affine": [transform]}}, horizon=2030)
        assert "taken_back" in codes(run)
    local = {"extends": "central", "migration": {"affine": [{"zones": ["east"], "b": 0.01}]}}
    assert "taken_back" not in codes(small.run(local, horizon=2030))


def test_an_uncalibrated_total_that_strays_is_said(small):
    assert "strays" in codes(small.run({"migration": {"affine": [{"b": 0.01}]}}, horizon=2040))
    assert "strays" not in codes(small.run({}, horizon=2022))


@pytest.mark.parametrize("extends", [{}, {"extends": "central"}])
def test_emigration_stops_at_an_empty_cohort(small, extends):
    leaving = {"zones": ["east"], "ages": [20, 24], "b": -1.5}
    run = small.run({**extends, "migration": {"affine": [leaving]}}, horizon=2026)
    assert array(run.population(), "population")[1:, 2, :, 20:25].max() < 1e-6
    assert [n for n in run.notices if n.code == "floor" and "east" in n and "2020" in n]
    assert_accounts_close(run)


def estimates(**targets):
    """Each zone's 2020 total times a factor, by year."""
    people = dict(zip(ZONES, MADE.pyramids[2020].sum(axis=(1, 2)), strict=True))
    rows = [
        (z, y, people[z] * factor) for z, years in targets.items() for y, factor in years.items()
    ]
    return pd.DataFrame(rows, columns=["zone", "year", "population"])


def assert_lands(run, wanted):
    found = wanted.merge(run.indicators()[["zone", "year", "population"]], on=["zone", "year"])
    assert len(found) == len(wanted)
    assert np.abs(found["population_x"] - found["population_y"]).max() < 0.5
    assert_accounts_close(run)


def test_a_translation_is_one_b_at_every_sex_and_age_then_zero_or_kept(small):
    wanted = estimates(north={2022: 1.02, 2025: 1.0})
    small.import_(wanted, kind="estimates")
    for keep in (False, True):
        run = small.run({"calibration": {"estimates": True, "keep": keep}}, horizon=2028)
        assert_lands(run, wanted)
        pyramids, events = array(run.population(), "population")[:-1], run.events()
        moved = array(events, "net_migration")[..., 1:105] / pyramids[..., :104]
        change = moved - quotients(run, "migration")[..., 1:105]
        table = run.translations()
        assert table[["zone", "first_year", "year"]].to_numpy().tolist() == [
            ["north", 2020, 2022],
            ["north", 2022, 2025],
        ]
        early, late = table["b"]
        expected = [early] * 2 + [late] * 3 + [keep * (2 * early + 3 * late) / 5] * 3
        np.testing.assert_allclose(
            change[:, 0], np.tile(np.array(expected)[:, None, None], (2, 104)), atol=1e-8
        )
        np.testing.assert_allclose(change[:, 1:], 0, atol=1e-8)


def test_zones_with_no_estimate_absorb_the_difference(small):
    wanted = estimates(north={2022: 1.02, 2026: 1.05}, east={2024: 0.98})
    run = small.run({"extends": "central", "calibration": {"estimates": wanted}}, horizon=2030)
    assert_lands(run, wanted)
    np.testing.assert_allclose(nation(run), nation(small.run("central", horizon=2030)), atol=1e-6)


@pytest.mark.parametrize("national", ["rebased", "published"])
def test_the_control_restarts_from_estimates_of_every_zone(small, national):
    wanted = estimates(**{zone: {2023: 1.04} for zone in ZONES})
    keys = {"estimates": wanted, "national": national}
    run = small.run({"extends": "central", "calibration": keys}, horizon=2026)
    assert_lands(run, wanted)
    assert "restarts" in codes(run)
    total = run.components("total").set_index("year")
    assert not total["adjustment"].any()
    assert total["net_migration"][2023] == pytest.approx(600, rel=0.02)
    assert run.indicators("total", years=2024)["tfr"][0] == pytest.approx(1.8, rel=1e-3)


def test_implausible_estimates_are_flagged_and_absent_ones_refused(small):
    wanted = estimates(north={2021: 1.2}, south={2021: 1.0, 2019: 1.0})
    run = small.run({"calibration": {"estimates": wanted}}, horizon=2023)
    assert {"implausible_translation", "unused_estimates"} <= set(codes(run))
    assert list(run.translations()["implausible"]) == [True, False]
    with pytest.raises(ScenarioError, match="--as estimates"):
        small.run({"calibration": {"estimates": True}})


def test_zones_sum_to_their_parent_in_every_cell(small, tmp_path):
    parent = small.run("central", horizon=2040)
    parts = madeup.world(7, ("a", "b", "c"))
    scale = MADE.pyramids[2020][0].sum() / parts.total(2020).sum() * 1.01
    for by_year in (parts.pyramids, parts.births, parts.deaths):
        for values in by_year.values():
            values *= scale
    local = madeup.study(tmp_path / "local", parts)
    keys = {"parent": {"run": "central", "zone": "north", "study": small.path}}
    run = local.run({"extends": "central", "calibration": keys}, horizon=2040)
    expected = array(parent.population(), "population")[:, 0]
    np.testing.assert_allclose(nation(run)[1:], expected[1:], rtol=0, atol=1e-6)
    adjustment = run.components("total")["adjustment"]
    assert adjustment[0] == pytest.approx(-0.01 * expected[0].sum())
    assert not adjustment[1:].any()
    assert "base_gap" in codes(run)
    assert_accounts_close(run)

    assert not run.stale
    with pytest.raises(ScenarioError, match="--horizon 2050"):
        local.run({"calibration": keys}, horizon=2050)
    with pytest.raises(ScenarioError, match="do not partition"):
        local.run({"calibration": keys, "zones": {"only": ["a"]}}, horizon=2030)
    small.run("central", horizon=2041)
    assert run.stale


def test_no_adjustment_is_announced_where_estimates_outrank_the_control(small):
    everyone = pd.DataFrame(
        {"zone": ZONES, "year": 2021, "population": MADE.pyramids[2020].sum(axis=(1, 2))}
    )
    for estimates, booked in ((everyone, False), (everyone[:1], True)):
        keys = {"national": "published", "estimates": estimates}
        run = small.run({"calibration": keys}, horizon=2023)
        assert run.components()["adjustment"].any() == booked
        assert ("base_gap" in codes(run)) == booked


def test_a_stale_parent_is_named_and_one_on_its_own_fertility_is_backtested(small):
    small.run("forecast", horizon=2021)
    child = {"horizon": 2021, "calibration": {"parent": {"run": "forecast"}}}
    assert "stale_parent" not in codes(small.run(child))
    assert len(small.backtest(child, base=2019).errors)
    small.import_(MADE.births_frame().assign(births=5000), kind="births")
    assert "stale_parent" in codes(small.run(child))


def test_a_code_that_is_a_zones_and_a_groups_is_read_once_and_said(small):
    crossed = pd.DataFrame({"zone": ZONES, "group": ["east", "east", "north", "north"]})
    small.import_(crossed, name="crossed")
    target = MADE.pyramids[2020][:2].sum()
    estimate = pd.DataFrame({"zone": ["east"], "year": [2021], "population": [target]})
    keys = {"zones": {"by": "crossed"}, "calibration": {"estimates": estimate}}
    run = small.run(keys, horizon=2021)
    assert run.population(zones="east", years=2021)["population"].sum() == pytest.approx(target)
    assert "as_groups" in codes(run)
    assert "incomplete_estimates" not in codes(run)

    small.import_(pd.DataFrame({"age": ["0+"], "rate": [1]}), kind="rates", name="all")
    derived = small.run({}, horizon=2021).derive("all", "crossed", table="totals", totals=estimate)
    assert "as_zones" in [said.code for said in derived.attrs["notices"]]
