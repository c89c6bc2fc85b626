"""Derived counts on the real files, on simulated runs, and in the manual's worked example."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest

from omphale import Study
from tests.madeup import assert_accounts_close
from tests.manual import DOCS, run_page
from tests.probabilistic import quick

PAGE = (DOCS / "households.md").read_text(encoding="utf-8")
HEADS = pd.DataFrame({"age": ["18-24", "25-64", "65+"], "rate": [0.22, 0.55, 0.65]})


@pytest.fixture(scope="module")
def study(france, data, tmp_path_factory):
    made = Study(shutil.copytree(france.path, tmp_path_factory.mktemp("derive") / "france"))
    with made.connect(write=True):
        made.import_(data / "extracts" / "activity_rates.csv", name="activity")
        made.import_(data / "extracts" / "student_rates.csv", name="pupils")
        made.import_(HEADS, kind="rates", name="headship")
        local = pd.DataFrame({"zone": ["", "33"], "year": 2013, "age": "20-64", "rate": [0.7, 0.2]})
        made.import_(local, kind="rates", name="local")
        yield made


def test_the_labour_force_of_2025(study):
    found = study.get_run("central").derive("activity", "total", years=2025)
    assert 29e6 < found["value"].sum() < 32e6
    assert f"{found['value'].sum():,.0f}" in PAGE
    assert found.attrs["notices"][0].endswith("count as zero: 0-14.")


def test_pupils_are_the_direct_product_in_every_departement(study, data):
    run, rates = study.get_run("central"), pd.read_csv(data / "extracts" / "student_rates.csv")
    direct = run.population(years=2040).merge(rates.drop(columns="year"), how="left").fillna(0)
    found = run.derive("pupils", years=2040)
    np.testing.assert_allclose(found["value"], direct["population"] * direct["rate"], rtol=1e-14)
    assert found.attrs["notices"][0].endswith("count as zero: 0-13, 31+.")


def test_5000_more_homes_in_gironde(study):
    central, settings = study.get_run("central"), {"vacancy": 0.08, "second_homes": 0.1}
    before = central.derive("headship", None, "33", [2025, 2040], table="homes", **settings)
    homes = before[["zone", "year"]].assign(homes=before["homes"] + [0, 5000])
    housing = {"rates": "headship", "homes": homes} | settings
    led = study.run({"extends": "central", "horizon": 2040, "housing": housing})
    after = led.derive(None, None, "33", 2040, table="homes")
    assert after["households"].item() - before["households"][1] == pytest.approx(4100, abs=0.01)
    nations = (run.population("total", years=2040)["population"] for run in (led, central))
    np.testing.assert_allclose(*nations, rtol=0, atol=1e-6)
    assert_accounts_close(led)


@pytest.fixture(scope="module")
def simulated(study):
    return quick.simulate(study, zones=True, horizon=2016, draws=12)


def workers(simulated):
    """(draw, zone) in 2016, with the rates `local`."""
    adults = np.concatenate(list(simulated.draws(years=2016)))[:, 0, :, :, 20:65].sum(axis=(2, 3))
    return adults * np.where(np.array(simulated.select().codes) == "33", 0.2, 0.7)


def test_intervals_are_those_of_each_draw_s_count(simulated):
    counts, codes = workers(simulated), np.array(simulated.select().codes)
    region = simulated.membership("region").query("group == '75'")["zone"]
    levels = [0.025, 0.1, 0.5, 0.9, 0.975]
    for by, zone, members in [
        (None, "33", ["33"]),
        ("region", "75", region),
        ("total", "total", [code for code in codes if len(code) == 2]),
    ]:
        summed = counts[:, np.isin(codes, members)].sum(axis=1)
        found = simulated.quantiles(by, zone, 2016, indicators="local")
        np.testing.assert_allclose(found["value"], np.quantile(summed, levels), rtol=1e-7)
        assert found["value"].is_unique
        mean = simulated.indicators(by, zone, 2016, ["local"])["local"].item()
        assert mean == pytest.approx(summed.mean())


def test_the_nation_s_own_draws_give_the_same_intervals_as_its_zones(simulated):
    options = {"years": 2016, "quantiles": True, "by": "total"}
    homes = simulated.derive("headship", table="homes", **options)  # from the zones
    totals = simulated.derive("headship", **options)
    np.testing.assert_allclose(totals["value"], homes.query("indicator == 'households'")["value"])


def test_commands_give_intervals(simulated, omphale):
    asked = ["--indicator", "activity", "--indicator", "tfr", "--zone", "33", "--zone", "total"]
    printed = omphale(simulated.study, "export", simulated.name, "quantiles", *asked)
    found = pd.read_csv(io.StringIO(printed.stdout))
    assert found["zone"].unique().tolist() == ["33", "total"]
    assert len(found) == 2 * 4 * 2 * 5
    asked = ["--rates", "activity", "--quantiles", "--zone", "33"]
    printed = omphale(simulated.study, "derive", simulated.name, *asked)
    same = found.query("zone == '33' and indicator == 'activity'")["value"]
    np.testing.assert_allclose(pd.read_csv(io.StringIO(printed.stdout))["value"], same)


def test_the_worked_example_runs_and_gives_the_figures_of_its_page(tmp_path):
    printed = run_page("households.md", tmp_path)
    tables = [
        pd.read_csv(io.StringIO("\n".join(row for row in text.splitlines() if row.count(",") > 3)))
        for line, text in printed.items()
        if line.startswith("omphale derive")
    ]
    homes, schools, led, led_schools = tables
    assert all("Synthetic data" in text for text in printed.values())
    parts = ["households", "homes", "to_build", "growth", "ageing", "demolitions"]
    gains = (led - homes)["households"].tolist()
    gains += (led_schools["pupils"] - schools["pupils"][5:].to_numpy()).tolist()[:4]
    pupils = schools.query("level != 'superieur'")["pupils"]
    assert gains[0] == pytest.approx(5000 * (1 - 0.07 - 0.09), abs=0.01)
    for figure in [*homes[parts].iloc[0], *pupils, *gains]:
        assert f" {figure:,.0f}" in PAGE
    assert "Households" in (tmp_path / "outputs" / "demo" / "gironde.html").read_text("utf-8")
