"""The one way in: any file or DataFrame, to checked tables."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from omphale import limits
from omphale.errors import InputError, listing, suggestion
from omphale.files import PathLike
from omphale.readers import containers, melodi
from omphale.readers.counts import EVENTS
from omphale.readers.delimited import text_grid
from omphale.readers.grid import frame_grid, parquet_grid, sheet_grid
from omphale.readers.insee import recognise
from omphale.readers.tables import KINDS, Options, Reading
from omphale.readers.tidy import read_grids
from omphale.readers.words import fold, quoted
from omphale.readers.workbook import Workbook

_DEEPEST = 2  # archives within archives


def read(source: PathLike | pd.DataFrame, options: Options) -> Reading:
    """Recognise a file by its content and read it, or raise an `InputError` that says why not."""
    _check(options)
    if isinstance(source, pd.DataFrame):
        if options.kind == "outlines" or (options.kind is None and hasattr(source, "crs")):
            return _outlines(source, options)
        label = "DataFrame"
        reading = read_grids([frame_grid(source, label)], label, options, [])
        return _with_idle_options(reading, options, "frame")
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"Cannot import a {type(source).__name__}. Give a path or a DataFrame.")
    path = Path(source)
    try:
        return _read_file(path, path.name, options, 0)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}.\n"
            "Check that you may read it, that no program holds it, and that the disk has room."
        ) from error


def _check(options: Options) -> None:
    for flag, value, choices in (
        ("--as", options.kind, KINDS),
        ("--ages", options.ages, ("reached", "completed")),
    ):
        if value is not None and value not in choices:
            raise InputError(f"{flag} is {quoted(value)}. {suggestion(value, choices)}")
    if options.year is not None and not limits.FIRST_YEAR <= options.year <= limits.LAST_YEAR:
        raise InputError(
            f"--year is {options.year}. Give one from {limits.FIRST_YEAR} to {limits.LAST_YEAR}."
        )


def _outlines(source: Path | pd.DataFrame, options: Options) -> Reading:
    from omphale.readers.outlines import read_outlines  # geopandas is slow to import

    return read_outlines(source, options)


def _read_file(path: Path, label: str, options: Options, depth: int) -> Reading:
    form = containers.container(path, label)
    if path.suffix.lower() == ".toml":
        raise InputError(f"{label} is a scenario, and needs no import. Type: omphale run {label}")
    if form == "outlines" or options.kind == "outlines":
        return _outlines(path, options)
    if form in ("zip", "gz") and depth > _DEEPEST:
        raise InputError(f"{label} is an archive within archives. Unpack it first.")
    if form == "zip":
        return _read_zip(path, label, options, depth)
    if form == "gz":
        with tempfile.TemporaryDirectory(prefix="omphale-") as folder:
            inner = containers.gunzip(path, label, Path(folder))
            return _read_file(inner, label, options, depth + 1)
    if form == "parquet":
        reading = read_grids([parquet_grid(path, label)], label, options, [])
    elif form == "text":
        reading = recognise.read_text(path, label, options) or _read_text(path, label, options)
    else:
        with Workbook(path, label) as book:
            reading = recognise.read_workbook(book, options) or _read_sheets(book, options)
    return _with_idle_options(reading, options, form)


def _read_text(path: Path, label: str, options: Options) -> Reading:
    notices: list[str] = []
    with path.open("rb") as stream:
        grid = text_grid(stream, label, options.encoding, notices)
        if grid.head and {"COD_VAR", "COD_MOD"} <= set(grid.head[0]):
            return Reading("The labels of an Insee data set, with no figures")
        return read_grids([grid], label, options, notices)


def _read_sheets(book: Workbook, options: Options) -> Reading:
    names = book.sheet_names
    if options.sheet is not None:
        names = [name for name in names if fold(name) == fold(options.sheet)][:1]
        if not names:
            raise InputError(
                f"{book.label} has no sheet {quoted(options.sheet)} (--sheet). "
                + suggestion(options.sheet, book.sheet_names)
            )
    if not names:
        raise InputError(f"{book.label} has no sheet. Save it again.")
    several = len(book.sheet_names) > 1
    grids = [
        sheet_grid(book.rows(name), f"{book.label}, sheet {name}" if several else book.label, name)
        for name in names
    ]
    return read_grids(grids, book.label, options, [])


def _read_zip(path: Path, label: str, options: Options, depth: int) -> Reading:
    with containers.open_zip(path, label) as archive:
        if reading := recognise.read_archive(path, options):
            return reading
        if members := melodi.members(archive):
            notices: list[str] = []
            names = melodi.zone_labels(archive, members[1])
            with archive.open(members[0]) as stream:
                grid = text_grid(stream, label, options.encoding, notices)
                reading = read_grids([grid], label, options, notices, names)
            return _with_idle_options(reading, options, "text")
        readings = []
        for member in containers.data_members(archive):
            with tempfile.TemporaryDirectory(prefix="omphale-") as folder:
                inner = containers.unzip(archive, member, Path(folder))
                readings.append(_read_file(inner, f"{label}/{inner.name}", options, depth + 1))
        if not readings:
            raise InputError(
                f"{label} holds no table: {listing(archive.namelist()) or 'it is empty'}.\n"
                "Give CSV, xlsx, xls, ods or Parquet files."
            )
    return _merged([r for r in readings if r.tables or r.trends] or readings, label)


def _merged(readings: list[Reading], label: str) -> Reading:
    tables = [table for reading in readings for table in reading.tables]
    seen: set[tuple[object, ...]] = set()
    for table in tables if len(readings) > 1 else ():
        keys = table.frame.filter(["zone", "origin", "year", "series"]).drop_duplicates()
        own = {(table.kind, table.name, *key) for key in keys.itertuples(index=False)}
        if own & seen:
            raise InputError(
                f"{label} holds several files of {table.kind} for the same zones and years.\n"
                "Unpack it, and import the one that you want."
            )
        seen |= own
    return Reading(
        "; ".join(dict.fromkeys(reading.description for reading in readings)),
        tuple(tables),
        {name: trend for reading in readings for name, trend in reading.trends.items()},
        tuple(dict.fromkeys(notice for reading in readings for notice in reading.notices)),
    )


def _with_idle_options(reading: Reading, options: Options, form: str) -> Reading:
    """Add a notice for each option that has no bearing on this file."""
    kinds = {table.kind for table in reading.tables}
    idle = {
        "--sheet": options.sheet and not re.fullmatch("xls[xb]?|ods", form),
        "--encoding": options.encoding and form != "text",
        "--name": options.name and not (reading.trends or kinds & {"zoning", "rates"}),
        "--ages": options.ages and kinds.isdisjoint(EVENTS),
        "--year": options.year and kinds and kinds <= {"zoning", "zones"},
    }
    notices = [
        f"{flag} had no effect on this file."
        for flag, unused in idle.items()
        if unused and not any(flag in notice for notice in reading.notices)
    ]
    return replace(reading, notices=(*reading.notices, *notices))
