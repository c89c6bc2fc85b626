"""Migration hypotheses (4.4): borrowed quotients, age shifts and affine transforms."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, Integers, divide

LONGEST_SHIFT = 5
Zones = Integers | slice


@dataclass(frozen=True)
class Moves:
    """Net migration as `rate × S + gain`: quotients that let newcomers into an empty cell too.

    The arrays may stop short of the open age.
    """

    rate: Array
    gain: Array | None = None

    def persons(self, start: Array) -> Array:
        return self.rate * start if self.gain is None else self.rate * start + self.gain

    def quotients(self, start: Array) -> Array:
        if self.gain is None:
            return self.rate
        return self.rate + np.divide(self.gain, start, np.zeros_like(start), where=start > 1e-9)

    def translated(self, by_zone: Array) -> "Moves":
        return Moves(self.rate + by_zone[:, None, None], self.gain)

    def copy(self) -> "Moves":
        return Moves(np.copy(self.rate), None if self.gain is None else np.copy(self.gain))


def borrow(quotients: Array, lenders: Mapping[int, int]) -> Array:
    """Some zones take the reference quotients of others, as those were measured."""
    borrowed = quotients.copy()
    borrowed[list(lenders)] = quotients[list(lenders.values())]
    return borrowed


def fade(moves: Moves, start: Array, kept: float) -> Moves:
    """Keep only a part of each zone's gap to the quotient of all the zones together."""
    together = divide(moves.persons(start).sum(axis=0), start.sum(axis=0))
    rate = kept * moves.rate + (1 - kept) * together
    return Moves(rate, None if moves.gain is None else kept * moves.gain)


def fade_total(moves: Moves, start: Array, kept: float, toward: float | None = None) -> Moves:
    """Keep only a part of the gap in each zone's overall rate, and all of its profile by age.

    The gap is to the rate `toward`, or else to that of all the zones together. One translation
    closes it, at every age but 0: the year's births are not known yet.
    """
    persons, people = (cells[..., 1:].sum(axis=(1, 2)) for cells in (moves.persons(start), start))
    return moves.translated(closing_translation(persons, people, kept, toward))


def closing_translation(persons: Array, people: Array, kept: float, toward: float | None) -> Array:
    """That of `fade_total`, from each zone's net migration and people."""
    goal = divide(persons.sum(), people.sum()) if toward is None else toward
    return (1 - kept) * divide(goal * people - persons, people)


@dataclass(frozen=True)
class Shift:
    """quotient(a) becomes quotient(a + k) in an age band (4.4.3)."""

    zones: Zones
    sexes: slice
    ages: tuple[int, int]
    by: int
    years: tuple[int, int] | None

    def k(self, year: int) -> int:
        """0 before the first year, `by` from the last, and whole steps of equal length between.

        >>> slow = Shift(slice(None), slice(None), (18, 30), 2, (2025, 2028))
        >>> [slow.k(year) for year in range(2024, 2030)]
        [0, 0, 1, 1, 2, 2]
        """
        if self.years is None:
            return self.by
        first, last = self.years
        elapsed = min(max(year - first + 1, 0), last - first + 1)
        return int(np.sign(self.by)) * (abs(self.by) * elapsed // (last - first + 1))

    def apply(self, source: Moves, target: Moves, start: Array, year: int) -> None:
        """Write into `target`. Past age 0 or the open age, the quotient of that age is taken."""
        last = start.shape[-1] - 1
        ages = np.arange(self.ages[0], min(self.ages[1], last) + 1)
        taken = np.clip(ages + self.k(year), 0, last)
        rows = (self.zones, self.sexes)
        band = (*rows, slice(self.ages[0], self.ages[1] + 1))
        target.rate[band] = source.rate[rows][..., taken]
        if source.gain is not None and target.gain is not None and self.k(year):
            per_person = source.gain[rows][..., taken] / np.maximum(start[rows][..., taken], 1)
            target.gain[band] = per_person * np.maximum(start[band], 1)


@dataclass(frozen=True)
class Affine:
    """quotient becomes A × quotient + B in a period and an age band (4.4.2)."""

    zones: Zones
    sexes: slice
    ages: tuple[int, int]
    years: tuple[int, int]
    a: float
    b: float

    @property
    def on_gain(self) -> float:
        """The factor on arrivals. A B that takes everybody away takes the newcomers too."""
        return self.a if self.b > -1 else 0.0

    def apply(self, moves: Moves, year: int) -> None:
        if self.years[0] <= year <= self.years[1]:
            band = (self.zones, self.sexes, slice(self.ages[0], self.ages[1] + 1))
            moves.rate[band] = self.a * moves.rate[band] + self.b
            if moves.gain is not None:
                moves.gain[band] *= self.on_gain
