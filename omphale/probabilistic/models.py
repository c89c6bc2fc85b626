"""The fitted models of Costemalle (2020), and the futures that they give. NumPy is enough here.

Every array starts with the axis of the posterior samples. `future` yields one year after another,
from the first after the fit, with one path for each sample.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import MEN, Array


@dataclass(frozen=True)
class Prior:
    """A normal prior on a long-run level."""

    mean: float
    sd: float


@dataclass(frozen=True)
class Autoregression:
    """x(n) = drift + persistence x(n-1) + noise, whose long-run level is drift / (1 - persistence).

    >>> halving = Autoregression(*np.array([[8.0], [1.0], [0.5], [0.0]]))
    >>> future = halving.future(np.random.default_rng(0))
    >>> next(future), next(future)
    (array([5.]), array([3.5]))
    """

    last: Array
    drift: Array
    persistence: Array
    noise: Array

    def future(self, rng: np.random.Generator) -> Iterator[Array]:
        """Values `(sample,)`."""
        value = self.last
        while True:
            value = rng.normal(self.drift + self.persistence * value, self.noise)
            yield value


@dataclass(frozen=True)
class Mortality:
    """A local linear trend at each age: its last fitted states, and the size of its noises."""

    level: Array  # (sample, age): women's log quotient, the lasting shared effect included
    drift: Array  # (sample, age): its yearly change in the long run
    slope: Array  # (sample, age): what its present change adds to that
    men: Array  # (sample, age)
    slope_noise: Array  # (sample, age)
    damping: Array
    level_noise: Array
    cell_noise: Array
    shared_noise: Array  # lasts, and is the same at all ages
    year_noise: Array  # passes, and is the same at all ages

    def future(self, rng: np.random.Generator) -> Iterator[Array]:
        """Quotients `(sample, sex, age)`."""
        level, slope = self.level, self.slope
        while True:
            shocks = rng.standard_normal((4, *level.shape))
            lasting, passing = rng.normal(0, [self.shared_noise, self.year_noise])[..., None]
            slope = self.damping[:, None] * slope + self.slope_noise * shocks[0]
            level = level + self.drift + slope + self.level_noise[:, None] * shocks[1] + lasting
            logs = level + passing + self.cell_noise[:, None] * shocks[2:]
            logs[MEN] += self.men
            yield np.exp(np.minimum(logs, 0)).swapaxes(0, 1)


@dataclass(frozen=True)
class FertilityCurve:
    """Lee-Carter with a cohort effect, over the fertile ages."""

    age: Array
    response: Array  # of each age to the period effect
    cohorts: Array  # the effect of the cohort that reached each age in the last fitted year
    cell_noise: Array
    period: Autoregression
    cohort: Autoregression  # over the cohorts yet to come

    def future(self, rng: np.random.Generator) -> Iterator[Array]:
        """Shares of total fertility `(sample, fertile age)`, which sum to 1."""
        cohorts = self.cohorts
        for period, youngest in zip(self.period.future(rng), self.cohort.future(rng), strict=True):
            cohorts = np.column_stack([youngest, cohorts[:, :-1]])
            logs = self.age + self.response * period[:, None] + cohorts
            logs += self.cell_noise[:, None] * rng.standard_normal(logs.shape)
            rates = np.exp(logs - logs.max(axis=1, keepdims=True))
            yield rates / rates.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Posterior:
    """The four models. They are independent, so that their samples pair up in any order."""

    migration: Autoregression
    total_fertility: Autoregression
    curve: FertilityCurve
    mortality: Mortality

    @property
    def size(self) -> int:
        return len(self.migration.last)
