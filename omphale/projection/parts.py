"""Zones that nothing ties together, as plans that can run apart.

Zones are tied by a control, by the models `pool` and `flows`, by fading toward the zones' mean,
and by goals, which are solved for all zones at once.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Array, Integers
from omphale.demography.national import Series
from omphale.errors import listing
from omphale.hypotheses.migration import Affine, Shift
from omphale.projection.controls import Counted
from omphale.projection.models import Exchange, Net, Pool
from omphale.projection.planning import parent_gap
from omphale.projection.trends import NOTHING
from omphale.projection.year import Goal, Plan
from omphale.quotients.reference import Reference

_Transform = TypeVar("_Transform", Affine, Shift)


@dataclass(frozen=True)
class Part:
    plan: Plan
    rows: Integers  # its zones among the run's, sorted
    group: str = ""  # the code of its parent zone, if each part has its own


def whole(plan: Plan) -> list[Part]:
    return [Part(plan, np.arange(len(plan.zones)))]


def untied(plan: Plan) -> bool:
    """Whether each zone's future depends on that zone alone.

    `net` ignores the nation's exchange. `fade_total` is free only if it leads to an outside rate.
    """
    path = plan.migration
    return (
        plan.control is None
        and not plan.goals
        and all(isinstance(model, Net) for model, _ in path.models)
        and path.fade == 1
        and (path.fade_total == 1 or path.national_rate is not None)
    )


def blocks(plan: Plan, size: int) -> list[Part]:
    """Parts of `size` zones if the zones are untied; else the whole."""
    count = len(plan.zones)
    if count <= size or not untied(plan):
        return whole(plan)
    cuts = np.split(np.arange(count), range(size, count, size))
    return [Part(_taken(plan, rows), rows) for rows in cuts]


def under_parents(
    plan: Plan, reference: Reference, parents: Mapping[str, tuple[Integers, Counted]], label: str
) -> list[Part]:
    """Each group of rows with its own control, whose net migration feeds the group's own pool.

    `reference` is as the scenario has edited it.
    """
    parts = []
    for code, (rows, control) in parents.items():
        own = _taken(plan, rows)
        models = tuple(
            (
                Pool.of(reference.migration[rows], reference.exposure[rows], local=True)
                if isinstance(model, Pool)
                else model,
                weight,
            )
            for model, weight in own.migration.models
        )
        path = replace(own.migration, models=models, exchange=Exchange(control.migration, NOTHING))
        total = float(own.population.sum())
        said = parent_gap(control, plan.base, total, f"{label}: the group {code!r}")
        own = replace(
            own, migration=path, control=control, notices=() if own.estimated else tuple(said)
        )
        parts.append(Part(own, rows, code))
    return parts


def joined(parts: Sequence[Part], values: Sequence[Array], axis: int = 0) -> Array:
    """The parts' arrays as one, with the zones of that axis back in the run's order."""
    if len(parts) == 1:
        return values[0]
    order = np.argsort(np.concatenate([part.rows for part in parts]))
    return np.concatenate(values, axis=axis).take(order, axis=axis)


def by_group(said: Iterable[tuple[str, Notice]]) -> list[Notice]:
    """From the notices of groups, one of each kind: the first group's, with the list of all."""
    kinds: dict[str, dict[str, Notice]] = {}
    for group, one in said:
        kinds.setdefault(one.code, {})[group] = one
    merged = []
    for code, groups in kinds.items():
        (first, one), *others = groups.items()
        before = notice("in_group", group=first)
        after = [notice("likewise_in", groups=listing(g for g, _ in others))] if others else []
        en, fr = (" ".join(n.text(lang) for n in (before, one, *after)) for lang in ("en", "fr"))
        merged.append(Notice.of(code, en, fr))
    return merged


def _taken(plan: Plan, rows: Integers) -> Plan:
    """The hypotheses of some zones. Any control, and any model but `net`, is left to the caller."""
    fertility, path = plan.fertility, plan.migration
    total = Series(fertility.total.first_year, fertility.total.values[:, rows])
    models = tuple(
        (Net(model.quotients[rows]) if isinstance(model, Net) else model, weight)
        for model, weight in path.models
    )
    return replace(
        plan,
        zones=tuple(plan.zones[row] for row in rows),
        population=plan.population[rows],
        fertility=replace(fertility, curve=fertility.curve[rows], total=total),
        mortality=replace(plan.mortality, ratio=plan.mortality.ratio[rows]),
        migration=replace(
            path,
            models=models,
            shifts=_narrowed(path.shifts, rows),
            affines=_narrowed(path.affines, rows),
        ),
        goals=tuple(_goal_of(goal, rows) for goal in plan.goals),
        yardstick=None,
        notices=(),
    )


def _narrowed(transforms: Iterable[_Transform], rows: Integers) -> tuple[_Transform, ...]:
    kept = []
    for transform in transforms:
        if isinstance(transform.zones, slice):
            kept.append(transform)
        elif len(zones := np.flatnonzero(np.isin(rows, transform.zones))):
            kept.append(replace(transform, zones=zones))
    return tuple(kept)


def _goal_of(goal: Goal, rows: Integers) -> Goal:
    def some(cells: Array | None) -> Array | None:
        return cells if cells is None or cells.ndim < 3 or len(cells) == 1 else cells[rows]

    return replace(
        goal, value=goal.value[rows], weights=some(goal.weights), profile=some(goal.profile)
    )
