import numpy as np
import pandas as pd
import pytest

from omphale.api.demo import example_readings
from omphale.data import geography
from omphale.readers.tables import COLUMNS


@pytest.fixture(scope="module")
def readings():
    return example_readings()


@pytest.fixture(scope="module")
def tables(readings):
    return {t.name or t.kind: t.frame for reading in readings for t in reading.tables}


@pytest.fixture(scope="module")
def trends(readings):
    return {name: trend for reading in readings for name, trend in reading.trends.items()}


def test_tables_keep_the_readers_contract_and_say_that_they_are_synthetic(readings):
    for reading in readings:
        assert "synthetic" in reading.description
        for table in reading.tables:
            assert tuple(table.frame) == COLUMNS[table.kind]
            assert table.frame.notna().all().all()
            assert not table.frame.duplicated(list(table.frame)[:-1]).any()
            assert (table.frame.iloc[:, -1] >= 0).all()


def test_the_example_is_seeded(readings):
    pd.testing.assert_frame_equal(
        example_readings()[0].tables[0].frame, readings[0].tables[0].frame
    )


def test_the_last_pyramids_sum_to_the_real_totals(tables):
    totals = tables["population"].query("year == 2025").groupby("zone")["population"].sum()
    assert totals.to_dict() == {code: d.population for code, d in geography.departements().items()}


def test_kinds_of_zone_show_in_their_pyramids(tables):
    last = tables["population"].query("year == 2025")

    def share(ages):
        counts = last.query(ages).groupby("zone")["population"].sum()
        return counts / last.groupby("zone")["population"].sum()

    assert share("age < 20").idxmax() == "976"
    assert share("19 <= age < 24")["31"] > share("19 <= age < 24").quantile(0.9)
    assert share("age >= 65")["17"] > share("age >= 65").median()


def test_the_national_past_is_the_sum_of_the_zones(tables, trends):
    for trend in trends.values():
        for kind in ("population", "births", "deaths"):
            zones = tables[kind].groupby("year")[kind].sum()
            nation = getattr(trend, kind)[zones.index - trend.first_year]
            rounding = 101 / 2
            assert np.abs(nation.reshape(len(zones), -1).sum(axis=1) - zones).max() <= rounding


def test_trends_balance_and_variants_bracket_the_central_one(trends):
    for trend in trends.values():
        change = trend.births - trend.deaths.sum(axis=(1, 2)) + trend.net_migration
        np.testing.assert_allclose(np.diff(trend.population.sum(axis=(1, 2))), change, atol=1e-3)
    last = {name: trend.population[-1].sum() for name, trend in trends.items()}
    for component in ("fertility", "life-expectancy", "migration"):
        assert last[f"{component}-low"] < last["central"] < last[f"{component}-high"]


def test_flows_explain_each_zones_migration_within_the_country(tables):
    totals = tables["population"].groupby(["year", "zone"])["population"].sum()
    births, deaths = (
        tables[kind].query("year == 2024").groupby("zone")[kind].sum()
        for kind in ("births", "deaths")
    )
    net = totals[2025] - totals[2024] - births + deaths
    net -= net.sum() * totals[2025] / totals[2025].sum()
    arrivals, departures = (
        tables["flows"].groupby(end)["flow"].sum() for end in ("destination", "origin")
    )
    assert (arrivals - departures - net).abs().max() < 30  # each of 200 flows is rounded
