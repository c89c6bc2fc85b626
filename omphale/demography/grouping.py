"""Sums of zones into groups, with weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, Integers, Mask


@dataclass(frozen=True)
class Grouping:
    """Links from zones to groups, sorted by group. A zone may have several links, or none."""

    codes: tuple[str, ...]  # of the groups
    zone: Integers
    group: Integers
    weight: Array
    unit: Integers | None = None  # by zone: the same for codes that stand for one merged zone

    @classmethod
    def of(cls, zones: Sequence[str], links: Iterable[tuple[str, str, float]]) -> "Grouping":
        """From (zone, group, weight) rows. Rows for other zones are passed over."""
        index = {code: row for row, code in enumerate(zones)}
        kept = sorted((g, index[z], w) for z, g, w in links if z in index and w > 0)
        codes = {code: row for row, code in enumerate(dict.fromkeys(g for g, _, _ in kept))}
        return cls(
            tuple(codes),
            np.array([z for _, z, _ in kept], dtype=int),
            np.array([codes[g] for g, _, _ in kept], dtype=int),
            np.array([w for _, _, w in kept], dtype=float),
        )

    def sum(self, values: Array) -> Array:
        """From `(zone, ...)` to `(group, ...)`.

        >>> halves = Grouping.of(["a", "b"], [("a", "x", 0.7), ("a", "y", 0.3), ("b", "y", 1)])
        >>> halves.sum(np.array([100.0, 10]))
        array([70., 40.])
        """
        weighted = values[self.zone] * self.weight.reshape(-1, *[1] * (values.ndim - 1))
        return np.add.reduceat(weighted, np.searchsorted(self.group, range(len(self.codes))))

    def complete(self, present: Mask) -> Mask:
        """The groups whose zones are all present."""
        return self.sum((~self.covered(present)).astype(float)) == 0

    def covered(self, present: Mask) -> Mask:
        """The zones that are present, under their own code or one that they merged with."""
        return present if self.unit is None else np.isin(self.unit, self.unit[present])

    def links_of(self, zones: Integers) -> tuple[Integers, Integers]:
        """For rows that each name a zone: the row and the link of every pair that matches."""
        order = np.argsort(self.zone, kind="stable")
        first = np.searchsorted(self.zone[order], zones)
        count = np.searchsorted(self.zone[order], zones, side="right") - first
        rows = np.repeat(np.arange(len(zones)), count)
        within = np.arange(len(rows)) - np.repeat(np.cumsum(count) - count, count)
        return rows, order[first[rows] + within]
