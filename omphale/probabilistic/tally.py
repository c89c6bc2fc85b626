"""Exact quantiles of more draws than memory holds."""

import shutil
import tempfile
from collections.abc import Iterable, Sequence

import numpy as np

from omphale.demography.conventions import Array
from omphale.errors import InputError

LEVELS = (0.025, 0.1, 0.5, 0.9, 0.975)
VALUES_AT_ONCE = 2**23
_SINGLE = np.dtype(np.float32)


def quantiles(chunks: Iterable[Array], draws: int, levels: Sequence[float] = LEVELS) -> Array:
    """From chunks `(..., draw)` that make `draws` in all, to `(..., level)`.

    Chunks wait in a temporary file, as gaps to the first draw. Single precision then errs by a
    ten-millionth of the spread, and not at all on a figure that every draw shares.

    >>> quantiles([np.array([[1.0, 2]]), np.array([[3.0, 4, 5]])], 5, [0.25, 0.5])
    array([[2., 3.]])
    """
    with tempfile.SpooledTemporaryFile(VALUES_AT_ONCE * _SINGLE.itemsize) as file:
        places: list[tuple[int, int]] = []  # each chunk's first byte, and its number of draws
        for chunk in chunks:
            if not places:
                first = chunk[..., :1].copy()
                _check_room(first.size * draws * _SINGLE.itemsize, draws)
            places.append((file.tell(), chunk.shape[-1]))
            file.write((chunk - first).astype(_SINGLE).tobytes())

        found = np.empty((first.size, len(levels)))
        step = max(1, VALUES_AT_ONCE // draws)
        for cell in range(0, first.size, step):
            count, parts = min(step, first.size - cell), []
            for start, width in places:
                file.seek(start + cell * width * _SINGLE.itemsize)
                content = file.read(count * width * _SINGLE.itemsize)
                parts.append(np.frombuffer(content, _SINGLE).reshape(count, width))
            gaps = np.sort(np.concatenate(parts, axis=1))  # sorting is quicker than partitioning
            found[cell : cell + count] = np.quantile(gaps, np.array(levels), axis=1).T
    return first + found.reshape(*first.shape[:-1], len(levels))


def _check_room(size: int, draws: int) -> None:
    folder = tempfile.gettempdir()
    if size > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"The quantiles of {draws:,} draws need {size / 1e9:.1f} GB in {folder}, which has "
            f"{free / 1e9:.1f} GB free. Take fewer draws or years, or set TMPDIR to another folder."
        )
