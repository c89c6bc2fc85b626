"""The rows of an xlsx sheet as XML, a column at a time: XlsxWriter takes ten times as long."""

import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

_ROWS_AT_ONCE = 50_000
_LONGEST = 32_767  # the characters that a cell holds
# What XML cannot hold is written _x0001_, and so is the underscore of a text that looks like that.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def column_styles(sheet: str) -> list[str]:
    """The style of each column, from the XML of a sheet.

    >>> column_styles('<col min="1" max="1" width="9"/><col min="2" max="3" style="4"/>')
    ['0', '4', '4']
    """
    styles = []
    for element in re.findall("<col [^>]*>", sheet):
        given = dict(re.findall(r'(\w+)="([^"]*)"', element))
        styles += [given.get("style", "0")] * (int(given["max"]) - int(given["min"]) + 1)
    return styles


def rows_xml(table: pd.DataFrame, first: int, styles: Sequence[str]) -> Iterator[Any]:
    """The bytes of a table's rows, numbered from `first`. A missing value has no cell."""
    for start in range(0, len(table), _ROWS_AT_ONCE):
        block = table.iloc[start : start + _ROWS_AT_ONCE]
        numbers = pa.array(np.arange(len(block)) + first + start).cast(pa.string())
        cells = [
            _joined(f'<c r="{xl_col_to_name(place)}', numbers, f'" s="{style}"', *_content(column))
            for place, (style, (_, column)) in enumerate(zip(styles, block.items(), strict=True))
        ]
        rows = _joined('<row r="', numbers, '">', *(c.fill_null("") for c in cells), "</row>")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer()


def _joined(*parts: Any) -> Any:
    return pc.binary_join_element_wise(*parts, "")


def _content(column: pd.Series) -> tuple[str, Any, str]:
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
        return "><v>", pa.array(values, mask=~np.isfinite(values)).cast(pa.string()), "</v></c>"
    places, words = column.factorize()
    written = pa.array([_text(str(word)) for word in words], pa.string())
    texts = written.take(pa.array(places, mask=places < 0))
    return ' t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is></c>"


def _text(text: str) -> str:
    r"""
    >>> _text("<a>\x01_x0041_")
    '&lt;a&gt;_x0001__x005F_x0041_'
    """
    return escape(_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST]))
