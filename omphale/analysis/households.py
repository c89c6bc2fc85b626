"""Households, the homes that they need, and what that need comes from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omphale.analysis.derived import Weights, weighted
from omphale.demography.conventions import Array, Integers, divide
from omphale.hypotheses.rates import Path, Rates

Share = float | Rates
CAUSES = ("growth", "ageing", "smaller_households", "unoccupied", "demolitions")


@dataclass(frozen=True)
class Housing:
    heads: Weights
    vacancy: Share = 0.0  # of the stock, as are the next two
    second_homes: Share = 0.0
    demolitions: Share = 0.0  # in a year
    anchors: Path | None = None  # the factor on occupancy that gives each observed stock

    def occupancy(self, year: int, zones: Integers) -> Array:
        """Households per home."""
        lived_in = 1 - share(self.vacancy, year, zones) - share(self.second_homes, year, zones)
        if self.anchors:
            lived_in *= np.nan_to_num(self.anchors.at(year, zones)[:, 0, 0], nan=1.0)
        return lived_in

    def counts(self, year: int, zones: Integers, population: Array, start: int) -> Array:
        """People, those in households, households, and households at the rates of `start`."""
        heads = self.heads
        weights = (np.ones(1), heads.private(year, zones), heads.at(year, zones))
        return np.stack([weighted(population, w) for w in (*weights, heads.at(start, zones))])

    def need(self, years: Sequence[int], zones: Integers, counts: Array) -> dict[str, Array]:
        """Sums `(year, ..., zone)` from each year's `counts`. Changes are since the first year."""
        people, private, households, at_first_rates = np.moveaxis(counts, 1, 0)
        axes = (-1, *[1] * (people.ndim - 2), len(zones))
        occupancy = np.stack([self.occupancy(year, zones) for year in years]).reshape(axes)
        homes = households / occupancy
        grown = households[0] * divide(people, people[0], 1.0)
        causes = (
            (grown - households[0]) / occupancy[0],
            (at_first_rates - grown) / occupancy[0],
            (households - at_first_rates) / occupancy[0],
            homes - households / occupancy[0],
            self._demolished(years, zones, homes),
        )
        return {
            "household_population": private,
            "households": households,
            "homes": homes,
            "to_build": homes - homes[0] + causes[-1],
            **dict(zip(CAUSES, causes, strict=True)),
        }

    def _demolished(self, years: Sequence[int], zones: Integers, homes: Array) -> Array:
        """Each year takes its share of the stock, which is interpolated between stored years."""
        lost = np.zeros(homes.shape)
        for place in range(1, len(years)):
            first, last = years[place - 1], years[place]
            yearly = (homes[place] - homes[place - 1]) / (last - first)
            lost[place] = lost[place - 1] + sum(
                share(self.demolitions, year, zones) * (homes[place - 1] + yearly * (year - first))
                for year in range(first, last)
            )
        return lost


def share(given: Share, year: int, zones: Integers) -> Array:
    if isinstance(given, Rates):
        return given.at(year, zones)[:, 0, 0]
    return np.full(len(zones), float(given))
