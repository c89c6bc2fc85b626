"""National trends."""

import hashlib
from dataclasses import asdict

from duckdb import DuckDBPyConnection as Connection

from omphale.demography.trend import Trend
from omphale.store import arrays, digests


def save(connection: Connection, name: str, trend: Trend) -> None:
    values = asdict(trend)
    years = [values.pop("first_year"), values.pop("base_year")]
    connection.execute("DELETE FROM trends WHERE name = ?", [name])
    connection.execute("INSERT INTO trends VALUES (?, ?, ?)", [name, *years])
    arrays.save(connection, f"trend:{name}", values)
    content = repr(years).encode() + b"".join(array.tobytes() for array in values.values())
    digests.put(connection, f"trend:{name}", hashlib.sha256(content).hexdigest())


def load(connection: Connection, name: str) -> Trend:
    sql = "SELECT first_year, base_year FROM trends WHERE name = ?"
    first_year, base_year = connection.execute(sql, [name]).fetchall()[0]
    return Trend(first_year, base_year, **arrays.load(connection, f"trend:{name}"))


def names(connection: Connection) -> list[str]:
    return [name for (name,) in connection.execute("SELECT name FROM trends ORDER BY 1").fetchall()]
