import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from omphale.publish.report.packing import ALPHABET, FINER, pack_series


def numbers(text):
    value, weight = 0, 1
    for digit in map(ALPHABET.index, text):
        value, weight = value + digit % 32 * weight, weight * 32
        if digit < 32:
            yield -(value + 1) // 2 if value % 2 else value // 2
            value, weight = 0, 1


HALVES = st.integers(-9999, 9999).map(lambda count: count / 200)


@given(st.lists(st.floats(-1e10, 1e10) | HALVES | st.just(np.nan), min_size=1), st.integers(0, 2))
def test_a_packed_value_rounds_as_the_exact_one(values, decimals):
    level = 0
    for value, step in zip(values, numbers(pack_series(np.array(values), decimals)), strict=True):
        assert step % 2 == np.isnan(value)
        if not np.isnan(value):
            level += step // 2
            assert level % FINER != FINER // 2  # where a browser and Python would disagree
            assert round(level / FINER / 10**decimals, decimals) == round(value, decimals)
