import socket
from pathlib import Path

import pytest

from omphale import Study
from omphale.errors import StudyError


def test_the_demo_runs_offline_twice_and_leaves_the_users_study_alone(
    omphale, tmp_path, monkeypatch
):
    own = Study.init(tmp_path)
    before = own.file.read_bytes()
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("the demo went online"))
    first = omphale(own, "demo")
    folder = tmp_path / "outputs" / "demo"
    table = (folder / "regions.csv").read_bytes()
    assert omphale(own, "demo").stdout == first.stdout
    assert (folder / "regions.csv").read_bytes() == table
    assert own.file.read_bytes() == before

    named = [
        Path(line.split(":", 1)[1].strip()) for line in first.stdout.splitlines() if ":" in line
    ]
    assert {path.name for path in named} == {path.name for path in folder.glob("*.*")} - {
        own.file.name
    }
    assert "Synthetic data" in first.stderr
    for page in folder.glob("*.html"):
        assert "Synthetic data" in page.read_text("utf-8")
    assert all(run.synthetic for run in Study(folder).runs())


def test_the_demo_does_not_overwrite_a_real_study(tmp_path):
    own = Study.init(tmp_path)
    with pytest.raises(StudyError, match="study of your own"):
        Study.demo(tmp_path)
    assert not own.synthetic
