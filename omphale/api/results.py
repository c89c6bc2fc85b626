"""A run's results as arrays, whose first two axes are year and zone."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from omphale.api.base import RunBase
from omphale.api.selection import Selection, ZonesLike, select
from omphale.demography import indicators
from omphale.demography.catalogue import INDICATORS
from omphale.demography.conventions import SEX_SHARES, Array, divide
from omphale.demography.national import Series
from omphale.demography.step import age_one_year, at_risk, mean_women
from omphale.hypotheses.fertility import FertilityPath
from omphale.hypotheses.mortality import MortalityPath
from omphale.store import arrays, runs

PYRAMIDS_AT_ONCE = 20_000


class Results(RunBase):
    def select(self, by: str | None = None, zones: ZonesLike = None) -> Selection:
        return select(self, by, zones)

    def cells(self, name: str, selection: Selection, years: Sequence[int]) -> Array:
        """`population`, `deaths` or `migration` by sex and age, or `births` by mother's age."""
        rows = selection.rows
        step = max(1, PYRAMIDS_AT_ONCE // int(rows[-1] - rows[0] + 1))
        with self.connect() as connection:
            parts = [
                selection.sum(
                    runs.cells(connection, self.record, name, years[first : first + step], rows)
                )
                for first in range(0, len(years), step)
            ]
        return np.concatenate(parts)

    def totals(self, selection: Selection) -> dict[str, Array]:
        """The components of every year from the base to the horizon included."""
        return {
            name: selection.sum(values[:, selection.rows]) for name, values in self._totals.items()
        }

    def start(self, population: Array, births: Array) -> Array:
        """Who reaches each age in the years of those `cells`; at age 0, the births."""
        start = age_one_year(population)
        start[..., 0] = births.sum(axis=-1)[..., None] * SEX_SHARES
        return start

    def rates(self, selection: Selection, years: Sequence[int]) -> tuple[Array, Array]:
        """Fertility and mortality after calibration, from the summed counts."""
        return self._rates(selection, years, self.cells("population", selection, years))

    def extras(self, prefix: str) -> dict[str, Array]:
        """The run's other arrays whose names start so, by the rest of their names."""
        with self.connect() as connection:
            return arrays.load(connection, self.record.owner, prefix)

    def hypotheses(self, selection: Selection, years: Sequence[int]) -> tuple[Array, Array] | None:
        """Fertility and mortality before calibration; for a group, the plain mean of its zones'."""
        kept, rows = self._hypotheses, selection.rows
        if not kept:
            return None
        first = int(kept["first_year"].item())
        fertility = FertilityPath(
            kept["fertility_curve"][rows], Series(first, kept["fertility_total"][:, rows])
        )
        mortality = MortalityPath(
            kept["mortality_ratio"][rows],
            Series(first, kept["mortality_trend"]),
            Series(first, kept["mortality_remaining"]),
        )
        size = selection.sum(np.ones((1, len(rows), 1)))
        births, deaths = (
            np.concatenate([selection.sum(path.at(year)[None]) for year in years])
            for path in (fertility, mortality)
        )
        return births / size, deaths / size[..., None]

    def indicator_arrays(
        self, selection: Selection, years: Sequence[int], extra: Sequence[str] = ()
    ) -> dict[str, Array]:
        """Every indicator in those stored years."""
        yearly = len(self.years) == self.horizon - self.base + 1
        # Completed fertility follows cohorts through the 35 years before.
        lived = (
            list(range(self.base, years[-1] + 1))
            if yearly and years[-1] - self.base >= 35
            else list(years)
        )
        with self.connect():
            parts = [
                self._indicators(block, years, lived)
                for block in selection.blocks(max(1, PYRAMIDS_AT_ONCE // len(lived)))
            ]
            columns = {
                name: np.concatenate([part[name] for part in parts], axis=1) for name in INDICATORS
            }
            columns |= self._more_indicators(selection, years, extra)
        for name in extra:
            if name not in columns:
                self.describe(name)
        return columns

    def _indicators(
        self, selection: Selection, years: Sequence[int], lived: list[int]
    ) -> dict[str, Array]:
        population = self.cells("population", selection, lived)
        fertility, mortality = self._rates(selection, lived, population)
        asked, places = np.searchsorted(lived, years), np.array(years) - self.base
        completed = indicators.completed_fertility(fertility)[asked]
        if lived != list(range(lived[0], lived[-1] + 1)):
            completed[:] = np.nan
        totals = self.totals(selection)
        natural = totals["births"] - totals["deaths"]
        since_base = (np.cumsum(natural, axis=0) - natural)[places]
        people = totals["population"]
        return {
            **indicators.structure(population[asked]),
            **indicators.growth(people[0], people[places], since_base, places[:, None]),
            **indicators.fertility(fertility[asked]),
            "completed_fertility": completed,
            **indicators.longevity(mortality[asked], self._hypotheses.get("before_birthday")),
            **indicators.crude_rates(*(totals[name][places] for name in runs.COMPONENTS)),
        }

    def _rates(
        self, selection: Selection, years: Sequence[int], population: Array
    ) -> tuple[Array, Array]:
        """A cell with nobody in it has no rate of its own, and takes that of the hypotheses."""
        births, deaths, migration = (
            self.cells(n, selection, years) for n in ("births", "deaths", "migration")
        )
        start = self.start(population, births)
        women, exposed = mean_women(start, migration, deaths), at_risk(start, migration)
        usual = self.hypotheses(selection, years) or (0.0, 1.0)
        fertility = divide(births, women * (women > 1e-9), usual[0])
        return fertility, np.minimum(1, divide(deaths, exposed * (exposed > 1e-9), usual[1]))

    @cached_property
    def _totals(self) -> dict[str, Array]:
        with self.connect() as connection:
            return runs.totals(connection, self.record)

    @cached_property
    def _hypotheses(self) -> dict[str, Array]:
        return self.extras("hypotheses/")
