"""Migration models. Fed the reference population and migration, each gives its quotients back."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from omphale.demography.conventions import AGES, Array, divide
from omphale.demography.curves import departures_curve
from omphale.demography.national import Series
from omphale.hypotheses.migration import LONGEST_SHIFT, Affine, Moves, Shift, fade, fade_total

DEPARTURES = 0.03  # of the population, each year


class Model(Protocol):
    def moves(self, start: Array, outside: Array, year: int) -> Moves:
        """`outside` is the net migration of all the zones together, by sex and age.

        Both arrays may hold the first few ages only.
        """


@dataclass(frozen=True)
class Exchange:
    """The net migration of all the zones together: persons by year, plus constant quotients."""

    persons: Series
    quotients: Array

    def at(self, year: int, start: Array) -> Array:
        ages = slice(start.shape[-1])
        return self.persons.at(year)[:, ages] + self.quotients[:, ages] * start


@dataclass(frozen=True)
class Net:
    """The reference quotients, constant."""

    quotients: Array

    def moves(self, start: Array, outside: Array, year: int) -> Moves:
        return Moves(self.quotients[..., : start.shape[-1]])


@dataclass(frozen=True)
class Pool:
    """Leavers and the outside's net migration form a pool; each zone takes a fixed share of it."""

    departures: Array
    shares: Array
    usual: Array | None = None  # the reference quotients of the zones together, if `local`

    @classmethod
    def of(cls, quotients: Array, exposure: Array, local: bool = False) -> "Pool":
        """`local` zones, a part of the country, may all lose people at some age.

        The one that does not would take the whole pool. So their common loss adds to departures,
        and the gap between the outside's migration and their usual one is shared by population.
        """
        curve = departures_curve()
        curve *= divide(DEPARTURES * exposure.sum(), exposure.sum(axis=(0, 1)) @ curve)
        usual = divide((quotients * exposure).sum(axis=0), exposure.sum(axis=0)) if local else None
        departures = np.maximum(curve - (0 if usual is None else usual.clip(max=0)), -quotients)
        arrivals = (departures + quotients) * exposure
        people = divide(exposure.sum(axis=(1, 2), keepdims=True), exposure.sum())
        by_size = divide(exposure, exposure.sum(axis=0), people)  # for ages where nobody arrives
        return cls(departures, divide(arrivals, arrivals.sum(axis=0), by_size), usual)

    def moves(self, start: Array, outside: Array, year: int) -> Moves:
        ages = np.s_[..., : start.shape[-1]]
        pool = np.einsum("zsa,zsa->sa", self.departures[ages], start) + outside
        if self.usual is None:
            return Moves(-self.departures[ages], self.shares[ages] * pool)
        people = start.sum(axis=0)
        gap = divide(outside - self.usual[ages] * people, people)
        return Moves(gap - self.departures[ages], self.shares[ages] * (pool - gap * people))


@dataclass(frozen=True)
class MigrationPath:
    """A scenario's migration: its models, averaged, then fading, age shifts, affine transforms."""

    models: tuple[tuple[Model, float], ...]
    exchange: Exchange
    base: int
    fade: float = 1.0
    shifts: tuple[Shift, ...] = ()
    affines: tuple[Affine, ...] = ()
    fade_total: float = 1.0
    national_rate: float | None = None  # where `fade_total` leads zones that are not the nation

    def modelled(self, start: Array, year: int) -> Moves:
        outside = self.exchange.at(year, start.sum(axis=0))
        parts = [(model.moves(start, outside, year), weight) for model, weight in self.models]
        moves = parts[0][0]
        if len(parts) > 1:
            gains = [weight * part.gain for part, weight in parts if part.gain is not None]
            rates = [weight * part.rate for part, weight in parts]
            moves = Moves(sum(rates[1:], rates[0]), sum(gains[1:], gains[0]))
        if self.fade_total < 1 and start.shape[-1] == AGES:
            kept = self.fade_total ** (year - self.base)
            moves = fade_total(moves, start, kept, self.national_rate)
        kept = self.fade ** (year - self.base)
        return moves if kept == 1 else fade(moves, start, kept)

    def transformed(self, modelled: Moves, start: Array, year: int) -> Moves:
        if not self.shifts and not self.affines:
            return modelled
        moves = modelled.copy()
        for shift in self.shifts:
            shift.apply(modelled, moves, start, year)
        for affine in self.affines:
            affine.apply(moves, year)
        return moves

    @property
    def infant_ages(self) -> int:
        """How many ages it takes to know the migration of age 0."""
        return 1 + LONGEST_SHIFT * bool(self.shifts)
