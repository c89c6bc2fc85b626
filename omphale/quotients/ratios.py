"""Measuring zones against a national table: the machinery that fertility and mortality share.

Arrays are `(zone, sex, age)`; for fertility the sex axis holds women alone.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from omphale.demography.blocks import blockwise
from omphale.demography.conventions import OMEGA, Array, Integers, Mask, divide
from omphale.demography.curves import neighbours
from omphale.quotients.observations import Rows

BY_AGE, TOTALS, INDEX, NONE = range(4)  # the sources, as `Ratios.source` gives them
YEARS_MEASURED = 3
OBSERVED_SHARE = 0.8  # of the zones' events, for a year to give the nation's level
PRIOR_EVENTS = 20.0  # so many events around an age weigh as much as the zone's overall ratio


@dataclass(frozen=True)
class Evidence:
    """What is known of one component in the years of the reference period."""

    years: Sequence[int]
    table: Callable[[int], Array]  # the national rates, (sex, age)
    events: Mapping[int, Rows]
    index: Mapping[int, Array]  # the ratio to the table that an indicator gives: (zone, sex), NaN
    ranking: tuple[int, ...]  # the sources, best first
    width: float  # in years of age, of the smoothing of ratios

    def available(self, year: int, present: Mask) -> Mask:
        """(source, zone): what there is in a year."""
        rows = self.events[year]
        by_age = rows.take((rows.age > 0) | (rows.age_end < OMEGA)).has(len(present))
        indexed = ~np.isnan(self.index[year]).any(axis=1)
        return np.stack([by_age, rows.has(len(present)), indexed]) & present

    def observed(self, year: int, source: Integers, like: Array, exposure: Array) -> Array:
        """Events by cell from each zone's source, shared out in proportion to `like`."""
        cells = self.events[year].spread(like)
        rows = source == INDEX
        index = np.nan_to_num(self.index[year][rows, :, None])
        cells[rows] = index * self.table(year) * exposure[rows]
        return cells


@dataclass(frozen=True)
class Ratios:
    """A zone's rates in a past year are `ratio` × `level[year]` × the table of that year."""

    ratio: Array
    level: Mapping[int, float]
    source: Integers
    measured_years: Sequence[int]  # the last years with data

    @property
    def mean_level(self) -> float:
        return float(np.mean([self.level[year] for year in self.measured_years] or [1.0]))


def measure(
    evidence: Evidence,
    exposure: Callable[[int], Array],
    present: Mapping[int, Mask],
    so_far: Array,
    *,
    are_nation: bool,
    exact: bool,
) -> Ratios:
    """Each zone's ratio, from its best source, over its last three years with data.

    If the zones are the nation, its level in each year is measured too, along the age profile of
    the ratios found `so_far`. Zones with no source get the ratio of the others together, or 1.
    """
    years, zones, shape = evidence.years, len(so_far), so_far.shape
    available = np.zeros((len(years), NONE + 1, zones), dtype=bool)
    for index, year in enumerate(years):
        available[index, :NONE] = evidence.available(year, present[year])
    source = np.full(zones, NONE)
    for candidate in reversed(evidence.ranking):
        source[available[:, candidate].any(axis=0)] = candidate
    has = available[:, source, np.arange(zones)]
    used = has & (np.cumsum(has[::-1], axis=0)[::-1] <= YEARS_MEASURED)

    observed = np.zeros(shape)
    seen, foreseen = np.zeros((2, len(years), zones))
    for index, year in enumerate(years):
        if has[index].any():
            exposed = exposure(year)
            like = evidence.table(year) * exposed
            cells = evidence.observed(year, source, like, exposed)
            seen[index], foreseen[index] = (
                cells.sum(axis=(1, 2)),
                np.einsum("zsa,zsa->z", like, so_far),
            )
            np.add(observed, cells, out=observed, where=used[index, :, None, None])
            del exposed, like, cells  # before the next year's: for communes, they are large
    level, national = np.ones(len(years)), used.any(axis=1)
    if are_nation:
        level, national = _levels(seen, foreseen, has, used)
    expected = np.zeros(shape)
    for index in np.flatnonzero(used.any(axis=1)).tolist():
        year = years[index]
        expected += (
            evidence.table(year) * exposure(year) * (level[index] * used[index, :, None, None])
        )

    ratio = _ratios(observed, expected, source, evidence.width, are_nation, exact)
    measured = np.flatnonzero(national if national.any() else used.any(axis=1))
    last = [years[index] for index in measured[-YEARS_MEASURED:]]
    return Ratios(ratio, dict(zip(years, level.tolist(), strict=True)), source, last)


def realised(evidence: Evidence, year: int, rates: Array, exposure: Array, present: Mask) -> Array:
    """A past year's own rates: `rates`, brought to the events or the indicator where known."""
    _, counted, indexed = evidence.available(year, present)
    if not (counted | indexed).any():
        return rates
    source = np.where(counted, TOTALS, np.where(indexed, INDEX, NONE))
    # A zone's rate may be zero where it had an event in an earlier year: keep room for that event.
    least, known = 1e-12 * evidence.table(year), (source != NONE)[:, None, None]
    like = blockwise(lambda z: np.maximum(rates[z], least) * exposure[z], len(rates))
    cells = evidence.observed(year, source, like, exposure)
    del like
    return blockwise(lambda z: divide(cells[z], exposure[z] * known[z], rates[z]), len(rates))


def _levels(seen: Array, foreseen: Array, has: Mask, used: Mask) -> tuple[Array, Mask]:
    """The nation's level by year, in a fit of events ≈ zone's ratio × year's level × expected.

    Unlike a plain sum, this is not moved by zones that lack a year or grow faster than others.
    A year that too few zones have takes the level of the nearest one.
    """
    level = np.ones(len(seen))
    national = ((foreseen * has).sum(axis=1) >= OBSERVED_SHARE * foreseen.sum(axis=1)) & (
        (seen * has).sum(axis=1) > 0
    )
    if not national.any():
        return level, national
    known = np.flatnonzero(national)
    nearest = known[np.abs(np.arange(len(seen))[:, None] - known).argmin(axis=1)]
    for _ in range(20):
        ratio = divide((seen * used).sum(axis=0), level @ (foreseen * used), 1.0)
        level = divide((seen * has).sum(axis=1), (foreseen * has) @ ratio, 1.0)[nearest]
        level /= level[known[-1]]
    return level, national


def _ratios(
    observed: Array, expected: Array, source: Integers, width: float, are_nation: bool, exact: bool
) -> Array:
    """Observed over expected events: smooth by age where ages are known, else one ratio by sex."""
    by_age = source == BY_AGE
    common = np.ones(observed.shape[1:])
    if are_nation and by_age.any():
        common = _smooth(observed[by_age].sum(axis=0), expected[by_age].sum(axis=0), 1.5, 1.0)
        common[common <= 0] = 1
    expected *= common
    seen, foreseen = observed.sum(axis=-1, keepdims=True), expected.sum(axis=-1, keepdims=True)
    together = divide(seen.sum(axis=0), foreseen.sum(axis=0), 1.0) if are_nation else 1.0
    ratio = np.broadcast_to(divide(seen, foreseen, together), observed.shape).copy()
    if by_age.any():
        ratio[by_age] = _smooth(observed[by_age], expected[by_age], width, PRIOR_EVENTS)
        if exact:
            raw = divide(observed, expected, ratio)
            raw[..., -1] = np.where(raw[..., -1] > 0, raw[..., -1], ratio[..., -1])  # all must die
            ratio[by_age] = raw[by_age]
    ratio *= common
    return ratio


def _smooth(observed: Array, expected: Array, width: float, prior: float) -> Array:
    """A ratio smooth in age, drawn toward the overall one where events are few. Totals are kept."""
    weights = neighbours(width)
    weights[0, 1:] = weights[1:, 0] = 0  # infants are like no other age
    total = observed.sum(axis=-1, keepdims=True)
    overall = divide(total, expected.sum(axis=-1, keepdims=True), 1.0)
    ratio = (observed @ weights + prior * overall) / (expected @ weights + prior)
    return ratio * divide(total, (ratio * expected).sum(axis=-1, keepdims=True), 1.0)
