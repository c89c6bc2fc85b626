"""Insee's lists of zones: the official code, what communes belong to, and legal populations."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from omphale.data.geography import departements, regions
from omphale.errors import InputError, suggestion
from omphale.readers.codes import city_of
from omphale.readers.insee.cells import Sheet, as_text, key
from omphale.readers.tables import Options, Reading, Table

# A column's name without its vintage -> the zoning's name, and the length of its codes
_ZONINGS = {
    "dep": ("departement", 2),
    "reg": ("region", 2),
    "epci": ("epci", 9),
    "arr": ("arrondissement", 3),
    "cv": ("canton", 4),
    "canov": ("canton", 4),
    "ze": ("employment-zone", 4),
    "uu": ("urban-unit", 5),
    "aav": ("attraction-area", 3),
    "bv": ("living-area", 5),
}
_CITIES = {"75056": "Paris", "69123": "Lyon", "13055": "Marseille"}


def region_zoning(region_of: Mapping[str, str]) -> Table:
    """The zoning `region`, from each département's region."""
    frame = pd.DataFrame({"zone": list(region_of), "group": list(region_of.values())})
    frame["name"] = [regions().get(code, "") for code in region_of.values()]
    frame["weight"] = 1.0
    names = {zone: departements()[zone].name for zone in region_of if zone in departements()}
    return Table("zoning", frame, name="region", level="departement", zone_names=names)


def read_official_code(sheet: Sheet, header: int) -> Reading:
    """`v_departement` or `v_region`."""
    frame = _frame(sheet, header)
    level = "departement" if "dep" in frame else "region"
    zones = _codes(sheet, frame[level[:3]], 2, r"\d{2,3}|2[AB]", unique=True)
    names = pd.DataFrame({"zone": zones if "dep" in frame else "R" + zones, "name": frame.libelle})
    named = dict(zip(names.zone, names.name, strict=True))
    tables = [Table("zones", names.reset_index(drop=True), level=level, zone_names=named)]
    if "dep" in frame:
        groups = _codes(sheet, frame.reg, 2, r"\d\d")
        tables.append(region_zoning(dict(zip(zones, groups, strict=True))))
    what = "départements" if "dep" in frame else "regions"
    return Reading(f"Insee's official geographic code: {what}", tuple(tables))


def read_membership(sheet: Sheet, header: int, groups: Sheet | None, options: Options) -> Reading:
    """`table-appartenance-geo-communes`: a zoning for each column, or the one of `--name`."""
    frame = _frame(sheet, header)
    zones = _codes(sheet, frame.codgeo, 5, r"\d[\dAB]\d{3}", unique=True)
    communes = dict(zip(zones, frame.libgeo, strict=True))
    found = {
        _ZONINGS[stem][0]: (column, _ZONINGS[stem][1])
        for column in frame
        if (stem := column.rstrip("0123456789")) in _ZONINGS
    }
    if options.name:
        if options.name not in found:
            hint = suggestion(options.name, found)
            raise InputError(f"{sheet.file} has no zoning {options.name!r}. {hint}")
        found = {options.name: found[options.name]}
    labels = _group_names(groups)
    tables, notices = [], []
    for name, (column, width) in found.items():
        codes = _codes(sheet, frame[column], width, r"[\dA-Z]+")
        outside = codes.str.endswith("ZZ")  # Insee's code for "does not apply" is no group
        if outside.any():
            notices.append(f"Communes in no {name}, and so left out of it: {outside.sum()}.")
        zoning = pd.DataFrame({"zone": zones, "group": codes})[~outside].reset_index(drop=True)
        zoning["name"] = [labels.get((column, code), "") for code in zoning.group]
        alone = tuple(zones[outside])
        table = Table("zoning", zoning.assign(weight=1.0), name, "commune", communes, alone)
        tables += [table] if len(zoning) else []
    return Reading("Insee's table of what communes belong to", tuple(tables), {}, tuple(notices))


def _group_names(sheet: Sheet | None) -> dict[tuple[str, str], str]:
    header = sheet.header({"nivgeo", "codgeo", "libgeo"}) if sheet else None
    if sheet is None or header is None:
        return {}
    frame = _frame(sheet, header)
    names = {}
    for level, code, name in zip(frame.nivgeo.map(key), frame.codgeo, frame.libgeo, strict=True):
        _, width = _ZONINGS.get(level.rstrip("0123456789"), ("", 0))
        names[level, code.zfill(width)] = name
    return names


def read_legal_populations(
    sheet: Sheet, header: int, options: Options, dated: int | None = None
) -> Reading:
    """`donnees_communes.csv`, which gives no year: `dated` is the one that its archive implies."""
    if not (year := options.year or dated):
        raise InputError(
            f"{sheet.file} holds legal populations, but does not say of which year.\n"
            "Give the year of the census, as in --year 2020 for those in force in 2023."
        )
    frame = _frame(sheet, header)
    zones = _codes(sheet, frame.coddep, 2, r"\d{2,3}|2[AB]").str[:2]
    zones = _codes(sheet, zones + _codes(sheet, frame.codcom, 3, r"\d{3}"), 5, ".*", unique=True)
    column = [key(cell) for cell in sheet.rows[header]].index("pmun")
    people = sheet.numbers(frame.index.tolist(), [column])[:, 0]
    for row in frame.index[np.isnan(people)][:1]:
        raise sheet.fault("PMUN is empty", row)
    zones = zones.map(lambda code: city_of(code) or code)
    names = [_CITIES.get(zone, name) for zone, name in zip(zones, frame.com, strict=True)]
    totals = pd.DataFrame({"zone": zones, "year": year, "population": people})
    totals = totals.groupby(["zone", "year"], as_index=False).sum()
    table = Table("estimates", totals, "", "commune", dict(zip(zones, names, strict=True)))
    notice = (
        f"The file gives no year. {year} was taken from the archive's date, since Insee publishes "
        "a census year at the end of the second year after it. If that is wrong, give --year."
    )
    description = f"Insee's legal (municipal) populations of communes, {year}"
    return Reading(description, (table,), notices=() if options.year else (notice,))


def _frame(sheet: Sheet, header: int) -> pd.DataFrame:
    """The rows under a heading as text, indexed by row, without empty rows and footnotes."""
    labels = [key(cell) for cell in sheet.rows[header]]
    if len(set(labels) - {""}) < sum(map(bool, labels)):
        raise sheet.fault("two columns have the same heading", header)
    rows = {
        number: [cell.strip() if type(cell) is str else as_text(cell) for cell in row]
        for number, row in enumerate(sheet.rows[header + 1 :], header + 1)
        if len(row) - row.count("") > 1
    }
    if not rows:
        raise sheet.fault("no rows stand under this heading", header)
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=labels, dtype=object)


def _codes(
    sheet: Sheet, cells: pd.Series, width: int, pattern: str, unique: bool = False
) -> pd.Series:
    """Codes with the zeros that a spreadsheet takes off put back."""
    padded = {cell: cell.upper().removesuffix(".0").zfill(width) for cell in cells.unique()}
    for cell, code in padded.items():
        if not cell or not re.fullmatch(pattern, code):
            raise sheet.fault(f"{cell[:40]!r} is not a code", cells.index[cells == cell][0])
    codes = cells.map(padded)
    for row in codes.index[codes.duplicated() & unique][:1]:
        raise sheet.fault(f"zone {codes[row]} comes twice", row)
    return codes
