"""What a map shows, whatever its format."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from omphale.demography.conventions import Array
from omphale.errors import listing
from omphale.publish.maps.classes import Classes
from omphale.publish.maps.layout import Layout, lay_out
from omphale.publish.maps.outlines import Outlines
from omphale.publish.maps.wording import phrases
from omphale.publish.numbers import number, printable

_MOST_LISTED = 12


@dataclass(frozen=True)
class Frame:
    """One year of a map."""

    title: str
    values: Array  # in the order of `Content.names`; NaN for no data
    total: float = np.nan  # the value of all zones together


@dataclass(frozen=True)
class Content:
    indicator: str  # its name in exports
    names: Mapping[str, str]  # by code: every zone that has a value or an outline
    outlines: Outlines
    frames: Mapping[int, Frame]
    year: int  # the frame of a picture, and where a page's slider starts
    classes: Classes
    subtitle: str = ""
    unit: str = ""
    source: str = ""
    decimals: int = 1
    signed: bool = False
    synthetic: bool = False
    lang: str = "en"
    context: Mapping[str, object] = field(default_factory=dict)  # more columns for a GIS

    @property
    def frame(self) -> Frame:
        return self.frames[self.year]

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.outlines, self.lang)

    @cached_property
    def words(self) -> dict[str, str]:
        return phrases(self.lang)

    def name(self, zone: str) -> str:
        return printable(self.names[zone] or zone)

    def text(self, value: float) -> str:
        if not np.isfinite(value):
            return self.words["no_data"]
        return number(value, self.decimals, self.lang, signed=self.signed)

    def without_data(self, year: int) -> list[str]:
        values = zip(self.names, self.frames[year].values, strict=True)
        return [zone for zone, value in values if zone in self.outlines and not np.isfinite(value)]

    def without_outline(self) -> list[str]:
        return [zone for zone in self.names if zone not in self.outlines]

    def notes(self, year: int) -> str:
        """What a reader must know of the zones that show no colour, and of the insets."""
        gaps = {"hatched": self.without_data(year), "not_drawn": self.without_outline()}
        notes = [
            self.words[key].format(listing(map(self._with_code, zones), _MOST_LISTED))
            for key, zones in gaps.items()
            if zones
        ]
        return " ".join(notes + [self.words["insets"]] * bool(self.layout.insets))

    def _with_code(self, zone: str) -> str:
        name, code = self.name(zone)[:60], printable(zone)[:60]
        return code if name == code else f"{name} ({code})"
