"""Which zones a scenario projects, from which base and over which reference period."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from omphale import limits
from omphale.api.projecting import communes
from omphale.api.projecting.communes import Link
from omphale.api.selection import find_zone
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Integers
from omphale.demography.grouping import Grouping
from omphale.errors import ScenarioError, StudyError, listing, suggestion
from omphale.projection.scenario import Scenario
from omphale.store import database, imports, observed, runs

SPAN = 5  # years in a reference period
REST = "rest"  # the code of what a zoning leaves of a parent
Have = dict[str, set[int]]  # the years with pyramids, by zone


@dataclass(frozen=True)
class Territory:
    level: str
    members: tuple[str, ...]  # the study's zones that count, with every code of a merged one
    names: Mapping[str, str]  # of the zones to project: the members, or their groups
    grouping: Grouping | None  # by a zoning, by mergers, or both
    zoning: str | None
    base: int
    years: tuple[int, ...]  # those with pyramids, from R1 to R2
    parents: Integers | None
    notices: tuple[Notice, ...]
    partial: frozenset[str] = frozenset()  # the groups that count only some of their zones
    departements: tuple[str, ...] = ()  # of each zone to project, if they are made of communes

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(self.names)

    @property
    def period(self) -> tuple[int, int]:
        return self.years[0], self.years[-1]

    def names_groups(self, frame: Any) -> bool:
        """Whether a table that a scenario names is by group, and not by zone of the study."""
        return frame is not None and set(frame["zone"]) <= set(self.names)


def find_territory(connection: Connection, scenario: Scenario, label: str) -> Territory:
    by, known, merged = scenario.zones.by, imports.zones(connection), communes.mergers(connection)
    links = _zoning(connection, by, label)
    level, notices = choose_level(
        connection, scenario, {known[z][1] for z, *_ in links if z in known}, label
    )
    have = communes.merged_years(observed.pyramid_years(connection, level), merged)
    have = _narrowed(have, scenario, known, label)
    links = communes.merged_links(links, merged)
    if by:
        have, links = _zoned(have, links, scenario, label, notices)
    base, years = _years(scenario, set().union(*have.values()), label, notices)
    names = {z: known.get(z, ("", ""))[0] for z in _present(have, years, base, label, notices)}
    new_codes = {zone: zone for zone in names} | {o: n for o, n in merged.items() if n in names}
    members, grouping, partial = tuple(sorted(new_codes)), None, []
    if old := [zone for zone in members if zone not in names]:
        notices.append(notice("merged", zones=listing(old)))
    if by or old:
        links = links or [(zone, zone, 1.0, name) for zone, name in names.items()]
        if partial := communes.partial_groups(links, names, known):
            notices.append(notice("partial_groups", zoning=by, groups=listing(partial)))
        grouping, names = _grouped(members, new_codes, links, set(partial))
    departements, parents = tuple[str, ...](), None
    if level in communes.LOCAL_LEVELS:
        departements = communes.main_departements(members, grouping)
        if not scenario.calibration.parent or scenario.calibration.parent.each:
            parents = np.unique(departements, return_inverse=True)[1]
    chosen = (level, members, names, grouping, by, base, years, parents)
    return Territory(*chosen, tuple(notices), frozenset(partial), departements)


def _zoned(
    have: Have, links: list[Link], scenario: Scenario, label: str, notices: list[Notice]
) -> tuple[Have, list[Link]]:
    """The zones that are in a group. Under a parent, the others make one more."""
    by, shares = scenario.zones.by, dict.fromkeys(have, 0.0)
    for zone, _, weight, _ in links:
        if zone in shares:
            shares[zone] += weight
    if not any(shares.values()):
        raise ScenarioError(
            f"{label}: no zone of the zoning {by!r} is among those chosen, {listing(have)}.\n"
            "Import the pyramids of its zones, or check zones.level and zones.within."
        )
    left = [zone for zone, share in shares.items() if share < 1 - 1e-6]
    if left and scenario.calibration.parent:
        code, taken = REST, {link[1] for link in links}
        while code in taken:
            code += "_"
        notices.append(notice("rest", zoning=by, rest=code, zones=listing(left)))
        return have, links + [(zone, code, 1 - shares[zone], "") for zone in left]
    kept = {zone: years for zone, years in have.items() if shares[zone]}
    base, years = _years(scenario, set().union(*kept.values()), label, [])
    around = set(map(communes.departement_of, kept))
    ended = [
        zone
        for zone in left
        if base not in have[zone]
        and not have[zone].isdisjoint(years)
        and communes.departement_of(zone) in around
    ]
    if ended and len(left) < len(kept):  # a zoning of nearly everything has their people later
        raise ScenarioError(
            f"{label}: {listing(ended)} had pyramids before {base}, and the zoning {by!r} lacks "
            f"them: their people would seem to migrate into a group.\n{communes.MERGERS_REMEDY} "
            "Else leave them out with zones.without."
        )
    if ended:
        notices.append(notice("vanished", base=base, zones=listing(ended)))
    if left:
        notices.append(notice("ungrouped", zoning=by, zones=listing(left)))
    return kept, links


def _grouped(
    members: tuple[str, ...], new_codes: Mapping[str, str], links: list[Link], partial: set[str]
) -> tuple[Grouping, dict[str, str]]:
    """The groups, in which old codes follow their new one, and their names."""
    of: dict[str, list[tuple[str, float]]] = {}
    for zone, group, weight, _ in links:
        of.setdefault(zone, []).append((group, weight))
    grouping = Grouping.of(members, ((z, *link) for z in members for link in of[new_codes[z]]))
    unit = np.unique([new_codes[zone] for zone in members], return_inverse=True)[1]
    named = {group: name for _, group, _, name in links if name}
    names = {group: named.get(group, "") for group in grouping.codes}
    names |= {group: f"{names[group] or group} (part)" for group in partial}
    return replace(grouping, unit=unit), names


def _zoning(connection: Connection, name: str | None, label: str) -> list[Link]:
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
    have: Have, scenario: Scenario, known: Mapping[str, tuple[str, str]], label: str
) -> Have:
    names, keys = {zone: known.get(zone, ("", ""))[0] for zone in have}, scenario.zones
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
    have: Have, years: tuple[int, ...], base: int, label: str, notices: list[Notice]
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
                "choose another base or period, or leave those zones out with zones.without. "
                + communes.MERGERS_REMEDY
            )
    return members
