"""What projections read from a study, as arrays. A batch reads and derives each thing once."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale import limits
from omphale.api.territory import Territory, find_territory
from omphale.demography.conventions import Array
from omphale.demography.national import National
from omphale.errors import ScenarioError
from omphale.projection.scenario import Scenario
from omphale.projection.trends import table_of
from omphale.quotients.observations import Observations, Rows, single_ages
from omphale.quotients.reference import Method, Reference, derive
from omphale.store import digests, imports, observed, references, trends
from omphale.version import __version__

COMPONENTS = ("fertility", "mortality", "migration")


class Nationals(Mapping[str, National]):
    """The study's trends, each loaded when first used."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._names = connection, trends.names(connection)
        self._loaded: dict[str, National] = {}

    def __getitem__(self, name: str) -> National:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._loaded:
            self._loaded[name] = National.of(name, trends.load(self._connection, name))
        return self._loaded[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


class Inputs:
    """Valid while its connection is open, and as long as nothing is imported."""

    def __init__(self, connection: Connection) -> None:
        self.connection, self.nationals = connection, Nationals(connection)
        self.digests = digests.current(connection)
        self._territories: dict[object, Territory] = {}
        self._references: dict[str, Reference] = {}
        self._bases: dict[tuple[int, str | None], Array] = {}

    def territory(self, scenario: Scenario, label: str = "The scenario") -> Territory:
        migration = scenario.migration
        key = (
            scenario.zones,
            scenario.base,
            migration.period,
            migration.span,
            scenario.calibration.parent,
        )
        if key not in self._territories:
            self._territories[key] = find_territory(self.connection, scenario, label)
        return self._territories[key]

    def pyramids(self, territory: Territory, year: int, table: National | None) -> Array:
        """`(zone, sex, age)` by single age, with NaN for the zones that have none that year."""
        key = (id(territory), table.name if table else None)
        if year == territory.base and key in self._bases:
            return self._bases[key]
        blocks = observed.pyramids(self.connection, territory.members, year)
        shape = table.pyramid(year) if table else None
        pyramids = single_ages(blocks, len(territory.members), shape, territory.grouping)
        if year == territory.base:
            self._bases[key] = pyramids
        return pyramids

    def rows(
        self, what: str, territory: Territory, first: int, last: int, frame: Any = None
    ) -> Rows:
        """A table's rows for the zones to project.

        A group has the rows imported under its own code; failing that, if they are counts, the sum
        of its zones'.
        """
        members, grouping = territory.members, territory.grouping
        if grouping is None:
            return observed.rows(self.connection, what, members, first, last, frame)
        if frame is not None and set(frame["zone"]) <= set(grouping.codes):
            return observed.rows(self.connection, what, grouping.codes, first, last, frame)
        own = observed.rows(self.connection, what, self._own_codes(territory), first, last, frame)
        if what not in ("births", "deaths", "estimates", "homes"):
            return own
        summed = observed.rows(self.connection, what, members, first, last, frame)
        summed = summed.summed(grouping, len(members))
        keys = [rows.zone * 10**4 + rows.year for rows in (summed, own)]
        return Rows.joined([own, summed.take(~np.isin(keys[0], keys[1]))])

    def observations(self, territory: Territory, table: National | None) -> Observations:
        """The data of the reference period, and nothing later than its end."""
        first, last = territory.period
        events = ("births", "deaths", "tfr", "life_expectancy")
        births, deaths, tfr, expectancy = (
            self.rows(what, territory, first, last - 1) for what in events
        )
        quotients = {
            c: _latest(self.rows(c, territory, limits.FIRST_YEAR, territory.base))
            for c in COMPONENTS
        }
        pyramids = {year: self.pyramids(territory, year, table) for year in territory.years}
        return Observations(
            territory.codes, pyramids, births, deaths, tfr, expectancy, quotients, territory.parents
        )

    def reference(
        self, scenario: Scenario, label: str = "The scenario"
    ) -> tuple[str, Reference, dict[str, str]]:
        """The key, the quotients (stored ones if the study has them), and their inputs' digests."""
        territory, table = self.territory(scenario, label), table_of(scenario, self.nationals)
        keys = scenario.migration
        method = Method(keys.smoothing, keys.half_life, scenario.zones.full_weight)
        kinds = ("population", "births", "deaths", "indicators", "quotients")
        used = [
            *self.keys(territory, *kinds),
            "trend:central",
            f"trend:{table.name if table else 'central'}",
        ]
        inputs = self.hashes(*used)
        described = [
            __version__,
            inputs,
            territory.members,
            territory.zoning,
            territory.years,
            territory.base,
            repr(method),
            territory.parents is None,
        ]
        key = hashlib.sha256(json.dumps(described).encode()).hexdigest()[:32]
        if key not in self._references:
            if references.has(self.connection, key):
                self._references[key] = references.load(self.connection, key)
            else:
                self._references[key] = self._derive(territory, table, method, label)
        return key, self._references[key], inputs

    def keys(self, territory: Territory, *kinds: str) -> list[str]:
        """The keys of the digests of those tables, for those zones."""
        levels = [territory.level, ""] if territory.zoning else [territory.level]
        zoning = [f"zoning:{territory.zoning}"] if territory.zoning else []
        return [f"{kind}:{level}" for kind in kinds for level in levels] + zoning

    def hashes(self, *keys: str) -> dict[str, str]:
        return {key: self.digests.get(key, "") for key in keys}

    def _own_codes(self, territory: Territory) -> list[str]:
        """The code of each group's own rows, or "" if that code is a zone's of another kind.

        Region 11 is not département 11, and a living area has the code of its main commune.
        """
        if territory.zoning == "region":
            return [f"R{code}" for code in territory.codes]
        taken = imports.codes_of_other_levels(self.connection, territory.zoning or "")
        return ["" if code in taken else code for code in territory.codes]

    def _derive(
        self, territory: Territory, table: National | None, method: Method, label: str
    ) -> Reference:
        observations = self.observations(territory, table)
        reference = derive(observations, table, method)
        given = observations.given("migration").has(len(territory.codes))
        if not reference.migration_years.any() and not given.all():
            raise ScenarioError(
                f"{label}: the zones have no pyramids before {territory.period[1]}, and migration "
                "is measured between two.\nImport an earlier year, or your own migration "
                "quotients (`omphale import FILE --as quotients`)."
            )
        return reference


def _latest(rows: Rows) -> Rows:
    """Each zone's rows of its last year."""
    last = np.zeros(int(rows.zone.max(initial=-1)) + 1, dtype=int)
    np.maximum.at(last, rows.zone, rows.year)
    return rows.take(rows.year == last[rows.zone])


def narrowed(rows: Rows, kept: Any, zones: int) -> Rows:
    """The rows of the `kept` zones, numbered by their place among them."""
    place = np.full(zones, -1)
    place[kept] = np.arange(len(kept))
    moved = replace(rows, zone=place[rows.zone])
    return moved.take(moved.zone >= 0)
