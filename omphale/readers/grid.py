"""Any rectangle of cells (a text file, a sheet, a DataFrame), as batches of Arrow columns."""

import datetime
import math
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import DTypeLike

from omphale import limits
from omphale.demography.conventions import Integers, Mask
from omphale.errors import InputError
from omphale.readers.words import trim

HEAD_ROWS = 100  # the header is looked for among these
BATCH_ROWS = 200_000


@dataclass(frozen=True)
class Batch:
    rows: Integers  # as the user sees them, from 1
    columns: list[pa.Array]  # text, or numbers where the source has types
    overflows: Mask | None = None  # rows with more cells than the header


@dataclass(frozen=True)
class Grid:
    label: str
    head: list[list[str]]
    batches: Callable[[int, int], Iterator[Batch]]  # after so many rows, with so many columns
    separator: str = ""
    sheet: str = ""
    typed: bool = False  # the head is just the names of the columns


class Growing:
    """An array that is added to in place: joining its parts at the end would double the memory."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._dtype, self._bytes = np.dtype(dtype), bytearray()

    def extend(self, part: np.ndarray) -> None:
        """A part of a wider type widens the whole."""
        if (wider := np.promote_types(self._dtype, part.dtype)) != self._dtype:
            self._dtype, self._bytes = wider, bytearray(self.array().astype(wider).data)
        self._bytes += np.ascontiguousarray(part, self._dtype).data

    def array(self) -> np.ndarray:
        return np.frombuffer(self._bytes, self._dtype)


def cell_text(cell: Any) -> str:
    """A typed cell as text. A fraction ends in `e0`, which no one can read as thousands.

    >>> [cell_text(cell) for cell in (971.0, 1.234, None, datetime.datetime(2020, 1, 1))]
    ['971', '1.234e0', '', '2020-01-01']
    """
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, numbers.Number) and not isinstance(cell, bool | complex):
        number = float(cell)  # type: ignore[arg-type]
        if not math.isfinite(number):
            return "" if math.isnan(number) else "inf"
        if number.is_integer():
            return str(int(cell))  # type: ignore[call-overload]
        return repr(number) if "e" in repr(number) else f"{number!r}e0"
    return str(cell)


def label_text(cell: Any) -> str:
    """A cell that is a key or a heading, not a figure."""
    text = re.sub(r"[\x00-\x1f\x7f]+", " ", trim(cell_text(cell)))  # as in a cell of two lines
    return re.sub(r"^(-?[0-9]+\.[0-9]+)e0$", r"\1", text.strip())


def text_columns(rows: Sequence[Sequence[str]], width: int) -> list[pa.Array]:
    """Rows of any length, as so many columns."""
    return [
        pa.array([row[column] if column < len(row) else "" for row in rows], pa.string())
        for column in range(width)
    ]


def sheet_grid(rows: list[list[Any]], label: str, sheet: str) -> Grid:
    def batches(skip: int, width: int) -> Iterator[Batch]:
        step = max(1, 5 * BATCH_ROWS // width)
        for start in range(skip, len(rows), step):
            texts = [[cell_text(cell) for cell in row] for row in rows[start : start + step]]
            yield Batch(np.arange(len(texts)) + start + 1, text_columns(texts, width))

    head = [[label_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    return Grid(label, head, batches, sheet=sheet)


def frame_grid(frame: pd.DataFrame, label: str) -> Grid:
    """A named index counts as columns. Rows are numbered from 1."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    names = [
        " ".join(map(label_text, name)) if isinstance(name, tuple) else label_text(name)
        for name in frame.columns
    ]
    parts = (
        [_arrow(frame.iloc[start : start + BATCH_ROWS, column]) for column in range(len(names))]
        for start in range(0, len(frame), BATCH_ROWS)
    )
    return _typed_grid(label, names, parts)


def parquet_grid(path: Path, label: str) -> Grid:
    def damaged(error: Exception) -> InputError:
        return InputError(f"{label} is a damaged Parquet file ({error}). Write it again.")

    def parts(file: pq.ParquetFile) -> Iterator[list[pa.Array]]:
        try:
            with file:
                for batch in file.iter_batches(BATCH_ROWS):
                    batch.validate(full=True)
                    yield [_simple(column) for column in batch.columns]
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise damaged(error) from error

    try:
        file = pq.ParquetFile(path)
        names = [label_text(name) for name in file.schema_arrow.names]
        cells = file.metadata.num_rows * len(names)
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged(error) from error
    if 8 * cells > limits.UNPACKED_BYTES:
        raise InputError(
            f"{label} holds {cells:,} cells, and the limit is {limits.UNPACKED_BYTES // 8:,}.\n"
            "Keep the rows that you need."
        )
    return _typed_grid(label, names, parts(file))


def _typed_grid(label: str, names: list[str], parts: Iterable[list[pa.Array]]) -> Grid:
    def batches(skip: int, width: int) -> Iterator[Batch]:
        done = 0
        for columns in parts:
            yield Batch(np.arange(len(columns[0])) + done + 1, columns)
            done += len(columns[0])

    return Grid(label, [names], batches, typed=True)


def _arrow(series: pd.Series) -> pa.Array:
    try:
        return _simple(pa.chunked_array([pa.array(series, from_pandas=True)]).combine_chunks())
    except (pa.ArrowException, TypeError, ValueError, OverflowError):  # mixed types
        texts = [cell_text(cell).encode(errors="replace") for cell in series]
        return pa.array(texts, pa.string())


def _simple(column: pa.Array) -> pa.Array:
    """As text with no nulls, or as numbers."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if pa.types.is_integer(column.type):
        return column
    if pa.types.is_floating(column.type):
        return column.cast(pa.float64())
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return column.cast(pa.string()).fill_null("")
    return pa.array([cell_text(cell) for cell in column.to_pylist()], pa.string())
