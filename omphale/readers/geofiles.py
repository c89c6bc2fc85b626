"""GeoJSON, GeoPackage and Shapefile as a GeoDataFrame.

GDAL follows addresses found in file names and in some formats (VRT, a GeoJSON's linked CRS). So
Python parses GeoJSON, and GDAL only sees copies, under fixed names, whose first bytes were checked.
"""

import json
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import geopandas as gpd
import pyogrio
import shapely
from pyproj.exceptions import CRSError

from omphale import limits
from omphale.errors import InputError, listing, suggestion
from omphale.readers.encoding import text_blocks
from omphale.readers.tables import Options

SUFFIXES = (".geojson", ".json", ".gpkg", ".shp")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE, _SQLITE, _ZIP = b"\x00\x00\x27\x0a", b"SQLite format 3\x00", b"PK\x03\x04"
_DAMAGED = (
    *(pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, CRSError),
    *(shapely.errors.ShapelyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
    *(ValueError, TypeError, KeyError, IndexError, AttributeError),
)
Openers = Mapping[str, Callable[[], IO[bytes]]]  # by file name
Decoder = Callable[[IO[bytes]], Iterator[str]]


def read_geofile(path: Path, options: Options, notices: list[str]) -> gpd.GeoDataFrame:
    """`--sheet` chooses among a GeoPackage's layers, or among the files of a zip."""
    layer = options.sheet
    decoder = partial(text_blocks, label=path.name, encoding=options.encoding, notices=notices)
    try:
        with path.open("rb") as file:
            zipped = file.read(4) == _ZIP
        if zipped:
            return _from_zip(path, layer, decoder)
        beside = [other for other in path.parent.iterdir() if other.stem == path.stem]
        openers = {other.name: partial(_open, other) for other in (path, *beside)}
        return _read(path.name, openers, layer, path.name, decoder)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error
    except _DAMAGED as error:
        raise InputError(
            f"{path.name} is damaged, or is not a file of outlines ({str(error)[:200]}).\n"
            "Export it again as GeoJSON, GeoPackage or Shapefile."
        ) from error


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _from_zip(path: Path, layer: str | None, decoder: Decoder) -> gpd.GeoDataFrame:
    with zipfile.ZipFile(path) as archive:
        members = [item for item in archive.infolist() if "__MACOSX" not in item.filename]
        if sum(item.file_size for item in members) > limits.UNPACKED_BYTES:
            raise InputError(f"{path.name} is too large once unpacked. Extract the file you need.")
        openers = {item.filename: partial(archive.open, item) for item in members}
        found = [name for name in openers if name.lower().endswith(SUFFIXES)]
        found = [name for name in found if not name.lower().endswith(".json")] or found
        if len(found) == 1 and found[0].lower().endswith(".gpkg"):
            return _read(found[0], openers, layer, path.name, decoder)
        stems = [PurePosixPath(name).stem for name in found]
        choices = stems if len(set(stems)) == len(stems) else found
        chosen = found[choices.index(_choose(choices, layer, path.name))]
        return _read(chosen, openers, None, path.name, decoder)


def _choose(layers: Sequence[str], wanted: str | None, label: str) -> str:
    if not layers:
        raise InputError(f"{label} holds no outlines. Give a GeoJSON, GeoPackage or Shapefile.")
    if wanted is None and len(layers) > 1:
        raise InputError(
            f"{label} has several layers: {listing(layers, most=20)}.\nChoose one with --sheet."
        )
    if wanted is not None and wanted not in layers:
        raise InputError(f"{label} has no layer {wanted!r}. {suggestion(wanted, layers)}")
    return wanted or layers[0]


def _read(
    name: str, openers: Openers, layer: str | None, label: str, decoder: Decoder
) -> gpd.GeoDataFrame:
    with openers[name]() as file:
        head = file.read(100)
    if head.startswith(_SQLITE) and head[68:70] == b"GP":
        return _by_gdal({".gpkg": openers[name]}, layer, label)
    if layer is not None:
        raise InputError(f"{label} has a single layer. Leave out --sheet.")
    if head.startswith(_SHAPEFILE):
        stem = str(PurePosixPath(name).with_suffix("")).lower()
        lowered = {other.lower(): opener for other, opener in openers.items()}
        parts = {end: lowered[stem + end] for end in _SHAPEFILE_PARTS if stem + end in lowered}
        if missing := [end for end in _SHAPEFILE_PARTS[:3] if end not in parts]:
            raise InputError(
                f"{label}: the Shapefile lacks its {' and '.join(missing)}.\n"
                "Keep all the files of the same name together."
            )
        return _by_gdal(parts, None, label)
    if not head.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        raise InputError(
            f"{label} is not GeoJSON, GeoPackage or Shapefile. Export it as one of them."
        )
    with openers[name]() as file:
        return _from_geojson(json.loads("".join(decoder(file))), label)


def _by_gdal(parts: Openers, layer: str | None, label: str) -> gpd.GeoDataFrame:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks: we check the shapes
        for suffix, opener in parts.items():
            with opener() as source, Path(folder, f"outlines{suffix}").open("wb") as copy:
                shutil.copyfileobj(source, copy)
        main = Path(folder, f"outlines{next(iter(parts))}")
        layers = [name for name, geometry in pyogrio.list_layers(main) if geometry]
        return pyogrio.read_dataframe(main, layer=_choose(layers, layer, label), on_invalid="fix")


def _from_geojson(document: dict[str, Any], label: str) -> gpd.GeoDataFrame:
    if document.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(f"{label} is JSON, but has no GeoJSON features. Export it as GeoJSON.")
    features = document.get("features", [document])
    crs = (document.get("crs") or {"properties": {"name": "EPSG:4326"}})["properties"].get("name")
    records = [
        ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
        for feature in features
    ]
    shapes = [
        shapely.geometry.shape(feature["geometry"]) if feature.get("geometry") else None
        for feature in features
    ]
    return gpd.GeoDataFrame(records, geometry=gpd.GeoSeries(shapes, crs=crs))
