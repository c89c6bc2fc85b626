"""What a report shows. A place is a zone, a group of zones, or their total."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.data.notices import Notice
from omphale.demography import age_groups
from omphale.demography.catalogue import Indicator
from omphale.demography.conventions import Array
from omphale.publish.numbers import printable
from omphale.publish.report.wording import phrases

if TYPE_CHECKING:
    from omphale.publish.maps.layout import Layout

PROFILE_AGES = 91  # above 90, residual migration is mostly error
LEVELS = (0.025, 0.1, 0.5, 0.9, 0.975)


@dataclass(frozen=True)
class Course:
    """One run. The first axis of every array is the place, and NaN fills those that it lacks."""

    name: str
    base: int
    horizon: int
    years: Sequence[int]  # those of the pyramids, indicators and quantiles
    scenario: Mapping[str, Any]
    notices: Sequence[Notice]
    metadata: Mapping[str, str]
    period: tuple[int, int] | None  # of the reference quotients, if it has some
    ages: Sequence[int]  # the first of each age group; most runs store single ages
    pyramids: Array  # (place, year, sex, age group)
    totals: Mapping[str, Array]  # by component: (place, every year from base to horizon)
    indicators: Mapping[str, Array]  # (place, year)
    quantiles: Mapping[str, Array]  # by indicator: (place, year, one of LEVELS)
    # `raw` and `smoothed`, or else `projected`: (place, women, men or both, age)
    profiles: Mapping[str, Array]

    @property
    def age_labels(self) -> list[str]:
        return age_groups.labels(self.ages)

    def has(self, place: int) -> bool:
        return bool(np.isfinite(self.totals["population"][place, 0]))

    def only(self, place: int) -> Course:
        parts: dict[str, Any] = {
            part: {name: values[[place]] for name, values in getattr(self, part).items()}
            for part in ("totals", "indicators", "quantiles", "profiles")
        }
        return replace(self, pyramids=self.pyramids[[place]], **parts)


@dataclass(frozen=True)
class Content:
    codes: Sequence[str]
    names: Sequence[str]
    total: int | None  # the place of all the zones together, which is the last
    courses: Sequence[Course]
    past_years: Sequence[int]
    past: Array  # (place, past year)
    indicators: Mapping[str, Indicator]
    asked: Sequence[str]  # the indicators that the user named
    zone_names: Mapping[str, str]  # by code, for the zones that scenarios name
    notices: Sequence[Notice]  # of the report itself
    synthetic: bool
    lang: str = "en"
    level: str = ""  # such as "by département"
    source_key: str = "source"  # the phrase of the default source line
    title: str | None = None
    source: str | None = None
    layout: Layout | None = None
    others: Mapping[str, str] | None = None  # the names of the zones that are drawn with no data
    credit: str = ""  # for the outlines

    @property
    def words(self) -> dict[str, str]:
        return phrases(self.lang)

    @property
    def zones(self) -> range:
        """The places that are not the total."""
        return range(len(self.codes) if self.total is None else self.total)

    @property
    def source_line(self) -> str:
        bases = ", ".join(map(str, sorted({course.base for course in self.courses})))
        default = self.words[self.source_key].format(bases)
        return default if self.source is None else printable(self.source)

    def label(self, place: int) -> str:
        name, code = printable(self.names[place]), printable(self.codes[place])
        return name if name == code or code == "total" else f"{name} ({code})"

    def only(self, place: int) -> Content:
        """One place, with nothing around it."""
        return replace(
            self,
            codes=[self.codes[place]],
            names=[self.names[place]],
            total=None,
            courses=[course.only(place) for course in self.courses],
            past=self.past[[place]],
            layout=None,
        )
