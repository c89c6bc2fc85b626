"""Split age groups into single ages."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from omphale.demography.conventions import OLDEST, OMEGA, Array, Integers, close_ages, divide

_TRACE = 1e-9  # a weight too small to show, which still lets an empty stretch take people


def split_groups(
    counts: Array, starts: Sequence[int] | Integers, shape: Array | None = None, omega: int = OMEGA
) -> Array:
    """Counts `(..., group)` as single ages `(..., omega + 1)`. Each group keeps its total.

    `starts` is the first age of each group, from 0; the last group is open. The result is `shape`,
    the national pyramid of the same year, times a smooth ratio of zone to nation: the slope of a
    monotone spline through the cumulated ratios. Without `shape`, the survivors of a model life
    table stand in. They are flat until old age, so that the spline is in effect on the cumulated
    counts, and they make the open group decline.

    >>> nation = np.array([30.0, 10, 20, 10])
    >>> split_groups(np.array([8.0, 6]), [0, 2], nation, omega=3).round(3)
    array([6., 2., 4., 2.])
    """
    counts, first = np.asarray(counts, dtype=float), np.asarray(starts, dtype=int)
    if len(first) != counts.shape[-1] or first[0] != 0 or (np.diff(first) <= 0).any():
        raise ValueError(f"{counts.shape[-1]} groups cannot start at the ages {first.tolist()}")
    if shape is not None and shape.shape[-1] != omega + 1:
        raise ValueError(f"the shape has {shape.shape[-1]} ages, not {omega + 1}")
    beyond = counts[..., first > omega].sum(axis=-1)
    counts, first = counts[..., first <= omega], first[first <= omega]
    edges = np.append(first, omega + 1)
    group = np.repeat(np.arange(len(first)), np.diff(edges))

    weights = _model_survivors(omega)
    if shape is not None:
        weights = divide(shape, shape.max(axis=-1, keepdims=True)) + _TRACE * weights
    member = np.eye(len(first))[group]
    ratios = divide(counts, counts.max(axis=-1, keepdims=True)) / _times(weights, member)
    single = _smooth_steps(ratios, edges)
    np.maximum(single, _TRACE, out=single)
    single *= weights
    single /= _times(single, member)[..., group]
    single *= counts[..., group]
    single[..., omega] += beyond
    return single


def _times(values: Array, matrix: Array) -> Array:
    """`values @ matrix` as one product, where NumPy would make one for each leading index."""
    product = values.reshape(-1, len(matrix)) @ matrix
    return product.reshape(*values.shape[:-1], matrix.shape[1])


def _model_survivors(omega: int) -> Array:
    """Survivors by age under a Gompertz law whose commonest age at death is 86."""
    ages = np.arange(max(omega, OLDEST) + 1) + 0.5
    survivors = np.exp(-np.exp(0.11 * (np.minimum(ages, OLDEST) - 86)))
    return close_ages(survivors, omega)


def _smooth_steps(means: Array, edges: Integers) -> Array:
    """A smooth curve by single age that is never negative and has the given mean in each group.

    It is the slope of a cubic spline through the cumulated steps. Hyman's filter, which caps the
    slope at each edge at three times the lower of its two groups, keeps that spline monotone.
    """
    at_edges = _times(means, _edge_values(np.diff(edges).astype(float)))
    padded = np.concatenate([means[..., :1], means, means[..., -1:]], axis=-1)
    at_edges = np.clip(at_edges, 0, 3 * np.minimum(padded[..., :-1], padded[..., 1:]))
    return _times(np.concatenate([means, at_edges], axis=-1), _hermite_basis(edges))


def _edge_values(widths: Array) -> Array:
    """The matrix `(group, edge)` from the groups' means to a natural spline's edge slopes."""
    groups = len(widths)
    touches = np.eye(groups + 1, groups) + np.eye(groups + 1, groups, k=-1)
    weighted = touches / widths
    system = weighted @ touches.T + np.diag(weighted.sum(axis=1))
    return np.linalg.solve(system, 3 * weighted).T


def _hermite_basis(edges: Integers) -> Array:
    """The matrix from the groups' means, then the values at the edges, to single ages."""
    groups = len(edges) - 1
    basis = np.zeros((2 * groups + 1, edges[-1]))
    for index, (start, end) in enumerate(pairwise(edges)):
        t = np.linspace(0, 1, end - start + 1)
        cumulated = np.array([t**2 * (3 - 2 * t), t * (1 - t) ** 2, t**2 * (t - 1)])
        rows = [index, groups + index, groups + index + 1]
        basis[rows, start:end] = np.diff(cumulated) * (end - start)
    return basis
