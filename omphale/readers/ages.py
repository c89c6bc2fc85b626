"""Ages and age groups, as statistical offices and people write them."""

import re

from omphale.demography.conventions import OPEN
from omphale.readers.words import fold, plain

Span = tuple[int, int]  # both ends included

ALL_AGES: Span = (0, OPEN)
REMAINING: Span = (OPEN, OPEN)  # Eurostat's Y_OPEN: whatever follows the last age given
UNKNOWN: Span = (-1, -1)
HIGHEST_AGE = 150

_WORDS = {
    **dict.fromkeys(("total", "t", "z", "ensemble", "tous", "tous ages", "all"), ALL_AGES),
    **dict.fromkeys(("all ages", "tous les ages", "tot", "non applicable"), ALL_AGES),
    **dict.fromkeys(("y open", "open", "open ended age class", "classe d age ouverte"), REMAINING),
    **dict.fromkeys(("unk", "unknown", "inconnu", "age inconnu", "not stated", "u"), UNKNOWN),
    **dict.fromkeys(("non declare", "non renseigne", "non precise", "indetermine"), UNKNOWN),
}
_FILLER = re.compile(
    r"(?<![a-z])(ans?|annees?|years?|yrs?|y|old|of age|aged?|ages|agee?s?|revolus?|de|from|d')"
    r"(?![a-z])|[_()]"
)
_N = r"(\d{1,3})"
_MORE = r"(?:\+|p|(?:(?:et|ou|and|or|&) )?(?:plus|\+|over|more|older|above|up|au-dela))"
_MONTHS = (
    "jan", "f[e][vb]", "mar", "a[vp]r", "ma[iy]", "juin|jun",
    "juil|jul", "aou|aug", "sep", "oct", "nov", "dec",
)  # fmt: skip


def parse_age(cell: object) -> Span | None:
    """The first and last ages of a label, or None if it is not one. An open group ends at OPEN.

    >>> [parse_age(label) for label in (7.0, "5 à 9 ans", "Y5T9", "95 ans et plus", "Y_LT1")]
    [(7, 7), (5, 9), (5, 9), (95, 999), (0, 0)]
    >>> parse_age("Total") == ALL_AGES, parse_age("Y_OPEN") == REMAINING, parse_age("05-sept")
    (True, True, None)
    """
    text = str(cell)[:80]
    if special := _WORDS.get(plain(text)):
        return special
    text = re.sub(r"^(.*\d.*?) ?(?:\([1-9]\)|\*+)$", r"\1", fold(text))  # a call to a footnote
    span = _span(" ".join(_FILLER.sub(" ", text).split()))
    if span and 0 <= span[0] <= min(span[1], HIGHEST_AGE):
        return span if span[1] <= HIGHEST_AGE else (span[0], OPEN) if span[1] == OPEN else None
    return None


def _span(text: str) -> Span | None:
    if found := re.fullmatch(rf"{_N}(?:[.,]0+)?", text):
        return int(found[1]), int(found[1])
    if found := re.fullmatch(rf"\[ ?{_N} ?[-,;] ?{_N} ?\[|{_N} a moins {_N}", text):
        return int(found[1] or found[3]), int(found[2] or found[4]) - 1
    if found := re.fullmatch(rf"\[?{_N}(?: ?(?:-|a|to|t|\.\.) ?| ){_N}\]?", text):
        return int(found[1]), int(found[2])
    if found := re.fullmatch(rf"{_N} ?{_MORE}|(?:ge|>=) ?{_N}", text):
        return int(found[1] or found[2]), OPEN
    if found := re.fullmatch(rf"(?:gt|>|\+|plus|over|more than|older than|above) ?{_N}", text):
        return int(found[1]) + 1, OPEN
    if found := re.fullmatch(rf"(?:lt|<|moins|less than|under) ?{_N}", text):
        return 0, int(found[1]) - 1
    if found := re.fullmatch(rf"(?:le|<=) ?{_N}|{_N} (?:ou moins|et moins|or less)", text):
        return 0, int(found[1] or found[2])
    return (0, 0) if text in ("moins un", "moins d'un") else None


def undo_date(cell: object) -> Span | None:
    """The age group that a spreadsheet took for this date, or None if it is not such a date.

    >>> [undo_date(date) for date in ("05-sept", "oct-14", "2024-05-09", "01/10/2014", "4-Jan")]
    [(5, 9), (10, 14), (5, 9), (10, 14), (1, 4)]
    """
    text = re.sub(r"[ t]00:00(:00)?$", "", fold(str(cell)))
    for number, month in enumerate(_MONTHS, 1):
        text = re.sub(rf"(?:{month})[a-z]*\.?", f"{number:02}", text)
    if not re.fullmatch(r"\d{1,4}([-/. ]\d{1,4}){1,2}", text):
        return None
    parts = [int(part) for part in re.split(r"[-/. ]", text)]
    if len(parts) == 3:
        year = parts.pop(0 if parts[0] > 31 else 2) % 100
        if sorted(parts) == [1, 10]:  # 10-14 became the first of October 2014
            parts = [10, year]
    first, last = sorted(parts)
    return (first, last) if 1 <= first <= 12 and first < last <= 30 else None


def age_label(first: int, last: int) -> str:
    """
    >>> age_label(3, 3), age_label(5, 9), age_label(95, OPEN)
    ('3', '5-9', '95+')
    """
    return f"{first}+" if last == OPEN else str(first) if first == last else f"{first}-{last}"
