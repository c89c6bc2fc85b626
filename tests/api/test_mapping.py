import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from omphale import Study
from omphale.demography.catalogue import INDICATORS
from omphale.errors import InputError, StudyError
from omphale.publish.maps.outlines import departement_outlines
from tests.browser import chromium, open_page

SQUARES = {code: shapely.box(20 + n, 60, 21 + n, 61) for n, code in enumerate("ABCDE")}


def values(made):
    return pd.Series(made.content.frame.values, index=list(made.content.names))


def column(run, name, year, by=None):
    return run.indicators(by=by, years=year).set_index("zone")[name]


@pytest.fixture(scope="module")
def central(france):
    return france.get_run("central")


@pytest.fixture(scope="module")
def others(data, tmp_path_factory):
    """Short runs of France, in a study of their own."""
    study = Study.init(tmp_path_factory.mktemp("maps"), france=True, source=data / "insee")
    study.run("central", base=2013, horizon=2030, name="from-2013")
    study.run("central", horizon=2030, name="regions", zones={"by": "region"})
    study.run({}, horizon=2030, name="west", zones={"within": ["22", "29"]})
    return study


@pytest.fixture
def abroad(tmp_path):
    """Four made-up zones, of which D has no outline; and an outline E with no zone."""
    study = Study.init(tmp_path / "abroad")
    rows = [
        (zone, year, sex, age, 100 + size * (year - 2000))
        for size, zone in enumerate("ABCD")
        for year in (2019, 2020)
        for sex in "FM"
        for age in [*(f"{age}-{age + 4}" for age in range(0, 90, 5)), "90+"]
    ]
    study.import_(pd.DataFrame(rows, columns=["zone", "year", "sex", "age", "population"]))
    study.run({}, horizon=2025, name="plain")
    return study


def import_squares(study, codes="ABCE", shapes=SQUARES):
    frame = gpd.GeoDataFrame({"zone": list(codes)}, geometry=[shapes[c] for c in codes], crs=4326)
    study.import_(frame)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_pictures_of_the_central_run(france, omphale, tmp_path, suffix, start):
    omphale(france, "map", "central", "share_65_plus", "-o", tmp_path / f"map.{suffix}")
    assert (tmp_path / f"map.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_gis_files_equal_the_export_and_keep_true_coordinates(france, omphale, tmp_path, suffix):
    omphale(france, "map", "central", "growth", "--year", 2050, "-o", tmp_path / f"map.{suffix}")
    omphale(france, "export", "central", "indicators", "--year", 2050, "-o", tmp_path / "a.parquet")
    exported = pd.read_parquet(tmp_path / "a.parquet")
    read = gpd.read_file(tmp_path / f"map.{suffix}").set_index("zone")
    assert len(read) == read.is_valid.sum() == 101
    assert read.geometry["974"].contains(shapely.Point(55.48, -21.1))  # the Piton des Neiges
    assert read.geometry["75"].contains(shapely.Point(2.35, 48.853))  # Notre-Dame
    assert read["growth"].to_dict() == exported.set_index("zone")["growth"].to_dict()


def test_the_page_shows_the_figures_of_the_export(central, tmp_path):
    central.map("share_65_plus", tmp_path / "map.html")
    with chromium() as browser, open_page(browser, tmp_path / "map.html") as page:
        page.click('[data-zone="63"]')
        for year in (2070, 2040, central.base):
            page.fill("#year", str(year - central.base))
            exported = column(central, "share_65_plus", year)
            assert page.inner_text("h1") == f"Share aged 65 and over, {year}"
            assert page.inner_text("#name") == "Puy-de-Dôme (63)"
            assert page.inner_text("#value") == f"{exported['63']:.1f}"
            total = column(central, "share_65_plus", year, "total").item()
            assert page.inner_text("#total") == f"{total:.1f}"
            page.hover('[data-zone="974"]')
            assert page.inner_text("#tooltip") == f"La Réunion (974)\n{exported['974']:.1f}"
        page.click("summary")
        page.wait_for_selector("td")
        assert page.locator("td:last-child").all_inner_texts() == [f"{v:.1f}" for v in exported]


def test_every_indicator_can_be_mapped(central):
    exported = central.indicators(by="total", years=2070)
    assert set(INDICATORS) <= set(exported)
    for name in exported.columns[2:]:
        assert values(central.map(name, by="total")).item() == exported[name].item()


def test_growth_over_a_period_is_the_yearly_average_and_its_parts_add_up(central):
    first, last = (column(central, "population", year) for year in (2040, 2060))
    growth, natural, migratory = (
        values(central.map(name, since=2040, year=2060))
        for name in ("growth", "natural_growth", "migratory_growth")
    )
    np.testing.assert_allclose(growth, 100 * ((last / first) ** (1 / 20) - 1))
    np.testing.assert_allclose(natural + migratory, growth)
    events = central.components(years=range(2040, 2060)).groupby("zone")[["births", "deaths"]].sum()
    share = (events["births"] - events["deaths"]) / (last - first)
    np.testing.assert_allclose(natural, growth * share)


def test_the_change_of_a_share_is_in_points(central):
    made = central.map("share_65_plus", since=2030, by="region", lang="fr")
    last, first = (column(central, "share_65_plus", year, "region") for year in (2070, 2030))
    np.testing.assert_allclose(values(made), last - first)
    assert (made.content.unit, made.content.signed) == ("points de pourcentage", True)
    assert made.content.frame.title.endswith("variation de 2030 à 2070")


def test_classes_can_be_held_across_years(central):
    def classes(year, **options):
        return central.map("share_75_plus", year=year, by="region", **options).content.classes

    assert classes(2030) != classes(2070)
    assert classes(2030, fixed=True) == classes(2070, fixed=True)
    assert classes(2030, breaks=[10, 15]).breaks == (10, 15)


def test_two_runs_are_compared_on_the_years_and_places_that_they_share(central, others):
    earlier = others.get_run("from-2013")  # without Mayotte
    made = central.map("population", versus=earlier)
    gaps = column(central, "population", 2030) - column(earlier, "population", 2030)
    pd.testing.assert_series_equal(values(made), gaps, check_names=False, check_index_type=False)
    assert made.content.without_data(2030) == ["976"]
    assert np.isnan(made.content.frame.total)
    own = values(earlier.map("growth", since=central.base))
    gaps = values(central.map("growth", year=2030)) - own
    np.testing.assert_allclose(values(central.map("growth", versus=earlier)), gaps)


def test_region_11_is_not_compared_with_departement_11(central, others):
    with pytest.raises(InputError, match="differ in their zones"):
        others.get_run("regions").map("population", versus=central)


def test_a_zone_that_the_run_lacks_is_hatched_unless_the_run_is_local(others):
    earlier = others.get_run("from-2013")
    assert "Mayotte (976)" in earlier.map("tfr").content.notes(2030)
    assert "Mayotte (06)" in earlier.map("tfr", by="region").content.notes(2030)
    assert list(others.get_run("west").map("tfr").content.outlines) == ["22", "29"]


def test_groups_are_dissolved_whether_summed_or_projected(central, others):
    brittany = shapely.union_all([departement_outlines()[z] for z in ("22", "29", "35", "56")])
    for outlines in (central.outlines("region"), others.get_run("regions").outlines()):
        assert len(outlines) == 18
        assert outlines.set_index("name").geometry["Bretagne"].equals(brittany)


def test_own_zones_need_outlines_and_codes_that_fail_to_join_are_named(abroad):
    run = abroad.get_run("plain")
    with pytest.raises(StudyError, match=r"(?s)A, B, C, D.*--as outlines"):
        run.map("population")
    import_squares(abroad)
    made = run.map("population")
    assert made.notices == (
        "There is no outline for D.",
        "Some imported outlines match no zone of the study: E.",
        "There is no data in 2025 for E.",
    )
    assert not made.content.layout.insets
    assert "IGN" not in made.content.source


def test_outlines_of_another_level_do_not_cover_the_map(abroad):
    import_squares(abroad, "ABCDE", SQUARES | {"E": shapely.box(20, 60, 24, 61)})
    assert list(abroad.get_run("plain").map("population").content.outlines) == list("ABCD")


def test_a_split_zone_is_drawn_with_its_larger_part_unless_groups_have_outlines(abroad):
    import_squares(abroad, "ABCD")
    links = {"zone": list("ABBCD"), "group": list("WWXXX"), "weight": [1, 0.3, 0.7, 1, 1]}
    abroad.import_(pd.DataFrame(links), name="halves")
    made = abroad.get_run("plain").map("population", by="halves")
    assert made.content.outlines["X"].bounds == (21, 60, 24, 61)
    assert "most of them: B" in made.notices[0]
    own = {"W": shapely.box(20, 60, 21.3, 61), "X": shapely.box(21.3, 60, 24, 61)}
    import_squares(abroad, "WX", own)
    made = abroad.get_run("plain").map("population", by="halves")
    assert (made.content.outlines["X"].bounds, made.notices) == ((21.3, 60, 24, 61), ())


def test_a_map_of_one_zone_gives_its_value(central):
    made = central.map("population", by="total")
    texts = [text.get_text() for text in made.figure().axes[0].texts]
    assert f"{made.content.frame.values[0]:,.0f}" in texts


def test_a_title_and_a_source_of_ones_own(central):
    content = central.map("tfr", title="{a} in {year}", source="Source: us.", year=2030).content
    assert (content.frame.title, content.source) == ("{a} in 2030", "Source: us. Outlines: IGN.")


@pytest.mark.filterwarnings("error:Glyph")
def test_letters_that_a_picture_cannot_draw_are_named(central, tmp_path):
    made = central.map("tfr", tmp_path / "map.png", by="total", title="Łódź, 東京")
    assert "no font for the letters 東京." in made.notices[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("grwoth -o map.png", "Did you mean 'growth'"),
        ("growth -o map.tiff", ".geojson"),
        ("growth --year 2100 -o map.png", "no year 2100"),
        ("growth --year 2025 -o map.png", "later --year"),
        ("tfr --since 2060 --year 2050 -o map.png", "earlier --since"),
        ("completed_fertility --year 2030 -o map.png", "No zone has a value"),
        ("tfr --versus centrl -o map.png", "Did you mean 'central'"),
        ("tfr --by regoin -o map.png", "Did you mean 'region'"),
        ("tfr --breaks 2,1 -o map.png", "rising order"),
        ("tfr --fixed -o map.gpkg", "has no colours"),
    ],
)
def test_mistakes_get_their_remedy(france, omphale, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    assert message in omphale(france, "map", "central", *arguments.split(), status=1).stderr
    assert not list(tmp_path.iterdir())


def test_insee_is_credited_for_its_data_only(central, abroad):
    assert "Insee" in central.map("tfr").content.source
    import_squares(abroad)
    assert "Insee" not in abroad.get_run("plain").map("population").content.source
