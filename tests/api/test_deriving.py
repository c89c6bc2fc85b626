"""Derived counts, against products of the exported population and rates worked out by hand."""

import io
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale import InputError, Study
from omphale.analysis.derived import meet
from tests import madeup
from tests.madeup import ZONES, array

KEYS = ["zone", "year", "sex", "age"]
SPLIT = pd.DataFrame(
    {"zone": [*ZONES, "west"], "group": list("aabba"), "weight": [1, 1, 1, 0.7, 0.3]}
)


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str, keep_default_na=False)


SETS = {
    "work": "sex,age,rate F,20-39,0.8 F,40-64,0.7 M,18-64,0.9",
    "moving": "year,age,rate 2022,30,0.2 2026,30,0.6",
    "local": "zone,year,age,rate ,2020,30,0.4 ,2030,30,0.8 east,2020,30,0.2 west,2020,30,0.6",
    "flat": "zone,age,rate north,30,0.1 south,30,0.2 east,30,0.3 west,30,0.4",
    "heads": "age,rate 20-64,0.5 65+,0.6",
    "rising": "year,age,rate 2020,20+,0.5 2030,20+,0.55",
    "inside": "age,rate 0-79,0 80+,0.25",
    "empty": "zone,year,rate ,2020,0.1 east,2020,0.2 east,2030,0.3",
    "enrolled": "age,rate 14-15,0.9 16-17,0.8 18-24,0.5",
    "percent": "age,rate 20+,45",
    "partial": "zone,age,rate east,30,0.3",
}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    study = madeup.study(tmp_path_factory.mktemp("derive"), trends=madeup.trends())
    with study.connect(write=True):
        study.import_(SPLIT, name="split")
        for name, text in SETS.items():
            study.import_(table(text), kind="rates", name=name)
        study.run("central", horizon=2030)
    return study


@pytest.fixture(scope="module")
def made(filled):
    """Kept open: opening and closing it would take most of these tests' time."""
    with filled.connect():
        yield filled


@pytest.fixture
def run(made):
    return made.get_run("central")


@pytest.fixture
def copy(made, tmp_path):
    return Study(shutil.copytree(made.path, tmp_path / "copy"))


@pytest.fixture(scope="module")
def people(made):
    """(year from 2020, zone, sex, age)."""
    return array(made.get_run("central").population(), "population")


def said(frame):
    return {notice.code: str(notice) for notice in frame.attrs["notices"]}


def by_zone(frame, column):
    return frame.pivot(index="year", columns="zone", values=column)[list(ZONES)].to_numpy()


def rates_at_30(run, people, name, **options):
    """The rates that were applied to women of 30, by year and zone."""
    return array(run.derive(name, **options), "value")[..., 0, 30] / people[..., 0, 30]


def test_counts_are_the_product_of_exported_population_and_rates(made, omphale):
    printed = omphale(made, "derive", "central", "--rates", "work")
    found, exported = (
        pd.read_csv(io.StringIO(result.stdout), dtype=str).astype({"age": int})
        for result in (printed, omphale(made, "export", "central", "population"))
    )
    woman, age = exported["sex"] == "F", exported["age"]
    rate = 0.8 * (woman & age.between(20, 39)) + 0.7 * (woman & age.between(40, 64))
    rate += 0.9 * (~woman & age.between(18, 64))
    assert list(found.columns) == [*KEYS, "value"]
    assert found[KEYS].equals(exported[KEYS])
    assert (found["value"].map(float) == exported["population"].map(float) * rate).all()
    assert "count as zero: F 0-19, 65+; M 0-17, 65+." in printed.stderr


@pytest.mark.parametrize("name", ["cells", "totals", "homes", "schools"])
def test_counts_sum_over_a_weighted_zoning(run, name):
    options = {"vacancy": "empty", "demolitions": 0.01} if name == "homes" else {}
    zones, groups, total = (
        run.derive("local", by, table=name, **options).drop(
            columns=["share", "household_size"], errors="ignore"
        )
        for by in (None, "split", "total")
    )
    keys = [key for key in ("year", "sex", "age", "level") if key in zones]
    values = [column for column in zones if column not in ("zone", *keys)]
    linked = zones.merge(SPLIT)
    linked[values] = linked[values].mul(linked["weight"], axis=0)
    expected = linked.groupby(["group", *keys])[values].sum()
    np.testing.assert_allclose(groups.groupby(["zone", *keys])[values].sum(), expected, atol=1e-8)
    np.testing.assert_allclose(
        total.groupby(keys)[values].sum(), zones.groupby(keys)[values].sum(), atol=1e-8
    )


def test_rates_are_interpolated_between_their_years_and_held_outside(run, people):
    path = [0.2, 0.2, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6, 0.6, 0.6, 0.6]
    np.testing.assert_allclose(rates_at_30(run, people, "moving")[:, 0], path)
    held = rates_at_30(run, people, "moving", hold=2024)[:, 0]
    np.testing.assert_allclose(held, np.minimum(path, 0.4))
    assert "2026" in said(run.derive("moving"))["rates_held"]


def test_zones_follow_the_national_rows_in_parallel_up_to_one(run, people):
    found = rates_at_30(run, people, "local")
    np.testing.assert_allclose(
        found[[0, 5, 10]], [[0.4, 0.4, 0.2, 0.6], [0.6, 0.6, 0.3, 0.9], [0.8, 0.8, 0.4, 1]]
    )
    assert "north, south" in said(run.derive("local"))["national_rates"]
    np.testing.assert_allclose(
        rates_at_30(run, people, "local", trend="none")[10], [0.8, 0.8, 0.2, 0.6]
    )


def test_the_ratio_to_the_nation_converges_as_in_chapter_4(run, people):
    east = rates_at_30(run, people, "local", converge_by=2028)[:, 2]
    nation, ratio = np.linspace(0.4, 0.8, 11), 1 - 0.5 * np.maximum(0, 8 - np.arange(11)) / 8
    np.testing.assert_allclose(east, nation * ratio)


def test_undated_rates_follow_another_set_from_the_base(run, people):
    found = rates_at_30(run, people, "flat", trend="moving")
    np.testing.assert_allclose(found[[0, 4]], [[0.1, 0.2, 0.3, 0.4], [0.2, 0.4, 0.6, 0.8]])
    assert "undated_rates" in said(run.derive("flat", trend="moving"))


def test_a_total_of_an_earlier_census_is_met_on_that_year_s_pyramid(run, people):
    counted = madeup.world().pyramids[2017][2, :, 30].sum()
    totals = pd.DataFrame({"zone": ["east"], "year": [2017], "value": [0.33 * counted]})
    np.testing.assert_allclose(
        rates_at_30(run, people, "flat", totals=totals)[-1], [0.1, 0.2, 0.33, 0.4]
    )
    assert "north, south, west" in said(run.derive("flat", totals=totals))["not_observed"]


def test_the_factor_is_interpolated_between_totals_and_can_fade(run, people):
    counted = people[[0, 4], 2, :, 30].sum(axis=1)
    totals = pd.DataFrame({"zone": "east", "year": [2020, 2024], "value": counted * [0.3, 0.6]})
    found = rates_at_30(run, people, "flat", totals=totals, converge_by=2028)[:, 2]
    np.testing.assert_allclose(found[::2], [0.3, 0.45, 0.6, 0.45, 0.3, 0.3])
    assert "east" in said(run.derive("flat", totals=totals))["far_from_observed"]


@given(st.integers(0, 1000), st.floats(0.01, 0.999))
def test_scaling_meets_any_possible_total_with_no_rate_over_one(seed, share):
    people, rates = np.random.default_rng(seed).uniform(0.01, 1, (2, 3, 2, 9))
    totals = share * people.sum(axis=(1, 2))
    scaled = np.minimum(1, rates * meet(totals, people, rates, np.ones(3))[:, None, None])
    np.testing.assert_allclose((scaled * people).sum(axis=(1, 2)), totals)


def test_a_run_of_groups_takes_the_mean_of_its_zones_rates_and_the_sum_of_their_totals(copy, run):
    grouped = copy.run("central", horizon=2021, zones={"by": "split"}, name="groups")
    expected = run.derive("flat", "split", years=2020)
    np.testing.assert_allclose(grouped.derive("flat", years=2020)["value"], expected["value"])
    totals = pd.DataFrame({"zone": ZONES, "year": 2020, "value": [1e3, 2e3, 3e3, 4e3]})
    scaled = grouped.derive("flat", years=2020, table="totals", totals=totals)
    np.testing.assert_allclose(scaled["value"], [3e3 + 0.3 * 4e3, 3e3 + 0.7 * 4e3])
    copy.import_(table("zone,age,rate a,30,1"), kind="rates", name="flat")
    own = grouped.derive("flat", years=2020, zones="a")["value"].sum()
    assert own == pytest.approx(
        grouped.population(None, "a", 2020).query("age == 30")["population"].sum()
    )


def test_households_homes_and_their_split_by_hand(run, people):
    found = run.derive(
        "rising",
        table="homes",
        institutions="inside",
        vacancy="empty",
        second_homes=0.05,
        demolitions=0.002,
    )
    private = people * np.where(madeup.AGE >= 80, 0.75, 1)
    adults, everyone = private[..., 20:].sum(axis=(2, 3)), people.sum(axis=(2, 3))
    households = adults * np.linspace(0.5, 0.55, 11)[:, None]
    occupancy = np.full((11, 4), 0.85)
    occupancy[:, 2] = np.linspace(0.75, 0.65, 11)
    homes = households / occupancy
    lost = 0.002 * (homes.cumsum(axis=0) - homes)
    grown = homes[0] * everyone / everyone[0]
    expected = {
        "households": households,
        "household_size": private.sum(axis=(2, 3)) / households,
        "homes": homes,
        "to_build": homes - homes[0] + lost,
        "growth": grown - homes[0],
        "ageing": 0.5 * adults / occupancy[0] - grown,
        "smaller_households": (households - 0.5 * adults) / occupancy[0],
        "demolitions": lost,
    }
    for column, values in expected.items():
        np.testing.assert_allclose(by_zone(found, column), values, atol=1e-7, err_msg=column)
    causes = found[["growth", "ageing", "smaller_households", "unoccupied", "demolitions"]]
    np.testing.assert_allclose(causes.sum(axis=1), found["to_build"], atol=1e-7)


def test_a_group_s_household_size_comes_from_its_sums(run):
    total = run.derive("flat", "total", table="homes")
    np.testing.assert_allclose(
        total["household_size"], total["household_population"] / total["households"]
    )
    assert "--institutions, --vacancy" in said(total)["taken_as_zero"]


def test_the_need_since_a_later_year_is_the_rest_of_the_need(run):
    options = {"table": "homes", "zones": "east", "demolitions": 0.01}
    whole = run.derive("rising", years=[2024, 2030], **options)["to_build"]
    later = run.derive("rising", years=2030, since=2024, **options)["to_build"]
    assert later.item() == pytest.approx(whole[1] - whole[0])


def test_demolitions_count_the_years_that_a_run_does_not_store(copy, run):
    sparse = copy.run("central", horizon=2030, every=5, name="sparse")
    lost = [
        r.derive("heads", "total", years=2030, table="homes", demolitions=0.01)
        for r in (run, sparse)
    ]
    assert lost[1]["demolitions"].item() == pytest.approx(lost[0]["demolitions"].item(), rel=1e-3)


def test_an_observed_stock_sets_the_homes_per_household(run):
    households = by_zone(run.derive("heads", table="homes"), "households")
    stock = pd.DataFrame({"zone": ZONES, "year": 2020, "homes": 1.25 * households[0]})
    found = run.derive("heads", table="homes", stock=stock, vacancy=0.1)
    np.testing.assert_allclose(by_zone(found, "homes"), 1.25 * households)
    assert "--vacancy has no effect" in said(found)["idle_replaced"]


def test_school_levels_by_hand(run, people):
    ages = people[10, 2].sum(axis=0)
    found = run.derive("enrolled", zones="east", years=2030, table="schools")
    assert found["level"].tolist() == ["maternelle", "elementaire", "college", "lycee", "superieur"]
    groups = [ages[3:6].sum(), ages[6:11].sum(), ages[11:15].sum(), ages[15:18].sum()]
    np.testing.assert_allclose(found["school_age"], [*groups, np.nan])
    older = [groups[2] - 0.1 * ages[14], ages[15:18] @ [0.9, 0.8, 0.8], 0.5 * ages[18:25].sum()]
    np.testing.assert_allclose(found["pupils"], [*groups[:2], *older])
    assert said(found)["compulsory_ages"].endswith("3-13.")
    np.testing.assert_allclose(
        run.derive(None, None, "east", 2030, table="schools")["school_age"], groups
    )


def test_rate_sets_and_saved_derivations_are_indicators(copy, omphale, tmp_path):
    (totals := tmp_path / "census.csv").write_text("zone;année;ménages\neast;2020;300000\n")
    settings = ["--vacancy", "8%", "--second-homes", "0,1", "--totals", totals, "--table", "homes"]
    printed = omphale(copy, "derive", "central", "--rates", "heads", *settings, "--save", "hh")
    totals.unlink()  # its rows are saved with the settings
    homes, run = pd.read_csv(io.StringIO(printed.stdout)), copy.get_run("central")
    assert by_zone(homes, "homes")[0, 2] == pytest.approx(300_000 / 0.82)
    expected = {
        "hh": homes["households"],
        "hh_size": homes["household_size"],
        "hh_homes": homes["homes"],
        "hh_to_build": homes["to_build"],
        "work": run.derive("work").groupby(["zone", "year"])["value"].sum(),
        "work_share": 100
        * run.derive("work", table="totals")["value"]
        / run.indicators()["population"],
        "enrolled_lycee": run.derive("enrolled", table="schools").query("level == 'lycee'")[
            "pupils"
        ],
        "school_age_college": run.derive(table="schools").query("level == 'college'")["school_age"],
    }
    asked = [word for name in expected for word in ("--indicator", name)]
    printed = omphale(copy, "export", "central", "indicators", *asked)
    found = pd.read_csv(io.StringIO(printed.stdout))
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-7, err_msg=name)
        assert run.describe(name).label("fr")
    assert "'work' leave out these ages" in printed.stderr
    assert "derivations" in omphale(copy, "status").stdout
    changed = run.derive("hh", table="homes", vacancy=0.0)
    np.testing.assert_allclose(changed["homes"], homes["households"] / 0.9)


def test_only_the_zones_asked_for_need_rates(made, omphale, people):
    arguments = ["--zone", "east", "--year", 2020, "--indicator", "partial"]
    printed = omphale(made, "export", "central", "indicators", *arguments)
    found = pd.read_csv(io.StringIO(printed.stdout))["partial"].item()
    assert found == pytest.approx(0.3 * people[0, 2, :, 30].sum())


def test_nothing_is_saved_under_a_taken_name_or_if_the_file_fails(copy, omphale, tmp_path):
    for name in ("work", "growth"):
        printed = omphale(copy, "derive", "central", "--rates", "heads", "--save", name, status=1)
        assert "already names" in printed.stderr
    arguments = ["derive", "central", "--rates", "heads", "--save", "hh", "-o", tmp_path / "x.doc"]
    omphale(copy, *arguments, status=1)
    assert "derivations" not in copy.status().holds


def test_a_file_carries_its_settings_and_notices(made, omphale, tmp_path):
    from pyarrow.parquet import read_schema

    path = tmp_path / "work.parquet"
    omphale(made, "derive", "central", "--rates", "moving", "--hold", 2024, "-o", path)
    metadata = read_schema(path).metadata
    assert metadata[b"omphale.derivation"] == b'{"rates": "moving", "hold": 2024}'
    assert b"count as zero" in metadata[b"omphale.note 1"]


@pytest.mark.parametrize(
    ("name", "options", "code"),
    [
        ("percent", {}, "rates_above_one"),
        ("work", {"hold": 2025}, "idle_value"),
        ("work", {"converge_by": 2025}, "idle_value"),
        ("flat", {"trend": "none"}, "idle_value"),
        ("work", {"vacancy": 0.1}, "idle_table"),
    ],
)
def test_what_is_doubtful_or_idle_is_said(run, name, options, code):
    assert code in said(run.derive(name, years=2020, **options))


def one_total(zone="east", year=2020):
    return pd.DataFrame({"zone": [zone], "year": [year], "value": [1000.0]})


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("wrk", {}, "Did you mean 'work'"),
        (None, {}, "Name the rates"),
        (SPLIT, {}, "Rates go by name"),
        ("partial", {}, "nothing for north, south, west"),
        ("work", {"table": "home"}, "Did you mean 'homes'"),
        ("work", {"vacancyy": 0.1}, "Did you mean 'vacancy'"),
        ("work", {"trend": "flat"}, "all by zone"),
        ("work", {"trend": "nope"}, "--trend: The study has no rates"),
        ("local", {"converge_by": 2020}, "Give a later year"),
        ("work", {"totals": one_total(), "converge_by": 2020}, "Give a later year"),
        ("work", {"totals": one_total("eest")}, "no zone 'eest'"),
        ("work", {"totals": one_total(year=1999)}, "no pyramid for east"),
        ("work", {"institutions": "percent"}, "a share is at most 1"),
        ("percent", {"table": "homes"}, "a share is at most 1"),
        ("heads", {"table": "homes", "vacancy": 8}, "--vacancy cannot be 8"),
        ("heads", {"table": "homes", "vacancy": float("nan")}, "--vacancy cannot be nan"),
        ("heads", {"table": "homes", "vacancy": 0.5, "second_homes": 0.5}, "no home to live in"),
        ("heads", {"table": "homes", "vacancy": "work"}, "homes have neither"),
        ("heads", {"table": "homes", "demolitions": 0.5}, "share a year"),
        ("heads", {"table": "homes", "stock": one_total()}, "stock of 1,000 homes"),
        ("heads", {"table": "homes", "since": 2025, "years": 2022}, "no year 2022"),
        ("heads", {"since": 2025}, "Add --table homes"),
        ("heads", {"quantiles": True}, "follows one scenario"),
    ],
)
def test_slips_are_named(run, name, options, message):
    with pytest.raises(InputError, match=message):
        run.derive(name, **options)


@pytest.mark.parametrize(
    ("name", "message"), [("wrk", "Did you mean 'work'"), ("heads_homes", "--save NAME")]
)
def test_an_indicator_that_the_rates_cannot_give_is_refused(run, name, message):
    with pytest.raises(InputError, match=message):
        run.indicators(extra=[name])


def test_a_run_stored_by_age_group_is_refused(copy):
    coarse = copy.run({"horizon": 2022, "output": {"ages": 5}})
    with pytest.raises(InputError, match="needs single ages"):
        coarse.derive("work")
