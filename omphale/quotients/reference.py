"""Reference quotients: what the zones' past says of their fertility, mortality and migration."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.blocks import blockwise
from omphale.demography.conventions import SEX_SHARES, WOMEN, Array, Integers, divide
from omphale.demography.national import National
from omphale.demography.step import age_one_year
from omphale.errors import listing
from omphale.quotients import fertility, mortality
from omphale.quotients.observations import Observations
from omphale.quotients.past import Past, reconstruct
from omphale.quotients.ratios import BY_AGE, NONE
from omphale.quotients.small_zones import FULL_WEIGHT, Credibility
from omphale.quotients.smoothing import smooth

IMPORTED = "imported quotients"
ODD = 3  # times the median zone's fertility; Mayotte has reached 2.7


@dataclass(frozen=True)
class Method:
    smoothing: str = "median-mean"
    half_life: float | None = None  # in years: recent migration weighs more
    full_weight: float = FULL_WEIGHT  # smaller zones are drawn toward their parent


@dataclass(frozen=True)
class Reference:
    """Every field but the last two is by zone."""

    zones: tuple[str, ...]
    fertility: Array  # (zone, age)
    mortality: Array
    migration: Array
    raw_migration: Array  # before repairs, smoothing and the pull of a parent
    exposure: Array  # the reference population: who reaches each age in a mean year
    fertility_source: tuple[str, ...]
    mortality_source: tuple[str, ...]
    migration_source: tuple[str, ...]
    migration_years: Array
    profile_weight: Array
    level_weight: Array
    period: tuple[int, int]
    notices: tuple[Notice, ...]

    def take(self, rows: Integers) -> "Reference":
        """The same, for some of the zones."""
        chosen: dict[str, Any] = {}
        for name in (field.name for field in fields(self)[:-2]):
            values = getattr(self, name)
            is_text = isinstance(values, tuple)
            chosen[name] = tuple(values[row] for row in rows) if is_text else values[rows]
        return replace(self, **chosen)

    def together(self, component: str) -> Array:
        """The quotients of all the zones as one."""
        values: Array = getattr(self, component)
        weights = self.exposure[:, WOMEN] if component == "fertility" else self.exposure
        return divide((values * weights).sum(axis=0), weights.sum(axis=0), values.mean(axis=0))


def derive(observations: Observations, national: National | None, method: Method) -> Reference:
    """With `smoothing = "none"` nothing is smoothed, repaired or drawn toward a parent."""
    exact = method.smoothing == "none"
    past = reconstruct(observations, national, exact)
    first, last = observations.period
    final, zones = observations.pyramids[last], len(observations.zones)
    parents = np.zeros(zones, dtype=int) if observations.parents is None else observations.parents
    people = final.sum(axis=(1, 2))
    trust = Credibility.of(people, parents, 0 if exact else method.full_weight)

    moved, exposed, weight = _migration_sums(past, method.half_life, final.shape)
    past.pyramids, past.fertility, past.mortality = {}, {}, {}  # for communes, most of a gigabyte
    unmeasured = weight == 0
    exposure = divide(exposed, weight[:, None, None], age_one_year(final))
    exposure[unmeasured, :, 0] = final[unmeasured, :, :1].sum(axis=1) * SEX_SHARES
    raw = divide(moved, exposed)
    around = trust.together(exposed)
    by_parent = smooth(divide(trust.together(moved), around), around, method.smoothing)
    migration = blockwise(lambda rows: smooth(raw[rows], exposed[rows], method.smoothing), zones)
    if (trust.profile < 1).any():
        migration = trust.draw_quotients(migration, by_parent, exposed)
    migration[unmeasured] = by_parent[parents[unmeasured]]

    given = {name: observations.given(name) for name in ("fertility", "mortality", "migration")}
    births = [fertility.SOURCES[source] for source in past.fertility_ratios.source.tolist()]
    deaths = [mortality.SOURCES[source] for source in past.mortality_ratios.source.tolist()]
    for row in np.unique(observations.borrowed_expectancy.zone):
        if past.mortality_ratios.source[row] != NONE:
            deaths[row] = mortality.BORROWED
    moves = ["parent" if none else "pyramids" for none in unmeasured.tolist()]
    for sources, rows in zip((births, deaths, moves), given.values(), strict=True):
        for row in np.unique(rows.zone):
            sources[row] = IMPORTED
    reference = Reference(
        observations.zones,
        fertility.with_own_curves(_fertility(past, exposure, trust), given["fertility"]),
        given["mortality"].written_over(_mortality(past, exposure, trust, national is not None)),
        given["migration"].written_over(migration),
        raw,
        exposure,
        tuple(births),
        tuple(deaths),
        tuple(moves),
        np.sum([np.zeros(zones), *past.present.values()], axis=0),
        trust.profile,
        trust.level,
        (first, last),
        (),
    )
    notices = [*observations.notices, *past.notices, *_source_notices(reference)]
    if national is None:
        for name, ratios in (
            ("fertility", past.fertility_ratios),
            ("mortality", past.mortality_ratios),
        ):
            if not (ratios.source == BY_AGE).any() and not given[name].has(zones).all():
                notices.append(notice(f"model_{name}"))
    notices += _size_notices(observations, people, trust, method.full_weight)
    return replace(reference, notices=tuple(notices))


def _migration_sums(
    past: Past, half_life: float | None, shape: tuple[int, ...]
) -> tuple[Array, Array, Array]:
    """Σ M and Σ S over the years of the period, and each zone's sum of the years' weights."""
    moved, exposed, weights = np.zeros(shape), np.zeros(shape), np.zeros(shape[0])
    for year in past.years:
        weight = 0.5 ** ((past.years[-1] - year) / half_life) if half_life else 1.0
        moved += weight * past.migration(year)
        exposed += weight * past.start(year)
        weights += weight * past.present[year]
    return moved, exposed, weights


def _fertility(past: Past, exposure: Array, trust: Credibility) -> Array:
    """The ratio times the level of the last observed year, so that nothing jumps at the base."""
    ratios = past.fertility_ratios
    year = ratios.measured_years[-1] if ratios.measured_years else past.years.stop - 1
    table = fertility.fertile(past.fertility_table.at(year)) * ratios.level.get(year, 1.0)
    return trust.draw_ratios(ratios.ratio, table * exposure[:, :1])[:, 0] * table


def _mortality(past: Past, exposure: Array, trust: Credibility, has_table: bool) -> Array:
    """The ratio times the trend's level in R2, so that an epidemic does not last for ever."""
    ratios, table = past.mortality_ratios, past.mortality_table.at(past.years.stop)
    ratio = ratios.ratio * ratios.mean_level
    if has_table and past.are_nation:
        ratio = mortality.to_observed_nation(ratios, table * exposure)
    return np.minimum(1, trust.draw_ratios(ratio, table * exposure) * table)


def _source_notices(reference: Reference) -> list[Notice]:
    first, last = reference.period
    years, tfr = reference.migration_years, reference.fertility.sum(axis=1)
    usual = np.median(tfr)
    cases = {
        "children": [s == fertility.SOURCES[NONE] for s in reference.fertility_source],
        "odd_fertility": ((tfr > ODD * usual) | (tfr < usual / ODD)).tolist(),
        "departement_mortality": [s == mortality.BORROWED for s in reference.mortality_source],
        "no_mortality": [s == mortality.SOURCES[NONE] for s in reference.mortality_source],
        "no_migration_years": [s == "parent" for s in reference.migration_source],
        "late_start": ((years > 0) & (years < last - first)).tolist(),
    }
    notices = []
    for code, which in cases.items():
        if zones := [zone for zone, hit in zip(reference.zones, which, strict=True) if hit]:
            notices.append(notice(code, zones=listing(zones), first=first, last=last, times=ODD))
    return notices


def _size_notices(
    observations: Observations, people: Array, trust: Credibility, threshold: float
) -> list[Notice]:
    notices = []
    drawn = (trust.profile < 1) & (np.bincount(trust.parents)[trust.parents] > 1)
    if drawn.any():
        low = trust.profile[drawn].min()
        zones = listing(observations.named(drawn))
        notices.append(notice("small_zones", threshold=threshold, zones=zones, low=low))
    around = np.where(drawn, trust.together(people)[trust.parents], people)
    if (alone := around < (threshold or FULL_WEIGHT)).any():
        zones = listing(observations.named(alone))
        notices.append(notice("small_alone", threshold=threshold or FULL_WEIGHT, zones=zones))
    return notices
