"""Each kind of table, saved as people, Windows and spreadsheets save it, gives the same rows."""

import csv
import gzip
import zipfile

import pytest

from omphale.demography.conventions import OPEN
from omphale.readers import encoding, grid
from omphale.readers.entry import read
from omphale.readers.tables import COLUMNS, Options
from tests.readers.samples import TABLES, as_frame, as_text, read_text, rows_of, save_sheets

FIRST_ROWS = {
    "population": ("01", 2020, "F", 0, 4, 12_000.25),
    "births": ("01", 2019, 0, OPEN, 6803.5),
    "deaths": ("01", 2019, "F", 0, 4, 1500),
    "estimates": ("01", 2024, 1_678_000),
    "flows": ("01", "2A", 2014, "T", 0, OPEN, 1036.5),
    "zoning": ("01", "east", "Région Est", 1),
    "rates": ("", 0, "F", 15, 64, 0.675),
    "quotients": ("01", 2020, "fertility", "F", 30, 0.125),
    "indicators": ("01", 2020, "life_expectancy_f", 85.6),
    "homes": ("01", 2025, 1_320_000),
    "zones": ("01", "Ain"),
}
FRENCH = {
    "zone": "Code département", "name": "Nom", "year": "Année", "sex": "Sexe", "age": "Âge",
    "births": "Naissances", "deaths": "Nombre de décès", "origin": "Origine", "flow": "Flux",
    "group": "Groupe", "weight": "Poids", "rate": "Taux", "component": "Composante",
    "value": "Valeur", "tfr": "ICF", "homes": "Logements",
    "life_expectancy_f": "Espérance de vie des femmes", "M": "Hommes", "F": "Femmes",
    "life_expectancy_m": "Espérance de vie des hommes", "5-9": "5 à 9 ans",
    "0-4": "Moins de 5 ans", "95+": "95 ans et plus", "fertility": "fécondité",
}  # fmt: skip


def swapped(rows, words):
    return [[words.get(cell, cell) for cell in row] for row in rows]


def spelled(marks):
    return lambda number: f"{number:,}".translate(str.maketrans(marks))


def decorated(rows):
    title = [["Tableau 3 : résultats, par zone, sexe et âge"], ["Champ : France"], []]
    notes = [[], ["Source : Insee", " recensement", 2021], ["(p) provisoire"]]
    return [*title, *rows[:2], [], *rows[2:], *notes]


TEXTS = {
    "bom and crlf": lambda rows: as_text(rows, lineterminator="\r\n").encode("utf-8-sig"),
    "excel unicode text": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "utf-16 with no mark": lambda rows: as_text(rows).encode("utf-16-be"),
    "french excel": lambda rows: as_text(
        swapped(rows, FRENCH), ";", spelled({",": "\xa0", ".": ","})
    ).encode("cp1252"),
    "old mac": lambda rows: as_text(swapped(rows, FRENCH), lineterminator="\r").encode("mac_roman"),
    "narrow spaces": lambda rows: as_text(rows, ";", spelled({",": "\u202f", ".": ","})),
    "thousands commas": lambda rows: as_text(rows, ",", spelled({})),
    "thousands points": lambda rows: as_text(rows, ";", spelled({",": ".", ".": ","})),
    "all quoted": lambda rows: as_text(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: as_text([[f" {cell} " for cell in row] for row in rows], "|"),
    "capitals": lambda rows: as_text([[name.upper() for name in rows[0]], *rows[1:]]),
    "titles and notes": lambda rows: "sep=;\n" + as_text(decorated(rows), ";"),
    "reversed": lambda rows: as_text([row[::-1] for row in [rows[0], *rows[:0:-1]]]),
    "pasted twice": lambda rows: as_text([*rows[:2], rows[0], *rows[2:]]),
    "row numbers": lambda rows: as_text([[n or "", *row, ""] for n, row in enumerate(rows)]),
    "codes as numbers": lambda rows: as_text(swapped(rows, {"01": "1", "07": "7.0", "2A": "2a"})),
    "guarded codes": lambda rows: as_text(swapped(rows, {"01": '="01"', "07": "'07"})),
    "sexes as numbers": lambda rows: as_text(swapped(rows, {"M": 1, "F": 2, "5-9": "Y5T9"})),
}


@pytest.fixture(params=TABLES)
def sample(request):
    """A table's rows, and what they are read as."""
    rows = TABLES[request.param]
    return rows, rows_of(read(as_frame(rows), Options()))


@pytest.mark.parametrize("kind", TABLES)
def test_a_clean_file_is_read_as_its_kind(tmp_path, kind):
    reading = read_text(tmp_path, as_text(TABLES[kind]))
    (table,) = reading.tables
    assert (table.kind, tuple(table.frame)) == (kind, COLUMNS[kind])
    assert rows_of(reading)[0] == FIRST_ROWS[kind]
    assert len(table.frame) == (3 if kind == "indicators" else len(TABLES[kind]) - 1)
    assert reading.notices == ()


@pytest.mark.parametrize("form", TEXTS)
def test_text_forms(tmp_path, sample, form):
    rows, expected = sample
    assert rows_of(read_text(tmp_path, TEXTS[form](rows))) == expected


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, sample, suffix):
    rows, expected = sample
    shifted = [["", *row] for row in decorated(swapped(rows, {"01": 1, "974": 974.0}))]
    path = save_sheets(tmp_path / f"a.{suffix}", {"Lisez-moi": [["Bonjour"]], "Données": shifted})
    assert rows_of(read(path, Options())) == expected


def test_packed_and_misnamed_files(tmp_path, sample):
    rows, expected = sample
    as_frame(rows).to_parquet(tmp_path / "a.parquet")
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(as_text(rows).encode()))
    save_sheets(tmp_path / "b.xlsx", {"a": rows}).rename(tmp_path / "workbook.csv")
    (tmp_path / "text.xls").write_text(as_text(rows, "\t"), encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("../folder/a.csv", as_text(rows))
        archive.writestr("__MACOSX/._a.csv", b"\0\5")
        archive.writestr("README.txt", "About the data")
    for path in tmp_path.iterdir():
        assert rows_of(read(path, Options())) == expected, path.name


def test_blocks_and_batches_may_end_anywhere(tmp_path, monkeypatch):
    header, *body = TABLES["population"]
    rows = [header, *([row[0], f'{row[1]}\n"{"é" * 9}"', *row[2:]] for row in body)]
    expected = rows_of(read(as_frame(rows), Options()))
    monkeypatch.setattr(encoding, "BLOCK_BYTES", 97)
    monkeypatch.setattr(grid, "BATCH_ROWS", 7)
    monkeypatch.setattr("omphale.limits.LINE_BYTES", 200)
    assert rows_of(read_text(tmp_path, as_text(rows, lineterminator="\r\n"))) == expected
    assert rows_of(read(as_frame(rows), Options())) == expected


def test_frames_of_any_types():
    frame = as_frame(TABLES["population"])
    expected = rows_of(read(frame, Options()))
    mixed = frame.assign(zone=frame["zone"].astype(object).replace({"01": 1, "974": 974.0}))
    for other in (
        mixed,
        frame.set_index(["zone", "year"]),
        frame.astype("category"),
        frame.convert_dtypes(),
    ):
        assert rows_of(read(other, Options())) == expected


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_that_was_read_reads_again(kind):
    reading = read(as_frame(TABLES[kind]), Options())
    assert rows_of(read(reading.tables[0].frame, Options())) == rows_of(reading)
