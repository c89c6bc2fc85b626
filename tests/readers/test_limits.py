"""Files past a limit, or damaged, are refused with a message."""

import gzip
import zipfile

import pytest
import xlsxwriter

from omphale import limits
from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import TABLES, as_frame, as_text, read_text, save_sheets

TEXT = as_text(TABLES["population"])


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize(
    ("limit", "value", "suffix"),
    [
        ("FILE_BYTES", 100, "csv"),
        ("UNPACKED_BYTES", 1000, "zip"),
        ("UNPACKED_BYTES", 1000, "parquet"),
        ("ARCHIVE_FILES", 0, "zip"),
        ("WORKBOOK_BYTES", 10_000, "xlsx"),
        ("SHEET_CELLS", 100, "xls"),
        ("ZONES", 3, "csv"),
        ("COLUMNS", 5, "csv"),
    ],
)
def test_each_limit_is_held(tmp_path, monkeypatch, limit, value, suffix):
    path = tmp_path / f"a.{suffix}"
    writers = {
        "csv": lambda: path.write_text(TEXT, encoding="utf-8"),
        "zip": lambda: zipped(path, {"a.csv": TEXT}),
        "parquet": lambda: as_frame(TABLES["population"]).to_parquet(path),
    }
    writers.get(suffix, lambda: save_sheets(path, {"a": TABLES["population"]}))()
    assert read(path, Options()).tables
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(path, Options())


def test_archives_that_swell(tmp_path):
    zeros = b"0" * 2**20
    with pytest.raises(InputError, match="times its size"):
        read_text(tmp_path, gzip.compress(zeros) * 500, file="a.csv.gz")
    with pytest.raises(InputError, match="times its size"):
        read(zipped(tmp_path / "a.zip", {"a.csv": zeros * 65}), Options())


def test_archives_within_archives(tmp_path):
    packed = TEXT.encode()
    for _ in range(5):
        packed = gzip.compress(packed)
    with pytest.raises(InputError, match="within archives"):
        read_text(tmp_path, packed, file="a.gz")


def test_an_endless_line(tmp_path):
    with pytest.raises(InputError, match="a line of over"):
        read_text(tmp_path, "zone," * limits.LINE_BYTES)


def test_one_value_in_the_far_corner_of_a_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "zone")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        read(tmp_path / "a.xlsx", Options())


def test_one_value_in_the_far_corner_of_an_ods_sheet(tmp_path):
    with zipfile.ZipFile(save_sheets(tmp_path / "a.ods", {"a": TABLES["births"]})) as book:
        members = {name: book.read(name) for name in book.namelist()}

    def ending_with(last_cell):
        rows = (
            '<table:table-row table:number-rows-repeated="900000"><table:table-cell/>'
            '</table:table-row><table:table-row><table:table-cell table:number-columns-repeated="'
            f'999"/><table:table-cell {last_cell}/></table:table-row></table:table>'
        )
        content = members["content.xml"].replace(b"</table:table>", rows.encode())
        return zipped(tmp_path / "b.ods", members | {"content.xml": content})

    assert read(ending_with(""), Options()).tables  # empty cells to the edge are usual
    with pytest.raises(InputError, match="900,004 rows by 1,000 columns"):
        read(ending_with('office:value-type="float" office:value="1"'), Options())


def test_files_cut_short(tmp_path):
    zipped(tmp_path / "a.zip", {"a.csv": TEXT})
    (tmp_path / "a.gz").write_bytes(gzip.compress(TEXT.encode()))
    as_frame(TABLES["population"]).to_parquet(tmp_path / "a.parquet")
    for suffix in ("xlsx", "xls", "ods"):
        save_sheets(tmp_path / f"a.{suffix}", {"a": TABLES["population"]})
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        with pytest.raises(InputError, match="damaged"):
            read(path, Options())


def test_what_is_no_table(tmp_path):
    for source, message in ((tmp_path, "folder"), (tmp_path / "a.csv", "no file"), (3, "a path")):
        with pytest.raises(InputError, match=message):
            read(source, Options())
    with pytest.raises(InputError, match="is a PDF"):
        read_text(tmp_path, "%PDF-1.7")
    with pytest.raises(InputError, match="same zones and years"):
        read(zipped(tmp_path / "a.zip", {"a.csv": TEXT, "b.csv": TEXT}), Options())
