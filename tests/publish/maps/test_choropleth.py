import json
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import geopandas as gpd
import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex

from omphale.errors import InputError
from omphale.publish.maps.choropleth import Choropleth
from omphale.publish.maps.classes import classify
from omphale.publish.maps.content import Content, Frame
from omphale.publish.maps.outlines import departement_outlines
from tests.browser import PHONE, chromium, open_page, overflows

HOSTILE = ["<script>alert(1)</script>", "=1+1", "$x_{$"]
NAMES = dict(zip(["29", "33", "974"], HOSTILE, strict=True)) | {
    "48": "Lozère",
    "ZZ": "Atlan\x00tis",
}


@pytest.fixture(scope="module")
def content():
    frames = {
        2030: Frame("Title of 2030", np.array([1, 2, 3, 4, 5.0])),
        2070: Frame("</title> $2070_{$", np.array([12345.678, -2.5, 500, np.nan, 7]), total=9),
    }
    return Content(
        "change",
        NAMES,
        {code: departement_outlines()[code] for code in list(NAMES)[:4]},
        frames,
        2070,
        classify(frames[2070].values, True, [0, 1000], 1),
        unit="habitants",
        source="Source : essai.",
        signed=True,
        synthetic=True,
        lang="fr",
    )


def test_a_picture_shows_names_as_text_and_lists_what_has_no_colour(content, tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):  # the user's settings do not reach it
        path = Choropleth(content).save(tmp_path / "map.svg")
    texts = [item.text for item in ElementTree.parse(path).iterfind(".//{*}text")]
    assert {*HOSTILE, "</title> $2070_{$", "Habitants", "La Réunion", "+12\u202f345,7"} <= {*texts}
    prose = " ".join(texts).replace("\xa0", " ")
    assert "(hachures) : Lozère (48)." in prose
    assert "faute de contour : Atlan tis (ZZ)." in prose
    assert "synthétique" in prose
    assert ElementTree.parse(path).find(".//{*}pattern") is not None


def test_each_zone_is_painted_in_the_colour_of_its_class(content):
    canvas = FigureCanvasAgg(Choropleth(content).figure())
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255
    place = canvas.figure.axes[0].collections[0].get_transform()
    for zone, rank in {"29": 2, "33": 0, "974": 1}.items():
        point = content.layout.shapes[zone].centroid
        x, y = place.transform((point.x, point.y + 25)).astype(int)  # clear of the written value
        assert to_hex(pixels[y, x]) == content.classes.colours[rank]


def test_long_texts_neither_overlap_nor_leave_the_picture(content):
    names = dict.fromkeys(content.names, "Communauté d’agglomération " + "W" * 70)
    frames = {2070: replace(content.frame, title="Un très long titre " * 12)}
    canvas = FigureCanvasAgg(Choropleth(replace(content, names=names, frames=frames)).figure())
    boxes = [t.get_window_extent(canvas.get_renderer()) for t in canvas.figure.axes[0].texts]
    assert all(canvas.figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(a.padded(-1).overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("suffix", ["png", "svg", "pdf", "html", "geojson"])
def test_the_same_map_gives_the_same_bytes(content, tmp_path, suffix):
    first, second = (Choropleth(content).save(tmp_path / f"{n}.{suffix}") for n in "ab")
    assert first.read_bytes() == second.read_bytes()


@pytest.mark.parametrize("suffix", ["geojson", "gpkg"])
def test_gis_files_have_true_coordinates_and_every_value(content, tmp_path, suffix):
    read = gpd.read_file(Choropleth(content).save(tmp_path / f"map.{suffix}")).set_index("zone")
    assert read.crs.to_epsg() == 4326
    assert read["name"].tolist()[:3] == HOSTILE
    assert read["synthetic"].all()
    np.testing.assert_array_equal(read["change"], content.frame.values)
    assert read.geometry["974"].equals(departement_outlines()["974"])
    assert read.geometry["ZZ"] is None


def test_geojson_is_strict_json(content, tmp_path):
    text = Choropleth(content).save(tmp_path / "map.geojson").read_text("utf-8")
    assert json.loads(text)["features"][3]["properties"]["change"] is None


def test_an_unknown_extension_writes_nothing(content, tmp_path):
    with pytest.raises(InputError, match=r"\.gpkg"):
        Choropleth(content).save(tmp_path / "map.jpg")
    assert not list(tmp_path.iterdir())


def test_the_page_on_a_phone_and_by_keyboard(content, tmp_path):
    path = Choropleth(content).save(tmp_path / "map.html")
    with chromium() as browser, open_page(browser, path, PHONE, has_touch=True) as page:
        assert page.title() == "</title> $2070_{$"
        assert "synthétique" in page.inner_text("header")
        page.tap('[data-zone="29"]')
        assert page.inner_text("#name") == f"{HOSTILE[0]} (29)"
        assert page.inner_text("#value") == "+12\u202f345,7"
        page.press("#zone", "ArrowDown")
        assert page.inner_text("#value") == "−2,5"
        assert page.get_attribute('[data-zone="48"]', "fill") == "url(#hatch)"
        assert page.is_visible("#no-data")

        page.press("#year", "ArrowLeft")
        assert (page.inner_text("h1"), page.inner_text("#value")) == ("Title of 2030", "+2,0")
        assert page.get_attribute('[data-zone="48"]', "fill") == content.classes.colours[1]
        assert not page.is_visible("#no-data")
        page.press("summary", "Enter")
        page.wait_for_selector("td")
        assert page.locator("td:nth-child(2)").all_inner_texts()[:3] == HOSTILE
        assert not overflows(page)


def test_the_browser_helper_notices_a_request_and_an_error(tmp_path):
    (tmp_path / "page.html").write_text('<img src="missing.png"><script>missing()</script>')
    with (
        chromium() as browser,
        pytest.raises(AssertionError, match=r"(?s)(?=.*request: )(?=.*script: )"),
        open_page(browser, tmp_path / "page.html"),
    ):
        pass
