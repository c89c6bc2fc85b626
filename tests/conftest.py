"""Fixtures for every test: the real files, seeded property tests, and skips that fail in CI."""

import os
import shutil
from pathlib import Path

# As the command line does, before NumPy loads: on small arrays, BLAS's threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import settings

from omphale import Study
from omphale.cli import main
from tests import madeup

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("OMPHALE_TEST_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture(scope="session")
def data():
    """The folder of real files, read in place."""
    if not DATA.is_dir():
        pytest.skip(f"needs the real files in {DATA} (or set OMPHALE_TEST_DATA)")
    return DATA


@pytest.fixture(scope="session")
def france(data, tmp_path_factory):
    """The study of `init --france`, with its `central` run. Tests share it: do not alter it."""
    study = Study.init(tmp_path_factory.mktemp("france"), france=True, source=data / "insee")
    study.run("central")
    return study


@pytest.fixture
def france_copy(france, tmp_path):
    """A copy of that study, for one test to alter."""
    return Study(shutil.copytree(france.path, tmp_path / "france"))


@pytest.fixture(scope="session")
def _made_up(tmp_path_factory):
    return madeup.study(tmp_path_factory.mktemp("made-up"), trends=madeup.trends())


@pytest.fixture
def small(_made_up, tmp_path):
    """A study of four made-up zones from 2015 to 2020, which cover the country of its trends."""
    return Study(shutil.copytree(_made_up.path, tmp_path / "small"))


@pytest.fixture
def omphale():
    """Call the command line on a study, as in `omphale(study, "run", "central")`."""

    def call(study, *arguments, status=0):
        folder = study.path if isinstance(study, Study) else study
        words = ["--study", *map(str, [folder, *arguments])]
        result = CliRunner().invoke(main, words, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return call


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    return _forbid_skip(report)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    return _forbid_skip(report)


def _forbid_skip(report):
    if report.skipped and os.environ.get("OMPHALE_NO_SKIP"):
        report.outcome = "failed"
        report.longrepr = f"Skipped, which OMPHALE_NO_SKIP forbids: {report.longrepr}"
    return report
