"""Seeded property tests, and the fuzzer's first cases."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from omphale.demography.conventions import OPEN
from omphale.errors import OmphaleError
from omphale.readers.ages import parse_age
from omphale.readers.encoding import decode
from omphale.readers.entry import read
from omphale.readers.tables import Options
from scripts import fuzz
from tests.readers.samples import as_frame, as_text, read_text, rows_of


@pytest.mark.parametrize(("target", "cases"), [("readers", 300), ("scenarios", 500)])
def test_damaged_files_give_only_our_own_errors(tmp_path, target, cases):
    outcomes = {fuzz.run_case(target, number, tmp_path) for number in range(cases)}
    assert outcomes == {"accepted", "refused"}


@given(
    st.lists(st.integers(0, 10**10), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
)
def test_a_number_is_read_right_or_not_at_all(tmp_path_factory, numbers, decimals, marks):
    values = [number / 10**decimals for number in numbers]
    cells = [f"{v:,.{decimals}f}".translate(str.maketrans(",.", marks)) for v in values]
    text = as_text(
        [["zone", "year", "births"], *(["A", 2000 + n, c] for n, c in enumerate(cells))], ";"
    )
    folder = tmp_path_factory.mktemp("numbers")
    try:
        reading = read_text(folder, text)
    except OmphaleError as error:
        assert "--decimal" in str(error)
        reading = read_text(folder, text, decimal=marks[1])
    assert [row[-1] for row in rows_of(reading)] == pytest.approx(values, rel=1e-12)


@given(st.sets(st.integers(0, 110), min_size=1), st.randoms(use_true_random=False))
def test_converting_ages_keeps_the_deaths(ages, rng):
    rows = [["A", 2020, age, rng.randint(0, 500)] for age in ages]
    frame = as_frame([["zone", "year", "age", "deaths"], *rows])
    (table,) = read(frame, Options(ages="completed")).tables
    assert table.frame["deaths"].sum() == pytest.approx(frame["deaths"].sum())
    assert (table.frame["age"].to_numpy()[1:] > table.frame["age_end"].to_numpy()[:-1]).all()


@given(st.text())
def test_an_age_is_a_span_or_nothing(text):
    span = parse_age(text)
    assert span is None or -1 <= span[0] <= span[1] <= OPEN


@pytest.mark.parametrize(
    ("label", "span"),
    [
        ("Less than 1 year", (0, 0)), ("Moins d'un an", (0, 0)), ("Y_LT5", (0, 4)),
        ("<15", (0, 14)),
        ("De 10 à 14 ans", (10, 14)), ("[5,10[", (5, 9)), ("05–09", (5, 9)), ("007", (7, 7)),
        ("95 ans ou plus", (95, OPEN)), ("Y_GE100", (100, OPEN)), ("85 and over", (85, OPEN)),
        ("9-5", None), ("2.5", None), ("-3", None), ("200", None), ("vers 60 ans", None),
    ],
)  # fmt: skip
def test_age_labels(label, span):
    assert parse_age(label) == span


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman", "cp850"],
)
@pytest.mark.parametrize(
    "text",
    ["Année;Âge\n", "Côte-d'Or;Rhône\n", "5 à 9 ans\n", "Île-de-France;Corrèze\n", "zone;Vendée"],
)
def test_encodings_are_told_apart(text, encoding):
    assert decode(text.encode(encoding), "a.csv") == text
