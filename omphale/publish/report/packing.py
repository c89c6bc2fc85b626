"""Arrays in few bytes, for a page's script. `unpack` in `data.js` is the way back."""

from typing import Any

import numpy as np

from omphale.demography.conventions import Array

ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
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

    A cell is nearly its cohort a year before, changed as the previous cohort was at that age. What
    is left is written five bits to a letter, with the sign in the lowest bit; a sixth bit says
    that more letters follow.
    """
    cells = np.rint(pyramids * 10**decimals).astype(np.int64)
    cells[1:, :, 1:] -= cells[:-1, :, :-1].copy()
    rest = np.diff(cells, axis=0, prepend=0).ravel()
    unsigned = np.where(rest < 0, -2 * rest - 1, 2 * rest)
    parts = unsigned[:, None] >> np.arange(0, max(1, int(unsigned.max()).bit_length()), 5)
    digits, needed = (parts & 31) + 32 * (parts > 31), parts > 0
    needed[:, 0] = True
    return _LETTERS[digits[needed]].tobytes().decode()
