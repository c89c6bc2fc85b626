"""Writing a run's tables to files."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from omphale.api import frames
from omphale.api.projecting import communes
from omphale.api.selection import TOTAL, YearsLike, ZonesLike
from omphale.api.tables import Tables
from omphale.data.notices import Notice, notice
from omphale.errors import InputError, listing, suggestion
from omphale.files import PathLike
from omphale.store import database, imports

if TYPE_CHECKING:
    import pandas as pd

TABLES = (
    "population",
    "components",
    "indicators",
    "quotients",
    "events",
    "flows",
    "translations",
    "sources",
    "quantiles",
)
STREAMED = ("population", "events", "quotients")
NAMING = {"indicators": "extra", "quantiles": "indicators"}  # how each takes indicators' names
PYRAMIDS_AT_ONCE = 5_000
ROWS_AT_ONCE = 100_000  # of indicators


class Exporting(Tables):
    def export(
        self,
        table: str,
        path: PathLike | None = None,
        *,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        lang: str = "en",
        wide: bool = False,
        detail: bool = False,
        indicators: Sequence[str] = (),
    ) -> None:
        """Write a table as CSV, Parquet or xlsx, by extension; with no `path`, CSV to stdout.

        `wide` puts the years across, and `detail` gives `flows` by sex and age. `indicators`,
        such as the names of rate sets, are added to `indicators`, or alone make `quantiles`.
        """
        from omphale.publish.tables import widened, write_table

        if table not in TABLES:
            raise InputError(f"There is no table {table!r}. {suggestion(table, TABLES)}")
        if detail and table != "flows":
            raise InputError("--detail is for the table `flows` only. Leave it out.")
        if indicators and table not in NAMING:
            raise InputError("--indicator is for `indicators` and `quantiles` only. Leave it out.")
        named = {NAMING[table]: indicators} if indicators else {}
        with self.connect() as connection:
            database.bound_memory(connection)  # else it keeps all that it has read
            parts = self._parts(table, by, zones, years, detail, **named)
            metadata = self.metadata(lang) | {"table": table} | ({"zoning": by} if by else {})
            write_table(
                map(widened, parts) if wide else parts, path, lang, metadata=metadata, sheet=table
            )

    def metadata(self, lang: str = "en") -> dict[str, str]:
        """Where a table comes from."""
        record = self.record
        described = {
            "run": self.name,
            "base": str(self.base),
            "horizon": str(self.horizon),
            "made": record.created,
            "program": f"Omphale {record.version}",
            "scenario": json.dumps(self.scenario, ensure_ascii=False),
        }
        warnings = dict.fromkeys([*self.notices, *self.cautions()])
        return described | {f"warning {n}": said.text(lang) for n, said in enumerate(warnings, 1)}

    def cautions(self, by: str | None = None) -> list[Notice]:
        """What a reader of the run's tables should know now: made-up data, staleness, gaps."""
        found = [said for said in self.notices if said.code == "synthetic"]
        if changed := self.changed_inputs():
            found.append(notice("stale", run=self.name, inputs=listing(changed)))
        if by and by != TOTAL:
            selection = self.select(by)
            rows = selection.rows[selection.grouping.zone]
            shared = np.bincount(rows, selection.grouping.weight, len(self.zones))
            if left := [
                zone for zone, part in zip(self.zones, shared, strict=True) if part < 1 - 1e-6
            ]:
                found.append(notice("ungrouped", zoning=by, zones=listing(left)))
            with self.connect() as connection:
                links = communes.merged_links(
                    imports.zoning(connection, by), communes.mergers(connection)
                )
                if partial := communes.partial_groups(links, self.zones, imports.zones(connection)):
                    found.append(notice("partial_groups", zoning=by, groups=listing(partial)))
        return found

    def _parts(
        self,
        table: str,
        by: str | None,
        zones: ZonesLike,
        years: YearsLike,
        detail: bool,
        **named: Sequence[str],
    ) -> Iterator[pd.DataFrame]:
        """The large tables come in blocks of zones, so that memory does not grow with them."""
        if table in STREAMED:
            chosen = self.stored_years(years, flows=table != "population")
            for block in self.select(by, zones).blocks(max(1, PYRAMIDS_AT_ONCE // len(chosen))):
                yield getattr(self, f"_{table}")(block, chosen)
        elif table == "indicators" and not named:
            chosen = self.stored_years(years)
            for block in self.select(by, zones).blocks(max(1, ROWS_AT_ONCE // len(chosen))):
                yield frames.by_year(block.codes, chosen, self.indicator_arrays(block, chosen))
        elif table == "flows":
            yield self.flows(by, zones, years, detail)
        else:
            some = {
                key: value
                for key, value in (("zones", zones), ("years", years))
                if value is not None
            }
            yield getattr(self, table)(by=by, **some, **named)
