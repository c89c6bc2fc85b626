"""The map projection that fits a set of outlines."""

from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from omphale.demography.conventions import Integers
from omphale.publish.maps.outlines import departement_outlines

Shapes = Any  # a NumPy array of shapely geometries


class Territory(NamedTuple):
    code: str  # of its département; "" for metropolitan France
    crs: str  # the legal projection
    bounds: tuple[float, float, float, float]


TERRITORIES = (
    Territory("", "EPSG:2154", (-6, 41, 10, 51.5)),  # Lambert-93
    Territory("971", "EPSG:5490", (-62, 15.7, -60.8, 16.7)),
    Territory("972", "EPSG:5490", (-61.4, 14.2, -60.6, 15)),
    Territory("973", "EPSG:2972", (-55, 2, -51, 6.2)),
    Territory("974", "EPSG:2975", (55, -21.6, 56, -20.7)),
    Territory("976", "EPSG:4471", (44.8, -13.2, 45.5, -12.4)),
)
_EQUAL_EARTH = "EPSG:8857"
_NEAR = 0.03  # degrees: more than the embedded outlines' simplification


def french_territories(polygons: Shapes) -> Integers | None:
    """The index in `TERRITORIES` of each polygon, or None if they are not a map of France."""
    points = shapely.point_on_surface(polygons)
    within = np.array([shapely.contains(shapely.box(*t.bounds), points) for t in TERRITORIES])
    if not within.any(axis=0).all():
        return None
    france = shapely.STRtree(list(departement_outlines().values()))
    at_home = np.unique(france.query(points, "dwithin", _NEAR)[0])
    areas = shapely.area(polygons)
    return within.argmax(axis=0) if areas[at_home].sum() > 0.95 * areas.sum() else None


def equal_area(polygons: Shapes) -> str:
    """Lambert's azimuthal projection about the polygons' centre; Equal Earth for the world."""
    longitude, latitude = np.radians(shapely.get_coordinates(polygons)).T
    # On the sphere, so that zones on both sides of the 180th meridian stay together.
    points = np.array(
        [
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        ]
    )
    x, y, z = centre = points.mean(axis=1)
    if (centre @ points).min() <= 0:  # more than a hemisphere
        return _EQUAL_EARTH
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return f"+proj=laea +lon_0={east:.4f} +lat_0={north:.4f} +datum=WGS84"


def project(shapes: Shapes, crs: str) -> Shapes:
    """From longitude and latitude to metres."""
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))
