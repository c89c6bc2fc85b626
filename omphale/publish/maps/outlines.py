"""Outlines by zone code: shapely geometries in longitude and latitude."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from types import MappingProxyType
from typing import Any

import shapely

from omphale.data import geography

Shape = Any  # a shapely polygon or multipolygon
Outlines = Mapping[str, Shape]


@cache
def departement_outlines() -> Outlines:
    """The embedded outlines of the 101 départements."""
    features = json.loads(geography.OUTLINES.read_text("utf-8"))["features"]
    return MappingProxyType(
        {item["properties"]["zone"]: shapely.geometry.shape(item["geometry"]) for item in features}
    )


def dissolve(outlines: Outlines, members: Iterable[tuple[str, str]]) -> dict[str, Shape]:
    """The outline of each group, from `(zone, group)` pairs. Zones with no outline add nothing.

    >>> squares = {"a": shapely.box(0, 0, 1, 1), "b": shapely.box(1, 0, 2, 1)}
    >>> dissolve(squares, [("a", "G"), ("b", "G"), ("c", "H")])["G"].bounds
    (0.0, 0.0, 2.0, 1.0)
    """
    parts = defaultdict(list)
    for zone, group in members:
        if zone in outlines:
            parts[group].append(outlines[zone])
    return {
        group: shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
        for group, shapes in parts.items()
    }
