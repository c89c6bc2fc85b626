"""The values that a map shows: an indicator, its change since a year, its gap to another run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from omphale.api.selection import choose_years
from omphale.api.tables import Tables
from omphale.demography import indicators
from omphale.demography.conventions import Array
from omphale.errors import InputError, listing
from omphale.publish.maps.wording import AVERAGES


@dataclass(frozen=True)
class Question:
    run: Tables
    indicator: str
    since: int | None
    versus: Tables | None

    @property
    def runs(self) -> list[Tables]:
        return [self.run, self.versus] if self.versus else [self.run]

    @property
    def start(self) -> int | None:
        """Where a period starts. Two runs' growth is compared over the years that both have."""
        if self.since is None and self.indicator in AVERAGES:
            return max(run.base for run in self.runs)
        return self.since

    @property
    def is_difference(self) -> bool:
        return bool(self.versus) or (self.since is not None and self.indicator not in AVERAGES)

    def years(self, asked: int | None) -> tuple[int, list[int]]:
        """The year to show, and all those that could be shown."""
        names = " and ".join(repr(run.name) for run in self.runs)
        what = f"The pair of runs {names}" if self.versus else f"The run {names}"
        years = sorted(set.intersection(*(set(run.years) for run in self.runs)))
        if not years or (len(years) == 1 and self.start == years[0]):
            later = " after its start" * bool(years)
            raise InputError(f"{what} has no year in common{later}. Run them over the same years.")
        for given in (asked, self.since):
            choose_years(given, years, what)
        year = years[-1] if asked is None else int(asked)
        if self.start is not None and year <= self.start:
            raise InputError(
                f"The period from {self.start} to {year} has no year in it. "
                "Give a later --year, or an earlier --since."
            )
        return year, [each for each in years if self.start is None or each > self.start]

    def values(self, by: str | None, years: Sequence[int]) -> Array:
        """By `(year, zone or group)`. NaN where the other run has no such zone or group."""
        values = self._of(self.run, by, years)
        if not self.versus:
            return values
        theirs = self._of(self.versus, by, years)
        columns = {code: place for place, code in enumerate(self.versus.select(by).codes)}
        alike = self.alike(by)
        gaps = np.full(values.shape, np.nan)
        for place, code in enumerate(self.run.select(by).codes):
            if code in alike:
                gaps[:, place] = values[:, place] - theirs[:, columns[code]]
        return gaps

    def alike(self, by: str | None) -> set[str]:
        """The zones or groups that are the same place in every run."""
        mine, *others = (_make_up(run, by) for run in self.runs)
        return {code for code in mine if all(other.get(code) == mine[code] for other in others)}

    def check_places(self, by: str | None) -> list[str]:
        """Notices on what the two runs cannot be compared on."""
        if not self.versus:
            return []
        alike = self.alike(by)
        unlike = [code for code in self.run.select(by).codes if code not in alike]
        if not alike:
            raise InputError(
                f"The runs {self.run.name!r} and {self.versus.name!r} differ in their zones: "
                f"{listing(unlike)}.\nCompare runs of the same zones."
            )
        notice = f"The run {self.versus.name!r} lacks, or has other zones in: {listing(unlike)}."
        return [notice] if unlike else []

    def _of(self, run: Tables, by: str | None, years: Sequence[int]) -> Array:
        selection, name, start = run.select(by), self.indicator, self.start
        if start is None or (name in AVERAGES and start == run.base):
            return run.indicator_arrays(selection, years, [name])[name]
        if name not in AVERAGES:
            values = run.indicator_arrays(selection, [start, *years], [name])[name]
            return values[1:] - values[0]
        totals = {key: counts[start - run.base :] for key, counts in run.totals(selection).items()}
        spans = np.array(years) - start
        natural = np.cumsum(totals["births"] - totals["deaths"], axis=0)[spans - 1]
        people = totals["population"]
        return indicators.growth(people[0], people[spans], natural, spans[:, None])[name]


def _make_up(run: Tables, by: str | None) -> dict[str, dict[str, float]]:
    """The weight of each of the study's zones in each zone or group of a run."""
    members: dict[str, list[tuple[str, float]]] = {}
    for zone, member, weight in run.members():
        members.setdefault(zone, []).append((member, weight))
    made: dict[str, dict[str, float]] = {}
    for zone, group, share in run.membership(by).itertuples(index=False):
        weights = made.setdefault(group, {})
        for member, weight in members[zone]:
            weights[member] = round(weights.get(member, 0) + share * weight, 9)
    return made
