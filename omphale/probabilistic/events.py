"""Events in plain words, such as "the population peaks before 2050", and the draws with them."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array
from omphale.errors import InputError, suggestion

EXAMPLES = (
    "population peaks before 2050",
    "population falls from 2030 to 2050",
    "tfr < 1.7 in 2040",
    "share_65_plus >= 28 by 2050",
)
_LONGEST = 1000  # characters
_COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
_YEAR = r"[0-9]{1,4}"
_CLAUSE = re.compile(
    rf"(?:the )?(?P<indicator>[a-z0-9_]+) ?(?:"
    rf"(?<= )peaks before (?P<peak>{_YEAR})"
    rf"|(?<= )(?P<way>falls|rises) from (?P<first>{_YEAR}) to (?P<last>{_YEAR})"
    rf"|(?P<sign>[<>]=?) ?(?P<number>-?[0-9]+(?:_[0-9]+)*(?:\.[0-9]+)?(?:e[0-9]{{1,2}})?)"
    rf"(?P<million> million)? (?P<when>in|by) (?P<year>{_YEAR}))"
)


@dataclass(frozen=True)
class Clause:
    """One condition on one indicator. Years are counted from the base."""

    indicator: str
    test: str  # "peaks", "falls", "rises", or the sign of a comparison
    first: int
    last: int
    threshold: float = 0.0

    def holds(self, path: Array) -> Array:
        """1 or 0 for each path `(year, ...)`, and NaN where the indicator has no value."""
        if self.test == "peaks":
            looked_at = path
            holds = np.nan_to_num(path, nan=-np.inf).argmax(axis=0) < self.last
        elif self.test in _COMPARISONS:
            looked_at = path[self.first : self.last + 1]
            holds = _COMPARISONS[self.test](looked_at, self.threshold).any(axis=0)
        else:
            change = path[self.last] - path[self.first]
            looked_at, holds = change[None], change < 0 if self.test == "falls" else change > 0
        return np.where(np.isnan(looked_at).all(axis=0), np.nan, holds)


@dataclass(frozen=True)
class Event:
    """Clauses that must all hold in the same draw.

    >>> event = Event.parse("the population peaks before 2022", ["population"], range(2020, 2024))
    >>> event.happens({"population": np.array([[5.0, 5], [7, 6], [6, 7], [4, 6]])})
    array([1., 0.])
    """

    text: str
    clauses: tuple[Clause, ...]

    @classmethod
    def parse(cls, text: str, indicators: Collection[str], years: range) -> "Event":
        if len(text) > _LONGEST:
            raise InputError(f"The event {text[:40]!r}... is over {_LONGEST} characters: cut it.")
        parts = " ".join(text.lower().split()).split(" and ")
        return cls(text, tuple(_clause(part, indicators, years) for part in parts))

    @property
    def reach(self) -> int | None:
        """How many years after the base it looks at. A peak is sought in all of them."""
        if any(each.test == "peaks" for each in self.clauses):
            return None
        return max(each.last for each in self.clauses)

    def happens(self, paths: Mapping[str, Array]) -> Array:
        """From each indicator's `(year, ...)`, to 1 or 0 in `(...)`."""
        return np.prod([each.holds(paths[each.indicator]) for each in self.clauses], axis=0)


def _clause(text: str, indicators: Collection[str], years: range) -> Clause:
    found = _CLAUSE.fullmatch(text)
    if not found:
        raise InputError(
            f"Cannot read the event {text!r}. Write it like one of these, or join several with "
            f"'and': {'; '.join(EXAMPLES)}."
        )
    name = found["indicator"]
    if name not in indicators:
        raise InputError(f"Unknown indicator {name!r} in {text!r}. {suggestion(name, indicators)}")

    def rank(part: str) -> int:
        if (year := int(found[part])) not in years:
            raise InputError(
                f"The event {text!r} names {year}, and the run goes from {years[0]} to "
                f"{years[-1]}. Choose a year within it."
            )
        return year - years.start

    if found["peak"]:
        return Clause(name, "peaks", 0, rank("peak"))
    if found["way"]:
        if rank("first") >= rank("last"):
            raise InputError(f"In the event {text!r}, put the earlier year first.")
        return Clause(name, found["way"], rank("first"), rank("last"))
    threshold = float(found["number"]) * (1e6 if found["million"] else 1)
    first = rank("year") if found["when"] == "in" else 0
    return Clause(name, found["sign"], first, rank("year"), threshold)
