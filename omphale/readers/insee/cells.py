"""Labels, years and numbers in Insee's sheets, which are laid out for the eye."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np

from omphale import limits
from omphale.data.geography import departements
from omphale.demography.conventions import OPEN, Array
from omphale.errors import InputError
from omphale.readers.words import plain
from omphale.readers.workbook import Rows, Workbook

REMEDY = "Mend the file, or fetch it again from Insee."
TITLE_ROWS = 15  # titles and column headings stand within so many rows of the top
_MISSING = {"", ".", "..", "...", "…", "-", "///", "nd", "n.d.", "na", "n/a", "ns", "n.s."}
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?(e[-+]?\d+)?")
_AMBIGUOUS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_YEAR = re.compile(r"(?:annee )?(\d ?\d{3})(?: [pr])?")
_AGE = re.compile(r"(\d{1,3})(?: ans?)?(?: a (\d{1,3})(?: ans)?|( (?:et |ou )?plus))?")


@lru_cache(maxsize=4096, typed=True)
def key(cell: object) -> str:
    """A label without case, accents or punctuation.

    >>> key(" Côte-d’Or "), key("105+"), key(12.0)
    ('cote d or', '105 plus', '12')
    """
    return plain(as_text(cell).replace("+", " plus "))


def as_text(cell: object) -> str:
    """What the user sees in a cell: 971, not 971.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return re.sub(r"^(\d+)[.,]00?$", r"\1", str(cell).strip())


def year_of(cell: object) -> int | None:
    """The year in a heading.

    >>> year_of("2018 (p)"), year_of("Année 1995"), year_of("Total")
    (2018, 1995, None)
    """
    found = _YEAR.fullmatch(key(cell))
    year = int(found[1].replace(" ", "")) if found else 0
    return year if limits.FIRST_YEAR <= year <= limits.LAST_YEAR else None


def ages_of(cell: object) -> tuple[int, int] | None:
    """The first and last age in a heading.

    >>> ages_of("5 à 9 ans"), ages_of("108 et +"), ages_of(3.0), ages_of("Total")
    ((5, 9), (108, 999), (3, 3), None)
    """
    if not (found := _AGE.fullmatch(key(cell))):
        return None
    return int(found[1]), OPEN if found[3] else int(found[2] or found[1])


def departement_named(name: object) -> str | None:
    """The code of the département of that name, which may carry a footnote's letter.

    >>> departement_named("Mayotte (d)"), departement_named("Corse")
    ('976', None)
    """
    return _departement_codes().get(key(re.sub(r"\(\w\)", "", as_text(name))))


@cache
def _departement_codes() -> dict[str, str]:
    return {key(zone.name): code for code, zone in departements().items()} | {"reunion": "974"}


@dataclass(frozen=True)
class Sheet:
    """Rows of equal length, and where they come from."""

    file: str
    name: str  # "" for a text file
    rows: Rows

    def fault(self, problem: str, row: int | None = None, remedy: str = REMEDY) -> InputError:
        """An error that points at this sheet, and at a row counted from 0."""
        place = self.file + (f", sheet {self.name!r}" if self.name else "")
        place += "" if row is None else f", row {row + 1}"
        return InputError(f"{place}: {problem}.\n{remedy}")

    def words(self, start: int = 0, stop: int | None = TITLE_ROWS) -> str:
        """The text at the left of some rows, as one `key`."""
        cells = (cell for row in self.rows[start:stop] for cell in row[:12])
        return " ".join(key(cell) for cell in cells if isinstance(cell, str) and cell)

    def find(self, pattern: str, stop: int | None = TITLE_ROWS) -> tuple[int, int] | None:
        """The row and column of the first label, near the left, whose `key` matches."""
        for number, row in enumerate(self.rows[:stop]):
            for column, cell in enumerate(row[:12]):
                if isinstance(cell, str) and cell and re.fullmatch(pattern, key(cell)):
                    return number, column
        return None

    def header(self, labels: set[str]) -> int | None:
        """The first row that has all these labels, as keys."""
        rows = enumerate(self.rows[:TITLE_ROWS])
        return next((number for number, row in rows if labels <= set(map(key, row[:400]))), None)

    def numbers(self, rows: Sequence[int], columns: Sequence[int], signed: bool = False) -> Array:
        """A block of cells as `(row, column)`, with NaN for those left empty or marked missing."""
        block = np.empty((len(rows), len(columns)))
        for index, row in enumerate(rows):
            cells = map(self.rows[row].__getitem__, columns)
            block[index] = [c if type(c) is float else self._number(c, row) for c in cells]
        wrong = (np.abs(block) > 1e12) | (np.zeros_like(block, bool) if signed else block < 0)
        for index, column in np.argwhere(wrong)[:1]:
            raise self.fault(f"{block[index, column]:g} cannot be right", rows[index])
        return block

    def _number(self, cell: Any, row: int) -> float:
        if type(cell) is int:
            return cell
        text = "".join(str(cell).lower().split())
        if text in _MISSING:
            return math.nan
        if _AMBIGUOUS.fullmatch(text):
            raise self.fault(
                f"the mark in {text} may stand for decimals or thousands",
                row,
                "Save the numbers with no thousands mark, or for a text file give --decimal.",
            )
        if not _NUMBER.fullmatch(text):
            raise self.fault(f"{str(cell)[:40]!r} is not a number", row)
        return float(text.replace(",", "."))


def sheets_of(book: Workbook, names: Sequence[str] | None = None) -> Iterator[Sheet]:
    """The sheets of a workbook, each read when its turn comes."""
    for name in book.sheet_names if names is None else names:
        yield Sheet(book.label, name, book.rows(name))
