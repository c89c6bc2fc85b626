"""Sets of reference quotients, each under a key that hashes its inputs and its method."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale.data.notices import Notice
from omphale.quotients.reference import Reference
from omphale.store import arrays, database, digests


def has(connection: Connection, key: str) -> bool:
    return bool(connection.execute("SELECT 1 FROM reference_sets WHERE key = ?", [key]).fetchall())


def save(connection: Connection, key: str, reference: Reference, inputs: Mapping[str, str]) -> None:
    if has(connection, key):
        return
    database.bound_memory(connection)
    numbers = {name: v for name, v in vars(reference).items() if isinstance(v, np.ndarray)}
    details = {name: v for name, v in vars(reference).items() if name not in numbers}
    details["notices"] = [said.record() for said in reference.notices]
    row = [key, json.dumps(inputs), json.dumps(details)]
    connection.execute("INSERT INTO reference_sets VALUES (?, ?, ?)", row)
    arrays.save(connection, f"reference:{key}", numbers)


def load(connection: Connection, key: str) -> Reference:
    database.bound_memory(connection)
    (text,) = connection.execute(
        "SELECT details FROM reference_sets WHERE key = ?", [key]
    ).fetchall()[0]
    details: dict[str, Any] = {name: tuple(values) for name, values in json.loads(text).items()}
    details["notices"] = tuple(Notice.of(*record) for record in details["notices"])
    return Reference(**details, **arrays.load(connection, f"reference:{key}"))  # type: ignore[arg-type]


def prune(connection: Connection) -> None:
    """Drop the sets that no run was made from, and whose inputs have changed."""
    now = digests.current(connection)
    sql = "SELECT key, inputs FROM reference_sets WHERE key NOT IN (SELECT reference FROM runs)"
    for key, inputs in connection.execute(sql).fetchall():
        if any(now.get(name, "") != digest for name, digest in json.loads(inputs).items()):
            connection.execute("DELETE FROM reference_sets WHERE key = ?", [key])
            arrays.drop(connection, f"reference:{key}")
