import csv

import pytest

from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import COLUMNS, Options
from tests.readers.insee import mocks

TWO = [["01", "Ain"], [971, "Guadeloupe"]]


def totals(reading):
    return reading.tables[0].frame.groupby("year").population.sum()


def test_the_2025_edition(data):
    reading = read(data / "insee/estim-pop-dep-sexe-aq-1975-2025.xlsx", Options())
    population, zoning = reading.tables
    frame = population.frame
    assert reading.notices == ()  # so every subtotal agrees
    assert tuple(frame) == COLUMNS["population"]
    assert totals(reading)[2025] == 68_605_616
    zones = frame.groupby("year").zone.nunique()
    assert zones[[1975, 1989, 1990, 2013, 2014]].tolist() == [96, 96, 100, 100, 101]
    open_ages = frame[frame.year == 1995].groupby("zone").age.max()
    assert open_ages[["26", "974"]].tolist() == [95, 90]
    assert (population.level, population.zone_names["2A"]) == ("departement", "Corse-du-Sud")
    assert (zoning.name, len(zoning.frame), zoning.frame.group.nunique()) == ("region", 101, 18)


@pytest.mark.parametrize(
    ("name", "year", "total", "groups"),
    [("aq-1975-2020", 2020, 67_063_703, 20), ("gca-1975-2023", 2023, 68_042_591, 5)],
)
def test_older_editions_and_broad_classes(data, name, year, total, groups):
    reading = read(data / f"other/estim-pop-dep-sexe-{name}.xls", Options())
    assert (totals(reading)[year], reading.notices) == (total, ())
    assert reading.tables[0].frame.age.nunique() == groups


def test_regions_are_known_by_name(tmp_path):
    names = [["Île-de-France"], ["Auvergne-Rhône-Alpes"], ["Centre-Val-de-Loire"], ["La Réunion "]]
    path = mocks.save(tmp_path / "r.xlsx", mocks.estimates(zones=names, by="région"))
    reading = read(path, Options())
    (table,) = reading.tables
    assert (table.level, reading.notices) == ("region", ())
    assert table.frame.zone.unique().tolist() == ["R11", "R84", "R24", "R04"]
    assert table.frame.population[:6].tolist() == [110, 210, 310, 100, 200, 300]


def test_former_regions_are_refused(tmp_path):
    path = mocks.save(tmp_path / "r.xlsx", mocks.estimates(zones=[["Alsace"]], by="région"))
    with pytest.raises(InputError, match="row 6: 'Alsace' is not one of today's 18 regions"):
        read(path, Options())


def test_blocks_are_found_wherever_they_stand(tmp_path):
    sheets = mocks.estimates(zones=TWO)
    moved = {name: [[], *[["", *row] for row in rows]] for name, rows in sheets.items()}
    first, second = (
        read(mocks.save(tmp_path / "e.xlsx", book), Options()).tables[0].frame
        for book in (sheets, moved)
    )
    assert len(first) == 24
    assert first.equals(second)


def test_one_sheet_saved_as_csv(tmp_path):
    with (tmp_path / "e.csv").open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(mocks.estimates(zones=TWO)["2025"])
    assert totals(read(tmp_path / "e.csv", Options())).to_dict() == {2025: 2460}


def altered(tmp_path, row, column, value):
    sheets = mocks.estimates(zones=TWO)
    sheets["2025"][row][column] = value
    return read(mocks.save(tmp_path / "e.xlsx", sheets), Options())


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (5, 7, -3, "sheet '2025', row 6: -3 cannot be right"),
        (5, 7, "many", "row 6: 'many' is not a number"),
        (5, 7, "1,234", "decimals or thousands"),
        (5, 0, "02", "'02 Ain' is not the code and name"),
        (5, 0, "", None),
        (4, 7, "25 à 59 ans", "row 5: the age groups"),
        (1, 0, "Année 2019", "the title says 2019"),
        (3, 6, "Garçons", "no zones stand under"),
    ],
)
def test_an_altered_sheet(tmp_path, row, column, value, message):
    if message is None:
        assert totals(altered(tmp_path, row, column, value))[2025] == 2460
        return
    with pytest.raises(InputError, match=message):
        altered(tmp_path, row, column, value)


def test_a_year_with_a_missing_value_is_skipped(tmp_path):
    reading = altered(tmp_path, 5, 7, "nd")
    assert totals(reading).index.tolist() == [2024]
    assert reading.notices == ("Skipped 2025: values are missing for 01.",)


def test_subtotals_are_checked_and_not_added(tmp_path):
    reading = altered(tmp_path, 5, 7, 1200)
    assert totals(reading)[2025] == 3460
    assert "2025 (01), 2025 (row 8)" in reading.notices[0]


def test_options_act_or_say_why_not(tmp_path):
    path = mocks.save(tmp_path / "e.xlsx", mocks.estimates(zones=TWO))
    assert totals(read(path, Options(sheet="2024", within="97"))).to_dict() == {2024: 1230}
    assert [table.kind for table in read(path, Options(kind="zoning")).tables] == ["zoning"]
    assert "--zone has no effect" in read(path, Options(zone="01")).notices[0]
    for options in (Options(kind="births"), Options(level="commune"), Options(within="5")):
        with pytest.raises(InputError, match=r"e\.xlsx"):
            read(path, options)
