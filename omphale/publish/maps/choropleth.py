"""A finished map, which saves itself in the format that a file's extension names."""

import io
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from omphale.errors import InputError
from omphale.files import PathLike, whole_file
from omphale.publish.maps.content import Content

if TYPE_CHECKING:
    import geopandas as gpd
    from matplotlib.figure import Figure

PICTURES, GEODATA, PAGES = (".png", ".svg", ".pdf"), (".geojson", ".gpkg"), (".html",)


def map_format(path: PathLike) -> str:
    known = (*PICTURES, *GEODATA, *PAGES)
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(f"{path} is not the name of a map. End it in one of: {', '.join(known)}.")
    return suffix


@dataclass(frozen=True, repr=False)
class Choropleth:
    """A notebook shows it as a picture."""

    content: Content
    notices: tuple[str, ...] = ()

    def save(self, path: PathLike) -> Path:
        """Write PNG, SVG, PDF, GeoJSON, GeoPackage or HTML, by extension."""
        suffix = map_format(path)
        with whole_file(path) as draft:
            if suffix in PICTURES:
                from omphale.publish.maps.picture import write_picture

                write_picture(self.content, draft, suffix[1:])
            elif suffix in GEODATA:
                from omphale.publish.maps.geodata import write_geodata

                write_geodata(self.content, draft)
            else:
                from omphale.publish.maps.page import render_page

                draft.write_text(render_page(self.content), encoding="utf-8", newline="\n")
        return Path(path)

    def figure(self) -> "Figure":
        """The picture as a matplotlib figure."""
        from omphale.publish.maps.picture import draw

        return draw(self.content)

    def geodata(self) -> "gpd.GeoDataFrame":
        """The zones and their values, in longitude and latitude."""
        from omphale.publish.maps.geodata import geodata

        return geodata(self.content)

    def __repr__(self) -> str:
        return f"<Choropleth: {self.content.frame.title}>"

    def _repr_png_(self) -> bytes:
        from omphale.publish.maps.picture import write_picture

        picture = io.BytesIO()
        write_picture(self.content, picture, "png", dpi=100)
        return picture.getvalue()
