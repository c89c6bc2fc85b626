"""The reference period, year by year: pyramids, and each year's own fertility and mortality."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.blocks import blocks, blockwise, in_threads
from omphale.demography.conventions import AGES, SEX_SHARES, WOMEN, Array, Integers, Mask
from omphale.demography.curves import model_fertility, model_mortality
from omphale.demography.national import National, Series, covers
from omphale.demography.step import age_one_year, residual_migration
from omphale.errors import listing
from omphale.quotients import fertility, mortality
from omphale.quotients.intercensal import between
from omphale.quotients.observations import Observations
from omphale.quotients.ratios import Ratios, measure, realised


@dataclass
class Past:
    """Dictionaries by year. A zone's pyramids are zero in the years before its first."""

    years: range
    pyramids: dict[int, Array]
    present: dict[int, Mask]  # the zones that have the pyramids at both ends of the year
    fertility: dict[int, Array]  # (zone, age)
    mortality: dict[int, Array]
    fertility_table: Series
    mortality_table: Series
    are_nation: bool
    notices: list[Notice] = field(default_factory=list)
    fertility_ratios: Ratios = field(init=False)
    mortality_ratios: Ratios = field(init=False)

    def women(self, year: int) -> Array:
        """The mean number of women by age reached, `(zone, 1, age)`."""
        return blockwise(partial(self._women, year), len(self.present[year]))

    def start(self, year: int) -> Array:
        """Who reaches each age, and at age 0 the births."""
        return blockwise(partial(self._start, year), len(self.present[year]))

    def at_risk(self, year: int) -> Array:
        """`S + M/2`, written with the two pyramids since migration is not known yet."""
        return blockwise(partial(self._at_risk, year), len(self.present[year]))

    def migration(self, year: int) -> Array:
        """The net migration that the annual step leaves unexplained."""
        return blockwise(partial(self._migration, year), len(self.present[year]))

    def _women(self, year: int, rows: slice) -> Array:
        cells = (rows, slice(WOMEN, WOMEN + 1))
        both = age_one_year(self.pyramids[year][cells]) + self.pyramids[year + 1][cells]
        return both * (self.present[year][rows] / 2)[:, None, None]

    def _start(self, year: int, rows: slice) -> Array:
        start = age_one_year(self.pyramids[year][rows])
        births = (self.fertility[year][rows] * self._women(year, rows)[:, 0]).sum(axis=-1)
        start[..., 0] = births[:, None] * SEX_SHARES
        return start

    def _at_risk(self, year: int, rows: slice) -> Array:
        start = self._start(year, rows)
        exposed = (start + self.pyramids[year + 1][rows]) / (2 - self.mortality[year][rows])
        exposed[..., 0] = start[..., 0]
        exposed[~self.present[year][rows]] = 0
        return exposed

    def _migration(self, year: int, rows: slice) -> Array:
        following, quotients = self.pyramids[year + 1][rows], self.mortality[year][rows]
        moved = residual_migration(self._start(year, rows), following, quotients)
        moved[~self.present[year][rows]] = 0
        return moved


def reconstruct(observations: Observations, national: National | None, exact: bool = False) -> Past:
    """Rates depend on who was exposed, and that on the rates: they are measured in rounds."""
    first, last = observations.period
    years, zones = range(first, last), len(observations.zones)
    known = {year: ~np.isnan(p[:, 0, 0]) for year, p in observations.pyramids.items()}
    present, started = {}, np.zeros(zones, dtype=bool)
    for year in years:
        present[year] = started = started | known.get(year, False)
    final = observations.pyramids[last]
    births_table = national.fertility if national else Series(last, model_fertility()[None])
    deaths_table = national.mortality if national else Series(last, model_mortality()[None])
    past = Past(
        years,
        {year: _zero_filled(observations, year) for year in range(first, last + 1)},
        present,
        {year: np.broadcast_to(births_table.at(year), (zones, AGES)) for year in years},
        {year: np.broadcast_to(deaths_table.at(year), final.shape) for year in years},
        births_table,
        deaths_table,
        national is None or covers(national.share(float(final.sum()), last)),
    )
    births = fertility.evidence(observations, years, births_table)
    before_birthday = national.trend.before_birthday if national else None
    deaths = mortality.evidence(observations, years, deaths_table, before_birthday)
    from_children = fertility.ratio_from_children(final, last, births_table, deaths_table)
    gaps = _gaps(known)
    rounds = 60 if exact else 3 if gaps else 2

    births_ratio, deaths_ratio = np.ones((zones, 1, AGES)), np.ones(final.shape)
    own_births, own_deaths = observations.given("fertility"), observations.given("mortality")
    options = {"are_nation": past.are_nation, "exact": exact}

    for done in range(rounds):
        past.notices = _fill(past, gaps, observations, exact)
        found = measure(births, past.women, present, births_ratio, **options)
        past.fertility_ratios = found = fertility.completed(found, from_children)
        change, births_ratio = _distance(found.ratio, births_ratio), found.ratio
        for year in years:
            rates = found.ratio[:, 0] * (found.level[year] * births.table(year))
            rates = fertility.with_own_curves(rates, own_births)[:, None]
            rates = realised(births, year, rates, past.women(year), present[year])
            past.fertility[year] = rates[:, 0]

        found = measure(deaths, past.at_risk, present, deaths_ratio, **options)
        past.mortality_ratios, deaths_ratio = found, found.ratio
        for year in years:
            rates = found.ratio * (found.level[year] * deaths.table(year))
            rates = np.minimum(1, own_deaths.written_over(rates))
            rates = realised(deaths, year, rates, past.at_risk(year), present[year])
            np.minimum(1, rates, out=rates)
            change = max(change, _distance(rates, past.mortality[year])) if exact else np.inf
            past.mortality[year] = rates
        if change < 1e-12 or (past.notices and done >= 2):  # an inexact gap never settles
            break
    return past


def _distance(one: Array, other: Array) -> float:
    return float(np.abs(one - other).max())


def _zero_filled(observations: Observations, year: int) -> Array:
    pyramids = observations.pyramids.get(year)
    if pyramids is None:
        return np.zeros((len(observations.zones), 2, AGES))
    return np.nan_to_num(pyramids) if np.isnan(pyramids[:, 0, 0]).any() else pyramids


def _gaps(known: dict[int, Mask]) -> list[tuple[int, int, Mask]]:
    """Each span of missing years, with the zones that miss it."""
    gaps = []
    previous = np.full(len(next(iter(known.values()))), -1)
    for year in sorted(known):
        after_gap = known[year] & (previous >= 0) & (previous < year - 1)
        for first in np.unique(previous[after_gap]):
            gaps.append((int(first), year, after_gap & (previous == first)))
        previous[known[year]] = year
    return gaps


def _fill(
    past: Past, gaps: list[tuple[int, int, Mask]], observations: Observations, exact: bool
) -> list[Notice]:
    notices = []
    for first, last, rows in gaps:
        places = np.flatnonzero(rows)
        parts = [places[block] for block in blocks(len(places))]
        solved = np.concatenate(in_threads(partial(_fill_gap, past, first, last, exact), parts))
        if exact and not solved.all():
            zones = [z for z, ok in zip(observations.named(rows), solved, strict=True) if not ok]
            notices.append(notice("inexact_gap", first=first, last=last, zones=listing(zones)))
    return notices


def _fill_gap(past: Past, first: int, last: int, exact: bool, rows: Integers) -> Mask:
    rates = [(past.fertility[y][rows], past.mortality[y][rows]) for y in range(first, last)]
    filled, solved = between(past.pyramids[first][rows], past.pyramids[last][rows], rates, exact)
    for year, pyramids in enumerate(filled, first + 1):
        past.pyramids[year][rows] = pyramids
    return solved
