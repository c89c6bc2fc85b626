"""Importing again: a table takes the place of older rows, and what may surprise is said."""

from __future__ import annotations

from typing import TYPE_CHECKING

from omphale.data.geography import regions
from omphale.errors import InputError, listing
from omphale.readers.tables import Table
from omphale.readers.words import counted
from omphale.store import imports
from omphale.store.schema import TABLES

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

_AFRESH = "To start afresh, give another --name."


def replace(connection: Connection, table: Table) -> list[str]:
    """Store a table. The notices name the older rows that it removes or leaves unexpectedly."""
    notices = _lost(connection, table)
    imports.replace_rows(connection, table.kind, table.frame, table.name)
    if table.kind == "zoning":
        imports.ungroup(connection, table.name, table.ungrouped)
        stored = {zone for zone, *_ in imports.zoning(connection, table.name)}
        levels = {zone: level for zone, (_, level) in imports.zones(connection).items()}
        given = set(table.frame["zone"])
        alike = {levels.get(zone, "") for zone in given}  # `region` has communes and départements
        if older := sorted(zone for zone in stored - given if levels.get(zone, "") in alike):
            notices.append(
                f"The zoning {table.name!r} keeps its earlier groups for {listing(older)}. "
                f"To take a zone out, list it with an empty group. {_AFRESH}"
            )
    elif table.kind == "rates":
        held = imports.rate_years(connection, table.name)
        if years := held - {0, *table.frame["year"].unique()}:
            notices.append(
                f"The rates {table.name!r} keep their earlier figures for "
                f"{listing(sorted(years))}. {_AFRESH}"
            )
    return notices


def compare(connection: Connection, table: Table, label: str, level_given: bool) -> list[str]:
    """Point out counts that are far from the study's, and pyramids that lose detail."""
    if table.kind not in ("population", "births", "deaths", "estimates"):
        return []
    codes = set(table.frame["zone"].unique())
    if codes.isdisjoint(imports.zones_with(connection, table.kind)):
        return []
    notices = []
    if leap := imports.largest_leap(connection, table.kind, table.frame):
        zone, year, now, then, before = leap
        gap = (
            f"zone {zone} has {now:,.0f} in {year}, and the study has {before:,.0f} "
            f"for it in {then} ({table.kind})"
        )
        shared = table.level == "departement" and codes <= regions().keys()
        if shared and not level_given:
            raise InputError(
                f"{label}: {gap}. These codes can be regions or départements.\n"
                "Give --level region or --level departement."
            )
        notices.append(f"Check the codes and the unit: {gap}.")
    if table.kind == "population" and (count := imports.finer_pyramids(connection, table.frame)):
        notices.append(
            f"Replaced {counted(count, 'pyramid')} that had finer age groups, which project "
            "better. To get them back, import their file again."
        )
    return notices


def overlap(earlier: Table, later: Table) -> bool:
    """Whether the later table replaces some rows of the earlier one."""
    if (earlier.kind, earlier.name) != (later.kind, later.name) or later.kind not in TABLES:
        return False
    keys = [key for key in dict.fromkeys([*TABLES[later.kind][1], "year"]) if key in later.frame]
    first, second = (table.frame[keys].drop_duplicates().astype(str) for table in (earlier, later))
    return not first.merge(second).empty


def _lost(connection: Connection, table: Table) -> list[str]:
    kind, frame = table.kind, table.frame
    if kind == "flows":
        by, what = "destination", "to other destinations"
        remedy = "A file replaces all the moves out of a zone in a year: give them in one file."
    elif kind in ("rates", "quotients") and set(frame["sex"].unique()) in ({"F"}, {"M"}):
        by, what, remedy = "sex", "of the other sex", "Give both sexes in one file."
    else:
        return []
    count = imports.displaced(connection, kind, frame, table.name, by)
    return [f"Removed {counted(count, 'earlier row')} {what}. {remedy}"] if count else []
