"""Importing, zones and levels, and what a study says of itself."""

import duckdb
import numpy as np
import pandas as pd
import pytest

from omphale import InputError, ScenarioError, Study, StudyError
from tests import madeup
from tests.madeup import ZONES, array, assert_accounts_close, codes

MADE = madeup.world()
SPLIT = pd.DataFrame(
    {
        "zone": ["north", "north", "south", "east", "west"],
        "group": list("abbab"),
        "weight": [0.7, 0.3, 1, 1, 1],
    }
)


def test_pyramids_births_and_deaths_of_any_country_are_enough(tmp_path, omphale):
    omphale(tmp_path, "init")
    tables = {
        "p": MADE.population_frame(),
        "b": MADE.births_frame(),
        "d": MADE.deaths_frame(by_age=False),
    }
    for name, frame in tables.items():
        frame.to_csv(tmp_path / f"{name}.csv", index=False)
    said = omphale(tmp_path, "import", *(tmp_path / f"{name}.csv" for name in "bpd")).stderr
    assert "population: 4 zones, 2015-2020" in said
    assert "Next: omphale run central" in omphale(tmp_path, "status").stdout
    assert "'constant'" in omphale(tmp_path, "run", "central").stderr
    run = Study(tmp_path).get_run("central")
    assert {"constant_trend", "model_fertility", "model_mortality"} == set(codes(run))
    assert_accounts_close(run)
    first = run.components(years=2020).set_index("zone").loc[list(ZONES)]
    np.testing.assert_allclose(first["births"], MADE.births[2019].sum(axis=1), rtol=0.03)
    np.testing.assert_allclose(first["deaths"], MADE.deaths[2019].sum(axis=(1, 2)), rtol=0.04)
    whole = run.indicators("total")
    assert np.ptp(whole["tfr"]) < 1e-6
    assert np.ptp(whole["life_expectancy_f"]) < 1e-4
    assert "does not have" in omphale(tmp_path, "run", "fertility-high", status=1).stderr


def test_a_village_with_empty_cells_stays_finite(tmp_path):
    study = madeup.study(tmp_path, madeup.village())
    for scenario in ("central", {"migration": {"smoothing": "none"}}):
        run = study.run(scenario)
        assert np.isfinite(run.quotients()["value"]).all()
        assert np.isfinite(run.indicators()[["tfr", "life_expectancy_m"]]).all(axis=None)
        assert "small_alone" in codes(run)
        assert_accounts_close(run)


def test_importing_again_replaces_the_same_zones_and_years_and_makes_runs_stale(small, omphale):
    run, births = small.run("central", horizon=2022), small.table("births")
    small.import_(MADE.births_frame())
    assert not run.stale
    small.import_(pd.DataFrame({"zone": ["east"], "year": [2019], "births": [7.0]}))
    births.loc[(births["zone"] == "east") & (births["year"] == 2019), "births"] = 7
    pd.testing.assert_frame_equal(small.table("births"), births)
    assert run.changed_inputs() == ["births:zone"]
    assert "stale" in omphale(small, "runs").stdout
    assert "stale" in omphale(small, "export", "central", "components").stderr
    assert small.run("central", horizon=2022).reference().fertility[0].sum() < 1.3
    with pytest.raises(StudyError, match="replaced or deleted"):
        run.population()


def test_a_changed_scenario_file_makes_its_run_stale(small, tmp_path):
    (tmp_path / "mine.toml").write_text("horizon = 2022")
    run = small.run(tmp_path / "mine.toml")
    assert (run.name, run.stale) == ("mine", False)
    (tmp_path / "mine.toml").write_text("horizon = 2023")
    assert run.stale


def test_a_moved_study_still_watches_its_own_files(small, tmp_path):
    (small.path / "mine.toml").write_text("horizon = 2022")
    small.run(small.path / "mine.toml")
    moved = Study(small.path.rename(tmp_path / "moved"))
    assert not moved.get_run("mine").stale
    (moved.path / "mine.toml").write_text("horizon = 2023")
    assert moved.get_run("mine").changed_inputs() == ["file:mine.toml"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("eastt,2019,5", "no zone 'eastt'. Did you mean 'east'"), ("east,2019,-5", "negative")],
)
def test_a_faulty_file_stores_nothing_of_the_command(small, omphale, tmp_path, rows, message):
    (tmp_path / "good.csv").write_text("zone,year,births\nwest,2019,1\n")
    (tmp_path / "bad.csv").write_text(f"zone,year,births\n{rows}\n")
    before = small.table("births")
    said = omphale(small, "import", tmp_path / "good.csv", tmp_path / "bad.csv", status=1).stderr
    assert message in said
    assert "bad.csv" in said
    pd.testing.assert_frame_equal(small.table("births"), before)


def test_a_zone_split_between_groups_is_shared_by_weight(small):
    small.import_(SPLIT, name="split")
    run = small.run("central", horizon=2023)
    zones, groups = (
        array(run.population(), "population"),
        array(run.population("split"), "population", ["a", "b"]),
    )
    np.testing.assert_allclose(groups[:, 0], 0.7 * zones[:, 0] + zones[:, 2])
    np.testing.assert_allclose(groups.sum(axis=1), zones.sum(axis=1))
    grouped = small.run("central", horizon=2023, zones={"by": "split"}, name="grouped")
    projected = array(grouped.population(), "population", ["a", "b"])
    np.testing.assert_allclose(projected[0], groups[0])
    np.testing.assert_allclose(projected.sum(axis=1), zones.sum(axis=1), atol=1e-6)
    assert set(grouped.reference().fertility_source) == {"births"}
    assert ("a", "north", 0.7) in grouped.members()


def test_a_group_never_takes_the_rows_of_a_zone_with_its_code(small):
    small.import_(pd.DataFrame({"zone": ["north", "south"], "group": "east"}), name="trap")
    found = small.reference(zones={"by": "trap"}).diagnostics()["tfr"][0]
    small.import_(pd.DataFrame({"zone": ["north", "south"], "group": "safe"}), name="trap")
    assert small.reference(zones={"by": "trap"}).diagnostics()["tfr"][0] == found


def test_pyramids_of_the_future_are_pointed_out(small):
    (imported,) = small.import_(MADE.population_frame([2020]).assign(year=2170))
    assert "2170" in imported.notices[-1]


def test_a_parent_may_be_a_group(small):
    small.import_(pd.DataFrame({"zone": ZONES, "group": list("abab")}), name="halves")
    expected = small.run("central", horizon=2024).population("halves", "a")["population"]
    keys = {
        "zones": {"only": ["north", "east"]},
        "calibration": {"parent": {"by": "halves", "zone": "a"}},
    }
    np.testing.assert_allclose(
        small.run(keys, horizon=2024).population("total")["population"], expected, atol=1e-6
    )


def test_group_indicators_come_from_summed_counts(small):
    run = small.run({}, horizon=2022)
    events, pyramids = (
        run.events("total", years=2020).query("sex == 'F'"),
        run.population("total", years=2020),
    )
    start = pyramids.query("sex == 'F'")["population"].to_numpy()[14:50]
    fertile = events.iloc[15:51]
    tfr = (fertile["births"] / (start + (fertile["net_migration"] - fertile["deaths"]) / 2)).sum()
    found = run.indicators("total").set_index("year")
    assert found["tfr"][2020] == pytest.approx(tfr)
    assert found["growth"][2022] == pytest.approx(
        100 * ((found["population"][2022] / found["population"][2020]) ** 0.5 - 1)
    )


def test_a_partial_zoning_is_said(small, omphale):
    small.import_(pd.DataFrame({"zone": ["north"], "group": ["a"]}), name="part")
    small.run("central", horizon=2021)
    assert (
        "east, south, west"
        in omphale(small, "export", "central", "components", "--by", "part").stderr
    )


def test_levels_are_projected_apart(small):
    communes = madeup.world(1, ("33063", "33281"))
    small.import_(communes.population_frame())
    run = small.run("central", horizon=2021)
    assert (sorted(run.zones), codes(run)[0]) == (sorted(ZONES), "other_levels")
    assert list(small.run("central", horizon=2021, zones={"level": "commune"}).zones) == [
        "33063",
        "33281",
    ]


def test_a_zone_with_no_base_pyramid_is_never_dropped_silently(small):
    small.import_(MADE.population_frame([2020]).query("zone != 'east'").assign(year=2021))
    with pytest.raises(ScenarioError, match=r"no pyramid in 2021 for east(.|\n)*zones.without"):
        small.run("central")


def test_every_keeps_some_pyramids_and_all_components(small):
    whole, sparse = (
        small.run("central", horizon=2032),
        small.run("central", horizon=2032, every=5, name="5"),
    )
    assert sparse.years == [2020, 2025, 2030, 2032]
    pd.testing.assert_frame_equal(sparse.components(), whole.components())
    pd.testing.assert_frame_equal(sparse.indicators(), whole.indicators(years=sparse.years))
    with pytest.raises(InputError, match=r"no year 2021. Choose from: 2020, 2025"):
        sparse.population(years=2021)


def test_sql_views_equal_the_tables(small):
    run = small.run("central", horizon=2022, name="it's; DROP TABLE runs")
    with duckdb.connect(small.file, read_only=True) as connection:
        for view in ("population", "components"):
            found = connection.execute(
                f"SELECT * EXCLUDE (run) FROM {view} WHERE run = ? ORDER BY ALL", [run.name]
            ).df()
            pd.testing.assert_frame_equal(found, getattr(run, view)(), check_dtype=False)
        observed = connection.execute(
            "SELECT sum(population) FROM observed_population WHERE year = 2020"
        ).fetchone()
    assert observed[0] == pytest.approx(MADE.total(2020).sum())


def test_runs_are_replaced_and_deleted_by_name(small, omphale):
    omphale(small, "run", "central", "zero-migration", "--horizon", "2022")
    omphale(small, "run", "central", "--horizon", "2023")
    assert [(run.name, run.horizon) for run in small.runs()] == [
        ("central", 2023),
        ("zero-migration", 2022),
    ]
    assert (
        "Did you mean 'central'"
        in omphale(small, "delete", "zero-migration", "centrl", status=1).stderr
    )
    omphale(small, "delete", "central")
    assert [run.name for run in small.runs()] == ["zero-migration"]


def test_reference_quotients_go_out_and_come_back_as_edits(small, omphale, tmp_path):
    shown = omphale(small, "reference", "--smoothing", "none", "-o", tmp_path / "q.csv").stdout
    assert "deaths by age" in shown
    edited = small.run({"migration": {"quotients": tmp_path / "q.csv"}}, horizon=2023).population()
    pd.testing.assert_frame_equal(
        edited, small.run({"migration": {"smoothing": "none"}}, horizon=2023).population()
    )


def test_wrong_calls_exit_with_2_and_a_missing_study_with_1(small, omphale, tmp_path):
    for words in (["run"], ["run", "a", "b", "--name", "c"], ["init", "--from", "x"], ["nothing"]):
        omphale(small, *words, status=2)
    assert "omphale init" in omphale(tmp_path / "nowhere", "status", status=1).stderr
    assert not (tmp_path / "nowhere").exists()
    omphale(small, "init")
    assert len(small.table("births")) == 20
