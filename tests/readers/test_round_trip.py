"""Omphale's own exports read back."""

import pandas as pd
import pytest

from omphale.errors import InputError
from omphale.publish.tables import widened, write_table
from omphale.readers.entry import read
from omphale.readers.tables import Options

FORMS = [("csv", "en"), ("csv", "fr"), ("xlsx", "en"), ("xlsx", "fr"), ("parquet", "en")]


@pytest.fixture(scope="module")
def run(france):
    return france.get_run("central")


def read_back(frame, path, lang="en", **options):
    write_table(frame, path, lang, metadata={"run": "central", "base": "2025", "year": "2025"})
    (table,) = read(path, Options(**options)).tables
    return table


def assert_same(table, frame):
    keys = [key for key in table.frame.columns[:-1] if key != "age_end"]
    value = table.frame.columns[-1]
    back, sent = (
        f.astype(dict.fromkeys(keys, str)).set_index(keys)[value].sort_index()
        for f in (table.frame, frame)
    )
    pd.testing.assert_series_equal(back, sent, rtol=1e-14)


@pytest.mark.parametrize(("suffix", "lang"), FORMS)
def test_population(tmp_path, run, suffix, lang):
    frame = run.population(zones=["01", "2A", "971"], years=[2030, 2031])
    frame["zone"] = frame["zone"].astype(str).replace("971", "=Antilles")
    for layout in (frame, widened(frame)):
        assert_same(read_back(layout, tmp_path / f"out.{suffix}", lang), frame)


@pytest.mark.parametrize(("suffix", "lang"), FORMS)
def test_quotients_and_indicators(tmp_path, run, suffix, lang):
    path = tmp_path / f"out.{suffix}"
    quotients = run.quotients(zones=["01"], years=[2030, 2031])
    for layout in (quotients, widened(quotients)):
        assert_same(read_back(layout, path, lang), quotients)
    indicators = run.indicators(zones=["01", "2A"], years=[2030, 2031])
    long = indicators.melt(
        ["zone", "year"], ["tfr", "life_expectancy_f", "life_expectancy_m"], "indicator"
    )
    for layout in (indicators, widened(indicators)):
        assert_same(read_back(layout, path, lang), long)


def test_regions_and_the_total(tmp_path, run):
    path = tmp_path / "out.csv"
    regions = read_back(run.population(by="region", years=[2030]), path)
    assert (regions.level, regions.zone_names["R11"]) == ("region", "Île-de-France")
    total = run.population(by="total", years=[2030])
    with pytest.raises(InputError, match="--zone"):
        read_back(total, path)
    assert_same(read_back(total, path, zone="FR"), total.assign(zone="FR"))


def test_components_are_not_taken_for_observations(tmp_path, run):
    components = run.components(zones=["01"])
    for layout in (components, widened(components)):
        with pytest.raises(InputError, match="results of a projection"):
            read_back(layout, tmp_path / "out.csv")
    births = read_back(components, tmp_path / "out.csv", kind="births").frame["births"]
    assert births.tolist() == components["births"].tolist()
