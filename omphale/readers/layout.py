"""Find the header of a table, of one row or several, among titles and notes."""

import re

from omphale import limits
from omphale.errors import InputError, listing
from omphale.readers.columns import Layout, assign_roles
from omphale.readers.grid import Grid
from omphale.readers.headers import SEXES, key_role, value_labels
from omphale.readers.tables import Options
from omphale.readers.words import fold, plain, quoted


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
    dated = any(labels and "year" in labels for labels in figures)
    return len(roles) + bool(found), len(roles) + found + dated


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
    while top > 0 and any(_spans(head[top - 1], row) for row in head[top : bottom + 1]):
        top -= 1
    _refuse_figures_above(grid, top)
    rows = head[top : bottom + 1]
    width = max(map(len, rows))
    stacks = list(zip(*(row + [""] * (width - len(row)) for row in rows), strict=True))
    title = "\n".join(" ".join(filter(None, row)) for row in head[:top])
    header = [" ".join(filter(None, stack)) for stack in stacks]
    layout = Layout(grid, bottom + 1, header, title, _source(header))
    assign_roles(layout, stacks, options)
    if layout.values:
        layout.fixed = _fixed(layout, head[:top])
    return layout


def _refuse_figures_above(grid: Grid, top: int) -> None:
    full = [row for row in grid.head[:top] if sum(map(bool, row)) > 2 and not key_role(row[0])]
    if sum(any(map(str.isdecimal, row)) for row in full) > 2:
        raise InputError(
            f"{grid.label} has rows of figures above its header, which is in row {top + 1}.\n"
            "Give each table its own sheet or file, with its header at the top."
        )


def _continues(header: list[str], row: list[str]) -> bool:
    """Whether a row is a lower storey of the header."""
    roles = [key_role(cell) for cell in header] + [None] * len(row)
    fits = (
        not cell or key_role(cell) or (not role and column and value_labels(cell) is not None)
        for column, (cell, role) in enumerate(zip(row, roles, strict=False))
    )
    numbers = [cell for cell in row if re.fullmatch(r"[0-9]{1,3}", cell)]  # ages, or figures?
    from_birth = not numbers or (len(numbers) > 2 and [int(n) for n in numbers[:2]] == [0, 1])
    return any(row) and row != header and from_birth and all(fits)


def _spans(row: list[str], header: list[str]) -> bool:
    """Whether a row is an upper storey: headings such as Men and Women, over several columns."""
    upper = [value_labels(cell) for cell in row[1:] if cell and not key_role(cell)]
    lower = [cell for cell in header if cell and not key_role(cell)]
    repeats = len(set(lower)) < len(lower)
    return repeats and bool(upper) and None not in upper


def _source(header: list[str]) -> str:
    names = {plain(cell) for cell in header}
    if {"geo object", "obs value"} <= names:
        return "melodi"
    if any("aged100" in name for name in names):
        return "census"
    if any(re.search(r"\bgeo (labels|codes|libelles)$", name) for name in names):
        return "eurostat"
    coded = "geo" in names and not names.isdisjoint(("unit", "time", "time period"))
    return "eurostat" if coded else "tidy"


def _fixed(layout: Layout, above: list[list[str]]) -> dict[str, str]:
    """Labels from lines such as `Sex: Females` above the table, or from the name of the sheet."""
    fixed: dict[str, str] = {}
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
        re.findall(
            r"\b(?:en|in|janvier|january) (1[7-9]\d\d|2\d{3})\b(?![-/]\d)", fold(layout.title)
        )
    )
    # In "Births 2019, geography of 1 January 2021", the date is not that of the figures.
    first = re.findall(r"\b(?:1[7-9]\d\d|2\d{3})\b", layout.title)[:1]
    if dated and dated == set(first) and layout.source == "tidy":
        fixed.setdefault("year", dated.pop())
    return {role: label for role, label in fixed.items() if role not in layout.roles}


def no_header(grid: Grid) -> InputError:
    seen = next(([quoted(cell) for cell in row if cell] for row in grid.head if any(row)), None)
    if seen is None:
        return InputError(f"{grid.label} is empty. Give a file with a header and rows of figures.")
    return InputError(
        f"{grid.label}: found no header. Its first row is: {listing(seen)}.\n"
        "Name the columns, as in: zone, year, sex, age, population."
    )
