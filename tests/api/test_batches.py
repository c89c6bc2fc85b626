"""Batches of scenarios, and exports in blocks: neither changes a figure."""

from unittest import mock

import pandas as pd
import pytest

from omphale import ScenarioError
from omphale.api import exporting
from omphale.api.projecting import inputs, running

NAMES = ["central", "fertility-high", "migration-high"]


@pytest.mark.parametrize(("kept", "preparations"), [(100, 3), (0, 5)])
def test_a_batch_shares_its_reference_and_equals_single_runs(
    small, monkeypatch, kept, preparations
):
    monkeypatch.setattr(running, "ZONES_KEPT", kept)
    with (
        mock.patch.object(running, "prepare", wraps=running.prepare) as prepare,
        mock.patch.object(inputs, "derive", wraps=inputs.derive) as derive,
    ):
        found = [run.population() for run in small.run_many(NAMES, horizon=2024)]
    assert (prepare.call_count, derive.call_count) == (preparations, 1)
    for name, table in zip(NAMES, found, strict=True):
        alone = small.run(name, horizon=2024).population()
        pd.testing.assert_frame_equal(table, alone, check_exact=True)


def test_progress_runs_once_through_the_whole_batch(small):
    told = []
    small.run_many(NAMES, horizon=2022, progress=lambda *step: told.append(step))
    assert told[0] == ("central (1 of 3)", 0, 6)
    assert told[-1] == ("migration-high (3 of 3)", 6, 6)
    assert [done for _, done, _ in told] == sorted(done for _, done, _ in told)


def test_a_late_fault_leaves_no_run(small):
    with pytest.raises(ScenarioError, match="million millions"):
        small.run_many(["central", {"migration": {"affine": [{"b": 9.0}]}}])
    assert not small.runs()


@pytest.mark.parametrize("table", ["population", "events", "quotients", "indicators"])
def test_an_export_in_blocks_is_the_whole_table(small, monkeypatch, tmp_path, table):
    run = small.run("central", horizon=2022)
    monkeypatch.setattr(exporting, "PYRAMIDS_AT_ONCE", 1)
    monkeypatch.setattr(exporting, "ROWS_AT_ONCE", 1)
    for name in ("table.parquet", "table.csv"):
        run.export(table, tmp_path / name)
    expected = getattr(run, table)()
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "table.parquet"), expected)
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "table.csv"), expected, check_dtype=False)
