"""The role of each column of a table: a key, figures, or nothing that Omphale uses."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from omphale.errors import InputError, listing, suggestion
from omphale.readers.codes import match_code
from omphale.readers.grid import Grid
from omphale.readers.headers import ZONE_WORDS, holds_remarks, key_role, value_labels
from omphale.readers.tables import Options
from omphale.readers.words import plain, quoted

Stack = tuple[str, ...]  # a column's headings, from the top, in a header of several rows
_FINEST_FIRST = ["zone", "", *list(dict.fromkeys(ZONE_WORDS.values()))[1:], "group"]


@dataclass(eq=False)
class Layout:
    grid: Grid
    skip: int  # the rows down to the end of the header
    header: list[str]
    title: str  # all that stands above the header
    source: str  # tidy, melodi, eurostat or census
    keys: dict[str, int] = field(default_factory=dict)  # role -> column
    # The columns of figures, each with the labels that its heading gives: a year, a sex, ...
    values: dict[int, dict[str, str]] = field(default_factory=dict)
    fixed: dict[str, str] = field(default_factory=dict)  # labels that hold for every row
    level: str = ""  # what the heading of the zones says they are
    group_level: str = ""  # the same, of a zoning's groups

    @property
    def unused(self) -> list[int]:
        used = {*self.keys.values(), *self.values}
        return [column for column in range(len(self.header)) if column not in used]

    @property
    def roles(self) -> frozenset[str]:
        headed = (role for labels in self.values.values() for role in labels)
        return frozenset((*self.keys, *self.fixed, *headed))

    @property
    def measures(self) -> frozenset[str]:
        """What the headings say is counted; "value" where they do not say."""
        return frozenset(labels.get("measure", "value") for labels in self.values.values())

    def sample(self, column: int) -> list[str]:
        """The first cells under a heading."""
        rows = self.grid.head[self.skip :][:20]
        return [row[column] for row in rows if len(row) > column and row[column]]


class _Place(NamedTuple):
    """A column of zones, or of their names. Sorting puts the table's own zones first."""

    named: bool  # the heading says "name"
    rank: int
    worded: bool  # the cells have no digits
    column: int
    level: str


def assign_roles(layout: Layout, stacks: list[Stack], options: Options) -> None:
    places = _assign_keys(layout, stacks, options)
    _assign_values(layout, stacks)
    if options.kind == "zoning":  # a population beside the groups is no weight
        weights = ({"measure": "zoning"}, {"measure": "value"})
        layout.values = {c: labels for c, labels in layout.values.items() if labels in weights}
    if places and layout.keys.keys().isdisjoint(("zone", "origin")):
        own = places.pop(0)
        layout.keys["zone"], layout.level = own.column, own.level
    if layout.measures <= {"zoning"} or options.kind in ("zoning", "zones"):
        _assign_group(layout, places, options)
    else:
        layout.keys.pop("group", None)
    if "group" not in layout.keys and "zone" in layout.keys:
        _assign_name(layout, places)
    _assign_zones_across(layout, options)
    _assign_unknown(layout, options)


def _assign_keys(layout: Layout, stacks: list[Stack], options: Options) -> list[_Place]:
    places = []
    for column, stack in enumerate(stacks):
        role = next((role for cell in reversed(stack) if (role := key_role(cell))), None)
        if options.column in stack:
            layout.keys["zone"] = column
        elif role and ":" in role:
            kind, level = role.split(":")
            worded = not re.search(r"\d", "".join(layout.sample(column)[:3]))
            places.append(_Place(kind == "name", _FINEST_FIRST.index(level), worded, column, level))
        elif role in layout.keys and layout.source == "tidy":
            _require_same(layout, str(role), column)
        elif role:
            layout.keys.setdefault(role, column)
    if options.column and "zone" not in layout.keys:
        raise InputError(
            f"{layout.grid.label} has no column {quoted(options.column)} (--column). "
            + suggestion(options.column, filter(None, layout.header))
        )
    return sorted(places)


def _require_same(layout: Layout, role: str, column: int) -> None:
    """Two columns for one key are fine if they say the same, as a code and its label do."""
    first = layout.keys[role]
    numbers = [[re.findall(r"\d+", cell) for cell in layout.sample(c)] for c in (first, column)]
    if role in ("year", "age") and (numbers[0] != numbers[1] or layout.grid.typed):
        if role == "year" and "date" in (plain(layout.header[first]), plain(layout.header[column])):
            layout.keys[role] = column if plain(layout.header[first]) == "date" else first
            return
        raise InputError(
            f"{layout.grid.label}: the columns {quoted(layout.header[first])} and "
            f"{quoted(layout.header[column])} could both hold the {role}.\nRemove or rename one."
        )


def _assign_group(layout: Layout, places: list[_Place], options: Options) -> None:
    """A zoning's groups: the column so headed, else that of a coarser level."""
    if options.kind == "zones":
        layout.keys.pop("group", None)
        return
    level = "group"
    coarser = [p for p in places if not p.named and p.level not in ("", "zone", layout.level)]
    if "group" not in layout.keys and coarser and (layout.level or not coarser[0].worded):
        asked = [p for p in coarser if plain(options.name or "") == p.level]
        group = (asked or coarser)[0]
        layout.keys["group"], level = group.column, group.level
        layout.group_level = level
    if "group" in layout.keys:
        # A plain "name" right after the zone and before the group is the zone's.
        own = layout.keys.get("zone", -2) + 1
        names = [
            place.column
            for place in places
            if place.named
            and (place.level == level or not place.level)
            and (place.level or place.column != own or own > layout.keys["group"])
        ]
        if names:
            layout.keys["name"] = max(names)


def _assign_name(layout: Layout, places: list[_Place]) -> None:
    for place in places:
        alike = place.level in ("", "zone", layout.level) or not layout.level
        if alike and (place.named or place.worded):
            layout.keys["name"] = place.column
            return


def _assign_values(layout: Layout, stacks: list[Stack]) -> None:
    above = [""] * len(stacks[0])
    filled = [any(s[n] and not key_role(s[n]) for s in stacks) for n in range(len(above))]
    lowest = max((n for n, used in enumerate(filled) if used), default=0)
    for column, stack in enumerate(stacks):
        if column in layout.keys.values() or any(map(key_role, stack)):
            continue
        # A merged heading holds until the next one.
        above = [cell or above[n] * (n < lowest) for n, cell in enumerate(stack)]
        parts = [value_labels(cell) for cell in above if cell]
        if any(stack) and None not in parts:
            layout.values[column] = {k: v for part in parts for k, v in (part or {}).items()}
    generic = [c for c, labels in layout.values.items() if labels == {"measure": "value"}]
    if generic and layout.source != "tidy":  # the others are its label
        layout.values = {generic[0]: {"measure": "value"}}
    if any("year" in labels for labels in layout.values.values()) and "year" not in layout.keys:
        layout.values = {c: labels for c, labels in layout.values.items() if "year" in labels}
    _complete_labels(layout)


def _complete_labels(layout: Layout) -> None:
    """Give every column of figures the same kinds of label."""
    values = layout.values
    for column, labels in list(values.items()):
        if any(role in layout.keys for role in labels if role != "measure"):
            del values[column]
    # Beside columns by sex or by age, one that names neither is their total.
    for role in ("sex", "age"):
        if any(role in labels for labels in values.values()):
            for labels in values.values():
                labels.setdefault(role, "total")
    named = layout.measures - {"value"}
    for column, labels in list(values.items()):
        if labels.get("measure", "value") == "value":
            if len(named) > 1 or (named and not labels.keys() - {"measure"}):
                del values[column]
            labels["measure"] = min(named, default="value")
    if "measure" in layout.keys and layout.measures == {"value"}:
        for labels in values.values():
            del labels["measure"]
    elif values:
        layout.keys.pop("measure", None)


def _assign_zones_across(layout: Layout, options: Options) -> None:
    """With no column of zones, each heading may be one of the study's zones."""
    if options.zone or not layout.keys.keys().isdisjoint(("zone", "origin", "destination")):
        return
    taken = layout.keys.values()
    others = {c: text for c, text in enumerate(layout.header) if text and c not in taken}
    zones = [text for text in others.values() if plain(text) not in ("total", "ensemble")]
    names = set(options.known_zones.values())
    if len(zones) > 1 and all(t in names or match_code(t, options.known_zones) for t in zones):
        measure = {} if "measure" in layout.keys else {"measure": "value"}
        layout.values = {c: {"zone": text, **measure} for c, text in others.items()}


def _assign_unknown(layout: Layout, options: Options) -> None:
    """Give a role to columns with unknown headings, where only one reading is possible."""
    keys = layout.keys
    if (
        "origin" not in keys
        and "zone" in keys
        and ("destination" in keys or options.kind == "flows")
    ):
        keys["origin"] = keys.pop("zone")
    if "origin" in keys and "destination" not in keys and "flows" not in layout.measures:
        columns = [c for c, name in enumerate(layout.header) if name and c not in keys.values()]
        layout.values = {c: {"destination": layout.header[c], "measure": "flows"} for c in columns}
    spare = [c for c in layout.unused if layout.header[c] or len(layout.values) > 1]
    spare = [c for c in spare if not holds_remarks(layout.header[c])]
    if options.kind == "zoning" and "zone" in keys and "group" not in keys and spare:
        keys["group"] = _only_group(layout, spare, options)
    elif options.kind not in (None, "zones", "zoning") and not layout.values and len(spare) == 1:
        layout.values = {spare[0]: {} if "measure" in keys else {"measure": "value"}}
    elif layout.roles.isdisjoint(("zone", "origin")) and not options.zone and spare[:1] == [0]:
        national = "rates" in layout.measures or options.kind == "rates"
        if not national:
            keys["zone"] = 0


def _only_group(layout: Layout, spare: list[int], options: Options) -> int:
    """The column that bears the zoning's name, or else the only one that can hold groups."""
    named = [c for c in spare if plain(layout.header[c]) == plain(options.name or "")]
    likely = [
        c for c in spare if not (key_role(layout.header[c]) or value_labels(layout.header[c]))
    ]
    # In "bassin, nom du bassin", the second only describes the first.
    words = set(plain(layout.header[(likely or spare)[0]]).split()) - {"code", "id"}
    rivals = [c for c in likely[1:] if words.isdisjoint(plain(layout.header[c]).split())]
    if rivals and not named:
        raise InputError(
            f"{layout.grid.label}: the groups could be in any of the columns "
            f"{listing(quoted(layout.header[c]) for c in likely)}.\n"
            "Give the heading of the right one as --name, or head it `group`."
        )
    return (named or likely or spare)[0]
