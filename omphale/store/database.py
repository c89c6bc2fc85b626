"""Opening a study's file: one transaction to a command, and clear words when it cannot be had."""

import json
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection as Connection

from omphale.errors import StudyError
from omphale.store import schema
from omphale.store.views import refresh_views

FILE = "omphale.duckdb"
PATIENCE = 5.0  # seconds to wait for another process
BUFFER_MEGABYTES, THREAD_MEGABYTES = 256, 64
GROUP_ROWS = 2_048  # the fewest that DuckDB allows
STORAGE_VERSION = "v1.5.0"  # left to itself, a newer DuckDB writes files that older ones refuse
# Set after connecting: as options they would clash with a user's own connection in a notebook.
SETTINGS = """
SET autoinstall_known_extensions = false;
SET python_enable_replacements = false;
SET enable_progress_bar = false;
"""
_BUSY = ("lock", "being used by another process", "different configuration", "handle conflict")


@contextmanager
def creating(path: Path) -> Iterator[Connection]:
    """A new study, which takes its name only once it is complete."""
    with _faults(path), tempfile.TemporaryDirectory(prefix=".omphale-", dir=path.parent) as folder:
        draft = Path(folder) / path.name
        with _connect(draft, write=True) as connection:
            connection.begin()
            connection.execute(schema.DEFINITION)
            set_meta(connection, "format_version", schema.FORMAT)
            refresh_views(connection)
            yield connection
            connection.commit()
            connection.execute("CHECKPOINT")
        if path.exists():
            raise StudyError(f"Another process has just made {path}. Run the command again.")
        path.with_name(f"{path.name}.wal").unlink(missing_ok=True)  # of a study since removed
        draft.replace(path)


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[Connection]:
    """A connection. If it writes, all is kept when the block ends, and nothing if it fails."""
    with _faults(path):
        # The version is read without the right to write, which leaves a newer study untouched.
        with _connect(path, write=False) as connection:
            version = _format(connection, path)
            if version == schema.FORMAT and not write:
                yield connection
                return
        with _connect(path, write=True) as connection:
            connection.begin()
            for step in range(_format(connection, path), schema.FORMAT):
                schema.MIGRATIONS[step](connection)
                set_meta(connection, "format_version", step + 1)
            yield connection
            connection.commit()


def bound_memory(connection: Connection) -> None:
    """Until the study is closed: DuckDB would cache all it writes, up to 80 % of the memory."""
    megabytes = max(BUFFER_MEGABYTES, THREAD_MEGABYTES * (os.cpu_count() or 1))
    connection.execute(f"SET memory_limit = '{megabytes}MB'")


def get_meta(connection: Connection, key: str, default: Any = None) -> Any:
    rows = connection.execute("SELECT value FROM meta WHERE key = ?", [key]).fetchall()
    return json.loads(rows[0][0]) if rows else default


def set_meta(connection: Connection, key: str, value: Any) -> None:
    connection.execute("DELETE FROM meta WHERE key = ?", [key])
    connection.execute("INSERT INTO meta VALUES (?, ?)", [key, json.dumps(value)])


def _connect(path: Path, *, write: bool) -> Connection:
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            connection = _writer(path) if write else duckdb.connect(os.fspath(path), read_only=True)
        except duckdb.Error as error:
            if not any(f" {sign}" in str(error) for sign in _BUSY):
                raise
            if time.monotonic() > deadline:
                raise StudyError(
                    f"The study {path.parent} is busy: another program has it open.\n"
                    "Wait for that command to end, or close your R or SQL connection, and retry."
                ) from error
            time.sleep(0.05)
        else:
            connection.execute(SETTINGS)
            return connection


def _writer(path: Path) -> Connection:
    """DuckDB writes a group of rows once it is full, and holds the rest until the commit.

    Its usual groups would hold 660 MB of pyramids. Only `ATTACH` can ask for smaller ones, and
    every writer must, or it would spend its checkpoint merging them.
    """
    file, connection = os.fspath(path).replace("'", "''"), duckdb.connect()
    version = "" if path.exists() else f", STORAGE_VERSION '{STORAGE_VERSION}'"
    try:
        connection.execute(f"""
            SET temp_directory = '{file}.tmp';
            SET write_buffer_row_group_count = 1;
            ATTACH '{file}' AS omphale (TYPE duckdb, ROW_GROUP_SIZE {GROUP_ROWS}{version});
            USE omphale;
        """)
    except BaseException:
        connection.close()
        raise
    return connection


def _format(connection: Connection, path: Path) -> int:
    version = None
    with suppress(duckdb.CatalogException, duckdb.BinderException, ValueError):
        version = get_meta(connection, "format_version")
    if not isinstance(version, int) or version < 1:
        raise StudyError(f"{path} is not an Omphale study. Move it away, then run `omphale init`.")
    if version > schema.FORMAT:
        raise StudyError(
            f"{path} has format {version}, and this Omphale reads up to format {schema.FORMAT}.\n"
            "Upgrade Omphale. The study has not been touched."
        )
    return version


@contextmanager
def _faults(path: Path) -> Iterator[None]:
    try:
        yield
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except (
        duckdb.IOException,
        duckdb.TransactionException,
        duckdb.FatalException,
        duckdb.SerializationException,
        duckdb.OutOfMemoryException,
    ) as error:
        raise StudyError(
            f"Cannot use {path}: {str(error).splitlines()[0]}\nCheck the free space, the memory "
            "and your rights to the folder; if the file is damaged, restore a copy. No half-done "
            "work has been stored."
        ) from error
