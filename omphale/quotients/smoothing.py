"""Smoothing net migration quotients `(..., age)` over age."""

import numpy as np

from omphale.demography.conventions import AGES, Array, divide
from omphale.demography.curves import neighbours

PEAK = slice(17, 26)
ALMOST_NOBODY = 10.0  # person-years in a cell over the period
TRUSTED = np.interp(np.arange(AGES), [90, 100], [1, 0])  # past 90 the residual is mostly error


def smooth(raw: Array, exposure: Array, method: str) -> Array:
    """Repaired and smoothed quotients, with the same total net migration by sex."""
    if method == "none":
        return raw
    weights = neighbours(2.0)
    nearby = divide((raw * exposure) @ weights, exposure @ weights + ALMOST_NOBODY / 10)
    repaired = np.where(exposure < ALMOST_NOBODY, nearby, raw) * TRUSTED
    smoothed = median_mean(repaired) if method == "median-mean" else composite(repaired, exposure)
    smoothed *= TRUSTED > 0
    free = TRUSTED.copy()
    free[PEAK] = 0
    lost = ((raw - smoothed) * exposure).sum(axis=-1, keepdims=True)
    return smoothed + free * divide(lost, (free * exposure).sum(axis=-1, keepdims=True))


def median_mean(quotients: Array) -> Array:
    """A running median of three, then weights 1-2-1. The ends and ages 17 to 25 are left alone.

    The ages on each side of that band are smoothed apart, so that the peak does not leak out.
    """
    result = quotients.copy()
    for part in (result[..., : PEAK.start], result[..., PEAK.stop :]):
        before, here, after = part[..., :-2], part[..., 1:-1], part[..., 2:]
        part[..., 1:-1] = np.clip(here, np.minimum(before, after), np.maximum(before, after))
        part[..., 1:-1] = (before + 2 * here + after) / 4
    return result


def composite(quotients: Array, exposure: Array) -> Array:
    """Whittaker-Henderson graduation, weighted by population, with a light penalty at 17 to 30."""
    from scipy.linalg import solveh_banded

    weights = np.maximum(divide(exposure, exposure.mean(axis=-1, keepdims=True), 1.0), 1e-6)
    penalty = np.full(AGES - 2, 30.0)  # on the second difference around ages 1 to 104
    penalty[16:30] = 0.02
    second = np.diff(np.eye(AGES), n=2, axis=0)
    matrix = second.T * penalty @ second
    bands = np.stack([np.pad(np.diagonal(matrix, -k), (0, k)) for k in range(3)])
    bands = np.tile(bands, quotients.size // AGES)  # every zone and sex, in one banded system
    bands[0] += weights.ravel()
    solved = solveh_banded(bands, (weights * quotients).ravel(), lower=True, overwrite_ab=True)
    return solved.reshape(quotients.shape)
