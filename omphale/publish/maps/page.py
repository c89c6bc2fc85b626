"""A map as one offline HTML page, with values on hover and a year slider."""

from pathlib import Path

import numpy as np

from omphale.publish.maps.content import Content
from omphale.publish.pages import page_template


def render_page(content: Content) -> str:
    paths = content.layout.svg_paths()
    years = sorted(content.frames)
    legend = zip(content.classes.labels(content.lang), content.classes.colours, strict=True)
    ranks = content.classes.index(content.frame.values)
    return page_template(Path(__file__).parent)(
        title=content.frame.title,
        layout=content.layout,
        content=content,
        words=content.words,
        years=years,
        legend=list(legend)[::-1],
        zones=[
            (zone, content.name(zone), paths.get(zone), rank)
            for zone, rank in zip(content.names, ranks, strict=True)
        ],
        data={
            "zones": [[zone, content.name(zone)] for zone in content.names],
            "colours": content.classes.colours,
            "borders": content.classes.borders,
            "frames": [_frame(content, year) for year in years],
            "decimals": content.decimals,
            "signed": content.signed,
            "noData": content.words["no_data"],
        },
    )


def _frame(content: Content, year: int) -> dict[str, object]:
    """Values are rounded and classed here, so that the page and the pictures agree."""
    frame = content.frames[year]
    rounded = [round(value, content.decimals) for value in frame.values.tolist()]
    return {
        "year": year,
        "title": frame.title,
        "values": [value if np.isfinite(value) else None for value in rounded],
        "classes": content.classes.index(frame.values).tolist(),
        "total": content.text(frame.total),
        "notes": content.notes(year),
    }
