"""Which zones a scenario projects, from which base and over which reference period."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale import limits
from omphale.api.selection import find_zone
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Integers
from omphale.demography.grouping import Grouping
from omphale.errors import ScenarioError, StudyError, listing, suggestion
from omphale.projection.scenario import Scenario
from omphale.store import database, imports, observed, runs

SPAN = 5  # years in a reference period


@dataclass(frozen=True)
class Territory:
    level: str
    members: tuple[str, ...]  # the study's zones that count
    names: Mapping[str, str]  # of the zones to project: the members, or their groups
    grouping: Grouping | None
    zoning: str | None
    base: int
    years: tuple[int, ...]  # those with pyramids, from R1 to R2
    parents: Integers | None
    notices: tuple[Notice, ...]

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(self.names)

    @property
    def period(self) -> tuple[int, int]:
        return self.years[0], self.years[-1]


def find_territory(connection: Connection, scenario: Scenario, label: str) -> Territory:
    keys, known = scenario.zones, imports.zones(connection)
    links = _zoning(connection, keys.by, label)
    level, notices = choose_level(
        connection, scenario, {known[z][1] for z, *_ in links if z in known}, label
    )
    have = _narrowed(observed.pyramid_years(connection, level), scenario, known, label)
    if keys.by:
        shares = dict.fromkeys(have, 0.0)
        for zone, _, weight, _ in links:
            if zone in shares:
                shares[zone] += weight
        if not any(shares.values()):
            raise ScenarioError(
                f"{label}: no zone of the zoning {keys.by!r} is among the level {level!r} as "
                "chosen. Import the pyramids of its zones, or check zones.level and zones.within."
            )
        if left := [zone for zone, share in shares.items() if share < 1 - 1e-6]:
            notices.append(notice("ungrouped", zoning=keys.by, zones=listing(left)))
        have = {zone: years for zone, years in have.items() if shares[zone]}

    base, years = _years(scenario, set().union(*have.values()), label, notices)
    members = _present(have, years, base, label, notices)
    names, grouping = {zone: known[zone][0] for zone in members}, None
    if keys.by:
        grouping = Grouping.of(members, (link[:3] for link in links))
        named = {group: name for _, group, _, name in links if name}
        partial = sorted(
            {group for zone, group, *_ in links if zone not in names} & set(grouping.codes)
        )
        if partial:
            notices.append(notice("partial_groups", zoning=keys.by, groups=listing(partial)))
        names = {group: named.get(group, "") for group in grouping.codes}
    parents = None
    parent = scenario.calibration.parent
    if level == "commune" and (not parent or parent.each):
        parents = _departements(members, grouping)
    return Territory(level, members, names, grouping, keys.by, base, years, parents, tuple(notices))


def _zoning(
    connection: Connection, name: str | None, label: str
) -> list[tuple[str, str, float, str]]:
    links = imports.zoning(connection, name) if name else []
    if name and not links:
        hint = suggestion(name, imports.set_names(connection, "zoning"))
        raise ScenarioError(
            f"{label}: zones.by is {name!r}, which is no zoning of the study. {hint}"
        )
    return links


def choose_level(
    connection: Connection, scenario: Scenario, zoned: set[str], label: str
) -> tuple[str, list[Notice]]:
    """The one asked for; else the first imported that the zoning has and the parent has not."""
    levels: list[str] = database.get_meta(connection, "levels", [])
    if not levels:
        raise StudyError(
            "The study has no pyramids.\nLoad Insee's with `omphale init --france`, or your own "
            "with `omphale import FILE`."
        )
    asked, parent = scenario.zones.level, scenario.calibration.parent
    if asked:
        if asked not in levels:
            raise ScenarioError(
                f"{label}: no pyramids are of level {asked!r}. {suggestion(asked, levels)}"
            )
        return asked, []
    fitting = [level for level in levels if level in zoned] or levels
    if parent and not parent.study and (run := runs.records(connection).get(parent.run)):
        fitting = [level for level in fitting if level != run.details.get("level")] or fitting
    others = listing(map(repr, fitting[1:]))
    return fitting[0], [notice("other_levels", level=fitting[0], others=others)] if others else []


def _narrowed(
    have: dict[str, set[int]], scenario: Scenario, known: Mapping[str, tuple[str, str]], label: str
) -> dict[str, set[int]]:
    names, keys = {zone: known[zone][0] for zone in have}, scenario.zones
    dropped = {
        find_zone(zone, names, f"{label}: zones.without: the study") for zone in keys.without or ()
    }
    starts = tuple(
        f"{start:02}" if isinstance(start, int) else start for start in keys.within or ("",)
    )
    for start in starts:
        if not any(zone.startswith(start) for zone in have):
            raise ScenarioError(
                f"{label}: zones.within has {start!r}, and no code starts so. "
                f"The codes are {listing(have)}."
            )
    kept = {
        zone: years
        for zone, years in have.items()
        if zone.startswith(starts) and zone not in dropped
    }
    if not kept:
        raise ScenarioError(f"{label}: zones.without leaves no zone. Take some off it.")
    return kept


def _years(
    scenario: Scenario, have: set[int], label: str, notices: list[Notice]
) -> tuple[int, tuple[int, ...]]:
    base, period = scenario.base or max(have), scenario.migration.period
    for key, year in [
        ("the base", base),
        *(("the reference period", year) for year in period or ()),
    ]:
        if year not in have:
            span = f"{min(have)} to {max(have)}"
            choices = span if len(have) == max(have) - min(have) + 1 else listing(sorted(have), 20)
            raise ScenarioError(
                f"{label}: {key} needs pyramids in {year}, and the study has none.\n"
                f"Import them, or choose from: {choices}."
            )
    if period and period[1] > base:
        raise ScenarioError(
            f"{label}: the reference period ends in {period[1]}, after the base ({base}). "
            "End it by the base, or choose a later base."
        )
    first, last = period or (base, base)
    if not period and (earlier := sorted(year for year in have if year < base)):
        wanted = base - (scenario.migration.span or SPAN)
        first = min(earlier, key=lambda year: abs(year - wanted))
        if first != wanted:
            notices.append(notice("other_period", wanted=wanted, first=first, last=last))
    return base, tuple(sorted(year for year in have if first <= year <= last))


def check_horizon(horizon: int, base: int, label: str) -> None:
    if not base < horizon <= base + limits.HORIZON_YEARS:
        raise ScenarioError(
            f"{label}: the horizon ({horizon}) must come after the base ({base}), by at most "
            f"{limits.HORIZON_YEARS:,} years. Set another with --horizon or the key `horizon`."
        )


def _present(
    have: dict[str, set[int]], years: tuple[int, ...], base: int, label: str, notices: list[Notice]
) -> tuple[str, ...]:
    """The zones that exist in the period. Each must have the pyramids of R2 and of the base."""
    used = {*years, base}
    members = tuple(zone for zone, its in have.items() if not used.isdisjoint(its))
    if left := [zone for zone, its in have.items() if used.isdisjoint(its)]:
        notices.append(notice("left_out", first=years[0], last=base, zones=listing(left)))
    for year in (base, years[-1]):
        if lacking := [zone for zone in members if year not in have[zone]]:
            raise ScenarioError(
                f"{label}: there is no pyramid in {year} for {listing(lacking)}.\nImport it, "
                "choose another base or period, or leave those zones out with zones.without."
            )
    return members


def _departements(communes: tuple[str, ...], grouping: Grouping | None) -> Integers:
    """Each commune's département, as an index; for a group, that of its middle commune."""
    codes = np.array([code[: 3 if code.startswith("97") else 2] for code in communes])
    if grouping:
        edges = np.searchsorted(grouping.group, range(len(grouping.codes) + 1))
        codes = codes[grouping.zone[(edges[:-1] + edges[1:]) // 2]]
    return np.unique(codes, return_inverse=True)[1]
