"""Untidy files that could pass for others: each gives the right figures, or is refused."""

import pytest

from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import read_text, rows_of, save_sheets, told

AGES_ACROSS = "zone;year;sex;0-84;85-89;{}\nA;2020;F;900;50;7\nA;2020;M;800;30;3\n"


@pytest.mark.parametrize("heading", ["Plus de 90 ans", "Over 90", "+90", "90 ans ou plus (1)"])
def test_the_open_age_keeps_its_people(tmp_path, heading):
    rows = rows_of(read_text(tmp_path, AGES_ACROSS.format(heading), kind="population"))
    assert [row[3:] for row in rows if row[3] > 85] == [(90, 999, 7), (90, 999, 3)]


def test_over_an_age_that_another_group_holds_starts_at_the_next(tmp_path):
    text = "zone;year;15 à 34 ans;Plus de 34 ans\nA;2020;50;20\n"
    assert rows_of(read_text(tmp_path, text, kind="births"))[-1] == ("A", 2020, 35, 999, 20)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (AGES_ACROSS.format("90 y más"), {"kind": "population"}, "heading '90 y más'"),
        ("age;rate\nplus de 60 ans;0.2\n", {}, "cannot read the age"),
        ("zone;2018/19;2019/20\nA;10;11\n", {"kind": "births"}, "calendar year"),
        ("zone;2019-01;2019-02\nA;10;11\n", {"kind": "deaths"}, "calendar year"),
        ("zone;year;births\nA;2019;1\n\nzone;year;deaths\nA;2020;5\n", {}, "row 4: a second table"),
        ("zone;2019;2020\nA;1;2\nzone;2021;2022\nB;5;6\n", {"kind": "births"}, "a second table"),
        ("zone;year;sex;age;deaths\nA;2019;F;0-59;12\nA;2019;F;60+;9\n", {}, "women only"),
        ("zone;year;sex;deaths\nA;2019;F;1\nA;2019;H;2\nB;2019;H;90\n", {}, "row 4.*men only"),
        ("Birth rate\nzone;2019;2020\nA;11,2;10,2\n", {"file": "births.csv"}, "--as"),
        ("Naissances en 2015-2019\nzone;births\nA;500\n", {}, "--year"),
        ("zone;31/12/2019;31/12/2020\nA;5;6\n", {"kind": "estimates"}, "31 December"),
        ("Births 2019, areas of 1 January 2021\nzone;births\nA;10\n", {}, "--year"),
        ("commune;maire;bassin\n33063;Paul;X\n", {"kind": "zoning"}, "'maire', 'bassin'"),
    ],
)
def test_refused(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text, **options)


def test_calls_to_footnotes_are_neither_digits_nor_ages(tmp_path):
    reading = read_text(tmp_path, "zone;2019 (1);2020²\nA;120¹;130 (2)\n", kind="births")
    assert rows_of(reading) == [("A", 2019, 0, 999, 120), ("A", 2020, 0, 999, 130)]


@pytest.mark.parametrize(
    ("above", "below", "figure"),
    [
        ("Population (milliers d'habitants)", "", 12_500),
        ("Population, thousands", "", 12_500),
        ("Population (en milliers)\nUnité : milliers", "", 12_500),
        ("", "Note : données en milliers.", 12_500),
        ("Population in thousands", "Note: figures in thousands", 12_500),
        ("Population, Thousand Oaks", "", 12.5),
    ],
)
def test_thousands_multiply_once(tmp_path, above, below, figure):
    text = f"{above}\nzone;year;population\nA;2019;12,5\n{below}\n"
    assert rows_of(read_text(tmp_path, text)) == [("A", 2019, figure)]


def test_infant_deaths_do_not_replace_all_deaths(tmp_path):
    reading = read_text(tmp_path, "zone;year;age;deaths\nA;2019;Total;4000\nA;2019;0;12\n")
    assert rows_of(reading) == [("A", 2019, "T", 0, 999, 4000)]
    assert "12 of 4,000" in told(reading)


def test_a_title_of_one_sex_is_pointed_out(tmp_path):
    assert "speaks of women" in told(read_text(tmp_path, "Décès des femmes\nzone;2019\nA;5\n"))


def test_totals_under_any_heading_beside_remarks(tmp_path):
    text = "zone,year,households,remarks\nA,2020,1000,census\n"
    assert rows_of(read_text(tmp_path, text, kind="estimates")) == [("A", 2020, 1000)]


@pytest.mark.parametrize(
    ("text", "name", "group"),
    [
        ("commune;population;bassin;remarque\n1053;2500;X;vu\n", "b", "X"),
        ("commune;maire;bassin\n1053;Paul;X\n", "bassin", "X"),
        ("commune;departement\n1053;1\n", "d", "01"),
    ],
)
def test_the_groups_of_a_zoning(tmp_path, text, name, group):
    reading = read_text(tmp_path, text, kind="zoning", name=name)
    assert rows_of(reading) == [("01053", group, "", 1)]


def test_corsica_does_not_count_beside_its_departements(tmp_path):
    text = "dep;year;births\n2A;2020;5\n2B;2020;6\n20;2020;11\n"
    assert [row[0] for row in rows_of(read_text(tmp_path, text, level="dep"))] == ["2A", "2B"]


def test_zones_across(tmp_path):
    study = {"known_zones": {"01": "Ain", "2A": ""}, "known_levels": ("departement",)}
    reading = read_text(tmp_path, "Année;1;2A;Total\n2019;5;6;11\n", kind="births", **study)
    assert rows_of(reading) == [("01", 2019, 0, 999, 5), ("2A", 2019, 0, 999, 6)]


def test_a_pivot_table_of_sexes_then_ages(tmp_path):
    text = ";sex;F;;M;\n;age;0-59;60+;0-59;60+\nzone;year;;;;\nA;2020;11;12;13;14\n"
    rows = rows_of(read_text(tmp_path, text, kind="population"))
    assert [(row[2], row[-1]) for row in rows] == [("F", 11), ("F", 12), ("M", 13), ("M", 14)]


def test_own_codes_stay_whole(tmp_path):
    text = "zone;year;births\n12 de Julio;2019;1\n12 de Octubre;2019;2\nTotal;2019;3\n"
    rows = rows_of(read_text(tmp_path, text, level="zone"))
    assert [row[0] for row in rows] == ["12 de Julio", "12 de Octubre"]


@pytest.mark.parametrize(("known", "new"), [(["1", "2", "3"], "4"), (["Est", "Ouest"], "Nord")])
def test_one_more_zone_of_the_study_s_own_is_no_departement(tmp_path, known, new):
    study = {"known_zones": dict.fromkeys(known, ""), "known_levels": ("zone",)}
    assert rows_of(read_text(tmp_path, f"zone;year;births\n{new};2019;1\n", **study))[0][0] == new


def test_a_year_whose_sheet_lost_its_title_is_read(tmp_path):
    title = "Estimation de population au 1er janvier, par département, sexe et âge"
    table = [
        ["Départements", "Hommes", "", "Femmes", ""],
        ["", *["0 à 59 ans", "60 ans et plus"] * 2],
        ["01", 5, 6, 7, 8],
    ]
    save_sheets(tmp_path / "e.xlsx", {"2025": table, "2024": [[title], *table]})
    reading = read(tmp_path / "e.xlsx", Options())
    assert set(reading.tables[0].frame["year"]) == {2024, 2025}
