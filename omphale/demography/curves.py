"""Model age curves, for what the data do not give by age."""

import numpy as np

from omphale.demography.conventions import AGES, FERTILE, Array

_AGE = np.arange(AGES, dtype=float)


def model_mortality() -> Array:
    """Gompertz-Makeham quotients by sex, of a country with low mortality, and infant deaths."""
    women = 1.5e-4 + 6e-6 * np.exp(0.108 * _AGE)
    men = 4e-4 + 2.2e-5 * np.exp(0.1 * _AGE)
    quotients = 1 - np.exp(-np.stack([women, men]))
    quotients[:, 0] = 0.0028, 0.0034
    return quotients


def model_fertility() -> Array:
    """A bell around age 30, for 1.6 children per woman. Only its shape matters.

    >>> int(model_fertility().argmax())
    30
    """
    curve = np.zeros(AGES)
    curve[FERTILE] = np.exp(-(((_AGE[FERTILE] - 30) / 5.5) ** 2) / 2)
    return 1.6 * curve / curve.sum()


def departures_curve() -> Array:
    """The Rogers-Castro curve of the propensity to move, by age, up to a factor."""
    young_adults = 0.06 * np.exp(-0.1 * (_AGE - 20) - np.exp(-0.4 * (_AGE - 20)))
    return 0.02 * np.exp(-0.1 * _AGE) + young_adults + 0.003


def neighbours(width: float) -> Array:
    """Gaussian weights between ages: `counts @ neighbours(width)` sums each age's surroundings."""
    return np.exp(-(((_AGE[:, None] - _AGE) / width) ** 2) / 2)
