"""A report as one offline HTML page."""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from omphale.demography.catalogue import Indicator
from omphale.demography.conventions import Array
from omphale.errors import InputError, listing
from omphale.files import PathLike, whole_file
from omphale.publish.maps.classes import classify
from omphale.publish.numbers import printable
from omphale.publish.pages import page_template
from omphale.publish.report.content import Content, Course
from omphale.publish.report.hypotheses import tell
from omphale.publish.report.packing import ALPHABET, FINER, pack_pyramids, pack_series, rounded
from omphale.publish.style import SERIES

_SCRIPTS = ("data", "plot", "figures", "zones", "tables", "page")


def check_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path} is not the name of a report. End it in .html; a browser prints it to PDF."
        )


@dataclass(frozen=True, repr=False)
class Report:
    """A finished page. A notebook shows it in a frame."""

    html: str
    notices: tuple[str, ...] = ()

    def save(self, path: PathLike) -> Path:
        check_name(path)
        with whole_file(path) as draft:
            draft.write_text(self.html, encoding="utf-8", newline="\n")
        return Path(path)

    def __repr__(self) -> str:
        return f"<Report of {len(self.html) / 1e6:.1f} MB>"

    def _repr_html_(self) -> str:
        return f'<iframe srcdoc="{html.escape(self.html)}" width="100%" height="900"></iframe>'


class Pages:
    """The pages of one content. What they share is made once."""

    def __init__(self, content: Content) -> None:
        self.content, self.words = content, content.words

    def render(self, places: Sequence[int] | None = None) -> str:
        """The page of some places, or of all. The others are on its map, with no details."""
        content, words = self.content, self.words
        total = [] if content.total is None else [content.total]
        shown = list(dict.fromkeys([*(total if places is None else places), *total]))
        shown += content.zones if places is None else []
        alone = len(content.codes if places is None else places) == 1
        title = words["title_of" if alone else "title"].format(
            place=content.label(shown[0]), horizon=content.courses[0].horizon
        )
        runs = [
            shared | {"details": {p: self._details(course, p) for p in shown if course.has(p)}}
            for course, shared in zip(content.courses, self._runs, strict=True)
        ]
        past = {place: rounded(content.past[place], 0) for place in shown}
        return page_template(Path(__file__).parent, _SCRIPTS)(
            content=content,
            words=words,
            title=title if content.title is None else printable(content.title),
            layout=content.layout,
            data=self._data | {"shown": shown, "runs": runs, "past": past},
            **self._texts,
        )

    @cached_property
    def _texts(self) -> dict[str, Any]:
        content, words, lang = self.content, self.words, self.content.lang
        names = [course.name for course in content.courses]
        quoted = ", ".join(map(words["quoted"].format, names))
        subtitle = words["runs"].format(quoted) if names[1:] else words["run"].format(*names)
        stories: list[dict[str, Any]] = [
            {
                "name": course.name,
                "topics": tell(
                    course.scenario, lang, content.zone_names, [n.code for n in course.notices]
                ),
                "warnings": [n.text(lang) for n in course.notices if n.code != "synthetic"],
                "made": words["made"].format(
                    date=datetime.fromisoformat(course.metadata["made"]),
                    program=course.metadata["program"],
                ),
            }
            for course in content.courses
        ]
        general = [said.text(lang) for said in content.notices]
        paths = content.layout.svg_paths() if content.layout else {}
        places = {content.codes[place]: place for place in content.zones}
        return {
            "subtitle": ", ".join(filter(None, (subtitle, content.level))),
            "stories": stories,
            "general": general,
            "warnings": len({*general, *(text for story in stories for text in story["warnings"])}),
            "paths": [(printable(code), places.get(code), path) for code, path in paths.items()],
        }

    @cached_property
    def _data(self) -> dict[str, Any]:
        content, lang = self.content, self.content.lang
        drawn = content.layout.shapes if content.layout else content.codes
        undrawn = [content.label(p) for p in content.zones if content.codes[p] not in drawn]
        notes = [self.words["not_drawn"].format(listing(undrawn, 12))] * bool(undrawn)
        notes += [self.words["insets"]] * bool(content.layout and content.layout.insets)
        return {
            "words": self.words,
            "places": [
                {"code": printable(code), "name": printable(name), "label": content.label(place)}
                for place, (code, name) in enumerate(zip(content.codes, content.names, strict=True))
            ],
            "total": content.total,
            "others": [printable(name) for name in (content.others or {}).values()],
            "mapNotes": " ".join([*notes, content.credit]),
            "pastYears": list(content.past_years),
            "indicators": [
                {
                    "name": name,
                    "label": printable(described.label(lang)),
                    "unit": printable(described.unit(lang)),
                    "decimals": described.decimals,
                    "signed": described.signed,
                }
                for name, described in content.indicators.items()
            ],
            "asked": list(content.asked),
            "synthetic": content.synthetic,
            "alphabet": ALPHABET,
            "finer": FINER,
        }

    @cached_property
    def _runs(self) -> list[dict[str, Any]]:
        described = self.content.indicators
        return [
            {
                "name": course.name,
                "colour": colour,
                "base": course.base,
                "horizon": course.horizon,
                "years": list(course.years),
                "period": course.period,
                "ages": list(course.ages),
                "ageLabels": course.age_labels,
                "values": [
                    pack_series(course.indicators[name], described[name].decimals)
                    if name in course.indicators
                    else None
                    for name in described
                ],
                "classes": [
                    self._classes(course.indicators[name], described[name])
                    if name in course.indicators
                    else None
                    for name in described
                ],
            }
            for course, colour in zip(self.content.courses, SERIES, strict=False)
        ]

    def _classes(self, values: Array, described: Indicator) -> dict[str, Any]:
        """The same in every year. A zone's ranks are a letter a year, and `_` for no value."""
        zones = values[self.content.zones]
        classes = classify(zones, described.signed, described.breaks, described.decimals)
        return {
            "colours": classes.colours,
            "borders": classes.borders,
            "labels": classes.labels(self.content.lang),
            "ranks": ["".join(ALPHABET[n] for n in row) for row in classes.index(zones).tolist()],
        }

    def _details(self, course: Course, place: int) -> dict[str, Any]:
        people, described = course.totals["population"][place], self.content.indicators
        decimals = int(np.searchsorted([-20_000, -2_000], -people[0]))  # small counts need some
        return {
            "decimals": decimals,
            "pyramids": pack_pyramids(course.pyramids[place], decimals),
            "population": rounded(people, 0),
            **{
                part: {
                    name: rounded(change(values[place, :-1]), digits)
                    for name, values in course.totals.items()
                    if name != "population"
                }
                for part, change, digits in (
                    ("flows", np.asarray, decimals),
                    ("sums", np.cumsum, 0),
                )
            },
            "profiles": {name: rounded(100 * v[place], 3) for name, v in course.profiles.items()},
            "quantiles": [
                pack_series(course.quantiles[name][place].T, described[name].decimals)
                if name in course.quantiles
                else None
                for name in described
            ],
        }
