"""Splitting growth into effects, and counterfactuals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.analysis.counterfactual import Change, ChangeLike, what_if
from omphale.analysis.decomposition import Behaviour, Effects, decompose
from omphale.api.base import RunBase, StudyBase
from omphale.api.growth.chronicle import Chronicle, national_chronicle, run_chronicle
from omphale.api.growth.decomposition import Decomposition
from omphale.api.growth.zone_chronicle import zone_chronicle
from omphale.api.selection import ZonesLike
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import SEXES, Array, Integers, divide
from omphale.demography.curves import departures_curve
from omphale.demography.splitting import split_groups
from omphale.errors import InputError, listing
from omphale.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

FEW_BIRTHS = 400  # with fewer, chance alone moves a year's fertility by more than 5 %


@dataclass(frozen=True)
class Scope:
    """Whose figures are wanted: the nation's if nothing is said."""

    zone: ZonesLike = None
    run: str | RunBase | None = None
    by: str | None = None
    all_zones: bool = False
    level: str | None = None

    def open(self, study: StudyBase, years: Sequence[int], counted: Sequence[int]) -> Chronicle:
        """Its chronicle, with the rates of `years` and the pyramids of the dates `counted`."""
        if self.all_zones and self.zone is not None:
            raise InputError("--zone and --all-zones contradict each other. Keep one.")
        if self.run is not None:
            if self.level:
                raise InputError("A run has its own level of zones. Leave out --level.")
            run = study.get_run(self.run) if isinstance(self.run, str) else self.run
            return run_chronicle(run, self.by, self.zone, sorted({*years, *counted}))  # type: ignore[arg-type]
        if self.zone is None and not (self.by or self.all_zones or self.level):
            return national_chronicle(study, years)
        return zone_chronicle(study, self.by, self.zone, self.level, years, counted)


class Decomposing(StudyBase):
    def decompose(
        self,
        start: int | None = None,
        end: int | None = None,
        *,
        zone: ZonesLike = None,
        run: str | RunBase | None = None,
        by: str | None = None,
        all_zones: bool = False,
        level: str | None = None,
        ages: Iterable[int] | str | None = None,
        rates_of: int | None = None,
        fertility: ChangeLike | None = None,
        mortality: ChangeLike | None = None,
        migration: ChangeLike | None = None,
        pyramid: PathLike | pd.DataFrame | None = None,
    ) -> Decomposition:
        """Split the growth from 1 January of `start` to that of `end` into effects.

        It is that of the national history; with `zone`, `by` or `all_zones`, of the zones' past;
        with `run`, of a run, by default from its base to its horizon. `ages` lists the ages at
        which to cut groups, or is `"single"`. `rates_of` is the year whose rates are frozen.

        `fertility`, `mortality` and `migration` (as in `"scale=1.05"` or `{"year": 1980}`) and
        `pyramid` ask for a counterfactual instead: the effects are then those of these changes.
        """
        given = {"fertility": fertility, "mortality": mortality, "migration": migration}
        changes = {name: Change.parse(name, it) for name, it in given.items() if it is not None}
        imagined = bool(changes) or pyramid is not None
        if imagined and rates_of is not None:
            raise InputError(
                "--rates-of has no bearing on a counterfactual. "
                f"To hold a component, write for example --fertility year={rates_of}."
            )
        with self.connect():
            stored = self.get_run(run) if isinstance(run, str) else run
            years = _years(start, end, stored)
            named = {rates_of, *(change.year for change in changes.values())}
            needed = sorted({*years, *(year for year in named if year is not None)})
            scope = Scope(zone, stored, by, all_zones, level)
            chronicle = scope.open(self, needed, (years.start, years.stop))
            work = _Work(chronicle, years, _cuts(ages))
            if pyramid is not None:
                return work.from_pyramids(pyramid, changes)
            return work.counterfactual(changes) if changes else work.effects(rates_of)


class RunDecomposing(RunBase):
    def decompose(
        self, start: int | None = None, end: int | None = None, **options: Any
    ) -> Decomposition:
        """Split the run's growth into effects. The options are those of `Study.decompose`."""
        return self.study.decompose(start, end, run=self, **options)


def _years(start: int | None, end: int | None, run: RunBase | None) -> range:
    if run:
        start, end = run.base if start is None else start, run.horizon if end is None else end
    if start is None or end is None:
        raise InputError("Give both years, as in --from 1981 --to 2011. Only a run has its own.")
    if not 0 < start < end < 10_000:
        raise InputError(f"Cannot go from {start} to {end}. Give two years, the earlier first.")
    return range(start, end)


def _cuts(ages: Iterable[int] | str | None) -> list[int] | None:
    """The first age of each group; None for single ages."""
    if isinstance(ages, str) and ages == "single":
        return None
    words = ages.split(",") if isinstance(ages, str) else [] if ages is None else map(str, ages)
    cuts = [word.strip() for word in words]
    if not all(word.isdecimal() and len(word) < 4 for word in cuts):
        raise InputError(
            f"--ages is {str(ages)[:80]!r}. Give the ages at which groups start, as in 30,60, "
            "or `single`."
        )
    return sorted({0, *map(int, cuts)})


class _Work:
    """One request, worked out in blocks of zones."""

    def __init__(self, chronicle: Chronicle, years: range, cuts: list[int] | None) -> None:
        self.chronicle, self.years, self.cuts = chronicle, years, cuts
        self.rows, self.notices = chronicle.selection.rows, list(chronicle.notices)
        self.first, _ = chronicle.read(self.rows, [years.start])[0]
        self.omega = self.first.shape[-1] - 1
        if cuts and cuts[-1] > self.omega:
            raise InputError(f"--ages has {cuts[-1]}, and ages stop at {self.omega}. Remove it.")
        self.starts = cuts or list(range(self.omega + 1))

    def effects(self, rates_of: int | None) -> Decomposition:
        chronicle, year = self.chronicle, self.years.start - 1 if rates_of is None else rates_of
        if year in chronicle.years:
            frozen, words = self._behaviour(self.rows, year), notice("rates_of_year", year=year)
        elif chronicle.prelude and year < chronicle.years[0]:
            frozen, words = chronicle.prelude[0](self.rows), chronicle.prelude[1]
        else:
            year = self.years.start
            frozen, words = self._behaviour(self.rows, year), notice("rates_of_year", year=year)
            self.notices.append(notice("no_year_before", year=year))
        births = chronicle.selection.sum(frozen.applied_to(self.first).births.sum(axis=1)[None])[0]
        if words.code == "rates_of_year" and (births < FEW_BIRTHS).any():
            few = np.array(chronicle.selection.codes)[births < FEW_BIRTHS]
            self.notices.append(
                notice("few_births", most=FEW_BIRTHS, year=year, zones=listing(few))
            )
        parts = (
            decompose(self.first[places], frozen.of(places), real)
            for places, real in self._blocks()
        )
        return self._grouped(parts, [words])

    def counterfactual(self, changes: Mapping[str, Change]) -> Decomposition:
        held = {c.year: self._behaviour(self.rows, c.year) for c in changes.values() if c.year}
        arrivals = self._arrivals(self.first)
        parts = (
            what_if(
                self.first[places],
                real,
                changes,
                {year: behaviour.of(places) for year, behaviour in held.items()},
                arrivals[places],
            )
            for places, real in self._blocks()
        )
        return self._grouped(parts, _described(changes))

    def from_pyramids(
        self, source: PathLike | pd.DataFrame, changes: Mapping[str, Change]
    ) -> Decomposition:
        chronicle, codes = self.chronicle, self.chronicle.selection.codes
        if len(codes) > 1:
            raise InputError(
                f"--pyramid needs the behaviour of one zone or group, not of {len(codes)}. "
                "Add --zone CODE or --by total."
            )
        names, pyramids = _read_pyramids(source, self.years.start, self.omega, self.notices)
        each = np.zeros(len(names), dtype=int)
        first = chronicle.pooled(self.years.start)[0]
        if unlike := [
            code
            for code, people in zip(names, pyramids, strict=True)
            if not 0.8 < people.sum() / max(first.sum(), 1) < 1.25
        ]:
            self.notices.append(notice("other_size", zones=listing(unlike)))
        real = (chronicle.pooled(year)[1].of(each) for year in self.years)
        held = {c.year: chronicle.pooled(c.year)[1].of(each) for c in changes.values() if c.year}
        effects = what_if(first[each], real, changes, held, self._arrivals(first)[each], pyramids)
        place = chronicle.selection.names[codes[0]] or codes[0]
        words = notice("other_pyramid") if chronicle.source.code == "source_nation" else None
        words = words or notice("other_pyramid_in", zone=place)
        effects = effects.by_ages(self.starts)
        return self._result(names, pyramids, effects, [words, *_described(changes)])

    def _behaviour(self, rows: Integers, year: int) -> Behaviour:
        return self.chronicle.read(rows, [year])[0][1]

    def _blocks(self) -> Iterator[tuple[Integers, list[Behaviour]]]:
        for places in self.chronicle.blocks(len(self.years)):
            yield places, [real for _, real in self.chronicle.read(self.rows[places], self.years)]

    def _arrivals(self, population: Array) -> Array:
        """Each cell's share of extra migrants: by its people, and the usual ages of moving."""
        weights = population * departures_curve()[: self.omega + 1]
        return divide(weights, np.array(weights.sum()))

    def _grouped(self, parts: Iterable[Effects], settings: list[Notice]) -> Decomposition:
        selection = self.chronicle.selection
        effects = Effects.joined([part.by_ages(self.starts) for part in parts]).map(selection.sum)
        return self._result(selection.names, selection.sum(self.first[None])[0], effects, settings)

    def _result(
        self, names: Mapping[str, str], first: Array, effects: Effects, settings: list[Notice]
    ) -> Decomposition:
        floored = effects.floored.max(axis=0)
        if (felt := floored > np.maximum(0.5, 1e-4 * first.sum(axis=(1, 2)))).any():
            zones = listing(np.array(list(names))[felt])
            self.notices.append(notice("lacking_emigrants", zones=zones, persons=floored.sum()))
        return Decomposition(
            self.years.start,
            self.years.stop,
            dict(names),
            tuple(self.starts),
            effects,
            self.chronicle.source,
            tuple(settings),
            tuple(self.notices),
        )


def _described(changes: Mapping[str, Change]) -> list[Notice]:
    return [
        notice(f"{component}_{key}", value=value)
        for component, change in changes.items()
        for key, value in vars(change).items()
        if value is not None
    ]


def _read_pyramids(
    source: PathLike | pd.DataFrame, year: int, omega: int, notices: list[Notice]
) -> tuple[dict[str, str], Array]:
    """The names and single-age pyramids of a file's zones: those of `year`, or of its only year."""
    from omphale.readers.entry import read
    from omphale.readers.tables import Options

    reading = read(source, Options(kind="population"))
    notices += [Notice.of("reading", said, said) for said in reading.notices]
    tables = [table for table in reading.tables if table.kind == "population"]
    if not tables:
        raise InputError(f"--pyramid is {reading.description}. Give a table of population.")
    frame, known = tables[0].frame, sorted(set(tables[0].frame["year"].tolist()))
    if year not in known:
        if len(known) > 1:
            raise InputError(
                f"--pyramid has no year {year}, but {listing(known)}. Keep one of them in the file."
            )
        notices.append(notice("other_year", given=known[0], year=year))
        year = known[0]
    names, pyramids = {}, []
    for code, rows in frame[frame["year"] == year].groupby("zone", observed=True):
        names[str(code)] = tables[0].zone_names.get(code, "")
        sexes = (rows[rows["sex"] == sex].sort_values("age") for sex in SEXES)
        pyramids.append(
            [
                split_groups(s["population"].to_numpy(), s["age"].to_numpy(), None, omega)
                for s in sexes
            ]
        )
    return names, np.array(pyramids)
