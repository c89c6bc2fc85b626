import csv

import geopandas as gpd

from omphale.data import geography


def official(path, code):
    with path.open(encoding="utf-8") as file:
        return {row[code]: row for row in csv.DictReader(file)}


def test_codes_and_names_are_those_of_the_official_geographic_code(data):
    departements = official(data / "other" / "v_departement_2024.csv", "DEP")
    assert {code: (d.name, d.region) for code, d in geography.departements().items()} == {
        code: (row["LIBELLE"], row["REG"]) for code, row in departements.items()
    }
    regions = official(data / "other" / "v_region_2024.csv", "REG")
    assert geography.regions() == {code: row["LIBELLE"] for code, row in regions.items()}


def test_outlines_tile_the_country_without_gap_or_overlap():
    outlines = gpd.read_file(geography.OUTLINES)
    assert sorted(outlines["zone"]) == sorted(geography.departements())
    assert outlines.is_valid.all()
    country = outlines.union_all()
    assert abs(sum(shape.area for shape in outlines.geometry) - country.area) < 1e-9
    assert sum(len(part.interiors) for part in country.geoms) == 1  # Llívia


def test_outlines_agree_with_another_copy_of_admin_express(data):
    ours = gpd.read_file(geography.OUTLINES).set_index("zone").to_crs(6933).sort_index()
    theirs = gpd.read_file(data / "other" / "departements-avec-outre-mer.geojson")
    theirs = theirs.set_index("code").to_crs(6933).make_valid().sort_index()
    assert (ours.symmetric_difference(theirs, align=True).area / theirs.area).max() < 0.03


def test_embedded_files_stay_under_a_megabyte():
    files = [path for path in geography.OUTLINES.parent.iterdir() if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 1_000_000
