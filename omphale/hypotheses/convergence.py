"""The ratio of a zone to a trend over time: parallel, or convergent (4.2.2 to 4.3.2)."""

from omphale.demography.conventions import Array


def remaining_gap(year: int, *, start: int, target: int | None) -> float:
    """The part of the ratio's gap to 1 that is left: all of it if there is no `target` year.

    >>> [remaining_gap(year, start=2020, target=2030) for year in (2020, 2024, 2035)]
    [1.0, 0.6, 0.0]
    """
    return 1.0 if target is None else max(0, target - year) / (target - start)


def narrowed(ratio: Array, remaining: float) -> Array:
    """The ratio, with only that part of its gap to 1."""
    return ratio if remaining == 1 else 1 + (ratio - 1) * remaining
