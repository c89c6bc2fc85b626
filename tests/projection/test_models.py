"""The three migration models."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale import InputError, ScenarioError
from omphale.demography.conventions import OPEN
from omphale.projection.flows import Flows, Routes
from omphale.projection.models import Net, Pool
from omphale.quotients.observations import BOTH, Rows
from tests.madeup import ZONES, array, assert_accounts_close, codes, quotients


def setting(seed):
    rng = np.random.default_rng(seed)
    people, reference = rng.uniform(50, 2000, (4, 2, 106)), rng.normal(0, 0.03, (4, 2, 106))
    origin, destination = np.array([0, 0, 1, 2, 3]), np.array([1, 2, 0, 3, 0])
    bands = np.array([[BOTH, 0, OPEN], [0, 20, 29], [1, 0, 0], [BOTH, 60, OPEN], [BOTH, 0, OPEN]]).T
    rows = Rows(origin, np.zeros(5, int), *bands, rng.uniform(1, 40, 5))
    return rng, people, reference, rows, Routes.of(rows, destination, people)


@given(seed=st.integers(0, 10**6))
def test_fed_the_reference_each_model_gives_its_quotients_back(seed):
    _, people, reference, rows, routes = setting(seed)
    outside = (reference * people).sum(axis=0)
    for model in (Net(reference), Pool.of(reference, people), Flows.of(routes, reference, people)):
        found = model.moves(people, outside, 2030).quotients(people)
        np.testing.assert_allclose(found, reference, atol=1e-12)
    np.testing.assert_allclose(routes.movers(people, 2030), rows.value)


@given(seed=st.integers(0, 10**6))
def test_moves_between_zones_sum_to_zero_at_each_sex_and_age(seed):
    rng, people, reference, _, routes = setting(seed)
    later, outside = rng.uniform(0, 3000, people.shape), rng.normal(0, 10, (2, 106))
    flows = Flows.of(routes, reference, people)
    np.testing.assert_allclose(
        flows.between_zones(later, ()).persons(later).sum(axis=0), 0, atol=1e-10
    )
    for model in (flows, Pool.of(reference, people)):
        np.testing.assert_allclose(
            model.moves(later, outside, 2030).persons(later).sum(0), outside, atol=1e-9
        )


def test_the_pool_by_hand():
    people = np.stack([np.full((2, 106), 100.0), np.full((2, 106), 300.0)])
    pool = Pool.of(np.zeros(people.shape), people)
    assert (pool.departures * people).sum() == pytest.approx(0.03 * people.sum())
    assert pool.departures[0, 0].argmax() == 23  # the Rogers-Castro curve's peak
    later, rate = people[::-1], pool.departures[0, 0, 30]
    moved = pool.moves(later, np.full((2, 106), 8.0), 2030).persons(later)
    assert moved[0, 0, 30] == pytest.approx(0.25 * (400 * rate + 8) - 300 * rate)


FLOWS = pd.DataFrame(
    [("north", "south", 2018, 3000), ("south", "north", 2018, 1000), ("east", "south", 2018, 500)],
    columns=["origin", "destination", "year", "flow"],
)
MODEL = {"model": "flows", "trend": "zero"}


def test_projected_flows_are_exported_and_can_be_scaled(small):
    small.import_(FLOWS)
    scaling = {"origins": ["north"], "destinations": ["south"], "years": [2020, 2020], "factor": 2}
    plain = small.run({"migration": MODEL}, horizon=2025, name="plain")
    scaled = small.run({"migration": MODEL | {"flows": [scaling]}}, horizon=2025)
    before, after = (
        run.flows().set_index(["origin", "destination", "year"])["flow"] for run in (plain, scaled)
    )
    extra = before["north", "south", 2020]
    assert extra == pytest.approx(3000, rel=0.05)
    assert after["north", "south", 2020] == pytest.approx(2 * extra, rel=1e-3)
    assert after["north", "south", 2021] == pytest.approx(before["north", "south", 2021], rel=0.03)
    gained = (
        scaled.components(years=2020)["net_migration"]
        - plain.components(years=2020)["net_migration"]
    )
    np.testing.assert_allclose(gained, [0, -extra, extra, 0], atol=0.01 * extra)
    detail = plain.flows(detail=True).groupby(["origin", "destination", "year"])["flow"].sum()
    np.testing.assert_allclose(detail, before)
    np.testing.assert_allclose(array(scaled.events(), "net_migration").sum(axis=1), 0, atol=1e-4)
    assert_accounts_close(scaled)


def test_flows_by_sex_and_age_move_only_those_people(small):
    small.import_(FLOWS.assign(sex="F", age="20-24", flow=FLOWS["flow"] / 10))
    detail = small.run({"migration": MODEL}, horizon=2022).flows(detail=True)
    assert (set(detail["sex"]), set(detail["age"])) == ({"F"}, {20, 21, 22, 23, 24})


def test_flows_sum_by_zoning_and_between_grouped_zones(small):
    small.import_(FLOWS)
    small.import_(pd.DataFrame({"zone": ZONES, "group": list("abab")}), name="halves")
    run = small.run({"migration": MODEL}, horizon=2022)
    inward = run.flows(years=2020).query("destination == 'south'")["flow"].sum()
    assert run.flows("halves", years=2020)["flow"].iloc[0] == pytest.approx(inward)
    grouped = small.run({"migration": MODEL, "zones": {"by": "halves"}}, horizon=2022, name="g")
    assert grouped.flows(years=2020)["flow"].iloc[0] == pytest.approx(inward, rel=0.01)


def test_flows_do_not_change_the_pool_and_later_ones_are_said(small):
    with pytest.raises(ScenarioError, match="--as flows"):
        small.run({"migration": MODEL})
    before = small.run("central", horizon=2025).population()
    small.import_(FLOWS)
    run = small.run("central", horizon=2025)
    pd.testing.assert_frame_equal(run.population(), before)
    with pytest.raises(InputError, match="no flows"):
        run.flows()
    assert "later_flows" in codes(small.run({"migration": MODEL}, base=2017, horizon=2020))


def test_fading_and_averages(small):
    net, pool, faded, mixed = (
        small.run({"migration": keys}, horizon=2025, name=str(index))
        for index, keys in enumerate(
            [{}, {"model": "pool"}, {"fade": 0.9}, {"model": {"net": 0.25, "pool": 0.75}}]
        )
    )
    net, pool, faded, mixed = (quotients(run, "migration") for run in (net, pool, faded, mixed))
    np.testing.assert_allclose(
        faded[3, 0] - faded[3, 1], 0.9**3 * (net[3, 0] - net[3, 1]), atol=1e-15
    )
    np.testing.assert_allclose(
        mixed[0, ..., 1:], (0.25 * net + 0.75 * pool)[0, ..., 1:], atol=1e-15
    )
