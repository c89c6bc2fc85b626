"""Which zones or groups of a run a table is about, and in which years."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from omphale.api.base import RunBase, StudyBase
from omphale.demography.conventions import Array, Integers
from omphale.demography.grouping import Grouping
from omphale.errors import InputError, listing, suggestion
from omphale.readers.codes import match_code
from omphale.store import imports, runs

TOTAL = "total"
ZonesLike = str | int | Iterable[str | int] | None
YearsLike = int | Iterable[int] | None


@dataclass(frozen=True)
class Selection:
    """Zones or groups, each a weighted sum of some of a run's zones."""

    by: str | None
    names: Mapping[str, str]  # by code
    rows: Integers  # the run's zones that count, sorted
    grouping: Grouping  # from those rows

    @classmethod
    def of(cls, by: str | None, names: Mapping[str, str], grouping: Grouping) -> "Selection":
        """From a grouping of all the run's zones."""
        rows, zone = np.unique(grouping.zone, return_inverse=True)
        local = Grouping(grouping.codes, zone, grouping.group, grouping.weight)
        return cls(by, {code: names[code] for code in grouping.codes}, rows, local)

    @property
    def codes(self) -> tuple[str, ...]:
        return self.grouping.codes

    def sum(self, values: Array) -> Array:
        """From `(year, one of rows, ...)` to `(year, zone or group, ...)`."""
        if self.by is None:
            return values[:, self.grouping.zone]
        return np.moveaxis(self.grouping.sum(np.moveaxis(values, 1, 0)), 0, 1)

    def only(self, groups: Sequence[int] | Integers) -> "Selection":
        """Some of the groups, given by their sorted places."""
        links = self.grouping
        kept = np.isin(links.group, groups)
        codes = tuple(self.codes[group] for group in groups)
        places = np.searchsorted(groups, links.group[kept])
        chosen = Grouping(codes, self.rows[links.zone[kept]], places, links.weight[kept])
        return Selection.of(self.by, self.names, chosen)

    def blocks(self, size: int) -> Iterator["Selection"]:
        for first in range(0, len(self.codes), size):
            yield self.only(range(first, min(first + size, len(self.codes))))


def select(run: RunBase, by: str | None = None, zones: ZonesLike = None) -> Selection:
    """The run's zones, their `total`, or the groups of a zoning; all of them, or some."""
    if by and by != TOTAL and (own := run.record.details.get("zoning")):
        with run.connect() as connection:  # region 11 is not département 11
            finer = {row[1] for row in runs.members(connection, run.record)} - run.zones.keys()
            if any(row[0] in finer for row in imports.zoning(connection, by)):
                raise InputError(
                    f"The run {run.name!r} projects the groups of {own!r}, and the zoning {by!r} "
                    "is of the zones inside them.\nLeave out --by, or use a run of those zones."
                )
    return select_among(run, run.zones, f"run {run.name!r}", by, zones)


def select_among(
    owner: RunBase | StudyBase,
    known: Mapping[str, str],
    what: str,
    by: str | None,
    zones: ZonesLike,
) -> Selection:
    """The same for any `known` zones (names by code). Errors call them the zones of `what`."""
    codes, names = list(known), dict(known)
    if by is None:
        links = [(code, code, 1.0) for code in codes]
    elif by == TOTAL:
        links, names = [(code, TOTAL, 1.0) for code in codes], {TOTAL: "Total"}
    else:
        with owner.connect() as connection:
            rows, sets = imports.zoning(connection, by), imports.set_names(connection, "zoning")
        if not rows:
            raise InputError(
                f"The study has no zoning {by!r}. {suggestion(by, [*sets, TOTAL])}\n"
                "`omphale import FILE --as zoning --name NAME` adds one."
            )
        links, names = [row[:3] for row in rows], {}
        for _, group, _, name in rows:
            names[group] = name or names.get(group, "")
    grouping = Grouping.of(codes, links)
    if not grouping.codes:
        raise InputError(
            f"The zoning {by!r} has none of the zones of the {what} ({listing(codes)}).\n"
            "Import a zoning of those zones."
        )
    selection = Selection.of(by, names, grouping)
    if zones is None:
        return selection
    places = {code: place for place, code in enumerate(selection.codes)}
    wanted = [zones] if isinstance(zones, str | int) else list(zones)
    if by is None and wanted == [TOTAL] and TOTAL not in places:
        return select_among(owner, known, what, TOTAL, None)
    if not wanted:
        raise InputError("The list of zones is empty. Name a zone, or leave it out for all.")
    where = f"The {what}" if by is None else f"The zoning {by!r}"
    return selection.only(
        sorted({places[find_zone(zone, selection.names, where)] for zone in wanted})
    )


def find_zone(zone: str | int, names: Mapping[str, str], where: str) -> str:
    """The code that a user means, or an error that proposes one."""
    code = zone if zone in names else match_code(zone, names)
    if code is None:
        named = [known for known, name in names.items() if name.casefold() == str(zone).casefold()]
        hint = f"Its code is {named[0]!r}." if named else suggestion(str(zone), names)
        raise InputError(f"{where} has no zone {str(zone)[:80]!r}. {hint}")
    return str(code)


def choose_years(years: YearsLike, known: Sequence[int], what: str) -> list[int]:
    if years is None:
        return list(known)
    wanted = sorted({int(year) for year in (years if isinstance(years, Iterable) else [years])})
    missing = [year for year in wanted if year not in known]
    if missing or not wanted:
        regular = list(known) == list(range(known[0], known[-1] + 1))
        have = f"{known[0]} to {known[-1]}" if regular else listing(known, 15)
        raise InputError(
            f"{what} has no year {listing(missing) or 'in that list'}. Choose from: {have}."
        )
    return wanted
