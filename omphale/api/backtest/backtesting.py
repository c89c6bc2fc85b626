"""Projecting from the past, and scoring the result. Nothing is written to the study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import replace as changed

from omphale.analysis import backtest as scoring
from omphale.api.backtest.hindsight import prepare_blind
from omphale.api.base import Progress, StudyBase
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.preparing import Prepared
from omphale.api.projecting.territory import find_territory
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import OMEGA, Array
from omphale.errors import InputError, listing
from omphale.projection.engine import Projection
from omphale.readers.scenario import Loaded, ScenarioLike, load_scenario
from omphale.store import observed

if TYPE_CHECKING:
    import pandas as pd

    from omphale.api.backtest.result import Backtest

DEFAULT_SCENARIOS = ("central", "forecast")


class Backtesting(StudyBase):
    def backtest(
        self,
        scenarios: ScenarioLike | Iterable[ScenarioLike] = (),
        *,
        base: int | Iterable[int],
        target: int | None = None,
        ahead: int | None = None,
        ages: Sequence[int] = scoring.BROAD_AGES,
        zones: Mapping[str, Any] | None = None,
        names: Sequence[str] | None = None,
        progress: Progress | None = None,
    ) -> Backtest:
        """Project scenarios from each base, and score every year that has pyramids.

        Projections end in `target`, or so many years `ahead` of their base, or else in the last
        year with pyramids. `ages` are the first ages of the groups to score. `zones` overrides the
        keys of each scenario's `[zones]`, and `names` the scenarios' names.
        """
        import pandas as pd

        from omphale.api.backtest.result import Backtest

        loaded = _scenarios(scenarios, zones, names)
        bases, starts = _whole_numbers(base, "base"), _age_starts(ages)
        if target is not None and ahead is not None:
            raise InputError("--target and --ahead both say where projections end. Give only one.")
        tables: list[pd.DataFrame] = []
        said: dict[Notice, list[str]] = {}
        with self.connect() as connection:
            inputs = Inputs(connection)
            ends = {year: _end(inputs, loaded[0], year, target, ahead) for year in bases}
            for done, (year, end) in enumerate(ends.items()):
                if progress:
                    progress(f"Base {year}", done, len(ends))
                trial = _Trial(self, Inputs(connection), year, end, starts, said)
                tables += trial.tables(loaded)
        errors = pd.concat(tables, ignore_index=True)
        if len(empty := errors["zone"][errors["error"].isna()].unique()):
            said[notice("nobody_observed", zones=listing(empty))] = []
        return Backtest(errors, _attributed(said, len(loaded)), ends)


@dataclass
class _Trial:
    """All the projections from one base."""

    study: StudyBase
    inputs: Inputs
    base: int
    end: int
    starts: list[int]
    said: dict[Notice, list[str]]  # with the scenarios that each is about

    def tables(self, scenarios: Sequence[Loaded]) -> Iterator[pd.DataFrame]:
        for index, loaded in enumerate(scenarios):
            notices: list[Notice] = []
            years = (self.base, self.end)
            prepared = prepare_blind(self.study, self.inputs, loaded, years, notices)
            if index == 0:
                zones, known = prepared.plan.zones, self._observed(prepared)
                truth = {year: counts for year, counts in known.items() if year > self.base}
            elif prepared.plan.zones != zones:
                raise InputError(
                    f"{scenarios[0].label} and {loaded.label} project different zones, so their "
                    "errors cannot be compared. Give them the same [zones], or backtest them apart."
                )
            projection = Projection(prepared.plan)
            for year in projection:
                if year.year in truth:
                    counts = scoring.by_age_group(year.population, self.starts)
                    yield self._table(loaded.name, year.year, zones, counts, truth[year.year])
            for each in (*notices, *projection.notices):
                self.said.setdefault(each, []).append(loaded.name)
        past = {year: counts for year, counts in known.items() if year <= self.base}
        change = scoring.yearly_change(past, self.base)
        for when, real in truth.items():
            rules = scoring.simple_rules(past[self.base], change, when - self.base)
            for name, counts in rules.items():
                yield self._table(name, when, zones, counts, real)

    def _observed(self, prepared: Prepared) -> dict[int, Array]:
        """By year, from the start of the linear trend to the end; NaN with no pyramid."""
        territory, zones = prepared.territory, prepared.plan.zones
        rows = np.flatnonzero(np.isin(territory.codes, zones))
        have = observed.pyramid_years(self.inputs.connection, territory.level)
        years = sorted(set().union(*(have[zone] for zone in territory.members)))
        wanted = self.base - scoring.TREND_YEARS
        earlier = [year for year in years if year < self.base]
        first = min(earlier, key=lambda year: abs(year - wanted), default=self.base)
        counts = {}
        for year in (year for year in years if first <= year <= self.end):
            pyramids = self.inputs.pyramids(territory, year, prepared.table)[rows]
            if not np.isnan(pyramids[:, 0, 0]).all():
                counts[year] = scoring.by_age_group(pyramids, self.starts)
        if self.end not in counts:
            raise InputError(
                f"None of the zones projected from {self.base} has a pyramid in {self.end}. "
                "Import some, or choose another --target."
            )
        lacking = {year: np.isnan(values[:, 0]) for year, values in counts.items()}
        before = np.all([lacking[year] for year in counts if year < self.base], axis=0)
        after = np.any([lacking[year] for year in counts if year > self.base], axis=0)
        for code, which in (("no_slope", before), ("unscored", after)):
            if which.any():
                named = listing(np.array(zones)[np.broadcast_to(which, len(zones))])
                self.said[notice(code, base=self.base, zones=named)] = []
        blocks = observed.pyramids(self.inputs.connection, territory.members, self.end)
        if cut := sorted(
            {age for block in blocks for age in self.starts if age not in block.starts}
        ):
            self.said[notice("cut_age_groups", ages=listing(cut))] = []
        return counts

    def _table(
        self, method: str, year: int, zones: Sequence[str], counts: Array, real: Array
    ) -> pd.DataFrame:
        import pandas as pd

        seen = ~np.isnan(real[:, 0])
        projected, truth = scoring.with_shares(counts[seen]), scoring.with_shares(real[seen])
        measures = [scoring.TOTAL, scoring.SHARE, *scoring.age_labels(self.starts)]
        return pd.DataFrame(
            {
                "method": method,
                "base": self.base,
                "year": year,
                "ahead": year - self.base,
                "zone": np.repeat(np.array(zones)[seen], len(measures)),
                "measure": np.tile(measures, len(truth)),
                "projected": projected.ravel(),
                "observed": truth.ravel(),
                "error": scoring.percent_error(projected, truth).ravel(),
            }
        )


def _scenarios(
    scenarios: ScenarioLike | Iterable[ScenarioLike],
    zones: Mapping[str, Any] | None,
    names: Sequence[str] | None,
) -> list[Loaded]:
    several = isinstance(scenarios, Iterable) and not isinstance(scenarios, str | Mapping)
    sources: list[Any] = list(scenarios) if several else [scenarios]  # type: ignore[arg-type]
    overrides = {"zones": zones} if zones else None
    loaded = [load_scenario(source, overrides) for source in sources or DEFAULT_SCENARIOS]
    if names is not None:
        if isinstance(names, str) or len(names) != len(loaded):
            raise InputError(
                f"names must be a list with one name for each of {len(loaded)} scenarios."
            )
        for each, name in zip(loaded, names, strict=True):
            each.name = name
    taken = [*(each.name for each in loaded), *scoring.RULES]
    if twice := [name for name in taken if taken.count(name) > 1]:
        raise InputError(
            f"Two methods would be named {twice[0]!r}. Rename a file, or in Python give `names`."
        )
    return loaded


def _whole_numbers(given: int | Iterable[int], what: str) -> list[int]:
    values = list(given) if isinstance(given, Iterable) else [given]
    if not values or not all(isinstance(value, Integral) for value in values):
        raise InputError(f"{what} cannot be {repr(given)[:80]}. Give one whole number or several.")
    return sorted({int(value) for value in values})


def _age_starts(ages: Sequence[int]) -> list[int]:
    starts = sorted({0, *_whole_numbers(ages, "ages")})
    if starts[0] < 0 or starts[-1] > OMEGA:
        raise InputError(f"Age groups cannot start at {listing(starts, 20)}. Keep to 0 to {OMEGA}.")
    return starts


def _end(inputs: Inputs, loaded: Loaded, base: int, target: int | None, ahead: int | None) -> int:
    """The last year to score from a base. It must have pyramids."""
    migration = changed(loaded.scenario.migration, period=None)
    scenario = changed(loaded.scenario, base=base, migration=migration)
    territory = find_territory(inputs.connection, scenario, loaded.label)
    have = observed.pyramid_years(inputs.connection, territory.level)
    later = sorted({year for zone in territory.members for year in have[zone] if year > base})
    if not later:
        raise InputError(
            f"These zones have no pyramids after {base} to score against. Choose an earlier --base."
        )
    if ahead is not None:
        target = base + _whole_numbers(ahead, "ahead")[0]
    if target is not None and target not in later:
        regular = len(later) == later[-1] - later[0] + 1 > 1
        choices = f"{later[0]} to {later[-1]}" if regular else listing(later, 20)
        raise InputError(
            f"From the base {base}, a backtest cannot end in {target}: it needs the pyramids of a "
            f"later year.\nChoose --target or --ahead to reach one of: {choices}."
        )
    return later[-1] if target is None else int(target)


def _attributed(said: Mapping[Notice, list[str]], scenarios: int) -> list[Notice]:
    """A notice that is about some scenarios only starts with their names."""
    notices = []
    for each, about in said.items():
        names = list(dict.fromkeys(about))
        lead = f"({', '.join(names)}) " if 0 < len(names) < scenarios else ""
        notices.append(Notice.of(each.code, lead + each, lead + each.fr))
    return notices
