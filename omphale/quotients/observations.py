"""What is known of the zones' past, as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace

import numpy as np

from omphale.data.notices import Notice
from omphale.demography.blocks import blockwise
from omphale.demography.conventions import AGES, OMEGA, Array, Integers, Mask, divide
from omphale.demography.grouping import Grouping
from omphale.demography.splitting import split_groups

BOTH = 2  # in place of a sex


@dataclass(frozen=True)
class Rows:
    """A long table: values by zone (an index), year, sex and age group, both ends included."""

    zone: Integers
    year: Integers
    sex: Integers
    age: Integers
    age_end: Integers
    value: Array

    @classmethod
    def none(cls) -> "Rows":
        empty = np.zeros(0, dtype=int)
        return cls(empty, empty, empty, empty, empty, np.zeros(0))

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.value)

    def take(self, which: Mask | Integers) -> "Rows":
        return Rows(*(getattr(self, f.name)[which] for f in fields(self)))

    def of_year(self, year: int) -> "Rows":
        return self.take(self.year == year)

    def has(self, zones: int) -> Mask:
        """The zones that have a row."""
        return np.bincount(self.zone, minlength=zones) > 0

    def by_zone(self, zones: int) -> Array:
        """The sum of each zone's values."""
        return np.bincount(self.zone, self.value, zones).astype(float)

    def bands(self) -> list[tuple[slice, slice, Integers]]:
        """Each distinct sex and age group, as slices of an array, with its rows."""
        first, last = np.minimum(self.age, OMEGA), np.minimum(self.age_end, OMEGA)
        key = (self.sex.astype(int) * AGES + first) * AGES + last
        order = np.argsort(key, kind="stable")
        bands: list[tuple[slice, slice, Integers]] = []
        for rows in np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(key) else []:
            sex, row = int(self.sex[rows[0]]), rows[0]
            sexes = slice(None) if sex == BOTH else slice(sex, sex + 1)
            bands.append((sexes, slice(int(first[row]), int(last[row]) + 1), rows))
        return bands

    def spread(self, like: Array) -> Array:
        """The counts by cell `(zone, sex, age)`: each row is shared in proportion to `like`."""
        cells = np.zeros(like.shape)
        for sexes, ages, rows in self.bands():
            totals = self.take(rows).by_zone(len(like))[:, None, None]
            block = like[:, sexes, ages]
            cells[:, sexes, ages] += block * divide(totals, block.sum(axis=(1, 2), keepdims=True))
        return cells

    def written_over(self, values: Array) -> Array:
        """A copy of `(zone, sex, age)` values, with these single-age rows in their cells."""
        values = values.copy()
        rows = self.take(self.age <= OMEGA)
        for sex in range(values.shape[1]):
            some = rows.take((rows.sex == sex) | (rows.sex == BOTH))
            values[some.zone, sex, some.age] = some.value
        return values

    def summed(self, grouping: Grouping, sizes: Array, tolerance: float = 0.0) -> "Rows":
        """The counts of groups, in the years when all their zones have some.

        Zones may lack if they make up no more than `tolerance` of their group, by their `sizes`.
        """
        parts, allowed = [Rows.none()], tolerance * grouping.sum(sizes)
        for year in np.unique(self.year):
            rows = self.of_year(year)
            which, links = grouping.links_of(rows.zone)
            linked = rows.take(which)
            value = linked.value * grouping.weight[links]
            groups = replace(linked, zone=grouping.group[links], value=value)
            lacking = grouping.sum(sizes * ~grouping.covered(rows.has(len(sizes))))
            parts.append(groups.take((lacking <= allowed)[groups.zone]))
        return Rows.joined(parts)


@dataclass(frozen=True)
class Block:
    """The pyramids of one year that share their age groups."""

    zone: Integers
    starts: Integers  # the first age of each group
    counts: Array  # (zone, sex, group)


def _split(block: Block, shape: Array | None) -> Array:
    counts = block.counts
    return blockwise(lambda rows: split_groups(counts[rows], block.starts, shape), len(counts))


def single_ages(
    blocks: Sequence[Block], zones: int, shape: Array | None, grouping: Grouping | None = None
) -> Array:
    """One year's pyramids `(zone or group, sex, age)`, with NaN where there is none.

    Groups are summed before their ages are split, since larger counts split better.
    """
    pyramids = np.zeros((len(grouping.codes) if grouping else zones, 2, AGES))
    present = np.zeros(zones, dtype=bool)
    for block in blocks:
        present[block.zone] = True
        if grouping:
            counts = np.zeros((zones, *block.counts.shape[1:]))
            counts[block.zone] = block.counts
            pyramids += split_groups(grouping.sum(counts), block.starts, shape)
        else:
            pyramids[block.zone] = _split(block, shape)
    pyramids[~(grouping.complete(present) if grouping else present)] = np.nan
    return pyramids


@dataclass(frozen=True)
class Observations:
    """The data of a reference period. The last pyramids must be there for every zone."""

    zones: tuple[str, ...]
    pyramids: Mapping[int, Array]  # (zone, sex, age), NaN for a zone that has none that year
    births: Rows = field(default_factory=Rows.none)
    deaths: Rows = field(default_factory=Rows.none)
    tfr: Rows = field(default_factory=Rows.none)
    life_expectancy: Rows = field(default_factory=Rows.none)
    quotients: Mapping[str, Rows] = field(default_factory=dict)  # the user's own, by component
    parents: Integers | None = None  # what each zone leans on, if not all the zones together
    borrowed_expectancy: Rows = field(default_factory=Rows.none)  # that of a zone's département
    notices: tuple[Notice, ...] = ()

    @property
    def period(self) -> tuple[int, int]:
        return min(self.pyramids), max(self.pyramids)

    def given(self, component: str) -> Rows:
        return self.quotients.get(component, Rows.none())

    def named(self, which: Mask) -> list[str]:
        return [self.zones[row] for row in np.flatnonzero(which)]
