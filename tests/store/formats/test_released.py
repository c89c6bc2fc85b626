"""Studies as each released format stored them. `scripts/build_format_sample.py` adds a format."""

import json
import lzma

import pytest

from omphale import Study
from omphale.store.schema import FORMAT
from tests.store.formats.contents import FOLDER, contents

VERSIONS = range(1, FORMAT + 1)


def unpacked(name, folder):
    packed = (FOLDER / f"{name}.duckdb.xz").read_bytes()
    (folder / "omphale.duckdb").write_bytes(lzma.decompress(packed))
    return Study(folder)


@pytest.mark.parametrize("kind", ["projected", "simulated"])
@pytest.mark.parametrize("version", VERSIONS)
def test_a_released_study_opens_whole(tmp_path, version, kind):
    study = unpacked(f"{version}-{kind}", tmp_path)
    found = contents(study)
    for table, figures in json.loads((FOLDER / f"{version}-{kind}.json").read_text()).items():
        kept = {column: found[table][column] for column in figures}
        assert kept == pytest.approx(figures, rel=1e-7, abs=1e-6), table
    assert not any(run.stale for run in study.runs())


@pytest.mark.parametrize("version", VERSIONS)
def test_its_stored_scenarios_still_run(tmp_path, version):
    study = unpacked(f"{version}-projected", tmp_path)
    for run in study.runs():
        again = study.run(run.scenario, name="again")
        assert (again.years, again.zones) == (run.years, run.zones)


def test_a_new_study_has_the_file_format_of_duckdb_1_5(tmp_path):
    assert Study.init(tmp_path).file.read_bytes()[8:13] == b"DUCK" + bytes([68])
