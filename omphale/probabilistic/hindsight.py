"""Project the zones from past bases, by the very rule of the draws, and measure the errors."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from omphale.demography.conventions import Array, Integers, divide
from omphale.demography.step import advance
from omphale.probabilistic.deviations import Deviations, PastErrors, estimate
from omphale.probabilistic.nation import Rates
from omphale.probabilistic.zones import BANDS, Zones, band_growth, zone_year

FADES = np.array([1, 0.98, 0.96, 0.94, 0.92, 0.9, 0.85, 0.8])


def learn(
    zones: Zones,
    earlier: Iterable[tuple[int, Zones]],
    pyramids: Mapping[int, Array],
    rates: Mapping[int, Rates],
    region: Integers,
) -> Deviations:
    """Choose the fade that erred least from the `earlier` bases, and fit its errors.

    `pyramids` are those of `zones`, in every year from the first base on; an earlier base may have
    fewer zones. Projections are given the nation's real `rates`, so that errors are the zones' own.
    """
    place = {code: row for row, code in enumerate(zones.codes)}
    years, errors = [], []
    for base, then in earlier:
        rows = [place[code] for code in then.codes]
        later = {year: pyramids[year][rows] for year in range(base, max(pyramids) + 1)}
        for horizon, error in enumerate(cumulated_errors(then, later, rates), 1):
            years.append(horizon)
            errors.append(np.full((len(FADES), len(place), error.shape[-1]), np.nan))
            errors[-1][:, rows] = error.swapaxes(0, 1)
    horizons, table = np.array(years), np.stack(errors, axis=1)
    yearly = np.abs(table[:, :, : zones.inside, 0]) / horizons[:, None]
    best = int(np.nanmean(yearly, axis=(1, 2)).argmin())
    past = PastErrors(horizons, table[best, ..., 0], table[best, ..., 1:])
    people = zones.population.sum(axis=(1, 2))
    return estimate(past, float(FADES[best]), people, np.arange(len(people)) < zones.inside, region)


def cumulated_errors(
    zones: Zones, pyramids: Mapping[int, Array], rates: Mapping[int, Rates]
) -> Iterator[Array]:
    """For each year after the first: `(zone, fade, total and bands)`, observed less projected."""
    base = min(pyramids)
    population = np.repeat(zones.population[:, None], len(FADES), axis=1)
    none = np.zeros((*population.shape[:2], len(BANDS)))
    cumulated = np.zeros((*population.shape[:2], 1 + len(BANDS)))
    for year in range(base, max(pyramids)):
        real = rates[year]
        whole = population[: zones.inside].sum(axis=0)
        nation = advance(whole, real.fertility, real.mortality, real.migration)
        kept = FADES ** (year - base)
        following = zone_year(zones, population, real, nation, kept, none).population
        projected, sources = band_growth(population, following, real.fertility)
        observed = band_growth(pyramids[year], pyramids[year + 1], real.fertility)
        error = _against_nation(*observed, zones.inside)[:, None]
        error = error - _against_nation(projected, sources, zones.inside)
        weights = divide(projected, projected.sum(axis=-1, keepdims=True))
        total = (weights * error).sum(axis=-1, keepdims=True)
        cumulated = cumulated + np.concatenate([total, error], axis=-1)
        yield cumulated
        population = following


def _against_nation(reached: Array, sources: Array, inside: int) -> Array:
    """The log of each band's growth `(zone, ..., band)`, less the nation's."""
    nation = reached[:inside].sum(axis=0) / sources[:inside].sum(axis=0)
    return np.log((reached + 0.5) / (sources + 0.5) / nation)
