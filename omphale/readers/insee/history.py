"""Long series: metropolitan France's rates by age, and the files behind Insee's online pyramids."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from omphale.data.geography import departements
from omphale.demography.conventions import OLDEST, OPEN
from omphale.errors import InputError, listing
from omphale.readers.codes import match_code
from omphale.readers.insee.cells import Sheet, ages_of, key, year_of
from omphale.readers.insee.national import unit_of
from omphale.readers.tables import Options, Reading, Table

RATES_TITLE = r"(quotients de mortalite par sexe et age|taux de fecondite par age detaille).*"
PYRAMID_COLUMNS = ("annee", "sexe", "age", "pop")
# A pyramid file names no place. These totals, in millions, tell metropolitan France from others.
_METROPOLITAN = {1901: 38.5, 1946: 40.1, 1962: 46.4, 1975: 52.6, 1990: 56.6, 2010: 62.8}


def read_rates(sheets: Iterable[Sheet]) -> Reading:
    """Mortality quotients (a sheet for each sex) or fertility rates, with a row for each year."""
    frames: dict[tuple[str, str], pd.DataFrame] = {}
    for sheet in sheets:
        if not sheet.find(RATES_TITLE):
            continue
        words = sheet.words(stop=None)
        if "france metropolitaine" not in words or "revolu" in sheet.words():
            return Reading(
                "Insee's national rates by age",
                notices=("Omphale uses those of metropolitan France, by age reached.",),
            )
        series, sex = "fertility", "F"
        if "quotients de mortalite" in sheet.words():
            sexes = [s for s, word in (("F", "feminin"), ("M", "masculin")) if word in words]
            if len(sexes) != 1:
                raise sheet.fault("the title does not say 'Sexe féminin' or 'Sexe masculin'")
            series, sex = "mortality", sexes[0]
        if (series, sex) in frames:
            raise sheet.fault("another sheet holds the same rates", remedy="Delete one of them.")
        frames[series, sex] = _rates(sheet).assign(series=series, sex=sex)
    frame = pd.concat(frames.values(), ignore_index=True)
    return _history(" and ".join(frame.series.unique()) + " by age", frame)


def _rates(sheet: Sheet) -> pd.DataFrame:
    if not (corner := sheet.find("annees?")):
        raise sheet.fault("no column is headed 'Année'")
    for header in range(corner[0], min(corner[0] + 3, len(sheet.rows))):
        cells = enumerate(sheet.rows[header])
        if ages := [(group[0], at) for at, cell in cells if (group := ages_of(cell))]:
            break
    listed = [age for age, _ in ages]
    if not ages or listed != list(range(listed[0], min(listed[-1], OLDEST) + 1)):
        raise sheet.fault("the ages of the heading do not follow one another", header)
    years: dict[int, int] = {}
    for row in range(header + 1, len(sheet.rows)):
        year = year_of(sheet.rows[row][corner[1]])
        if year in years or (not year and any(sheet.rows[row][at] != "" for _, at in ages[1:])):
            raise sheet.fault("the year is missing or comes twice", row)
        if year:
            years[year] = row
    if not years:
        raise sheet.fault("no years stand under this heading", header)
    rows = list(years.values())
    rates = sheet.numbers(rows, [at for _, at in ages]) / unit_of(sheet, header)
    for row, age in np.argwhere(~(rates <= 1))[:1]:
        raise sheet.fault(f"the rate at age {listed[age]} is missing or above 1", rows[row])
    year_index, age_index = np.indices(rates.shape).reshape(2, -1)
    columns = {"year": np.array(list(years))[year_index], "age": np.array(listed)[age_index]}
    return pd.DataFrame(columns | {"value": rates.ravel()})


def _history(what: str, frame: pd.DataFrame, notices: tuple[str, ...] = ()) -> Reading:
    description = f"Metropolitan France's {what}, {frame.year.min()}-{frame.year.max()}"
    table = Table("history", frame[["series", "year", "sex", "age", "value"]])
    return Reading(description, (table,), notices=notices)


def read_pyramids(sheet: Sheet, header: int, options: Options) -> Reading | None:
    """`ANNEE;SEXE;AGE;POP`: metropolitan history, or a projection. Else it is an ordinary table."""
    frame = _pyramid_rows(sheet, header)
    if frame is None:
        return None
    if frame.year.max() > date.today().year:
        return _projection(sheet, frame, options)
    millions = frame.groupby("year").value.sum() / 1e6
    alike = [abs(millions[y] - size) < 0.3 for y, size in _METROPOLITAN.items() if y in millions]
    metropolitan = sum(alike) > len(alike) / 2 and not options.zone and not options.kind
    if not (metropolitan or options.kind == "history"):
        return None
    frame, notices = _complete_years(sheet, frame)
    return _history("pyramids", frame.assign(series="population"), notices)


def _pyramid_rows(sheet: Sheet, header: int) -> pd.DataFrame | None:
    """The rows, or None if they are not all single ages of one sex in one year."""
    labels = [key(cell) for cell in sheet.rows[header]]
    year, sex, age, count = (labels.index(name) for name in PYRAMID_COLUMNS)
    rows = [
        number
        for number in range(header + 1, len(sheet.rows))
        if sum(cell != "" for cell in sheet.rows[number]) > 1  # neither empty nor a footnote
    ]
    cells = [sheet.rows[number] for number in rows]
    groups = [ages_of(row[age]) for row in cells]
    columns: dict[str, list[object]] = {
        "year": [year_of(row[year]) for row in cells],
        "sex": [{"f": "F", "m": "M", "h": "M"}.get(key(row[sex])) for row in cells],
        "age": [g[0] if g and g[1] in (g[0], OPEN) and g[0] <= OLDEST else None for g in groups],
    }
    if not rows or any(None in column for column in columns.values()):
        return None
    frame = pd.DataFrame(columns).assign(value=sheet.numbers(rows, [count])[:, 0])
    for index in frame.index[frame.duplicated(["year", "sex", "age"])][:1]:
        raise sheet.fault("this year, sex and age come twice", rows[index])
    return frame


def _complete_years(sheet: Sheet, frame: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The years in which both sexes have every age, up to the highest with a value."""
    known = frame.dropna()
    ages = known.groupby("year").age.agg(["size", "max"])
    complete = ages.index[(ages["size"] == 2 * (ages["max"] + 1)) & (ages["max"] >= 75)]
    if complete.empty:
        raise sheet.fault("no year has both sexes at every age from 0 to 75 or more")
    skipped = sorted(set(frame.year) - set(complete))
    notices = (f"Skipped {listing(skipped)}: some ages are missing.",) if skipped else ()
    return known[known.year.isin(complete)].reset_index(drop=True), notices


def _projection(sheet: Sheet, frame: pd.DataFrame, options: Options) -> Reading:
    first, last = frame.year.min(), frame.year.max()
    if not options.zone:
        raise InputError(
            f"{sheet.file} holds pyramids from {first} to {last}, but does not say of which zone.\n"
            "Give its code, as in --zone 01."
        )
    year = options.year or first
    if year not in set(frame.year):
        raise InputError(f"{sheet.file} has no pyramid in {year}. Choose from {first} to {last}.")
    notice = (
        f"The years after {first}, to {last}, were left out as projected. --year takes one of them."
        if year == first
        else f"The pyramid of {year} is taken from a projection: it may not be observed."
    )
    frame, _ = _complete_years(sheet, frame[frame.year == year])
    code = match_code(options.zone, options.known_zones) or match_code(options.zone, departements())
    code = code or options.zone
    french = code in departements()
    frame = frame.assign(
        zone=code,
        age_end=frame.age.where(frame.age < frame.age.max(), OPEN),
        population=frame.value,
    )
    table = Table(
        "population",
        frame[["zone", "year", "sex", "age", "age_end", "population"]],
        level="departement" if french else "zone",
        zone_names={code: departements()[code].name} if french else {},
    )
    return Reading(f"One zone's projected pyramids, {first}-{last}", (table,), notices=(notice,))
