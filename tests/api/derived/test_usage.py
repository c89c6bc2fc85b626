"""Derivations as indicators and as files, with their warnings and errors."""

import io

import numpy as np
import pandas as pd
import pytest

from omphale import InputError
from tests.api.derived.sets import SPLIT, by_zone, said


def test_rate_sets_and_saved_derivations_are_indicators(copy, omphale, tmp_path):
    (totals := tmp_path / "census.csv").write_text("zone;année;ménages\neast;2020;300000\n")
    settings = ["--vacancy", "8%", "--second-homes", "0,1", "--totals", totals, "--table", "homes"]
    printed = omphale(copy, "derive", "central", "--rates", "heads", *settings, "--save", "hh")
    totals.unlink()  # its rows are saved with the settings
    homes, run = pd.read_csv(io.StringIO(printed.stdout)), copy.get_run("central")
    assert by_zone(homes, "homes")[0, 2] == pytest.approx(300_000 / 0.82)
    expected = {
        "hh": homes["households"],
        "hh_size": homes["household_size"],
        "hh_homes": homes["homes"],
        "hh_to_build": homes["to_build"],
        "work": run.derive("work").groupby(["zone", "year"])["value"].sum(),
        "work_share": 100
        * run.derive("work", table="totals")["value"]
        / run.indicators()["population"],
        "enrolled_lycee": run.derive("enrolled", table="schools").query("level == 'lycee'")[
            "pupils"
        ],
        "school_age_college": run.derive(table="schools").query("level == 'college'")["school_age"],
    }
    asked = [word for name in expected for word in ("--indicator", name)]
    printed = omphale(copy, "export", "central", "indicators", *asked)
    found = pd.read_csv(io.StringIO(printed.stdout))
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-7, err_msg=name)
        assert run.describe(name).label("fr")
    assert "'work' leave out these ages" in printed.stderr
    assert "derivations" in omphale(copy, "status").stdout
    changed = run.derive("hh", table="homes", vacancy=0.0)
    np.testing.assert_allclose(changed["homes"], homes["households"] / 0.9)


def test_only_the_zones_asked_for_need_rates(made, omphale, people):
    arguments = ["--zone", "east", "--year", 2020, "--indicator", "partial"]
    printed = omphale(made, "export", "central", "indicators", *arguments)
    found = pd.read_csv(io.StringIO(printed.stdout))["partial"].item()
    assert found == pytest.approx(0.3 * people[0, 2, :, 30].sum())


def test_nothing_is_saved_under_a_taken_name_or_if_the_file_fails(copy, omphale, tmp_path):
    for name in ("work", "growth"):
        printed = omphale(copy, "derive", "central", "--rates", "heads", "--save", name, status=1)
        assert "already names" in printed.stderr
    arguments = ["derive", "central", "--rates", "heads", "--save", "hh", "-o", tmp_path / "x.doc"]
    omphale(copy, *arguments, status=1)
    assert "derivations" not in copy.status().holds


def test_a_file_carries_its_settings_and_notices(made, omphale, tmp_path):
    from pyarrow.parquet import read_schema

    path = tmp_path / "work.parquet"
    omphale(made, "derive", "central", "--rates", "moving", "--hold", 2024, "-o", path)
    metadata = read_schema(path).metadata
    assert metadata[b"omphale.derivation"] == b'{"rates": "moving", "hold": 2024}'
    assert b"count as zero" in metadata[b"omphale.note 1"]


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("percent", {}, "rates_above_one"),
        ("work", {"hold": 2025}, "idle_value"),
        ("work", {"converge_by": 2025}, "idle_value"),
        ("flat", {"trend": "none"}, "idle_value"),
        ("work", {"vacancy": 0.1}, "idle_table"),
    ],
)
def test_what_is_doubtful_or_idle_is_said(run, name, options, code):
    assert code in said(run.derive(name, years=2020, **options))


def one_total(zone="east", year=2020):
    return pd.DataFrame({"zone": [zone], "year": [year], "value": [1000.0]})


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wrk", {}, "Did you mean 'work'"),
        (None, {}, "Name the rates"),
        (SPLIT, {}, "Rates go by name"),
        ("partial", {}, "nothing for north, south, west"),
        ("work", {"table": "home"}, "Did you mean 'homes'"),
        ("work", {"vacancyy": 0.1}, "Did you mean 'vacancy'"),
        ("work", {"trend": "flat"}, "all by zone"),
        ("work", {"trend": "nope"}, "--trend: The study has no rates"),
        ("local", {"converge_by": 2020}, "Give a later year"),
        ("work", {"totals": one_total(), "converge_by": 2020}, "Give a later year"),
        ("work", {"totals": one_total("eest")}, "no zone 'eest'"),
        ("work", {"totals": one_total(year=1999)}, "no pyramid for east"),
        ("work", {"institutions": "percent"}, "a share is at most 1"),
        ("percent", {"table": "homes"}, "a share is at most 1"),
        ("heads", {"table": "homes", "vacancy": 8}, "--vacancy cannot be 8"),
        ("heads", {"table": "homes", "vacancy": float("nan")}, "--vacancy cannot be nan"),
        ("heads", {"table": "homes", "vacancy": 0.5, "second_homes": 0.5}, "no home to live in"),
        ("heads", {"table": "homes", "vacancy": "work"}, "homes have neither"),
        ("heads", {"table": "homes", "demolitions": 0.5}, "share a year"),
        ("heads", {"table": "homes", "stock": one_total()}, "stock of 1,000 homes"),
        ("heads", {"table": "homes", "since": 2025, "years": 2022}, "no year 2022"),
        ("heads", {"since": 2025}, "Add --table homes"),
        ("heads", {"quantiles": True}, "follows one scenario"),
    ],
)
def test_slips_are_named(run, name, options, message):
    with pytest.raises(InputError, match=message):
        run.derive(name, **options)


@pytest.mark.parametrize(
    ("name", "message"), [("wrk", "Did you mean 'work'"), ("heads_homes", "--save NAME")]
)
def test_an_indicator_that_the_rates_cannot_give_is_refused(run, name, message):
    with pytest.raises(InputError, match=message):
        run.indicators(extra=[name])


def test_a_run_stored_by_age_group_is_refused(copy):
    coarse = copy.run({"horizon": 2022, "output": {"ages": 5}})
    with pytest.raises(InputError, match="needs single ages"):
        coarse.derive("work")
