"""Observed events, and their Poisson likelihood as a normal one on the log rate."""

from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import Array


@dataclass(frozen=True)
class Counts:
    """Events and the people exposed to them. The first axis is the year."""

    events: Array
    exposed: Array
    rounding: float = 0.0  # if the events come from published rates: the unit of their last digit

    def during(self, years: slice) -> "Counts":
        """The same for fewer years."""
        return Counts(self.events[years], self.exposed[years], self.rounding)

    def log_rates(self) -> tuple[Array, Array]:
        """The mean and variance of each cell's Poisson likelihood, as a law of the log rate.

        That law is log-gamma. It is all but normal from a few dozen events on, which lets the
        models integrate their linear states out. Rounding adds a uniform error.

        >>> mean, variance = Counts(np.array([400.0]), np.array([40_000.0])).log_rates()
        >>> np.exp(mean).round(4), variance.round(4)
        (array([0.01]), array([0.0025]))
        """
        from scipy.special import digamma, polygamma

        exposed = np.maximum(self.exposed, 1)
        unit = self.rounding * exposed
        events = np.maximum(self.events, np.maximum(0.5, unit / 4))  # zero: under half a unit
        return digamma(events) - np.log(exposed), polygamma(1, events) + (unit / events) ** 2 / 12
