"""The annual step and its calibration at ages 1 and over, compiled for runs of many zones.

These restate `demography.step` and `projection.calibration`, which are the reference: change them
together. Arrays are `(zone, sex, age)` in Fortran order, so each sex and age is one *column* of
zones. Calibration ties zones within a column only, and a column stays in the processor's cache.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from omphale.demography.conventions import Array
from omphale.projection.calibration import CRUMB, EMPTIED

UNTIED_ZONES = 1024  # taken at once when no control ties them: they fit the nearest caches
_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(*, sums: bool = False) -> Callable[[_Function], _Function]:
    """`sums` lets additions be regrouped, so that a sum over zones takes vector instructions."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc"} if sums else False}

    def compile_(function: _Function) -> _Function:
        try:
            return cast(_Function, numba.njit(cache=True, **options)(function))
        except RuntimeError:  # no folder can hold the machine code: each process compiles its own
            return cast(_Function, numba.njit(**options)(function))

    return compile_


def _columns(cells: Array) -> Array:
    """`(column, zone)`; a view, for an array in Fortran order."""
    columns = cells.T.reshape(-1, len(cells))
    return columns if columns.flags.carray else columns.copy()


def migration_floor(start: Array, ratio: Array, trend: Array) -> Array:
    """Here and below, mortality is `min(1, ratio × trend)`, as in a `MortalityPath`."""
    floor = np.empty(start.shape, order="F")
    _floors(_columns(start), _columns(ratio), _columns(floor), trend.flatten("F"))
    return floor


def spread(values: Array, weights: Array, lowest: Array, total: Array) -> Array:
    result = np.empty(values.shape, order="F")
    given = _columns(values), _columns(weights), _columns(lowest)
    _spread(*given, _columns(result), total.flatten("F"))
    return result


def advance(
    start: Array,
    wanted: Array,
    mortality: tuple[Array, Array],
    total_deaths: Array | None,
    results: tuple[Array, Array, Array],
    sums: Array,
) -> None:
    """Write migration, deaths and the next population in `results`, which are in Fortran order.

    Each zone's migration, deaths, population and floored departures are added to `sums`.
    """
    assert all(cells.flags.f_contiguous for cells in results)
    ratio, trend = mortality
    totals = np.zeros(0) if total_deaths is None else total_deaths.flatten("F")
    start, wanted, ratio, moved, deaths, left = map(_columns, (start, wanted, ratio, *results))
    _advance(start, wanted, ratio, moved, deaths, left, trend.flatten("F"), totals, sums)


@_compiled()
def _risks(start: float, quotient: float) -> tuple[float, float]:
    """A cell's mortality, and the net migration that leaves nobody in it."""
    mortality = 1.0 if quotient > 1 else quotient
    return mortality, start * (mortality - 1) / (1 - mortality / 2)


@_compiled()
def _floors(starts: Array, ratios: Array, floors: Array, trend: Array) -> None:
    for column in range(len(starts)):
        start, ratio, floor, national = (
            starts[column],
            ratios[column],
            floors[column],
            trend[column],
        )
        for zone in range(len(start)):
            floor[zone] = _risks(start[zone], ratio[zone] * national)[1]


@_compiled(sums=True)
def _sum(values: Array) -> float:
    total = 0.0
    for zone in range(len(values)):
        total += values[zone]
    return total


@_compiled(sums=True)
def _trial(values: Array, weights: Array, lowest: Array, shift: float) -> tuple[int, float, float]:
    """How many zones that shift floors, the floored sum, and the weight of the others."""
    count, total, free = 0, 0.0, 0.0
    for zone in range(len(values)):
        weight, low = weights[zone], lowest[zone]
        value = values[zone] + shift * weight
        count += value < low
        total += low if value < low else value
        free += 0.0 if value < low else weight
    return count, total, free


@_compiled()
def _shift(values: Array, weights: Array, lowest: Array, total: float) -> float:
    """The λ of `calibration.spread`, for one column."""
    weight, floored = _sum(weights), 0
    shift = (total - _sum(values)) / weight if weight > 0 else 0.0
    while True:
        count, reached, free = _trial(values, weights, lowest, shift)
        if count <= floored:
            return shift
        floored = count
        if free > 0:
            shift -= (reached - total) / free


@_compiled()
def _spread(values: Array, weights: Array, lowest: Array, result: Array, totals: Array) -> None:
    for column in range(len(values)):
        value, weight, spread = values[column], weights[column], result[column]
        shift = _shift(value, weight, lowest[column], totals[column])
        for zone in range(len(value)):
            spread[zone] = value[zone] + shift * weight[zone]


@_compiled()
def _scale_deaths(deaths: Array, start: Array, moved: Array, total: float, room: Array) -> None:
    """`calibration.scale_deaths`, for one column and in place. Signs are turned likewise."""
    weights, lowest = room[0], room[1]
    for zone in range(len(deaths)):
        dead, present = deaths[zone], start[zone] + moved[zone]
        weights[zone] = dead if dead >= present * EMPTIED else 0.0
        lowest[zone] = -present
    spared = _sum(weights) < total
    for zone in range(len(deaths)):
        dead, present = deaths[zone], -lowest[zone]
        weights[zone] = 0.0 if spared & (dead >= present * EMPTIED) else dead + CRUMB * present
        deaths[zone] = -dead
    shift = _shift(deaths, weights, lowest, -total)
    for zone in range(len(deaths)):
        dead = max(-(deaths[zone] + shift * weights[zone]), 0.0)
        deaths[zone] = min(dead, max(-lowest[zone], 0.0))


@_compiled()
def _advance(
    starts: Array,
    wanteds: Array,
    ratios: Array,
    migrations: Array,
    deaths: Array,
    populations: Array,
    trend: Array,
    total_deaths: Array,
    sums: Array,
) -> None:
    zones = starts.shape[1]
    at_once = zones if len(total_deaths) else UNTIED_ZONES
    room = np.empty((2, at_once))
    for first in range(0, zones, at_once):
        stop = first + at_once
        all_moved, all_dead = sums[0][first:stop], sums[1][first:stop]
        all_left, all_floored = sums[2][first:stop], sums[3][first:stop]
        for column in range(len(starts)):
            start, wanted = starts[column][first:stop], wanteds[column][first:stop]
            ratio, moved = ratios[column][first:stop], migrations[column][first:stop]
            dead, left = deaths[column][first:stop], populations[column][first:stop]
            national = trend[column]
            for zone in range(len(start)):
                people, asked = start[zone], wanted[zone]
                mortality, floor = _risks(people, ratio[zone] * national)
                moved[zone] = made = floor if asked < floor else asked
                dead[zone] = (people + made / 2) * mortality
                all_floored[zone] += made - asked
                all_moved[zone] += made
            if len(total_deaths):
                _scale_deaths(dead, start, moved, total_deaths[column], room)
            for zone in range(len(start)):
                died = dead[zone]
                alive = start[zone] - died + moved[zone]
                left[zone] = alive = 0.0 if alive < 0 else alive  # a NaN stays, and is refused
                all_dead[zone] += died
                all_left[zone] += alive
