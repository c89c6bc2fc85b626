"""The stable population of any zone and year."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.api import frames
from omphale.api.base import RunBase, StudyBase
from omphale.api.growth.decomposing import FEW_BIRTHS, Scope
from omphale.api.growth.decomposition import described
from omphale.api.selection import YearsLike, ZonesLike
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import SEXES, Array
from omphale.demography.indicators import structure
from omphale.demography.stable import Stable, stable_population
from omphale.errors import InputError, listing
from omphale.files import PathLike

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StablePopulations:
    """Arrays start with `(year, zone)`."""

    years: tuple[int, ...]
    names: Mapping[str, str]  # of the zones, by code
    population: Array  # the real pyramids
    tfr: Array
    arrays: Stable
    source: Notice
    notices: tuple[Notice, ...]

    def table(self) -> pd.DataFrame:
        """zone, year, and a column for each measure. `lotka_r` is per person and per year."""
        stable = self.arrays
        real, final = structure(self.population), structure(stable.pyramid)
        columns = {
            "tfr": self.tfr,
            "replacement_tfr": stable.replacement_fertility,
            "gross_reproduction_rate": stable.gross_reproduction_rate,
            "net_reproduction_rate": stable.net_reproduction_rate,
            "lotka_r": stable.intrinsic_rate,
            "generation_length": stable.generation_length,
            "momentum": stable.momentum,
            "stable_birth_rate": 1000 * stable.birth_rate,
            "stable_death_rate": 1000 * stable.death_rate,
        }
        for name in ("mean_age", "share_under_20", "share_65_plus"):
            columns |= {name: real[name], f"stable_{name}": final[name]}
        return frames.by_year(list(self.names), self.years, columns)

    def pyramids(self) -> pd.DataFrame:
        """zone, year, sex, age, population, stable: the real pyramid, and a stable one as large."""
        real = self.population
        stable = self.arrays.pyramid * real.sum(axis=(2, 3), keepdims=True)
        axes: dict[str, Any] = {"zone": list(self.names), "year": self.years}
        axes |= {"sex": SEXES, "age": range(real.shape[-1])}
        return frames.tidy(
            axes, {"population": real.swapaxes(0, 1), "stable": stable.swapaxes(0, 1)}
        )

    def write(
        self, path: PathLike | None = None, lang: str = "en", *, pyramids: bool = False
    ) -> None:
        """The table, or the `pyramids`, as CSV, Parquet or xlsx; with no `path`, CSV to stdout."""
        from omphale.publish.tables import write_table

        about = described(lang, self.source, (), self.notices)
        table = self.pyramids() if pyramids else self.table()
        write_table(table, path, lang, metadata=about, sheet="stable")


class Stabilising(StudyBase):
    def stable(
        self,
        years: YearsLike = None,
        *,
        zone: ZonesLike = None,
        run: str | RunBase | None = None,
        by: str | None = None,
        all_zones: bool = False,
        level: str | None = None,
    ) -> StablePopulations:
        """Where a year's fertility and mortality would lead if they lasted, with no migration.

        They are the national history's; with `zone`, `by` or `all_zones`, the zones' past ones;
        with `run`, a run's. The year is by default the last with rates, or the run's base.
        """
        asked = [] if years is None else years if isinstance(years, Iterable) else [years]
        chosen = sorted({int(year) for year in asked})
        if years is not None and not chosen:
            raise InputError("The list of years is empty. Name a year, or leave it out.")
        with self.connect():
            chronicle = Scope(zone, run, by, all_zones, level).open(self, chosen, ())
            chosen = chosen or [chronicle.usual_year]
            moments = [chronicle.pooled(year) for year in chosen]
        population = np.stack([people for people, _ in moments])
        fertility = np.stack([behaviour.fertility for _, behaviour in moments])
        mortality = np.stack([behaviour.mortality for _, behaviour in moments])
        # By chance nobody may have died in a small open age, which must not become immortal.
        spared = mortality[..., -1] == 0
        mortality[..., -1] = np.where(spared, mortality.max(axis=-1), mortality[..., -1])
        arrays = stable_population(fertility, mortality, population)

        codes, notices = np.array(chronicle.selection.codes), list(chronicle.notices)
        births = np.stack([b.applied_to(people).births.sum(axis=-1) for people, b in moments])
        if run is None and (few := births < FEW_BIRTHS).any():
            when, zones = (
                listing(np.array(chosen)[few.any(axis=1)]),
                listing(codes[few.any(axis=0)]),
            )
            notices.append(notice("few_births", most=FEW_BIRTHS, year=when, zones=zones))
        if (unstable := np.isnan(arrays.pyramid).any(axis=(0, 2, 3))).any():
            notices.append(notice("not_stable", zones=listing(codes[unstable])))
        return StablePopulations(
            tuple(chosen),
            dict(chronicle.selection.names),
            population,
            fertility.sum(axis=-1),
            arrays,
            chronicle.source,
            tuple(notices),
        )


class RunStabilising(RunBase):
    def stable(self, years: YearsLike = None, **options: Any) -> StablePopulations:
        """The stable populations of the run's rates. The options are those of `Study.stable`."""
        return self.study.stable(years, run=self, **options)
