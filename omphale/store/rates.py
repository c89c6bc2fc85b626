"""Sets of rates as arrays, and the derivations saved from them."""

import hashlib
import json
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from omphale.quotients.observations import BOTH, Rows
from omphale.store import arrow, database, digests

SAVED = "derivation:"


def load(connection: Connection, name: str) -> tuple[list[str], Rows]:
    """The zones that have rates, and the rows. A national row has the zone -1."""
    found = connection.execute(
        "SELECT DISTINCT zone FROM rates WHERE rates = ? AND zone <> '' ORDER BY 1", [name]
    ).fetchall()
    codes = [code for (code,) in found]
    sql = (
        "SELECT coalesce(position, -1), year, CASE sex WHEN 'F' THEN 0 WHEN 'M' THEN 1 "
        f"ELSE {BOTH} END, age, age_end, rate FROM rates LEFT JOIN wanted USING (zone) "
        "WHERE rates = ? ORDER BY ALL"
    )
    with arrow.positions(connection, codes):
        return codes, Rows(*arrow.columns(connection, sql, [name]))


def save(connection: Connection, name: str, recipe: dict[str, Any]) -> None:
    database.set_meta(connection, SAVED + name, recipe)
    digests.put(connection, SAVED + name, hashlib.sha256(json.dumps(recipe).encode()).hexdigest())


def saved(connection: Connection, name: str) -> dict[str, Any]:
    return database.get_meta(connection, SAVED + name)


def saved_names(connection: Connection) -> list[str]:
    return sorted(k.removeprefix(SAVED) for k in digests.current(connection) if k.startswith(SAVED))
