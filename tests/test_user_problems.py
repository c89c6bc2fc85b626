"""Faults that hurt users of similar tools: a test for each kind, from the input to the result."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from omphale import Study
from omphale.readers.tables import Reading
from tests import madeup
from tests.madeup import ZONES, array, assert_accounts_close, codes, quotients

GROUPS = [f"{age}-{age + 4}" for age in range(0, 100, 5)] + ["100+"]
UNSMOOTHED = {"migration": {"smoothing": "none"}}


@pytest.fixture
def empty(tmp_path):
    return Study.init(tmp_path / "study")


def saved(study, name, text):
    (study.path / name).write_text(text, encoding="utf-8")
    return study.path / name


def pyramids(zones, counts):
    """CSV with the same counts by age for both sexes, in 2019 and 2020."""
    return "zone,year,sex,age,population\n" + "".join(
        f"{zone},{year},{sex},{age},{count}\n"
        for zone in zones
        for year in (2019, 2020)
        for sex in "FM"
        for age, count in counts.items()
    )


def exported(omphale, study, *words):
    return pd.read_csv(io.StringIO(omphale(study, "export", *words).stdout), dtype={"zone": str})


def test_negative_counts_from_splitting_age_groups(empty, omphale):
    counts = [*[1000] * 16, 900, 150, 4, 0.3, 0]
    text = pyramids(["north"], dict(zip(GROUPS, counts, strict=True)))
    omphale(empty, "import", saved(empty, "a.csv", text))
    omphale(empty, "run", "central", "--horizon", 2022)
    cells = array(exported(omphale, empty, "central", "population"), "population", ["north"])
    assert cells.min() >= 0
    totals = np.add.reduceat(cells[0, 0], range(0, 101, 5), axis=1)
    np.testing.assert_allclose(totals, [counts, counts], rtol=0, atol=1e-9)


def test_the_open_age_loses_people(tmp_path):
    made = madeup.world(zones=("north",))
    made.pyramids[2020][..., 104:] = 80, 40
    study = madeup.study(tmp_path, made)
    rows = [("north", 2020, "mortality", sex, 105, 0.5) for sex in "FM"]
    study.import_(pd.DataFrame(rows, columns=["zone", "year", "component", "sex", "age", "value"]))
    run = study.run({"migration": {"affine": [{"a": 0}]}}, horizon=2021)
    oldest = array(run.population(), "population", ["north"])[:, 0, :, 105]
    np.testing.assert_allclose(oldest, [[40, 40], [60, 60]])


def test_emigration_empties_a_cohort_past_zero(small, omphale):
    text = '[[migration.affine]]\nzones = ["east"]\nages = [20, 24]\na = 0\nb = -1.5\n'
    said = omphale(small, "run", saved(small, "exodus.toml", text), "--horizon", 2024).stderr
    run = small.get_run("exodus")
    (warning,) = (notice for notice in run.notices if notice.code == "floor")
    assert warning in said
    assert "east" in warning
    assert array(run.population(), "population")[1:, 2, :, 20:25].max() < 1e-9
    assert_accounts_close(run)


@pytest.mark.parametrize("scenario", ["central", UNSMOOTHED])
def test_empty_cells(tmp_path, scenario):
    run = madeup.study(tmp_path, madeup.village()).run(scenario)
    assert np.isfinite(run.quotients()["value"]).all()
    assert np.isfinite(run.indicators()[["tfr", "life_expectancy_m"]]).all(axis=None)
    assert "small_alone" in codes(run)
    assert_accounts_close(run)


def test_child_migrants_all_of_one_sex(tmp_path):
    """Children arrive at 2 % a year, and their mothers leave."""
    made = madeup.world(zones=("north",))
    moving = np.zeros((2, 106))
    moving[:, :15], moving[0, 20:45] = 0.02, -0.03
    for year in range(2015, 2020):
        step = madeup.plain_step(made.pyramids[year][0], madeup.FERTILITY, madeup.MORTALITY, moving)
        made.pyramids[year + 1][0], made.births[year][0], made.deaths[year][0], _ = step
    run = madeup.study(tmp_path, made).run(UNSMOOTHED, horizon=2021)
    girls, boys = quotients(run, "migration", ["north"])[0, 0, :, :15]
    np.testing.assert_allclose([girls, boys], 0.02, atol=1e-4)


def test_a_trend_that_starts_at_or_after_the_base(tmp_path, omphale):
    made = madeup.world(years=range(2020, 2026))
    at, after = (madeup.trend(made.total(2025), first=year, last=2030) for year in (2025, 2027))
    study = madeup.study(tmp_path, made, {"central": at})
    assert study.run("central", horizon=2030).base == 2025
    study.add(Reading("", trends={"central": after}))
    said = omphale(study, "run", "central", status=1).stderr
    assert "starts in 2027" in said
    assert "2025, 2026" in said


def test_a_silent_jump_at_the_base(tmp_path, omphale):
    made = madeup.world()
    made.pyramids, made.births, made.deaths = {2015: made.pyramids[2015]}, {}, {}
    for year in range(2015, 2020):
        rates = madeup.FERTILITY * 1.6 / 1.8, madeup.MORTALITY
        steps = [madeup.plain_step(pyramid, *rates) for pyramid in made.pyramids[year]]
        made.pyramids[year + 1], made.births[year], made.deaths[year], _ = map(
            np.stack, zip(*steps, strict=True)
        )
    study = madeup.study(tmp_path, made, {"central": madeup.trend(made.total(2015), tfr=1.8)})
    said = omphale(study, "run", "central", "--horizon", 2025).stderr
    assert "from 1.60 to 1.80" in said
    assert "fertility.tfr" in said
    smooth = study.run({"extends": "central", "fertility": {"tfr": {2030: 1.8}}}, horizon=2025)
    assert "jump" not in codes(smooth)


def test_an_option_that_is_accepted_and_ignored(small, omphale):
    """`tests/projection/test_scenarios.py` goes through every key."""
    small.run({}, horizon=2025, name="plain")
    said = {}
    for name, text in {
        "active": "[migration]\nfade = 0.5",
        "idle": "[[migration.affine]]\nyears = [2040, 2050]\na = 2",
    }.items():
        path = saved(small, f"{name}.toml", text)
        said[name] = omphale(small, "run", path, "--horizon", 2025).stderr
    plain, active, idle = (small.get_run(name).population() for name in ("plain", *said))
    assert not active.equals(plain)
    assert "no effect" not in said["active"]
    assert idle.equals(plain)
    assert "migration.affine" in said["idle"]
    assert "no effect" in said["idle"]
    slip = saved(small, "slip.toml", "[migration]\nfaed = 0.5")
    assert "fade" in omphale(small, "run", slip, status=1).stderr


@pytest.mark.parametrize(
    ("total", "mismatch"),
    [
        ("north,2020,F,Total,2100", None),
        ("Total,2020,F,0-4,200", None),
        ("north,2020,F,Total,2150", "it is 2,150, and its ages sum to 2,100"),
        ("Total,2020,F,0-4,230", "it is 230, and its zones sum to 200"),
    ],
)
def test_totals_that_disagree_with_their_parts(empty, omphale, total, mismatch):
    text = pyramids(["north", "south"], dict.fromkeys(GROUPS, 100)) + total
    said = omphale(empty, "import", saved(empty, "a.csv", text)).stderr
    assert mismatch in said if mismatch else "does not match" not in said
    assert empty.table("population")["population"].sum() == 8 * 2100


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        (["1", "2a", "971.0"], ["01", "2A", "971"]),
        (["1.0", "2A"], ["01", "2A"]),
        (["01"], ["01"]),
        (["1053", "33063"], ["01053", "33063"]),
        (["007", "7a", "1.10"], ["007", "1.10", "7a"]),
    ],
)
def test_codes_turned_into_numbers(empty, omphale, typed, stored):
    omphale(empty, "import", saved(empty, "a.csv", pyramids(typed, dict.fromkeys(GROUPS, 100))))
    omphale(empty, "run", "central", "--horizon", 2021)
    assert sorted(set(exported(omphale, empty, "central", "components")["zone"])) == stored


def test_a_zone_split_by_a_boundary_change(small, omphale):
    text = "zone,group,weight\nnorth,a,0.7\nnorth,b,0.3\neast,a,1\nsouth,b,1\nwest,b,1\n"
    omphale(small, "import", saved(small, "split.csv", text))
    run = small.run("central", horizon=2022)
    zones = array(run.population(), "population", ZONES)
    table = exported(omphale, small, "central", "population", "--by", "split")
    groups = array(table, "population", ["a", "b"])
    np.testing.assert_allclose(groups[:, 0], 0.7 * zones[:, 0] + zones[:, 2])
    np.testing.assert_allclose(groups.sum(axis=1), zones.sum(axis=1))


def test_overseas_insets_that_corrupt_exports(empty, omphale):
    places = {  # a town of each: longitude, latitude
        "Guadeloupe": ("971", -61.68, 16.13),
        "Martinique": ("972", -61.03, 14.67),
        "Guyane": ("973", -53.21, 3.62),
        "La Réunion": ("974", 55.47, -21.14),
        "Mayotte": ("976", 45.14, -12.79),
    }
    zones, longitudes, latitudes = zip(*places.values(), strict=True)
    text = pyramids(["33", "59", *zones], dict.fromkeys(GROUPS, 100))
    omphale(empty, "import", saved(empty, "a.csv", text))
    made = empty.run("central", horizon=2021).map("population")
    picture = made.save(empty.path / "map.svg").read_text(encoding="utf-8")
    assert [name for name in places if name not in picture] == []
    for suffix in ("geojson", "gpkg"):
        shapes = gpd.read_file(made.save(empty.path / f"map.{suffix}")).set_index("zone")
        towns = gpd.GeoSeries.from_xy(longitudes, latitudes, index=zones, crs=4326)
        assert shapes.loc[list(zones)].contains(towns).all()
