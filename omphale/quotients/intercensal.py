"""The pyramids between two censuses, from the constant quotients that join them."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from omphale.demography.conventions import AGES, OMEGA, Array, Mask, divide
from omphale.demography.step import advance

Rates = Sequence[tuple[Array, Array]]  # fertility and mortality, for each year between
ROUGHNESS = 3.0
FEW_PEOPLE = 2.0  # added to both sides of a cohort's ratio, which tames those of empty cells


def between(first: Array, last: Array, rates: Rates, exact: bool) -> tuple[list[Array], Mask]:
    """The pyramids of the years strictly between, and the zones whose quotients are exact.

    A cohort's gain is the sum of the quotients of the ages that it passed through. Undoing that sum
    exactly turns any noise into waves, so unless `exact` is asked for (and exists), the quotients
    are the nearest smooth ones, and what they miss is spread along each cohort.
    """
    quotients = np.zeros(first.shape)
    missed = _gain(_carry(first, quotients, rates)[-1], last, FEW_PEOPLE)
    quotients = np.expm1(missed @ _inverse(len(rates), smooth=True).T)
    solved = np.zeros(len(first), dtype=bool)
    if exact:
        trial, solved = _solve(first, last, quotients, rates)
        quotients[solved] = trial[solved]
    path = _carry(first, quotients, rates)
    lost = np.minimum(divide(last, path[-1], 1.0) - 1, 0)
    gained = np.maximum(last - path[-1], 0)
    return [_closed(path, lost, gained, step) for step in range(1, len(rates))], solved


def _carry(population: Array, quotients: Array, rates: Rates) -> list[Array]:
    path = [population]
    for fertility, mortality in rates:
        path.append(advance(path[-1], fertility, mortality, quotients=quotients).population)
    return path


def _gain(reached: Array, last: Array, few: float) -> Array:
    return np.log((last + few) / (reached + few))


@cache
def _inverse(years: int, *, smooth: bool) -> Array:
    """From the cohorts' gains by final age to quotients by age, both in logarithms."""
    passed = np.tri(AGES) - np.tri(AGES, k=-years)
    if not smooth:
        return np.linalg.inv(passed).astype(float)
    penalty = np.full(AGES - 1, ROUGHNESS * years)
    penalty[16:26] /= 20  # the peak of students and first jobs is sharp
    steps = np.diff(np.eye(AGES), axis=0)
    return np.linalg.solve(passed.T @ passed + steps.T * penalty @ steps, passed.T)


def _solve(first: Array, last: Array, quotients: Array, rates: Rates) -> tuple[Array, Mask]:
    """Newton's method. The open age mixes cohorts, so its own slope is measured."""
    inverse = _inverse(len(rates), smooth=False)
    surviving = np.mean([1 - mortality for _, mortality in rates], axis=0)
    weight = np.broadcast_to((1 + surviving) / 2, first.shape).copy()
    weight[..., 0] = 1
    for _ in range(60):
        reached = _carry(first, quotients, rates)[-1]
        gain = _gain(reached, last, 1e-9)
        solved = np.abs(gain).max(axis=(1, 2)) < 1e-12
        if solved.all():
            break
        step = np.expm1((gain @ inverse.T).clip(-0.5, 0.5))
        step *= np.maximum(surviving + quotients * weight, 0.01) / weight
        step[..., OMEGA] = 0
        quotients = (quotients + step).clip(-1, 3)
        nudged = quotients.copy()
        nudged[..., OMEGA] += 1e-6
        here, there = (_carry(first, q, rates)[-1][..., OMEGA] for q in (quotients, nudged))
        quotients[..., OMEGA] += divide(last[..., OMEGA] - here, (there - here) / 1e-6).clip(-1, 1)
    return quotients, solved


def _closed(path: list[Array], lost: Array, gained: Array, step: int) -> Array:
    """The pyramid after `step` years, with its part of what the path misses at the end.

    That is a share of each cohort, to be `lost`, or persons to be `gained`.
    """
    years = len(path) - 1
    ages = np.arange(AGES)
    final = np.minimum(ages + years - step, OMEGA)
    lived = np.minimum(step, ages + 1)  # cohorts born on the way have had fewer years
    part = lived / (lived + years - step)
    lost = lost.take(final, axis=-1)
    gained = gained.take(final, axis=-1) / np.where(final == OMEGA, years - step + 1, 1)
    return path[step] * (1 + part * lost) + part * gained
