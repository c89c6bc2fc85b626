"""Long and wide layouts, headers of several rows, and sheets."""

import pytest

from omphale.demography.conventions import OPEN
from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import (
    CELLS,
    GROUPS,
    LAYOUTS,
    NAMES,
    as_frame,
    as_text,
    persons,
    pyramid,
    read_text,
    rows_of,
    save_sheets,
    told,
)

ENDS = [(0, 4), (5, 9), (10, 14), (15, 59), (60, 94), (95, OPEN)]
EXPECTED = [(z, 2020, s, *ENDS[GROUPS.index(a)], persons(z, s, a)) for z, s, a in CELLS]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_a_pyramid(tmp_path, layout):
    for reading in (
        read_text(tmp_path, as_text(LAYOUTS[layout], ";")),
        read(save_sheets(tmp_path / "a.xlsx", {"a": LAYOUTS[layout]}), Options()),
    ):
        assert rows_of(reading) == EXPECTED
        assert "does not match" not in told(reading)


def test_a_pivoted_frame():
    long = as_frame([["zone", "sex", "age", "n"], *([*c, persons(*c)] for c in CELLS)])
    wide = long.pivot(index="zone", columns=["sex", "age"], values="n")
    assert rows_of(read(wide, Options(year=2020))) == EXPECTED


def test_a_sheet_for_each_sex_or_year(tmp_path):
    sheets = {
        name: [["zone", *GROUPS], *([z, *pyramid(z, sex)] for z in NAMES)]
        for name, sex in (("Hommes 2020", "M"), ("Femmes 2020", "F"))
    }
    assert rows_of(read(save_sheets(tmp_path / "a.xlsx", sheets), Options())) == EXPECTED


def test_sheets_of_different_kinds_are_all_read(tmp_path):
    sheets = {name: [["zone", 2019], ["01", n]] for name, n in (("Naissances", 7), ("Décès", 5))}
    reading = read(save_sheets(tmp_path / "a.xlsx", sheets), Options())
    assert [(t.kind, t.frame.iloc[0, -1]) for t in reading.tables] == [("births", 7), ("deaths", 5)]


def test_rival_sheets_need_a_choice(tmp_path):
    sheets = {n: [["zone", "year", "births"], ["01", 2019, b]] for n, b in (("Old", 7), ("New", 8))}
    path = save_sheets(tmp_path / "a.xlsx", sheets)
    with pytest.raises(InputError, match="--sheet"):
        read(path, Options())
    assert rows_of(read(path, Options(sheet="New"))) == [("01", 2019, 0, OPEN, 8)]


def test_births_and_deaths_side_by_side(tmp_path):
    text = "zone,year,births,deaths\n01,2019,7,5\n"
    assert [t.kind for t in read_text(tmp_path, text).tables] == ["births", "deaths"]
    assert rows_of(read_text(tmp_path, text, kind="deaths")) == [("01", 2019, "T", 0, OPEN, 5)]


def test_a_matrix_of_flows(tmp_path):
    text = "origin,01,2A,Total\n01,900,36,936\n2A,49,,49\nTotal,949,36,985\n"
    reading = read_text(tmp_path, text, year=2014)
    assert [(row[0], row[1], row[-1]) for row in rows_of(reading)] == [
        ("01", "2A", 36),
        ("2A", "01", 49),
    ]
    assert "does not match" not in told(reading)


def test_unnamed_figures_are_not_guessed(tmp_path):
    text = "zone,2019,2020\n01,7,8\n"
    with pytest.raises(InputError, match="--as"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, kind="births").tables[0].kind == "births"
    assert read_text(tmp_path, text, file="deces.csv").tables[0].kind == "deaths"


def test_deaths_are_not_taken_for_a_pyramid(tmp_path):
    deaths = [2, 1, 1, 150, 900, 300]
    rows = [["zone", "year", "sex", *GROUPS], *(["01", 2020, s, *deaths] for s in "FM")]
    with pytest.raises(InputError, match="--as"):
        read_text(tmp_path, as_text(rows))


@pytest.mark.parametrize(
    "text",
    [
        "zone;year;Population (en milliers)\n01;2020;657,9\n",
        "Estimates, in thousands\nzone,year,population\n01,2020,657.9\n",
    ],
)
def test_thousands_are_multiplied(tmp_path, text):
    assert rows_of(read_text(tmp_path, text)) == [("01", 2020, pytest.approx(657_900))]


@pytest.mark.parametrize("text", ["age;Taux (%)\n20;62,5\n", "age,rate\n20,62.5 %\n"])
def test_percentages_become_rates(tmp_path, text):
    assert rows_of(read_text(tmp_path, text)) == [("", 0, "T", 20, 20, 0.625)]


def test_a_file_with_no_zone_or_year(tmp_path):
    text = "sex,age,population\nF,0-59,5\nF,60,1\nM,0-59,4\nM,60,2\n"
    with pytest.raises(InputError, match=r"--zone CODE.*--year YEAR"):
        read_text(tmp_path, text)
    rows = rows_of(read_text(tmp_path, text, zone="2a", year=1999))
    assert rows[-1] == ("2A", 1999, "M", 60, OPEN, 2)


def test_a_zoning_headed_by_its_levels(tmp_path):
    text = "CODGEO;LIBGEO;EPCI;Nom EPCI\n1001;A;200069193;Dombes\n1002;B;ZZZZZZZZZ;\n"
    reading = read_text(tmp_path, text, name="epci")
    assert rows_of(reading) == [("01001", "200069193", "Dombes", 1)]
    assert "1 zone in no group: 01002" in told(reading)
