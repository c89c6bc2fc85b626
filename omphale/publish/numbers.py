"""Numbers and names as a reader sees them, in English or in French."""

import re
from collections.abc import Mapping

from omphale.errors import InputError

LANGUAGES = ("en", "fr")
_FRENCH = str.maketrans({",": "\N{NARROW NO-BREAK SPACE}", ".": ","})
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def check_language(lang: str) -> None:
    if lang not in LANGUAGES:
        raise InputError(f"There is no language {lang!r}. Choose from: {', '.join(LANGUAGES)}.")


def in_language(phrases: Mapping[str, tuple[str, str]], lang: str) -> dict[str, str]:
    """From pairs of English and French. French keeps its signs on the line of their word."""
    if lang == "en":
        return {key: english for key, (english, _) in phrases.items()}
    return {key: re.sub("(?<=«) | (?=[:;»%])", "\xa0", pair[1]) for key, pair in phrases.items()}


def number(value: float, decimals: int, lang: str, *, signed: bool = False) -> str:
    """A rounded number with its thousands apart. What rounds to zero has no sign.

    >>> number(-1234.56, 1, "en"), number(0.25, 2, "fr", signed=True), number(-0.01, 1, "en")
    ('−1,234.6', '+0,25', '0.0')
    """
    text = f"{abs(value):,.{decimals}f}"
    if text.strip("0."):
        text = ("\N{MINUS SIGN}" if value < 0 else "+" if signed else "") + text
    return text.translate(_FRENCH) if lang == "fr" else text


def agreed(text: str, lang: str) -> str:
    """Settle each "(s)" by the number before it. French has no plural under two.

    >>> agreed("+1.5 year(s)", "en"), agreed("1,5 an(s), 2 migrant(s) net(s)", "fr")
    ('+1.5 years', '1,5 an, 2 migrants nets')
    """

    def settled(found: re.Match[str]) -> str:
        plural = not re.fullmatch(r"[01](,\d+)?" if lang == "fr" else "1", found[1])
        return found[0].replace("(s)", "s" * plural)

    return re.sub(r"(\d[\d,.\u202f]*)( \w+\(s\))+", settled, text)


def printable(text: str) -> str:
    r"""Text without the control characters that break XML and fonts.

    >>> printable("a\x00b")
    'a b'
    """
    return _UNPRINTABLE.sub(" ", text)
