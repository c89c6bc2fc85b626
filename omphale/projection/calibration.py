"""Correcting the zones' components inside the year, so that they sum to a control."""

import numpy as np

from omphale.demography.conventions import Array, divide

CRUMB = 1e-12  # a weight that counts only in cells where every true weight is zero
EMPTIED = 1 - 1e-9  # a cell whose deaths are this share of its people is left empty


def spread(values: Array, weights: Array, lowest: Array, total: Array) -> Array:
    """`values + λ weights`, with the λ by sex and age that sums to `total`, floored at `lowest`.

    The result is not floored. The floored sum is convex and piecewise linear in λ, so Newton's
    method ends exactly, as soon as the set of floored zones stops growing.

    >>> spread(np.array([0.0, 0]), np.array([1.0, 3]), np.array([-9.0, -3]), np.array(-8.0))
    array([ -5., -15.])
    """
    shift = divide(total - values.sum(axis=0), weights.sum(axis=0))
    floored = 0
    while True:
        trial = values + shift * weights
        below = trial < lowest
        if (count := int(np.count_nonzero(below))) <= floored:
            return trial
        floored = count
        excess = np.maximum(trial, lowest).sum(axis=0) - total
        shift = shift - divide(excess, weights.sum(axis=0, where=~below))


def scale_deaths(deaths: Array, present: Array, total: Array) -> Array:
    """One factor by sex and age, with no more deaths than people. An emptied cell stays empty."""
    emptied = deaths >= present * EMPTIED
    emptied &= deaths.sum(axis=0, where=emptied) < total
    weights = np.where(emptied, 0, deaths + CRUMB * present)
    return np.clip(-spread(-deaths, weights, -present, -total), 0, np.maximum(present, 0))


def scale_births(births: Array, total: Array) -> Array:
    """One factor by mother's age, so that the zones together have the control's fertility rates.

    The control's births at ages where the zones have none are shared among the other ages.
    """
    by_age = births.sum(axis=0)
    reached = total.sum(where=by_age > 0)
    if reached == 0:
        return births * (total.sum() / by_age.sum())
    return births * divide(total * (total.sum() / reached), by_age)


def adjustment(population: Array, total: Array) -> Array:
    """What brings the zones to `total` in every cell, in proportion to their people."""
    gap = total - population.sum(axis=0)
    weights = population + CRUMB * population.sum(axis=(1, 2), keepdims=True)
    shared = weights * divide(np.where(np.abs(gap) < 1e-7, 0, gap), weights.sum(axis=0))
    return np.maximum(shared, -population)
