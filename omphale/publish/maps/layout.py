"""Where each zone goes on a page: the main map, the overseas insets, the enlarged Paris ring.

Page units run right and down from the top left corner, as in SVG.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from omphale.data import geography
from omphale.demography.conventions import Integers
from omphale.publish.maps import projections
from omphale.publish.maps.outlines import Outlines, Shape, departement_outlines
from omphale.publish.maps.projections import TERRITORIES, Shapes

WIDTH = 1000.0
Box = tuple[float, float, float, float]  # left, top, right, bottom

_TALLEST, _MARGIN = 1000.0, 6.0
_LABEL = 34.0  # the room for an inset's name, at its top
_INSET_WIDTH, _INSET_HEIGHT = 184.0, 160.0
_PARIS_BOX = (WIDTH - 270, 1.0, WIDTH - 4, 148.0)  # over Germany
_PARIS_RING = ("75", "92", "93", "94")
_PARIS_LABEL = {"en": "Paris and inner ring", "fr": "Paris, petite couronne"}
_WIDE = 400_000  # metres: on a narrower map, Paris can be read as it is
_INVISIBLE = 0.12  # page units


@dataclass(frozen=True)
class Inset:
    label: str
    box: Box

    @property
    def anchor(self) -> tuple[float, float]:
        """The middle of the label's baseline. There is room for letters 26 units high."""
        return (self.box[0] + self.box[2]) / 2, self.box[1] + _LABEL - 8


@dataclass(frozen=True)
class Layout:
    width: float
    height: float
    shapes: dict[str, Shape]  # by zone, with its copy in the Paris inset if it has one
    insets: tuple[Inset, ...]

    @property
    def border(self) -> float:
        """The width of the line between zones on a screen, in pixels."""
        return round(float(np.clip(5 / np.sqrt(len(self.shapes)), 0.05, 0.6)), 2)

    def svg_paths(self) -> dict[str, str]:
        """The `d` attribute of each zone's path, for `viewBox="0 0 width height"`."""
        return {zone: "".join(map(_svg_ring, rings(shape))) for zone, shape in self.shapes.items()}


def lay_out(outlines: Outlines, lang: str = "en") -> Layout:
    """France in Lambert-93 with its insets; anywhere else in an equal-area projection."""
    codes = list(outlines)
    polygons, owners = shapely.get_parts(list(outlines.values()), return_index=True)
    territories = projections.french_territories(polygons)
    if territories is None:
        territories = np.zeros(len(polygons), dtype=int)
        systems = {0: projections.equal_area(polygons)}
    else:
        systems = {int(index): TERRITORIES[index].crs for index in np.unique(territories)}
    for index, crs in systems.items():
        polygons[territories == index] = projections.project(polygons[territories == index], crs)

    placed, insets, height = [], [], 0.0
    if 0 in systems or len(systems) == 1:
        main = territories == min(systems)
        left, bottom, right, top = shapely.total_bounds(polygons[main])
        height = float(np.clip(WIDTH * (top - bottom) / (right - left), 200, _TALLEST))
        page = _fit(polygons[main], (0, 0, WIDTH, height))
        placed.append((owners[main], page))
        if systems.pop(min(systems)) == TERRITORIES[0].crs and right - left > _WIDE:
            ring = np.isin(owners, _in_paris_ring(polygons[main], owners[main]))
            if ring.any():
                box: Box = _PARIS_BOX
                if shapely.intersects(shapely.box(*box), page).any():
                    box = (box[0], height + box[1], box[2], height + box[3])
                    height = box[3] + 1
                insets.append(Inset(_PARIS_LABEL[lang], box))
                placed.append((owners[ring], _fit(polygons[ring], box, below=_LABEL)))
    for index, box in zip(systems, _overseas_boxes(len(systems), height), strict=True):
        here = territories == index
        insets.append(Inset(geography.departements()[TERRITORIES[index].code].name, box))
        placed.append((owners[here], _fit(polygons[here], box, below=_LABEL)))
        height = box[3] + 1

    parts = defaultdict(list)
    for zones, shapes in placed:
        for owner, shape in zip(zones, shapely.simplify(shapes, _INVISIBLE), strict=True):
            parts[codes[owner]].append(shape)
    drawn = {code: shapely.MultiPolygon(parts[code]) for code in codes}
    return Layout(WIDTH, float(np.ceil(height)), drawn, tuple(insets))


def rings(shape: Shape) -> list[Shapes]:
    """The coordinates of each ring. Holes turn against their polygon, and so stay unfilled."""
    turned = shapely.get_rings(shapely.get_parts(shapely.normalize(shape)))
    return [shapely.get_coordinates(ring) for ring in turned]


def _fit(polygons: Shapes, box: Box, below: float = 0) -> Shapes:
    """Scale and centre projected polygons in a box, under `below` units of label."""
    low, high = shapely.total_bounds(polygons).reshape(2, 2)
    first, last = np.array([box[0], box[1] + below]), np.array(box[2:])
    scale = ((last - first - 2 * _MARGIN) / (high - low)).min() * np.array([1, -1])
    return shapely.transform(
        polygons, lambda xy: (xy - (low + high) / 2) * scale + (first + last) / 2
    )


def _in_paris_ring(polygons: Shapes, owners: Integers) -> Integers:
    """The zones that lie wholly in Paris and its inner ring, if there are several."""
    ring = shapely.union_all([departement_outlines()[code] for code in _PARIS_RING])
    ring = projections.project(ring, TERRITORIES[0].crs).buffer(600)
    shapely.prepare(ring)
    inside = np.setdiff1d(owners, owners[~shapely.contains(ring, polygons)])
    return inside if len(inside) > 1 else inside[:0]


def _overseas_boxes(count: int, top: float) -> list[Box]:
    """A row under the main map; with no main map, a grid that fills the page."""
    columns, size = (5, 1.0) if top else (min(count, 3), 1.7)
    gap, width, height = 18.0, _INSET_WIDTH * size, _INSET_HEIGHT * size
    corners = [
        (4 + index % columns * (width + gap), top + gap / 2 + index // columns * (height + gap))
        for index in range(count)
    ]
    return [(x, y, x + width, y + height) for x, y in corners]


def _svg_ring(points: Shapes) -> str:
    """Steps between points rounded to a tenth of a unit, so that no error builds up.

    >>> _svg_ring(np.array([[1, 1], [3.04, 1], [3, 1], [2, 0.5], [1, 1]]))
    'M1 1l2 0-1-0.5z'
    """
    tenths = np.round(points[:-1] * 10).astype(int)
    steps = np.diff(tenths, axis=0)
    line = " ".join(f"{step / 10:g}" for step in steps[steps.any(axis=1)].ravel().tolist())
    x, y = tenths[0] / 10
    return f"M{x:g} {y:g}l{line.replace(' -', '-') or '0 0'}z"
