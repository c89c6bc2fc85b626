"""Spreadsheets (xlsx, xls, ods) as rows of cells."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Self

from python_calamine import CalamineWorkbook

from omphale import limits
from omphale.errors import InputError
from omphale.readers.containers import MIB, open_zip, refuse_over

Rows = list[list[Any]]

_FILLED_CELL = re.compile(rb'[<:]c (?:[^<>]{0,80} )?r="([A-Z]{1,9})(\d{1,12})"[^<>/]*>')
# A sheet with no cell so far right and no cell so far down is small enough, whatever it holds.
_RISKS = [
    (re.compile(rb' r="[A-Z]{%d}' % letters), re.compile(rb' r="[A-Z]+\d{%d}' % digits))
    for letters, digits in ((3, 1), (2, 5), (1, 7))
]
_ROWS_REPEATED = re.compile(rb'number-rows-repeated="(\d{1,18})"')
_COLUMNS_REPEATED = re.compile(rb'number-columns-repeated="(\d{1,18})"')


class Workbook:
    """The sheets of a file, each read when first asked for. An empty cell is `""`."""

    def __init__(self, path: Path, label: str | None = None) -> None:
        self.label = label or path.name  # for messages
        _check_size(path, self.label)
        with self._reading(), path.open("rb") as file:
            # From the content, since the extension may lie.
            self._book = CalamineWorkbook.from_filelike(file)
        self.sheet_names: list[str] = self._book.sheet_names
        self.rows = cache(self._rows)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.rows.cache_clear()
        self._book.close()

    def _rows(self, sheet: str) -> Rows:
        """Cells from A1 on, so that an index plus one is the row that the user sees."""
        with self._reading():
            cells = self._book.get_sheet_by_name(sheet)
            last_row, last_column = cells.end or (0, 0)
            _check_area(last_row + 1, last_column + 1, self.label)
            return cells.to_python(skip_empty_area=False)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic of the Rust library is no Exception
            raise InputError(
                f"{self.label} is damaged, has a password, or is not a workbook ({error}).\n"
                "Open it in a spreadsheet, and save it again as xlsx or CSV."
            ) from error


def _check_size(path: Path, label: str) -> None:
    refuse_over(path.stat().st_size, limits.WORKBOOK_BYTES, f"The workbook {label} takes")
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return
    with open_zip(path, label) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        refuse_over(unpacked, limits.WORKBOOK_BYTES, f"The workbook {label} unpacks to")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                _check_extent(archive, name, label)
            elif name == "content.xml":
                _check_ods_extent(archive, label)


def _check_extent(archive: zipfile.ZipFile, name: str, label: str) -> None:
    """A sheet is read as a full rectangle: one stray value far away would take all the memory."""

    def blocks() -> Iterator[bytes]:
        tail = b""
        with archive.open(name) as sheet:
            while block := sheet.read(4 * MIB):
                yield tail + block
                tail = block[-200:]

    def occurs(pattern: re.Pattern[bytes]) -> bool:
        return any(map(pattern.search, blocks()))

    if not any(occurs(right) and occurs(down) for right, down in _RISKS):
        return
    rows = columns = 1
    for block in blocks():
        cells = _FILLED_CELL.findall(block)
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((c - 64) * 26**n for n, c in enumerate(letters[::-1])))
        rows = max(rows, max((int(row) for _, row in cells), default=0))
        _check_area(rows, columns, label)


def _check_ods_extent(archive: zipfile.ZipFile, label: str) -> None:
    """The same for ods, whose cells have no address: a row or a cell says how often it repeats."""
    done = columns = 0
    for row in _ods_rows(archive):
        done += 1 + _repeats(_ROWS_REPEATED, row)
        if (last := row.rfind(b"office:value-type")) >= 0:
            filled = row[: row.find(b">", last)]
            cells = filled.count(b"<table:table-cell") + filled.count(b"<table:covered-table-cell")
            columns = max(columns, cells + _repeats(_COLUMNS_REPEATED, filled))
            _check_area(done, columns, label)
        if b"<table:table " in row:  # the next sheet starts
            done = columns = 0


def _ods_rows(archive: zipfile.ZipFile) -> Iterator[bytes]:
    rest = b""
    with archive.open("content.xml") as content:
        while block := content.read(4 * MIB):
            *rows, rest = re.split(rb"<table:table-row(?=[\s/>])", rest + block)
            yield from rows
    yield rest


def _repeats(pattern: re.Pattern[bytes], text: bytes) -> int:
    return sum(int(times) - 1 for times in pattern.findall(text))


def _check_area(rows: int, columns: int, label: str) -> None:
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{label} has a sheet of {rows:,} rows by {columns:,} columns, and the limit is "
            f"{limits.SHEET_CELLS:,} cells.\nDelete any stray value far from the table, or save "
            "the table as CSV."
        )
