"""Life expectancy from mortality quotients by age reached, as Insee's method note defines it."""

from collections.abc import Sequence

import numpy as np

from omphale.demography.conventions import OLDEST, Array, divide

# Of the deaths at an age reached, the share that comes before the birthday. It is near a half,
# and higher where the risk falls with age (1, 2) or where a year thins the cohort much (past 90).
# These knots round off the shares in the workbooks of Insee's 2021 projection, for either sex.
BEFORE_BIRTHDAY: Array = np.interp(
    np.arange(OLDEST + 1),
    [0, 1, 2, 3, 6, 40, 85, 95, 105],
    [0, 0.74, 0.61, 0.54, 0.5, 0.485, 0.485, 0.53, 0.6],
)


def survivors(mortality: Array, before_birthday: Array | None = None) -> Array:
    """The share of a cohort alive at each birthday, from quotients `(..., age)` by age reached.

    >>> survivors(np.array([0.1, 0.2, 1.0]), np.full(3, 0.5))
    array([1.  , 0.81, 0.36])
    """
    shares = BEFORE_BIRTHDAY if before_birthday is None else before_birthday
    shares = shares[..., 1 : mortality.shape[-1]]
    on_1_january = np.cumprod(1 - mortality[..., :-1], axis=-1)
    at_birthday = on_1_january * (1 - shares * mortality[..., 1:])
    return np.concatenate([np.ones_like(at_birthday[..., :1]), at_birthday], axis=-1)


def life_expectancies(
    mortality: Array, ages: Sequence[int], before_birthday: Array | None = None
) -> Array:
    """E(x) = 0.5 + Σ S(i) / S(x) for i from x + 1 to 120, with the `ages` x on the last axis.

    `mortality` is `(..., sex, 121)`. `before_birthday` is a workbook's `(sex, 121)` shares, and
    defaults to `BEFORE_BIRTHDAY`. An age that nobody reaches gets half a year.

    >>> life_expectancies(np.array([0.1, 0.2, 1.0]), [0, 1], np.full(3, 0.5)).round(3)
    array([1.67 , 0.944])
    """
    alive = survivors(mortality, before_birthday)
    remaining = [divide(alive[..., age + 1 :].sum(axis=-1), alive[..., age]) for age in ages]
    return 0.5 + np.stack(remaining, axis=-1)


def life_expectancy(mortality: Array, at: int = 0, before_birthday: Array | None = None) -> Array:
    """Life expectancy at one age: `(..., sex)` from quotients `(..., sex, 121)`."""
    return life_expectancies(mortality, [at], before_birthday)[..., 0]
