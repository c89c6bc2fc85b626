"""The `forecast` scenario: short histories, its start, its long run, and its published errors."""

import tomllib

import numpy as np
import pytest

from omphale.data.scenarios import BUILT_IN
from scripts import choose_forecast as choice
from tests import madeup
from tests.madeup import assert_accounts_close, codes
from tests.manual import DOCS, blocks, run_page


@pytest.mark.parametrize(
    ("years", "country"), [((2015, 2020), 1), ((2019, 2020), 50), ((2015, 2020), None)]
)
def test_two_pyramids_are_enough_and_births_do_not_jump(tmp_path, years, country):
    made = madeup.world()
    trends = country and {"central": madeup.trend(country * madeup.nation(), tfr=2.4)}
    run = madeup.study(tmp_path, made, trends, years).run("forecast")
    assert run.scenario["migration"]["period"] == list(years)
    assert "other_period" in codes(run)
    assert ("not_covered" in codes(run)) == (country == 50)
    assert not [code for code in codes(run) if code == "jump" or code.startswith("idle")]
    assert_accounts_close(run)
    births = run.totals(run.select())["births"][0].ravel()
    true = [  # what each zone's own rates give in 2020, though the trend's are far higher
        madeup.plain_step(*rates)[1].sum()
        for rates in zip(
            made.pyramids[2020], made.fertility, made.mortality, made.migration, strict=True
        )
    ]
    tolerance = 0.002 if country else 0.01  # with no trend, mothers' ages follow a model curve
    assert dict(zip(sorted(made.zones), births, strict=True)) == pytest.approx(
        dict(zip(made.zones, true, strict=True)), rel=tolerance
    )


@pytest.fixture(scope="module")
def metropolitan(data, tmp_path_factory):
    return choice.metropolitan_study(tmp_path_factory.mktemp("metropolitan"), data)


def row(*cells):
    return (
        "| " + " | ".join(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells) + " |"
    )


def test_the_manual_gives_the_measured_errors(metropolitan):
    page = (DOCS / "accuracy.md").read_text(encoding="utf-8").replace("`", "")
    result = metropolitan.backtest(base=choice.REPORT, ahead=choice.AHEAD)
    by_base = result.summary("base").pivot(index="method", columns="base", values="share")
    errors = result.summary().set_index("method")
    for method, figures in errors.iterrows():
        assert row(method, *figures) in page
        assert row(method, *by_base.loc[method]) in page
    # An independent trial of the method gave these two.
    assert errors["share"][["constant share", "linear trend"]].round(2).tolist() == [3.50, 1.74]
    assert by_base.loc["forecast", 2013] < 1.66  # Omphale 2017, over the same years
    assert errors.loc["forecast", "share"] < errors.loc["central", "share"]


def test_central_is_near_insees_own_projection_in_2050(metropolitan, data):
    shares = choice.omphale_2017_shares(data, 2050)
    assert len(shares) == 96
    assert choice.distance(metropolitan, "central", shares, 2050) < 4


def test_the_settings_are_among_the_candidates_and_chosen_on_early_bases():
    (shown,) = (text for _, _, text in blocks("accuracy.md", "The `forecast` scenario"))
    assert tomllib.loads(shown) == BUILT_IN["forecast"]
    assert BUILT_IN["forecast"] in [choice.candidate(**each) for each in choice.SETTINGS]
    assert max(*choice.CENSUSES, *choice.YEARLY) < min(choice.REPORT)


def test_france_starts_from_its_last_births_and_stays_plausible(france_copy):
    run = france_copy.run("forecast")
    assert not run.notices
    assert_accounts_close(run)
    births = run.components().groupby("year")["births"].sum()
    assert births[2025] == pytest.approx(659_731, rel=0.005)  # the civil register, in 2024
    people = run.population(years=[2025, 2070])
    totals = people.groupby(["zone", "year"], observed=True)["population"].sum().unstack()
    growth = (totals[2070] / totals[2025]).drop("976")  # Mayotte's fertility is twice the nation's
    assert np.all((growth > 0.5) & (growth < 1.5))
    paris = people.query("zone == '75' and year == 2070").groupby("age")["population"].sum()
    assert paris.loc[20:24].sum() > 1.5 * paris.loc[10:14].sum()  # students still come


def test_the_commands_of_the_manual_run(france_copy):
    printed = run_page("accuracy.md", france_copy.path, section="Backtest your own scenarios")
    assert all("linear trend" in output for output in printed.values())
    assert (france_copy.path / "errors.png").exists()
