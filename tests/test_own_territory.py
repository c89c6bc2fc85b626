"""The page on users' own territories, followed on the real communes of the Meuse."""

import io
import json

import numpy as np
import pandas as pd
import pytest

from omphale import Study
from tests import communes
from tests.madeup import assert_accounts_close, codes
from tests.manual import run_page


def write_outlines(zones, path):
    """A square for each commune, in rows."""
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    rings = [[5, 48.5] + (corners + divmod(n, 25)) / 32 for n in range(len(zones))]
    features = [
        {
            "type": "Feature",
            "properties": {"code": zone},
            "geometry": {"type": "Polygon", "coordinates": [ring.tolist()]},
        }
        for zone, ring in zip(zones, rings, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.fixture(scope="module")
def followed(france, data, tmp_path_factory):
    folder, table = tmp_path_factory.mktemp("meuse"), "table-appartenance-geo-communes-21.xlsx"
    census = communes.censuses(france, data, "55")
    communes.write_pop1b(census, 2014, folder / "BTT_TD_POP1B_2014.csv")
    communes.write_melodi(census, 2020, folder / "census-2020.zip")
    write_outlines(census["zone"].unique(), folder / "communes.geojson")
    paths = {
        "insee": data / "insee",
        table: data / "other" / table,
        "flows_2014.csv": data / "extracts" / "flows_2014.csv",
    }
    return run_page("own-territory.md", folder, paths=paths), Study(folder)


@pytest.fixture
def study(followed):
    return followed[1]


def cells(run, **selection):
    return run.cells("population", run.select(**selection), run.years)


@pytest.mark.parametrize("name", ["epci", "communes", "towns", "updated"])
def test_zones_sum_to_their_departement_in_every_cell(study, name):
    run = study.get_run(name)
    meuse = cells(study.get_run("france-2020"), zones="55")[1:, 0]
    assert run.horizon == 2070
    np.testing.assert_allclose(cells(run)[1:].sum(axis=1), meuse, rtol=0, atol=1e-6)
    assert_accounts_close(run)


def test_the_epcis_are_the_real_ones_with_their_real_people_and_births(study, data):
    run, legal = study.get_run("epci"), communes.legal_populations(data, "55")
    real = legal.merge(study.table("zoning", "epci")[["zone", "group"]])
    people = real.groupby("group")["people"].sum()
    np.testing.assert_allclose(run.components(years=2020)["population"], people, rtol=1e-9)
    assert list(run.zones) == list(people.index)
    assert set(run.sources()["fertility_source"]) == {"births"}
    births = study.table("births").query("2017 <= year <= 2019").merge(real)
    births = births.groupby("group")["births"].sum()
    first = run.components(years=2020)["births"].to_numpy()
    np.testing.assert_allclose(first / first.sum(), births / births.sum(), rtol=0.1)


def test_a_commune_of_thirty_people_stays_plausible_and_an_empty_one_empty(study):
    run = study.get_run("communes")
    pyramids = cells(run)
    people = pyramids.sum(axis=(2, 3))
    thirty, empty = np.abs(people[0] - 30) < 2.5, people[0] == 0
    assert thirty.any()
    assert np.isfinite(pyramids[:, thirty]).all()
    assert pyramids[:, thirty].min() >= 0
    assert (people[-1, thirty] > 10).all()
    assert (people[-1, thirty] < 60).all()
    assert empty.sum() == 6  # the villages destroyed in 1916
    assert not people[:, empty].any()
    weights = pd.read_csv(study.path / "outputs" / "sources.csv")
    np.testing.assert_allclose(weights["profile_weight"], np.sqrt(people[0] / 50_000))
    np.testing.assert_allclose(weights["level_weight"], np.sqrt(people[0] / 5_000).clip(max=1))


def test_no_commune_takes_the_arrivals_of_the_whole_departement(study):
    """Drawn from one pyramid, none has a reason to end far older than the others."""
    run = study.get_run("communes")
    large = run.indicators(years=2020)["population"] > 500
    old = run.indicators(years=2070)["share_65_plus"][large]
    assert (old - old.median()).abs().max() < 10


def test_communes_take_their_departements_life_expectancy(study):
    assert set(study.get_run("epci").sources()["mortality_source"]) == {"departement"}
    ours, theirs = (
        study.reference((2014, 2020), zones=keys).diagnostics().iloc[0]["life_expectancy_m"]
        for keys in ({"by": "epci"}, {"level": "departement", "only": ["55"]})
    )
    assert ours == pytest.approx(theirs, abs=0.2)


def test_cut_epcis_and_the_rest_are_named(followed):
    printed, study = followed
    assert study.get_run("epci").zones["200070290"].endswith("(part)")
    assert not study.get_run("epci").zones["200033025"].endswith("(part)")
    assert (
        "200070290"
        in printed["omphale export communes components --by epci -o outputs/by-epci.csv"]
    )
    assert list(study.get_run("towns").zones) == ["bar", "rest", "verdun"]


def test_estimates_are_met_and_each_b_is_given(followed):
    printed, study = followed
    text = printed["omphale export updated translations"]
    table = pd.read_csv(io.StringIO(text[text.index("zone,") :]), dtype={"zone": str})
    assert table["first_year"].tolist() == [2020, 2022, 2020]
    reached = table.merge(study.get_run("updated").components())
    np.testing.assert_allclose(reached["population"], [33500, 33200, 27000], atol=0.5)

    run = study.get_run("france-updated")
    assert "later_totals" in codes(run)
    real = study.table("population", zones=["55"]).groupby("year")["population"].sum()
    found = run.components(zones="55", years=range(2020, 2026))["population"]
    np.testing.assert_allclose(found, real.loc[2020:], atol=0.5)


def test_real_flows_sum_to_zero_at_each_sex_and_age_in_each_year(study):
    """So the départements' net migration together is the nation's, with no control to force it."""
    keys = {"model": "flows", "trend": "zero", "flows": [{"origins": ["75"], "factor": 1.5}]}
    run = study.run({"zones": {"level": "departement"}, "migration": keys}, horizon=2045)
    moved = run.cells("migration", run.select(), run.years[:-1])
    assert np.abs(moved).max() > 1000
    assert np.abs(moved.sum(axis=1)[..., :95]).max() < 0.01
    assert {"other_flows", "no_flows"} <= set(codes(run))
