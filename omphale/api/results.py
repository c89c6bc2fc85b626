"""A run's results as arrays, whose first two axes are year and zone."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from omphale.api.base import RunBase
from omphale.api.selection import Selection, ZonesLike, select
from omphale.demography import age_groups, indicators
from omphale.demography.catalogue import INDICATORS
from omphale.demography.conventions import SEX_SHARES, Array, divide
from omphale.demography.national import Series
from omphale.demography.step import age_one_year, at_risk, mean_women
from omphale.errors import InputError, listing
from omphale.hypotheses.fertility import FertilityPath
from omphale.hypotheses.mortality import MortalityPath
from omphale.store import arrays, runs

PYRAMIDS_AT_ONCE = 20_000
SIMULATION = "simulation"  # a kind of run


class _Columns(dict[str, Array]):
    """Indicators by name. Whoever reads one that is missing gets the reason, not a `KeyError`."""

    def __init__(self, refuse: Callable[[str], None]) -> None:
        self.refuse = refuse

    def __missing__(self, name: str) -> Array:
        self.refuse(name)
        raise KeyError(name)


class Results(RunBase):
    def select(self, by: str | None = None, zones: ZonesLike = None) -> Selection:
        return select(self, by, zones)

    @property
    def simulated(self) -> bool:
        return self.record.kind == SIMULATION

    @property
    def age_groups(self) -> list[str]:
        """Those that the run stores (`0-19`, `20-64`, `65+`); none if it stores single ages."""
        return list(self.record.details.get("age_labels", ()))

    def require_single_ages(self, what: str = "This") -> None:
        if self.age_groups:
            raise InputError(
                f"{what} needs single ages, and the run {self.name!r} stores only the groups "
                f"{listing(self.age_groups)}.\nRun it again without --ages or output.ages."
            )

    def _require_zones(self) -> None:
        if self.scenario.get("by_zone") is False:
            raise InputError(
                f"The run {self.name!r} is a simulation of the nation alone, whose zone is `total`."
                "\nSimulate it again with --zones: with the same seed, its fit is reused."
            )

    def cells(self, name: str, selection: Selection, years: Sequence[int]) -> Array:
        """`population`, `deaths` or `migration` by sex and age, or `births` by mother's age."""
        self.require_single_ages()
        return self.stored_cells(name, selection, years)

    def stored_cells(self, name: str, selection: Selection, years: Sequence[int]) -> Array:
        """The same, whose last axis is the `age_groups` if the run has any."""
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
        """Every indicator in those stored years; with age groups, those that stay exact."""
        if self.age_groups:
            return self._grouped_indicators(selection, years, extra)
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
        asked = np.searchsorted(lived, years)
        completed = indicators.completed_fertility(fertility)[asked]
        if lived != list(range(lived[0], lived[-1] + 1)):
            completed[:] = np.nan
        return {
            **indicators.structure(population[asked]),
            **self._of_totals(selection, years),
            **indicators.fertility(fertility[asked]),
            "completed_fertility": completed,
            **indicators.longevity(mortality[asked], self._hypotheses.get("before_birthday")),
        }

    def _of_totals(self, selection: Selection, years: Sequence[int]) -> dict[str, Array]:
        totals, places = self.totals(selection), np.array(years) - self.base
        natural = totals["births"] - totals["deaths"]
        since_base = (np.cumsum(natural, axis=0) - natural)[places]
        people = totals["population"]
        return {
            **indicators.growth(people[0], people[places], since_base, places[:, None]),
            **indicators.crude_rates(*(totals[name][places] for name in runs.COMPONENTS)),
        }

    def _grouped_indicators(
        self, selection: Selection, years: Sequence[int], extra: Sequence[str]
    ) -> dict[str, Array]:
        firsts, parts = self.record.details["ages"], []
        exact = [name for name, ages in indicators.BOUNDS.items() if set(ages) <= set(firsts)]
        with self.connect():
            for block in selection.blocks(max(1, PYRAMIDS_AT_ONCE // len(years))):
                people = self.stored_cells("population", block, years)
                found = indicators.structure(age_groups.gathered(people, firsts))
                parts.append({name: found[name] for name in exact} | self._of_totals(block, years))
            columns = _Columns(self._lacks)
            for name in filter(parts[0].__contains__, INDICATORS):
                columns[name] = np.concatenate([part[name] for part in parts], axis=1)
            if others := [name for name in extra if name not in INDICATORS]:
                columns |= self._more_indicators(selection, years, others)
        for name in extra:
            if name not in columns:
                self._lacks(name)
        return columns

    def _lacks(self, indicator: str) -> None:
        self.describe(indicator)
        if bounds := indicators.BOUNDS.get(indicator):
            ages = ",".join(map(str, sorted({*self.record.details["ages"], *bounds})))
            raise InputError(
                f"The run {self.name!r} stores the age groups {listing(self.age_groups)}, which "
                f"do not give {indicator!r}.\nRun it again with --ages {ages}."
            )
        self.require_single_ages(f"The indicator {indicator!r}")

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
