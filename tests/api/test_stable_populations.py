"""`stable` on real files."""

import io

import numpy as np
import pandas as pd
import pytest

from omphale import InputError


def test_a_run_of_a_thousand_years_ends_as_its_stable_population(france_copy):
    scenario = {
        "fertility": {"trend": "constant"},
        "mortality": {"trend": "constant"},
        "migration": {"affine": [{"a": 0, "b": 0}]},
        "zones": {"only": ["23", "75", "93", "974"]},
    }
    run = france_copy.run(scenario, name="long", horizon=3025, every=999)
    found = run.stable(2025)
    before, last = run.cells("population", run.select(), [3024, 3025])
    size = last.sum(axis=(1, 2), keepdims=True)
    growth = np.log(size.ravel() / before.sum(axis=(1, 2)))
    np.testing.assert_allclose(growth, found.table()["lotka_r"], rtol=0, atol=1e-8)
    np.testing.assert_allclose(last / size, found.arrays.pyramid[0], rtol=1e-6)


def test_the_nation_falls_below_replacement_in_the_1970s(france, omphale):
    result = omphale(france, "stable", "--year", 1964, "--year", 1993)
    boom, trough = pd.read_csv(io.StringIO(result.stdout)).itertuples()
    assert (boom.tfr, trough.tfr) == pytest.approx((2.915, 1.66), abs=0.005)  # Insee's series
    assert boom.net_reproduction_rate > 1 > trough.net_reproduction_rate
    assert boom.lotka_r > 0 > trough.lotka_r
    for year in (boom, trough):
        assert year.replacement_tfr == pytest.approx(2.1, abs=0.05)  # Toulemon's lecture
        assert np.exp(year.lotka_r * year.generation_length) == pytest.approx(
            year.net_reproduction_rate
        )
    assert boom.stable_mean_age < boom.mean_age < trough.mean_age < trough.stable_mean_age


def test_every_zone_has_one_in_the_last_year_with_rates(france):
    found = france.stable(all_zones=True)
    table = found.table().set_index("zone")
    assert (len(table), set(table["year"])) == (101, {2024})
    assert np.isfinite(table).all(axis=None)
    assert table["momentum"].idxmax() == table["lotka_r"].idxmax() == "976"
    totals = found.pyramids().groupby("zone")[["population", "stable"]].sum()
    np.testing.assert_allclose(totals["stable"], totals["population"])


def test_a_groups_rates_come_from_its_summed_counts(france):
    run = france.get_run("central")
    found = run.stable([2030, 2070], by="region").table()
    expected = run.indicators(by="region", years=[2030, 2070])
    np.testing.assert_allclose(found[["tfr", "mean_age"]], expected[["tfr", "mean_age"]], 1e-6)


def test_the_command_writes_the_pyramids(france, omphale, tmp_path):
    path = tmp_path / "pyramids.csv"
    omphale(france, "stable", "--run", "central", "--zone", "2a", "--pyramids", "-o", path)
    table = pd.read_csv(path)
    assert list(table.columns) == ["zone", "year", "sex", "age", "population", "stable"]
    assert (len(table), set(table["zone"]), set(table["year"])) == (212, {"2A"}, {2025})


@pytest.mark.parametrize(
    ("years", "options", "message"),
    [
        (2023, {}, "no rates in 2023"),
        (2025, {"zone": "75"}, "need a pyramid before and one after"),
        (2010, {"zone": "976"}, "976 .2014-2025 only"),
        (2071, {"run": "central"}, "has no year 2071"),
        ([], {}, "empty"),
    ],
)
def test_a_year_with_no_rates_is_refused(france, years, options, message):
    with pytest.raises(InputError, match=message):
        france.stable(years, **options)
