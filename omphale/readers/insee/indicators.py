"""Tables that give départements by name alone: Insee's time series, and its table P3D."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

import pandas as pd

from omphale.data.geography import departements, regions
from omphale.demography.conventions import BOTH_SEXES, OPEN
from omphale.errors import InputError, listing
from omphale.readers.insee.cells import REMEDY, Sheet, as_text, departement_named, key, year_of
from omphale.readers.tables import COLUMNS, Reading, Table

P3D_TITLE = "tableau p3d .*"
_SERIES = {
    "deces domicilies par departement": "deaths",
    "naissances domiciliees par departement": "births",
    "esperance de vie a la naissance femmes": "life_expectancy_f",
    "esperance de vie a la naissance hommes": "life_expectancy_m",
}
_P3D_COLUMNS = {
    "tfr": "indicateur conjoncturel.*|icf",
    "life_expectancy_f": ".*femmes",
    "life_expectancy_m": ".*hommes",
}
_PLAUSIBLE = {"tfr": (0.1, 12), "life_expectancy_f": (20, 120), "life_expectancy_m": (20, 120)}
Values = dict[tuple[str, int, str], float]  # by zone, year and measure


def read_series(sheet: Sheet, header: int) -> Reading:
    """`valeurs_annuelles.csv`: a row for each series, labelled `measure - zone`."""
    labels = sheet.rows[header]
    label = [key(cell) for cell in labels].index("libelle")
    years = [(year, column) for column, cell in enumerate(labels) if (year := year_of(cell))]
    values: Values = {}
    unknown: set[str] = set()
    wider = ("france", *map(key, regions().values()))
    for row in range(header + 1, len(sheet.rows)):
        words = " ".join(as_text(sheet.rows[row][label]).replace("–", "-").split())
        measure, _, name = words.rpartition(" - ")
        if not (series := _SERIES.get(key(measure))):
            continue
        if not (zone := departement_named(name)):
            if not key(name).startswith(wider):
                unknown.add(name)
            continue
        numbers = sheet.numbers([row], [column for _, column in years])[0]
        for (year, _), number in zip(years, numbers.tolist(), strict=True):
            _keep(values, (zone, year, series), number, sheet, row)
    description = "Annual series from Insee's macro-economic database"
    if not values:
        notice = "It has no births, deaths or life expectancy at birth by département and year."
        return Reading(description, notices=(notice,))
    notices = [f"Skipped, as no département: {listing(sorted(unknown))}."] if unknown else []
    return Reading(description, _tables(values), notices=tuple(notices))


def read_p3d(sheets: Iterable[Sheet], file: str) -> Reading:
    """Total fertility and life expectancy, with a sheet for each year."""
    values: Values = {}
    edited = []
    for sheet in sheets:
        title = sheet.find(r"annee \d{4}")
        if not (year := year_of(sheet.rows[title[0]][title[1]] if title else sheet.name)):
            continue
        if year_of(sheet.name) not in (year, None):
            raise sheet.fault(f"the title says {year}")
        if not sheet.find(P3D_TITLE):
            edited.append(sheet.name)
        _read_p3d_sheet(sheet, year, values)
    if not values:
        raise InputError(f"{file}: no sheet of this table P3D has a year and values.\n{REMEDY}")
    notice = (
        f"These sheets lack Insee's title, so someone has edited them: {listing(sorted(edited))}. "
        "Only their columns headed as total fertility or life expectancy were read."
    )
    description = "Insee's table P3D: fertility and life expectancy by département"
    return Reading(description, _tables(values), notices=(notice,) if edited else ())


def _read_p3d_sheet(sheet: Sheet, year: int, values: Values) -> None:
    zones = [
        (zone, number)
        for number, row in enumerate(sheet.rows)
        if (zone := departement_named(next((cell for cell in row if cell != ""), "")))
    ]
    if not zones:
        raise sheet.fault("no row is named after a département")
    top = zones[0][1]
    headings = [key(" ".join(map(as_text, cells))) for cells in zip(*sheet.rows[:top], strict=True)]
    for indicator, pattern in _P3D_COLUMNS.items():
        columns = [at for at, words in enumerate(headings) if re.fullmatch(pattern, words)]
        if indicator != "tfr" and "esperance de vie" not in " ".join(headings):
            continue
        if len(columns) != 1:
            raise sheet.fault(f"{len(columns)} columns are headed as {indicator}, where one is due")
        numbers = sheet.numbers([row for _, row in zones], columns)[:, 0]
        for (zone, row), number in zip(zones, numbers.tolist(), strict=True):
            _keep(values, (zone, year, indicator), number, sheet, row)


def _keep(values: Values, cell: tuple[str, int, str], value: float, sheet: Sheet, row: int) -> None:
    if math.isnan(value):
        return
    zone, year, measure = cell
    low, high = _PLAUSIBLE.get(measure, (0, math.inf))
    if not low <= value <= high:
        raise sheet.fault(f"{value:g} cannot be {measure} in {year}", row)
    if values.setdefault(cell, value) != value:
        raise sheet.fault(f"zone {zone} has a second value of {measure} in {year}", row)


def _tables(values: Values) -> tuple[Table, ...]:
    rows = [(*cell, value) for cell, value in sorted(values.items())]
    frame = pd.DataFrame(rows, columns=list(COLUMNS["indicators"]))
    kinds = frame.indicator.where(frame.indicator.isin(["births", "deaths"]), "indicators")
    tables = []
    for kind, part in frame.groupby(kinds):
        whole = part.assign(
            sex=BOTH_SEXES, age=0, age_end=OPEN, births=part.value, deaths=part.value
        )
        names = {zone: departements()[zone].name for zone in part.zone.unique()}
        columns = whole[list(COLUMNS[kind])].reset_index(drop=True)
        tables.append(Table(kind, columns, level="departement", zone_names=names))
    return tuple(tables)
