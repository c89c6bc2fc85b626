"""A cluster of two worker processes, on loopback, gives the results of one process."""

import os
import signal
import socket
import sys
from itertools import product

import pandas as pd
import pytest

from omphale import InputError, OmphaleError, ScenarioError
from omphale.api.projecting import cluster, jobs
from omphale.projection import parts
from tests import madeup
from tests.probabilistic import quick

distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
# Without this, a scheduler with no dashboard still serves its health pages, on port 8787.
QUIET = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
TRENDS = {"fertility": "fertility", "mortality": "life-expectancy", "migration": "migration"}


def local_cluster(**options):
    return distributed.LocalCluster(
        threads_per_worker=1, scheduler_kwargs=QUIET, **LOOPBACK, **options
    )


@pytest.fixture(scope="module")
def _client():
    with (
        local_cluster(n_workers=2, processes=True, memory_limit="2GB") as two,
        distributed.Client(two, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def client(_client):
    """With both its workers: a killed one is started again by its nanny."""
    _client.wait_for_workers(2, timeout=120)
    return _client


class Killer:
    """A `progress` that kills, at its `call`, the busiest worker of this cluster."""

    def __init__(self, client, call):
        self.client, self.left, self.pids = client, call, client.run(os.getpid)

    def __call__(self, label, done, total):
        self.left -= total > 0 and not label.startswith("Fitting")
        if self.left == 0:
            held, busy = self.client.has_what(), self.client.processing()
            worker = max(self.pids, key=lambda name: len(held[name]) + len(busy[name]))
            self.lost = len(held[worker]) + len(busy[worker])
            os.kill(self.pids[worker], signal.SIGKILL)
            self.left, self.worker = -1, worker

    def check(self):
        assert self.lost
        assert self.worker not in self.client.nthreads()


def results(run):
    return run.population(), run.components(), run.events(), run.notices


def assert_same(found, expected):
    for one, other in zip(found[:-1], expected[:-1], strict=True):
        pd.testing.assert_frame_equal(one, other, check_exact=True)
    assert found[-1] == expected[-1]


@pytest.fixture
def grid(tmp_path):
    """The eight combinations of central and high trends."""
    files = []
    for highs in product((False, True), repeat=3):
        keys = zip(TRENDS.items(), highs, strict=True)
        lines = [f'{key}.trend = "{name}-high"' for (key, name), high in keys if high]
        files.append(tmp_path / f"grid{len(files)}.toml")
        files[-1].write_text("\n".join(['extends = "central"', *lines]))
    return files


def test_a_grid_survives_a_killed_worker(small, client, grid):
    expected = [results(small.run(file, horizon=2025)) for file in grid]
    killer = Killer(client, call=3)
    runs = small.run_many(grid, horizon=2025, scheduler=client, progress=killer)
    killer.check()
    for run, one in zip(runs, expected, strict=True):
        assert_same(results(run), one)
    assert client.status == "running"


def test_a_split_territory_survives_a_killed_worker(small, client, monkeypatch):
    floors = [{"zones": ["north", "west"], "ages": [20, 24], "years": [2022, 2023], "b": -1.5}]
    keys = {"horizon": 2028, "migration": {"affine": floors}}
    expected = results(small.run(keys))
    assert {"floor", "strays"} <= {said.code for said in expected[-1]}
    counts = []
    monkeypatch.setattr(
        cluster, "blocks", lambda plan, size: counts.append(parts.blocks(plan, 1)) or counts[-1]
    )
    monkeypatch.setattr(jobs, "PIECE_BYTES", 60_000)  # two years at a time
    killer = Killer(client, call=3)
    assert_same(results(small.run(keys, scheduler=client, progress=killer)), expected)
    killer.check()
    assert len(counts[0]) == 4


def test_groups_follow_a_parent_of_the_same_batch(small, client, omphale, tmp_path):
    small.import_(pd.DataFrame({"zone": madeup.ZONES, "group": list("abab")}), name="halves")
    parent, child = tmp_path / "parent.toml", tmp_path / "child.toml"
    parent.write_text('extends = "central"\nzones.by = "halves"')
    child.write_text(
        'extends = "central"\ncalibration.parent = { run = "parent", each = "halves" }\n'
        "output = { every = 2, ages = 5 }"
    )
    address = client.scheduler.address
    omphale(small, "run", parent, child, "--horizon", 2025, "--scheduler", address)
    found = results(small.get_run("child"))
    assert_same(found, results(small.run_many([parent, child], horizon=2025)[1]))


def test_a_simulation_survives_a_killed_worker(france_copy, client):
    def drawn(**options):
        run = quick.simulate(france_copy, draws=195, horizon=2016, **options)
        return run.quantiles(), run.population(), run.notices

    killer = Killer(client, call=1)
    assert_same(drawn(scheduler=client, progress=killer), drawn())
    killer.check()


def test_a_fault_on_a_worker_is_reported_and_stores_nothing(small, client):
    wild = {"migration": {"affine": [{"b": 9.0}]}}
    with pytest.raises(ScenarioError, match="million millions"):
        small.run_many(["central", wild], scheduler=client)
    assert not small.runs()


def test_another_version_is_refused_at_once(small, client):
    def become(version):
        import omphale.version

        before, omphale.version.__version__ = omphale.version.__version__, version
        return before

    worker = next(iter(client.nthreads()))
    ours = client.run(become, "0.0.0", workers=[worker])[worker]
    try:
        with pytest.raises(OmphaleError, match=f"{worker} has Omphale 0.0.0"):
            small.run("central", scheduler=client)
    finally:
        client.run(become, ours, workers=[worker])


def test_results_too_large_for_a_worker_are_refused(small, client, monkeypatch):
    monkeypatch.setattr(jobs.Job, "sizes", lambda job: [3e9])
    with pytest.raises(InputError, match=r"3 GB of results(.|\n)*--every or --ages"):
        small.run("central", scheduler=client)


def test_a_scheduler_needs_workers(small, omphale, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING", 2.0)
    with local_cluster(n_workers=0, processes=True) as empty:
        words = ("simulate", "--fit", 1990, 2013, "--scheduler", empty.scheduler_address)
        assert "has no workers" in omphale(small, *words, status=1).output


@pytest.mark.parametrize(("lost", "words"), [("workers", "no worker"), ("all", "was lost")])
def test_a_cluster_that_goes_away_stores_nothing(small, grid, monkeypatch, lost, words):
    monkeypatch.setattr(cluster, "DESERTED", 0.0)
    with local_cluster(n_workers=1, processes=False, protocol="tcp") as one:

        def leave(label, done, total):
            if done == 0:
                one.close() if lost == "all" else one.scale(0)

        with pytest.raises(OmphaleError, match=words):
            small.run_many(grid, horizon=2022, scheduler=one.scheduler_address, progress=leave)
    assert not small.runs()


def test_an_unreachable_scheduler(small, omphale, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECTING", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as mine:
        address = f"tcp://127.0.0.1:{mine.getsockname()[1]}"
    said = omphale(small, "run", "central", "--scheduler", address, status=1).output
    assert f"No Dask scheduler answers at {address}" in said


@pytest.mark.parametrize("address", ["", "127.0.0.1", ":8786", "127.0.0.1:99999", 8786, True])
def test_an_address_has_a_host_and_a_port(small, address):
    with pytest.raises(InputError, match="tcp://HOST:8786"):
        small.run("central", scheduler=address)


def test_the_extra_is_named(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"omphale\[cluster\]"):
        small.run("central", scheduler="unused")


def test_a_mapper_and_a_scheduler_exclude_each_other(small):
    with pytest.raises(InputError, match="Keep one"):
        small.simulate((1990, 2013), mapper=filter, scheduler="unused")
