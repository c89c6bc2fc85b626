"""Growth split into effects, after Beaumel and Breuil-Genier (Insee, 2015).

Projections start from the same date, each with one thing more than the last. An effect is the
difference that its step makes, so the effects sum to the growth of the last projection.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from omphale.demography.conventions import Array, Integers
from omphale.demography.step import Year, advance


@dataclass(frozen=True)
class Behaviour:
    """What happens to zones in one year, whatever their population."""

    fertility: Array  # (zone, age)
    mortality: Array  # (zone, sex, age)
    migration: Array  # (zone, sex, age), in persons
    adjustment: Array | None = None  # counted with migration, as in the paper

    def applied_to(self, population: Array) -> Year:
        return advance(
            population, self.fertility, self.mortality, self.migration, adjustment=self.adjustment
        )

    def of(self, zones: Integers) -> "Behaviour":
        adjustment = None if self.adjustment is None else self.adjustment[zones]
        return Behaviour(
            self.fertility[zones], self.mortality[zones], self.migration[zones], adjustment
        )


@dataclass(frozen=True)
class Effects:
    """Each array starts with `(effect, zone)`. The last effect is `total`, the sum of the rest."""

    names: tuple[str, ...]
    growth: Array  # (effect, zone, sex, age): in the number of people of that age
    births: Array  # the part of the effect that goes through births
    deaths: Array  # and through deaths, which count against it
    floored: Array  # emigrants whom that step's projection lacked; none for `total`

    @property
    def net_migration(self) -> Array:
        """The part of each effect that is the migrants themselves."""
        return self.growth.sum(axis=(-2, -1)) - self.births + self.deaths

    @classmethod
    def joined(cls, parts: Sequence["Effects"]) -> "Effects":
        """Those of several blocks of zones."""
        arrays = zip(*(part._arrays() for part in parts), strict=True)
        return cls(parts[0].names, *(np.concatenate(blocks, axis=1) for blocks in arrays))

    def map(self, function: Callable[[Array], Array]) -> "Effects":
        return Effects(self.names, *(function(array) for array in self._arrays()))

    def by_ages(self, starts: Sequence[int]) -> "Effects":
        """With the ages summed into the groups that start at `starts`."""
        return replace(self, growth=np.add.reduceat(self.growth, starts, axis=-1))

    def _arrays(self) -> tuple[Array, ...]:
        return self.growth, self.births, self.deaths, self.floored


def decompose(population: Array, frozen: Behaviour, years: Iterable[Behaviour]) -> Effects:
    """The growth of `population` through `years`, set against the rates of `frozen`.

    With no migration and the frozen rates, growth is `inherited` from the pyramid. The real
    fertility, the real mortality and the real migration are then added in turn.
    """
    inherited = Behaviour(frozen.fertility, frozen.mortality, np.zeros(population.shape))

    def steps(real: Behaviour) -> list[Behaviour]:
        fertile = replace(inherited, fertility=real.fertility)
        return [inherited, fertile, replace(fertile, mortality=real.mortality), real]

    names = ("inherited", "fertility", "mortality", "migration")
    return chain(names, [population] * len(names), map(steps, years))


def chain(
    names: Sequence[str], pyramids: Sequence[Array], years: Iterable[Sequence[Behaviour]]
) -> Effects:
    """Project each pyramid through its own behaviour of each year, and take the differences."""
    populations = np.stack(pyramids)
    births, deaths, floored = np.zeros((3, *populations.shape[:2]))
    for behaviours in years:
        for index, behaviour in enumerate(behaviours):
            year = behaviour.applied_to(populations[index])
            populations[index] = year.population
            births[index] += year.births.sum(axis=-1)
            deaths[index] += year.deaths.sum(axis=(-2, -1))
            floored[index] += year.floored.sum(axis=(-2, -1))
    return Effects(
        (*names, "total"),
        _differences(populations - np.stack(pyramids)),
        _differences(births),
        _differences(deaths),
        np.concatenate([floored, np.zeros_like(floored[:1])]),
    )


def _differences(levels: Array) -> Array:
    """The first level, each step to the next, then the last level.

    >>> _differences(np.array([4.0, 3, 9]))
    array([ 4., -1.,  6.,  9.])
    """
    return np.concatenate([np.diff(levels, axis=0, prepend=0), levels[-1:]])
