"""Reports of one or several runs."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omphale.api.base import Progress, RunBase, StudyBase
from omphale.api.selection import ZonesLike
from omphale.files import PathLike

if TYPE_CHECKING:
    from omphale.publish.report.page import Report
    from omphale.publish.report.sheets import Sheets

RunsLike = str | RunBase | Iterable[str | RunBase]


class Reporting(StudyBase):
    def report(
        self,
        runs: RunsLike,
        path: PathLike | None = None,
        *,
        zones: ZonesLike = None,
        by: str | None = None,
        indicators: str | Iterable[str] = (),
        every: int | None = None,
        lang: str = "en",
        title: str | None = None,
        source: str | None = None,
    ) -> Report:
        """One self-contained HTML page on the zones of the first run, written to `path` if given.

        `zones` keeps the details of some zones only. `indicators` are added to the usual ones.
        `every` keeps one year in so many on the slider, for a lighter page.
        """
        from omphale.api.publishing.report_plan import SURROUNDINGS, Plan
        from omphale.publish.report.page import Pages, Report, check_name

        if path is not None:
            check_name(path)
        with self.connect():
            plan = Plan(self._found(runs), by, lang, indicators, every)
            codes = plan.chosen(zones)
            plan.check_size(len(codes))
            if zones is None or (len(plan.names) <= SURROUNDINGS and plan.has_total):
                content, undrawn = plan.whole(title=title, source=source)
            else:
                content, undrawn = plan.mapped(plan.content(codes, title=title, source=source))
        places = None if zones is None else [content.codes.index(code) for code in codes]
        made = Report(Pages(content).render(places), (*plan.warnings, *undrawn))
        if path is not None:
            made.save(path)
        return made

    def sheets(
        self,
        runs: RunsLike,
        folder: PathLike,
        *,
        zones: ZonesLike = None,
        by: str | None = None,
        indicators: str | Iterable[str] = (),
        every: int | None = None,
        lang: str = "en",
        source: str | None = None,
        pictures: str = "png",
        progress: Progress | None = None,
    ) -> Sheets:
        """A folder for each zone, with its page, its figures and its workbook; and an index.

        `pictures` is `png`, `svg`, `pdf` or `none`. The other options are those of `report`.
        """
        from omphale.api.publishing.report_plan import SURROUNDINGS, Plan
        from omphale.publish.report.sheets import SheetWriter

        writer = SheetWriter(Path(folder), pictures)
        tell = progress or (lambda label, done, total: None)
        tell("Reading the runs", 0, 0)
        with self.connect():
            plan = Plan(self._found(runs), by, lang, indicators, every)
            codes = plan.chosen(zones)
        notices: list[str] = [*plan.warnings]
        surrounded = plan.has_total and len(plan.names) <= SURROUNDINGS
        for first in range(0, len(codes), SURROUNDINGS + surrounded):
            some = codes[first : first + SURROUNDINGS + surrounded]
            with self.connect():  # and no longer: other commands may use the study meanwhile
                if surrounded:
                    content, undrawn = plan.whole(source=source)
                    notices += undrawn
                else:
                    content = plan.content(some, source=source)
            for done, code in enumerate(some, first):
                place = content.codes.index(code)
                tell(content.label(place), done, len(codes))
                writer.write(*((content, place) if surrounded else (content.only(place), 0)))
        return writer.finish(notices)

    def _found(self, runs: RunsLike) -> list[Any]:
        listed = [runs] if isinstance(runs, str | RunBase) else runs
        return [self.get_run(run) if isinstance(run, str) else run for run in listed]


class RunReporting(RunBase):
    def report(self, path: PathLike | None = None, **options: Any) -> Report:
        """The report of this run alone. The options are those of `Study.report`."""
        made: Report = self.study.report(self, path, **options)
        return made
