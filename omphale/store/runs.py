"""Runs: their records, their zones, and their results, which are written as the years come."""

import json
import uuid
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale.data.notices import Notice
from omphale.demography.conventions import AGES, FERTILE, Array, Integers
from omphale.projection.year import Projected
from omphale.store import arrays, arrow, database, digests
from omphale.version import __version__

COMPONENTS = ("population", "births", "deaths", "net_migration", "adjustment")
# The lists of a stored year. Deaths and migration by age serve rates only: 7 digits are plenty.
CELLS = {
    "population": "DOUBLE",
    "births": "DOUBLE",
    "deaths": "FLOAT",
    "migration": "FLOAT",
    "quotients": "DOUBLE",
}
ROWS_AT_ONCE = database.GROUP_ROWS
_JSON = ("years", "scenario", "inputs", "notices", "details")


@dataclass
class Record:
    name: str
    base: int
    horizon: int
    years: list[int]  # those whose pyramids are stored
    scenario: dict[str, Any]
    inputs: dict[str, str] = field(default_factory=dict)  # their digests
    notices: list[Notice] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)
    kind: str = "projection"
    reference: str = ""  # the key of its reference quotients
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    created: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    version: str = __version__

    @property
    def owner(self) -> str:
        """Of its arrays."""
        return f"run:{self.id}"


_COLUMNS = [column.name for column in fields(Record)]


def tables(projected: Projected, stored: bool) -> dict[str, dict[str, Array]]:
    """What `Writer.put` takes of a year: its `totals`, and its `cells` if they are `stored`."""
    sums = projected.sums
    totals = (sums.population, sums.births, sums.deaths, sums.migration, projected.adjustment)
    found = {"totals": dict(zip(COMPONENTS, totals, strict=True))}
    if stored:
        step = projected.step
        counts = (projected.population, step.births[:, FERTILE], step.deaths, step.migration)
        found["cells"] = dict(zip(CELLS, (*counts, projected.quotients), strict=True))
    return found


class Writer:
    """Takes a run's years one by one; `finish` then puts it in the place of any of its name."""

    def __init__(self, connection: Connection, record: Record, zones: Mapping[str, str]) -> None:
        """`zones` maps each code to its name, in the order of the arrays."""
        self.connection, self.record, self.count = connection, record, len(zones)
        self.waiting: dict[str, list[tuple[int, dict[str, Array]]]] = {"totals": [], "cells": []}
        database.bound_memory(connection)
        plain = "USING COMPRESSION uncompressed"
        totals = ", ".join(f"{name} DOUBLE {plain}" for name in COMPONENTS)
        cells = ", ".join(f"{name} {kind}[] {plain}" for name, kind in CELLS.items())
        for table, columns in (("totals", totals), ("cells", cells)):
            connection.execute(
                f"CREATE TABLE data.{table}_{record.id} (year INTEGER, position INTEGER, {columns})"
            )
        incoming = {
            "position": arrow.numbers(np.arange(len(zones))),
            "zone": arrow.texts(list(zones)),
            "name": arrow.texts(list(zones.values())),
        }
        with arrow.lent(connection, "incoming", incoming):
            connection.execute("INSERT INTO run_zones SELECT ?, * FROM incoming", [record.id])

    def put(self, table: str, year: int, values: dict[str, Array]) -> None:
        """A year's `totals` (the `COMPONENTS`) or `cells` (the `CELLS`), for every zone."""
        self.waiting[table].append((year, values))
        if len(self.waiting[table]) * self.count >= ROWS_AT_ONCE:
            self._flush(table)

    def members(self, links: Iterable[tuple[str, str, float]]) -> None:
        """For zones that are groups: rows of zone, member and weight."""
        zones, members, weights = zip(*links, strict=True)
        incoming = {
            "z": arrow.texts(zones),
            "m": arrow.texts(members),
            "w": arrow.numbers(np.array(weights)),
        }
        with arrow.lent(self.connection, "incoming", incoming):
            self.connection.execute(
                "INSERT INTO run_members SELECT ?, * FROM incoming", [self.record.id]
            )

    def finish(self, extras: Mapping[str, Any]) -> None:
        """`extras` are the run's other arrays. The caller refreshes the views."""
        for table in self.waiting:
            self._flush(table)
        record = self.record
        arrays.save(self.connection, record.owner, extras)
        delete(self.connection, record.name)
        row = vars(record) | {"notices": [said.record() for said in record.notices]}
        self.connection.execute(
            f"INSERT INTO runs ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})",
            [json.dumps(row[name]) if name in _JSON else row[name] for name in _COLUMNS],
        )
        digests.put(self.connection, f"run:{record.name}", record.id)

    def _flush(self, table: str) -> None:
        years, self.waiting[table] = self.waiting[table], []
        at_once = ROWS_AT_ONCE if table == "cells" else self.count
        for first in range(0, self.count if years else 0, at_once):
            self._insert(table, years, slice(first, first + at_once))

    def _insert(self, table: str, years: list[tuple[int, dict[str, Array]]], rows: slice) -> None:
        positions = np.arange(self.count)[rows]
        incoming = {
            "year": arrow.numbers(np.repeat([year for year, _ in years], len(positions))),
            "position": arrow.numbers(np.tile(positions, len(years))),
        }
        for name, like in years[0][1].items():
            single = table == "cells" and CELLS[name] == "FLOAT"
            shape = (len(years) * len(positions), *like.shape[1:])
            values = np.empty(shape, np.float32 if single else float)
            np.concatenate([v[name][rows] for _, v in years], out=values)
            incoming[name] = arrow.lists(values) if table == "cells" else arrow.numbers(values)
        with arrow.lent(self.connection, "incoming", incoming):
            self.connection.execute(
                f"INSERT INTO data.{table}_{self.record.id} BY NAME FROM incoming"
            )


def records(connection: Connection) -> dict[str, Record]:
    found = {}
    for row in connection.execute(
        f"SELECT {', '.join(_COLUMNS)} FROM runs ORDER BY name"
    ).fetchall():
        values = {n: json.loads(v) if n in _JSON else v for n, v in zip(_COLUMNS, row, strict=True)}
        values["notices"] = [Notice.of(*said) for said in values["notices"]]
        found[values["name"]] = Record(**values)
    return found


def exists(connection: Connection, record: Record) -> bool:
    return bool(connection.execute("SELECT 1 FROM runs WHERE id = ?", [record.id]).fetchall())


def delete(connection: Connection, name: str) -> None:
    """The caller refreshes the views."""
    for (run,) in connection.execute("SELECT id FROM runs WHERE name = ?", [name]).fetchall():
        for table in ("runs", "run_zones", "run_members"):
            connection.execute(f"DELETE FROM {table} WHERE id = ?", [run])
        for table in ("totals", "cells"):
            connection.execute(f"DROP TABLE data.{table}_{uuid.UUID(run).hex}")
        arrays.drop(connection, f"run:{run}")
        digests.put(connection, f"run:{name}", None)


def zones(connection: Connection, record: Record) -> dict[str, str]:
    sql = "SELECT zone, name FROM run_zones WHERE id = ? ORDER BY position"
    return dict(connection.execute(sql, [record.id]).fetchall())


def members(connection: Connection, record: Record) -> list[tuple[str, str, float]]:
    sql = "SELECT zone, member, weight FROM run_members WHERE id = ? ORDER BY ALL"
    return connection.execute(sql, [record.id]).fetchall()


def totals(connection: Connection, record: Record) -> dict[str, Array]:
    """Each component `(year, zone)`, from the base to the horizon included."""
    sql = f"SELECT {', '.join(COMPONENTS)} FROM data.totals_{record.id} ORDER BY year, position"
    columns = arrow.columns(connection, sql)
    return {
        n: v.reshape(record.horizon - record.base + 1, -1)
        for n, v in zip(COMPONENTS, columns, strict=True)
    }


def cells(
    connection: Connection, record: Record, name: str, years: Sequence[int], rows: Integers
) -> Array:
    """One of the `CELLS`, `(year, zone, sex, age)`, for sorted stored years and sorted zones.

    Births are by mother's age, with no sex axis.
    """
    assert name in CELLS
    year, position, values = arrow.columns(
        connection,
        f"SELECT year, position, {name} FROM data.cells_{record.id} "
        f"WHERE year IN ({', '.join(str(int(y)) for y in years)}) AND position BETWEEN ? AND ?",
        [int(rows[0]), int(rows[-1])],
    )
    order = np.lexsort((position, year)).reshape(len(years), -1)[:, rows - rows[0]]
    chosen = values.reshape(len(year), -1)[order].astype(float, copy=False)
    if "ages" in record.details:  # by group of ages, of which births have them all
        return chosen if name == "births" else chosen.reshape(*order.shape, 2, -1)
    if name != "births":
        return chosen.reshape(*order.shape, 2, AGES)
    return np.pad(chosen, [(0, 0), (0, 0), (FERTILE.start, AGES - FERTILE.stop)])
