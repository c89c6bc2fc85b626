"""A map as PNG, SVG or PDF. Lengths are in points, from the top left corner."""

from typing import Any

import numpy as np
import shapely
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform
from shapely.ops import polylabel

from omphale.publish.maps.classes import is_dark
from omphale.publish.maps.content import Content
from omphale.publish.maps.layout import Layout, rings
from omphale.publish.maps.outlines import Shape
from omphale.publish.numbers import printable
from omphale.publish.style import ALERT, GREY, INK, RULE, Chart, styled

_WIDTH, _MARGIN, _SIDE, _GUTTER = 640.0, 24.0, 160.0, 14.0
_HATCHED: dict[str, Any] = {"facecolor": "white", "edgecolor": "#7b8490", "hatch": "/////"}
_FEW_ZONES, _SHORT = 30, 6  # up to so many zones and characters, values are written on the map
_RANKED = 3


def draw(content: Content) -> Chart:
    with styled():
        figure = Chart()
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        page = _Column(axes, _MARGIN, _MARGIN - 6, _WIDTH - 2 * _MARGIN)
        page.write(content.frame.title, 15, weight="bold")
        page.write(content.subtitle, 10.5, GREY)
        if content.synthetic:
            page.write(content.words["synthetic"], 10.5, ALERT, weight="bold")
        page.rule()
        side = _Column(axes, _MARGIN, page.y, _SIDE)
        _legend(side, content)
        _key_figures(side, content)
        page.y = max(side.y, _zones(axes, content, _MARGIN + _SIDE + _GUTTER, page.y + 4))
        page.rule()
        page.write(content.notes(content.year), 8, GREY)
        page.write(content.source, 8, GREY)
        height = page.y + _MARGIN - 6
        axes.set(xlim=(0, _WIDTH), ylim=(height, 0))
        figure.set_size_inches(_WIDTH / 72, height / 72)
    return figure


def missing_letters(text: str) -> str:
    """Those that no font of the pictures has."""
    with styled():
        families = font_manager.FontProperties().get_family()
        files = [
            font_manager.findfont(font_manager.FontProperties(family=[name])) for name in families
        ]
    fonts = [font_manager.get_font(file) for file in files]
    letters = dict.fromkeys(printable(text))
    return "".join(c for c in letters if not any(font.get_char_index(ord(c)) for font in fonts))


def _measure(text: str, size: float, weight: str = "normal") -> float:
    font = font_manager.FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def _wrap(text: str, width: float, size: float, weight: str) -> list[str]:
    """Lines that fit. A word is cut only if it is wider than a line."""
    lines, rest = [], printable(text).strip()
    while rest:
        end = min(len(rest), 250)
        while end > 1 and (wide := _measure(rest[:end], size, weight)) > width:
            end = max(1, min(end - 1, int(end * width / wide) + 1))
        if end < len(rest):
            end = max(rest.rfind(" ", 0, end + 1), rest.rfind("-", 1, end) + 1) or end
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return lines


class _Column:
    """Writes text downwards, and keeps its place."""

    def __init__(self, axes: Axes, x: float, y: float, width: float) -> None:
        self.axes, self.x, self.y, self.width = axes, x, y, width

    def write(
        self,
        text: str,
        size: float,
        colour: str = INK,
        *,
        weight: str = "normal",
        indent: float = 0,
        figure: str = "",
    ) -> None:
        """A paragraph, with `figure` set against the right edge of its first line."""
        style: dict[str, Any] = {"size": size, "color": colour, "weight": weight}
        room = self.width - indent
        if figure:
            self.axes.text(self.x + self.width, self.y + size * 1.05, figure, ha="right", **style)
            room -= _measure(figure, size, weight) + 6
        for line in _wrap(text, room, size, weight):
            self.axes.text(self.x + indent, self.y + size * 1.05, line, **style)
            self.y += size * 1.35

    def swatch(self, label: str, **fill: Any) -> None:
        self.axes.add_patch(Rectangle((self.x, self.y), 18, 12, linewidth=0.3, **fill))
        self.write(label, 9, indent=24)
        self.y += 3

    def rule(self) -> None:
        self.axes.plot([self.x, self.x + self.width], [self.y + 7] * 2, color=RULE, linewidth=0.6)
        self.y += 14


def _legend(side: _Column, content: Content) -> None:
    side.write(content.unit[:1].upper() + content.unit[1:], 9.5, weight="bold")
    side.y += 5
    classes = zip(content.classes.labels(content.lang), content.classes.colours, strict=True)
    for label, colour in reversed(list(classes)):
        side.swatch(label, facecolor=colour, edgecolor=GREY)
    if content.without_data(content.year):
        side.swatch(content.words["no_data"], **_HATCHED)


def _key_figures(side: _Column, content: Content) -> None:
    frame = content.frame
    if np.isfinite(frame.total):
        side.rule()
        side.write(content.words["total"], 9, weight="bold", figure=content.text(frame.total))
    known = zip(frame.values, content.names, strict=True)
    ranked = sorted(pair for pair in known if np.isfinite(pair[0]))
    if len(ranked) == 1:  # which has no classes to tell its value
        ((value, zone),) = ranked
        side.rule()
        side.write(_cut(content.name(zone)), 9, weight="bold", figure=content.text(value))
    count = min(_RANKED, len(ranked) // 2) if content.classes.breaks else 0
    for key, extremes in (("highest", ranked[::-1][:count]), ("lowest", ranked[:count])):
        if extremes:
            side.rule()
            side.write(content.words[key], 9, weight="bold")
        for value, zone in extremes:
            side.y += 2
            side.write(_cut(content.name(zone)), 9, figure=content.text(value))


def _cut(name: str) -> str:
    return name if len(name) <= 80 else f"{name[:79]}…"


def _zones(axes: Axes, content: Content, left: float, top: float) -> float:
    """Draw the map itself, and return where it ends."""
    layout = content.layout
    scale = (_WIDTH - _MARGIN - left) / layout.width
    place = Affine2D().scale(scale).translate(left, top) + axes.transData
    classes, borders = content.classes, content.classes.borders
    ranked = zip(content.names, classes.index(content.frame.values), strict=True)
    ranks = {zone: rank for zone, rank in ranked if rank >= 0 and zone in layout.shapes}
    zones = sorted(ranks, key=lambda zone: is_dark(classes.colours[ranks[zone]]), reverse=True)
    line = float(np.clip(4 / np.sqrt(len(layout.shapes)), 0.02, 0.45))
    filled = PathCollection(
        [_path(layout.shapes[zone]) for zone in zones],
        facecolors=[classes.colours[ranks[zone]] for zone in zones],
        edgecolors=[borders[ranks[zone]] for zone in zones],
        linewidths=line * 0.75,
        joinstyle="round",
        transform=place,
    )
    axes.add_collection(filled, autolim=False)
    if empty := [_path(layout.shapes[zone]) for zone in content.without_data(content.year)]:
        hatched = Path.make_compound_path(*empty)
        axes.add_artist(PathPatch(hatched, linewidth=0.35, transform=place, **_HATCHED))
    for inset in layout.insets:
        x, y, right, bottom = inset.box
        frame: dict[str, Any] = {"fill": False, "edgecolor": RULE, "linewidth": 0.5}
        axes.add_patch(Rectangle((x, y), right - x, bottom - y, transform=place, **frame))
        axes.text(*inset.anchor, inset.label, size=8, color=GREY, ha="center", transform=place)
    texts = dict(zip(content.names, map(content.text, content.frame.values), strict=True))
    if len(layout.shapes) <= _FEW_ZONES and all(len(texts[zone]) <= _SHORT for zone in zones):
        for zone in zones:
            ink = "white" if is_dark(classes.colours[ranks[zone]]) else INK
            _label(axes, layout, zone, texts[zone], ink, place, scale)
    return top + scale * layout.height


def _label(
    axes: Axes, layout: Layout, zone: str, text: str, ink: str, place: Transform, scale: float
) -> None:
    """Write a value in its zone if it fits, or else in the corner of an inset that it has alone."""
    largest = max(layout.shapes[zone].geoms, key=lambda part: part.area)
    point = polylabel(largest, 1)
    style: dict[str, Any] = {"size": 8, "transform": place}
    if _measure(text, 8) + 2 < 2 * scale * largest.boundary.distance(point):
        axes.text(point.x, point.y, text, color=ink, ha="center", va="center", **style)
        return
    for inset in layout.insets:
        inside = shapely.intersects(shapely.box(*inset.box), list(layout.shapes.values()))
        if inside.sum() == 1 and shapely.box(*inset.box).contains(point):
            ground = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
            corner = inset.box[2] - 5, inset.box[3] - 8
            axes.text(*corner, text, color=INK, ha="right", bbox=ground, **style)


def _path(shape: Shape) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(shape)))
