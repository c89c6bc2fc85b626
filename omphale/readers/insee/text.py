"""A small delimited file as a sheet, so that one reader serves a table however it was saved."""

import codecs
import csv
import io
import re

from omphale.errors import InputError
from omphale.readers.encoding import decode
from omphale.readers.insee.cells import REMEDY, TITLE_ROWS, Sheet
from omphale.readers.tables import Options
from omphale.readers.words import trim

LARGEST = 32 * 2**20  # bytes; Insee's largest such file has 5 MB
HEAD_BYTES = 16_384
_MOST_CELLS = 20_000_000
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
_DOTTED = re.compile(r"\d{1,3}(\.\d{3})+(,\d+)?")
_POINT_CLUE = re.compile(r"\d+\.\d{1,2}|\d{1,3}(,\d{3}){2,}")
_COMMA_CLUE = re.compile(r"\d+,\d{1,2}|\d{1,3}(\.\d{3}){2,}")


def head_sheet(head: bytes, label: str, options: Options) -> Sheet | None:
    """The first rows of a file, enough to recognise it. None if they are not text."""
    wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\x00" in head
    if len(head) == HEAD_BYTES and not wide:
        head = head[: max(head.rfind(b"\n"), head.rfind(b"\r"), 0) or None]
    try:
        lines = decode(head, label, options.encoding).split("\n")
        return _parse("\n".join(lines[:TITLE_ROWS]), label)
    except InputError:
        return None


def text_sheet(data: bytes, label: str, options: Options) -> Sheet:
    """A whole file. Marks of thousands go once `--decimal` or the file itself tells them."""
    text = decode(data, label, options.encoding)
    sheet = _parse(text, label)
    marked = {cell for row in sheet.rows for cell in row if "," in cell or "." in cell}
    clues = [
        mark
        for mark, clue in ((".", _POINT_CLUE), (",", _COMMA_CLUE))
        if any(map(clue.fullmatch, marked))
    ]
    if not (decimal := options.decimal or (clues[0] if len(clues) == 1 else None)):
        return sheet
    thousands, grouped = (",", _GROUPED) if decimal == "." else (".", _DOTTED)
    plain = {cell: cell.replace(thousands, "") for cell in marked if grouped.fullmatch(cell)}
    # A fourth decimal keeps 1.827 from being taken for ambiguous.
    plain |= {cell: cell + "0" for cell in marked if re.fullmatch(rf"\d+[{decimal}]\d{{3}}", cell)}
    if not plain:
        return sheet
    return Sheet(label, "", [[plain.get(cell, cell) for cell in row] for row in sheet.rows])


def _parse(text: str, label: str) -> Sheet:
    top = text[:HEAD_BYTES].split("\n")[:TITLE_ROWS]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in top]
    # Commas also mark decimals and stand in titles, so they separate only if nothing else does.
    counts = {mark: sum(line.count(mark) >= 3 for line in unquoted) for mark in ";\t|"}
    delimiter = max(counts, key=counts.__getitem__) if any(counts.values()) else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(reader)
    except csv.Error as error:
        raise InputError(f"{label}, line {reader.line_num}: {error}.\n{REMEDY}") from error
    width = max(map(len, rows), default=0)
    if width * len(rows) > _MOST_CELLS:
        raise InputError(f"{label}: a row has {width:,} cells, which is too many.\n{REMEDY}")
    trimmed = {cell: trim(cell) for cell in set().union(*rows)}
    padded = [[*map(trimmed.__getitem__, row), *[""] * (width - len(row))] for row in rows]
    return Sheet(label, "", padded)
