"""Reference quotients, on zones whose true quotients are known."""

import numpy as np
import pandas as pd
import pytest

from omphale import ScenarioError, Study
from omphale.demography.national import National
from omphale.quotients.observations import Observations
from omphale.quotients.reference import Method, derive
from tests import madeup
from tests.madeup import FERTILITY, MORTALITY, ZONES, quotients


def assert_recovered(reference, made, components=("fertility", "mortality", "migration")):
    for component in components:
        found = quotients(reference, component)[0]
        found = found[:, 0] if component == "fertility" else found
        np.testing.assert_allclose(found, getattr(made, component), rtol=0, atol=1e-9)


def distant_table(made):
    """A constant national table, of a country that the zones are a small part of."""
    return {"central": madeup.trend(100 * made.total(2015), progress=0)}


@pytest.mark.parametrize("years", [None, [2015, 2020], [2015, 2016, 2019, 2020]])
@pytest.mark.parametrize("by_age", [True, False])
def test_known_constant_quotients_come_back(tmp_path, years, by_age):
    made = madeup.world(1)
    study = madeup.study(tmp_path, made, distant_table(made), years)
    study.import_(made.deaths_frame(by_age), kind="deaths")
    assert_recovered(study.reference(smoothing="none"), made)


def test_they_come_back_with_no_national_table_from_events_by_age(tmp_path):
    made = madeup.world(2)
    study = madeup.study(tmp_path, made)
    rows = [
        (zone, year, age, births[z, age])
        for year, births in made.births.items()
        for z, zone in enumerate(ZONES)
        for age in range(15, 51)
    ]
    study.import_(pd.DataFrame(rows, columns=["zone", "year", "age", "births"]))
    reference = study.reference(smoothing="none")
    assert_recovered(reference, made)
    assert set(reference.diagnostics()["fertility_source"]) == {"births by age"}
    assert not reference.notices


def test_zones_that_cover_the_country_take_the_trends_mortality_level(small):
    made, reference = madeup.world(), small.reference(smoothing="none")
    assert_recovered(reference, made, ("fertility", "migration"))
    together = reference.arrays.together("mortality")
    np.testing.assert_allclose(together, MORTALITY * 0.99**5, rtol=1e-9)
    mortality = reference.arrays.mortality  # east, north, south, west
    np.testing.assert_allclose(
        mortality[1] / mortality[2], made.mortality[0] / made.mortality[1], 1e-6
    )


def test_fertility_starts_from_the_last_observed_year(small):
    births = madeup.world().births_frame()
    before = small.reference().diagnostics()["tfr"]
    births.loc[births["year"] == 2019, "births"] *= 0.9
    small.import_(births)
    np.testing.assert_allclose(small.reference().diagnostics()["tfr"], 0.9 * before, rtol=1e-9)


def test_an_epidemic_does_not_last(small):
    deaths = madeup.world().deaths_frame()
    before = small.reference().arrays.mortality
    deaths.loc[deaths["year"] == 2019, "deaths"] *= 1.2
    small.import_(deaths)
    np.testing.assert_allclose(small.reference().arrays.mortality, before, rtol=0.01)


def test_each_zone_takes_the_best_source_that_it_has(tmp_path):
    made = madeup.world(3)
    study = Study.init(tmp_path)
    study.import_(made.population_frame())
    study.add(madeup.Reading("table", trends=distant_table(made)))
    study.import_(made.births_frame().query("zone == 'north'"))
    study.import_(made.deaths_frame().query("zone == 'north'"))
    study.import_(made.deaths_frame(by_age=False).query("zone in ('south', 'east')"))
    indicators = {"zone": ["north", "south"], "year": 2019, "tfr": [9.0, 2.5]}
    study.import_(pd.DataFrame(indicators | {"life_expectancy_f": 80.0, "life_expectancy_m": 70.0}))
    reference = study.reference()
    found = reference.diagnostics().set_index("zone").loc[list(ZONES)]
    assert list(found["fertility_source"]) == ["births", "tfr", *["children under 5"] * 2]
    assert list(found["mortality_source"]) == [
        "deaths by age",
        "life expectancy",
        "deaths",
        "national",
    ]
    np.testing.assert_allclose(found["tfr"][:2], [made.fertility[0].sum(), 2.5], rtol=1e-9)
    np.testing.assert_allclose(found["tfr"][2:], made.fertility[2:].sum(axis=1), rtol=0.04)
    south = found.loc["south", ["life_expectancy_f", "life_expectancy_m"]]
    np.testing.assert_allclose(south.astype(float), [80, 70], atol=0.001)
    np.testing.assert_allclose(
        quotients(reference, "mortality")[0, 2], made.mortality[2], rtol=1e-3
    )
    np.testing.assert_allclose(quotients(reference, "mortality")[0, 3], MORTALITY)
    assert {"children", "no_mortality"} <= {notice.code for notice in reference.notices}


def test_a_zone_may_bring_its_own_quotients(small):
    rows = [("east", 2020, "fertility", "F", age, 0.1) for age in range(20, 30)]
    rows += [("east", 2020, "migration", "M", 40, 0.25)]
    before = small.reference()
    small.import_(pd.DataFrame(rows, columns=["zone", "year", "component", "sex", "age", "value"]))
    after = small.reference()
    curve = np.where((madeup.AGE >= 20) & (madeup.AGE < 30), 0.1, 0)
    np.testing.assert_array_equal(quotients(after, "fertility")[0, 2, 0], curve)
    assert quotients(after, "migration")[0, 2, 1, 40] == 0.25
    np.testing.assert_allclose(
        quotients(after, "fertility")[0, 0], quotients(before, "fertility")[0, 0]
    )


def test_a_zone_that_starts_late_uses_the_years_it_has(tmp_path):
    made = madeup.world(4)
    study = Study.init(tmp_path)
    study.import_(made.population_frame().query("zone != 'west' or year >= 2018"))
    study.import_(made.births_frame(), made.deaths_frame())
    study.add(madeup.Reading("table", trends=distant_table(made)))
    reference = study.reference(smoothing="none")
    assert_recovered(reference, made)
    assert list(reference.diagnostics()["years"]) == [5, 5, 5, 2]
    assert [n for n in reference.notices if n.code == "late_start" and "west" in n]
    assert "west" not in study.run("central", base=2017, horizon=2020).zones


def test_two_censuses_give_smooth_quotients_with_the_same_total(tmp_path):
    made = madeup.world(5)
    found = madeup.study(tmp_path, made, distant_table(made), [2015, 2020]).reference().arrays
    order = np.argsort(ZONES)
    natural = sum(made.births[y].sum(axis=1) - made.deaths[y].sum(axis=(1, 2)) for y in made.births)
    moved = (made.pyramids[2020] - made.pyramids[2015]).sum(axis=(1, 2)) - natural
    np.testing.assert_allclose(
        5 * (found.migration * found.exposure).sum(axis=(1, 2)), moved[order], rtol=1e-3
    )
    assert np.abs(found.migration - made.migration[order])[..., :85].max() < 0.012


def test_one_pyramid_is_not_enough(tmp_path):
    study = madeup.study(tmp_path, years=[2020])
    with pytest.raises(
        ScenarioError, match=r"no pyramids before 2020(.|\n)*Import an earlier year"
    ):
        study.run("central")


def test_boys_and_girls_who_move_alike_get_equal_quotients():
    first = np.full((1, 2, 106), 1000.0)
    moves = np.zeros((2, 106))
    moves[:, :15] = 0.02
    pyramids = {
        2019: first,
        2020: madeup.plain_step(first[0], FERTILITY, MORTALITY, moves)[0][None],
    }
    national = National.of("central", madeup.trend(100 * first[0], progress=0))
    found = derive(Observations(("a",), pyramids), national, Method("none")).migration[0]
    np.testing.assert_allclose(found[:, 1:15], 0.02, atol=1e-12)
    assert found[0, 0] == pytest.approx(found[1, 0], abs=1e-4)


def test_recent_years_weigh_more_with_a_half_life():
    pyramids = {2018: np.full((1, 2, 106), 1000.0)}
    for year, rate in ((2018, 0.0), (2019, 0.03)):
        pyramids[year + 1] = madeup.plain_step(pyramids[year][0], FERTILITY, MORTALITY, rate)[0][
            None
        ]
    national = National.of("central", madeup.trend(1e5 * np.ones((2, 106)), progress=0))
    found = derive(Observations(("a",), pyramids), national, Method("none", half_life=1))
    assert found.migration[0, 0, 10] == pytest.approx(0.03 * 1 / (1 + 0.5), rel=1e-3)


def test_a_small_zone_is_drawn_toward_its_parent(tmp_path):
    made = madeup.world(6)
    for by_year in (made.pyramids, made.births, made.deaths):
        for values in by_year.values():
            values[3] *= (
                500 / made.pyramids[2020][3].sum() if values is made.pyramids[2020] else 1e-3
            )
    study = madeup.study(tmp_path, made)
    drawn, own = study.reference(), study.reference(zones={"full_weight": 0})
    assert list(drawn.diagnostics()["profile_weight"]) == pytest.approx([1, 1, 1, 0.1])
    assert [n for n in drawn.notices if n.code == "small_zones" and "west" in n and "10%" in n]
    for component in ("fertility", "mortality", "migration"):
        near, far = (getattr(r.arrays, component) for r in (drawn, own))
        parent = own.arrays.together(component)
        assert np.abs(near[3] - parent).sum() < 0.5 * np.abs(far[3] - parent).sum()
        np.testing.assert_allclose(near[:3], far[:3], atol=1e-12)
