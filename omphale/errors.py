"""The faults that Omphale reports. Each message names the cause and the remedy."""

import difflib
from collections.abc import Iterable


class OmphaleError(Exception):
    """A fault that the user can mend. The command line prints it and exits with status 1."""


class InputError(OmphaleError):
    """A file, a table or an argument cannot be used."""


class ScenarioError(InputError):
    """A scenario is malformed, or asks for what the study cannot give."""


class StudyError(OmphaleError):
    """The study cannot be opened or written, or lacks what the command needs."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that proposes the nearest known word, or else lists some.

    >>> suggestion("horizont", ["base", "horizon"])
    "Did you mean 'horizon'?"
    """
    choices = list(known)
    if nearest := difflib.get_close_matches(word[:100], choices, n=1, cutoff=0.7):
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {listing(choices, most=12)}." if choices else "There is none yet."


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items, and a count of the rest.

    >>> listing(range(5), most=3)
    '0, 1, 2 (+2)'
    """
    words = [str(item) for item in items]
    rest = f" (+{len(words) - most})" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
