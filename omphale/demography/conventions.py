"""Conventions that every array follows.

Arrays end in `(zone, sex, age)`. Populations are counted on 1 January by completed age; events
are by age reached in the year. The last age is open.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

SEXES = ("F", "M")
WOMEN, MEN = 0, 1
BOTH_SEXES = "T"  # in a table that is not broken down by sex
OPEN = 999  # the `age_end` of an open group; a count for all ages runs from 0 to OPEN

OMEGA = 105  # the open age of zones
AGES = OMEGA + 1
OLDEST = 120  # national tables run to this age
FERTILE = slice(15, 51)
SEX_SHARES = np.array([100 / 205, 105 / 205])


def divide(top: Array, bottom: Array, otherwise: Array | float = 0.0) -> Array:
    """`top / bottom`, and `otherwise` where `bottom` is not positive.

    >>> divide(np.array([1.0, 1.0]), np.array([2.0, 0.0]))
    array([0.5, 0. ])
    """
    result = np.empty(np.broadcast_shapes(np.shape(top), np.shape(bottom), np.shape(otherwise)))
    result[...] = otherwise
    return np.divide(top, bottom, out=result, where=bottom > 0)


def close_ages(counts: Array, omega: int) -> Array:
    """Counts with everyone aged `omega` and over in one open age.

    >>> close_ages(np.array([1.0, 2, 3, 4]), 2)
    array([1., 2., 7.])
    """
    closed = counts[..., : omega + 1].copy()
    closed[..., omega] = counts[..., omega:].sum(axis=-1)
    return closed
