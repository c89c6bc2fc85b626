"""A study survives kills, a full disk, other processes and other versions."""

import multiprocessing
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time

import duckdb
import numpy as np
import pytest

from omphale import Study, StudyError
from omphale.store import database, schema
from tests import madeup

# Children are forked from a clean server that has already paid for the imports.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(
    ["omphale.study", "omphale.readers.entry", "omphale.cli", __name__]
)


def state(folder):
    """All that a user can read back."""
    study = Study(folder)
    with study.connect() as connection:
        pyramids = connection.execute(
            "SELECT count(*), round(sum(population)) FROM observed_population"
        ).fetchone()
        cells = connection.execute(
            "SELECT run, count(*), round(sum(population)) FROM population GROUP BY 1 ORDER BY 1"
        ).fetchall()
        runs = [(run.name, run.horizon, run.stale, run.reference().period) for run in study.runs()]
        return pyramids, round(study.table("births")["births"].sum()), cells, runs


def command(folder, words, most_bytes=None):
    from omphale.cli import main

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    os.dup2(os.open(folder.with_suffix(".log"), os.O_WRONLY | os.O_CREAT), 2)
    if most_bytes:  # writing past it fails, as on a full disk
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    main(["--study", str(folder), *map(str, words)])


def start(study, folder, words, **options):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(study.path, folder)
    process = PROCESSES.Process(target=command, args=(folder, words), kwargs=options)
    process.start()
    return process


@pytest.fixture(params=["import", "run"])
def words(request, small, tmp_path):
    small.run("central", horizon=2022)
    if request.param == "run":
        return ["run", "central", "fertility-high", "--horizon", "2060"]
    other = madeup.world(1, years=range(2015, 2022))
    other.population_frame().to_csv(tmp_path / "p.csv", index=False)
    other.births_frame().to_csv(tmp_path / "b.csv", index=False)
    return ["import", tmp_path / "p.csv", tmp_path / "b.csv"]


def test_25_kills_leave_the_old_study_or_the_new(small, words, tmp_path):
    folder, old = tmp_path / "trial", state(small.path)
    for _ in range(2):  # the first start pays for the server
        process = start(small, folder, words)
        began = time.monotonic()
        process.join()
    duration, new = time.monotonic() - began, state(folder)
    assert new != old
    for share in np.random.default_rng(0).uniform(0.2, 1, 25) ** 0.5:  # writes come late
        process = start(small, folder, words)
        process.join(share * duration)
        process.kill()
        process.join()
        assert state(folder) in (old, new)
    assert Study(folder).run("central", horizon=2023).horizon == 2023


def test_a_full_disk_leaves_the_old_study_or_the_new(small, words, tmp_path):
    folder, old = tmp_path / "trial", state(small.path)
    start(small, folder, words).join()
    new, statuses = state(folder), []
    for most in (10_000, 300_000, small.file.stat().st_size):
        process = start(small, folder, words, most_bytes=most)
        process.join()
        statuses.append(process.exitcode)
        assert state(folder) == (new if process.exitcode == 0 else old)
        assert "Traceback" not in folder.with_suffix(".log").read_text()
    assert statuses[0] == 1


def test_an_export_that_fails_leaves_the_old_file(small, tmp_path):
    small.run("central")
    for name in ("out.csv", "out.parquet", "out.xlsx"):
        (tmp_path / name).write_text("old")
        process = start(
            small,
            tmp_path / "trial",
            ["export", "central", "population", "-o", tmp_path / name],
            most_bytes=50_000,
        )
        process.join()
        assert (process.exitcode, (tmp_path / name).read_text()) == (1, "old")
        assert "Cannot write" in (tmp_path / "trial.log").read_text()
    assert not list(tmp_path.glob(".omphale-*"))


def test_a_busy_study_is_waited_for_then_said(small, monkeypatch):
    script = "import duckdb, sys; c = duckdb.connect(sys.argv[1]); print(); open(0).read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", script, small.file], **pipes) as holder:
        holder.stdout.readline()
        monkeypatch.setattr(database, "PATIENCE", 0.2)
        with pytest.raises(StudyError, match="is busy"):
            small.status()
        monkeypatch.setattr(database, "PATIENCE", 60)
        threading.Timer(0.3, holder.stdin.close).start()
        assert small.run("central", horizon=2021).horizon == 2021


def test_a_newer_format_is_refused_untouched(small, omphale):
    with duckdb.connect(small.file) as connection:
        database.set_meta(connection, "format_version", schema.FORMAT + 1)
    before = small.file.read_bytes()
    for words in (["status"], ["run", "central"], ["init"]):
        assert "Upgrade Omphale" in omphale(small, *words, status=1).stderr
    assert small.file.read_bytes() == before


def test_an_older_format_is_migrated_whole_or_not_at_all(small, monkeypatch):
    def step(connection):
        connection.execute("CREATE TABLE added (n INTEGER)")
        if failing:
            raise StudyError("stopped")

    old, failing = state(small.path), True
    monkeypatch.setitem(schema.MIGRATIONS, schema.FORMAT, step)
    monkeypatch.setattr(schema, "FORMAT", schema.FORMAT + 1)
    with pytest.raises(StudyError, match="stopped"):
        small.status()
    failing = False
    assert state(small.path) == old
    with small.connect() as connection:
        assert database.get_meta(connection, "format_version") == schema.FORMAT


@pytest.mark.parametrize("content", [b"", b"not a database" * 1000])
def test_a_file_that_is_no_study_is_named_and_kept(tmp_path, omphale, content):
    (tmp_path / database.FILE).write_bytes(content)
    assert database.FILE in omphale(tmp_path, "init", status=1).stderr
    assert (tmp_path / database.FILE).read_bytes() == content
