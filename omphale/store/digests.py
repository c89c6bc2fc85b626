"""Hashes of what a study holds, by which runs and reference quotients know their inputs.

Their keys are `kind:level` for tables by zone, `kind:name` for named ones, and `kind:` otherwise.
"""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection as Connection

from omphale.store.schema import NAMED, TABLES

BY_LEVEL = ("population", "births", "deaths", "indicators", "quotients", "estimates", "homes")


def current(connection: Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT input, digest FROM digests").fetchall())


def put(connection: Connection, key: str, digest: str | None) -> None:
    connection.execute("DELETE FROM digests WHERE input = ?", [key])
    if digest:
        connection.execute("INSERT INTO digests VALUES (?, ?)", [key, digest])


def refresh(connection: Connection, kinds: Iterable[str]) -> None:
    """After an import of those kinds. New pyramids may also give other tables' zones a level."""
    changed = set(kinds) & set(TABLES)
    for kind in changed | set(BY_LEVEL) if "population" in changed else changed:
        part = (
            "coalesce(zones.level, '')"
            if kind in BY_LEVEL
            else f"t.{kind}"
            if kind in NAMED
            else "''"
        )
        join = "LEFT JOIN zones ON zones.zone = t.zone" if kind in BY_LEVEL else ""
        row = "t.digest" if kind == "population" else "t::VARCHAR"
        connection.execute("DELETE FROM digests WHERE starts_with(input, ?)", [f"{kind}:"])
        connection.execute(
            f"INSERT INTO digests SELECT '{kind}:' || {part}, hex(bit_xor(md5_number({row}))) "
            f"FROM {TABLES[kind][0]} t {join} GROUP BY 1"
        )
