"""Insee's Melodi data sets, and the census table POP1B."""

import zipfile

import pytest

from omphale.demography.conventions import OPEN
from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import MELODI, POP1B, as_text, read_text, rows_of, save_sheets, told

BIRTHS = "insee/DS_ETAT_CIVIL_NAIS_COMMUNES.zip"


def data_set(folder, rows, **options):
    path = folder / "set.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("DS_X_metadata.csv", "COD_VAR;LIB_VAR;COD_MOD;LIB_MOD\nGEO;G;01001;Aber\n")
        archive.writestr("DS_X_data.csv", rows if isinstance(rows, str) else as_text(rows, ";"))
    return read(path, Options(**options))


def test_real_births_by_departement(data):
    reading = read(data / BIRTHS, Options())
    (table,) = reading.tables
    latest = table.frame.query("year == 2024").set_index("zone")["births"]
    assert (table.level, len(latest), latest.sum(), latest["75"]) == (
        "departement",
        101,
        659_731,
        21_484,
    )
    assert table.zone_names["11"] == "Aude"
    assert "2008-2013 for 976" in told(reading)


def test_real_births_of_one_departements_communes(data):
    (table,) = read(data / BIRTHS, Options(level="commune", within="75,2A", year=2024)).tables
    births = table.frame.set_index("zone")["births"]
    assert (len(births), births["75056"], table.zone_names["2A004"]) == (125, 21_484, "Ajaccio")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"departement": {"11": 4600}}),
        ({"level": "REG"}, {"region": {"R11": 90_000}}),
        ({"within": "11"}, {"commune": {"11069": 550}}),
        (
            {"known_levels": ("commune", "departement")},
            {"commune": {"01001": 6, "11069": 550}, "departement": {"11": 4600}},
        ),
    ],
)
def test_levels_with_the_same_codes_stay_apart(tmp_path, options, expected):
    reading = data_set(tmp_path, MELODI, **options)
    assert {
        t.level: dict(t.frame[["zone", "deaths"]].to_numpy()) for t in reading.tables
    } == expected
    assert f"Kept the level {' and '.join(expected)}" in told(reading)


def test_an_absent_level_is_refused(tmp_path):
    with pytest.raises(InputError, match="Choose from: commune, departement, region"):
        data_set(tmp_path, MELODI, level="epci")


def test_series_of_births_deaths_and_indicators(tmp_path):
    header = [
        "EC_MEASURE",
        "SEX",
        "AGE",
        "LEGAL",
        "OBS_VALUE",
        "GEO",
        "GEO_OBJECT",
        "FREQ",
        "TIME_PERIOD",
    ]
    rows = [
        ["LVB_PLACE_RES", "_T", "_T", "_T", 6800],
        ["LVB_PLACE_RES", "_T", "_T", "MAR", 2800],
        ["LVB_PLACE_REG", "_T", "_T", "_T", 4000],
        ["FERIND", "_Z", "_Z", "_Z", 187.5],
        ["DTH_PLACE_RES", "_T", "_T", "_Z", 5100],
        ["LEXPEC", "F", "Y0", "_Z", 86.1],
        ["LEXPEC", "F", "Y60", "_Z", 28.2],
        ["LEXPEC", "M", "Y0", "_Z", 80.9],
    ]
    reading = data_set(tmp_path, [header, *([*row, "01", "DEP", "A", 2022] for row in rows)])
    assert {table.kind: table.frame.iloc[:, -1].tolist() for table in reading.tables} == {
        "births": [6800], "deaths": [5100], "indicators": [86.1, 80.9, 1.875],
    }  # fmt: skip


def test_estimates_with_the_real_code_lists(tmp_path, data):
    lines = (data / "other/DS_ESTIMATION_POPULATION_metadata.csv").read_text("utf-8").splitlines()
    ages = [line.split('"')[5] for line in lines if line.startswith('"AGE"') and '"Y' in line]
    rows = [["POP_JAN_1ST", sex, age, "PS", 10] for sex in "FM" for age in ages]
    rows += [["POP_JAN_1ST", "_T", "_T", "PS", 400], ["MEDAGE", "_T", "_Z", "YR", 41.5]]
    header = [
        "EP_MEASURE",
        "SEX",
        "AGE",
        "UNIT_MEASURE",
        "OBS_VALUE",
        "GEO",
        "GEO_OBJECT",
        "TIME_PERIOD",
        "UNIT_MULT",
        "REF_PERIOD",
        "SEASONAL_ADJUST",
    ]
    reading = data_set(
        tmp_path, [header, *([*row, "2A", "DEP", 2025, 0, "_Z", "N"] for row in rows)]
    )
    found = rows_of(reading)
    assert (len(found), found[0], found[-1]) == (
        40,
        ("2A", 2025, "F", 0, 4, 10),
        ("2A", 2025, "M", 95, OPEN, 10),
    )
    assert "does not match" not in told(reading)


def test_the_census_by_commune(tmp_path):
    header = ["SEX", "AGE", "OBS_VALUE", "GEO", "GEO_OBJECT", "RP_MEASURE", "TIME_PERIOD"]
    rows = [
        ["F", "Y0", 1.125],
        ["F", "Y_GE100", 0.5],
        ["F", "_T", 1.625],
        ["M", "Y7", 2.0],
        ["_T", "_T", 3.625],
    ]
    reading = data_set(tmp_path, [header, *([*row, "01001", "COM", "POP", 2022] for row in rows)])
    assert len(rows_of(reading)) == 202
    assert [row[2:] for row in rows_of(reading) if row[-1]] == [
        ("F", 0, 0, 1.125),
        ("F", 100, OPEN, 0.5),
        ("M", 7, 7, 2),
    ]
    assert reading.tables[0].zone_names == {"01001": "Aber"}
    assert reading.notices == ()


CENSUS = [
    ("01001", 2020, "F", 31, 31, 7.25),
    ("01001", 2020, "M", 0, 0, 4.5),
    ("75056", 2020, "F", 0, 0, 13000.5),
    ("75056", 2020, "M", 100, OPEN, 150.125),
]


def test_pop1b_long_counts_paris_once(tmp_path):
    rows = rows_of(read_text(tmp_path, POP1B, file="BTT_TD_POP1B_2020.csv"))
    assert (len(rows), [row for row in rows if row[-1]]) == (404, CENSUS)
    with pytest.raises(InputError, match="--year"):
        read_text(tmp_path, POP1B)


def test_pop1b_wide(tmp_path):
    keys = [(sex, age) for sex in "MF" for age in range(101)]
    counts = {(row[0], row[2], row[3]): row[-1] for row in CENSUS}

    def sheet(*codes):
        return [
            ["POP1B - Population par sexe et âge"],
            ["Mise en ligne le 27/06/2023, géographie au 01/01/2023"],
            ["Source : Insee, RP2020 exploitation principale"],
            ["", "SEXE", *(1 + (sex == "F") for sex, _ in keys)],
            ["", "AGED100", *(f"{age:03}" for _, age in keys)],
            ["CODGEO", "LIBGEO", *(f"SEXE{1 + (s == 'F')}_AGED100{age:03}" for s, age in keys)],
            *([code, "A", *(counts.get((code, *key), 0) for key in keys)] for code in codes),
        ]

    sheets = {
        "COM": sheet("01001", "75056"),
        "ARM": sheet("75101"),
        "Liste des variables": [["SEXE : Sexe"], ["1 : Hommes"]],
    }
    rows = rows_of(read(save_sheets(tmp_path / "a.xlsx", sheets), Options()))
    assert (len(rows), [row for row in rows if row[-1]]) == (404, CENSUS)
