"""A made-up study with rate sets and a run to 2030."""

import shutil

import pytest

from omphale import Study
from tests import madeup
from tests.api.derived.sets import SETS, SPLIT, table
from tests.madeup import array


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    study = madeup.study(tmp_path_factory.mktemp("derive"), trends=madeup.trends())
    with study.connect(write=True):
        study.import_(SPLIT, name="split")
        for name, text in SETS.items():
            study.import_(table(text), kind="rates", name=name)
        study.run("central", horizon=2030)
    return study


@pytest.fixture(scope="module")
def made(filled):
    """Kept open: opening and closing it would take most of these tests' time."""
    with filled.connect():
        yield filled


@pytest.fixture
def run(made):
    return made.get_run("central")


@pytest.fixture
def copy(made, tmp_path):
    return Study(shutil.copytree(made.path, tmp_path / "copy"))


@pytest.fixture(scope="module")
def people(made):
    """(year from 2020, zone, sex, age)."""
    return array(made.get_run("central").population(), "population")
