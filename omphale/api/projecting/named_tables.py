"""Tables that a scenario or an option names, which are read and not stored."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from omphale.api.selection import find_zone
from omphale.data.notices import Notice
from omphale.store import imports

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection as Connection


def read_named(
    connection: Connection,
    source: Any,
    kind: str,
    *,
    zones: Mapping[str, str],
    level: str,
    where: str,
    refusal: Callable[[str], Exception],
) -> tuple[pd.DataFrame, list[Notice]]:
    """Each of its zones must be the study's or among `zones`.

    `refusal` makes the error for a table of another kind, from its description.
    """
    import pandas as pd

    from omphale.readers.entry import read
    from omphale.readers.tables import Options

    known = {zone: name for zone, (name, _) in imports.zones(connection).items()} | dict(zones)
    reading = read(source, Options(kind=kind, known_zones=known, known_levels=(level,)))
    if not (tables := [table.frame for table in reading.tables if table.kind == kind]):
        raise refusal(reading.description)
    frame = pd.concat(tables)
    for zone in set(frame["zone"]) - set(known):
        find_zone(zone, known, f"{where}: the study")
    return frame, [Notice.of("reading", said, said) for said in reading.notices]
