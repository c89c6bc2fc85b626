"""Text as people type it, brought to one form."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad\x1a"))
_SIGNS = str.maketrans({"–": "-", "—": "-", "‑": "-", "−": "-", "’": "'", "œ": "oe", "≥": ">="})
_SIGNS |= dict.fromkeys(map(ord, "⁰¹²³⁴⁵⁶⁷⁸⁹"), "")  # calls to footnotes: 120¹ is not 1201


def trim(text: str) -> str:
    """A cell without its padding, nor the guards that keep text from a spreadsheet.

    >>> trim(" 01 "), trim('="01"'), trim("'=x"), trim("'s-Hertogenbosch")
    ('01', '01', '=x', "'s-Hertogenbosch")
    """
    if not text.isascii() or "\x1a" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if guarded := re.fullmatch(r"""=?"([^"]*)"|'([=+\-@\t\r].*|\d\w*)""", text, re.DOTALL):
        return guarded[1] or guarded[2] or ""
    return text


def fold(text: str) -> str:
    """Lower case, no accents, single spaces.

    >>> fold("  Âge   RÉVOLU ")
    'age revolu'
    """
    text = trim(text).casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.translate(_SIGNS))
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(text.split())


def plain(text: str) -> str:
    """The words alone.

    >>> plain("Côte-d'Or"), plain("life_expectancy_F")
    ('cote d or', 'life expectancy f')
    """
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def vocabulary(**meanings: str) -> dict[str, str]:
    """Each of the comma-separated spellings, with its meaning.

    >>> vocabulary(year="year, annee")
    {'year': 'year', 'annee': 'year'}
    """
    return {
        spelling.strip(): meaning
        for meaning, spellings in meanings.items()
        for spelling in spellings.split(",")
    }


def quoted(text: object) -> str:
    """A user's value, short and printable, for a message."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
