"""Choosing among a folder's files."""

import pytest

from omphale.api.france import france_readings
from omphale.errors import InputError
from tests.api.test_france import PUBLISHED
from tests.readers.insee import mocks

FIVE_YEARS = [f"{age} à {age + 4} ans" for age in range(0, 95, 5)] + ["95 ans et plus"]


@pytest.fixture
def folder(tmp_path):
    mocks.save(tmp_path / "z", mocks.estimates([2025], groups=FIVE_YEARS))
    mocks.save(tmp_path / "central.xlsx", mocks.national(2021))
    (tmp_path / "b.csv").write_text(mocks.births())
    return tmp_path


def chosen(folder):
    readings, notices = france_readings(folder)
    return [path.name for path, _ in readings], " ".join(notices)


def test_insee_s_own_files(data):
    readings, notices = france_readings(data / "insee")
    assert len(readings) == 13
    assert readings[0][1].tables[0].kind == "population"
    totals = {
        name: trend.population[2070 - trend.first_year].sum()
        for _, reading in readings
        for name, trend in reading.trends.items()
    }
    assert totals == PUBLISHED
    (births,) = (t.frame for _, r in readings for t in r.tables if t.kind == "births")
    assert births.births[births.year == 2024].sum() == 659_731
    assert notices == ["The national trends are those of Insee's projection of 2021."]


def test_files_are_known_by_content_and_what_lacks_is_said(folder):
    (folder / "notes.txt").write_text("to do")
    names, notices = chosen(folder)
    assert names == ["z", "central.xlsx", "b.csv"]
    for words in ("Skipped a file. notes.txt", "fertility-high", "no deaths"):
        assert words in notices


def test_the_newest_edition_wins_and_editions_are_never_mixed(folder):
    mocks.save(folder / "old.xlsx", mocks.estimates([2019, 2020], groups=FIVE_YEARS))
    mocks.save(folder / "broad.xlsx", mocks.estimates([2026]))
    mocks.save(folder / "high.xlsx", mocks.national(2021, (2, 0, 0)))
    mocks.save(folder / "new.xlsx", mocks.national(2026))
    names, notices = chosen(folder)
    assert names == ["z", "new.xlsx", "b.csv"]
    assert "Took z, the newest edition, over broad.xlsx, old.xlsx" in notices
    assert "Left out high.xlsx: not of the projection of 2026" in notices


def test_a_damaged_projection_stops_it_and_an_absent_one_is_said(folder):
    central = folder / "central.xlsx"
    central.write_bytes(central.read_bytes()[:2000])
    with pytest.raises(InputError, match=r"(?s)no usable central.*central\.xlsx is damaged"):
        france_readings(folder)
    central.unlink()
    assert "Found no central national projection" in chosen(folder)[1]


def test_a_wrong_folder(tmp_path):
    with pytest.raises(InputError, match="estim-pop-dep"):
        france_readings(tmp_path)
    with pytest.raises(InputError, match="Cannot list"):
        france_readings(tmp_path / "absent")
    with pytest.raises(InputError, match="only one"):
        france_readings(tmp_path, addresses="a.toml")
