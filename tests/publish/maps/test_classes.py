import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

from omphale.errors import InputError
from omphale.publish.maps.classes import classify

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
PROTANOPIA = [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]]
DEUTERANOPIA = [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]]
LUMINANCE = [0.2126, 0.7152, 0.0722]


def seen(colours, eye):
    return np.array([to_rgb(colour) for colour in colours]) ** 2.2 @ np.transpose(eye)


def warmth(colours):
    return [int(np.sign(red - blue)) for red, _, blue in map(to_rgb, colours)]


@given(
    st.lists(st.floats(-1e7, 1e7) | st.just(np.nan), min_size=1, max_size=60),
    st.sampled_from([1e-6, 1, 1e3]),
    st.booleans(),
)
def test_any_values_get_few_distinct_classes_whose_colour_has_their_sign(values, scale, signed):
    values = np.array(values) * scale
    classes = classify(values, signed)
    assert len(set(classes.colours)) == len(set(classes.labels("en"))) == len(classes.breaks) + 1
    assert len(classes.breaks) <= 7
    ranks = classes.index(values)
    assert ((ranks == -1) == np.isnan(values)).all()
    if signed:
        clear = np.abs(values) > 1e-9
        assert warmth(np.array(classes.colours)[ranks[clear]]) == np.sign(values[clear]).tolist()


def test_populations_get_breaks_in_ratio():
    assert classify(np.geomspace(76e3, 2.6e6, 101)).breaks == (1e5, 2e5, 3e5, 5e5, 1e6, 2e6)


def test_an_outlier_does_not_take_all_the_colours():
    assert classify(np.append(np.linspace(1.45, 2.05, 100), 4.5)).breaks[-1] == 2


def test_a_break_belongs_to_the_class_above_despite_rounding_error():
    classes = classify(np.array([]), signed=True, breaks=[0, 0.3])
    assert classes.index(np.array([-0.1, -1e-15, 0.3, np.inf])).tolist() == [0, 1, 2, -1]


def test_a_value_is_classed_as_it_is_written():
    classes = classify(np.array([]), breaks=[17, 18], decimals=1)
    assert classes.index(np.array([16.94, 16.96])).tolist() == [0, 1]  # 16.9 and 17.0
    assert classify(np.array([]), breaks=[17.25], decimals=1).decimals == 2


def test_the_outliers_of_the_shorter_side_are_as_dark_as_those_of_the_other():
    classes = classify(np.append(np.linspace(-0.47, 0.25, 99), [0.5, 1.2]), signed=True)
    assert classes.breaks == (-0.4, -0.2, 0, 0.2, 0.4)


def test_quarters_add_no_decimal():
    assert classify(np.linspace(1.56, 1.74, 100), decimals=1).breaks == (1.6, 1.65, 1.7)


def test_given_breaks_keep_their_colours_whatever_the_values():
    low, high = (classify(np.array([v]), True, [-1, 1, 2]) for v in (-5.0, 5.0))
    assert low == high
    assert low.colours[1] == "#e9e6df"  # the class with both signs


@pytest.mark.parametrize("eye", [np.eye(3), PROTANOPIA, DEUTERANOPIA])
def test_colour_blind_readers_see_the_order_and_the_sign(eye):
    sequential = seen(classify(np.linspace(0, 7, 50)).colours, eye) @ LUMINANCE
    assert (np.diff(sequential) < -0.03).all()
    diverging = seen(classify(np.array([]), True, [-3, -2, -1, 0, 1, 2, 3]).colours, eye)
    assert (np.diff(diverging[:4] @ LUMINANCE) > 0.03).all()
    assert (np.diff(diverging[4:] @ LUMINANCE) < -0.03).all()
    yellow_over_blue = diverging @ [0.5, 0.5, -1]
    assert np.sign(yellow_over_blue).tolist() == [-1] * 4 + [1] * 4


@pytest.mark.parametrize("breaks", [[], [2, 1], [1, 1], [np.nan], range(12)])
def test_unusable_breaks(breaks):
    with pytest.raises(InputError, match="rising order"):
        classify(np.ones(3), breaks=breaks)
