import pandas as pd
import pytest
from click.testing import CliRunner

from omphale.api.replay import replay
from omphale.cli import main
from tests.readers.insee import mocks


def run(*arguments):
    return CliRunner().invoke(main, ["replay", *map(str, arguments)])


def test_it_prints_the_gaps_and_writes_the_population(data, tmp_path):
    result = run(data / "insee/00_central.xlsx", "-o", tmp_path / "p.csv")
    assert result.exit_code == 0
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["2070", "68,103,696", "68,103,696", "0", "0"] in rows
    assert "0 by sex and age to 104" in result.stdout
    written = pd.read_csv(tmp_path / "p.csv")
    assert list(written) == ["zone", "year", "sex", "age", "population"]
    assert written.population[written.year == 2070].sum() == 68_103_696


@pytest.mark.parametrize("published", [5, ""])
def test_published_results_move_the_gaps_only(tmp_path, published):
    sheets = mocks.national()
    before = replay(mocks.save(tmp_path / "a.xlsx", sheets))
    for row in sheets["populationF"][2:] + sheets["decesF"][2:]:
        row[3:] = [published] * len(row[3:])
    after = replay(mocks.save(tmp_path / "b.xlsx", sheets))
    assert after.population.equals(before.population)
    assert not after.gaps.equals(before.gaps)
    # 1,000 women, less 2 who leave, less 1 % of 999
    women = after.population.query("year == 2027 and sex == 'F' and age == 40")
    assert women.population.tolist() == [988]


def test_another_file_is_refused_and_the_workbook_is_never_overwritten(data, tmp_path):
    for name in ("other/fm_t69esp.xlsx", "other/p3d.xlsx", "extracts/student_rates.csv"):
        result = run(data / name)
        assert (result.exit_code, "00_central.xlsx" in result.stderr) == (1, True)
    workbook = mocks.save(tmp_path / "a.xlsx", mocks.national())
    assert run(workbook, "-o", workbook).exit_code == 2
