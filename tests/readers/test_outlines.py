import http.server
import json
import threading
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from omphale.data import geography
from omphale.errors import InputError
from omphale.readers.outlines import read_outlines
from omphale.readers.tables import Options

WEST, EAST = shapely.box(2, 46, 3, 47), shapely.box(3, 46, 4, 47)
KNOWN = Options(known_zones=dict.fromkeys(geography.departements(), ""))


def layer(shapes=(WEST, EAST), crs=4326, **columns):
    return gpd.GeoDataFrame(columns or {"code": ["A", "B"]}, geometry=list(shapes), crs=crs)


def shapes(reading):
    frame = reading.tables[0].frame
    return dict(zip(frame["zone"], shapely.from_wkb(frame["geometry"]), strict=True))


def zipped(folder, pattern):
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for part in folder.glob(pattern):
            archive.write(part, f"../deep/{part.name}")
    return folder / "all.zip"


@pytest.mark.parametrize("zip_it", [False, True])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_every_format_comes_back_in_longitude_and_latitude(tmp_path, suffix, zip_it):
    path = tmp_path / f"zones.{suffix}"
    layer(code=["A", "B"], nom=["Évry", "=1+1"]).to_crs(2154).to_file(path)
    reading = read_outlines(zipped(tmp_path, "zones.*") if zip_it else path, Options())
    assert shapes(reading)["B"].bounds == pytest.approx(EAST.bounds)
    assert reading.tables[0].zone_names == {"A": "Évry", "B": "=1+1"}
    assert "Lambert-93" in reading.notices[0]


def test_the_real_departements(data):
    reading = read_outlines(data / "other" / "departements-avec-outre-mer.geojson", KNOWN)
    assert set(shapes(reading)) == set(geography.departements())
    assert shapely.is_valid(list(shapes(reading).values())).all()


def test_the_column_that_joins_is_found_and_its_numbers_become_codes():
    reading = read_outlines(layer(fid=[1, 2], num=[1.0, 971.0]), KNOWN)
    assert list(shapes(reading)) == ["01", "971"]


def test_an_index_can_hold_the_codes():
    assert list(shapes(read_outlines(layer().set_index("code"), Options()))) == ["A", "B"]


def test_two_columns_that_join_differently_need_a_choice():
    both = layer(old=["01", "03"], new=["03", "01"])
    with pytest.raises(InputError, match=r"--column.*old \('01'\), new \('03'\)"):
        read_outlines(both, KNOWN)
    assert shapes(read_outlines(both, Options(column="new")))["03"].equals(WEST)
    with pytest.raises(InputError, match="Did you mean 'new'"):
        read_outlines(both, Options(column="neww"))


def test_regions_do_not_replace_the_departements_of_the_same_number():
    regions = layer(code=["11", "53"], nom=["Île-de-France", "Bretagne"])
    assert list(shapes(read_outlines(regions, KNOWN))) == ["R11", "R53"]
    departements = layer(code=["11", "53"], nom=["Aude", "Mayenne"])
    assert list(shapes(read_outlines(departements, KNOWN))) == ["11", "53"]


def test_parts_are_merged_and_do_not_name_the_whole():
    reading = read_outlines(layer(INSEE_DEP=["01", "01"], nom=["Belley", "Gex"]), KNOWN)
    assert shapes(reading)["01"].equals(shapely.box(2, 46, 4, 47))
    assert not reading.tables[0].zone_names
    assert "merged: 01" in reading.notices[0]


def test_codes_that_fail_to_join_are_named():
    assert "ZZ" in read_outlines(layer(code=["01", "ZZ"]), KNOWN).notices[0]


def test_an_idle_option_is_reported():
    assert read_outlines(layer(), Options(year=2020)).notices == (
        "--year had no effect on this file.",
    )


def test_within_keeps_one_country():
    assert list(shapes(read_outlines(layer(code=["BE1", "NL1"]), Options(within="NL")))) == ["NL1"]


def test_a_bow_tie_is_repaired_and_a_point_skipped():
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2), (0, 0), (-1, -1), (0, 0)])
    reading = read_outlines(layer([bow_tie, shapely.Point(0, 0)]), Options())
    repaired = shapes(reading)["A"]
    assert (repaired.geom_type, repaired.area, repaired.is_valid) == ("MultiPolygon", 2, True)
    assert reading.notices == (
        "Invalid shapes were repaired: A.",
        "Features with no area were skipped: B.",
    )


def test_layers_are_chosen_by_name(tmp_path):
    path = tmp_path / "both.gpkg"
    layer().to_file(path, layer="first")
    layer(code=["C", "D"]).to_file(path, layer="second")
    with pytest.raises(InputError, match=r"first, second.\nChoose one with --sheet"):
        read_outlines(path, Options())
    assert list(shapes(read_outlines(path, Options(sheet="second")))) == ["C", "D"]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (layer().to_crs(2154).set_crs(None, allow_override=True), "not a longitude"),
        (layer(code=["A", None]), "feature 2"),
        (layer([shapely.Point(0, 0), None]), "no polygon"),
        (layer().iloc[:0], "0 features"),
        (pd.DataFrame({"zone": ["A"]}), "no geometry"),
    ],
)
def test_unusable_tables(source, message):
    with pytest.raises(InputError, match=message):
        read_outlines(source, Options())


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "zip"])
def test_a_truncated_file_is_refused(tmp_path, suffix):
    path = tmp_path / f"zones.{suffix.replace('zip', 'shp')}"
    layer().to_file(path)
    path = zipped(tmp_path, "zones.*") if suffix == "zip" else path
    path.write_bytes(path.read_bytes()[:110])
    with pytest.raises(InputError, match=path.name):
        read_outlines(path, Options())


def test_a_shapefile_needs_its_companions(tmp_path):
    layer().to_file(tmp_path / "zones.shp")
    (tmp_path / "zones.dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its \.dbf"):
        read_outlines(tmp_path / "zones.shp", Options())


def test_no_address_in_a_file_or_its_name_is_followed(tmp_path):
    asked = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def parse_request(self):
            asked.append(self.raw_requestline)
            return False

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/zones.geojson"
        (tmp_path / "virtual.gpkg").write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="zones"><SrcDataSource>/vsicurl/{address}'
            "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        )
        linked = layer().to_geo_dict() | {"crs": {"type": "link", "properties": {"href": address}}}
        (tmp_path / "linked.geojson").write_text(json.dumps(linked))
        try:
            for source in (tmp_path / "virtual.gpkg", f"/vsicurl/{address}", address):
                with pytest.raises(InputError):
                    read_outlines(source, Options())
            assert "assumed" in read_outlines(tmp_path / "linked.geojson", Options()).notices[0]
        finally:
            server.shutdown()
    assert not asked
