import numpy as np
import pytest

from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.insee import mocks


def trends(tmp_path, sheets, **options):
    return read(mocks.save(tmp_path / "n.xlsx", sheets), Options(**options)).trends


def test_the_2021_layout(data):
    trend = read(data / "insee/00_central.xlsx", Options()).trends["central"]
    assert (trend.first_year, trend.base_year, trend.last_year) == (1962, 2021, 2120)
    assert trend.population.shape == (160, 2, 106)
    assert trend.population[2070 - 1962].sum() == 68_103_696
    assert trend.adjustment[2021 - 1962 : 2024 - 1962].sum(axis=(1, 2)).tolist() == [
        -34_038,
        -17_016,
        0,
    ]
    assert np.isnan(trend.migration[: 2021 - 1962]).all()
    assert trend.net_migration[[2017 - 1962, 2021 - 1962]].tolist() == [154_661, 70_000]
    assert (trend.mortality[:, :, 95:] > 0.03).all()  # the early years' blanks are filled
    assert trend.before_birthday[:, 1] == pytest.approx([0.740102, 0.734079], abs=1e-6)


def test_the_2013_layout(data):
    path = data / "other/irsocprojpop1370_FECcentESPcentMIGcent.xls"
    trend = read(path, Options()).trends["central-2013"]
    assert (trend.first_year, trend.base_year, trend.last_year) == (2013, 2013, 2070)
    assert trend.population.shape == (59, 2, 109)
    assert trend.mortality[0, 0, 0] == pytest.approx(29.5828e-4, rel=1e-5)
    assert not trend.adjustment.any()


def test_a_later_edition(tmp_path):
    trend = trends(tmp_path, mocks.national(2026))["central"]
    assert (trend.first_year, trend.base_year, trend.last_year) == (2025, 2026, 2027)
    assert trend.fertility.sum(axis=1) == pytest.approx([1.8, 1.8, 1.44])
    assert (trend.mortality == 0.01).all()
    assert trend.net_migration[1:].tolist() == [-424, 848]
    assert trend.births.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("ticks", "name"),
    [
        ((2, 0, 0), "fertility-high"),
        ((0, 1, 0), "life-expectancy-low"),
        ((1, 0, 2), "fertility-low-migration-high"),
    ],
)
def test_the_name_comes_from_the_ticks(tmp_path, ticks, name):
    assert list(trends(tmp_path, mocks.national(ticks=ticks))) == [name]


def test_without_ticks_the_user_names_it(tmp_path):
    sheets = mocks.national()
    del sheets["lisezmoi"]
    with pytest.raises(InputError, match="--name"):
        trends(tmp_path, sheets)
    assert trends(tmp_path, sheets, name="mine")["mine"].base_year == 2026


def test_tables_are_found_wherever_they_stand(tmp_path):
    sheets = mocks.national()
    moved = {n: [[], [], *[["", *row] for row in rows]] for n, rows in reversed(sheets.items())}
    first, second = (trends(tmp_path, book)["central"] for book in (sheets, moved))
    for field, value in vars(first).items():
        np.testing.assert_array_equal(getattr(second, field), value)


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("hyp_mortaliteF", 0, 0, "Quotients", "does not give the unit"),
        ("hyp_mortaliteH", 12, 2, 200_000, "row 13: age 10 in 2026 has a rate above 1"),
        ("hyp_mortaliteH", 112, 2, "", "age 110 in 2026 has no value"),
        ("hyp_fecondite", 5, 2, -1, "row 6: -1 cannot be right"),
        ("hyp_fecondite", 1, 2, 2030, "years of the heading"),
        ("populationF", 50, 0, 47, "age 47 is out of place"),
        ("populationF", 50, 0, "?x", "do not run from 0 to an open age"),
        ("hyp_soldemigH", 30, 3, "", "age 28 in 2027 has no value"),
    ],
)
def test_an_altered_workbook(tmp_path, sheet, row, column, value, message):
    sheets = mocks.national()
    sheets[sheet][row][column] = value
    with pytest.raises(InputError, match=message):
        trends(tmp_path, sheets)


def test_a_missing_sheet_is_named(tmp_path):
    sheets = mocks.national()
    del sheets["decesH"]
    with pytest.raises(InputError, match="no sheet 'decesh'"):
        trends(tmp_path, sheets)
