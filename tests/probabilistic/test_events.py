import numpy as np
import pytest

from omphale.errors import InputError
from omphale.probabilistic.events import Event

YEARS = range(2020, 2024)
PATHS = {  # a column to a draw
    "population": 1e6 * np.array([[5.0, 5, 5], [7, 6, 4], [6, 7, 3], [4, 8, 2]]),
    "tfr": np.array([[2.0, 2, 2], [1.5, 2, 2], [1.8, 2, 1.6], [1.9, 2, 1.6]]),
    "growth": np.array([[np.nan] * 3, [3, 1, -1], [1, 2, -2], [0, 3, -3]]),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The population  peaks before 2022", [1, 0, 1]),
        ("population peaks before 2021", [0, 0, 1]),
        ("population falls from 2020 to 2023", [1, 0, 1]),
        ("population rises from 2021 to 2022", [0, 1, 0]),
        ("population>=7e6 in 2022", [0, 1, 0]),
        ("population > 6.5 million by 2022", [1, 1, 0]),
        ("population <= 4_000_000 in 2023", [1, 0, 1]),
        ("tfr < 1.7 in 2022", [0, 0, 1]),
        ("tfr < 1.7 by 2022", [1, 0, 1]),
        ("tfr < 1.7 by 2022 and population > 5 million in 2022", [1, 0, 0]),
        ("growth < -1.5 by 2023", [0, 0, 1]),
        ("growth peaks before 2022", [1, 0, 1]),
        ("growth > 0 in 2020", [np.nan] * 3),
    ],
)
def test_events(text, expected):
    np.testing.assert_array_equal(Event.parse(text, PATHS, YEARS).happens(PATHS), expected)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "Cannot read"),
        ("tfr < 1,7 in 2022", "Cannot read"),
        ("tfr < 1.7", "Write it like"),
        ("populaton peaks before 2022", "Did you mean 'population'"),
        ("population peaks before 2050", "goes from 2020 to 2023"),
        ("population falls from 2023 to 2021", "earlier year first"),
        ("a" * 5000, "over 1000 characters"),
    ],
)
def test_a_malformed_event_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Event.parse(text, PATHS, YEARS)
