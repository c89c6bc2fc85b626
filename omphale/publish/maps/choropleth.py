"""A finished map, which saves itself in the format that a file's extension names."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from omphale.errors import InputError
from omphale.files import PathLike, whole_file
from omphale.publish.maps.content import Content
from omphale.publish.maps.picture import draw, missing_letters
from omphale.publish.style import PICTURES, Chart, save_figure

if TYPE_CHECKING:
    import geopandas as gpd

GEODATA, PAGES = (".geojson", ".gpkg"), (".html",)


def map_format(path: PathLike) -> str:
    known = (*PICTURES, *GEODATA, *PAGES)
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(f"{path} is not the name of a map. End it in one of: {', '.join(known)}.")
    return suffix


def picture_notices(content: Content) -> list[str]:
    texts = [content.frame.title, content.subtitle, content.source, *content.names.values()]
    letters = missing_letters("".join(texts))
    remedy = "Write SVG or HTML, which use the reader's fonts."
    return [f"PNG and PDF have no font for the letters {letters[:20]}. {remedy}"] if letters else []


@dataclass(frozen=True, repr=False)
class Choropleth:
    """A notebook shows it as a picture."""

    content: Content
    notices: tuple[str, ...] = ()

    def save(self, path: PathLike) -> Path:
        """Write PNG, SVG, PDF, GeoJSON, GeoPackage or HTML, by extension."""
        suffix = map_format(path)
        if suffix in PICTURES:
            with warnings.catch_warnings():  # `picture_notices` says it once, with a remedy
                warnings.filterwarnings("ignore", "Glyph .* missing from font")
                return save_figure(self.figure(), path)
        with whole_file(path) as draft:
            if suffix in GEODATA:
                from omphale.publish.maps.geodata import write_geodata

                write_geodata(self.content, draft)
            else:
                from omphale.publish.maps.page import render_page

                draft.write_text(render_page(self.content), encoding="utf-8", newline="\n")
        return Path(path)

    def figure(self) -> Chart:
        """The picture as a matplotlib figure."""
        return draw(self.content)

    def geodata(self) -> "gpd.GeoDataFrame":
        """The zones and their values, in longitude and latitude."""
        from omphale.publish.maps.geodata import geodata

        return geodata(self.content)

    def __repr__(self) -> str:
        return f"<Choropleth: {self.content.frame.title}>"

    def _repr_png_(self) -> bytes:
        return self.figure()._repr_png_()
