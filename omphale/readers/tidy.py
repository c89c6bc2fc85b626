"""Any table with a header, long or wide: the user's own, Melodi, the census or Eurostat."""

import re
from collections.abc import Mapping
from pathlib import PurePath

import pandas as pd

from omphale.errors import InputError, listing
from omphale.readers import eurostat, kinds, levels, melodi, units
from omphale.readers.cells import Sheets, gather
from omphale.readers.columns import Layout
from omphale.readers.counts import checked_table
from omphale.readers.grid import Grid
from omphale.readers.keys import in_use, lookup, parse_year, relabel
from omphale.readers.layout import find_layout, no_header
from omphale.readers.tables import Options, Reading, Table
from omphale.readers.words import fold, plain, quoted
from omphale.readers.zone_rows import by_level
from omphale.readers.zones import Zones
from omphale.readers.zonings import zones_table, zoning_table

_SOURCES = {
    "tidy": "Table of {}",
    "melodi": "Insee's Melodi data set of {}",
    "census": "Insee's census table POP1B of {}",
    "eurostat": "Eurostat's table of {}",
}
_ASIDE = re.compile(r"%|\b(part|share|dont|of which|ratio|rapport|indice|index|taux|rate|total)\b")
Names = Mapping[str, set[str]]


def read_grids(
    grids: list[Grid], label: str, options: Options, notices: list[str], names: Names | None = None
) -> Reading:
    """The tables of a file's sheets. Sheets with the same columns are read as one table."""
    found = [(grid, find_layout(eurostat.split_keys(grid), options)) for grid in grids]
    layouts = [layout for _, layout in found if layout]
    if not layouts:
        raise no_header(next((grid for grid in grids if grid.head), grids[0]))
    layouts = [layout for layout in layouts if _holds_table(layout, len(layouts))] or layouts[:1]
    if others := [grid.sheet for grid, layout in found if layout not in layouts and grid.head]:
        notices.append(f"Left out the sheets with no table to import: {listing(others)}.")
    alike: dict[object, list[Layout]] = {}
    for layout in layouts:
        _settle_keys(layout, label, options, notices)
        # Unnamed figures get their kind from their sheet, unless sheets are years, sexes or ages.
        apart = layout.measures == {"value"} and not layout.fixed.keys() & {"year", "sex", "age"}
        key = (layout.roles, layout.measures, layout.grid.sheet if apart else "")
        alike.setdefault(key, []).append(layout)
    tables = []
    for group in alike.values():
        tables += _tables(Sheets(group, label, options, notices), names or {})
    held = [(table.kind, table.level) for table in tables]
    if len(set(held)) < len(held):
        raise InputError(
            f"{label} has several sheets of the same kind of table.\n"
            f"Choose one with --sheet: {listing(quoted(layout.grid.sheet) for layout in layouts)}."
        )
    what = " and ".join(dict.fromkeys(table.kind for table in tables))
    description = _SOURCES[layouts[0].source].format(what)
    return Reading(description, tuple(tables), notices=tuple(dict.fromkeys(notices)))


def _holds_table(layout: Layout, sheets: int) -> bool:
    if plain(layout.grid.sheet) in ("metadata", "metadonnees") and sheets > 1:
        return False
    return bool(layout.values) or {"zone", "group"} <= layout.keys.keys()


def _settle_keys(layout: Layout, label: str, options: Options, notices: list[str]) -> None:
    """Take the zone and the year from the options, where the file has none."""
    unused = [layout.header[column] for column in layout.unused if layout.header[column]]
    if layout.source == "melodi":
        melodi.add_breakdowns(layout)
    elif layout.source == "tidy" and unused:
        _refuse_lost_ages(layout, unused)
        notices.append(f"Left out the columns: {listing(unused)}.")
    if options.zone and layout.roles.isdisjoint(("zone", "origin")):
        layout.fixed["zone"] = options.zone
    if "year" in layout.fixed and not layout.grid.sheet.count(layout.fixed["year"]):
        if options.year is None:
            notices.append(
                f"Took the year {layout.fixed['year']} from the title. --year changes that."
            )
        else:
            del layout.fixed["year"]
    if "year" in layout.roles or not layout.values or "group" in layout.keys:
        return
    if options.year is not None:
        layout.fixed["year"] = str(options.year)
    elif layout.source == "census":
        census = r"(?:rp|recensement(?: de la population)?(?: de)?) ?(20\d\d)"
        stated = re.findall(census, plain(layout.title))
        years = set(stated or re.findall(r"(?<!\d)(20\d\d)(?!\d)", PurePath(label).name))
        if len(years) == 1:
            layout.fixed["year"] = years.pop()
            notices.append(
                f"Took the year {layout.fixed['year']} from the name. --year changes that."
            )


def _refuse_lost_ages(layout: Layout, unused: list[str]) -> None:
    """Among columns by age, one that cannot be read would take its people away with it."""
    if len(layout.measures) > 1 or not any("age" in labels for labels in layout.values.values()):
        return
    for heading in unused:
        if re.search(r"(?<!\d)\d{1,3}(?!\d)", heading) and not _ASIDE.search(fold(heading)):
            raise InputError(
                f"{layout.grid.label}: cannot read the heading {quoted(heading)}, among columns "
                "by age.\nWrite it as a group such as 5-9 or 95+, or remove the column."
            )


def _tables(sheets: Sheets, names: Names) -> list[Table]:
    layout, options = sheets.layouts[0], sheets.options
    measures = layout.measures
    listed = _listed_kind(layout, measures, options)
    fractions = bool(measures) and measures <= set(kinds.FRACTIONS)
    fractions |= options.kind in kinds.FRACTIONS or "component" in layout.keys
    early = levels.EarlyFilter(options)
    cells = gather(sheets, early, fractions)
    chosen = levels.select(early.levels, sheets) if early.levels else []
    if cells.empty:
        raise _nothing(sheets)
    cells = _one_year(melodi.totals_only(_codes_alone(cells, sheets), sheets), sheets)
    tables = []
    for kind, part in [(listed, cells)] if listed else kinds.by_kind(cells, sheets):
        kinds.require_columns(kind, part, sheets)
        for level, zones, rows in by_level(
            units.per_person(part, kind, sheets), kind, chosen, sheets
        ):
            kept = list(zones.codes.values())
            zone_names = melodi.names_of(kept, level, names) if names else {}
            zone_names |= {code: zones.names[code] for code in kept if zones.names.get(code)}
            frame = _frame(rows, kind, level, zones, zone_names, sheets)
            if len(frame):
                named = kind in ("zoning", "rates")
                name = (options.name or PurePath(sheets.label).name.split(".")[0]) * named
                present = set(frame.iloc[:, 0].unique()) if kind != "flows" else set(kept)
                zone_names = {code: text for code, text in zone_names.items() if code in present}
                alone = tuple(sorted(set(kept) - present)) if kind == "zoning" else ()
                tables.append(Table(kind, _trimmed(frame), name, level, zone_names, alone))
    if not tables:
        raise _nothing(sheets)
    return tables


def _listed_kind(layout: Layout, measures: frozenset[str], options: Options) -> str | None:
    """The kind of a table that lists zones, with no figures but weights."""
    if measures - {"zoning"} and options.kind not in ("zoning", "zones"):
        return None
    kind = (
        "zoning"
        if "group" in layout.keys or measures
        else "zones"
        if "name" in layout.keys
        else None
    )
    if options.kind == "zones" and "name" in layout.keys:
        return "zones"
    if kind is None or options.kind not in (None, kind):
        lacking = {"zoning": "group", "zones": "name"}.get(options.kind or "", "figures")
        raise kinds.missing_columns(options.kind, [lacking], layout)
    if kind == "zones" and not options.kind and layout.roles - {"zone", "name", "level"}:
        raise kinds.missing_columns(None, ["figures"], layout)
    return kind


def _nothing(sheets: Sheets) -> InputError:
    if within := sheets.options.within:
        fault = (
            f"has no complete figures for zones whose codes start with {quoted(within)} (--within)"
        )
    else:
        fault = "has no complete figures under its header"
    skipped = [notice for notice in sheets.notices if notice.startswith(("Skipped", "Kept"))]
    return InputError(
        " ".join([f"{sheets.label} {fault}.", *skipped])
        + "\nCheck the file and the options, and write 0 where there is nobody."
    )


def _codes_alone(cells: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """Split Eurostat's cells that hold a code and its label, as `F:Females`."""
    if sheets.source != "eurostat":
        return cells
    for role in (role for role in cells if cells[role].dtype == "category" and role != "name"):
        split = {text: eurostat.split_label(text) for text in cells[role].cat.categories}
        if any(label for _, label in split.values()):
            if role == "zone":
                cells["name"] = relabel(cells[role], {t: label for t, (_, label) in split.items()})
            cells[role] = relabel(cells[role], {text: code for text, (code, _) in split.items()})
    return cells


def _one_year(cells: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    year = sheets.options.year
    if year is None or "year" not in cells:
        return cells
    rows = lookup(cells["year"], lambda text: parse_year(text) == year, bool)
    if not rows.any():
        raise InputError(
            f"{sheets.label} has no figures for {year} (--year). "
            f"Its years are: {listing(sorted(in_use(cells['year'])))}."
        )
    return cells if rows.all() else cells[rows]


def _frame(
    rows: pd.DataFrame, kind: str, level: str, zones: Zones, names: dict[str, str], sheets: Sheets
) -> pd.DataFrame:
    if kind in ("zoning", "zones"):
        rows = rows[~rows["zone"].isin(list(zones.subtotals))]
        if kind == "zones":
            return zones_table(rows, names, sheets)
        return zoning_table(rows, level, sheets)
    completed = sheets.source in ("melodi", "eurostat")
    if "definition" in rows:  # Eurostat may give both
        reached = lookup(
            rows["definition"],
            lambda text: re.search("reach|atteint", plain(text)) is not None,
            bool,
        )
        rows, completed = (rows[reached], False) if reached.any() else (rows, True)
    elif "age" in (layout := sheets.layouts[0]).keys:
        heading = plain(layout.header[layout.keys["age"]])
        completed |= bool(re.search("revolu|completed|last birthday", heading))
    if sheets.options.ages:
        completed = sheets.options.ages == "completed"
    return checked_table(rows, kind, zones.subtotals, completed, sheets)


def _trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """With no category that is not in use."""
    for name in frame.select_dtypes("category"):
        labels = in_use(frame[name])
        if len(labels) < len(frame[name].cat.categories):
            frame[name] = relabel(frame[name], dict(zip(labels, labels, strict=True)), labels)
    return frame.reset_index(drop=True)
