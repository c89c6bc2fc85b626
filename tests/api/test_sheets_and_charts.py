from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

from omphale.api.publishing import report_plan
from omphale.errors import InputError
from tests import madeup
from tests.browser import PHONE, chromium, open_page, overflows

HOSTILE = ["<script>alert(1)</script>", "=1+1", "$x_{$"]
FIGURES = ("pyramid", "population", "components", "migration")
HALVES = pd.DataFrame(
    {
        "zone": ["north", "south", "south", "east", "west"],
        "group": ["A", "A", "B", "B", "B"],
        "weight": [1, 0.7, 0.3, 1, 1],
    }
)


@pytest.fixture
def run(small):
    return small.run({"migration": {"smoothing": "composite"}}, horizon=2024, name="_plain")


def lines(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


def test_the_sheet_of_a_departement(france, omphale, tmp_path):
    omphale(france, "sheets", "central", "--zone", "2a", "-o", tmp_path)
    folder, run = tmp_path / "2A", france.get_run("central")
    names = {"report.html", "tables.xlsx", *(f"{name}.png" for name in FIGURES)}
    assert {path.name for path in folder.iterdir()} == names
    book = pd.read_excel(folder / "tables.xlsx", sheet_name=None, engine="openpyxl")
    last = run.population(zones="2A", years=2070)["population"]
    np.testing.assert_allclose(book["population"]["2070"], last, rtol=1e-14)
    deaths = book["components"].set_index("component").loc["deaths"].iloc[1:].astype(float)
    np.testing.assert_allclose(deaths, [*run.components(zones="2A")["deaths"], np.nan])
    assert "Corse-du-Sud (2A)" in book["metadata"]["value"].tolist()
    with chromium() as browser:
        with open_page(browser, tmp_path / "index.html", PHONE) as page:
            assert page.get_attribute("th a", "href") == "2A/report.html"
            assert f"{last.sum():,.0f}" in page.inner_text("tbody")
            assert not overflows(page)
        with open_page(browser, folder / "report.html") as page:
            assert page.locator("#shapes path").count() == 101
            page.click('[data-zone="63"]')  # on the map, with no details to open
            assert page.inner_text("#place") == "Corse-du-Sud (2A)"


def test_names_stay_text_and_stay_inside_the_folder(tmp_path):
    study = madeup.study(tmp_path / "study", madeup.world(zones=HOSTILE))
    run, steps = study.run({}, horizon=2022, name="=$run_{$"), []
    made = study.sheets(run, tmp_path / "out", pictures="svg", progress=lambda *s: steps.append(s))
    assert [step[1:] for step in steps[1:]] == [(0, 3), (1, 3), (2, 3)]
    assert "<script>" not in made.index.read_text("utf-8")
    for name in HOSTILE:
        folder = made.folders[name]
        assert folder.parent == tmp_path / "out"
        for figure in FIGURES:
            text = "".join(ElementTree.parse(folder / f"{figure}.svg").getroot().itertext())
            assert name in text
            assert run.name in text
        book = openpyxl.load_workbook(folder / "tables.xlsx")
        cells = [cell for sheet in book for row in sheet for cell in row]
        assert {name, run.name} <= {cell.value for cell in cells}
        assert "f" not in {cell.data_type for cell in cells}


def test_many_zones_are_written_in_blocks_and_other_files_are_kept(run, tmp_path, monkeypatch):
    monkeypatch.setattr(report_plan, "SURROUNDINGS", 3)
    own = tmp_path / "out" / "west" / "notes.txt"
    own.parent.mkdir(parents=True)
    own.write_text("mine")
    made = run.study.sheets(run, tmp_path / "out", pictures="none")
    assert own.read_text() == "mine"
    assert list(made.folders) == list(run.zones)
    for zone, folder in made.folders.items():
        values = pd.read_excel(folder / "tables.xlsx", engine="openpyxl").set_index("indicator")[
            "2024"
        ]
        assert values["tfr"] == pytest.approx(run.indicators(zones=zone, years=2024)["tfr"].item())
    with pytest.raises(InputError, match="is a file"):
        run.study.sheets(run, own)


def test_a_pyramid_has_men_on_the_left_and_the_base_in_outline(run):
    drawn = [step.get_data().values for step in run.plot_pyramid("east", year=2022).axes[0].patches]
    base, later = madeup.array(run.population(years=[2020, 2022]), "population", ["east"])[:, 0]
    np.testing.assert_allclose(drawn, [-later[1], -base[1], later[0], base[0]])


def test_components_are_those_of_the_table(run):
    figure, table = run.plot_components("west", lang="fr"), run.components(zones="west")
    np.testing.assert_allclose(lines(figure)["Décès"], table[["year", "deaths"]])
    bars = figure.axes[0].patches[0].get_data().values[::2]
    np.testing.assert_allclose(bars, table["net_migration"])


def test_the_raw_profile_is_the_true_one_and_the_smoothed_one_is_projected(run):
    drawn = lines(run.plot_migration("south", sex="M"))
    np.testing.assert_allclose(
        drawn["Raw"][:, 1], 100 * madeup.world().migration[1, 1, :91], 0, 0.1
    )
    used = madeup.quotients(run, "migration")[0, 1, 1, :91]
    np.testing.assert_allclose(drawn["Smoothed"][:, 1], 100 * used)


def test_the_past_of_a_group_follows_its_weights_whether_summed_or_projected(small, run):
    small.import_(HALVES, kind="zoning", name="halves")
    grouped = small.run({}, horizon=2024, name="grouped", zones={"by": "halves"})
    world = madeup.world()
    true = [(y, (p[0].sum() + 0.7 * p[1].sum()) / 1e3) for y, p in world.pyramids.items()]
    for figure in (run.plot_population("A", by="halves"), grouped.plot_population("A")):
        np.testing.assert_allclose(lines(figure)["Observed"], true)
    legend = run.plot_population(versus=grouped).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["Observed", "_plain", "grouped"]


def test_a_total_has_no_past_in_the_years_that_a_zone_lacks(france):
    years = lines(france.get_run("central").plot_population())["Observed"][:, 0]
    assert years[0] == 2014  # Mayotte's first


def test_a_run_on_regions_is_not_grouped_as_if_they_were_departements(france_copy):
    regions = france_copy.run({}, horizon=2026, name="regions", zones={"by": "region"})
    with pytest.raises(InputError, match="groups of 'region'"):
        regions.report(by="region")


def test_charts_refuse_what_they_cannot_draw(run, tmp_path):
    other = run.study.run({"zones": {"without": ["east"]}}, horizon=2022, name="three")
    for draw, message in [
        (lambda: run.plot_fan(), "no probabilities"),
        (lambda: run.plot_pyramid(year=2019), "no year 2019"),
        (lambda: run.plot_migration(sex="W"), "no sex 'W'"),
        (lambda: run.plot_components(path=tmp_path / "a.jpg"), "End it in .png"),
        (lambda: run.plot_population(versus=other), "covers other ground"),
    ]:
        with pytest.raises(InputError, match=message):
            draw()
