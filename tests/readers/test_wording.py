"""What titles, headings and labels say about the figures is never passed over."""

import json

import pytest

from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.scenario import load_scenario
from omphale.readers.tables import Options
from tests.readers.samples import read_text, rows_of, save_sheets, told


def values(reading):
    return [row[-1] for row in rows_of(reading)]


@pytest.mark.parametrize(
    "text",
    [
        "zone;year;births (%)\nA;2019;11,2\n",
        "zone;year;deaths (‰)\nA;2019;9,1\n",
        "zone;year;population\nA;2019;11,2 %\nB;2019;88,8 %\n",
        "Répartition de la population, en %\nzone;year;population\nA;2019;25,5\nB;2019;74,5\n",
        "Births per 1,000 inhabitants\nzone;year;births\nA;2019;11,2\n",
    ],
)
def test_shares_are_not_taken_for_counts(tmp_path, text):
    with pytest.raises(InputError, match="as shares"):
        read_text(tmp_path, text)


def test_a_title_may_speak_of_the_shares_beside_the_counts(tmp_path):
    text = "Population et part en %\nzone;year;population;part\nA;2019;2550;25,5 %\n"
    assert values(read_text(tmp_path, text)) == [2550]


@pytest.mark.parametrize(
    "text",
    [
        "age;taux (%)\n15-24;0,5\n25-49;88\n",
        "age;taux (%)\n15-24;0,5 %\n25-49;88 %\n",
        "age;valeur (%)\n15-24;0,5\n25-49;88\n",
        "Taux d'activité, en %\nage;taux\n15-24;0,5\n25-49;88\n",
        "age;taux (‰)\n15-24;5\n25-49;880\n",
        "age;taux pour 1 000\n15-24;5\n25-49;880\n",
    ],
)
def test_rates_become_fractions_once(tmp_path, text):
    assert values(read_text(tmp_path, text, kind="rates")) == pytest.approx([0.005, 0.88])


def test_cells_that_a_spreadsheet_shows_as_percentages(tmp_path):
    path = save_sheets(tmp_path / "a.xlsx", {"a": [["age", "rate (%)"], ["15-64", 0.35]]})
    reading = read(path, Options())
    assert values(reading) == [0.35]
    assert "none is over 1" in told(reading)


def test_rates_that_look_like_percentages_are_pointed_out(tmp_path):
    assert "reach 88 per person" in told(read_text(tmp_path, "age,rate\n15-24,35\n25-49,88\n"))


@pytest.mark.parametrize(
    ("title", "heading", "persons"),
    [
        ("Population in millions", "population", 1_250_000),
        ("", "population (millions)", 1_250_000),
        ("Population (000s)", "population", 1250),
        ("A country of 67 millions", "population", 1.25),
    ],
)
def test_multiples(tmp_path, title, heading, persons):
    assert values(read_text(tmp_path, f"{title}\nzone,year,{heading}\nA,2019,1.25\n")) == [persons]


@pytest.mark.parametrize(
    ("title", "measure", "year", "note"),
    [
        ("Population au 31 décembre", "population", 2021, "next 1 January"),
        ("Year-end population", "population", 2021, "next 1 January"),
        ("Mid-year estimates", "population", 2020, "six months"),
        ("Population au 1er janvier, limites du 31 décembre", "population", 2020, ""),
        ("Naissances, totaux au 31 décembre", "births", 2020, ""),
    ],
)
def test_dates_other_than_1_january(tmp_path, title, measure, year, note):
    reading = read_text(tmp_path, f"{title}\nzone;year;{measure}\nA;2020;125\n")
    assert rows_of(reading)[0][1] == year
    assert note in told(reading) if note else not reading.notices


def test_a_year_given_for_31_december_is_not_moved(tmp_path):
    reading = read_text(tmp_path, "Au 31 décembre 2020\nzone;population\nA;125\n", year=2021)
    assert rows_of(reading) == [("A", 2021, 125)]
    assert "check --year" in told(reading)


@pytest.mark.parametrize(
    ("labels", "zones"),
    [
        (["Aisne", "Mayotte (1)", "Guyane*"], ["02", "973", "976"]),
        (["Aisne (2)", "Allier (3)"], ["02", "03"]),
        (["north", "south", "dont ville", "Total (1)"], ["north", "south"]),
        (['"Corse-\ndu-Sud"', "Aisne"], ["02", "2A"]),
        (['"Upper\nvalley"', "coast"], ["Upper valley", "coast"]),
    ],
)
def test_marks_on_the_labels_of_zones(tmp_path, labels, zones):
    text = "zone;year;births\n" + "".join(f"{label};2019;5\n" for label in labels)
    assert [row[0] for row in rows_of(read_text(tmp_path, text))] == zones


@pytest.mark.parametrize("mark", " \t;")
def test_rows_numbered_by_r(tmp_path, mark):
    text = '"zone" "year" "births"\n"1" "01" 2019 5\n"2" "2A" 2019 6\n'.replace(" ", mark)
    assert [(r[0], r[-1]) for r in rows_of(read_text(tmp_path, text))] == [("01", 5), ("2A", 6)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_and_scenarios_saved_by_notepad(tmp_path, encoding):
    shape = {"type": "Polygon", "coordinates": [[[4, 44], [5, 44], [5, 45], [4, 44]]]}
    feature = {"type": "Feature", "properties": {"code": "07", "nom": "Ardèche"}, "geometry": shape}
    saved = json.dumps(feature, ensure_ascii=False).encode(encoding)
    assert read_text(tmp_path, saved, file="a.geojson").tables[0].zone_names == {"07": "Ardèche"}
    path = tmp_path / "a.toml"
    path.write_bytes('[fertility]\r\ntrend\xa0= "élevé\xa0A"\r\n'.encode(encoding))
    assert load_scenario(path).scenario.fertility.trend == "élevé\xa0A"
    with pytest.raises(InputError, match="omphale run"):
        read(path, Options())
