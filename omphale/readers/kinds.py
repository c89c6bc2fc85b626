"""Which kinds of table a file holds, and whether its columns suffice for them."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from omphale.errors import InputError, listing
from omphale.readers.ages import ALL_AGES, parse_age
from omphale.readers.cells import Sheets
from omphale.readers.columns import Layout
from omphale.readers.headers import MEASURES, measure_of
from omphale.readers.keys import in_use, lookup
from omphale.readers.words import plain, quoted

INDICATORS = ("tfr", "tfr_per_100", "life_expectancy")
FRACTIONS = ("rates", "quotients", "zoning", "indicators", *INDICATORS)  # never in the thousands
_NEEDS = {
    "population": "zone, year, sex, age, population",
    "births": "zone, year, births",
    "deaths": "zone, year, deaths",
    "estimates": "zone, year, population",
    "flows": "origin, destination, year, flow",
    "homes": "zone, year, homes",
    "indicators": "zone, year, tfr",
    "quotients": "zone, year, component, age, value",
    "rates": "age, rate",
    "zoning": "zone, group",
    "zones": "zone, name",
}
_HINTS = {
    "births": r"births?|naissances?|nais|demo r fagec3?|demo fasec",
    "deaths": r"deaths?|deces|demo (r )?magec3?",
    "population": r"populations?|pop|pyramids?|pyramides?|pop1b|demo (r )?(pjan\w*|d2jan)",
    "estimates": r"estimates",
    "rates": r"rates?|taux",
    "homes": r"homes|logements",
}
_PERSONS = ("", "nr", "number", "nombre", "ps", "per", "persons", "personnes", "person", "z")
_THOUSANDS = re.compile(
    r"((en|in) )?(ths|thousands?|milliers?)( (of |de |d )?(per|persons|personnes|habitants))?"
)
_NO_COUNTS = re.compile(r"\b(densit\w+|share|part|change|evolution|solde|balance|ratio)\b")


def by_kind(cells: pd.DataFrame, sheets: Sheets) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each kind of table in the cells. Indicators keep their `measure`, as one of INDICATORS."""
    asked = sheets.options.kind
    labels = in_use(cells["measure"])
    measures = {
        label: label if label in MEASURES.values() else (measure_of(label) or {}).get("measure")
        for label in labels
    }
    kinds = {label: _kind(measure, cells, sheets) for label, measure in measures.items()}
    found = set(kinds.values()) - {None}
    headings = {plain(heading) for heading in (*sheets.layouts[0].header, *labels)}
    if "quantile" in headings or (not asked and headings & {"adjustment", "ajustement"}):
        raise InputError(
            f"{sheets.label} holds the results of a projection, not observations.\n"
            "To import its births or deaths even so, give --as births or --as deaths."
        )
    if asked == "estimates" and "population" in found:
        kinds = {label: asked if kind == "population" else kind for label, kind in kinds.items()}
    elif asked and asked not in found and found:
        if asked == "population" and "estimates" in found:
            require_columns("population", cells, sheets)
        raise InputError(
            f"{sheets.label} holds {' and '.join(sorted(map(str, found)))}, not {asked}.\n"
            f"Leave out --as, or name the columns: {_NEEDS.get(asked, 'see docs/importing.md')}."
        )
    if not found:
        raise InputError(
            f"{sheets.label} measures {listing(map(quoted, labels))}, which Omphale does not use.\n"
            "It reads populations, births, deaths, total fertility and life expectancy."
        )
    if not asked and "indicators" in found and "growth" in headings:
        asked = "indicators"  # an export of indicators: its counts are results, not observations
    wanted = {label: kind for label, kind in kinds.items() if kind and asked in (None, kind)}
    if others := [label for label in labels if label not in wanted]:
        sheets.notices.append(f"Left out the figures of: {listing(others)}.")
    for kind in dict.fromkeys(wanted.values()):
        own = [label for label in wanted if wanted[label] == kind]
        part = cells if len(own) == len(labels) else cells[cells["measure"].isin(own)]
        if kind == "indicators":
            part = part.assign(
                measure=part["measure"].astype(str).map(measures), **_indicator_sexes(part)
            )
        else:
            part = _in_persons(part, kind, sheets)
        require_columns(kind, part, sheets)
        yield kind, part


def _indicator_sexes(cells: pd.DataFrame) -> dict[str, pd.Series]:
    """A label such as life_expectancy_f names a sex."""
    sexes = cells["measure"].astype(str).map(lambda label: (measure_of(label) or {}).get("sex"))
    return {
        "sex": sexes.fillna(cells["sex"].astype(str) if "sex" in cells else "").astype("category")
    }


def _kind(measure: str | None, cells: pd.DataFrame, sheets: Sheets) -> str | None:
    if measure == "value":
        measure = _unnamed_kind(cells, sheets)
    if measure in INDICATORS:
        return "indicators"
    if measure == "population":
        by_age = "age" in cells and any(parse_age(t) != ALL_AGES for t in in_use(cells["age"]))
        return "population" if by_age else "estimates"
    if measure == "rates" and "component" in cells:
        return "quotients"
    return measure


def _unnamed_kind(cells: pd.DataFrame, sheets: Sheets) -> str:
    """What figures with no name are: from --as, the keys, or the title and the file's name."""
    layout = sheets.layouts[0]
    if sheets.options.kind == "indicators":
        raise InputError(
            f"{sheets.label} does not say which indicator it holds.\n"
            "Name the column tfr, life_expectancy_f or life_expectancy_m."
        )
    if sheets.options.kind:
        return sheets.options.kind
    if "component" in cells or "origin" in cells:
        return "quotients" if "component" in cells else "flows"
    if sheets.source == "census":
        return "population"
    first_row = " ".join(cell for row in layout.grid.head[layout.skip :][:1] for cell in row[:3])
    for text in (
        first_row * (sheets.source == "eurostat"),
        layout.title,
        layout.grid.sheet,
        sheets.label,
    ):
        hints = [
            kind for kind, words in _HINTS.items() if re.search(rf"\b({words})\b", plain(text))
        ]
        if hints and (_NO_COUNTS.search(plain(text)) or "rates" in hints[1:]):
            break  # the file's name cannot make counts of "Birth rate"
        if len(hints) == 1:
            sheets.notices.append(
                f"Took the figures as {hints[0]}, going by the name. --as changes that."
            )
            return hints[0]
    if "sex" in cells and "age" in cells and _shaped_like_a_pyramid(cells):
        sheets.notices.append("Took the figures as a population. --as changes that.")
        return "population"
    raise InputError(
        f"{sheets.label} does not say what its figures count.\n"
        "Give --as population, births, deaths, estimates, rates or homes."
    )


def _shaped_like_a_pyramid(cells: pd.DataFrame) -> bool:
    """Counts, with many children: deaths have few, and births by mother's age none."""
    ends = lookup(cells["age"], lambda text: (parse_age(text) or ALL_AGES)[1], int)
    starts = lookup(cells["age"], lambda text: (parse_age(text) or ALL_AGES)[0], int)
    values = np.nan_to_num(cells["value"].to_numpy())
    children, old = values[(ends >= 1) & (ends < 15)].sum(), values[starts >= 60].sum()
    return bool(values.max() > 100 and children > 0.1 * old > 0)


def _in_persons(cells: pd.DataFrame, kind: str, sheets: Sheets) -> pd.DataFrame:
    if "multiplier" in cells and not sheets.multiplied:
        powers = lookup(
            cells["multiplier"], lambda t: int(t) if re.fullmatch("[0-9]", t) else 0, int
        )
        cells = cells.assign(value=cells["value"] * 10.0**powers) if powers.any() else cells
    if "unit" not in cells or kind in FRACTIONS or kind == "homes":
        return cells

    def persons(unit: str) -> int:
        if _THOUSANDS.fullmatch(plain(unit)):
            return 1 if sheets.multiplied else 1000  # the title may say so too
        return plain(unit) in _PERSONS

    scale = lookup(cells["unit"], persons, np.int16)
    if not scale.any():
        raise InputError(
            f"{sheets.label}: the unit is {listing(map(quoted, in_use(cells['unit'])))}.\n"
            "Give numbers of persons."
        )
    return cells if (scale == 1).all() else cells.assign(value=cells["value"] * scale)[scale > 0]


def require_columns(kind: str, cells: pd.DataFrame, sheets: Sheets) -> None:
    if kind not in _NEEDS:
        raise InputError(f"{sheets.label} is not a file of the kind {kind}. Leave out --as.")
    needed = [n for n in _NEEDS[kind].split(", ") if n not in MEASURES and n != "name"]
    if sheets.options.kind == "rates":  # shares of homes, such as vacancy, have no age
        needed = []
    lacking = [role for role in needed if role not in cells]
    if lacking:
        raise missing_columns(kind, lacking, sheets.layouts[0])
    if "destination" in cells and kind != "flows":
        raise missing_columns("flows", ["flow"], sheets.layouts[0])
    if "component" in cells and kind != "quotients":
        raise missing_columns("quotients", ["value"], sheets.layouts[0])


def missing_columns(kind: str | None, lacking: list[str], layout: Layout) -> InputError:
    options = {"zone": "--zone CODE (or --column NAME)", "year": "--year YEAR"}
    given = [options[role] for role in lacking if role in options]
    remedy = (
        f"A table of {kind} has the columns: {_NEEDS[kind]}."
        if kind in _NEEDS
        else "Name it population, births, deaths, flow or rate, or say what it holds with --as."
    )
    if lacking == ["figures"] and any(re.search(r"\d{4}", heading) for heading in layout.header):
        remedy = (
            "Give a column for each calendar year, headed as 2020: no months or split years. "
            "A count of 31 December goes under the next year."
        )
    elif not layout.roles & {"zone", "origin"}:
        remedy += " Zones can head the columns only once the study has their pyramids."
    return InputError(
        f"{layout.grid.label} has no column for the {' or the '.join(lacking)}. Its columns are: "
        f"{listing(map(quoted, filter(None, layout.header)), most=10)}.\n"
        + (f"Add it, or give {' and '.join(given)}. " if given else "")
        + remedy
    )
