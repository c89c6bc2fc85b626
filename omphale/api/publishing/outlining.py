"""The outlines that go with a run's zones, or with the groups of a zoning."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import shapely

from omphale.api.selection import TOTAL
from omphale.api.tables import Tables
from omphale.data import geography
from omphale.errors import listing
from omphale.publish.maps.outlines import Shape, departement_outlines, dissolve
from omphale.readers.codes import REGION_PREFIX, match_code
from omphale.store import imports

Link = tuple[str, str, float]  # zone, group, weight
_MOST_NAMED = 20


@dataclass
class Drawing:
    shapes: dict[str, Shape]  # may lack some of the run's zones, and have others, with no data
    names: dict[str, str]  # of the run's zones or groups, then of those others
    embedded: bool  # whether IGN's outlines are among them
    notices: list[str] = field(default_factory=list)


def find_outlines(run: Tables, by: str | None = None) -> Drawing:
    """Imported outlines come before the embedded ones. With neither, `shapes` is empty."""
    with run.connect() as connection:
        known, groups = imports.zones(connection), imports.groups(connection)
        stored = imports.frame(connection, "outlines")
        zoning = imports.zoning(connection, by) if by and by != TOTAL else []
        names, members = run.zone_names(by), run.members()
        links = list(run.membership(by).itertuples(index=False, name=None))
    levels = {zone: level for zone, (_, level) in known.items() if level}
    zones = {member for _, member, _ in members}
    level = levels.get(min(zones), "")
    # Outlines imported before their pyramids may have lost a leading zero.
    imported = {
        code if code in groups else match_code(code, levels) or code: shapely.from_wkb(bytes(shape))
        for code, shape in zip(stored["zone"], stored["geometry"], strict=True)
    }
    embedded = _embedded(level)
    shapes = embedded | imported
    drawing = Drawing(shapes, dict(names), any(z in embedded and z not in imported for z in zones))

    def group(among: Iterable[Link]) -> dict[str, Shape]:
        own = {code: shape for code, shape in imported.items() if code not in levels}
        return _grouped(drawing, list(among), own)

    if run.record.details.get("zoning"):
        drawing.shapes = group((member, zone, weight) for zone, member, weight in members)
    if by:
        absent = {code: name for _, code, _, name in zoning if code not in names}
        others = dissolve(drawing.shapes, (row[:2] for row in zoning if row[1] in absent))
        drawing.shapes = group(links)
    else:
        absent = {
            code: known.get(code, ("", ""))[0] for code in drawing.shapes if code not in names
        }
        others = {z: drawing.shapes[z] for z in absent if levels.get(z, level) == level}
        drawing.shapes = {code: drawing.shapes[code] for code in names if code in drawing.shapes}
    _add_without_data(drawing, others, absent)

    if lacking := [code for code in names if code not in drawing.shapes]:
        drawing.notices.append(f"There is no outline for {listing(lacking, _MOST_NAMED)}.")
    joined = {*levels, *groups, *embedded, *(f"{REGION_PREFIX}{code}" for code in groups)}
    if strangers := [code for code in imported if code not in joined]:
        drawing.notices.append(
            f"Some imported outlines match no zone of the study: {listing(strangers, _MOST_NAMED)}."
        )
    return drawing


def _embedded(level: str) -> dict[str, Shape]:
    """Going by the level, since a foreign zone may well be numbered 01."""
    if level == "region":
        departements = geography.departements().items()
        members = ((code, REGION_PREFIX + zone.region) for code, zone in departements)
        return dissolve(departement_outlines(), members)
    return dict(departement_outlines()) if level == "departement" else {}


def _grouped(drawing: Drawing, links: list[Link], own: dict[str, Shape]) -> dict[str, Shape]:
    """Dissolve each group from its zones. One that they cannot make takes its `own` outline."""
    largest = {zone: group for zone, group, _ in sorted(links, key=lambda link: link[2])}
    shapes = dissolve(drawing.shapes, largest.items())
    flawed = [link for link in links if link[2] < 1 - 1e-6 or link[0] not in drawing.shapes]
    mended = {group: own[group] for _, group, _ in flawed if group in own}
    rest = sorted({zone for zone, group, _ in flawed if group not in mended})
    if shared := [zone for zone in rest if zone in drawing.shapes]:
        drawing.notices.append(
            "Zones that are only partly in a group are drawn whole, in the group that has most of "
            f"them: {listing(shared, _MOST_NAMED)}. Import the groups' own outlines to avoid it."
        )
    if lacking := [zone for zone in rest if zone not in drawing.shapes]:
        drawing.notices.append(
            f"Groups are drawn without their zones that have no outline: "
            f"{listing(lacking, _MOST_NAMED)}."
        )
    return shapes | mended


def _add_without_data(drawing: Drawing, others: dict[str, Shape], names: dict[str, str]) -> None:
    """Add the zones that the run lacks, unless it covers the smaller part of their territory."""
    if not others or not drawing.shapes:
        return
    apart = _apart(others, drawing.shapes.values())
    if len(apart) <= len(drawing.shapes):
        for code in apart:
            drawing.shapes[code] = others[code]
            official = geography.departements().get(code) if drawing.embedded else None
            drawing.names[code] = names[code] or (official.name if official else code)


def _apart(others: dict[str, Shape], drawn: Collection[Shape]) -> list[str]:
    """Those that are not another level of the same places."""
    mine, theirs = list(drawn), list(others.values())
    inside = shapely.STRtree(mine).query(shapely.point_on_surface(theirs), "within")[0]
    around = shapely.STRtree(shapely.point_on_surface(mine)).query(theirs, "contains")[0]
    overlapping = {*inside.tolist(), *around.tolist()}
    return [code for index, code in enumerate(others) if index not in overlapping]
