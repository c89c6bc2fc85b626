"""Named NumPy arrays that belong to a trend, a set of reference quotients or a run."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection
from numpy.typing import NDArray

from omphale.store import arrow

# Short rows fill groups, which leave memory as they are written. Long ones would all be held at
# the commit, and past the memory's bound it would fail.
PART_BYTES = 4_000
BYTES_AT_ONCE = 2_048 * PART_BYTES


def _table(owner: str) -> str:
    return f"data.arrays_{hashlib.sha256(owner.encode()).hexdigest()[:24]}"


def save(connection: Connection, owner: str, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Add arrays to an owner's, in place of any of the same names."""
    table = _table(owner)
    connection.execute(
        f"CREATE TABLE IF NOT EXISTS {table} (name VARCHAR, part INTEGER, dtype VARCHAR, "
        "shape VARCHAR, bytes BLOB USING COMPRESSION uncompressed)"
    )
    connection.execute(
        f"DELETE FROM {table} WHERE list_contains(string_split(?, chr(10)), name)",
        ["\n".join(arrays)],
    )
    for name, values in arrays.items():
        content = np.ascontiguousarray(values).reshape(-1).view(np.uint8)
        for first in range(0, max(len(content), 1), BYTES_AT_ONCE):
            pieces = arrow.blobs(content[first : first + BYTES_AT_ONCE], PART_BYTES)
            parts = arrow.numbers(first // PART_BYTES + np.arange(len(pieces)))
            with arrow.lent(connection, "pieces", {"part": parts, "bytes": pieces}):
                connection.execute(
                    f"INSERT INTO {table} SELECT ?, part, ?, ?, bytes FROM pieces",
                    [name, values.dtype.str, json.dumps(values.shape)],
                )


def load(connection: Connection, owner: str, prefix: str = "") -> dict[str, NDArray[Any]]:
    """An owner's arrays whose names start with `prefix`, by the rest of their names. Read-only."""
    rows = connection.execute(
        f"SELECT name, part, dtype, shape, bytes FROM {_table(owner)} WHERE starts_with(name, ?)",
        [prefix],
    ).fetchall()
    parts: dict[tuple[str, str, str], list[bytes]] = {}
    for name, _, dtype, shape, content in sorted(rows, key=lambda row: row[:2]):
        parts.setdefault((name, dtype, shape), []).append(content)
    return {
        name.removeprefix(prefix): np.frombuffer(b"".join(content), dtype).reshape(
            json.loads(shape)
        )
        for (name, dtype, shape), content in parts.items()
    }


def drop(connection: Connection, owner: str) -> None:
    connection.execute(f"DROP TABLE IF EXISTS {_table(owner)}")
