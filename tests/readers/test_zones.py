"""Codes that spreadsheets have altered, zones given by name, and levels."""

import pytest

from omphale.data.geography import regions
from omphale.errors import InputError
from tests.readers.samples import read_text, told


def zones(folder, labels, heading="zone", **options):
    """The code of each label (None if it was left out), and the level."""
    rows = "".join(f"{label};2020;{n}\n" for n, label in enumerate(labels))
    (table,) = read_text(folder, f"{heading};year;births\n{rows}", **options).tables
    codes = dict(zip(table.frame["births"], table.frame["zone"], strict=True))
    return [codes.get(n) for n in range(len(labels))], table.level


@pytest.mark.parametrize(
    ("typed", "code"),
    [("1", "01"), ("1.0", "01"), ("01", "01"), ("2a", "2A"), ("971.0", "971"), ("1053", "01053")],
)
def test_codes_turned_into_numbers(tmp_path, typed, code):
    assert zones(tmp_path, [typed])[0] == [code]


@pytest.mark.parametrize(
    "labels",
    [
        ["1", "2", "3"],
        ["7", "north", "2a"],
        ["0301", "1103"],
        ["Nord", "Sud"],
        ["IT", "UK"],
        ["NA", "1.5", "#2"],
        ["France", "Italy"],
    ],
)
def test_codes_that_are_not_french_stay_as_typed(tmp_path, labels):
    assert zones(tmp_path, labels) == (labels, "zone")


def test_the_studys_codes_and_the_level_settle_a_doubt(tmp_path):
    assert zones(tmp_path, ["1", "2"], known_zones={"01": "", "02": ""})[0] == ["01", "02"]
    assert zones(tmp_path, ["1", "2"], level="departement")[0] == ["01", "02"]
    assert zones(tmp_path, ["1", "2"], heading="dep")[0] == ["01", "02"]
    assert zones(tmp_path, ["7"], known_zones={"7": ""})[0] == ["7"]
    assert zones(tmp_path, ["1053"], level="zone")[0] == ["1053"]
    assert zones(tmp_path, ["301", "ab"], known_zones={"0301": "", "AB": ""})[0] == ["0301", "AB"]


def test_zones_by_name_alone(tmp_path):
    names = ["COTE D'OR", "Seine-St-Denis", "Réunion", "Bretagne", "France entière"]
    assert zones(tmp_path, names) == (["21", "93", "974", None, None], "departement")
    assert zones(tmp_path, ["Bretagne", "Guadeloupe"]) == (["R53", "R01"], "region")
    assert zones(tmp_path, ["torino"], known_zones={"ITC11": "Torino"})[0] == ["ITC11"]


def test_a_misspelt_or_shared_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'Gironde'"):
        zones(tmp_path, ["Ain", "Aube", "Girronde"])
    with pytest.raises(InputError, match="several zones: 93066, 97411"):
        zones(
            tmp_path, ["Saint-Denis"], known_zones=dict.fromkeys(["93066", "97411"], "Saint-Denis")
        )


def test_regions_are_not_taken_for_the_departements_of_the_same_numbers(tmp_path):
    codes = list(regions())
    assert zones(tmp_path, codes, known_zones=dict.fromkeys(codes, "")) == (
        [f"R{c}" for c in codes],
        "region",
    )
    assert zones(tmp_path, ["11", "84"], heading="Région") == (["R11", "R84"], "region")
    assert zones(tmp_path, ["11", "84"]) == (["11", "84"], "departement")
    named = read_text(tmp_path, "zone,name,year,births\n11,Ile-de-France,2020,5\n")
    assert named.tables[0].level == "region"


def test_levels_in_one_column_are_not_counted_twice(tmp_path):
    labels = ["75", "75056", "75101", "01", "1001"]
    assert zones(tmp_path, labels) == (["75", None, None, "01", None], "departement")
    assert zones(tmp_path, labels, level="commune")[0] == [None, "75056", None, None, "01001"]
    assert zones(tmp_path, labels, within="1")[0] == [None, None, None, None, "01001"]
    assert zones(tmp_path, ["IT", "ITC11", "ITC"]) == ([None, "ITC11", None], "nuts3")


def test_levels_that_do_not_overlap_are_all_kept(tmp_path):
    assert zones(tmp_path, ["01001", "02"]) == (["01001", "02"], "zone")


def test_the_names_of_zones_are_kept(tmp_path):
    reading = read_text(tmp_path, "code,libellé,year,births\nA,'=Haut,2020,5\nB,Bas,2020,6\n")
    assert reading.tables[0].zone_names == {"A": "=Haut", "B": "Bas"}
    assert told(reading) == ""
