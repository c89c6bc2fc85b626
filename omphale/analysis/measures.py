"""The sums that are read from pyramids with a set of rates, and the ratios between them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from omphale.analysis.derived import Weights, weighted
from omphale.analysis.households import CAUSES, Housing
from omphale.analysis.schooling import LEVELS, SCHOOLS, enrolled
from omphale.demography.conventions import Array, Integers, divide

VALUE = "value"
SCHOOL_AGES = {f"school_age_{name}": level for name, level in SCHOOLS.items()}
HOMES = ("household_population", "households", "household_size", "homes", "to_build", *CAUSES)
# Each ratio's two sums, and its factor
RATIOS = {
    "share": (VALUE, "population", 100),
    "household_size": ("household_population", "households", 1),
}


@dataclass(frozen=True)
class Counter:
    """School ages need nothing, the `HOMES` need `housing`, and the rest needs `weights`."""

    weights: Weights | None = None
    housing: Housing | None = None

    def sums(
        self, names: Collection[str], zones: Integers, years: Sequence[int], people: Iterable[Array]
    ) -> dict[str, Array]:
        """From each year's `(..., zone, sex, age)` to the `(year, ..., zone)` that `names` need."""
        wanted = {part for name in names for part in RATIOS.get(name, (name,))[:2]}
        plain: dict[str, list[Array]] = {name: [] for name in wanted - set(HOMES)}
        housing, counts = self.housing if wanted & set(HOMES) else None, []
        for year, population in zip(years, people, strict=True):
            for name, found in plain.items():
                found.append(weighted(population, self._weight(name, year, zones)))
            if housing:
                counts.append(housing.counts(year, zones, population, years[0]))
        need = housing.need(years, zones, np.array(counts)) if housing else {}
        return {name: np.array(found) for name, found in plain.items()} | need

    def _weight(self, name: str, year: int, zones: Integers) -> Array:
        if name == "population":
            return np.ones(1)
        if name in SCHOOL_AGES:
            return SCHOOL_AGES[name].ages.astype(float)
        assert self.weights
        if name == VALUE:
            return self.weights.at(year, zones)
        return enrolled(self.weights, year, zones) * LEVELS[name].ages


def measure(name: str, sums: dict[str, Array]) -> Array:
    """From the sums of zones or of groups: ratios are never averaged."""
    if name not in RATIOS:
        return sums[name]
    top, bottom, factor = RATIOS[name]
    return factor * divide(sums[top], sums[bottom], np.nan)
