"""The manual is true: its commands run, its links lead somewhere, and it leaves no name out."""

import re

import duckdb
import msgspec
import pytest

from omphale import Study
from omphale.cli import COMMANDS
from omphale.demography.catalogue import INDICATORS
from omphale.projection import scenario
from tests.manual import DOCS, blocks, run_page

ROOT = DOCS.parent
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def text(*pages):
    return "".join(page.read_text(encoding="utf-8") for page in pages)


def test_the_tutorial_runs_and_does_what_it_says(data, tmp_path):
    printed = run_page("tutorial.md", tmp_path, paths={"insee": data / "insee"})
    assert "jump" in printed["omphale run central population-high population-low"]
    assert "Warning" not in printed["omphale run coast.toml"]
    study = Study(tmp_path / "france")
    assert len(list((study.path / "outputs").iterdir())) == 6
    plain = study.run({"extends": "central", "fertility": {"tfr": {2035: 1.8}}}, horizon=2050)
    totals = [
        (run.population("total", years=2050), run.population(zones="40", years=2050))
        for run in (study.get_run("coast"), plain)
    ]
    (nation, landes), (plain_nation, plain_landes) = (
        [frame["population"].sum() for frame in pair] for pair in totals
    )
    assert nation == pytest.approx(plain_nation, abs=1e-3)
    assert landes > plain_landes


def test_the_example_scenarios_run(france_copy):
    run_page("scenarios.md", france_copy.path)
    assert france_copy.get_run("example").years == [2022, 2027, 2032, 2037, 2042, 2047, 2050]
    examples = sorted((ROOT / "reference").glob("*.toml"))
    runs = france_copy.run_many(examples, horizon=2035)
    assert [run.notices for run in runs] == [[], []]
    france_copy.import_(ROOT / "zones" / "coasts.csv")
    assert len(runs[0].indicators("coasts", years=2035)) > 1


def test_the_exports_and_the_query_of_the_tables_page(france_copy):
    run_page("tables.md", france_copy.path)
    (query,) = (code for language, _, code in blocks("tables.md") if language == "sql")
    with duckdb.connect(str(france_copy.file), read_only=True) as connection:
        seniors = dict(connection.execute(query).fetchall())
    exported = france_copy.get_run("central").indicators(years=2050).set_index("zone")
    assert seniors == pytest.approx(exported["population_75_plus"].to_dict())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", text(path), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text(PAGES[0])] == []


def test_every_command_scenario_key_and_indicator_is_documented():
    assert [name for name in COMMANDS if f" {name}" not in text(*PAGES)] == []
    keys = {
        field.name
        for section in scenario.Section.__subclasses__()
        for field in msgspec.structs.fields(section)
    }
    page = text(DOCS / "scenarios.md", DOCS / "households.md")
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`\]]", page)] == []
    page = text(DOCS / "tables.md")
    assert [name for name in INDICATORS if f"`{name}`" not in page and "_6" not in name] == []
