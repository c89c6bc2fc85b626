"""Simulations from end to end on the real files, with `quick` in place of the sampler."""

import pickle
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from omphale import Study
from omphale.errors import InputError, StudyError
from omphale.probabilistic import fitting
from omphale.probabilistic.tally import LEVELS
from omphale.readers.tables import Reading
from omphale.store import trends
from tests import madeup
from tests.probabilistic import quick

OVERSEAS = ["971", "972", "973", "974"]
EVENT = "population falls from 2013 to 2018"


def forget_before(study, year):
    """Fewer past projections to learn from make a quicker test."""
    with study.connect(write=True) as connection:
        connection.execute("DELETE FROM pyramids WHERE year < ?", [year])


@pytest.fixture(scope="module")
def study(france, tmp_path_factory):
    study = Study(shutil.copytree(france.path, tmp_path_factory.mktemp("simulated") / "study"))
    forget_before(study, 2002)
    quick.simulate(study, zones=True, events=[EVENT])
    return study


@pytest.fixture(scope="module")
def run(study):
    return study.get_run("bayes")


@pytest.fixture(scope="module")
def draws(run):
    """(draw, year, zone, sex, age)."""
    return np.concatenate(list(run.draws()))


def as_array(quantiles, zones):
    """(level, year, zone)."""
    table = quantiles.set_index(["quantile", "year", "zone"])["value"].sort_index().unstack()
    return table[list(zones)].to_numpy().reshape(-1, 6, len(zones))


def test_the_96_departements_sum_to_the_nation_in_every_cell_of_every_draw(run, draws):
    codes = list(run.zones)
    assert [len(code) for code in codes] == [2] * 96 + [3] * 4
    assert codes[96:] == OVERSEAS
    nation = np.concatenate(list(run.draws("total")))  # drawn with no zone at all
    np.testing.assert_allclose(draws[:, :, :96].sum(axis=2), nation[:, :, 0], rtol=0, atol=1e-5)
    assert draws.min() >= 0
    assert (draws[:, -1].sum(axis=(2, 3)).std(axis=0) > 0).all()


def test_overseas_zones_are_outside_the_total(study, run):
    real = study.table("population").query("year == 2013").groupby("zone")["population"].sum()
    assert run.components("total")["population"][0] == pytest.approx(real.drop(OVERSEAS).sum())
    assert run.components(zones="974")["population"][0] == pytest.approx(real["974"])
    assert "outside_nation" in madeup.codes(run)


def test_stored_counts_are_the_means_of_the_draws_and_their_accounts_close(run, draws):
    madeup.assert_accounts_close(run)
    stored = run.cells("population", run.select(), run.years)
    np.testing.assert_allclose(stored, draws.mean(axis=0), rtol=1e-12)


def test_quantiles_and_probabilities_are_those_of_the_draws(run, draws):
    people = draws.sum(axis=(3, 4))
    stored = as_array(run.quantiles(indicators="population"), run.zones)
    np.testing.assert_allclose(stored, np.quantile(people, LEVELS, axis=0), rtol=1e-7)
    replayed = as_array(run.quantiles(indicators="population", levels=[0.3]), run.zones)
    np.testing.assert_allclose(replayed, np.quantile(people, [0.3], axis=0), rtol=1e-7)

    falls = (people[:, -1] < people[:, 0]).mean(axis=0)
    assert ((falls > 0) & (falls < 1)).any()
    for text in (EVENT, f"the {EVENT}"):  # stored, then replayed
        np.testing.assert_allclose(run.probabilities(text)["probability"][:100], falls)
    early = run.probabilities("population rises from 2014 to 2016")["probability"][:100]
    np.testing.assert_allclose(early, (people[:, 3] > people[:, 1]).mean(axis=0))
    np.testing.assert_allclose(run.indicators(years=2018)["probability_of_decline"], 100 * falls)


def test_a_group_is_summed_draw_by_draw(study, run, draws):
    pairs = pd.DataFrame({"zone": ["75", "23", "974", "48"], "group": ["b", "b", "a", "a"]})
    study.import_(pairs, kind="zoning", name="pairs")
    people = dict(zip(run.zones, np.moveaxis(draws.sum(axis=(3, 4)), -1, 0), strict=True))
    for by, group, members in (("pairs", "a", ["974", "48"]), ("region", "94", ["2A", "2B"])):
        found = as_array(run.quantiles(by, indicators="population"), [group])[..., 0]
        expected = np.quantile(sum(people[zone] for zone in members), LEVELS, axis=0)
        np.testing.assert_allclose(found, expected, rtol=1e-7)


def test_a_seed_gives_the_same_result_however_the_chunks_are_run(france_copy):
    def backwards(work, chunks):
        return reversed([pickle.loads(pickle.dumps(work))(chunk) for chunk in reversed(chunks)])

    first = quick.simulate(france_copy, seed=7).quantiles()
    again = quick.simulate(france_copy, seed=7, mapper=backwards).quantiles()
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first.equals(quick.simulate(france_copy, seed=8).quantiles())


def test_nothing_later_than_the_last_fitted_year_is_read(france_copy, run):
    """The nation's 2013 ends with the pyramid of 2014; the zones' past ends on 1 January 2013."""
    forget_before(france_copy, 2002)
    with france_copy.connect(write=True) as connection:
        central = trends.load(connection, "central")
        connection.execute(
            "UPDATE history SET value = value / 2 WHERE year > 2013 + (series = 'population')::INT;"
            "DELETE FROM pyramids WHERE year > 2013;"
            "DELETE FROM observed_births WHERE year >= 2013;"
            "DELETE FROM observed_deaths WHERE year >= 2013;"
            "DELETE FROM observed_indicators WHERE year >= 2013"
        )
    halved = {}
    for name in ("fertility", "mortality", "migration", "deaths", "births", "net_migration"):
        halved[name] = getattr(central, name).copy()
        halved[name][2014 - central.first_year :] /= 2
    halved["population"] = central.population.copy()
    halved["population"][2015 - central.first_year :] /= 2
    france_copy.add(Reading("another future", trends={"central": replace(central, **halved)}))

    blind = quick.simulate(france_copy, zones=True)
    assert blind.record.details["fit_key"] == run.record.details["fit_key"]
    pd.testing.assert_frame_equal(blind.quantiles(), run.quantiles(), check_exact=True)


def test_a_stored_fit_serves_again_only_for_the_same_evidence(france_copy, monkeypatch):
    fits = []
    monkeypatch.setattr(
        quick, "moments", lambda *given, f=quick.moments: fits.append(1) or f(*given)
    )
    quick.simulate(france_copy)
    quick.simulate(france_copy, name="longer", horizon=2020, draws=12)
    assert len(fits) == 1
    lower = quick.simulate(france_copy, name="lower", tfr_prior=(1.5, 0.1))
    assert len(fits) == 2
    assert lower.probability("tfr < 1.8 in 2018") > 0.5


def test_the_latest_year_can_be_fitted_and_has_mayotte(france_copy):
    forget_before(france_copy, 2009)
    run = quick.simulate(france_copy, (1962, 2020), zones=True, horizon=2022, draws=4)
    assert list(run.zones)[96:] == [*OVERSEAS, "976"]
    madeup.assert_accounts_close(run)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"fit": (1962, 2024)}, "history runs from 1962 to 2020"),
        ({"fit": (2013, 1962), "horizon": 2070}, "the earlier year first"),
        ({"horizon": 2013}, "--horizon cannot be 2013"),
        ({"draws": 1}, "--draws cannot be 1"),
        ({"seed": -1}, "--seed cannot be -1"),
        ({"tfr_prior": (1.8, 0)}, "--tfr-prior cannot be"),
        ({"events": ["tfr < 2 in 2050"]}, "names 2050"),
        ({"fit": (1962, 1980), "zones": True}, "missing in 1970"),
    ],
)
def test_a_bad_request_is_refused_before_any_fit(study, monkeypatch, options, words):
    monkeypatch.setattr(quick, "moments", lambda *given: pytest.fail("fitted"))
    with pytest.raises((InputError, StudyError), match=words):
        quick.simulate(study, **options)


def test_a_study_without_the_history_is_told_what_it_needs(small):
    with pytest.raises(StudyError, match=r"(?s)no metropolitan history.*init --france"):
        quick.simulate(small)


def test_without_the_extra_the_command_says_how_to_install_it(study, omphale, monkeypatch):
    monkeypatch.setattr(fitting, "find_spec", lambda package: None)
    result = omphale(study, "simulate", "--fit", 1962, 2013, status=1)
    assert "pip install 'omphale[bayes]'" in result.stderr
    assert (
        "total" in omphale(study, "probability", "bayes", "tfr < 2 in 2016", "--by", "total").stdout
    )


def test_chains_that_have_not_converged_are_refused_and_the_old_run_stays(study, run, omphale):
    """With the real sampler: 40 samples cannot have an effective size of 100."""
    pytest.importorskip("numpyro")
    result = omphale(study, "simulate", "--fit", 1962, 2013, "--samples", 10, status=1)
    assert "net migration model has not converged" in result.stderr
    assert result.stdout == ""
    assert study.get_run("bayes").record == run.record


def test_the_command_shows_diagnostics_quantiles_and_events(france_copy, omphale):
    words = ["--fit", 1990, 2013, "--horizon", 2016, "--draws", 5, "--event", "tfr > 1 in 2015"]
    with quick.without_sampler():
        result = omphale(france_copy, "simulate", *words)
    for text in ("R-hat", "divergences", "1995-2013", "97.5 %", "life_expectancy_m", "1.000"):
        assert text in result.stdout
    assert "intervals and probabilities are rough" in result.stderr


@pytest.mark.parametrize(
    ("by", "zones"), [([], 101), (["--by", "region"], 17), (["--by", "total"], 1)]
)
def test_quantiles_are_exported(study, omphale, tmp_path, by, zones):
    omphale(study, "export", "bayes", "quantiles", *by, "-o", tmp_path / "q.csv")
    table = pd.read_csv(tmp_path / "q.csv", dtype={"zone": str})
    assert list(table.columns) == ["zone", "year", "indicator", "quantile", "value"]
    assert table["zone"].nunique() == zones
    assert tuple(table["quantile"].unique()) == LEVELS
    assert table.groupby(["zone", "year", "indicator"])["value"].diff().min() >= 0


def test_a_simulation_of_the_nation_alone_asks_for_zones(france_copy):
    run = quick.simulate(france_copy, draws=2)
    for ask in (lambda: run.quantiles("region"), lambda: run.map("probability_of_decline")):
        with pytest.raises(InputError, match="again with --zones"):
            ask()


def test_a_run_of_one_scenario_has_no_quantiles(study, omphale):
    assert "omphale simulate" in omphale(study, "export", "central", "quantiles", status=1).stderr


def test_the_map_of_decline_has_fixed_classes_and_no_total_that_leaves_zones_out(run):
    content = run.map("probability_of_decline").content
    assert list(content.classes.breaks) == [10, 30, 50, 70, 90]
    assert np.isnan(content.frames[2018].total)
    assert content.frame.title == "Probability of decline from 2013 to 2018"
    assert "mean counts of" in run.map("population").content.subtitle


def test_a_simulation_is_listed_decomposed_and_has_no_quotients(study, run, omphale):
    assert "bayes" in omphale(study, "runs").stdout
    assert "2013-2018" in omphale(study, "status").stdout
    people = run.indicators("total")["population"]
    total = omphale(study, "decompose", "--run", "bayes", "--by", "total").stdout.splitlines()[-1]
    assert float(total.removeprefix("total,total,")) == pytest.approx(people[5] - people[0])
    for table in ("quotients", "flows", "translations", "sources"):
        said = omphale(study, "export", "bayes", table, status=1).stderr
        assert "is a simulation" in said
        assert "`quantiles`" in said
