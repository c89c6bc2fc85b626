"""`fade_total`: a zone's overall net migration fades, and its profile by age stays."""

import numpy as np
import pytest

from omphale.hypotheses.migration import Moves, fade_total

# Two zones, one sex, ages 0 to 2. Past age 0, one gains 16 of 200 and the other loses 8 of 600.
START = np.array([[[50.0, 100, 100]], [[50, 300, 300]]])
RATES = np.array([[[0.5, 0.20, -0.08]], [[0.5, -0.04, 0.0]]])
MOVES = Moves(RATES, np.array([[[0.0, 4, 0]], [[0, 0, 4]]]))


def by_zone(moves):
    return moves.persons(START)[..., 1:].sum(axis=(1, 2))


def test_half_of_the_gap_to_the_zones_together_is_kept():
    faded = fade_total(MOVES, START, 0.5)
    # Together they gain 8 of 800, or 1 %: 2 and 6 people. Halfway from 16 and -8: 9 and -1.
    assert by_zone(faded) == pytest.approx([9, -1])
    assert np.diff(faded.quotients(START)) == pytest.approx(np.diff(MOVES.quotients(START)))


def test_part_of_a_country_fades_to_the_national_rate():
    assert by_zone(fade_total(MOVES, START, 0.0, toward=0.02)) == pytest.approx([4, 12])


def test_an_empty_zone_keeps_its_arrivals():
    start = START * [[[0]], [[1]]]
    assert fade_total(MOVES, start, 0.5).persons(start)[0].sum() == 4
