"""xlsx workbooks: frozen headers, text that stays text, and a sheet of metadata."""

from collections.abc import Iterable, Mapping
from math import isfinite
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter

from omphale.errors import InputError

MOST_ROWS = 1_048_576
COUNTS = ("births", "deaths", "net_migration", "adjustment", "flow", "target")
FRENCH = {
    "metadata": "métadonnées",
    "key": "clé",
    "value": "valeur",
    "run": "projection",
    "base": "année de base",
    "made": "date",
    "program": "logiciel",
    "scenario": "scénario",
    "zoning": "zonage",
    "warning": "avertissement",
    "from": "début",
    "to": "fin",
}


def write_workbook(
    sheets: Mapping[str, Iterable[pd.DataFrame]], path: Path, lang: str, metadata: Mapping[str, str]
) -> None:
    """Each sheet is a table in blocks of rows. Cells hold full precision, however they show."""

    def said(words: str) -> str:
        return " ".join(FRENCH.get(word, word) for word in words.split()) if lang == "fr" else words

    book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
    header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    try:
        for name, blocks in sheets.items():
            _fill(book, book.add_worksheet(name), blocks, header)
        about = book.add_worksheet(said("metadata"))
        about.set_column(0, 0, 18)
        about.set_column(1, 1, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        about.freeze_panes(1, 0)
        about.write_row(0, 0, [said("key"), said("value")], header)
        for row, (key, text) in enumerate(metadata.items(), 1):
            about.write_string(row, 0, said(key))
            about.write_string(row, 1, text)
    finally:
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _fill(book: Any, sheet: Any, blocks: Iterable[pd.DataFrame], header: Any) -> None:
    row = 0
    for block in blocks:
        numeric = [pd.api.types.is_numeric_dtype(kind) for kind in block.dtypes]
        if row == 0:
            _head(book, sheet, block, header)
        if row + len(block) >= MOST_ROWS:
            raise InputError(
                f"The table has more rows than a sheet holds ({MOST_ROWS:,}).\nUse --wide, keep "
                "fewer rows with --by, --zone or --year, or write CSV or Parquet."
            )
        for values in zip(*(block[name].tolist() for name in block.columns), strict=True):
            row += 1
            for column, value in enumerate(values):
                if not numeric[column]:
                    if isinstance(value, str):
                        sheet.write_string(row, column, value)
                elif isfinite(value):
                    sheet.write_number(row, column, value)


def _head(book: Any, sheet: Any, block: pd.DataFrame, header: Any) -> None:
    is_value = [pd.api.types.is_float_dtype(kind) for kind in block.dtypes]
    for column, name in enumerate(map(str, block.columns)):
        style = None
        if is_value[column]:
            typical = block.iloc[:, column].abs().median()
            whole = name in COUNTS or name.startswith("population") or typical >= 500
            style = {
                "num_format": "#,##0" if whole else "#,##0.00" if typical >= 0.1 else "0.00000"
            }
        elif not pd.api.types.is_numeric_dtype(block.dtypes.iloc[column]):
            style = {"num_format": "@"}
        sheet.set_column(column, column, max(len(name) + 2, 12), book.add_format(style))
        sheet.write_string(0, column, name, header)
    sheet.freeze_panes(1, is_value.index(True) if any(is_value) else 0)
