"""A map's zones and values for a GIS, in true coordinates."""

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from shapely.geometry.polygon import orient

from omphale.publish.maps.content import Content


def geodata(content: Content) -> gpd.GeoDataFrame:
    """A row for each zone. One with no outline keeps its value, and has no geometry."""
    values = content.frame.values
    columns = {
        "zone": list(content.names),
        "name": [name or zone for zone, name in content.names.items()],
        "year": content.year,
        content.indicator: np.where(np.isfinite(values), values, np.nan),
        **{name: value for name, value in content.context.items() if value is not None},
    }
    if content.synthetic:
        columns["synthetic"] = True
    shapes = [
        shapely.MultiPolygon([orient(part) for part in shapely.get_parts(content.outlines[zone])])
        if zone in content.outlines
        else None
        for zone in content.names
    ]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs="EPSG:4326")


def write_geodata(content: Content, path: Path) -> None:
    frame = geodata(content)
    about = [content.frame.title, content.subtitle, content.unit, content.source]
    about += [content.words["synthetic"]] * content.synthetic
    description = " | ".join(filter(None, about))
    if path.suffix.lower() == ".geojson":  # by Python, which keeps every digit
        collection = {"name": content.indicator, "description": description}
        collection |= frame.to_geo_dict(drop_id=True)
        path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")
        return
    try:
        frame.to_file(
            path,
            driver="GPKG",
            layer=content.indicator,
            layer_options={"DESCRIPTION": description},
            dataset_options={"VERSION": "1.2"},  # older versions of QGIS warn about 1.4
        )
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error
