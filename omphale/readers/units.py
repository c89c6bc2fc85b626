"""What a title or a heading says of the figures: percentages, or a date other than 1 January."""

import re

import pandas as pd

from omphale.errors import InputError
from omphale.readers.cells import Sheets
from omphale.readers.words import fold

_SHARES = ("rates", "quotients", "zoning")
_STOCKS = ("population", "estimates", "homes")
_PERCENT = re.compile(r"%|\b(pourcentages?|percent(ages?)?|(pour|per) (cent|100\b(?![ ,.]0)))\b")
_PER_MILLE = re.compile(r"‰|\b(pour|per) (mille|thousand|1[ ,.]?000)\b(?![ ,.]0)")
_ONE_SEX = re.compile(r"\b((?P<women>femmes|women|females?)|hommes|men|males?)\b")
_YEAR_END = re.compile(r"\b31(st)? dec|\bdec\w*\.? 31\b|\b31[./]12\b|\b(year.end|end.of.year)\b")
_MID_YEAR = re.compile(r"\bmid.?year|\b1(er|st)? (juillet|july)|\bjuly 1\b|\b30(th)? (juin|june)")


def per_person(cells: pd.DataFrame, kind: str, sheets: Sheets) -> pd.DataFrame:
    """Shares as fractions. Counts that turn out to be shares are refused."""
    if kind in ("indicators", "zones"):
        return cells
    title, headings = _wording(kind, sheets)
    sexes = {"women" if found["women"] else "men" for found in _ONE_SEX.finditer(title)}
    if len(sexes) == 1 and "sex" not in cells and kind not in ("births", "zoning", "homes"):
        sheets.notices.append(
            f"The title speaks of {sexes.pop()}, but no column gives the sex: the figures count "
            "as those of both sexes. If they are not, add that column and import again."
        )
    largest = cells["value"].abs().max()
    layout = sheets.layouts[0]
    alone = len(layout.measures) == 1 and "measure" not in layout.keys
    if kind not in _SHARES:
        # A title may speak of other columns too.
        said = f"{headings}\n{title}" if largest <= 100 else headings
        if _PERCENT.search(said) or _PER_MILLE.search(said) or (sheets.percentages and alone):
            raise InputError(
                f"{sheets.label}: the figures are written, headed or titled as shares (% or ‰), "
                f"and {kind} are counts.\nGive the counts. If these are, remove that wording."
            )
        return cells
    if sheets.percentages:
        return cells
    said = headings if _PERCENT.search(headings) or _PER_MILLE.search(headings) else title
    if _PER_MILLE.search(said) and not _PERCENT.search(said):
        sheets.notices.append("The figures are said to be per 1,000: divided by 1,000.")
        return cells.assign(value=cells["value"] / 1000)
    if _PERCENT.search(said):
        if largest > 1:
            sheets.notices.append("The figures are said to be percentages: divided by 100.")
            return cells.assign(value=cells["value"] / 100)
        sheets.notices.append(  # a spreadsheet shows 35 % and holds 0.35
            "The figures are said to be percentages, but none is over 1: took 0.5 as a half. "
            "If it is 0.5 %, write % in each cell."
        )
    elif kind == "rates" and largest > 2:
        sheets.notices.append(
            f"The rates reach {largest:g} per person. If they are percentages, write % in the "
            "heading and import again."
        )
    return cells


def on_first_january(frame: pd.DataFrame, kind: str, sheets: Sheets) -> pd.DataFrame:
    """A count of 31 December is that of the next 1 January."""
    said = "\n".join(_wording(kind, sheets))
    if kind not in _STOCKS or re.search(r"\bjan(v|\b|uary)", said):
        return frame
    if _YEAR_END.search(said):
        year = sheets.options.year
        if year is None or "year" not in sheets.layouts[0].fixed:
            sheets.notices.append(
                "The figures are said to be of 31 December: stored under the next 1 January."
            )
            return frame.assign(year=frame["year"] + (frame["year"] > 0))
        sheets.notices.append(
            f"The figures are said to be of 31 December. They are stored under 1 January {year}, "
            f"which is 31 December {year - 1}: check --year."
        )
    elif _MID_YEAR.search(said):
        sheets.notices.append(
            "The figures are said to be of mid-year, and count as those of 1 January: births and "
            "deaths by calendar year are six months off."
        )
    return frame


def _wording(kind: str, sheets: Sheets) -> tuple[str, str]:
    """The title, and the headings of the figures of that kind."""
    layout = sheets.layouts[0]
    own = ("value", kind, "population" if kind == "estimates" else kind)
    headings = [
        layout.header[column]
        for column, labels in layout.values.items()
        if labels.get("measure", "value") in own
    ]
    return fold(layout.title), fold(" ; ".join(headings))
