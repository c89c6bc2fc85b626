"""A second import replaces what it should, and says what may surprise."""

import pandas as pd
import pytest

from omphale import Study
from omphale.errors import InputError


def frame(columns, *rows):
    return pd.DataFrame(rows, columns=columns.split())


def pyramids(zones, year, ages=("0-19", "20-39", "40-59", "60+"), size=1000):
    rows = [(zone, year, sex, age, size) for zone in zones for sex in "FM" for age in ages]
    return frame("zone year sex age population", *rows)


def told(imported):
    return "\n".join(notice for each in imported for notice in each.notices)


@pytest.fixture
def study(tmp_path):
    return Study.init(tmp_path / "study")


def test_zonings_and_rates(study):
    study.import_(frame("zone group", ("A", "x"), ("B", "x"), ("C", "y")), name="g")
    said = told(study.import_(frame("zone group", ("A", "z"), ("B", "")), name="g"))
    assert study.table("zoning", "g")[["zone", "group"]].values.tolist() == [["A", "z"], ["C", "y"]]
    assert "earlier groups for C" in said

    rates = [frame("year sex age rate", (year, "F", "0+", 0.4)) for year in (2020, 2030)]
    assert "earlier figures for 2020" in told(study.import_(*rates, name="r"))
    said = told(study.import_(frame("year sex age rate", (2030, "H", "0+", 0.5)), name="r"))
    assert "Removed 1 earlier row of the other sex" in said
    assert study.table("rates", "r")["year"].tolist() == [2020, 2030]
    study.import_(frame("age rate", ("0+", 0.6)), name="r")
    assert study.table("rates", "r")["rate"].tolist() == [0.6]


def test_options_may_be_numbers_or_text(study):
    study.import_(frame("age births", ("15-49", 5)), zone=33, year="2019", within=33)
    assert study.table("births", zones="33").values.tolist() == [["33", 2019, 15, 49, 5]]


def test_two_files_of_the_same_rows(study):
    flows = [frame("origin destination year flow", ("A", other, 2019, 5)) for other in "BC"]
    said = told(study.import_(*flows))
    assert "Takes the place of the flows" in said
    assert "Removed 1 earlier row to other destinations" in said


def test_regions_do_not_overwrite_the_departements_of_the_same_codes(study):
    study.import_(pyramids(["11", "84"], 2020))
    regions = pyramids(["11", "84"], 2021, size=30_000)
    with pytest.raises(InputError, match="--level region"):
        study.import_(regions)
    assert set(study.table("population")["year"]) == {2020}
    said = told(study.import_(regions, level="departement"))
    assert "240,000 in 2021, and the study has 8,000" in said


def test_slips_in_own_zones_come_to_light(study):
    study.import_(frame("zone year births", ("A", 2019, 5), ("Bb", 2019, 5)))
    study.import_(pyramids("AB", 2020))
    assert "finer age groups" in told(study.import_(pyramids("A", 2020, ("0-59", "60+"), 2000)))
    assert "own zones: C." in told(study.import_(pyramids("AC", 2021)))
    assert study.status().lacks[-2:] == [
        "pyramids of 2021 for B",
        "pyramids for Bb, whose births go unused",
    ]
