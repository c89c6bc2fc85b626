"""Scenarios that extend others: files, and the built-in ones."""

import pytest

from omphale import ScenarioError
from omphale.data.scenarios import BUILT_IN, GRID
from omphale.projection.scenario import Fertility
from omphale.readers.scenario import load_scenario


def test_extending_files_merges_keys_and_resolves_paths_from_each_file(tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared" / "base.toml").write_text(
        "extends = 'young'\n[migration]\nquotients = 'edits.csv'\n"
        "[[migration.affine]]\nages = [0, 9]\na = 2"
    )
    own = "extends = 'shared/base.toml'\r\n[fertility]\r\ntfr = { 2030 = 1.6 }\r\n"
    own += "[[migration.affine]]\r\nages = [10, 19]\r\n"
    (tmp_path / "mine.toml").write_text(own, encoding="utf-16")
    loaded = load_scenario(tmp_path / "mine.toml")
    scenario = loaded.scenario
    assert (loaded.name, scenario.fertility) == ("mine", Fertility(tfr={2030: 1.6}))
    assert (scenario.mortality.trend, scenario.migration.model) == ("life-expectancy-low", "pool")
    assert scenario.migration.quotients == str(tmp_path / "shared" / "edits.csv")
    assert [transform.ages for transform in scenario.migration.affine] == [(0, 9), (10, 19)]


def test_extends_has_a_depth_limit(tmp_path):
    for depth in range(25):
        (tmp_path / f"{depth}.toml").write_text(f"extends = '{depth + 1}.toml'")
    with pytest.raises(ScenarioError, match="deeper than 20"):
        load_scenario(tmp_path / "0.toml")


def test_built_in_scenarios():
    def trends(name):
        scenario = load_scenario(name).scenario
        return [getattr(scenario, key).trend for key in ("fertility", "mortality", "migration")]

    assert trends("old") == ["fertility-low", "life-expectancy-high", "migration-low"]
    assert trends("grid-high-central-low") == ["fertility-high", "central", "migration-low"]
    assert len({tuple(trends(name)) for name in GRID}) == 27
    assert all(
        load_scenario(name).scenario.calibration.national == "rebased"
        for name in BUILT_IN
        if name != "forecast"
    )
