import re

import numpy as np
import pytest
import shapely

from omphale.data import geography
from omphale.publish.maps.layout import lay_out
from omphale.publish.maps.outlines import departement_outlines, dissolve

OVERSEAS = {
    "971": "Guadeloupe",
    "972": "Martinique",
    "973": "Guyane",
    "974": "La Réunion",
    "976": "Mayotte",
}


def some(*codes):
    return {code: departement_outlines()[code] for code in codes}


def boxes(layout):
    return {inset.label: shapely.box(*inset.box) for inset in layout.insets}


def assert_tidy(layout):
    page = shapely.box(0, 0, layout.width, layout.height)
    frames = list(boxes(layout).values())
    assert page.contains([*frames, *layout.shapes.values()]).all()
    assert shapely.union_all(frames).area == pytest.approx(sum(frame.area for frame in frames))
    for frame in frames:
        assert not frame.boundary.intersects(list(layout.shapes.values())).any()


def test_france_has_five_overseas_insets_and_paris_enlarged():
    layout = lay_out(departement_outlines())
    assert_tidy(layout)
    frames = boxes(layout)
    assert all(frames[name].contains(layout.shapes[code]) for code, name in OVERSEAS.items())
    ring = frames["Paris and inner ring"]
    enlarged = {zone for zone, shape in layout.shapes.items() if ring.intersects(shape)}
    assert enlarged == {"75", "92", "93", "94"}
    small, large = sorted(part.area for part in layout.shapes["75"].geoms)
    assert large > 9 * small
    lille, perpignan = (layout.shapes[code].centroid for code in ("59", "66"))
    assert lille.y < perpignan.y


def test_regions_need_no_enlargement():
    members = [(code, zone.region) for code, zone in geography.departements().items()]
    layout = lay_out(dissolve(departement_outlines(), members))
    assert list(boxes(layout)) == list(OVERSEAS.values())


def test_one_group_spreads_over_the_mainland_and_its_inset():
    layout = lay_out(dissolve(departement_outlines(), [("33", "all"), ("974", "all")]))
    assert layout.shapes["all"].intersection(boxes(layout)["La Réunion"]).area > 0
    assert layout.shapes["all"].bounds[1] < 10


@pytest.mark.parametrize(
    ("codes", "insets"),
    [
        (["974"], 0),
        (["75", "92", "93", "94"], 0),
        (list(OVERSEAS), 5),
        (["29", "67", "75", "92"], 1),  # Alsace takes the corner
    ],
)
def test_parts_of_france(codes, insets):
    layout = lay_out(some(*codes))
    assert len(layout.insets) == insets
    assert_tidy(layout)


@pytest.mark.parametrize(
    ("south", "north"),
    [
        ((7, 46, 8, 47), (7, 50, 8, 51)),  # foreign, though within France's bounding box
        ((20, 35, 21, 36), (20, 69, 21, 70)),
        ((179, -20, 180, -19), (-180, -17, -179, -16)),  # across the 180th meridian
        ((-70, -30, -69, -29), (120, 40, 121, 41)),  # the world
    ],
)
def test_other_countries_keep_their_areas_and_have_no_insets(south, north):
    layout = lay_out({"S": shapely.box(*south), "N": shapely.box(*north)})
    assert not layout.insets
    assert_tidy(layout)
    on_sphere = [np.diff(np.sin(np.radians(box[1::2])))[0] for box in (south, north)]
    ratio = layout.shapes["S"].area / layout.shapes["N"].area
    assert ratio == pytest.approx(on_sphere[0] / on_sphere[1], rel=0.01)


def test_neighbours_across_the_180th_meridian_touch():
    layout = lay_out({"W": shapely.box(179, -18, 180, -17), "E": shapely.box(-180, -18, -179, -17)})
    assert layout.shapes["W"].distance(layout.shapes["E"]) < 0.01


def test_svg_paths_trace_the_shapes_and_their_enclaves():
    layout = lay_out(some("26", "84"))  # Drôme surrounds a part of Vaucluse
    for zone, path in layout.svg_paths().items():
        steps = [np.array(re.findall(r"-?[\d.]+", ring), float) for ring in path.split("z")[:-1]]
        rings = [shapely.LinearRing(ring.reshape(-1, 2).cumsum(axis=0)) for ring in steps]
        area = sum(shapely.Polygon(ring).area * (1 if ring.is_ccw else -1) for ring in rings)
        assert abs(area) == pytest.approx(layout.shapes[zone].area, rel=1e-3)
