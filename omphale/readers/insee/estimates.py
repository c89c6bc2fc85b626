"""Insee's population estimates by département or region, sex and age group: a sheet a year."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from omphale.data.geography import departements, regions
from omphale.demography.conventions import OPEN, Array
from omphale.errors import InputError, listing
from omphale.readers.codes import match_code
from omphale.readers.insee.cells import (
    REMEDY,
    TITLE_ROWS,
    Sheet,
    ages_of,
    as_text,
    departement_named,
    key,
    year_of,
)
from omphale.readers.insee.geography import region_zoning
from omphale.readers.tables import Reading, Table

TITLE = r"estimations? de population au 1er janvier par (departement|(\w+ )?region)s? sexe et .*"
_SEXES = {"femmes": "F", "hommes": "M", "ensemble": "T"}
_SUBTOTALS = ("france", "dom", "drom", "total", "ensemble", "metropole", "province")


@dataclass
class _Block:
    """A two-row heading and the zones under it. Overseas zones may have a block of their own."""

    groups: list[tuple[int, int]]
    columns: dict[str, list[int]]  # sex -> a column for each group
    totals: dict[str, int]  # sex -> its column `Total`
    zones: dict[str, int] = field(default_factory=dict)  # code -> row
    subtotals: dict[str, int] = field(default_factory=dict)  # label -> row


def read_estimates(sheets: Iterable[Sheet], file: str, level: str) -> Reading | None:
    """Pyramids of every year, and départements' regions. None if only the title is Insee's."""
    years: dict[int, pd.DataFrame] = {}
    notices: list[str] = []
    mismatches: list[str] = []
    for sheet in sheets:
        blocks = list(_blocks(sheet, level))
        if not blocks and not year_of(sheet.name):
            continue  # notes
        year = _year(sheet)
        if not blocks or not all(block.zones for block in blocks):
            raise sheet.fault("no zones stand under headings 'Hommes' and 'Femmes'")
        if year in years:
            raise sheet.fault(f"another sheet also holds {year}", remedy="Delete one of them.")
        frame = pd.concat([_pyramids(sheet, block, year) for block in blocks])
        if lacking := frame.zone[frame.population.isna()].unique().tolist():
            notices.append(f"Skipped {year}: values are missing for {listing(lacking)}.")
            continue
        years[year] = frame
        mismatches += [f"{year} ({what})" for what in _mismatches(sheet, blocks)]
    if not years and not notices:
        return None
    if not years:
        raise InputError(f"{file}: no sheet holds a complete year. {' '.join(notices)}\n{REMEDY}")
    if mismatches:
        notices.append(
            f"Totals differ from the sum of their parts in {listing(mismatches)}. "
            "The counts by zone, sex and age were kept."
        )
    frame = pd.concat([years[year] for year in sorted(years)], ignore_index=True)
    zones = frame.zone.unique().tolist()
    known = _region_names() if level == "region" else {c: d.name for c, d in departements().items()}
    tables = [Table("population", frame, level=level, zone_names={z: known[z] for z in zones})]
    if level == "departement":
        tables.append(region_zoning({zone: departements()[zone].region for zone in zones}))
    what = "département" if level == "departement" else level
    description = f"Insee's population estimates by {what}, {min(years)}-{max(years)}"
    return Reading(description, tuple(tables), notices=tuple(notices))


def _region_names() -> dict[str, str]:
    return {f"R{code}": name for code, name in regions().items()}


def _year(sheet: Sheet) -> int:
    title = sheet.find(r"annee \d{4}( \w)?")
    titled, named = year_of(sheet.rows[title[0]][title[1]]) if title else None, year_of(sheet.name)
    if titled and named and titled != named:
        raise sheet.fault(
            f"the title says {titled}", remedy="Give the sheet and its title one year."
        )
    if not (year := titled or named):
        raise sheet.fault("no title such as 'Année 2025' gives the year")
    return year


def _blocks(sheet: Sheet, level: str) -> Iterator[_Block]:
    filled = [number for number, row in enumerate(sheet.rows) if any(cell != "" for cell in row)]
    starts = [
        index
        for index, number in enumerate(filled[:-1])
        if {"hommes", "femmes"} <= {key(c) for c in sheet.rows[number] if isinstance(c, str)}
        and sum(type(c) is str and "ans" in c.lower() for c in sheet.rows[filled[index + 1]]) > 1
    ]
    if starts and starts[0] > TITLE_ROWS:
        return
    seen: set[str] = set()
    for start, stop in pairwise([*starts, len(filled)]):
        block = _heading(sheet, filled[start], filled[start + 1])
        first = min(columns[0] for columns in block.columns.values())
        for number in filled[start + 2 : stop]:
            row = sheet.rows[number]
            labels = [cell for cell in row[:first] if key(cell)]
            if labels and key(labels[-1]).split()[0] in _SUBTOTALS:
                block.subtotals[key(labels[-1])] = number
            elif zone := _zone(labels, level):
                if zone in seen:
                    raise sheet.fault(f"zone {zone} comes twice", number)
                seen.add(zone)
                block.zones[zone] = number
            elif any(cell != "" for cell in row[first + 1 :]):
                raise _unknown_zone(sheet, number, labels, level)
        yield block


def _heading(sheet: Sheet, sexes: int, ages: int) -> _Block:
    columns: dict[str, list[int]] = {}
    totals: dict[str, int] = {}
    groups: dict[str, list[tuple[int, int]]] = {}
    sex = None
    for column, (above, cell) in enumerate(zip(sheet.rows[sexes], sheet.rows[ages], strict=True)):
        sex = _SEXES.get(key(above), sex)
        if sex and (group := ages_of(cell)):
            columns.setdefault(sex, []).append(column)
            groups.setdefault(sex, []).append(group)
        elif sex and key(cell) == "total":
            totals[sex] = column
    women = groups.get("F", [])
    bounds = [0] + [last + 1 for _, last in women]
    tiled = [first for first, _ in women] == bounds[:-1] and bounds == sorted(set(bounds))
    same = "M" in groups and all(other == women for other in groups.values())
    if not (tiled and same and bounds[-1] == OPEN + 1):
        raise sheet.fault("the age groups do not run from 0 to an open one for each sex", ages)
    return _Block(women, columns, totals)


def _zone(labels: list[object], level: str) -> str | None:
    """The zone that a row's code or name stands for. When it has both, they must agree."""
    if not labels:
        return None
    if level == "region":
        codes = {key(name): code for code, name in _region_names().items()} | {"reunion": "R04"}
        return codes.get(key(as_text(labels[-1]).split("(")[0]))
    named = departement_named(labels[-1])
    if code := match_code(labels[0], departements()):
        return code if named in (code, None) else None
    return named if len(labels) == 1 else None


def _unknown_zone(sheet: Sheet, row: int, labels: list[object], level: str) -> InputError:
    label = " ".join(as_text(cell) for cell in labels)[:60]
    if level == "region":
        remedy = "Take Insee's file by today's regions, or the one by département."
        return sheet.fault(f"{label!r} is not one of today's 18 regions", row, remedy)
    return sheet.fault(f"{label!r} is not the code and name of a département", row)


def _counts(sheet: Sheet, block: _Block, sex: str) -> Array:
    return sheet.numbers(list(block.zones.values()), block.columns[sex])


def _pyramids(sheet: Sheet, block: _Block, year: int) -> pd.DataFrame:
    counts = np.stack([_counts(sheet, block, sex) for sex in "FM"], axis=1)
    zone, sex, group = np.indices(counts.shape).reshape(3, -1)
    groups = np.array(block.groups)[group]
    return pd.DataFrame(
        {
            "zone": np.array(list(block.zones))[zone],
            "year": year,
            "sex": np.array(["F", "M"])[sex],
            "age": groups[:, 0],
            "age_end": groups[:, 1],
            "population": counts.ravel(),
        }
    )


def _mismatches(sheet: Sheet, blocks: list[_Block]) -> Iterator[str]:
    """The zones and subtotals that differ from the sum of their parts by more than rounding."""
    people: dict[str, float] = {}
    for block in blocks:
        counts = {sex: _counts(sheet, block, sex) for sex in "FM"}
        counts["T"] = counts["F"] + counts["M"]
        wrong = np.zeros(len(block.zones), bool)
        if "T" in block.columns:
            wrong |= (np.abs(_counts(sheet, block, "T") - counts["T"]) > 1).any(axis=1)
        for sex, column in block.totals.items():
            total = sheet.numbers(list(block.zones.values()), [column])[:, 0]
            wrong |= np.abs(total - counts[sex].sum(axis=1)) > len(block.groups) / 2
        yield from np.array(list(block.zones))[wrong].tolist()
        people.update(zip(block.zones, counts["T"].sum(axis=1), strict=True))
    overseas = sum(count for zone, count in people.items() if zone.startswith(("97", "R0")))
    everyone = sum(people.values())
    expected = {
        "france metropolitaine": everyone - overseas,
        "dom": overseas,
        "france metropolitaine et dom": everyone,
    }
    for block in blocks:
        for label in expected.keys() & block.subtotals.keys():
            row = block.subtotals[label]
            if {"F", "M"} <= block.totals.keys():
                total = sheet.numbers([row], [block.totals["F"], block.totals["M"]]).sum()
                if abs(total - expected[label]) > len(people):
                    yield f"row {row + 1}"
