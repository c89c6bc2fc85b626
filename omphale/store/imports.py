"""Storing imported tables, and giving them back as DataFrames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale.errors import InputError
from omphale.store import arrow
from omphale.store.database import get_meta, set_meta
from omphale.store.schema import NAMED, TABLES

if TYPE_CHECKING:
    import pandas as pd

_CHANCE = 200  # a count may double by chance if it changes by no more


def replace_rows(connection: Connection, kind: str, frame: pd.DataFrame, name: str = "") -> None:
    """Store a checked table, in place of what the study had for the same zones and years."""
    table, keys = TABLES[kind]
    if kind in NAMED:
        frame = frame.assign(**{kind: name})
    same = " AND ".join(f"old.{key} = new.{key}" for key in keys)
    if kind == "rates":  # those of year 0 hold in every year
        same += " AND (old.year = new.year OR 0 IN (old.year, new.year))"
        keys = (*keys, "year")
    pyramids = kind == "population"
    with arrow.lent(connection, "incoming", _as_lists(frame) if pyramids else frame):
        connection.execute(
            f"DELETE FROM {table} old USING (SELECT DISTINCT {', '.join(keys)} FROM incoming) new "
            f"WHERE {same}"
        )
        rows = "SELECT * FROM incoming"
        if pyramids:
            rows = (
                "SELECT * REPLACE (array_to_string(ages, ',') AS ages), "
                "md5(incoming::VARCHAR) AS digest FROM incoming"
            )
        connection.execute(f"INSERT INTO {table} BY NAME {rows}")


def displaced(connection: Connection, kind: str, frame: pd.DataFrame, name: str, by: str) -> int:
    """How many stored rows a table would remove, though it has none for their value of `by`."""
    table, keys = TABLES[kind]
    columns = ", ".join((*keys, "year") if kind == "rates" else keys)
    with arrow.lent(connection, "incoming", frame.assign(**{kind: name})):
        new = f"(SELECT DISTINCT {columns}, {by} FROM incoming)"
        sql = (
            f"SELECT count(*) FROM {table} SEMI JOIN {new} USING ({columns}) "
            f"ANTI JOIN {new} USING ({columns}, {by})"
        )
        return int(connection.execute(sql).fetchall()[0][0])


def zones_with(connection: Connection, kind: str) -> set[str]:
    rows = connection.execute(f"SELECT DISTINCT zone FROM {TABLES[kind][0]}").fetchall()
    return {code for (code,) in rows}


def largest_leap(
    connection: Connection, kind: str, frame: pd.DataFrame
) -> tuple[str, int, float, int, float] | None:
    """The zone whose total differs most, over twofold, from the study's for that year or the next
    or the last: its code, its new year and total, and the stored year and total."""
    table, column = TABLES[kind][0], frame.columns[-1]
    stored = "list_sum(women) + list_sum(men)" if kind == "population" else column
    totals = frame.groupby(["zone", "year"], observed=True)[[column]].sum().reset_index()
    with arrow.lent(connection, "incoming", totals):
        found = connection.execute(
            f"SELECT * FROM (SELECT old.zone, new.year, new.{column} AS now, old.year, before "
            f"FROM (SELECT zone, year, sum({stored}) AS before FROM {table} GROUP BY ALL) old "
            "JOIN incoming new ON old.zone = new.zone::VARCHAR AND abs(old.year - new.year) <= 1 "
            "QUALIFY row_number() OVER (PARTITION BY old.zone, new.year "
            "ORDER BY abs(old.year - new.year), old.year) = 1) "
            "WHERE greatest(now, before) > 2 * least(now, before) + ? "
            "ORDER BY abs(now - before) DESC, 1, 2 LIMIT 1",
            [_CHANCE],
        ).fetchall()
    return found[0] if found else None


def finer_pyramids(connection: Connection, frame: pd.DataFrame) -> int:
    """How many of the pyramids that these would replace have at least twice their age groups."""
    sizes = frame.groupby(["zone", "year"], observed=True).size().rename("cells").reset_index()
    with arrow.lent(connection, "incoming", sizes):
        sql = (
            "SELECT count(*) FROM pyramids old JOIN incoming new ON old.zone = new.zone::VARCHAR "
            "AND old.year = new.year WHERE len(women) >= cells"
        )
        return int(connection.execute(sql).fetchall()[0][0])


def ungroup(connection: Connection, name: str, codes: Sequence[str]) -> None:
    """Take zones out of a zoning."""
    with arrow.positions(connection, codes):
        connection.execute(
            "DELETE FROM zonings WHERE zoning = ? AND zone IN (SELECT zone FROM wanted)", [name]
        )


def rate_years(connection: Connection, name: str) -> set[int]:
    rows = connection.execute("SELECT DISTINCT year FROM rates WHERE rates = ?", [name]).fetchall()
    return {year for (year,) in rows}


def without_pyramids(connection: Connection, kind: str) -> list[str]:
    """The codes of a table by zone that are neither a zone with pyramids nor a group."""
    rows = connection.execute(
        f"SELECT zone FROM {TABLES[kind][0]} EXCEPT SELECT zone FROM zones WHERE level <> '' "
        'EXCEPT SELECT "group" FROM zonings ORDER BY 1'
    ).fetchall()
    return [code for (code,) in rows]


def _as_lists(frame: pd.DataFrame) -> dict[str, object]:
    """A row for each zone and year, with a list for each sex."""
    zone, codes = frame["zone"].factorize()
    year, age = frame["year"].to_numpy(np.int32), frame["age"].to_numpy(np.int32)
    male = (frame["sex"] == "M").to_numpy()
    order = np.lexsort((age, zone, year, male))
    women, men = order[: len(order) - male.sum()], order[len(order) - male.sum() :]
    if not np.array_equal(age[women], age[men]):
        raise InputError("Women and men have different age groups. Give both the same groups.")
    starts = np.flatnonzero(age[women] == 0)
    offsets, counts = np.append(starts, len(women)), frame["population"].to_numpy(float)
    return {
        "zone": arrow.texts(list(np.asarray(codes, dtype=object)[zone[women[starts]]])),
        "year": arrow.numbers(year[women[starts]]),
        "ages": arrow.lists(age[women], offsets),
        "women": arrow.lists(counts[women], offsets),
        "men": arrow.lists(counts[men], offsets),
    }


def register_zones(connection: Connection, zones: Mapping[str, tuple[str, str]]) -> None:
    """Record each zone's name and level. The level of a zone with no pyramids is empty."""
    codes = list(zones)
    names, levels = ([zones[code][part] for code in codes] for part in range(2))
    incoming = {
        "zone": arrow.texts(codes),
        "name": arrow.texts(names),
        "level": arrow.texts(levels),
    }
    with arrow.lent(connection, "incoming", incoming):
        connection.execute("DELETE FROM zones WHERE zone IN (SELECT zone FROM incoming)")
        connection.execute("INSERT INTO zones SELECT * FROM incoming")


def note_level(connection: Connection, level: str) -> None:
    """Keep the levels with pyramids in the order of their first import, and of their latest."""
    first, latest = get_meta(connection, "levels", []), get_meta(connection, "latest_levels", [])
    set_meta(connection, "levels", list(dict.fromkeys([*first, level])))
    set_meta(connection, "latest_levels", list(dict.fromkeys([level, *latest])))


def log(connection: Connection, source: str, sha256: str, description: str) -> None:
    connection.execute(
        "INSERT INTO imports VALUES (make_timestamp(epoch_us(now())), ?, ?, ?)",
        [source, sha256, description],
    )


def has_insee_data(connection: Connection) -> bool:
    """Whether a file was recognised as Insee's, whose licence asks for credit."""
    sql = "SELECT 1 FROM imports WHERE starts_with(description, 'Insee') LIMIT 1"
    return bool(connection.execute(sql).fetchall())


def zones(connection: Connection) -> dict[str, tuple[str, str]]:
    """Each known zone's name and level."""
    rows = connection.execute("SELECT zone, name, level FROM zones").fetchall()
    return {zone: (name, level) for zone, name, level in rows}


def set_names(connection: Connection, kind: str) -> list[str]:
    """The names of the zonings, or of the rate sets."""
    rows = connection.execute(
        f"SELECT DISTINCT {kind} FROM {TABLES[kind][0]} ORDER BY 1"
    ).fetchall()
    return [name for (name,) in rows]


def zoning(connection: Connection, name: str) -> list[tuple[str, str, float, str]]:
    """Rows of zone, group, weight and the group's name."""
    sql = 'SELECT zone, "group", weight, name FROM zonings WHERE zoning = ?'
    return connection.execute(sql, [name]).fetchall()


def groups(connection: Connection) -> set[str]:
    return {
        code for (code,) in connection.execute('SELECT DISTINCT "group" FROM zonings').fetchall()
    }


def codes_of_other_levels(connection: Connection, level: str) -> set[str]:
    """The codes that have pyramids or belong to a zoning, but for the zones of that level."""
    rows = connection.execute(
        "SELECT zone FROM zones WHERE level <> '' UNION SELECT zone FROM zonings "
        "EXCEPT SELECT zone FROM zones WHERE level = ?",
        [level],
    ).fetchall()
    return {code for (code,) in rows}


def frame(
    connection: Connection, kind: str, name: str | None = None, only: Sequence[str] | None = None
) -> pd.DataFrame:
    """An imported table, with the columns that readers give it; for `only` some zones if asked."""
    table = {"population": "observed_population", "zones": "zones"}.get(kind) or TABLES[kind][0]
    sql, parameters = f"SELECT * FROM {table} WHERE true", []
    if name is not None:
        sql, parameters = f"SELECT * EXCLUDE ({kind}) FROM {table} WHERE {kind} = ?", [name]
    with arrow.positions(connection, only or ()):
        if only is not None:
            sql += f" AND {'origin' if kind == 'flows' else 'zone'} IN (SELECT zone FROM wanted)"
        return connection.execute(f"{sql} ORDER BY ALL", parameters).df()


def extent(connection: Connection, kind: str) -> tuple[int, int | None, int | None]:
    """How many zones (or series) a table has, and its first and last years."""
    table, keys = TABLES[kind]
    years = "min(year), max(year)" if "year" in keys else "NULL, NULL"
    return connection.execute(f"SELECT count(DISTINCT {keys[0]}), {years} FROM {table}").fetchall()[
        0
    ]
