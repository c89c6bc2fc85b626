"""Pyramids and rates year by year, from the national history or from a run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from omphale.analysis.decomposition import Behaviour
from omphale.analysis.history import national_history
from omphale.api.results import PYRAMIDS_AT_ONCE
from omphale.api.selection import TOTAL, Selection, ZonesLike, choose_years
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Array, Integers, divide
from omphale.demography.grouping import Grouping
from omphale.demography.step import at_risk, mean_women
from omphale.errors import InputError, StudyError, listing
from omphale.store import imports

if TYPE_CHECKING:
    from omphale.api.base import StudyBase
    from omphale.api.exporting import Exporting

Moment = tuple[Array, Behaviour]  # the pyramids of 1 January, and what the year does to them
Read = Callable[[Integers, Sequence[int]], list[Moment]]  # for some rows, in some years


@dataclass(frozen=True)
class Chronicle:
    selection: Selection
    source: Notice  # what the figures describe
    years: Sequence[int]  # those that can be read
    usual_year: int  # the one to show if none is asked for
    read: Read
    notices: tuple[Notice, ...]
    # The rates that come before the first year, and their name
    prelude: tuple[Callable[[Integers], Behaviour], Notice] | None = None

    def blocks(self, years: int) -> Iterator[Integers]:
        """Places in `selection.rows`, in blocks that are small enough to read so many years of."""
        places, size = np.arange(len(self.selection.rows)), max(1, PYRAMIDS_AT_ONCE // years)
        return iter(np.split(places, places[size::size]))

    def pooled(self, year: int) -> Moment:
        """Each zone or group as one population, whose rates come from its summed counts."""
        selection = self.selection
        population, behaviour = self.read(selection.rows, [year])[0]
        if selection.by is None:
            return population, behaviour
        total, step = selection.grouping.sum, behaviour.applied_to(population)

        def rate(rates: Array, exposed: Array) -> Array:
            plain = total(rates) / total(np.ones(rates.shape))  # for cells with nobody in them
            return divide(total(rates * exposed), total(exposed), plain)

        return total(population), Behaviour(
            rate(behaviour.fertility, mean_women(step.start, step.migration, step.deaths)),
            rate(behaviour.mortality, at_risk(step.start, step.migration)),
            total(step.migration),
            None if behaviour.adjustment is None else total(behaviour.adjustment),
        )


def national_chronicle(study: StudyBase, years: Sequence[int]) -> Chronicle:
    """The `history` table, which must have those `years`."""
    with study.connect() as connection:
        table = imports.frame(connection, "history")
    if table.empty:
        raise StudyError(
            "The study has no national history.\n`omphale init --france` loads it. For the study's "
            "own zones, give --zone CODE, --by total or --run RUN."
        )
    history = national_history(table)
    known = history.years
    if outside := [year for year in years if year not in known]:
        raise InputError(
            f"The national history has no rates in {listing(outside)}. It has those of {known[0]} "
            f"to {known[-1]}, which lead to 1 January {known.stop}.\n"
            "Choose years within them, or sum the study's zones with --by total."
        )

    def read(rows: Integers, years: Sequence[int]) -> list[Moment]:
        rates = (history.fertility, history.mortality, history.migration)
        return [
            (history.population[row, None], Behaviour(*(values[row, None] for values in rates)))
            for row in map(known.index, years)
        ]

    nation = Selection.of(None, {TOTAL: ""}, Grouping.of([TOTAL], [(TOTAL, TOTAL, 1.0)]))
    notices = (notice("synthetic"),) * study.synthetic
    return Chronicle(nation, notice("source_nation"), known, known[-1], read, notices)


def run_chronicle(
    run: Exporting, by: str | None, zones: ZonesLike, years: Sequence[int]
) -> Chronicle:
    """A run's rates after calibration. It must have stored those `years`."""
    if years:
        choose_years(years, range(run.base, run.horizon + 1), f"The run {run.name!r}")
    if skipped := [year for year in years if year not in run.years]:
        raise InputError(
            f"The run {run.name!r} did not store {listing(skipped)}.\nRun it again with --every 1."
        )
    everyone = run.select()

    def read(rows: Integers, years: Sequence[int]) -> list[Moment]:
        some = everyone.only(rows)
        dates = sorted({*years, *(year + 1 for year in years)} & set(run.years))
        pyramids = dict(zip(dates, run.cells("population", some, dates), strict=True))
        parts = zip(*run.rates(some, years), run.cells("migration", some, years), strict=True)
        moments = []
        for year, rates in zip(years, parts, strict=True):
            behaviour = Behaviour(*rates)
            if year + 1 in pyramids:
                reached = behaviour.applied_to(pyramids[year]).population
                behaviour = replace(behaviour, adjustment=pyramids[year + 1] - reached)
            moments.append((pyramids[year], behaviour))
        return moments

    prelude = None
    if (reference := run.reference()) and reference.zones == everyone.codes:

        def before(rows: Integers) -> Behaviour:
            mortality = reference.mortality[rows]
            return Behaviour(reference.fertility[rows], mortality, np.zeros(mortality.shape))

        prelude = before, notice("rates_of_reference", year=reference.period[1])
    source, notices = notice("source_run", run=run.name), tuple(run.cautions(by))
    return Chronicle(run.select(by, zones), source, run.years, run.base, read, notices, prelude)
