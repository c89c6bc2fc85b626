"""`decompose` on real files. Published figures are Beaumel and Breuil-Genier's (Insee, F1501)."""

import io

import numpy as np
import pandas as pd
import pytest

from omphale import InputError, Study, StudyError
from omphale.api.growth import chronicle

EFFECTS = ["inherited", "fertility", "mortality", "migration"]


def wide(found):
    return found.table().pivot(index="zone", columns="effect", values="value")


def codes(found):
    return {said.code for said in found.notices}


def observed_growth(study, start, end):
    totals = study.table("population").groupby(["year", "zone"])["population"].sum()
    return (totals[end] - totals[start]).dropna()


@pytest.fixture(scope="module")
def abroad(data):
    return pd.read_csv(data / "extracts/pyramids_1981_italy_uk.csv")


@pytest.fixture(scope="module")
def villages(tmp_path_factory):
    """Two censuses five years apart, and no national table. One village has no births; one ends."""
    study = Study.init(tmp_path_factory.mktemp("villages"))
    groups = [*(f"{age}-{age + 4}" for age in range(0, 90, 5)), "90+"]
    people = [
        (zone, year, sex, group, size * max(0, 17 - max(place, 10)) + 10 * (year - 2015))
        for zone, size in (("a", 100), ("b", 3))
        for year in (2015, 2020)
        for sex in "FM"
        for place, group in enumerate(groups)
    ]
    study.import_(pd.DataFrame(people, columns=["zone", "year", "sex", "age", "population"]))
    ended = [("c", *row[1:]) for row in people if row[:2] == ("a", 2015)]
    study.import_(pd.DataFrame(ended, columns=["zone", "year", "sex", "age", "population"]))
    for kind, counts in (("births", {"a": 250, "b": 0}), ("deaths", {"a": 150, "b": 4})):
        rows = [(zone, year, n) for zone, n in counts.items() for year in range(2015, 2020)]
        study.import_(pd.DataFrame(rows, columns=["zone", "year", kind]))
    return study


def test_the_papers_metropolitan_table(france, omphale):
    result = omphale(france, "decompose", "--from", 1981, "--to", 2011)
    table = pd.read_csv(io.StringIO(result.stdout))
    assert list(table.columns) == ["zone", "effect", "value"]
    millions = table.set_index("effect")["value"] / 1e6
    paper = dict(zip([*EFFECTS, "total"], [4.5, -1.3, 3.0, 2.9, 9.1], strict=True))
    assert millions.to_dict() == pytest.approx(paper, abs=0.15)
    assert millions[EFFECTS].sum() == pytest.approx(millions["total"], abs=1e-12)
    pyramids = france.table("history").query("series == 'population'").groupby("year")["value"]
    assert millions["total"] * 1e6 == pytest.approx(pyramids.sum()[2011] - pyramids.sum()[1981])


def test_the_papers_births_deaths_and_ages(france):
    detail = france.decompose(1981, 2011).table(detail=True).set_index("effect")
    events = detail.loc["inherited", ["births", "deaths"]] / 1e6
    assert list(events) == pytest.approx([23.4, 18.9], abs=0.05)
    by_age = france.decompose(1981, 2011, ages=[30]).table().query("effect == 'inherited'")
    assert list(by_age["age"]) == [0, 30]
    assert list(by_age["value"] / 1e6) == pytest.approx([-1.9, 6.3], abs=0.05)


@pytest.mark.parametrize(
    ("change", "thousands"),
    [
        ("scale=1.05", 1218),
        ("scale=1.1", 2444),
        ("scale=1.15", 3678),
        ("shift=0.1", 1328),
        ("level=1.33", -6556),
    ],
)
def test_the_papers_fertility_variants(france, change, thousands):
    found = wide(france.decompose(1981, 2011, fertility=change)).iloc[0]
    assert found["fertility_change"] / 1e3 == pytest.approx(thousands, rel=0.005)


def test_the_papers_mortality_variants(france):
    # The paper gives these for France with its overseas départements, 2 to 3 % more people.
    held, longer = (
        wide(france.decompose(1981, 2011, mortality=change)).iloc[0]["mortality_change"] / 1e6
        for change in ({"year": 1980}, {"year": 1980, "shift": 1})
    )
    assert held == pytest.approx(-3.093, rel=0.03)
    assert longer - held == pytest.approx(0.6, abs=0.05)


def test_the_united_kingdom_under_french_behaviour(france, abroad):
    assert wide(france.decompose(1981, 2011, pyramid=abroad)).loc["UK", "total"] == pytest.approx(
        7e6, abs=0.15e6
    )


def test_italy_grows_by_ten_million_only_with_the_papers_own_age_structure(france, abroad):
    # The paper's Italy has 25.4, 22.3 and 8.8 million aged under 30, 30 to 59, and 60 and over.
    # Eurostat's file has 9.7 million of the last: it comes near the paper without its open group.
    italy = abroad.query("zone == 'IT'")
    age = italy["age"].str.rstrip("+").astype(int)
    cut = italy["population"] * (age < 80)
    cut *= italy["population"].sum() / cut.sum()
    structure = cut.groupby(np.digitize(age, [30, 60])).sum() / 1e6
    assert list(structure) == pytest.approx([25.4, 22.3, 8.8], abs=0.15)
    like_paper, whole = (
        wide(france.decompose(1981, 2011, pyramid=frame)).loc["IT", "total"]
        for frame in (italy.assign(population=cut), italy)
    )
    assert like_paper == pytest.approx(10e6, abs=0.25e6)
    assert whole < like_paper - 1e6


def test_a_pyramid_of_another_year_or_size_is_flagged(france, abroad):
    found = france.decompose(2015, 2020, zone="75", pyramid=abroad)
    assert {"other_year", "other_size"} <= codes(found)


def test_a_group_is_pooled_under_another_pyramid_without_changing_its_growth(france):
    run = france.get_run("central")
    own = run.population(by="region", zones="53", years=run.base)
    found = wide(run.decompose(end=2035, by="region", zone="53", pyramid=own)).iloc[0]
    totals = run.indicators(by="region", zones="53", years=[run.base, 2035])["population"]
    assert found["actual"] == pytest.approx(totals.diff().iloc[1], rel=1e-9)
    assert found["pyramid_change"] == pytest.approx(0, abs=1e-6)


def test_every_zones_effects_sum_to_its_observed_growth(france):
    found = france.decompose(1999, 2024, all_zones=True)
    table = wide(found)
    assert len(table) == 100  # Mayotte starts in 2014
    assert "976 (2014-2025 only)" in found.notices[0]
    growth = observed_growth(france, 1999, 2024)[table.index]
    np.testing.assert_allclose(table[EFFECTS].sum(axis=1, skipna=False), growth, atol=1e-5)
    np.testing.assert_allclose(table["total"], growth, atol=1e-5)


def test_the_departements_together_agree_with_the_paper(france):
    found = france.decompose(1981, 2011, by="total")
    assert list(wide(found).iloc[0][EFFECTS] / 1e6) == pytest.approx([4.5, -1.3, 3, 2.9], abs=0.25)
    assert "1980-2007" in next(said for said in found.notices if said.code == "borrowed_fertility")


def test_a_zones_births_are_the_registered_ones(france):
    found = france.decompose(2012, 2022, zone=75)
    births = france.table("births", zones=["75"]).query("2012 <= year < 2022")["births"].sum()
    assert found.table(detail=True).iloc[-1]["births"] == pytest.approx(births)
    assert not found.notices


def test_years_before_any_births_borrow_from_later_ones_and_not_from_children(france):
    assert codes(france.decompose(1990, 1999, zone="75")) == {"borrowed_fertility"}


def test_a_late_zone_is_decomposed_from_its_first_year(france):
    found = wide(france.decompose(2014, 2024, zone="976"))
    assert found["total"]["976"] == pytest.approx(observed_growth(france, 2014, 2024)["976"])
    assert np.isfinite(found).all(axis=None)


def test_a_runs_effects_sum_to_its_growth_and_its_components(france):
    run = france.get_run("central")
    table = run.decompose().table(detail=True).query("effect == 'total'").set_index("zone")
    components = run.components().groupby("zone").sum()
    for name in ("births", "deaths", "net_migration"):
        np.testing.assert_allclose(table[name], components[name], rtol=1e-6, atol=0.1)
    ends = run.indicators(years=[run.base, run.horizon]).groupby("zone")["population"]
    np.testing.assert_allclose(table["value"], ends.last() - ends.first(), atol=1e-3)


def test_regions_are_sums_of_zones_however_these_are_read(france, monkeypatch):
    options = {"start": 2030, "end": 2036, "run": "central", "ages": "20,65"}
    zones = france.decompose(**options).table(sexes=True)
    monkeypatch.setattr(chronicle, "PYRAMIDS_AT_ONCE", 200)
    regions = france.decompose(**options, by="region").table(sexes=True)
    summed = zones.merge(france.get_run("central").membership("region"))
    summed = summed.groupby(["group", "effect", "sex", "age"])["value"].sum()
    found = regions.set_index(["zone", "effect", "sex", "age"])["value"].sort_index()
    np.testing.assert_allclose(found, summed, atol=1e-6)


def test_a_run_at_constant_rates_with_no_migration_is_all_inherited(france_copy):
    scenario = {
        "fertility": {"trend": "constant"},
        "mortality": {"trend": "constant"},
        "migration": {"affine": [{"a": 0, "b": 0}]},
        "zones": {"only": ["23", "93"]},
    }
    found = wide(france_copy.run(scenario, name="still", horizon=2050).decompose())
    np.testing.assert_allclose(found[EFFECTS[1:]], 0, atol=0.1)
    assert found["inherited"]["23"] < 0 < found["inherited"]["93"]
    sparse = france_copy.run(scenario, name="sparse", horizon=2035, every=5)
    with pytest.raises(InputError, match=r"did not store 2026.*\n.*--every 1"):
        sparse.decompose()


def test_another_year_can_be_frozen(france):
    found = wide(france.decompose(2000, 2001, rates_of=2000)).iloc[0]
    assert found["fertility"] == found["mortality"] == 0


def test_the_first_year_of_the_history_freezes_its_own_rates(france):
    assert codes(france.decompose(1962, 1970)) == {"no_year_before"}


def test_two_censuses_and_no_national_table_are_enough(villages):
    found = villages.decompose(2015, 2020, all_zones=True)
    totals = wide(found)[EFFECTS].sum(axis=1, skipna=False)
    np.testing.assert_allclose(totals, observed_growth(villages, 2015, 2020))
    assert {"no_year_before", "few_births", "model_fertility", "absent_zones"} <= codes(found)
    assert "not_stable" in codes(villages.stable(zone="b"))
    with pytest.raises(InputError, match=r"no pyramids in 2017.\n.*2015, 2020"):
        villages.decompose(2017, 2020, zone="a")
    with pytest.raises(StudyError, match="no national history"):
        villages.decompose(2015, 2020)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--from 1981", "Give both years"),
        ("--from 2011 --to 1981", "the earlier first"),
        ("--from 1981 --to 2024", "no rates in 2021, 2022, 2023"),
        ("--from 2000 --to 2020 --zone 976", "976 (2014-2025 only)"),
        ("--from 2000 --to 2020 --zone Paris", "Its code is '75'"),
        ("--from 2000 --to 2020 --by regoin", "Did you mean 'region'?"),
        ("--from 1970 --to 2020 --zone 75", "choose from: 1975 to 2025"),
        ("--from 2000 --to 2020 --zone 75 --all-zones", "Keep one"),
        ("--run central --from 2020", "has no year 2020"),
        ("--run central --level commune", "Leave out --level"),
        ("--run central --to 2027 -o chart.png", "Add --zone CODE or --by total"),
        ("--from 2000 --to 2002 -o chart.gif", ".pdf for a chart"),
        ("--from 2000 --to 2002 --ages 20-30", "as in 30,60"),
        ("--from 2000 --to 2002 --ages 100", "ages stop at 99"),
        ("--from 2000 --to 2002 --ages 30 --detail", "--detail is for all ages"),
        ("--from 2000 --to 2002 --detail -o chart.png", "--detail is for tables"),
        ("--from 2000 --to 2002 --mortality year=1950", "no rates in 1950"),
        ("--from 2000 --to 2002 --mortality scale=2 --rates-of 1990", "no bearing"),
        ("--run central --to 2027 --pyramid any.csv", "one zone or group, not of 101"),
    ],
)
def test_a_wrong_request_is_refused(france, omphale, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = omphale(france, "decompose", *arguments.split(), status=1)
    assert message in result.stderr
    assert not result.stdout
    assert not list(tmp_path.iterdir())


def test_each_extension_gives_its_format(france, omphale, tmp_path):
    starts = {"csv": b"\xef\xbb\xbfzone;effect", "xlsx": b"PK", "parquet": b"PAR1"}
    for extension, start in (starts | {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}).items():
        path = tmp_path / f"growth.{extension}"
        omphale(france, "decompose", "--from", 1981, "--to", 2011, "--lang", "fr", "-o", path)
        assert path.read_bytes().startswith(start)
    assert "Pyramide héritée" in path.read_text(encoding="utf-8")
