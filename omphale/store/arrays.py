"""Named NumPy arrays that belong to a trend, a set of reference quotients or a run."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection
from numpy.typing import NDArray

PART_BYTES = 2**24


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
        for part, first in enumerate(range(0, max(len(content), 1), PART_BYTES)):
            row = [name, part, values.dtype.str, json.dumps(values.shape)]
            piece = content[first : first + PART_BYTES].tobytes()
            connection.execute(f"INSERT INTO {table} VALUES (?, ?, ?, ?, ?)", [*row, piece])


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
