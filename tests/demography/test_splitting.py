"""Splitting age groups: against Ain's observed single ages, and its invariants."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from omphale.demography.splitting import split_groups

FIVES = list(range(0, 96, 5))


def pyramid(path, year):
    rows = pd.read_csv(path, sep=";").query(f"ANNEE == {year}")
    return rows.pivot(index="SEXE", columns="AGE", values="POP").to_numpy(float)


@pytest.mark.parametrize("with_shape", [True, False])
def test_few_of_ain_are_misplaced(data, with_shape):
    ain = pyramid(data / "other/donnees_pyramide_act_01.csv", 2013)
    nation = pyramid(data / "insee/donnees_pyramide_act_fm.csv", 2013) if with_shape else None
    single = split_groups(np.add.reduceat(ain, FIVES, axis=-1), FIVES, nation, omega=99)
    assert np.abs(single - ain).sum() / ain.sum() <= 0.032


def test_a_zone_in_the_image_of_the_nation_gets_its_dents(data):
    nation = pyramid(data / "insee/donnees_pyramide_act_fm.csv", 1981)
    counts = np.add.reduceat(nation, FIVES, axis=-1) / 100
    np.testing.assert_allclose(split_groups(counts, FIVES, nation, 99), nation / 100, rtol=1e-5)


def test_a_steep_fall_gives_no_negative_count():
    starts = range(0, 101, 5)
    counts = np.array([3000] * 16 + [900, 150, 4, 0.3, 0])
    single = split_groups(counts, starts)
    assert single.min() >= 0
    np.testing.assert_allclose(np.add.reduceat(single, starts), counts, rtol=1e-12)
    assert (np.diff(single[80:95]) < 0).all()


def test_a_straight_line_is_recovered_away_from_the_ends():
    line = 1000 - 5.0 * np.arange(106)
    single = split_groups(np.add.reduceat(line, FIVES), FIVES, np.ones(106))
    np.testing.assert_allclose(single[25:70], line[25:70], rtol=1e-4)


def test_the_open_group_declines_like_a_real_one(data):
    nation = pyramid(data / "insee/donnees_pyramide_act_fm.csv", 2013).sum(axis=0)
    starts = range(0, 81, 5)
    single = split_groups(np.add.reduceat(nation, starts), starts, omega=99)
    assert (np.diff(single[80:99]) < 0).all()
    assert single[90:].sum() == pytest.approx(nation[90:].sum(), rel=0.15)


def test_single_ages_pass_through_and_the_oldest_are_gathered():
    counts = np.arange(121.0)
    single = split_groups(counts, range(121))
    np.testing.assert_allclose(single, [*range(105), sum(range(105, 121))])


def test_people_are_kept_where_the_shape_has_none():
    single = split_groups(np.array([4.0, 6]), [0, 2], np.array([1.0, 1, 0, 0]), omega=3)
    np.testing.assert_allclose([single[:2].sum(), single[2:].sum()], [4, 6])


@pytest.mark.parametrize("starts", [[1, 5], [0, 0], [0, 5, 10]])
def test_groups_that_do_not_tile_the_ages_are_refused(starts):
    with pytest.raises(ValueError, match="cannot start"):
        split_groups(np.ones(2), starts)


@given(st.data(), st.sets(st.integers(1, 125), max_size=30), st.sampled_from([3, 80, 105]))
def test_totals_are_kept_and_nothing_is_negative(draws, cuts, omega):
    starts = np.array([0, *sorted(cuts)])
    people = st.just(0.0) | st.floats(1e-6, 1e7)
    counts = draws.draw(arrays(float, (3, 2, len(starts)), elements=people))
    counts[0] = 0
    shape = draws.draw(st.none() | arrays(float, (2, omega + 1), elements=people))
    single = split_groups(counts, starts, shape, omega)
    kept = starts[starts <= omega]
    assert single.shape == (3, 2, omega + 1)
    assert single.min() >= 0
    np.testing.assert_allclose(
        np.add.reduceat(single, kept, axis=-1),
        np.add.reduceat(counts, range(len(kept)), axis=-1),
        rtol=1e-12,
    )
    np.testing.assert_allclose(single[1], split_groups(counts[1], starts, shape, omega), atol=1e-3)
