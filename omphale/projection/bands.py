"""A plan's hypotheses for a few ages at a time, in the order that the compiled step reads them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from omphale.demography.conventions import FERTILE, OMEGA, Array
from omphale.demography.national import Series
from omphale.hypotheses.migration import Moves
from omphale.hypotheses.mortality import MortalityPath
from omphale.projection.controls import Totals
from omphale.projection.models import Exchange, MigrationPath, Model, Net, Pool
from omphale.projection.year import Plan, Push

ZONES_AT_ONCE = 256


def by_column(cells: Array) -> Array:
    """In Fortran order. Block by block, the copy is several times faster than NumPy's own."""
    if cells.flags.f_contiguous:
        return cells
    turned = np.empty(cells.shape, order="F")
    for first in range(0, len(cells), ZONES_AT_ONCE):
        turned[first : first + ZONES_AT_ONCE] = cells[first : first + ZONES_AT_ONCE]
    return turned


def splits_by_age(path: MigrationPath) -> bool:
    """Whether the migration of an age depends on that age's people alone, `fade_total` apart."""
    plain = all(isinstance(model, Net | Pool) for model, _ in path.models)
    return plain and not path.shifts


@dataclass(frozen=True)
class Known:
    """Migration that was worked out for all ages at once, in the place of a `MigrationPath`."""

    before: Moves
    after: Moves  # the transforms; the same object if there are none
    infant_ages = 1

    def of_ages(self, ages: slice) -> "Known":
        def some(moves: Moves) -> Moves:
            gain = None if moves.gain is None else np.asfortranarray(moves.gain[..., ages])
            return Moves(np.asfortranarray(moves.rate[..., ages]), gain)

        before = some(self.before)
        return Known(before, before if self.after is self.before else some(self.after))

    def modelled(self, start: Array, year: int) -> Moves:
        return self.before

    def transformed(self, modelled: Moves, start: Array, year: int) -> Moves:
        return self.after


def unfaded(path: MigrationPath) -> MigrationPath:
    return replace(path, fade=1.0, fade_total=1.0)


def translated(path: MigrationPath, by: Array) -> MigrationPath:
    """A band's path, given the translation of each zone that `fade_total` finds over all ages."""
    return replace(path, models=((_Translated(unfaded(path), by), 1.0),), fade_total=1.0)


@dataclass(frozen=True)
class _Translated:
    path: MigrationPath
    by: Array

    def moves(self, start: Array, outside: Array, year: int) -> Moves:
        return self.path.modelled(start, year).translated(self.by)


@dataclass(frozen=True)
class Band:
    """Some consecutive ages, which its paths number from 0."""

    ages: slice
    mortality: MortalityPath
    migration: MigrationPath | None  # if it `splits_by_age`

    def start(self, population: Array) -> Array:
        """Who reaches these ages, none of which is 0. Do not write to it."""
        start = population[..., self.ages.start - 1 : self.ages.stop - 1]
        if self.ages.stop > OMEGA:
            start = start.copy("F")
            start[..., -1] += population[..., -1]
        return start

    def totals(self, totals: Totals | None) -> Totals | None:
        """At these ages, but for births, which are at the `FERTILE` ones."""
        if totals is None:
            return None
        cells = np.s_[:, self.ages]
        births = totals.births[FERTILE]
        return Totals(
            totals.migration[cells], totals.deaths[cells], births, totals.population[cells]
        )

    def push(self, push: Push | None) -> Push | None:
        if push is None:
            return None
        translations = tuple(
            (
                goal
                if goal.profile is None
                else replace(goal, profile=goal.profile[..., self.ages]),
                b,
            )
            for goal, b in push.translations
        )
        return replace(push, translations=translations)


def arranged(plan: Plan) -> Plan:
    """With its hypotheses `by_column`. A plan that starts so spares its run a copy of them."""
    mortality, path = replace(plan.mortality, ratio=by_column(plan.mortality.ratio)), plan.migration
    migration = _changed(path, by_column) if splits_by_age(path) else path
    return replace(plan, mortality=mortality, migration=migration)


def cut(plan: Plan, edges: Sequence[int]) -> list[Band]:
    """The bands from each of those ages to the next."""
    plan = arranged(plan)
    mortality, path, splits = plan.mortality, plan.migration, splits_by_age(plan.migration)
    return [
        Band(ages, _mortality(mortality, ages), _migration(path, ages) if splits else None)
        for ages in map(slice, edges[:-1], edges[1:])
    ]


def _changed(path: MigrationPath, change: Callable[[Array], Array]) -> MigrationPath:
    """With that change to each array of its models, all of which end in sex and age."""

    def changed(model: Model) -> Model:
        arrays = {name: cells for name, cells in vars(model).items() if cells is not None}
        return type(model)(**{name: change(cells) for name, cells in arrays.items()})

    return replace(path, models=tuple((changed(model), weight) for model, weight in path.models))


def _series(series: Series, ages: slice) -> Series:
    return Series(series.first_year, series.values[..., ages])


def _mortality(path: MortalityPath, ages: slice) -> MortalityPath:
    return replace(path, ratio=path.ratio[..., ages], trend=_series(path.trend, ages))


def _migration(path: MigrationPath, ages: slice) -> MigrationPath:
    path = _changed(path, lambda cells: cells[..., ages])
    exchange = Exchange(_series(path.exchange.persons, ages), path.exchange.quotients[:, ages])
    affines = tuple(
        replace(each, ages=(max(each.ages[0] - ages.start, 0), each.ages[1] - ages.start))
        for each in path.affines
        if each.ages[0] < ages.stop and ages.start <= each.ages[1]
    )
    return replace(path, exchange=exchange, affines=affines)
