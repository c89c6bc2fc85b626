"""A run that stores age groups gives the sums of single ages, and refuses all else."""

from functools import partial

import duckdb
import numpy as np
import pandas as pd
import pytest

from omphale import InputError, ScenarioError, Study
from tests import madeup
from tests.manual import run_page

FIRSTS, LABELS = [0, 3, 4, 20, 65], ["0-2", "3", "4-19", "20-64", "65+"]
KEYS = ["zone", "year", "sex", "age"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    built = madeup.study(tmp_path_factory.mktemp("ages"), trends=madeup.trends())
    built.run("central", horizon=2026)
    built.run({"extends": "central", "output": {"ages": FIRSTS}}, horizon=2026, name="groups")
    return built


@pytest.fixture
def single(study):
    return study.get_run("central")


@pytest.fixture
def groups(study):
    return study.get_run("groups")


def summed(table):
    age = pd.cut(table["age"], [*FIRSTS, 200], right=False, labels=LABELS).astype(str)
    return table.assign(age=age).groupby(KEYS, sort=False, as_index=False).sum()


@pytest.mark.parametrize("by", [None, "total"])
def test_counts_are_the_sums_of_single_ages(single, groups, by):
    assert groups.age_groups == LABELS
    assert not single.age_groups
    pd.testing.assert_frame_equal(groups.population(by), summed(single.population(by)), rtol=1e-12)
    pd.testing.assert_frame_equal(groups.events(by), summed(single.events(by)), atol=1e-3)
    pd.testing.assert_frame_equal(groups.components(by), single.components(by), check_exact=True)


@pytest.mark.parametrize("by", [None, "total"])
def test_the_indicators_that_remain_are_exact(single, groups, by):
    found = groups.indicators(by)
    assert {"share_65_plus", "old_age_ratio", "growth", "birth_rate", "sex_ratio"} <= set(found)
    assert not {"median_age", "mean_age", "tfr", "share_75_plus"} & set(found)
    pd.testing.assert_frame_equal(found, single.indicators(by)[list(found)], rtol=1e-12)


def test_any_groups_give_only_exact_indicators(small):
    expected = small.run("central", horizon=2022).indicators()
    for ages in ([0], [0, 20], [0, 65], [0, 19, 64, 75], [0, 85], 5, 7):
        found = small.run("central", horizon=2022, ages=ages).indicators()
        pd.testing.assert_frame_equal(found, expected[list(found)], rtol=1e-12)


def test_a_missing_indicator_names_the_remedy(groups):
    with pytest.raises(InputError, match="--ages 0,3,4,20,65,75"):
        groups.indicators(extra=["share_75_plus"])
    with pytest.raises(InputError, match="'tfr' needs single ages"):
        groups.indicator_arrays(groups.select(), [2020])["tfr"]
    with pytest.raises(InputError, match="Did you mean 'growth'"):
        groups.indicators(extra=["groth"])


@pytest.mark.parametrize(
    "words",
    [
        ("export", "groups", "quotients"),
        ("export", "groups", "flows"),
        ("stable", "--run", "groups", "--zone", "north"),
        ("decompose", "--run", "groups", "--from", 2020, "--to", 2025),
    ],
)
def test_what_needs_single_ages_refuses(study, omphale, words):
    assert "without --ages" in omphale(study, *words, status=1).output


def test_age_groups_cannot_be_a_parent(study):
    with pytest.raises(InputError, match="needs single ages"):
        study.run({"calibration": {"parent": {"run": "groups"}}}, horizon=2026)


def test_sql_users_find_groups_in_a_view_of_their_own(study, groups):
    with duckdb.connect(study.file, read_only=True) as connection:
        assert connection.sql("SELECT DISTINCT run FROM population").fetchall() == [("central",)]
        found = connection.sql("FROM population_by_age_group").df()
    assert set(found.pop("run")) == {"groups"}
    both = found.merge(groups.population(), on=KEYS)
    assert len(both) == len(found) == len(groups.population())
    np.testing.assert_array_equal(both["population_x"], both["population_y"])


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_an_export_shows_the_groups_and_imports_again(small, omphale, tmp_path, suffix):
    omphale(small, "run", "central", "--horizon", 2022, "--ages", 5)
    file = tmp_path / f"population.{suffix}"
    omphale(small, "export", "central", "population", "-o", file)
    excel = partial(pd.read_excel, engine="calamine")
    read = {"csv": pd.read_csv, "parquet": pd.read_parquet, "xlsx": excel}[suffix]
    table = read(file)
    assert list(table["age"][[0, 1, 20, 21]]) == ["0-4", "5-9", "100-104", "105+"]
    other = Study.init(tmp_path / "other")
    other.import_(file)
    again = other.run({}, horizon=2023).components("total")["population"][0]
    assert again == pytest.approx(table.loc[table["year"] == 2022, "population"].sum())


def test_a_wide_export_keeps_the_groups_in_order(groups, tmp_path):
    groups.export("events", tmp_path / "events.csv", wide=True)
    assert list(pd.read_csv(tmp_path / "events.csv")["age"].unique()) == LABELS


def test_a_width_of_one_is_single_ages(small):
    assert not small.run("central", horizon=2021, ages=1).age_groups


@pytest.mark.parametrize("ages", [[60, 74], [0, 65, 20], [0, 20, 20], [], [0, 106], 0, "5"])
def test_faulty_ages_are_refused(study, ages):
    with pytest.raises(ScenarioError, match=r"output\.ages"):
        study.run("central", ages=ages)


def test_the_manual_stores_less(small):
    run_page("cluster.md", small.path, section="Storing less")
    assert small.get_run("light").age_groups == ["0-19", "20-64", "65-74", "75-84", "85+"]


def test_the_flag_shows_its_form(study, omphale):
    assert "0,20,65" in omphale(study, "run", "central", "--ages", "0-19,20+", status=2).output
