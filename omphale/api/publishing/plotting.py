"""Charts of a run, for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from omphale.api.base import RunBase
from omphale.api.selection import TOTAL
from omphale.api.simulation.uncertainty import DECLINE, Uncertainty
from omphale.errors import InputError
from omphale.files import PathLike

if TYPE_CHECKING:
    from omphale.api.publishing.reporting import RunsLike
    from omphale.publish.report.content import Content
    from omphale.publish.style import Chart


class Plotting(Uncertainty):
    """Each method returns a matplotlib figure, and saves it to `path` (PNG, SVG or PDF) if given.

    `zone` is one of the run's zones, a group of the zoning `by`, or `total`.
    """

    def plot_pyramid(
        self,
        zone: str | int = TOTAL,
        *,
        year: int | None = None,
        by: str | None = None,
        lang: str = "en",
        path: PathLike | None = None,
    ) -> Chart:
        """The pyramid of `year` (the horizon by default), against that of the base."""
        from omphale.publish.report import charts

        shown = self.stored_years(year)[-1]
        return _saved(charts.pyramid(self._place(zone, by, lang), 0, shown), path)

    def plot_population(
        self,
        zone: str | int = TOTAL,
        *,
        versus: RunsLike = (),
        by: str | None = None,
        lang: str = "en",
        path: PathLike | None = None,
    ) -> Chart:
        """The observed population, then its projection under this run and those of `versus`."""
        from omphale.publish.report import charts

        others = self.study._found(versus)
        simulated = any(run.simulated for run in (self, *others))
        content = self._place(zone, by, lang, ["population"] * simulated, others)
        return _saved(charts.population(content, 0), path)

    def plot_components(
        self,
        zone: str | int = TOTAL,
        *,
        by: str | None = None,
        lang: str = "en",
        path: PathLike | None = None,
    ) -> Chart:
        """Births, deaths and net migration, year by year."""
        from omphale.publish.report import charts

        return _saved(charts.components(self._place(zone, by, lang), 0), path)

    def plot_migration(
        self,
        zone: str | int = TOTAL,
        *,
        sex: str | None = None,
        by: str | None = None,
        lang: str = "en",
        path: PathLike | None = None,
    ) -> Chart:
        """The reference net migration rates by age, raw and smoothed."""
        from omphale.publish.report import charts

        if sex not in (None, "F", "M"):
            raise InputError(f"There is no sex {sex!r}. Give 'F' or 'M', or leave it out for both.")
        return _saved(charts.migration(self._place(zone, by, lang), 0, sex or "both"), path)

    def plot_fan(
        self,
        zone: str | int = TOTAL,
        *,
        indicator: str = "population",
        by: str | None = None,
        lang: str = "en",
        path: PathLike | None = None,
    ) -> Chart:
        """A simulation's median, with its 80% and 95% intervals."""
        from omphale.publish.report import charts

        self._require_draws()
        if indicator == DECLINE:
            raise InputError(f"{DECLINE} has no interval. Map it, or plot the fan of `population`.")
        return _saved(charts.fan(self._place(zone, by, lang, [indicator]), 0, indicator), path)

    def _place(
        self,
        zone: str | int,
        by: str | None,
        lang: str,
        indicators: Iterable[str] = (),
        others: Sequence[RunBase] = (),
    ) -> Content:
        from omphale.api.publishing.report_plan import Plan

        with self.connect():
            plan = Plan([self, *others], by, lang, indicators, usual=())
            content = plan.content(plan.chosen([zone]))
        shown = [course.name for course in content.courses]
        if lacking := [run.name for run in others if run.name not in shown]:
            raise InputError(
                f"The run {lacking[0]!r} has no zone {str(zone)!r}, or it covers other ground than "
                f"in {self.name!r}. Choose a zone that both have."
            )
        return content


def _saved(figure: Chart, path: PathLike | None) -> Chart:
    from omphale.publish.style import save_figure

    if path is not None:
        save_figure(figure, path)
    return figure
