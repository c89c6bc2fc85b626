"""Arrays in few bytes, for a page's script. `data.js` has the way back."""

from typing import Any

import numpy as np

from omphale.demography.conventions import Array, Integers

ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
FINER = 100
_LETTERS = np.frombuffer(ALPHABET.encode(), dtype=np.uint8)


def rounded(values: Array, decimals: int) -> list[Any]:
    """Nested lists, rounded as `numbers.number` rounds, with None for no value.

    >>> rounded(np.array([[2.675, np.nan]]), 2), rounded(np.array([7.6]), 0)
    ([[2.67, None]], [8])
    """
    if values.ndim > 1:
        return [rounded(row, decimals) for row in values]
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [round(value, decimals or None) if known else None for value, known in pairs]


def pack_pyramids(pyramids: Array, decimals: int) -> str:
    """Pyramids `(year, sex, age)`, at about one letter a cell.

    A cell is nearly its cohort a year before, changed as the previous cohort was at that age. Only
    what is left is written.
    """
    cells = np.rint(pyramids * 10**decimals).astype(np.int64)
    cells[1:, :, 1:] -= cells[:-1, :, :-1].copy()
    return _letters(np.diff(cells, axis=0, prepend=0).ravel())


def pack_series(values: Array, decimals: int) -> str:
    """Values, row after row, as steps from one to the next. An odd number is no value."""
    known = np.isfinite(values.ravel())
    steps = np.ones(len(known), dtype=np.int64)
    steps[known] = 2 * np.diff(_finer(values.ravel()[known], decimals), prepend=0)
    return _letters(steps)


def _finer(values: Array, decimals: int) -> Array:
    """In hundredths of the last digit shown, so that curves have no steps.

    None falls on a half, so that the page rounds each as the exact value would be rounded.

    >>> _finer(np.array([1.2496, 1.2504, 1.27]), 1)
    array([1249., 1251., 1270.])
    """
    shown = FINER * np.rint(np.array(rounded(values, decimals), dtype=float) * 10**decimals)
    rest = np.rint(values * 10**decimals * FINER) - shown
    return shown + rest.clip(1 - FINER // 2, FINER // 2 - 1)


def _letters(numbers: Integers) -> str:
    """Five bits to a letter, with the sign in the lowest; a sixth says that more letters follow.

    >>> _letters(np.array([0, -1, 1, 16]))
    'ABCgB'
    """
    unsigned = np.where(numbers < 0, -2 * numbers - 1, 2 * numbers)
    parts = unsigned[:, None] >> np.arange(0, max(1, int(unsigned.max()).bit_length()), 5)
    digits, needed = (parts & 31) + 32 * (parts > 31), parts > 0
    needed[:, 0] = True
    return _LETTERS[digits[needed]].tobytes().decode()
