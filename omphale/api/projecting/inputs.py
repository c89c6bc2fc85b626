"""What projections read from a study, as arrays. A batch reads and derives each thing once."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale import limits
from omphale.api.projecting.communes import MERGERS
from omphale.api.projecting.territory import Territory, find_territory
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Array
from omphale.demography.national import National
from omphale.errors import ScenarioError, listing
from omphale.projection.scenario import Scenario
from omphale.projection.trends import table_of
from omphale.quotients.observations import Observations, Rows, single_ages
from omphale.quotients.reference import Method, Reference, derive
from omphale.store import digests, imports, observed, references, trends
from omphale.version import __version__

COMPONENTS = ("fertility", "mortality", "migration")
EVENTS = ("births", "deaths")
MAY_LACK = 0.05  # of a group's people: its events are then still better than any stand-in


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
        counts = what in (*EVENTS, "estimates", "homes")
        if territory.names_groups(frame) or not (counts or territory.zoning):
            return observed.rows(self.connection, what, grouping.codes, first, last, frame)
        own = observed.rows(self.connection, what, self.own_codes(territory), first, last, frame)
        if not counts:
            return own
        summed = observed.rows(self.connection, what, members, first, last, frame)
        if len(summed) and what in EVENTS and territory.departements:
            summed = summed.summed(grouping, self._people(territory), MAY_LACK)
        else:
            summed = summed.summed(grouping, np.ones(len(members)))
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
            *(["indicators:departement"] if territory.departements else []),
            "trend:central",
            f"trend:{table.name if table else 'central'}",
        ]
        inputs = self.hashes(*used)
        described = [
            __version__,
            inputs,
            territory.members,
            territory.zoning,
            territory.codes,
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
        levels = [territory.level, ""] if territory.grouping else [territory.level]
        zoning = [f"zoning:{territory.zoning}"] if territory.zoning else []
        if territory.departements or f"zoning:{MERGERS}" in self.digests:
            zoning.append(f"zoning:{MERGERS}")
        return [f"{kind}:{level}" for kind in kinds for level in levels] + zoning

    def hashes(self, *keys: str) -> dict[str, str]:
        return {key: self.digests.get(key, "") for key in keys}

    def own_codes(self, territory: Territory) -> list[str]:
        """The code of each group's own rows, or "" if those are not of the same people.

        Region 11 is not département 11, and a living area has the code of its main commune. The
        births of a whole EPCI are not those of its part in one département.
        """
        if not territory.zoning:
            return [""] * len(territory.codes)
        if territory.zoning == "region":
            return ["" if code in territory.partial else f"R{code}" for code in territory.codes]
        taken = imports.codes_of_other_levels(self.connection, territory.zoning) | territory.partial
        return ["" if code in taken else code for code in territory.codes]

    def _people(self, territory: Territory) -> Array:
        """Each member's population at the end of the reference period."""
        totals = observed.totals(self.connection, territory.members)
        return totals.of_year(territory.period[1]).by_zone(len(territory.members))

    def _lacking_events(self, territory: Territory) -> Iterator[Notice]:
        """Insee gives past events on today's boundaries, so a commune that has merged has none."""
        members, grouping, (first, last) = territory.members, territory.grouping, territory.period
        for what in EVENTS:
            rows = observed.rows(self.connection, what, members, first, last - 1)
            lacking = np.zeros(len(members), dtype=bool)
            for year in np.unique(rows.year).tolist():
                has = rows.of_year(year).has(len(members))
                lacking |= ~(grouping.covered(has) if grouping else has)
            if lacking.any() and (lacking := lacking & (self._people(territory) > 0)).any():
                zones = listing(members[row] for row in np.flatnonzero(lacking))
                yield notice(f"lacking_{what}", zones=zones, share=MAY_LACK)

    def _departements_mortality(self, territory: Territory, observations: Observations) -> Rows:
        """For the zones with no mortality data, their département's life expectancy."""
        own = (observations.deaths, observations.life_expectancy, observations.given("mortality"))
        without = np.flatnonzero(~Rows.joined(own).has(len(territory.codes)))
        known, (first, last) = imports.zones(self.connection), territory.period
        codes = [territory.departements[row] for row in without]
        codes = [code if known.get(code, ("", ""))[1] == "departement" else "" for code in codes]
        rows = observed.rows(self.connection, "life_expectancy", codes, first, last - 1)
        return replace(rows, zone=without[rows.zone])

    def _derive(
        self, territory: Territory, table: National | None, method: Method, label: str
    ) -> Reference:
        observations = self.observations(territory, table)
        if territory.departements:
            observations = replace(
                observations,
                borrowed_expectancy=self._departements_mortality(territory, observations),
                notices=tuple(self._lacking_events(territory)),
            )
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
