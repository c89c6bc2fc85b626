"""Subtotals, gaps, and what is too ambiguous to read without a word from the user."""

import datetime

import pytest

from omphale.demography.conventions import OPEN
from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import read_text, rows_of, save_sheets, told

PYRAMID = "zone,year,sex,age,population\n" + "".join(
    f"{zone},2020,{sex},{age},{count}\n"
    for zone in ("01", "07")
    for sex in "FM"
    for age, count in (("0-4", 10), ("5-9", 20), ("10-59", 30), ("60+", 40))
)
BIRTHS = "zone,year,births\n"
SUBTOTALS = {
    "01,2020,F,Total,{}": 100,
    "01,2020,F,0-9,{}": 30,
    "01,2020,Ensemble,Total,{}": 200,
    "01,2020,,,{}": 200,
    "Total,2020,F,5-9,{}": 40,
    "Total,,,,{}": 400,
    "Total 07,2020,,,{}": 200,
    "France métropolitaine,2020,M,Total,{}": 200,
    "Auvergne-Rhône-Alpes,2020,F,60+,{}": 80,
    "01,Total,F,0-4,{}": 10,
}


@pytest.mark.parametrize("row", SUBTOTALS)
def test_subtotals_are_checked_and_never_added_in(tmp_path, row):
    right = read_text(tmp_path, PYRAMID + row.format(SUBTOTALS[row]))
    wrong = read_text(tmp_path, PYRAMID + row.format(SUBTOTALS[row] + 3))
    assert rows_of(right) == rows_of(wrong) == rows_of(read_text(tmp_path, PYRAMID))
    assert "does not match" not in told(right)
    assert "does not match its parts (row 18" in told(wrong)
    assert f"it is {SUBTOTALS[row] + 3}, and its" in told(wrong)


def test_an_unlabelled_sum_of_the_zones_is_pointed_out(tmp_path):
    reading = read_text(tmp_path, BIRTHS + "A,2020,117\nB,2020,23\nC,2020,51\nWhole,2020,191\n")
    assert "Whole equals the sum of the other zones" in told(reading)


def test_missing_figures_skip_the_zones_year(tmp_path):
    later = PYRAMID.replace("2020", "2021").replace("07,2021,M,5-9,20", "07,2021,M,5-9,n.d.")
    reading = read_text(tmp_path, PYRAMID + later)
    assert {row[:2] for row in rows_of(reading)} == {("01", 2020), ("01", 2021), ("07", 2020)}
    assert "2021 for 07" in told(reading)


def test_unknown_ages_are_spread(tmp_path):
    reading = read_text(tmp_path, PYRAMID + "01,2020,F,Inconnu,10\n01,2020,F,Total,110\n")
    assert [row[-1] for row in rows_of(reading)[:5]] == pytest.approx([11, 22, 33, 44, 10])
    assert "does not match" not in told(reading)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PYRAMID.replace("07,2020,F,5-9,20\n", ""),
            "row 11: zone 07 has no women aged 5-9 in 2020",
        ),
        (PYRAMID.removesuffix("07,2020,M,60+,40\n"), "zone 07 has no men aged over 59"),
        (PYRAMID[: PYRAMID.index("07,2020,M")], "zone 07 has no men in 2020"),
        (PYRAMID.replace("60+", "60").replace("10-59", "10-49").replace(",60,", ",50,"), "over 50"),
        (PYRAMID.replace("0-4", "0-5"), "the ages 0-5 and 5-9 overlap"),
        (PYRAMID + "1,2020,F,0 à 4 ans,9\n", r"row 18: a second figure .* first is in row 2"),
        (PYRAMID.replace("F,5-9,20", "F,5-9,-20", 1), "row 3: -20 .* is negative"),
        (PYRAMID.replace("F,5-9", "X,5-9", 1), "row 3: cannot read the sex 'X'"),
        (PYRAMID.replace("07,2020,F,5-9", ",2020,F,5-9"), "row 11: the zone is empty"),
        (BIRTHS + "01,2020-07-01,5\n", "row 2: cannot read the year"),
        (BIRTHS + "01,,5\n", "row 2: .* has no year"),
        (BIRTHS + "01,2020,12,5\n", "row 2: more cells than the header"),
        (BIRTHS + "01,2020,about 5\n", "row 2: 'about 5' is not a number"),
        (BIRTHS + "01,2020,1e99\n", "too large"),
        (BIRTHS + '01,2020,5\n"07,2020,6\n2A,2020,7\n', "row 3: a quotation mark"),
        (BIRTHS, "no complete figures"),
        ("", "is empty"),
        ("01,2020,5\n", "found no header"),
        ("<!DOCTYPE html><title>404</title>", "web page"),
        ("zone,year,cause,deaths\n01,2020,a,5\n01,2020,b,6\n", "differ by 'cause'"),
        ("zone,year,sex,deaths\n01,2020,F,5\n", "women only"),
        ("zone,year,sex,population\n01,2020,F,5\n", "is for one sex"),
        ("zone,year,tfr\n01,2020,183\n", "children per woman"),
        ("zone,year,component,sex,age,value\n01,2020,mortality,F,9,12\n", "between 0 and 1"),
        ("zone,group\n01,a\n01,b\n", "Give each row a weight"),
        ("zone,group,weight\n01,a,0.7\n01,b,0.4\n", "sum to 1.1"),
        ("zone,group\n01,East\n07,east\n", "Spell them alike"),
    ],
    ids=lambda value: value[-25:],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


@pytest.mark.parametrize(("decimal", "births"), [(".", 1234), (",", 1.234)])
def test_a_lone_1_234_needs_the_decimal_mark(tmp_path, decimal, births):
    text = "zone;year;births\n01;2020;1,234\n07;2020;987\n"
    with pytest.raises(InputError, match=r"row 2: '1,234' .*\n.*--decimal"):
        read_text(tmp_path, text)
    assert rows_of(read_text(tmp_path, text, decimal=decimal))[0][-1] == births


@pytest.mark.parametrize(
    ("others", "births"),
    [
        (["2,5"], 1.234),
        (["0,125"], 1.234),
        (["1,000,000"], 1234),
        (["2.5"], 1234),
        (["5,670", "98"], 1234),
    ],
)
def test_other_cells_settle_1_234(tmp_path, others, births):
    rows = "".join(f"01;{2020 + n};{cell}\n" for n, cell in enumerate(["1,234", *others]))
    assert rows_of(read_text(tmp_path, "zone;year;births\n" + rows))[0][-1] == births


def test_a_number_cell_is_never_ambiguous(tmp_path):
    rows = [["zone", "year", "births"], ["01", 2020, 1.234], ["07", 2020, "1 500,5"]]
    reading = read(save_sheets(tmp_path / "a.xlsx", {"a": rows}), Options())
    assert [row[-1] for row in rows_of(reading)] == [1.234, 1500.5]


@pytest.mark.parametrize(("meaning", "sex"), [("male", "M"), ("female", "F")])
def test_a_lone_m_needs_its_meaning(tmp_path, meaning, sex):
    text = "sex,age,rate\nM,20,0.5\n"
    with pytest.raises(InputError, match="--sex-m"):
        read_text(tmp_path, text)
    assert rows_of(read_text(tmp_path, text, sex_m=meaning))[0][2] == sex


@pytest.mark.parametrize(
    "date", ["05-sept", "9-May", "05/09/2024", 45540, datetime.date(2024, 9, 5)]
)
def test_an_age_group_that_became_a_date(tmp_path, date):
    rows = [[date if c == "5-9" else c for c in line.split(",")] for line in PYRAMID.split()]
    path = save_sheets(tmp_path / "a.xlsx", {"a": rows})
    with pytest.raises(InputError, match=r"is a date.*5-9.*\n.*--repair-ages"):
        read(path, Options())
    assert rows_of(read(path, Options(repair_ages=True))) == rows_of(read_text(tmp_path, PYRAMID))


def test_deaths_by_completed_age_become_deaths_by_age_reached(tmp_path):
    body = (
        "01,2020,T,0,100\n01,2020,T,1,10\n01,2020,T,79,40\n01,2020,T,80-89,200\n01,2020,T,90+,7\n"
    )
    # 15 % of infants, half of a single age, and a twentieth of a ten-year group move up.
    expected = [(0, 0, 85), (1, 1, 20), (2, 2, 5), (79, 79, 20), (80, 89, 210), (90, OPEN, 17)]
    by_heading = read_text(tmp_path, "zone,year,sex,Âge révolu,deaths\n" + body)
    by_option = read_text(tmp_path, "zone,year,sex,age,deaths\n" + body, ages="completed")
    assert [row[3:] for row in rows_of(by_heading)] == expected
    assert rows_of(by_option) == rows_of(by_heading)
    as_they_are = read_text(tmp_path, "zone,year,sex,age,deaths\n" + body)
    assert rows_of(as_they_are)[0][-1] == 100


def test_births_by_sex_are_summed(tmp_path):
    text = "zone,year,sex,births\n01,2020,F,100\n01,2020,M,105\n"
    assert rows_of(read_text(tmp_path, text)) == [("01", 2020, 0, OPEN, 205)]


def test_a_pyramid_as_estimates_is_its_total(tmp_path):
    assert rows_of(read_text(tmp_path, PYRAMID, kind="estimates")) == [
        ("01", 2020, 200),
        ("07", 2020, 200),
    ]
    with pytest.raises(InputError, match="no women aged 5-9"):
        read_text(tmp_path, PYRAMID.replace("07,2020,F,5-9,20\n", ""), kind="estimates")


@pytest.mark.parametrize(
    "option",
    [
        {"sheet": "a"},
        {"name": "a"},
        {"ages": "completed"},
        {"sex_m": "male"},
        {"repair_ages": True},
    ],
)
def test_an_idle_option_is_pointed_out(tmp_path, option):
    assert "had no effect" in told(read_text(tmp_path, BIRTHS + "01,2020,5\n", **option))


@pytest.mark.parametrize(
    "option",
    [
        {"kind": "deaths"},
        {"kind": "birth"},
        {"year": 1999},
        {"zone": "01"},
        {"within": "9"},
        {"level": "commune"},
        {"encoding": "rot13"},
        {"decimal": ";"},
        {"column": "x"},
    ],
)
def test_an_option_that_does_not_fit_is_refused(tmp_path, option):
    flag = {"kind": "as"}.get(*[next(iter(option))] * 2)
    with pytest.raises(InputError, match=f"--{flag}"):
        read_text(tmp_path, BIRTHS + "01,2020,5\n07,2020,6\n", **option)
