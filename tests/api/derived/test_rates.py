"""Derived counts, against products of the exported population and rates worked out by hand."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.analysis.derived import meet
from tests import madeup
from tests.api.derived.sets import KEYS, SPLIT, rates_at_30, said, table
from tests.madeup import ZONES


def test_counts_are_the_product_of_exported_population_and_rates(made, omphale):
    printed = omphale(made, "derive", "central", "--rates", "work")
    found, exported = (
        pd.read_csv(io.StringIO(result.stdout), dtype=str).astype({"age": int})
        for result in (printed, omphale(made, "export", "central", "population"))
    )
    woman, age = exported["sex"] == "F", exported["age"]
    rate = 0.8 * (woman & age.between(20, 39)) + 0.7 * (woman & age.between(40, 64))
    rate += 0.9 * (~woman & age.between(18, 64))
    assert list(found.columns) == [*KEYS, "value"]
    assert found[KEYS].equals(exported[KEYS])
    assert (found["value"].map(float) == exported["population"].map(float) * rate).all()
    assert "count as zero: F 0-19, 65+; M 0-17, 65+." in printed.stderr


@pytest.mark.parametrize("name", ["cells", "totals", "homes", "schools"])
def test_counts_sum_over_a_weighted_zoning(run, name):
    options = {"vacancy": "empty", "demolitions": 0.01} if name == "homes" else {}
    zones, groups, total = (
        run.derive("local", by, table=name, **options).drop(
            columns=["share", "household_size"], errors="ignore"
        )
        for by in (None, "split", "total")
    )
    keys = [key for key in ("year", "sex", "age", "level") if key in zones]
    values = [column for column in zones if column not in ("zone", *keys)]
    linked = zones.merge(SPLIT)
    linked[values] = linked[values].mul(linked["weight"], axis=0)
    expected = linked.groupby(["group", *keys])[values].sum()
    np.testing.assert_allclose(groups.groupby(["zone", *keys])[values].sum(), expected, atol=1e-8)
    np.testing.assert_allclose(
        total.groupby(keys)[values].sum(), zones.groupby(keys)[values].sum(), atol=1e-8
    )


def test_rates_are_interpolated_between_their_years_and_held_outside(run, people):
    path = [0.2, 0.2, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6, 0.6, 0.6, 0.6]
    np.testing.assert_allclose(rates_at_30(run, people, "moving")[:, 0], path)
    held = rates_at_30(run, people, "moving", hold=2024)[:, 0]
    np.testing.assert_allclose(held, np.minimum(path, 0.4))
    assert "2026" in said(run.derive("moving"))["rates_held"]


def test_zones_follow_the_national_rows_in_parallel_up_to_one(run, people):
    found = rates_at_30(run, people, "local")
    np.testing.assert_allclose(
        found[[0, 5, 10]], [[0.4, 0.4, 0.2, 0.6], [0.6, 0.6, 0.3, 0.9], [0.8, 0.8, 0.4, 1]]
    )
    assert "north, south" in said(run.derive("local"))["national_rates"]
    np.testing.assert_allclose(
        rates_at_30(run, people, "local", trend="none")[10], [0.8, 0.8, 0.2, 0.6]
    )


def test_the_ratio_to_the_nation_converges_as_in_chapter_4(run, people):
    east = rates_at_30(run, people, "local", converge_by=2028)[:, 2]
    nation, ratio = np.linspace(0.4, 0.8, 11), 1 - 0.5 * np.maximum(0, 8 - np.arange(11)) / 8
    np.testing.assert_allclose(east, nation * ratio)


def test_undated_rates_follow_another_set_from_the_base(run, people):
    found = rates_at_30(run, people, "flat", trend="moving")
    np.testing.assert_allclose(found[[0, 4]], [[0.1, 0.2, 0.3, 0.4], [0.2, 0.4, 0.6, 0.8]])
    assert "undated_rates" in said(run.derive("flat", trend="moving"))


def test_a_total_of_an_earlier_census_is_met_on_that_year_s_pyramid(run, people):
    counted = madeup.world().pyramids[2017][2, :, 30].sum()
    totals = pd.DataFrame({"zone": ["east"], "year": [2017], "value": [0.33 * counted]})
    np.testing.assert_allclose(
        rates_at_30(run, people, "flat", totals=totals)[-1], [0.1, 0.2, 0.33, 0.4]
    )
    assert "north, south, west" in said(run.derive("flat", totals=totals))["not_observed"]


def test_the_factor_is_interpolated_between_totals_and_can_fade(run, people):
    counted = people[[0, 4], 2, :, 30].sum(axis=1)
    totals = pd.DataFrame({"zone": "east", "year": [2020, 2024], "value": counted * [0.3, 0.6]})
    found = rates_at_30(run, people, "flat", totals=totals, converge_by=2028)[:, 2]
    np.testing.assert_allclose(found[::2], [0.3, 0.45, 0.6, 0.45, 0.3, 0.3])
    assert "east" in said(run.derive("flat", totals=totals))["far_from_observed"]


@given(st.integers(0, 1000), st.floats(0.01, 0.999))
def test_scaling_meets_any_possible_total_with_no_rate_over_one(seed, share):
    people, rates = np.random.default_rng(seed).uniform(0.01, 1, (2, 3, 2, 9))
    totals = share * people.sum(axis=(1, 2))
    scaled = np.minimum(1, rates * meet(totals, people, rates, np.ones(3))[:, None, None])
    np.testing.assert_allclose((scaled * people).sum(axis=(1, 2)), totals)


def test_a_run_of_groups_takes_the_mean_of_its_zones_rates_and_the_sum_of_their_totals(copy, run):
    grouped = copy.run("central", horizon=2021, zones={"by": "split"}, name="groups")
    expected = run.derive("flat", "split", years=2020)
    np.testing.assert_allclose(grouped.derive("flat", years=2020)["value"], expected["value"])
    totals = pd.DataFrame({"zone": ZONES, "year": 2020, "value": [1e3, 2e3, 3e3, 4e3]})
    scaled = grouped.derive("flat", years=2020, table="totals", totals=totals)
    np.testing.assert_allclose(scaled["value"], [3e3 + 0.3 * 4e3, 3e3 + 0.7 * 4e3])
    copy.import_(table("zone,age,rate a,30,1"), kind="rates", name="flat")
    own = grouped.derive("flat", years=2020, zones="a")["value"].sum()
    assert own == pytest.approx(
        grouped.population(None, "a", 2020).query("age == 30")["population"].sum()
    )
