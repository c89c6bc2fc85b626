"""Groups of ages, each known by its first age. The last group is open."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from omphale.demography.conventions import AGES, Array


def first_ages(ages: int | Sequence[int] | None) -> tuple[int, ...]:
    """From a width or a list of first ages. Nothing stands for single ages.

    >>> first_ages(25), first_ages([0, 20, 65]), first_ages(1)
    ((0, 25, 50, 75, 100), (0, 20, 65), ())
    """
    firsts = tuple(range(0, AGES, ages) if isinstance(ages, int) else ages or ())
    return () if len(firsts) == AGES else firsts


def labels(firsts: Sequence[int]) -> list[str]:
    """As the readers take them.

    >>> labels([0, 1, 20, 65])
    ['0', '1-19', '20-64', '65+']
    """
    pairs = pairwise(firsts)
    closed = [f"{first}-{end - 1}" if end > first + 1 else f"{first}" for first, end in pairs]
    return [*closed, f"{firsts[-1]}+"]


def summed(counts: Array, firsts: Sequence[int]) -> Array:
    """From counts `(..., age)` to `(..., group)`."""
    return np.add.reduceat(counts, firsts, axis=-1)


def gathered(counts: Array, firsts: Sequence[int]) -> Array:
    """From `(..., group)` to `(..., age)`, with each group whole at its first age.

    This is no pyramid. It serves sums between the groups' bounds, and nothing else.
    """
    placed = np.zeros((*counts.shape[:-1], AGES))
    placed[..., list(firsts)] = counts
    return placed
