"""The real départements, against Insee's published figures."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.madeup import array, assert_accounts_close, codes, quotients

# Insee, projections of 2021: 1 January 2070
PUBLISHED = {
    "central": 68_103_696,
    "fertility-high": 72_230_883,
    "fertility-low": 64_119_540,
    "life-expectancy-high": 70_544_568,
    "life-expectancy-low": 65_724_082,
    "migration-high": 72_252_349,
    "migration-low": 64_089_776,
}


def total(run, year):
    return run.totals(run.select("total"))["population"][year - run.base, 0]


def test_central_has_every_departement_sex_age_and_year(france):
    run = france.get_run("central")
    frame = run.population()
    assert len(frame) == 101 * 46 * 2 * 106
    assert (frame["year"].min(), frame["year"].max(), frame["zone"].nunique()) == (2025, 2070, 101)
    assert total(run, 2025) == pytest.approx(68_605_616, abs=1e-5)
    assert codes(run) == ["jump"]
    assert_accounts_close(run)


def test_regions_and_the_total_are_sums_of_their_zones(france, omphale):
    run = france.get_run("central")
    exported = omphale(france, "export", "central", "population", "--by", "region").stdout
    regions = pd.read_csv(io.StringIO(exported), dtype={"zone": str}).set_index(
        ["zone", "year", "sex", "age"]
    )
    zones = run.population()
    brittany = (
        zones[zones["zone"].isin(["22", "29", "35", "56"])]
        .groupby(["year", "sex", "age"])["population"]
        .sum()
    )
    np.testing.assert_allclose(regions.loc["53", "population"], brittany, rtol=1e-12)
    summed = regions.groupby(["year", "sex", "age"])["population"].sum()
    np.testing.assert_allclose(run.population("total")["population"], summed, rtol=1e-12)
    assert run.zone_names("region")["53"] == "Bretagne"


def test_the_total_has_the_trends_indicators(france):
    last = france.get_run("central").indicators("total", years=2070).iloc[0]
    assert last["tfr"] == pytest.approx(1.8, abs=0.001)
    assert (last["life_expectancy_f"], last["life_expectancy_m"]) == pytest.approx(
        (89.97, 87.50), abs=0.02
    )


def test_from_2021_the_total_is_near_insees_or_equal_to_it(france_copy):
    assert total(france_copy.run("central", base=2021), 2070) == pytest.approx(
        PUBLISHED["central"], rel=0.01
    )
    for name, published in PUBLISHED.items():
        keys = {"extends": name, "calibration": {"national": "published"}}
        run = france_copy.run(keys, base=2021 if name == "central" else 2025, every=25)
        assert total(run, 2070) == pytest.approx(published, abs=0.5)
        assert_accounts_close(run)


def test_reference_fertility_is_near_insees(france_copy, data):
    (table,) = read(data / "other" / "p3d.xlsx", Options()).tables
    insee = table.frame.query("year == 2019 and indicator == 'tfr'").set_index("zone")["value"]
    ours = france_copy.reference((2015, 2020)).diagnostics().set_index("zone")["tfr"]
    gaps = (ours / insee - 1).abs().dropna()
    assert len(gaps) >= 100
    assert gaps.mean() < 0.04
    assert gaps.max() < 0.12


def test_an_empty_scenario_starts_with_no_jump_in_births(france_copy, tmp_path):
    (tmp_path / "empty.toml").touch()
    run = france_copy.run(tmp_path / "empty.toml")
    assert run.components("total", years=2025)["births"][0] == pytest.approx(659_731, rel=0.03)
    assert "strays" in codes(run)
    assert_accounts_close(run)


@pytest.mark.parametrize("years", [range(2020, 2026), [2022, 2025]])
def test_from_2019_every_departement_lands_on_its_real_totals(france_copy, years):
    real = (
        france_copy.table("population")
        .groupby(["zone", "year"], as_index=False)["population"]
        .sum()
    )
    real = real[real["year"].isin(years)]
    france_copy.import_(real, kind="estimates")
    run = france_copy.run(
        {"extends": "central", "calibration": {"estimates": True}}, base=2019, horizon=2030
    )
    found = run.components(years=years)
    assert len(found) == 101 * len(years)
    assert np.abs(found["population"].to_numpy() - real["population"].to_numpy()).max() < 0.5
    assert_accounts_close(run)
    zones = list(run.zones)
    start = array(run.population(years=2019), "population", zones)[0, ..., :90]
    moved = array(run.events(years=2019), "net_migration", zones)[0, ..., 1:91]
    change = moved / start - quotients(run, "migration", zones)[0, ..., 1:91]
    b = run.translations(years=years[0])["b"].to_numpy()
    np.testing.assert_allclose(change, np.broadcast_to(b[:, None, None], change.shape), atol=1e-7)


def test_real_flows_and_deaths_by_age(france_copy, data):
    france_copy.import_(
        data / "extracts" / "flows_2014.csv", data / "extracts" / "deaths_2019_by_age.csv"
    )
    keys = {"migration": {"model": "flows", "trend": "zero"}}
    run = france_copy.run(keys, base=2020, horizon=2030)
    assert set(run.reference().mortality_source[:96]) == {"deaths by age"}
    assert run.flows(years=2020)["flow"].sum() == pytest.approx(1_845_958, rel=0.03)
    assert np.abs(run.events("total").query("age < 95")["net_migration"]).max() < 1e-3
    assert_accounts_close(run)


def test_a_run_loads_no_heavy_library(france_copy):
    script = (
        "import sys; from omphale.cli import main\n"
        "main(['--study', sys.argv[1], 'run', 'central', '--base', '2024'],"
        " standalone_mode=False)\n"
        "assert not {'pandas', 'scipy', 'matplotlib', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, france_copy.path], check=True)
