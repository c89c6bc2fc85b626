"""Fixtures for every test: the real files, seeded property tests, and skips that fail in CI."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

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
