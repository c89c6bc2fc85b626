"""Making a study, and filling it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from omphale import limits
from omphale.api import replacing
from omphale.api.base import StudyBase, file_digest
from omphale.api.projecting.communes import MERGERS
from omphale.api.projecting.running import check_name
from omphale.api.selection import TOTAL
from omphale.errors import InputError, StudyError, listing, suggestion
from omphale.files import PathLike
from omphale.projection.trends import CONSTANT, ZERO
from omphale.readers.tables import COLUMNS, Options, Reading, Table
from omphale.readers.words import counted
from omphale.store import database, digests, imports, references, trends
from omphale.store.schema import NAMED

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection as Connection

FOLDERS = ("zones", "reference", "outputs")
OWN_LEVEL = "zone"  # of codes that belong to no official list
WAITING = "The study has no pyramids yet for some of these zones"


@dataclass(frozen=True)
class Imported:
    """What one file brought."""

    source: str
    description: str
    contents: tuple[str, ...]  # a line for each table or trend
    notices: tuple[str, ...]


class Importing(StudyBase):
    imported: Sequence[Imported] = ()  # by `init`

    @classmethod
    def init(
        cls,
        path: PathLike = ".",
        france: bool = False,
        source: PathLike | None = None,
        *,
        readings: Iterable[Reading] = (),
        synthetic: bool = False,
        **download: Any,
    ) -> Self:
        """Make a study, or open the one that is there. Nothing that it holds is lost.

        `france` loads Insee's files: those in the folder `source`, or else downloaded.
        """
        folder = Path(path).resolve()
        said: list[str] = []
        if source is not None and not france:
            raise InputError("--from names the folder of Insee's files. Add --france.")
        found: list[tuple[Any, Reading]] = [("example", reading) for reading in readings]
        if (folder / database.FILE).exists():
            cls(folder).synthetic  # noqa: B018  (a study that cannot be opened fails before the download)
        if france:
            from omphale.api.france import france_readings

            files, said = france_readings(source, **download)
            found += files
        try:
            for name in FOLDERS:
                (folder / name).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StudyError(
                f"Cannot make {error.filename}: {error.strerror}. Choose another folder."
            ) from error
        file = folder / database.FILE
        with (
            cls(folder).connect(write=True)
            if file.exists()
            else database.creating(file) as connection
        ):
            imported = _store(connection, found)
            if synthetic:
                database.set_meta(connection, "synthetic", True)
        study = cls(folder)
        study.imported = [*imported, *([Imported("France", "", (), tuple(said))] if said else [])]
        return study

    def import_(self, *sources: PathLike | pd.DataFrame, **options: Any) -> list[Imported]:
        """Recognise files or DataFrames, and store all of them or none.

        The options are those of `omphale import`, with `kind` for `--as`.
        """
        from omphale.readers.entry import read

        options = {key: _option(key, value) for key, value in options.items()}
        with self.connect() as connection:
            known = {zone: name for zone, (name, _) in imports.zones(connection).items()}
            levels = tuple(database.get_meta(connection, "latest_levels", []))
        found: list[tuple[Any, Reading]] = []
        for source in sources:
            reading = read(source, Options(**options, known_zones=known, known_levels=levels))
            notices = [
                f"Takes the place of the {table.kind} of {_label(other)}, where they have the "
                "same zones and years."
                for other, earlier in found
                for table in reading.tables
                if any(replacing.overlap(first, table) for first in earlier.tables)
            ]
            found.append((source, replace(reading, notices=(*reading.notices, *notices))))
            for table in reading.tables:
                if table.kind == "population":  # the next files may go with these pyramids
                    known = (
                        dict.fromkeys(table.frame["zone"].unique(), "")
                        | known
                        | dict(table.zone_names)
                    )
                    levels = tuple(dict.fromkeys([table.level, *levels]))
        with self.connect(write=True) as connection:
            return _store(connection, found, level_given=bool(options.get("level")))

    def add(self, reading: Reading, source: PathLike = "Python") -> Imported:
        """Store what a reader gave."""
        with self.connect(write=True) as connection:
            return _store(connection, [(source, reading)])[0]

    def table(
        self, kind: str, name: str | None = None, zones: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """An imported table: all of a kind, or the zoning or rate set of that name."""
        if kind not in COLUMNS:
            raise InputError(f"There is no table {kind!r}. {suggestion(kind, COLUMNS)}")
        with self.connect() as connection:
            known = imports.set_names(connection, kind) if kind in NAMED else []
            if name is not None and name not in known:
                raise InputError(
                    f"The study has no {kind} named {name!r}. {suggestion(name, known)}"
                )
            return imports.frame(
                connection, kind, name, [zones] if isinstance(zones, str) else zones
            )


def _option(key: str, value: Any) -> Any:
    """As the command line would give it: `within=33` is "33", and `year="2020"` is 2020."""
    if value is None or key == "repair_ages":
        return value
    if key != "year":
        return str(value)
    if not str(value).isdecimal():
        raise InputError(f"year is {value!r}. Give one year, such as 2020.")
    return int(value)


def _label(source: Any) -> str:
    return Path(source).name if isinstance(source, str | os.PathLike) else "DataFrame"


def _store(
    connection: Connection, found: Sequence[tuple[Any, Reading]], level_given: bool = True
) -> list[Imported]:
    labels = [_label(source) for source, _ in found]
    notices = [list(reading.notices) for _, reading in found]
    tables = [
        (index, table) for index, (_, reading) in enumerate(found) for table in reading.tables
    ]
    # Pyramids make zones known, and zonings groups: the other tables are checked against both.
    for index, table in sorted(
        tables, key=lambda t: (t[1].kind != "population", t[1].kind != "zoning")
    ):
        notices[index] += _admit(connection, table, labels[index])
        if table.kind != "zones":
            notices[index] += replacing.compare(connection, table, labels[index], level_given)
            notices[index] += replacing.replace(connection, table)
    imported = []
    for (source, reading), label, said in zip(found, labels, notices, strict=True):
        contents = [_summary(table) for table in reading.tables]
        for again in [line for line in said if line.startswith(WAITING)][1:]:
            said.remove(again)
        for name, trend in reading.trends.items():
            if check_name(name) in (CONSTANT, ZERO):
                raise InputError(f"{label}: the trend {name!r} is built in. Choose another --name.")
            trends.save(connection, name, trend)
            contents.append(f"trend {name!r}: {trend.first_year}-{trend.last_year}")
        is_file = isinstance(source, str | os.PathLike) and Path(source).is_file()
        imports.log(connection, label, file_digest(source) if is_file else "", reading.description)
        imported.append(Imported(label, reading.description, tuple(contents), tuple(said)))
    digests.refresh(connection, {table.kind for _, table in tables})
    references.prune(connection)
    return imported


def _admit(connection: Connection, table: Table, label: str) -> list[str]:
    """Check a table's zones against the study's, and record their names and levels."""
    if table.kind in NAMED and (check_name(table.name), table.kind) == (TOTAL, "zoning"):
        raise InputError(f"{label}: the zoning {TOTAL!r} is built in. Choose another --name.")
    known, codes = imports.zones(connection), _codes(table)
    names = dict(table.zone_names)
    if table.kind == "zones":
        names |= dict(zip(table.frame["zone"], table.frame["name"], strict=True))
    with_pyramids = {zone: level for zone, (_, level) in known.items() if level}
    levels = {zone: with_pyramids.get(zone, "") for zone in codes}
    notices = []
    if table.kind == "population":
        levels = dict.fromkeys(codes, _level(table, levels, label)) | {
            z: v for z, v in levels.items() if v
        }
        if len(with_pyramids | levels) > limits.ZONES:
            raise InputError(
                f"{label}: the study would pass {limits.ZONES:,} zones. Split it in two."
            )
        new = [zone for zone in codes if zone not in with_pyramids]
        if new and OWN_LEVEL in {levels[zone] for zone in new} & set(with_pyramids.values()):
            notices.append(f"Added to the study's own zones: {listing(new)}.")
        for level in set(levels.values()):
            imports.note_level(connection, level)
        if (last := table.frame["year"].max()) > date.today().year + 1:
            notices.append(
                f"The pyramids run to {last}, in the future. They count as observed, and the last "
                "is the default base: give --base if they are a projection."
            )
    elif table.kind not in ("zones", "outlines"):
        notices = _unknown(
            connection, table, [zone for zone in codes if not levels[zone]], with_pyramids, label
        )
    # A name is taken from a table of the zone's own level only: region 11 is not département 11.
    fitting = {z for z, level in levels.items() if table.level in (level, OWN_LEVEL) or not level}
    records = {
        z: ((z in fitting and names.get(z)) or known.get(z, ("", ""))[0], levels[z]) for z in codes
    }
    imports.register_zones(
        connection, {z: r for z, r in records.items() if any(r) and r != known.get(z)}
    )
    return notices


def _level(table: Table, levels: dict[str, str], label: str) -> str:
    """New zones join the level of the table's other zones."""
    held = {level for level in levels.values() if level}
    if table.level != OWN_LEVEL and (clash := held - {table.level, OWN_LEVEL}):
        shared = listing(zone for zone, level in levels.items() if level in clash)
        raise InputError(
            f"{label}: its zones are of level {table.level!r}, but the study has {shared} as "
            f"{listing(clash)}.\nImport it into another study, or give its zones other codes."
        )
    return held.pop() if len(held) == 1 else table.level


def _unknown(
    connection: Connection,
    table: Table,
    zones: list[str],
    with_pyramids: dict[str, str],
    label: str,
) -> list[str]:
    """Official codes may wait for their pyramids. Any other unknown code is likely a slip."""
    groups = imports.groups(connection) if zones and table.level != "commune" else set()
    if not (unknown := [zone for zone in zones if zone not in groups]):
        return []
    if table.level == OWN_LEVEL and with_pyramids and table.name != MERGERS:
        raise InputError(
            f"{label}: the study has no zone {listing(map(repr, unknown))}. "
            f"{suggestion(unknown[0], with_pyramids)}\n"
            "Correct the code, or import its pyramids first."
        )
    return [] if table.name == MERGERS else [f"{WAITING}: {listing(unknown)}."]


def _codes(table: Table) -> list[str]:
    columns = [column for column in ("zone", "origin", "destination") if column in table.frame]
    return sorted({str(code) for column in columns for code in table.frame[column].unique()} - {""})


def _summary(table: Table) -> str:
    frame, parts = table.frame, []
    if count := len(_codes(table)):
        parts.append(counted(count, "zone") + f" ({table.level})" * (table.level != OWN_LEVEL))
    if "group" in frame:
        parts.append(counted(frame["group"].nunique(), "group"))
    if "year" in frame and frame["year"].max() > 0:
        parts.append("-".join(map(str, sorted({frame["year"].min(), frame["year"].max()}))))
    name = f" {table.name!r}" if table.name else ""
    return f"{table.kind}{name}: {', '.join(parts) or counted(len(frame), 'row')}"
