"""Find the header of a table among titles and notes, and say what each column holds."""

import re
from dataclasses import dataclass, field

from omphale import limits
from omphale.errors import InputError, listing, suggestion
from omphale.readers.grid import Grid
from omphale.readers.headers import SEXES, ZONE_WORDS, key_role, value_labels
from omphale.readers.tables import Options
from omphale.readers.words import fold, plain, quoted

_ZONE_ORDER = ["zone", "", *list(dict.fromkeys(ZONE_WORDS.values()))[1:], "group"]
_EUROSTAT = re.compile(r"eurostat|estat:|\bdemo_\w+|geo \((labels|codes|libelles)\)", re.IGNORECASE)


@dataclass
class Layout:
    grid: Grid
    skip: int  # the rows down to the end of the header
    header: list[str]
    title: str  # all that stands above the header
    keys: dict[str, int] = field(default_factory=dict)  # role -> column
    # The columns of figures, each with the labels that its heading gives: a year, a sex, ...
    values: dict[int, dict[str, str]] = field(default_factory=dict)
    fixed: dict[str, str] = field(default_factory=dict)  # labels that hold for every row
    level: str = ""  # what the heading of the zones says they are
    source: str = "tidy"  # or melodi, eurostat, census

    @property
    def unused(self) -> list[int]:
        used = {*self.keys.values(), *self.values}
        return [column for column in range(len(self.header)) if column not in used]

    @property
    def roles(self) -> frozenset[str]:
        headed = (role for labels in self.values.values() for role in labels)
        return frozenset((*self.keys, *self.fixed, *headed))


def header_score(row: list[str]) -> tuple[int, int]:
    """How much a row looks like a header: the kinds of column that it names, and how many."""
    cells = [cell for cell in row[:300] if cell]
    roles = {key_role(cell) for cell in cells} - {None}
    if not roles and (not row or row[0] or not any(cell[:2] in ("19", "20") for cell in cells)):
        return 0, 0
    figures = [value_labels(cell) for cell in cells if not key_role(cell)]
    found = sum(labels is not None for labels in figures)
    if not roles:  # an empty corner, then years
        years = all(labels and "year" in labels for labels in figures)
        return (1, found) if years and found > 1 else (0, 0)
    return len(roles) + bool(found), len(roles) + found


def find_layout(grid: Grid, options: Options) -> Layout | None:
    """None if no row looks like a header."""
    if max(map(len, grid.head), default=0) > limits.COLUMNS:
        raise InputError(
            f"{grid.label} has over {limits.COLUMNS:,} columns, which is the limit.\n"
            "Lay the table out long, one figure to a row."
        )
    head = grid.head
    scores = [
        (9, 9) if options.column and options.column in row else header_score(row) for row in head
    ]
    if not scores or max(scores)[0] == 0:
        return None
    top = bottom = scores.index(max(scores))
    while bottom + 1 < len(head) and _continues(head[top], head[bottom + 1]):
        bottom += 1
    while top > 0 and _spans(head[top - 1], head[top]):
        top -= 1
    rows = head[top : bottom + 1]
    width = max(map(len, rows))
    stacks = list(zip(*(row + [""] * (width - len(row)) for row in rows), strict=True))
    title = "\n".join(" ".join(filter(None, row)) for row in head[:top])
    layout = Layout(grid, bottom + 1, [" ".join(filter(None, s)) for s in stacks], title)
    layout.source = _source(layout)
    _assign_keys(layout, stacks, options)
    _assign_values(layout, stacks)
    _complete(layout, options)
    if layout.values:
        layout.fixed = _fixed(layout, head[:top])
    return layout


def _continues(header: list[str], row: list[str]) -> bool:
    """Whether a row is a lower storey of the header."""
    roles = [key_role(cell) for cell in header] + [None] * len(row)
    fits = (
        not cell or key_role(cell) or (not role and column and value_labels(cell) is not None)
        for column, (cell, role) in enumerate(zip(row, roles, strict=False))
    )
    return any(row) and row != header and all(fits)


def _spans(row: list[str], header: list[str]) -> bool:
    """Whether a row is an upper storey: headings such as Men and Women, over several columns."""
    upper = [value_labels(cell) for cell in row[1:] if cell and not key_role(cell)]
    lower = [cell for cell in header if cell and not key_role(cell)]
    repeats = len(set(lower)) < len(lower)
    return repeats and bool(upper) and None not in upper


def _source(layout: Layout) -> str:
    names = {plain(cell) for cell in layout.header}
    if {"geo object", "obs value"} <= names:
        return "melodi"
    if any("aged100" in name for name in names):
        return "census"
    marks = (
        " ".join([layout.title, *layout.header, *layout.grid.head[layout.skip :][:1][0:1][0]])
        if layout.grid.head[layout.skip :]
        else ""
    )
    if _EUROSTAT.search(fold(marks)) and any(
        name.split()[:1] == ["geo"] or name.endswith(("geo labels", "geo codes")) for name in names
    ):
        return "eurostat"
    timed = not names.isdisjoint(("time", "time period"))
    return "eurostat" if "geo" in names and ("unit" in names or timed) else "tidy"


def _assign_keys(layout: Layout, stacks: list[tuple[str, ...]], options: Options) -> None:
    places: list[tuple[int, str, str]] = []  # columns of zones or their names
    for column, stack in enumerate(stacks):
        role = next((role for cell in reversed(stack) if (role := key_role(cell))), None)
        if options.column in stack:
            layout.keys["zone"] = column
        elif role and ":" in role:
            kind, level = role.split(":")
            places.append((column, kind, level))
        elif role in layout.keys and layout.source == "tidy":
            _settle_twins(layout, str(role), column)
        elif role:
            layout.keys.setdefault(role, column)
    if options.column and "zone" not in layout.keys:
        raise InputError(
            f"{layout.grid.label} has no column {quoted(options.column)} (--column). "
            + suggestion(options.column, filter(None, layout.header))
        )

    def coded(column: int) -> bool:
        sample = layout.grid.head[layout.skip : layout.skip + 5]
        return any(re.search(r"\d", "".join(row[column : column + 1])) for row in sample)

    places.sort(
        key=lambda place: (place[1] == "name", _ZONE_ORDER.index(place[2]), not coded(place[0]))
    )
    if places and "zone" not in layout.keys and "origin" not in layout.keys:
        layout.keys["zone"], _, layout.level = places.pop(0)
    figures = any(value_labels(cell) not in (None, {"measure": "zoning"}) for cell in layout.header)
    groups = [p for p in places if p[1] == "zone" and p[2] not in ("", layout.level)]
    if not figures and "group" not in layout.keys and options.kind != "zones" and groups:
        named = [
            p for p in groups if plain(options.name or "") in (p[2], plain(layout.header[p[0]]))
        ]
        layout.keys["group"] = (named or groups)[0][0]
    if "group" in layout.keys and not figures:
        wanted = ("group", "", (key_role(layout.header[layout.keys["group"]]) or "").split(":")[-1])
        names = [p[0] for p in places if p[1] == "name" and p[2] in wanted]
        names = [c for c in names if plain(layout.header[c]) != "libgeo"]
        names = [c for c in names if c > layout.keys["group"]] or [
            c for c in names if c != layout.keys.get("zone", -9) + 1
        ]
    else:
        layout.keys.pop("group", None)
        names = [
            column
            for column, kind, level in places
            if (kind == "name" and level in ("", "zone", layout.level))
            or (
                kind == "zone"
                and (layout.level in ("", level) or not coded(column))
                and (
                    level == layout.level
                    or not layout.level
                    or column == layout.keys.get("zone", -9) + 1
                )
                and not coded(column)
            )
        ]
    if names:
        layout.keys["name"] = names[0]


def _settle_twins(layout: Layout, role: str, column: int) -> None:
    """Two columns for one key are fine if they say the same, as a code and its label do."""
    first = layout.keys[role]
    rows = [row for row in layout.grid.head[layout.skip :] if len(row) > column]
    if role in ("year", "age") and any(
        re.findall(r"\d+", row[first]) != re.findall(r"\d+", row[column]) for row in rows[:20]
    ):
        raise InputError(
            f"{layout.grid.label}: the columns {quoted(layout.header[first])} and "
            f"{quoted(layout.header[column])} could both hold the {role}.\nRemove or rename one."
        )


def _assign_values(layout: Layout, stacks: list[tuple[str, ...]]) -> None:
    above = [""] * len(stacks[0])  # a merged heading holds until the next one
    storeys = [any(s[n] and not key_role(s[n]) for s in stacks) for n in range(len(above))]
    last = max((n for n, filled in enumerate(storeys) if filled), default=0)
    for column, stack in enumerate(stacks):
        if column in layout.keys.values() or any(map(key_role, stack)):
            continue
        above = [
            cell or (old if n < last else "")
            for n, (cell, old) in enumerate(zip(stack, above, strict=True))
        ]
        parts = [value_labels(cell) for cell in above if cell]
        if any(stack) and None not in parts:
            layout.values[column] = {k: v for part in parts for k, v in (part or {}).items()}
    if layout.source == "melodi" or "measure" in layout.keys or layout.source == "eurostat":
        generic = [c for c, labels in layout.values.items() if labels == {"measure": "value"}]
        if generic:
            layout.values = {generic[0]: {}}
    # Beside columns by sex or by age, one that names neither is their total.
    for role in ("sex", "age"):
        if role not in layout.keys and any(role in labels for labels in layout.values.values()):
            for labels in layout.values.values():
                labels.setdefault(role, "total")
    if "year" not in layout.keys and any("year" in labels for labels in layout.values.values()):
        layout.values = {c: labels for c, labels in layout.values.items() if "year" in labels}
    measures = {labels.get("measure") for labels in layout.values.values()} - {None, "value"}
    for column, labels in list(layout.values.items()):
        keyed = any(role in layout.keys for role in labels if role != "measure")
        vague = labels.get("measure", "value") == "value" and not labels.keys() - {"measure"}
        if keyed or (vague and measures):
            del layout.values[column]
        elif len(measures) == 1 or not measures:
            labels["measure"] = next(iter(measures), None) or "value"
        if "measure" in layout.keys:
            labels.pop("measure", None)


def _complete(layout: Layout, options: Options) -> None:
    """Give a role to columns with unknown headings, where only one reading is possible."""
    keys = layout.keys
    if "destination" in keys and "origin" not in keys and "zone" in keys:
        keys["origin"] = keys.pop("zone")
    matrix = options.kind == "flows" and "zone" in keys and "origin" not in keys
    if "destination" not in keys and ("origin" in keys or matrix):
        keys["origin"] = keys.pop("zone") if matrix else keys["origin"]
        columns = [c for c, name in enumerate(layout.header) if name and c not in keys.values()]
        layout.values = {c: {"destination": layout.header[c], "measure": "flows"} for c in columns}
    spare = [c for c in layout.unused if layout.header[c] or len(layout.values) > 1]
    if options.kind == "zoning" and "zone" in keys and "group" not in keys and spare:
        keys["group"] = spare[0]
    elif options.kind and not layout.values and len(spare) == 1 and options.kind != "zones":
        layout.values = {spare[0]: {"measure": "value"}}
    elif keys.keys().isdisjoint(("zone", "origin")) and not options.zone and spare[:1] == [0]:
        rates = {"measure": "rates"} in layout.values.values() or options.kind == "rates"
        if not rates:
            keys["zone"] = 0


def _fixed(layout: Layout, above: list[list[str]]) -> dict[str, str]:
    """Labels from lines such as `Sex: Females` above the table, or from the name of the sheet."""
    fixed = {}
    sheet = value_labels(layout.grid.sheet) or {}
    fixed.update({role: sheet[role] for role in ("year", "sex") if role in sheet})
    if SEXES.get(plain(layout.grid.sheet)) == "T":
        fixed["sex"] = "total"
    for row in above:
        cells = [cell.strip() for cell in ":".join(row).split(":") if cell.strip()]
        role = key_role(re.sub(r"\[.*", "", cells[0])) if len(cells) > 1 else None
        if role in ("year", "sex", "age", "unit") and plain(cells[0]) != "date":
            fixed[role] = cells[1]
    dated = set(
        re.findall(r"\b(?:en|in|janvier|january) (1[7-9]\d\d|2\d{3})\b", fold(layout.title))
    )
    if len(dated) == 1 and layout.source == "tidy":
        fixed.setdefault("year", dated.pop())
    return {role: label for role, label in fixed.items() if role not in layout.roles}


def no_header(grid: Grid) -> InputError:
    seen = next((row for row in grid.head if any(row)), None)
    if seen is None:
        return InputError(f"{grid.label} is empty. Give a file with a header and rows of figures.")
    return InputError(
        f"{grid.label}: found no header. Its first row is: {listing(map(quoted, filter(None, seen)))}.\n"
        "Name the columns, as in: zone, year, sex, age, population."
    )
