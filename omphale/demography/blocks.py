"""Work that takes each zone by itself, done a block of zones at a time and on every core.

A block's temporary arrays stay in the processor's cache, and take next to no memory. Blocks have a
fixed size, so the results do not depend on the number of threads.
"""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from omphale.demography.conventions import Array

ZONES = 512
MOST_THREADS = 8  # more would only wait for the interpreter
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    threads = min(cores(), MOST_THREADS, len(items))
    if threads < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


def blocks(zones: int) -> list[slice]:
    """
    >>> blocks(600)
    [slice(0, 512, None), slice(512, 1024, None)]
    """
    return [slice(first, first + ZONES) for first in range(0, zones, ZONES)]


def blockwise(work: Callable[[slice], Array], zones: int) -> Array:
    """What `work(slice(None))` would give, if each row of it depends on that zone alone.

    >>> sizes = np.arange(2000.0)
    >>> bool((blockwise(lambda rows: 2 * sizes[rows], 2000) == 2 * sizes).all())
    True
    """
    if zones <= ZONES:
        return work(slice(None))
    first, *others = blocks(zones)
    some = work(first)
    result = np.empty((zones, *some.shape[1:]))
    result[first] = some

    def fill(rows: slice) -> None:
        result[rows] = work(rows)

    in_threads(fill, others)
    return result
