"""The user's own outlines, joined to zone codes and brought to longitude and latitude."""

from collections.abc import Container
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj.exceptions import ProjError

from omphale import limits
from omphale.data import geography
from omphale.errors import InputError, listing, suggestion
from omphale.files import PathLike
from omphale.readers.codes import REGION_PREFIX, as_typed, match_code
from omphale.readers.geofiles import read_geofile
from omphale.readers.tables import Options, Reading, Table
from omphale.readers.words import counted, plain, quoted, trim

# Column names, the most telling first. A file of communes also has a column of départements.
_CODES = ["zone", "code", "codgeo", "code insee", "insee", "nuts id", "insee com", "code siren"]
_CODES += ["insee dep", "insee reg"]
_NAMES = ("name", "nom", "libgeo", "libelle", "nom officiel", "nuts name", "name latn")


def read_outlines(source: PathLike | gpd.GeoDataFrame, options: Options) -> Reading:
    """Read GeoJSON, GeoPackage or Shapefile (also zipped), or take a GeoDataFrame."""
    notices: list[str] = []
    idle = ["name", "zone", "year", "decimal", "sex_m", "ages"]
    if isinstance(source, pd.DataFrame) or not str(source).lower().endswith("json"):
        idle.append("encoding")
    if isinstance(source, pd.DataFrame):
        label, frame = "The table", source
        if getattr(frame, "active_geometry_name", None) is None:
            raise InputError("The table has no geometry. Give outlines as a GeoDataFrame.")
    else:
        label, frame = Path(source).name, read_geofile(Path(source), options, notices)
    if not 0 < len(frame) <= limits.ZONES:
        raise InputError(f"{label} has {len(frame):,} features. Give 1 to {limits.ZONES:,}.")

    notices += [
        f"--{name.replace('_', '-')} had no effect on this file."
        for name in idle
        if getattr(options, name) is not None
    ]
    fields = _fields(frame)
    column = _code_column(fields, options, label)
    codes = _codes(fields, column, options, label)
    kept = codes.str.startswith(options.within or "").to_numpy()
    if not kept.any():
        raise InputError(f"{label}: no code starts with {options.within!r}. Change --within.")
    codes, fields = codes[kept], fields[kept]
    shapes = _polygons(_in_degrees(frame.geometry[kept], label, notices), codes, label, notices)
    if repeated := sorted(set(shapes.index[shapes.index.duplicated()])):
        notices.append(f"Features that share a code were merged: {listing(repeated)}.")
        shapes = shapes.groupby(level=0, sort=False).agg(lambda s: shapely.union_all(s.to_numpy()))
    if options.known_zones and (
        strangers := [z for z in shapes.index if z not in options.known_zones]
    ):
        notices.append(
            f"{counted(len(strangers), 'outline')} of {len(shapes):,} match no zone of the study: "
            f"{listing(strangers)}."
        )
    table = pd.DataFrame({"zone": shapes.index, "geometry": shapely.to_wkb(shapes.to_numpy())})
    names = {zone: name for zone, name in _names(fields, codes).items() if zone in shapes.index}
    return Reading(
        f"outlines, with their codes in the column {quoted(column)}",
        (Table("outlines", table, zone_names=names),),
        notices=tuple(notices),
    )


def _fields(frame: gpd.GeoDataFrame) -> pd.DataFrame:
    """The attributes as text, with "" for an empty cell. A named index counts as one."""
    fields = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
    fields = fields.reset_index(drop=frame.index.name is None or frame.index.name in fields)
    fields = fields.rename(columns=str).astype(object)
    return fields.loc[:, ~fields.columns.duplicated()].fillna("").map(lambda cell: trim(str(cell)))


def _code_column(fields: pd.DataFrame, options: Options, label: str) -> str:
    if options.column is not None:
        if options.column not in fields:
            hint = suggestion(options.column, fields.columns)
            raise InputError(f"{label} has no column {options.column!r}. {hint}")
        return options.column
    # Row numbers would match the départements' codes: a column that only counts is never guessed.
    columns = [name for name in fields if plain(name) in _CODES or not _counts(fields[name])]
    joined = {name: _joined(fields[name], options.known_zones) for name in columns}
    best = max((len(set(codes) - {None}) for codes in joined.values()), default=0)
    if best:
        columns = [name for name in columns if len(set(joined[name]) - {None}) == best]
        if all(joined[name] == joined[columns[0]] for name in columns):
            return columns[0]
    for wanted in _CODES:
        if named := [name for name in columns if plain(name) == wanted]:
            return named[0]
    samples = [f"{name} ({quoted(fields[name].iloc[0])})" for name in fields]
    raise InputError(
        f"{label}: cannot tell which column holds the zones' codes.\n"
        f"Name it with --column. The columns are: {listing(samples, most=20) or 'none'}."
    )


def _counts(cells: pd.Series) -> bool:
    typed = [as_typed(cell) for cell in cells]
    return any(typed == [str(row + first) for row in range(len(typed))] for first in (0, 1))


def _joined(cells: pd.Series, known: Container[str]) -> list[str | None]:
    found = {cell: match_code(cell, known) for cell in set(cells)}
    return [found[cell] for cell in cells]


def _codes(fields: pd.DataFrame, column: str, options: Options, label: str) -> pd.Series:
    cells = fields[column]
    if (cells == "").any():
        raise InputError(
            f"{label}, feature {(cells == '').argmax() + 1}: {quoted(column)} is empty.\n"
            "Give every feature a code, or choose another column with --column."
        )
    regions = _joined(cells, geography.regions())
    names = {plain(name) for name in geography.regions().values()}
    labelled = "reg" in plain(column) or any(
        fields[other].map(plain).isin(names).mean() > 0.5 for other in fields if all(regions)
    )
    if all(regions) and (labelled or options.level == "region"):  # else region 11 replaces Aude
        return pd.Series([f"{REGION_PREFIX}{code}" for code in regions])
    known = _joined(cells, options.known_zones)
    return pd.Series([code or as_typed(cell) for code, cell in zip(known, cells, strict=True)])


def _names(fields: pd.DataFrame, codes: pd.Series) -> dict[str, str]:
    """Names, unless the features are parts of zones and so bear the names of the parts."""
    columns = [name for wanted in _NAMES for name in fields if plain(name) == wanted]
    pairs = set(zip(codes, fields[columns[0]], strict=True)) if columns else set()
    return {zone: name for zone, name in pairs if name} if len(pairs) == codes.nunique() else {}


def _in_degrees(shapes: gpd.GeoSeries, label: str, notices: list[str]) -> gpd.GeoSeries:
    unknown = shapes.crs is None
    if not unknown and not shapes.crs.equals("EPSG:4326", ignore_axis_order=True):
        notices.append(f"Coordinates were converted from {shapes.crs.name} to WGS 84.")
        try:
            shapes = shapes.to_crs("EPSG:4326")
        except ProjError as error:
            raise InputError(
                f"{label}: its coordinate system cannot be converted. Export it in EPSG:4326."
            ) from error
    points = shapely.get_coordinates(shapes.to_numpy())
    outside = ~(np.abs(points) <= (180.001, 90)).all(axis=1)
    if outside.any():
        raise InputError(
            f"{label}: the point {points[outside][0].tolist()} is not a longitude and a latitude.\n"
            "Declare the file's true coordinate system (a Shapefile's .prj), or export it in "
            "EPSG:4326."
        )
    if unknown:
        notices.append("No coordinate system is declared: longitude and latitude were assumed.")
    return shapes


def _polygons(shapes: gpd.GeoSeries, codes: pd.Series, label: str, notices: list[str]) -> pd.Series:
    """Valid, flat polygons by code. Points and lines are left out."""
    found = pd.Series(shapely.force_2d(shapes.to_numpy()), index=codes.to_numpy(), dtype=object)
    invalid = ~shapely.is_valid(found.to_numpy()) & found.notna().to_numpy()
    if invalid.any():
        notices.append(f"Invalid shapes were repaired: {listing(found.index[invalid])}.")
        found[invalid] = shapely.make_valid(found[invalid].to_numpy())
    flat = ~(shapely.area(found.to_numpy()) > 0)
    if flat.all():
        raise InputError(f"{label} has no polygon. Outlines must be areas, not points or lines.")
    if flat.any():
        notices.append(f"Features with no area were skipped: {listing(found.index[flat])}.")
    return found[~flat].map(_areas_only)


def _areas_only(shape: shapely.Geometry) -> shapely.Geometry:
    if shape.geom_type != "GeometryCollection":
        return shape
    return shapely.union_all([_areas_only(part) for part in shape.geoms if part.area > 0])
