"""Which runs, places, years and indicators a report has: checked first, then read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from omphale import limits
from omphale.api.publishing.map_values import Question
from omphale.api.publishing.mapping import level_words
from omphale.api.publishing.report_course import Part, read_course, read_past
from omphale.api.selection import TOTAL, ZonesLike
from omphale.api.simulation.uncertainty import DECLINE, FRENCH_NATION
from omphale.data.notices import Notice, notice
from omphale.demography.catalogue import Indicator
from omphale.errors import InputError, listing
from omphale.publish.numbers import check_language
from omphale.publish.report.content import Content
from omphale.publish.report.wording import phrases

USUAL = (
    "population",
    "growth",
    "natural_growth",
    "migratory_growth",
    "share_under_20",
    "share_65_plus",
    "share_75_plus",
    "population_75_plus",
    "mean_age",
    "old_age_ratio",
    "tfr",
    "life_expectancy_f",
    "life_expectancy_m",
)
SURROUNDINGS = 500  # the page of a few zones maps all the others, if there are no more than this


class Plan:
    """The places are those of the first run. Others are shown where they cover the same ground."""

    def __init__(
        self,
        runs: Sequence[Any],
        by: str | None,
        lang: str,
        indicators: str | Iterable[str] = (),
        every: int | None = None,
        usual: Sequence[str] = USUAL,
    ) -> None:
        check_language(lang)
        _check(runs, every)
        self.runs, self.first, self.by, self.lang, self.every = runs, runs[0], by, lang, every or 1
        self.names: dict[str, str] = self.first.zone_names(by)
        self.has_total = len(self.names) > 1 and TOTAL not in self.names
        self.asked = list(
            dict.fromkeys([indicators] if isinstance(indicators, str) else indicators)
        )
        decline = [DECLINE] if usual and any(run.simulated for run in runs) else []
        self.described = [dict[str, Indicator]() for _ in runs]
        self.indicators: dict[str, Indicator] = {}
        for name in dict.fromkeys([*usual, *decline, *self.asked]):
            self._add(name)
        self.notices: list[Notice] = [said for run in runs for said in run.cautions(by)]
        for run, described in zip(runs, self.described, strict=True):
            self.notices += run.indicator_notices(described, by)
        self.alike = [(set(self.names), True), *map(self._compare, runs[1:])]
        if len(bases := sorted({run.base for run in runs})) > 1:
            self.notices.append(notice("other_bases", bases=listing(bases, limits.REPORT_RUNS)))
        self.notices = [said for said in dict.fromkeys(self.notices) if said.code != "synthetic"]

    @property
    def warnings(self) -> list[Notice]:
        """What the author should know before publishing."""
        return [notice("synthetic")] * any(run.synthetic for run in self.runs) + self.notices

    def chosen(self, zones: ZonesLike) -> list[str]:
        """The codes that a user means; `total` is last."""
        if zones is None:
            return list(self.names)
        wanted = [zones] if isinstance(zones, str | int) else list(zones)
        if TOTAL not in wanted or TOTAL in self.names:
            return list(self.first.select(self.by, wanted).codes)
        others = [zone for zone in wanted if zone != TOTAL]
        if not self.has_total and len(self.first.zones) == 1:
            return list(self.names)  # a zone on its own is its own total
        return [*(self.chosen(others) if others else []), TOTAL]

    def years(self, run: Any) -> list[int]:
        """Counted from the first run's base, so that runs of different bases share them."""
        ends = {year for each in (self.first, run) for year in (each.base, each.horizon)}
        return [y for y in run.years if (y - self.first.base) % self.every == 0 or y in ends]

    def check_size(self, count: int) -> None:
        size = count * sum(
            3_000
            + 50 * (run.horizon - run.base)
            + len(self.years(run)) * (300 + len(self.indicators) * (16 if run.simulated else 4))
            for run in self.runs
        )
        if size > limits.REPORT_BYTES:
            raise InputError(
                f"A report of {count:,} zones would weigh about {size / 1e6:,.0f} MB, and a page "
                f"over {limits.REPORT_BYTES / 1e6:.0f} MB is too slow to use.\nGroup the zones "
                "with --by ZONING, choose some with --zone CODE, keep fewer years with --every 10, "
                "or write a page for each zone with `omphale sheets`."
            )

    def content(self, codes: Sequence[str], **texts: Any) -> Content:
        """The figures of some places. `texts` are the user's `title` and `source`."""
        words, names = phrases(self.lang), dict(self.names)
        is_total = TOTAL in codes and (TOTAL not in self.names or self.by == TOTAL)
        if is_total:
            own = self.first.zone_names(TOTAL)[TOTAL]
            names[TOTAL] = {"Total": words["total"], FRENCH_NATION: words["nation"]}.get(own, own)
        courses, parts = [], [self._parts(index, codes) for index in range(len(self.runs))]
        for run, its, described in zip(self.runs, parts, self.described, strict=True):
            if its:
                years = self.years(run)
                courses.append(read_course(run, its, len(codes), years, list(described), self.lang))
        return Content(
            codes,
            [names[code] for code in codes],
            len(codes) - 1 if is_total and len(codes) > 1 else None,
            courses,
            *read_past(self.first, parts[0], len(codes)),
            self.indicators,
            self.asked,
            self.first.zones,
            self.notices,
            any(run.synthetic for run in self.runs),
            self.lang,
            level_words(self.first, self.by, words) if len(self.names) > 1 else "",
            self.first.source_key,
            **texts,
        )

    def whole(self, **texts: Any) -> tuple[Content, list[str]]:
        """Every zone and their total, with their map, and what could not be drawn."""
        return self.mapped(self.content([*self.names, *[TOTAL] * self.has_total], **texts))

    def mapped(self, content: Content) -> tuple[Content, list[str]]:
        from omphale.api.publishing.outlining import find_outlines
        from omphale.publish.maps.layout import lay_out

        if len(content.zones) < 2:
            return content, []
        drawing, codes = find_outlines(self.first, self.by), set(content.codes)
        everyone = codes >= self.names.keys()
        shapes = {code: it for code, it in drawing.shapes.items() if everyone or code in codes}
        if not shapes:
            return content, [
                "These zones have no outlines, so the report ranks them in place of a map. "
                "`omphale import FILE --as outlines` adds some."
            ]
        return replace(
            content,
            layout=lay_out(shapes, self.lang),
            others={code: drawing.names[code] for code in shapes if code not in codes},
            credit=content.words["ign"] * drawing.embedded,
        ), drawing.notices

    def _add(self, name: str) -> None:
        """An indicator that the user asks for needs one run that has it."""
        refusals = []
        for run, described in zip(self.runs, self.described, strict=True):
            try:
                if run.age_groups:  # which give only some indicators
                    run.indicator_arrays(run.select().only([0]), [run.base], [name])
                described[name] = run.describe(name)
                self.indicators.setdefault(name, described[name])
            except InputError as refusal:
                refusals.append(refusal)
        if name in self.asked and name not in self.indicators:
            raise refusals[0]

    def _compare(self, run: Any) -> tuple[set[str], bool]:
        """The zones that a run shares with the first, and whether its total is the same place."""
        question, names = Question(self.first, "population", None, run), self.first.name
        alike, total = question.alike(self.by), bool(question.alike(TOTAL))
        if not (total and self.has_total):
            question.check_places(self.by)  # which refuses runs with nothing in common
        unlike = [code for code in self.names if code not in alike]
        if unlike := unlike + [TOTAL] * (self.has_total and not total):
            zones = listing(unlike, 12)
            self.notices.append(notice("unlike_places", run=run.name, first=names, zones=zones))
        if more := [code for code in run.select(self.by).codes if code not in self.names]:
            zones = listing(more, 12)
            self.notices.append(notice("other_places", run=run.name, first=names, zones=zones))
        return alike, total

    def _parts(self, index: int, codes: Sequence[str]) -> list[Part]:
        run, (alike, total) = self.runs[index], self.alike[index]
        places = {code: place for place, code in enumerate(codes)}
        shared = [code for code in codes if code in alike]
        selections = [run.select(self.by, shared)] if shared else []
        if total and TOTAL in places and TOTAL not in self.names:
            selections.append(run.select(TOTAL))
        return [(some, [places[code] for code in some.codes]) for some in selections]


def _check(runs: Sequence[Any], every: int | None) -> None:
    if not 1 <= len(runs) <= limits.REPORT_RUNS:
        raise InputError(
            f"A report shows 1 to {limits.REPORT_RUNS} runs, not {len(runs)}. Name those to "
            "compare; `omphale runs` lists them."
        )
    names = [run.name for run in runs]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The run {twice[0]!r} is named twice. Name each run once.")
    if every is not None and (not isinstance(every, Integral) or int(every) < 1):
        raise InputError(f"--every cannot be {every!r}. Give a number of years, such as 5.")
