"""Reports in a real Chromium, offline, against the tables of their runs."""

import io
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from omphale import Study, limits
from omphale.errors import InputError
from tests import madeup
from tests.browser import PHONE, chromium, open_page, overflows
from tests.probabilistic import quick

THREE = ["central", "population-high", "population-low"]
HOSTILE = ["<script>alert(1)</script>", "=1+1", "$x_{$"]


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def study(france, tmp_path_factory):
    study = Study(shutil.copytree(france.path, tmp_path_factory.mktemp("reports") / "study"))
    study.run_many(THREE[1:])
    return study


@pytest.fixture(scope="module")
def report(study):
    study.report(THREE, study.path / "report.html")
    return study.path / "report.html"


def card(page, name):
    return page.inner_text(f'#key-figures [data-indicator="{name}"] .value')


def row(page, name):
    return page.locator(f'#comparison [data-row="{name}"] td').all_inner_texts()


def downloaded(page, figure):
    with page.expect_download() as started:
        page.click(f'[data-download="{figure}"]')
    return started.value.path().read_bytes()


def table(page, figure):
    return pd.read_csv(io.BytesIO(downloaded(page, figure)), dtype={"zone": str})


def cut_or_overlapping(page):
    """The labels of charts that leave their picture or touch another, and tables that scroll."""
    return page.evaluate(
        """() => [...document.querySelectorAll(".plot svg")].flatMap((svg) => {
          const frame = svg.getBoundingClientRect();
          const texts = [...svg.querySelectorAll("text")].filter((text) => text.textContent);
          const boxes = texts.map((text) => text.getBoundingClientRect());
          return texts.filter((_, n) => {
            const a = boxes[n];
            return a.left < frame.left - 1 || a.right > frame.right + 1 || boxes.some((b) => (
              b !== a && a.left < b.right && b.left < a.right
              && a.top < b.bottom - 2 && b.top < a.bottom - 2));
          }).map((text) => text.textContent);
        }).concat([...document.querySelectorAll(".scroll, td")]
          .filter((box) => box.scrollWidth > box.clientWidth + 1).map((box) => box.textContent))"""
    )


def test_101_zones_and_three_runs_weigh_under_10_mb(study, report):
    assert len(study.get_run("central").zones) == 101
    assert report.stat().st_size < 10e6


def test_a_click_and_the_slider_show_the_figures_of_the_export(study, report, browser, omphale):
    runs = [study.get_run(name) for name in THREE]
    base, found = runs[0].base, []
    for name in THREE:
        text = omphale(study, "export", name, "indicators", "--zone", "63").stdout
        found.append(pd.read_csv(io.StringIO(text)).set_index("year"))
    with open_page(browser, report) as page:
        total = runs[0].indicators("total", years=2070)["population"].item()
        assert card(page, "population") == f"{total:,.0f}"
        page.click('[data-zone="63"]')
        assert page.inner_text("#place") == "Puy-de-Dôme (63)"
        for year in (2070, base, 2041):
            page.fill("#year", str(year - base))
            assert card(page, "population") == f"{found[0].population[year]:,.0f}"
            assert card(page, "share_65_plus") == f"{found[0].share_65_plus[year]:.1f}"
            assert row(page, "tfr")[1:] == [f"{each.tfr[year]:.2f}" for each in found]
        assert page.inner_text("#pyramid h3") == f"Age pyramid, {base} and 2041"
        born = [run.components(zones="63", years=range(base, 2041)).births.sum() for run in runs]
        assert row(page, "births")[1:] == [f"{count:,.0f}" for count in born]
        page.select_option("#run", label="population-low")
        assert card(page, "growth") == f"{found[2].growth[2041]:+.2f}".replace("-", "−")
        assert "Calibration makes fertility jump" in page.inner_text("#hypotheses")

        cells = pd.concat(run.population(zones="63") for run in runs)
        shown = table(page, "pyramid")
        keys = ["zone", "year", "sex", "age"]
        assert shown[keys].to_numpy().tolist() == cells[keys].to_numpy().tolist()
        np.testing.assert_array_equal(shown["population"], cells["population"].round())
        past = table(page, "population").query("run == 'observed'").set_index("year")
        observed = study.table("population").query("zone == '63'").groupby("year")["population"]
        assert past["population"].to_dict() == observed.sum().round().to_dict()
        everyone = table(page, "zones").query("run == 'central' and year == 2050")
        exported = runs[0].indicators(years=2050)["mean_age"]
        assert everyone["mean_age"].tolist()[:101] == [round(age, 1) for age in exported]
        assert not cut_or_overlapping(page)


def test_french_on_a_phone_by_keyboard(study, browser, tmp_path):
    study.report(THREE, tmp_path / "a.html", by="region", every=10, lang="fr")
    run = study.get_run("central")
    with open_page(browser, tmp_path / "a.html", PHONE) as page:
        assert not overflows(page)
        assert not cut_or_overlapping(page)  # with the widest figures, those of France
        for key in ("Tab", "ArrowDown", "Tab", "Tab", "ArrowLeft"):
            page.keyboard.press(key)
        year = run.base + 40
        first = run.indicators("region", years=year).iloc[0]
        assert page.inner_text("#place") == "Guadeloupe (01)"
        assert page.inner_text("#shown-year") == str(year)
        assert card(page, "population") == f"{first.population:,.0f}".replace(",", "\u202f")
        assert card(page, "mean_age") == f"{first.mean_age:.1f}".replace(".", ",")
        text = downloaded(page, "path").decode()
        assert text.startswith("\ufeffrun;zone;name;year;share_65_plus\n")
        assert f"01;Guadeloupe;{year};{round(first.share_65_plus, 1):g}\n".replace(".", ",") in text
        page.click("summary")
        page.get_by_role("button", name="Bretagne (53)").click()
        assert page.inner_text("#place") == "Bretagne (53)"
        assert not cut_or_overlapping(page)
        page.reload()
        assert page.inner_text("#place") == "Bretagne (53)"


def test_a_simulation_has_fans_and_is_compared_only_on_the_same_ground(study, browser, tmp_path):
    with study.connect(write=True) as connection:  # fewer past errors to learn from
        connection.execute("DELETE FROM pyramids WHERE year < 2002")
    bayes = quick.simulate(study, zones=True)
    made = study.report([bayes, "central"], tmp_path / "a.html", zones=["33", "total"])
    codes = [getattr(said, "code", "") for said in made.notices]
    assert {"unlike_places", "other_places", "other_bases"} <= set(codes)
    low, *_, high = bayes.quantiles(zones="33", years=2018, indicators="population")["value"]
    with open_page(browser, tmp_path / "a.html") as page:
        assert f"is between {low:,.0f} and {high:,.0f}." in page.inner_text("#lead")
        assert "95% interval" in page.inner_text("#population .legend")
        decline = bayes.indicators(zones="33", years=2018)["probability_of_decline"].item()
        assert card(page, "probability_of_decline") == f"{decline:.1f}"
        assert "drawn 24 times" in page.inner_text("#hypotheses")
        assert "Other settings" not in page.inner_text("#hypotheses")
        page.select_option("#mapped", label="Probability of decline")
        page.select_option("#run", label="central")  # which has no such thing, and starts later
        assert page.inner_text("#shown-year") == str(study.get_run("central").base)
        page.select_option("#zone", label="Metropolitan France")
        assert page.input_value("#run") == "0"
        assert row(page, "population")[2] == "–"
    median = bayes.quantiles(zones="33", indicators="tfr", levels=[0.5])["value"]
    (line,) = bayes.plot_fan("33", indicator="tfr").axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), median)
    assert "average since the base" in bayes.plot_fan(indicator="growth").texts[0].get_text()

    nation = quick.simulate(study, name="nation")
    past = nation.plot_population().axes[0].lines[0]
    history = study.table("history").query("series == 'population' and year == 2000")
    assert dict(past.get_xydata())[2000] == pytest.approx(history["value"].sum() / 1e6)


def test_names_stay_text_and_zones_with_no_outline_are_ranked(browser, tmp_path):
    study = madeup.study(tmp_path / "study", madeup.world(zones=HOSTILE))
    run = study.run({}, horizon=2025, name="<b>$run_{$</b>")
    made = run.report(tmp_path / "a.html", title=HOSTILE[0], source="</script><i>")
    assert "no outlines" in made.notices[-1]
    with open_page(browser, tmp_path / "a.html", PHONE) as page:
        assert page.title() == page.inner_text("h1") == HOSTILE[0]
        assert "</script><i>" in page.inner_text("#pyramid")
        for name in HOSTILE:
            page.locator("#ranking button", has_text=name).click()
            assert page.inner_text("#place") == name
            assert run.name in page.inner_text("#lead")
            people = run.indicators(zones=name, years=2025)["population"].item()
            assert card(page, "population") == f"{people:,.0f}"
            assert set(table(page, "components")["zone"]) == {name.replace("=", "'=")}
        assert not overflows(page)


def test_runs_of_other_bases_years_and_age_groups(small, browser, tmp_path):
    output = {"every": 4, "ages": [0, 20, 60]}
    coarse = small.run({"output": output}, horizon=2030, name="coarse")
    early = small.run({}, base=2018, horizon=2026, name="early")
    made = small.report([coarse, early], tmp_path / "a.html", zones="east")
    assert "start in different years (2018, 2020)" in " ".join(made.notices)
    with open_page(browser, tmp_path / "a.html") as page:
        assert page.inner_text("h1") == "east: the population to 2030"
        assert row(page, "population")[2] == "–"
        page.fill("#year", "1")
        assert page.inner_text("#shown-year") == "2024"
        old = early.indicators(zones="east", years=2024)["share_65_plus"].item()
        assert row(page, "share_65_plus") == ["–", "–", f"{old:.1f}"]
        shown = table(page, "pyramid").query("run == 'coarse'")
        assert shown["age"].tolist()[:3] == ["0-19", "20-59", "60+"]
        np.testing.assert_allclose(
            shown["population"], coarse.population(zones="east")["population"], atol=0.5
        )
        assert not re.search("NaN|undefined|null", page.inner_text("body"))
    with pytest.raises(InputError, match="needs single ages"):
        coarse.report(indicators="tfr")


def test_a_village_keeps_decimals_and_a_derived_indicator_opens_the_page(browser, tmp_path):
    study = madeup.study(tmp_path / "study", madeup.world(zones=["only"], size=3.0))
    rates = pd.DataFrame({"age": ["0-19", "20-64", "65+"], "rate": [0, 0.8, 0]})
    study.import_(rates, kind="rates", name="activity")
    run = study.run({}, horizon=2021)
    run.report(tmp_path / "a.html", indicators="activity")
    with open_page(browser, tmp_path / "a.html", PHONE) as page:
        workers = 0.8 * run.indicators(years=2021)["population_20_64"].item()
        assert card(page, "activity") == f"{workers:,.0f}"
        assert page.inner_text("#path h3") == "Labour force"
        shown = table(page, "pyramid")["population"]
        np.testing.assert_allclose(shown, run.population()["population"], atol=0.005)
        assert not cut_or_overlapping(page)


def test_a_synthetic_study_says_so_in_figures_and_downloads(browser, tmp_path):
    study = Study.init(tmp_path / "study", synthetic=True)
    study.import_(madeup.world().population_frame(), kind="population")
    study.run({}, horizon=2025).report(tmp_path / "a.html")
    with open_page(browser, tmp_path / "a.html") as page:
        assert table(page, "profile")["synthetic"].all()
        page.emulate_media(media="print")
        assert all("Synthetic data" in text for text in page.locator("figure").all_inner_texts())
        assert page.is_visible(".synthetic")
        assert not page.is_visible(".controls")


def test_too_large_a_report_is_refused_and_its_remedies_work(small, monkeypatch, tmp_path):
    run = small.run("central")
    monkeypatch.setattr(limits, "REPORT_BYTES", 60_000)
    with pytest.raises(InputError, match=r"(?s)4 zones would weigh.*--by.*--zone.*--every.*sheets"):
        run.report(tmp_path / "a.html")
    assert not (tmp_path / "a.html").exists()
    for remedy in ({"every": 10}, {"zones": "east"}, {"by": "total"}):
        assert "Age pyramid" in run.report(**remedy).html


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["centrl"], "Did you mean 'central'"),
        (["central", "central"], "named twice"),
        (["central"] * 9, "1 to 8 runs"),
        (["central", "--zone", "eats"], "Did you mean 'east'"),
        (["central", "--indicator", "tf"], "no indicator 'tf'"),
        (["central", "--indicator", "probability_of_decline"], "omphale simulate"),
        (["central", "--every", "0"], "--every cannot be 0"),
        (["central", "--by", "region"], "no zoning 'region'"),
        (["central", "-o", "a.pdf"], "End it in .html"),
    ],
)
def test_mistakes_get_their_remedy(small, omphale, tmp_path, arguments, message):
    small.run("central", horizon=2021)
    result = omphale(small, "report", "-o", tmp_path / "a.html", *arguments, status=1)
    assert message in result.stderr
    assert not (tmp_path / "a.html").exists()
