"""What is read from one chunk of draws: indicators, pyramids, and sums for the means.

These functions take arrays and give arrays, so that any worker can run any chunk.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from omphale.demography import indicators
from omphale.demography.conventions import FERTILE, Array, divide
from omphale.demography.grouping import Grouping
from omphale.demography.step import at_risk, mean_women
from omphale.probabilistic.simulation import Simulation, Step, steps

COUNTS = ("population", "births", "deaths", "migration")


@dataclass(frozen=True)
class Units:
    """Zones or groups to read, as weights on the simulated zones, summed draw by draw."""

    weights: sparse.csr_array

    @classmethod
    def of(cls, groupings: Sequence[Grouping], zones: int) -> "Units":
        """The groups of each grouping in turn."""
        parts = [
            sparse.csr_array((each.weight, (each.group, each.zone)), (len(each.codes), zones))
            for each in groupings
        ]
        return cls(sparse.vstack(parts, format="csr"))

    def __len__(self) -> int:
        return int(self.weights.shape[0])

    def sum(self, values: Array) -> Array:
        """From `(zone, ...)` to `(unit, ...)`."""
        return (self.weights @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])


class _Gauge:
    """Reads the indicators of successive years, some of which look back to the base."""

    def __init__(self, units: Units) -> None:
        self.units, self.elapsed = units, 0
        self.first = self.natural = np.zeros(())
        self.children = np.full(FERTILE.stop - FERTILE.start, np.nan)  # so far, by cohort

    def read(self, step: Step) -> dict[str, Array]:
        """Every indicator `(unit, draw)`, from the units' summed counts."""
        year = step.year
        population, start, births, deaths, migration = map(
            self.units.sum, (step.population, year.start, year.births, year.deaths, year.migration)
        )
        fertility = divide(births, mean_women(start, migration, deaths))
        mortality = np.minimum(1, divide(deaths, at_risk(start, migration), 1.0))
        before, self.children = self.children, fertility[..., FERTILE].copy()
        self.children[..., 1:] += before[..., :-1]

        found = indicators.structure(population)
        people, born = found["population"], births.sum(axis=-1)
        dead, moved = deaths.sum(axis=(2, 3)), migration.sum(axis=(2, 3))
        if not self.elapsed:
            self.first = people
        found |= indicators.growth(self.first, people, self.natural, self.elapsed)
        self.natural, self.elapsed = self.natural + born - dead, self.elapsed + 1
        return {
            **found,
            **indicators.fertility(fertility),
            "completed_fertility": self.children[..., -1],
            **indicators.longevity(mortality),
            **indicators.crude_rates(people, born, dead, moved, np.zeros(())),
            "births": born,
            "deaths": dead,
            "net_migration": moved,
        }


def paths(
    simulation: Simulation,
    units: Units,
    names: Sequence[str],
    chunk: int,
    each_step: Callable[[Step], None] | None = None,
) -> Array:
    """Those indicators, as `(indicator, year, unit, draw)`."""
    shape = (len(names), len(simulation.years), len(units), len(simulation.draws_of(chunk)))
    values, gauge = np.empty(shape), _Gauge(units)
    for index, step in enumerate(steps(simulation, chunk)):
        found = gauge.read(step)
        values[:, index] = [found[name] for name in names]
        if each_step:
            each_step(step)
    return values


def paths_and_sums(
    simulation: Simulation, units: Units, names: Sequence[str], chunk: int
) -> tuple[Array, dict[str, Array]]:
    """`paths`, and the counts `(year, zone, ...)` summed over the chunk's draws."""
    sums: dict[str, list[Array]] = {name: [] for name in COUNTS}

    def add(step: Step) -> None:
        counts = (step.population, step.year.births, step.year.deaths, step.year.migration)
        for years, values in zip(sums.values(), counts, strict=True):
            years.append(values.sum(axis=1))

    values = paths(simulation, units, names, chunk, add)
    return values, {name: np.array(years) for name, years in sums.items()}


def pyramids(simulation: Simulation, units: Units, years: Sequence[int], chunk: int) -> Array:
    """The pyramids of those years, as `(draw, year, unit, sex, age)`."""
    lived = zip(simulation.years, steps(simulation, chunk), strict=True)
    kept = [units.sum(step.population) for year, step in lived if year in years]
    return np.moveaxis(np.array(kept), 2, 0)
