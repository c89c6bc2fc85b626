"""What keeps the memory of a large run from growing with its horizon."""

import weakref

import numpy as np
import pytest

from omphale import Study
from omphale.store import arrays, arrow, database


@pytest.fixture
def study(tmp_path):
    return Study.init(tmp_path / "l'étude")


def test_a_lent_array_is_let_go_before_the_commit(study):
    values = np.arange(10.0)
    alive = weakref.ref(values)
    with study.connect(write=True) as connection:
        with arrow.lent(connection, "some", {"value": arrow.numbers(values)}):
            connection.execute('CREATE TABLE kept AS FROM "some"')
        del values
        assert connection.execute("SELECT sum(value) FROM kept").fetchall() == [(45,)]
        assert alive() is None


def test_arrays_larger_than_the_memory_are_stored_and_come_back(study, monkeypatch):
    monkeypatch.setattr(database, "BUFFER_MEGABYTES", 64)
    monkeypatch.setattr(database, "THREAD_MEGABYTES", 0)
    given = {
        "large": np.asfortranarray(np.arange(12_000_003.0).reshape(-1, 3)),
        "one part": np.ones(arrays.PART_BYTES, np.int8),
        "empty": np.zeros((0, 2)),
        "scalar": np.array(7),
    }
    with study.connect(write=True) as connection:
        connection.execute("SET threads = 2")
        database.bound_memory(connection)
        arrays.save(connection, "test", given)
    with study.connect() as connection:
        found = arrays.load(connection, "test")
    for name, values in given.items():
        assert found[name].dtype == values.dtype
        assert np.array_equal(found[name], values)
