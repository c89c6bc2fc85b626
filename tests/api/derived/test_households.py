"""Households, homes and school levels, worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from tests import madeup
from tests.api.derived.sets import by_zone, said
from tests.madeup import ZONES


def test_households_homes_and_their_split_by_hand(run, people):
    found = run.derive(
        "rising",
        table="homes",
        institutions="inside",
        vacancy="empty",
        second_homes=0.05,
        demolitions=0.002,
    )
    private = people * np.where(madeup.AGE >= 80, 0.75, 1)
    adults, everyone = private[..., 20:].sum(axis=(2, 3)), people.sum(axis=(2, 3))
    households = adults * np.linspace(0.5, 0.55, 11)[:, None]
    occupancy = np.full((11, 4), 0.85)
    occupancy[:, 2] = np.linspace(0.75, 0.65, 11)
    homes = households / occupancy
    lost = 0.002 * (homes.cumsum(axis=0) - homes)
    grown = homes[0] * everyone / everyone[0]
    expected = {
        "households": households,
        "household_size": private.sum(axis=(2, 3)) / households,
        "homes": homes,
        "to_build": homes - homes[0] + lost,
        "growth": grown - homes[0],
        "ageing": 0.5 * adults / occupancy[0] - grown,
        "smaller_households": (households - 0.5 * adults) / occupancy[0],
        "demolitions": lost,
    }
    for column, values in expected.items():
        np.testing.assert_allclose(by_zone(found, column), values, atol=1e-7, err_msg=column)
    causes = found[["growth", "ageing", "smaller_households", "unoccupied", "demolitions"]]
    np.testing.assert_allclose(causes.sum(axis=1), found["to_build"], atol=1e-7)


def test_a_group_s_household_size_comes_from_its_sums(run):
    total = run.derive("flat", "total", table="homes")
    np.testing.assert_allclose(
        total["household_size"], total["household_population"] / total["households"]
    )
    assert "--institutions, --vacancy" in said(total)["taken_as_zero"]


def test_the_need_since_a_later_year_is_the_rest_of_the_need(run):
    options = {"table": "homes", "zones": "east", "demolitions": 0.01}
    whole = run.derive("rising", years=[2024, 2030], **options)["to_build"]
    later = run.derive("rising", years=2030, since=2024, **options)["to_build"]
    assert later.item() == pytest.approx(whole[1] - whole[0])


def test_demolitions_count_the_years_that_a_run_does_not_store(copy, run):
    sparse = copy.run("central", horizon=2030, every=5, name="sparse")
    lost = [
        r.derive("heads", "total", years=2030, table="homes", demolitions=0.01)
        for r in (run, sparse)
    ]
    assert lost[1]["demolitions"].item() == pytest.approx(lost[0]["demolitions"].item(), rel=1e-3)


def test_an_observed_stock_sets_the_homes_per_household(run):
    households = by_zone(run.derive("heads", table="homes"), "households")
    stock = pd.DataFrame({"zone": ZONES, "year": 2020, "homes": 1.25 * households[0]})
    found = run.derive("heads", table="homes", stock=stock, vacancy=0.1)
    np.testing.assert_allclose(by_zone(found, "homes"), 1.25 * households)
    assert "--vacancy has no effect" in said(found)["idle_replaced"]


def test_school_levels_by_hand(run, people):
    ages = people[10, 2].sum(axis=0)
    found = run.derive("enrolled", zones="east", years=2030, table="schools")
    assert found["level"].tolist() == ["maternelle", "elementaire", "college", "lycee", "superieur"]
    groups = [ages[3:6].sum(), ages[6:11].sum(), ages[11:15].sum(), ages[15:18].sum()]
    np.testing.assert_allclose(found["school_age"], [*groups, np.nan])
    older = [groups[2] - 0.1 * ages[14], ages[15:18] @ [0.9, 0.8, 0.8], 0.5 * ages[18:25].sum()]
    np.testing.assert_allclose(found["pupils"], [*groups[:2], *older])
    assert said(found)["compulsory_ages"].endswith("3-13.")
    np.testing.assert_allclose(
        run.derive(None, None, "east", 2030, table="schools")["school_age"], groups
    )
