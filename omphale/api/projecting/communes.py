"""What is special about communes: they merge, and their codes tell their département."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from duckdb import DuckDBPyConnection as Connection

from omphale.demography.grouping import Grouping
from omphale.errors import StudyError
from omphale.readers.codes import commune_code
from omphale.store import imports

Link = tuple[str, str, float, str]  # zone, group, weight, the group's name
LOCAL_LEVELS = ("commune", "arm", "iris")
MERGERS = "mergers"  # the zoning that gives each old code its new one
MERGERS_REMEDY = (
    "If zones merged, list their old and new codes in the columns `zone` and `group`, and "
    f"`omphale import FILE --name {MERGERS}`."
)


def departement_of(code: str) -> str:
    """
    >>> departement_of("2A004"), departement_of("97411")
    ('2A', '974')
    """
    return code[: 3 if code.startswith("97") else 2]


def main_departements(members: Sequence[str], grouping: Grouping | None) -> tuple[str, ...]:
    """Each commune's département; for a group, that of most of its communes."""
    if grouping is None:
        return tuple(map(departement_of, members))
    counts = [Counter[str]() for _ in grouping.codes]
    for zone, group in zip(grouping.zone.tolist(), grouping.group.tolist(), strict=True):
        counts[group][departement_of(members[zone])] += 1
    return tuple(count.most_common(1)[0][0] for count in counts)


def mergers(connection: Connection) -> dict[str, str]:
    """The last code of each zone that has merged, perhaps several times."""
    following = {}
    for old, new, weight, _ in imports.zoning(connection, MERGERS):
        if weight < 1 - 1e-6:
            raise StudyError(
                f"The zoning {MERGERS!r} gives {old} a weight, but a zone merges whole.\n"
                "Import it again with one new code for each old one."
            )
        if new.isdecimal() and commune_code(old) == old:
            new = commune_code(new) or new  # a spreadsheet may have taken its zero off
        if new != old:
            following[old] = new
    last = {}
    for old, new in following.items():
        path = [old, new]
        while path[-1] in following:
            if following[path[-1]] in path:
                raise StudyError(
                    f"The zoning {MERGERS!r} goes round in a circle: {' > '.join(path)}.\n"
                    "Import it again, with the code to keep as its own group."
                )
            path.append(following[path[-1]])
        last[old] = path[-1]
    return last


def merged_years(have: Mapping[str, set[int]], merged: Mapping[str, str]) -> dict[str, set[int]]:
    """The years with pyramids, under the new codes."""
    years: dict[str, set[int]] = {}
    for zone, its in have.items():
        years.setdefault(merged.get(zone, zone), set()).update(its)
    return dict(sorted(years.items()))


def merged_links(links: Iterable[Link], merged: Mapping[str, str]) -> list[Link]:
    """A merged zone is in the groups of its new code; failing that, of the first old one."""
    links = sorted(links, key=lambda link: (link[0] in merged, link[0]))
    deciding: dict[str, str] = {}
    for zone, *_ in links:
        deciding.setdefault(merged.get(zone, zone), zone)
    return [
        (merged.get(zone, zone), group, weight, name)
        for zone, group, weight, name in links
        if deciding[merged.get(zone, zone)] == zone
    ]


def partial_groups(
    links: Iterable[Link], zones: Iterable[str], known: Mapping[str, tuple[str, str]]
) -> list[str]:
    """The groups that have some of `zones`, and others of their kind.

    A zoning may hold several levels, as `region` holds départements and communes.
    """
    counted, links = set(zones), list(links)
    first = min(counted)
    level, communes = known.get(first, ("", ""))[1], commune_code(first) == first

    def alike(zone: str) -> bool:
        its = known.get(zone, ("", ""))[1]
        return its == level if its and level else (commune_code(zone) == zone) == communes

    begun = {group for zone, group, weight, _ in links if zone in counted and weight}
    return sorted(
        {g for z, g, weight, _ in links if g in begun and weight and z not in counted and alike(z)}
    )
