"""The imported data of some zones, as arrays. Zones are numbered by their place in `codes`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale.demography.conventions import OPEN, Integers
from omphale.quotients.observations import BOTH, Block, Rows
from omphale.store import arrow
from omphale.store.schema import TABLES

_SEX = f"CASE sex::VARCHAR WHEN 'F' THEN 0 WHEN 'M' THEN 1 ELSE {BOTH} END"
_EVERYONE = f"{BOTH}, 0, {OPEN}"
# What each kind of rows is taken from: the table's kind, its columns, and a condition
_ROWS = {
    "births": ("births", f"{BOTH}, age, age_end, births", "true"),
    "deaths": ("deaths", f"{_SEX}, age, age_end, deaths", "true"),
    "estimates": ("estimates", f"{_EVERYONE}, population", "true"),
    "homes": ("homes", f"{_EVERYONE}, homes", "true"),
    "tfr": ("indicators", f"{_EVERYONE}, value", "indicator = 'tfr'"),
    "life_expectancy": (
        "indicators",
        f"(indicator = 'life_expectancy_m')::INTEGER, 0, {OPEN}, value",
        "indicator IN ('life_expectancy_f', 'life_expectancy_m')",
    ),
    **{
        component: (
            "quotients",
            f"{_SEX}, age, age AS age_end, value",
            f"component = '{component}'",
        )
        for component in ("fertility", "mortality", "migration")
    },
}


def pyramid_years(connection: Connection, level: str) -> dict[str, set[int]]:
    """The years in which each zone of a level has a pyramid."""
    rows = connection.execute(
        "SELECT zone, list(year) FROM pyramids JOIN zones USING (zone) WHERE level = ? GROUP BY 1",
        [level],
    ).fetchall()
    return {zone: set(years) for zone, years in sorted(rows)}


def pyramids(connection: Connection, codes: Sequence[str], year: int) -> list[Block]:
    source = "FROM pyramids JOIN wanted USING (zone) WHERE year = ?"
    blocks = []
    with arrow.positions(connection, codes):
        for (ages,) in connection.execute(
            f"SELECT DISTINCT ages {source} ORDER BY 1", [year]
        ).fetchall():
            sql = f"SELECT position, women, men {source} AND ages = ?"
            zone, women, men = arrow.columns(connection, sql, [year, ages])
            order = np.argsort(zone)
            counts = np.stack([sex.reshape(len(zone), -1)[order] for sex in (women, men)], axis=1)
            blocks.append(Block(zone[order], np.array(ages.split(","), dtype=int), counts))
    return blocks


def rows(
    connection: Connection,
    what: str,
    codes: Sequence[str],
    first: int,
    last: int,
    frame: Any = None,
) -> Rows:
    """Those of the years `first` to `last`: from the study, or from a reader's `frame`."""
    kind, values, condition = _ROWS[what]
    if frame is not None:
        with arrow.lent(connection, "given", frame):
            return _rows(connection, "given", values, condition, codes, first, last)
    return _rows(connection, TABLES[kind][0], values, condition, codes, first, last)


def _rows(
    connection: Connection,
    table: str,
    values: str,
    condition: str,
    codes: Sequence[str],
    *years: int,
) -> Rows:
    with arrow.positions(connection, codes):
        sql = (
            f"SELECT position, year, {values} FROM {table} t "
            "JOIN wanted ON wanted.zone = t.zone::VARCHAR "
            f"WHERE {condition} AND year BETWEEN ? AND ? ORDER BY ALL"
        )
        return Rows(*arrow.columns(connection, sql, years))


def flows(connection: Connection, codes: Sequence[str]) -> tuple[Rows, Integers]:
    """The moves between two different zones of `codes`: rows by origin, and their destinations."""
    with arrow.positions(connection, codes):
        *by_origin, destination = arrow.columns(
            connection,
            f"SELECT o.position, year, {_SEX}, age, age_end, flow, d.position FROM observed_flows "
            "JOIN wanted o ON o.zone = origin JOIN wanted d ON d.zone = destination "
            "WHERE origin <> destination ORDER BY ALL",
        )
    return Rows(*by_origin), destination


def totals(connection: Connection, codes: Sequence[str]) -> Rows:
    """The total of every pyramid of those zones."""
    values = f"{_EVERYONE}, list_sum(women) + list_sum(men)"
    return _rows(connection, "pyramids", values, "true", codes, -(10**6), 10**6)
