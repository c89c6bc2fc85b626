"""Maps of a run."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from omphale.api.publishing.map_values import Question
from omphale.api.selection import TOTAL
from omphale.api.simulation.uncertainty import DECLINE
from omphale.api.tables import Tables
from omphale.errors import InputError, StudyError, listing
from omphale.files import PathLike
from omphale.publish.maps.wording import AVERAGES, phrases
from omphale.publish.numbers import check_language, number

if TYPE_CHECKING:
    import geopandas as gpd

    from omphale.api.publishing.outlining import Drawing
    from omphale.publish.maps.choropleth import Choropleth
    from omphale.publish.maps.content import Frame


class Mapping(Tables):
    def outlines(self, by: str | None = None) -> gpd.GeoDataFrame:
        """zone, name, geometry, in longitude and latitude. A zone with no outline has `None`."""
        import geopandas as gpd

        shapes, names = self._drawing(by).shapes, self.zone_names(by)
        return gpd.GeoDataFrame(
            {"zone": list(names), "name": list(names.values())},
            geometry=[shapes.get(code) for code in names],
            crs="EPSG:4326",
        )

    def map(
        self,
        indicator: str,
        path: PathLike | None = None,
        *,
        year: int | None = None,
        since: int | None = None,
        by: str | None = None,
        versus: str | Tables | None = None,
        breaks: Sequence[float] | None = None,
        fixed: bool = False,
        lang: str = "en",
        title: str | None = None,
        source: str | None = None,
    ) -> Choropleth:
        """Map an indicator in `year` (the horizon by default), and write it to `path` if given.

        `since` starts a period: growth is averaged over it, and anything else shows its change.
        `versus` is a run to subtract. `fixed` chooses the classes from all years together, as an
        HTML page always does. `{year}` in a `title` stands for the year.
        """
        from omphale.publish.maps.choropleth import (
            GEODATA,
            PAGES,
            Choropleth,
            map_format,
            picture_notices,
        )
        from omphale.publish.maps.classes import classify
        from omphale.publish.maps.content import Content

        check_language(lang)
        suffix = "" if path is None else map_format(path)
        if suffix in GEODATA and (fixed or breaks is not None):
            raise InputError(f"A {suffix} file has no colours. Leave out --breaks and --fixed.")
        if suffix in PAGES and title and "{year}" not in title:
            title += " ({year})"
        words, described = phrases(lang), self.describe(indicator)
        with self.connect():
            other = self.study.get_run(versus) if isinstance(versus, str) else versus
            question = Question(self, indicator, since, other)
            year, years = question.years(year)
            notices, drawing = question.check_places(by), self._drawing(by)
            shown = years if fixed or suffix in PAGES else [year]
            frames = _frames(question, by, shown, len(drawing.names), title, lang)
        if year not in frames:
            raise InputError(
                f"No zone has a value of {indicator} in {year}"
                + (f" and in {since}" if since is not None else "")
                + f". `omphale export {self.name} indicators` shows the years that have one."
            )
        signed, unit = described.signed or question.is_difference, described.unit(lang)
        if question.is_difference and unit.startswith("%"):
            unit = words["points_a_year" if indicator in AVERAGES else "points"]
        credit = words[self.source_key].format(self.base) if source is None else source
        if breaks is None and not question.is_difference:
            breaks = described.breaks
        values = np.array([frame.values for frame in frames.values()])
        classes = classify(values, signed, breaks, described.decimals)
        content = Content(
            indicator,
            drawing.names,
            drawing.shapes,
            frames,
            year,
            classes,
            subtitle=_subtitle(question, by, lang),
            unit=unit,
            source=f"{credit} {words['ign'] * drawing.embedded}".strip(),
            decimals=classes.decimals,
            signed=signed,
            synthetic=any(run.synthetic for run in question.runs),
            lang=lang,
            context={"since": question.start, "run": self.name, "versus": other and other.name},
        )
        if empty := content.without_data(year):
            notices.append(f"There is no data in {year} for {listing(empty, 20)}.")
        if suffix in (".png", ".pdf"):
            notices += picture_notices(content)
        made = Choropleth(content, (*drawing.notices, *notices))
        if path is not None:
            made.save(path)
        return made

    def _drawing(self, by: str | None) -> Drawing:
        from omphale.api.publishing.outlining import find_outlines

        drawing = find_outlines(self, by)
        if not drawing.shapes:
            self._require_zones()
            raise StudyError(
                f"The run {self.name!r} cannot be mapped. {' '.join(drawing.notices)}\n"
                "Import a GeoJSON, GeoPackage or Shapefile that has the zones' codes: "
                "`omphale import FILE --as outlines`."
            )
        return drawing


def _frames(
    question: Question, by: str | None, years: list[int], size: int, title: str | None, lang: str
) -> dict[int, Frame]:
    """The years that have a value. The `size` zones end with those that the run lacks."""
    from omphale.publish.maps.content import Frame

    run, words = question.run, phrases(lang)
    values = question.values(by, years)
    whole = np.isclose(run.select(by).grouping.weight.sum(), len(run.zones), rtol=0, atol=1e-3)
    whole &= len(run.select(TOTAL).rows) == len(run.zones)  # not so in a simulation with overseas
    several = values.shape[1] > 1
    totals = question.values(TOTAL, years)[:, 0] if whole and several else [np.nan] * len(years)
    values = np.pad(values, [(0, 0), (0, size - values.shape[1])], constant_values=np.nan)
    label = run.describe(question.indicator).label(lang)

    def heading(year: int) -> str:
        if title is not None:
            return title.replace("{year}", str(year))
        if question.start:
            form = "average" if question.indicator in AVERAGES else "change"
            text = words[form].format(label, question.start, year)
        elif question.indicator == DECLINE and not question.versus:
            text = words["period"].format(label=label, base=run.base, year=year)
        else:
            text = words["dated"].format(label=label, year=year)
        return words["gap"].format(text) if question.versus else text

    return {
        year: Frame(heading(year), row, total)
        for year, row, total in zip(years, values, totals, strict=True)
        if np.isfinite(row).any()
    }


def _subtitle(question: Question, by: str | None, lang: str) -> str:
    run, words = question.run, phrases(lang)
    runs = words["versus" if question.versus else "run"].format(*(r.name for r in question.runs))
    if run.simulated and not question.versus:
        form = "drawn" if question.indicator == DECLINE else "mean_of_draws"
        runs = words[form].format(run.name, number(run.scenario["draws"], 0, lang))
    return runs if by == TOTAL else f"{runs}, {level_words(run, by, words)}"


def level_words(run: Tables, by: str | None, words: dict[str, str]) -> str:
    """Such as "by département"."""
    details = run.record.details
    zoning = by or details.get("zoning")
    level = zoning or details.get("level")
    usual = words["by_zoning"].format(zoning) if zoning else words["by_zone"]
    return words.get(f"level_{level}", usual)
