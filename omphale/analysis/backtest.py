"""Scoring projections from the past, beside two rules that need no model.

Counts are `(zone, age group)`. Errors are in percent of the observed figure.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from omphale.demography.conventions import Array, divide

CONSTANT_SHARE, LINEAR_TREND = RULES = ("constant share", "linear trend")
TOTAL, SHARE = "total", "share"
BROAD_AGES = (0, 20, 40, 60, 75)  # the classes of Insee's estimates
TREND_YEARS = 5


def age_labels(starts: Sequence[int]) -> list[str]:
    """
    >>> age_labels([0, 1, 20])
    ['age_0', 'age_1_19', 'age_20_plus']
    """
    ends = [f"_{end - 1}" * (end - start > 1) for start, end in pairwise(starts)]
    return [f"age_{start}{end}" for start, end in zip(starts, [*ends, "_plus"], strict=True)]


def by_age_group(pyramids: Array, starts: Sequence[int]) -> Array:
    """From `(zone, sex, age)` to the total in the first column, then the age groups."""
    groups = np.add.reduceat(pyramids.sum(axis=1), list(starts), axis=1)
    return np.column_stack([groups.sum(axis=1), groups])


def yearly_change(past: Mapping[int, Array], base: int) -> Array:
    """Each zone's mean change a year up to the base, from its first year in `past`.

    A zone with no earlier pyramid (NaN) changes at the rate of the others together.

    >>> yearly_change({2000: np.array([[90.0], [np.nan]]), 2005: np.array([[100.0], [50]])}, 2005)
    array([[2.],
           [1.]])
    """
    now = past[base]
    change = np.full(now.shape, np.nan)
    for year in sorted(set(past) - {base}):
        change = np.where(np.isnan(change), (now - past[year]) / (base - year), change)
    known = ~np.isnan(change)
    rate = divide(change.sum(axis=0, where=known), now.sum(axis=0, where=known))
    return np.where(known, change, rate * now)


def simple_rules(now: Array, change: Array, ahead: int) -> dict[str, Array]:
    """A straight line for each zone; and the line of their sum, shared out as at the base.

    >>> rules = simple_rules(np.array([[100.0], [300]]), np.array([[10.0], [-2]]), 5)
    >>> rules["linear trend"].ravel(), rules["constant share"].ravel()
    (array([150., 290.]), array([110., 330.]))
    """
    line = np.maximum(now + ahead * change, 0)
    return {CONSTANT_SHARE: now * divide(line.sum(axis=0), now.sum(axis=0)), LINEAR_TREND: line}


def with_shares(counts: Array) -> Array:
    """With each zone's share of the zones' total, in percent, as the second column."""
    return np.insert(counts, 1, 100 * divide(counts[:, 0], counts[:, 0].sum()), axis=1)


def percent_error(projected: Array, observed: Array) -> Array:
    """NaN where nobody was observed.

    >>> percent_error(np.array([103.0, 2]), np.array([100.0, 0]))
    array([ 3., nan])
    """
    return divide(100 * (projected - observed), observed, np.nan)
