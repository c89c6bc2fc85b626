"""Decomposition and counterfactuals on arrays: hand cases and invariants."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.analysis.counterfactual import Change, lengthen_life, what_if
from omphale.analysis.decomposition import Behaviour, decompose
from omphale.demography.curves import model_fertility, model_mortality
from omphale.demography.indicators import life_expectancies_closed
from omphale.errors import InputError

NOBODY = np.zeros((1, 2, 106))
FLAT = NOBODY + 1000
USUAL = Behaviour(model_fertility()[None], model_mortality()[None], NOBODY + 5)


def cell(sex, age, value):
    values = NOBODY.copy()
    values[0, sex, age] = value
    return values


def totals(effects):
    return dict(zip(effects.names, effects.growth.sum(axis=(1, 2, 3)), strict=True))


def changed(years=(USUAL,) * 10, held=None, pyramid=None, **texts):
    changes = {name: Change.parse(name, text) for name, text in texts.items()}
    return what_if(FLAT, years, changes, held or {}, cell(1, 30, 1), pyramid)


def test_one_year_by_hand():
    # 1,000 women reach 30 and 1,000 men reach 80. Fertility goes from 0.1 to 0.15, the men's
    # quotient from 0.05 to 0.03, and 200 women arrive, who count for half a year.
    population = cell(0, 29, 1000) + cell(1, 79, 1000)
    frozen = Behaviour(cell(0, 30, 0.1)[:, 0], cell(1, 80, 0.05), cell(0, 30, 999))
    real = Behaviour(cell(0, 30, 0.15)[:, 0], cell(1, 80, 0.03), cell(0, 30, 200))
    effects = decompose(population, frozen, [real])
    assert totals(effects) == pytest.approx(
        {"inherited": 50, "fertility": 50, "mortality": 20, "migration": 215, "total": 335}
    )
    assert effects.births[:, 0] == pytest.approx([100, 50, 0, 15, 165])
    assert effects.deaths[:, 0] == pytest.approx([50, 0, -20, 0, 30])
    assert effects.net_migration[:, 0] == pytest.approx([0, 0, 0, 200, 200], abs=1e-9)
    assert effects.growth[2] == pytest.approx(cell(1, 80, 20))


def test_rates_that_do_not_change_have_no_effect():
    closed = replace(USUAL, migration=NOBODY)
    assert not decompose(FLAT, closed, [closed] * 20).growth[1:4].any()


def test_an_adjustment_counts_as_migration():
    adjusted = replace(USUAL, migration=NOBODY, adjustment=cell(1, 60, 70))
    assert totals(decompose(FLAT, USUAL, [adjusted]))["migration"] == pytest.approx(70)


@given(st.integers(0, 2**32), st.integers(1, 25))
def test_effects_sum_to_the_real_growth_in_every_cell(seed, span):
    random = np.random.default_rng(seed)
    first = random.uniform(0, 100, (3, 2, 106))
    years = [
        Behaviour(
            random.uniform(0, 0.1, (3, 106)),
            random.uniform(0, 0.3, first.shape),
            random.normal(0, 20, first.shape),
        )
        for _ in range(span)
    ]
    last = first
    for year in years:
        last = year.applied_to(last).population
    effects = decompose(first, USUAL, years)
    np.testing.assert_allclose(effects.growth[:4].sum(axis=0), last - first, atol=1e-9)
    np.testing.assert_allclose(effects.growth[4], last - first, atol=1e-9)
    np.testing.assert_allclose(effects.net_migration[:3], 0, atol=1e-8)
    assert not effects.growth[1, ..., span:].any()  # fertility touches only those born since


def test_before_the_newborn_are_mothers_births_follow_fertility():
    effects = changed(fertility="scale=1.1")
    assert effects.names == ("actual", "fertility_change", "total")
    assert effects.births[1] == pytest.approx(0.1 * effects.births[0])


@pytest.mark.parametrize("text", ["level=2", "shift=0.4", "scale=0.5,shift=1.2", {"level": 2}])
def test_four_ways_from_1_6_to_2_children(text):
    assert totals(changed(fertility=text)) == pytest.approx(totals(changed(fertility="scale=1.25")))


def test_a_held_year_replaces_only_its_component():
    other = Behaviour(2 * USUAL.fertility, 0 * USUAL.mortality, NOBODY)
    assert totals(changed(held={1980: other}, fertility="year=1980")) == pytest.approx(
        totals(changed(fertility="scale=2"))
    )


def test_migration_is_scaled_then_shifted():
    effects = changed(migration="scale=0,shift=300")
    assert effects.net_migration[:, 0] == pytest.approx([10600, -7600, 3000])


def test_changes_add_up_in_turn_from_the_other_pyramid():
    closed = [replace(USUAL, migration=NOBODY)] * 10
    found = totals(changed(closed, pyramid=2 * FLAT, fertility="scale=1.1"))
    alone = totals(changed(closed, fertility="scale=1.1"))
    assert found["pyramid_change"] == pytest.approx(alone["actual"])
    assert found["fertility_change"] == pytest.approx(2 * alone["fertility_change"])


def test_emigrants_who_are_not_there_are_counted():
    assert changed([USUAL], migration="scale=0,shift=-5000").floored[1, 0] == pytest.approx(
        4000, abs=1
    )


@pytest.mark.parametrize("years", [-30, -0.5, 1, 25])
def test_life_is_lengthened_by_the_years_asked(years):
    tables = np.stack([model_mortality(), np.minimum(1, 3 * model_mortality())])
    before, after = (
        life_expectancies_closed(q, [0]) for q in (tables, lengthen_life(tables, years))
    )
    np.testing.assert_allclose(after - before, years, atol=1e-6)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"fertility": "1.05"}, "write KEY=NUMBER"),
        ({"fertility": 1.05}, "write KEY=NUMBER"),
        ({"fertility": "scale=1,05"}, "with a decimal point"),
        ({"fertility": "scal=1"}, "Did you mean 'scale'"),
        ({"fertility": "scale=-1"}, "from 0 to 10"),
        ({"fertility": "scale=nan"}, "from 0 to 10"),
        ({"fertility": "year=1980.5"}, "must be a year"),
        ({"fertility": "scale=1,scale=2"}, "undoes"),
        ({"fertility": "scale=2,level=2"}, "undoes"),
        ({"fertility": "shift=-2"}, "leaves -0.40 children"),
        ({"fertility": "scale=0,shift=1"}, "no age curve"),
        ({"mortality": "level=80"}, "no key 'level'"),
        ({"mortality": "scale=0,shift=1"}, "no multiple of the table"),
    ],
)
def test_a_change_that_makes_no_sense_is_refused(texts, message):
    with pytest.raises(InputError, match=message):
        changed(**texts)
