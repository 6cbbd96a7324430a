from contextlib import closing

import pytest

from report import editions
from report.engine.processes.launcher import Processes
from tests.engine.lab import TEXT, Lab


@pytest.fixture(scope="module")
def processes():
    with closing(Processes()) as started:
        yield started


@pytest.fixture
def lab(tmp_path, processes, capsys, monkeypatch):
    monkeypatch.setitem(editions.FORMATS, TEXT, "tests.engine.lab:publish")
    monkeypatch.setitem(editions.FORMATS, "html", "tests.engine.lab:publish_frames")
    monkeypatch.setattr("report.revision.sent.recorded", lambda content, *_: content)
    return Lab(tmp_path / "project", processes, capsys)


@pytest.fixture
def set_variable(processes, monkeypatch):
    """A server keeps the surroundings in which it began, as one build does."""

    def change(name, value):
        processes.close()
        monkeypatch.setenv(name, value)

    yield change
    processes.close()
