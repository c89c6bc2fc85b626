"""How zones stray from their projection: a random process, fitted on the errors of the past.

A zone's deviation in each band of ages is a first-order autoregression. Its scale falls with the
zone's size, and is itself uncertain, which gives Student's tails. Neighbours share a part of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array, Integers, Mask

_WILDEST = 3.0  # a cap on a zone's random scale: uncapped, mean populations would be infinite


@dataclass(frozen=True)
class PastErrors:
    """The errors of past projections, cumulated from their bases. A row is a base and a horizon."""

    years: Integers  # (row,): the horizon
    total: Array  # (row, zone): in the log of the population, to first order; NaN without data
    bands: Array  # (row, zone, band): in the log of each band's growth


@dataclass(frozen=True)
class Deviations:
    fade: float  # what a year leaves of a zone's gap to the nation's migration
    persistence: float  # what a year leaves of a deviation
    opening: float  # the first year's deviation, over the yearly innovation
    noise: float  # the yearly innovation in total growth, for a zone of scale 1
    size_exponent: float
    tails: float  # Student's degrees of freedom
    regional: float  # the share of the variance that a region's zones have in common
    outside: float  # how much further the zones outside the nation stray
    bands: Array  # (band, band): a square root of the innovations' covariance
    scale: Array  # (zone,)
    region: Integers  # (zone,)

    def future(self, draws: int, rng: np.random.Generator) -> Iterator[Array]:
        """Each year's deviations `(zone, draw, band)`, from the base year on."""
        zones, bands = len(self.scale), len(self.bands)
        wildness = np.sqrt(self.tails / rng.chisquare(self.tails, (zones, draws)))
        scale = (self.scale[:, None] * np.minimum(wildness, _WILDEST))[..., None]

        def innovation() -> Array:
            shared = rng.standard_normal((self.region.max() + 1, draws, bands))[self.region]
            own = rng.standard_normal((zones, draws, bands))
            mixed = np.sqrt(self.regional) * shared + np.sqrt(1 - self.regional) * own
            return scale * np.einsum("zdk,bk->zdb", mixed, self.bands)

        deviation = self.opening * innovation()
        while True:
            yield deviation
            deviation = self.persistence * deviation + innovation()


def cumulated_variance(years: int, persistence: float, opening: float) -> Array:
    """The variance of the sum of the first 1 to `years` deviations, for innovations of 1.

    >>> cumulated_variance(3, 0.0, 1.0), cumulated_variance(3, 1.0, 2.0)
    (array([1., 2., 3.]), array([ 4., 17., 41.]))
    """
    reach = np.cumsum(persistence ** np.arange(years)) ** 2
    return opening**2 * reach + np.cumsum(reach) - reach


def estimate(
    errors: PastErrors, fade: float, people: Array, inside: Mask, region: Integers
) -> Deviations:
    """Maximise the likelihood of the errors of the nation's zones, at all horizons together."""
    from scipy import optimize, stats

    size = people / np.median(people[inside])
    known = ~np.isnan(errors.total)
    fitted = known & inside

    def spread(persistence: float, opening: float, exponent: float) -> Array:
        variance = cumulated_variance(int(errors.years.max()), persistence, opening)
        return np.sqrt(variance[errors.years - 1, None]) * size**-exponent

    def misfit(point: Array) -> float:
        persistence, log_opening, exponent, log_noise, inverse_tails = point
        scale = np.exp(log_noise) * spread(persistence, np.exp(log_opening), exponent)[fitted]
        return -float(stats.t.logpdf(errors.total[fitted], 1 / inverse_tails, scale=scale).mean())

    typical = np.sqrt(np.mean((errors.total / spread(0.9, 1, 0))[fitted] ** 2))
    guess = [0.9, 0, 0, np.log(max(typical, 1e-9)), 0.1]
    bounds = [(0, 0.999), (-3, 3), (0, 0.5), (-21, 0), (0.01, 0.25)]
    persistence, log_opening, exponent, log_noise, inverse_tails = optimize.minimize(
        misfit, guess, bounds=bounds
    ).x.tolist()
    noise, opening = float(np.exp(log_noise)), float(np.exp(log_opening))

    scale = spread(persistence, opening, exponent)
    standard = errors.total / scale
    variance = max(float(np.mean(standard[fitted] ** 2)), 1e-30)
    by_band = (errors.bands / scale[..., None])[fitted]
    # Mean squares count the tails, which the random scale adds again: they are taken out here.
    covariance = by_band.T @ by_band / len(by_band) * noise**2 / variance
    strengths, directions = np.linalg.eigh(covariance)
    apart = standard[known & ~inside]
    outside = max(1.0, float(np.sqrt(np.mean(apart**2) / variance))) if apart.size else 1.0
    return Deviations(
        fade,
        persistence,
        opening,
        noise,
        exponent,
        1 / inverse_tails,
        _shared_by_regions(np.where(fitted, standard, 0), fitted, region) / variance,
        outside,
        directions * np.sqrt(np.maximum(strengths, 0)) @ directions.T,
        size**-exponent * np.where(inside, 1, outside),
        region,
    )


def _shared_by_regions(standard: Array, known: Mask, region: Integers) -> float:
    """The covariance of the errors of two zones of one region, between 0 and the variance."""
    member = np.eye(region.max() + 1)[region]
    products = ((standard @ member) ** 2).sum() - (standard**2).sum()
    pairs = ((known @ member) ** 2).sum() - known.sum()
    return float(np.clip(products / max(pairs, 1), 0, 0.99 * np.mean(standard[known] ** 2)))
