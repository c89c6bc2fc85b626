"""Zone codes, which spreadsheets turn into numbers."""

import re
from collections.abc import Container

from omphale.readers.words import trim

REGION_PREFIX = "R"  # regions and départements share numbers: the pyramid of region 11 is R11
_COMMUNE = re.compile(r"(0[1-9]|[13-8]\d|2[1-9AB]|9[0-578])(?!000)\d{3}", re.ASCII)


def as_typed(cell: object) -> str:
    """A code without the decimals that a spreadsheet gave it.

    >>> as_typed(971.0), as_typed(" 1,0"), as_typed("1.10")
    ('971', '1', '1.10')
    """
    text = trim(str(cell))
    whole = re.fullmatch(r"(\d+)[.,]00?", text)
    return whole[1] if whole else text


def match_code(text: object, known: Container[str]) -> str | None:
    """The known code that a cell stands for, despite lost zeros, added decimals or letter case.

    >>> [match_code(cell, {"01", "2A", "971", "01053"}) for cell in (1.0, "2a", "971.0", 1053, 7)]
    ['01', '2A', '971', '01053', None]
    """
    code = as_typed(text)
    spellings = [trim(str(text)), code, code.upper()]
    if code.isdecimal():
        spellings += [code.zfill(len(code) + zeros) for zeros in (1, 2, 3)]
    if len(code) == 3 and code.startswith("0"):  # the tax office writes 001 and 02A
        spellings.append(code[1:].upper())
    return next((spelling for spelling in spellings if spelling in known), None)


def commune_code(text: object) -> str | None:
    """The French commune code that a cell can be, going by its form.

    >>> commune_code(1053), commune_code("2a004"), commune_code("0301")
    ('01053', '2A004', None)
    """
    code = as_typed(text).upper().zfill(5)
    return code if _COMMUNE.fullmatch(code) else None


def city_of(code: str) -> str | None:
    """The commune (Paris, Lyon, Marseille) of which this code is a municipal district.

    >>> city_of("75101"), city_of("75056")
    ('75056', None)
    """
    for pattern, city in ((r"751..", "75056"), (r"6938.", "69123"), (r"132..", "13055")):
        if re.fullmatch(pattern, code):
            return city
    return None
