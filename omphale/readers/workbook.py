"""Spreadsheets (xlsx, xls, ods) as rows of cells."""

from functools import cache
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

Rows = list[list[Any]]


class Workbook:
    """The sheets of a file, each read when first asked for. An empty cell is `""`."""

    def __init__(self, path: Path) -> None:
        self.label = path.name  # for messages
        self._book = CalamineWorkbook.from_path(str(path))
        self.sheet_names: list[str] = self._book.sheet_names
        self.rows = cache(self._rows)

    def _rows(self, sheet: str) -> Rows:
        """Cells from A1 on, so that an index plus one is the row that the user sees."""
        return self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
