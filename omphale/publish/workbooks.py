"""xlsx workbooks: frozen headers, text that stays text, and a sheet of metadata."""

import io
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from omphale.errors import InputError
from omphale.publish.sheet_rows import column_styles, rows_xml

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

    firsts, parts = {}, {}
    for rank, (name, blocks) in enumerate(sheets.items(), 1):
        rest = iter(blocks)
        firsts[name] = next(rest)
        parts[f"xl/worksheets/sheet{rank}.xml"] = chain([firsts[name]], rest)
    about = pd.DataFrame([(said(key), text) for key, text in metadata.items()], columns=[0, 1])
    parts[f"xl/worksheets/sheet{len(sheets) + 1}.xml"] = chain([about])
    with (
        ZipFile(_headed(firsts, *map(said, ("metadata", "key", "value")))) as headed,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=3) as book,
    ):
        for part in headed.namelist():
            with book.open(part, "w") as file:
                if part in parts:
                    _fill(file, headed.read(part).decode(), parts[part], path.parent)
                else:
                    file.write(headed.read(part))


def _headed(firsts: Mapping[str, pd.DataFrame], metadata: str, *headings: str) -> IO[bytes]:
    """The whole workbook but its rows. `metadata` and `headings` are those of the last sheet."""
    made = io.BytesIO()
    with xlsxwriter.Workbook(made, {"in_memory": True}) as book:
        header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
        for name, block in firsts.items():
            _head(book, book.add_worksheet(name), block, header)
        about = book.add_worksheet(metadata)
        about.set_column(0, 0, 18)
        about.set_column(1, 1, 110, book.add_format({"text_wrap": True, "valign": "top"}))
        about.freeze_panes(1, 0)
        about.write_row(0, 0, headings, header)
    return made


def _fill(file: IO[bytes], sheet: str, blocks: Iterable[pd.DataFrame], scratch: Path) -> None:
    """The XML of a sheet with its rows, which wait on disk: it starts by saying how many."""
    styles, count = column_styles(sheet), 1
    with tempfile.TemporaryFile(dir=scratch) as rows:
        for block in blocks:
            if count + len(block) > MOST_ROWS:
                raise InputError(
                    f"The table has more rows than a sheet holds ({MOST_ROWS:,}).\nUse --wide, "
                    "keep fewer rows with --by, --zone or --year, or write CSV or Parquet."
                )
            rows.writelines(rows_xml(block, count + 1, styles))
            count += len(block)
        extent = f'<dimension ref="A1:{xl_col_to_name(len(styles) - 1)}{count}"/>'
        head, *tail = re.sub("<dimension [^>]*>", extent, sheet).partition("</sheetData>")
        file.write(head.encode())
        rows.seek(0)
        shutil.copyfileobj(rows, file)
        file.write("".join(tail).encode())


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
