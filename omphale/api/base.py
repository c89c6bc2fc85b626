"""What every method of `Study` and of `Run` builds on."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from omphale.data.notices import Notice
from omphale.demography.catalogue import INDICATORS, Indicator
from omphale.errors import InputError, StudyError, suggestion
from omphale.files import PathLike
from omphale.store import database, digests, imports, runs

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

    from omphale.api.selection import Selection
    from omphale.demography.conventions import Array

# Told what is being done, how many of its steps are done, and how many there are
Progress = Callable[[str, int, int], None]
_OPEN = threading.local()


class StudyBase:
    """A study's folder. Its database is open only while a method works."""

    run_class: type[Any]

    def __init__(self, path: PathLike = ".") -> None:
        self.path = Path(path).resolve()
        if not self.file.is_file():
            raise StudyError(
                f"There is no study in {self.path}.\nMake one with `omphale init` (`--france` "
                "loads Insee's files), or name its folder with `omphale --study DIR ...`."
            )

    def __repr__(self) -> str:
        return f"Study({str(self.path)!r})"

    @property
    def file(self) -> Path:
        return self.path / database.FILE

    @contextmanager
    def connect(self, *, write: bool = False) -> Iterator[Connection]:
        """The database. Blocks nest: the outermost one is the transaction."""
        held: dict[Path, tuple[Connection, bool]] = vars(_OPEN).setdefault("held", {})
        if self.file in held:
            connection, writing = held[self.file]
            assert writing or not write, "a block that reads cannot hold one that writes"
            yield connection
            return
        with database.opened(self.file, write=write) as connection:
            held[self.file] = connection, write
            try:
                yield connection
            finally:
                del held[self.file]

    @property
    def synthetic(self) -> bool:
        """Whether the study holds made-up data, which all that is published from it must say."""
        with self.connect() as connection:
            return bool(database.get_meta(connection, "synthetic", False))

    def file_key(self, path: PathLike) -> str:
        """How a run names a file that it read. One in the study's folder moves with it."""
        whole = Path(path).resolve()
        inside = whole.is_relative_to(self.path)
        return f"file:{whole.relative_to(self.path).as_posix() if inside else whole}"

    def runs(self) -> list[Any]:
        """The stored runs, by name."""
        with self.connect() as connection:
            return [self.run_class(self, record) for record in runs.records(connection).values()]

    def get_run(self, name: str) -> Any:
        found = {run.name: run for run in self.runs()}
        if name not in found:
            raise StudyError(
                f"The study has no run {name!r}. {suggestion(name, found)}\n"
                "`omphale run SCENARIO` makes one."
            )
        return found[name]


class RunBase:
    """A stored run."""

    def __init__(self, study: StudyBase, record: runs.Record) -> None:
        self.study = cast(Any, study)
        self.record = record
        self.name, self.base, self.horizon = record.name, record.base, record.horizon
        self.years: list[int] = record.years  # those whose pyramids are stored
        self.scenario: dict[str, Any] = record.scenario
        self.notices: list[Notice] = record.notices
        self.synthetic = any(said.code == "synthetic" for said in record.notices)

    def __repr__(self) -> str:
        return f"<Run {self.name!r}, {self.base}-{self.horizon}>"

    @contextmanager
    def connect(self, *, write: bool = False) -> Iterator[Connection]:
        with self.study.connect(write=write) as connection:
            if not runs.exists(connection, self.record):
                raise StudyError(
                    f"The run {self.name!r} has been replaced or deleted since you got it. "
                    "Get it again with `study.get_run(name)`."
                )
            yield connection

    @cached_property
    def zones(self) -> dict[str, str]:
        """The projected zones' codes and names, in the order of the arrays."""
        with self.connect() as connection:
            return runs.zones(connection, self.record)

    @cached_property
    def source_key(self) -> str:
        """The phrase of the default source line."""
        with self.connect() as connection:
            return "source_insee" if imports.has_insee_data(connection) else "source"

    def changed_inputs(self) -> list[str]:
        """The inputs that are no longer what the run was made from."""
        with self.connect() as connection:
            now = digests.current(connection)
        changed = []
        for key, digest in self.record.inputs.items():
            kind, _, name = key.partition(":")
            outside = kind in ("file", "parent")
            found = _outside(self.study.path, kind, name) if outside else now.get(key, "")
            if found not in (digest, None):
                changed.append(key.rstrip(":"))
        return changed

    @property
    def stale(self) -> bool:
        return bool(self.changed_inputs())

    def describe(self, indicator: str) -> Indicator:
        """An indicator's labels and format. Mixins that add indicators extend this."""
        if indicator not in INDICATORS:
            raise InputError(
                f"There is no indicator {indicator!r}. {suggestion(indicator, INDICATORS)}"
            )
        return INDICATORS[indicator]

    def _more_indicators(
        self, selection: Selection, years: Sequence[int], asked: Sequence[str]
    ) -> dict[str, Array]:
        """Columns `(year, zone)` that mixins add to `indicators`, each calling `super()`.

        `asked` names the columns that the caller wants beyond the usual ones.
        """
        return {}


def file_digest(path: PathLike) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _outside(study: Path, kind: str, name: str) -> str | None:
    """The digest of a file, or of a run of another study; None if it is out of reach."""
    try:
        if kind == "file":
            return file_digest(study / name)
        folder, _, run = name.rpartition("\t")
        with StudyBase(folder).connect() as connection:
            return digests.current(connection).get(f"run:{run}", "deleted")
    except (OSError, StudyError):
        return None
