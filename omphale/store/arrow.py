"""Between NumPy and DuckDB, through Arrow buffers: `pyarrow.array` would import pandas."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection
from numpy.typing import NDArray


def numbers(values: NDArray[Any]) -> Any:
    flat = np.ascontiguousarray(values).reshape(-1)
    return pa.Array.from_buffers(
        pa.from_numpy_dtype(flat.dtype), len(flat), [None, pa.py_buffer(flat)]
    )


def lists(values: NDArray[Any], offsets: NDArray[Any] | None = None) -> Any:
    """A list for each index of the first axis, or between each two `offsets` of flat values."""
    if offsets is None:
        offsets = np.arange(len(values) + 1) * (values.size // max(len(values), 1))
    return pa.ListArray.from_arrays(numbers(offsets.astype(np.int32)), numbers(values))


def blobs(content: NDArray[np.uint8], size: int) -> Any:
    """Bytes in pieces of that size, of which there is at least one."""
    offsets = np.append(np.arange(0, max(len(content), 1), size), len(content)).astype(np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(content)]
    return pa.Array.from_buffers(pa.binary(), len(offsets) - 1, buffers)


def texts(values: Sequence[str]) -> Any:
    encoded = [value.encode(errors="replace") for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(
        len(encoded), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
    )


class _Loan:
    """Columns that can be taken back: DuckDB holds whatever it is lent until the commit."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self.table = pa.Table.from_arrays(list(columns.values()), names=list(columns))

    def __arrow_c_schema__(self) -> Any:
        return self.table.schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any:
        return self.table.__arrow_c_stream__(requested_schema)


@contextmanager
def lent(connection: Connection, name: str, table: Mapping[str, Any] | Any) -> Iterator[None]:
    """Make Arrow columns, or a DataFrame, a table of that name for the length of the block."""
    loan = _Loan(table) if isinstance(table, Mapping) else table
    connection.register(name, loan)
    yield
    connection.unregister(name)  # after a failure, closing the connection does it
    if isinstance(loan, _Loan):
        del loan.table


@contextmanager
def positions(connection: Connection, codes: Sequence[str]) -> Iterator[None]:
    """The table `wanted (zone, position)`."""
    with lent(
        connection, "wanted", {"zone": texts(codes), "position": numbers(np.arange(len(codes)))}
    ):
        yield


def columns(connection: Connection, sql: str, parameters: Sequence[Any] = ()) -> list[NDArray[Any]]:
    """The numeric columns of a query, with no nulls. A column of lists comes back flat."""
    table = connection.sql(sql, params=list(parameters) or None).to_arrow_table()
    return [_flat(column) for column in table.columns]


def _items(chunk: Any) -> Any:
    """What `flatten` gives, without the slow import of `pyarrow.compute`."""
    offsets = np.frombuffer(chunk.buffers()[1], np.int32, len(chunk) + 1, 4 * chunk.offset)
    return chunk.values.slice(int(offsets[0]), int(offsets[-1] - offsets[0]))


def _flat(column: Any) -> NDArray[Any]:
    nested = pa.types.is_list(column.type)
    kind = column.type.value_type if nested else column.type
    dtype = np.dtype(f"{'f' if pa.types.is_floating(kind) else 'i'}{kind.bit_width // 8}")
    parts = [_items(chunk) if nested else chunk for chunk in column.chunks if len(chunk)]
    return np.concatenate(
        [np.zeros(0, dtype)]
        + [
            np.frombuffer(p.buffers()[1], dtype, len(p), p.offset * dtype.itemsize)
            for p in parts
            if len(p)
        ]
    )
