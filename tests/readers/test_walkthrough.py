"""The manual's commands for Eurostat's regions, on the real file."""

import pandas as pd
import pytest

from tests.manual import run_page


def test_the_documented_commands_project_italys_provinces(tmp_path, data):
    paths = {"../demo_r_pjangrp3.tsv.gz": data / "other" / "demo_r_pjangrp3.tsv.gz"}
    run_page("importing.md", tmp_path, paths=paths)
    exported = pd.read_csv(tmp_path / "italy" / "provinces.csv")
    totals = exported.groupby("year")["population"].sum()
    assert exported["zone"].nunique() == 110
    assert exported["zone"].str.fullmatch("IT...").all()
    assert totals[2019] == pytest.approx(60_359_546, abs=0.01)  # the file's own row for Italy
    assert totals.index[-1] == 2040
    assert (exported["population"] >= 0).all()
    assert 0.85 < totals[2040] / totals[2019] < 1.05
