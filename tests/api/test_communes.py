"""Made-up communes whose codes differ from one file to the next."""

import numpy as np
import pandas as pd
import pytest

from omphale import Study
from omphale.errors import ScenarioError, StudyError
from omphale.projection.models import Pool
from omphale.quotients.small_zones import Credibility
from tests import madeup
from tests.madeup import codes

A, B, C, D = ZONES = ("01001", "01002", "01003", "01004")
MADE = madeup.world(3, ZONES, size=400.0)
EPCI = pd.DataFrame({"zone": ZONES, "group": ["x", "x", "y", "y"]})
MERGER = pd.DataFrame({"zone": [B], "group": [A]})
BY_EPCI = {"zones": {"by": "epci"}, "horizon": 2024}


def merged(frame):
    """As published once B has joined A."""
    keys = [key for key in ("year", "zone", "sex", "age") if key in frame]
    return frame.replace({"zone": {B: A}}).groupby(keys, as_index=False).sum()


def build(folder, first=None, last=None, births=None, zoning=EPCI):
    study = Study.init(folder)
    given = {2015: first, 2020: last}.items()
    pyramids = [MADE.population_frame([year]) if frame is None else frame for year, frame in given]
    study.import_(pd.concat(pyramids), MADE.births_frame() if births is None else births)
    study.import_(zoning, name="epci")
    return study


def same(one, other):
    pd.testing.assert_frame_equal(one.population(), other.population(), rtol=1e-9)


@pytest.mark.parametrize("zoning", [EPCI, EPCI[EPCI["zone"] != B]], ids=["old", "new"])
def test_a_merger_between_censuses_is_refused_until_it_is_declared(tmp_path, zoning):
    truth = build(tmp_path / "truth")
    last, births = merged(MADE.population_frame([2020])), merged(MADE.births_frame())
    study = build(tmp_path / "merged", last=last, births=births, zoning=zoning)
    with pytest.raises(ScenarioError, match=f"(?s){B}.*--name mergers"):
        study.run(BY_EPCI)
    study.import_(MERGER, name="mergers")
    run = study.run(BY_EPCI)
    same(run, truth.run(BY_EPCI))
    assert "merged" in codes(run)
    assert not {"partial_groups", "lacking_births"} & set(codes(run))


def test_communes_are_projected_under_their_last_code(tmp_path):
    study = build(tmp_path / "old", births=merged(MADE.births_frame()).replace({A: "01999"}))
    before = study.run({"horizon": 2024}, name="before")
    assert "lacking_births" in codes(before)
    study.import_(pd.DataFrame({"zone": [B, A], "group": [A, "1999"]}), name="mergers")
    assert before.stale
    frames = [*(MADE.population_frame([y]) for y in (2015, 2020)), MADE.births_frame()]
    truth = build(tmp_path / "new", *(merged(frame).replace({A: "01999"}) for frame in frames))
    same(study.run({"horizon": 2024}), truth.run({"horizon": 2024}))


def test_mergers_in_a_circle_or_by_halves_are_refused(tmp_path):
    study = build(tmp_path)
    study.import_(pd.DataFrame({"zone": [A, B], "group": [B, A]}), name="mergers")
    with pytest.raises(StudyError, match="circle"):
        study.run(BY_EPCI)
    study.import_(MERGER.assign(weight=0.5), name="mergers")
    with pytest.raises(StudyError, match="merges whole"):
        study.run(BY_EPCI)


@pytest.mark.parametrize(("scale", "source"), [(0.01, "births"), (1, "children under 5")])
def test_a_group_does_without_the_births_of_a_small_commune_only(tmp_path, scale, source):
    pyramids = [MADE.population_frame([year]) for year in (2015, 2020)]
    for frame in pyramids:
        frame.loc[frame["zone"] == B, "population"] *= scale
    run = build(tmp_path, *pyramids, MADE.births_frame().query("zone != @B")).run(BY_EPCI)
    assert run.sources()["fertility_source"].tolist() == [source, "births"]
    assert B in next(said for said in run.notices if said.code == "lacking_births")


def test_a_year_with_no_births_is_passed_over_not_counted_as_none(tmp_path):
    births = MADE.births_frame()
    whole = build(tmp_path / "whole").run(BY_EPCI).sources()
    holed = build(tmp_path / "holed", births=births.query("zone != @B or year != 2018"))
    np.testing.assert_allclose(holed.run(BY_EPCI).sources()["tfr"], whole["tfr"], rtol=0.01)


def test_part_of_a_group_takes_no_count_of_the_whole(tmp_path):
    study = build(
        tmp_path, zoning=pd.concat([EPCI, pd.DataFrame({"zone": ["02001"], "group": "y"})])
    )
    before = study.run(BY_EPCI, name="before")
    study.import_(pd.DataFrame({"zone": "y", "year": range(2015, 2020), "births": 9000}))
    study.import_(pd.DataFrame({"zone": ["y"], "year": 2022, "population": 9e5}), kind="estimates")
    same(study.run(BY_EPCI), before)
    with pytest.raises(ScenarioError, match="not for the same zones as the pyramids: y"):
        study.run(BY_EPCI | {"calibration": {"estimates": True}})


def test_births_of_other_boundaries_are_pointed_out(tmp_path):
    births = MADE.births_frame()
    births.loc[births["zone"] == C, "births"] *= 10
    run = build(tmp_path, births=births).run({"horizon": 2021})
    assert C in next(said for said in run.notices if said.code == "odd_fertility")


def test_communes_must_lie_in_their_parent(tmp_path):
    nation = madeup.study(tmp_path / "nation", madeup.world(3, ("01", "2A", "2B", "03")))
    parent = nation.run({"horizon": 2024}, name="central")
    pyramids = [MADE.population_frame([year]) for year in (2015, 2020)]
    wanted = parent.components(zones=["01", "03"], years=2020)["population"].sum()
    for frame in pyramids:
        frame["population"] *= wanted / MADE.total(2020).sum()
    study = build(tmp_path / "local", *pyramids)

    def under(zone):
        return study.run(
            BY_EPCI | {"calibration": {"parent": {"zone": zone, "study": nation.path}}}
        )

    with pytest.raises(ScenarioError, match="the parent is 2A, but some of the communes are in 01"):
        under("2A")
    both = parent.population(zones=["01", "03"], years=2024).groupby(["sex", "age"])["population"]
    found = under(["01", "03"]).population("total", years=2024)["population"]
    np.testing.assert_allclose(found, both.sum(), atol=1e-6)


def test_a_village_with_few_mothers_counts_as_smaller():
    """It has 1 % of the people and 0.25 % of the expected births: as if it had 125 people."""
    trust = Credibility.of(np.array([500.0, 49_500]), np.zeros(2, dtype=int), 50_000)
    expected, ratio = np.array([[[1.0]], [[399.0]]]), np.array([[[5.0]], [[1.0]]])
    together, weight = 404 / 400, np.sqrt(125 / 5_000)
    drawn = trust.draw_ratios(ratio, expected)[0, 0, 0]
    assert drawn == pytest.approx(weight * 5 + (1 - weight) * together)


def test_local_zones_that_all_lose_people_share_a_newcomer_by_population():
    people = np.full((10, 2, 106), 100.0)
    quotients = np.full(people.shape, -0.02)
    quotients[0] = 0
    pool, usual = Pool.of(quotients, people, local=True), (quotients * people).sum(axis=0)
    np.testing.assert_allclose(
        pool.moves(people, usual, 2030).persons(people), quotients * people, atol=1e-12
    )
    extra = pool.moves(people, usual + 30, 2030).persons(people) - quotients * people
    np.testing.assert_allclose(extra, 3)
