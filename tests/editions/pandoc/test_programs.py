"""Which pandoc is used, and the advice when none will do."""

import os

import pytest

from report.build import pipeline
from report.editions import debian
from report.editions.pandoc import programs
from report.errors import UserError


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """Gives a machine with apt these versions of pandoc: ours first, and the others on PATH."""

    def with_pandocs(ours, *others):
        for version in filter(None, (ours, *others)):
            program = tmp_path / version / "bin/pandoc"
            program.parent.mkdir(parents=True)
            program.write_text(f"#!/bin/sh\necho pandoc {version}\n")
            program.chmod(0o755)
        monkeypatch.setattr(debian, "available", lambda: True)
        monkeypatch.setattr(debian, "installed", lambda _: ours and tmp_path / ours)
        folders = [str(tmp_path / each / "bin") for each in others or ["none"]]
        monkeypatch.setenv("PATH", os.pathsep.join(folders))

    return with_pandocs


@pytest.mark.parametrize(
    ("versions", "newest"),
    [(("2.9.2.1", "2.5", "3.1.3"), "3.1.3"), (("2.17.1.1", "2.9.2.1"), "2.17.1.1")],
)
def test_the_newest_pandoc_is_used(machine, versions, newest):
    machine(*versions)
    assert programs.find("pandoc").parts[-3] == newest


def test_without_pandoc_the_error_says_how_to_get_it(machine):
    machine(None)
    with pytest.raises(UserError, match="epiessay tex install --pandoc"):
        programs.find("pandoc")


def test_an_old_pandoc_is_not_answered_with_the_same_package(machine):
    machine(None, "2.9.2.1")
    with pytest.raises(UserError, match=r"2\.9\.2\.1, and 2\.17 or later.*pandoc\.org") as caught:
        programs.find("pandoc")
    assert "tex install" not in str(caught.value)


def test_a_missing_pandoc_is_reported_before_any_study_runs(machine, blank):
    blank.write(r"\BLOCK{study s}rate = 1 / 0\BLOCK{endstudy}\VAR{s.rate}")
    machine(None)
    with pytest.raises(UserError, match="needs pandoc"):
        pipeline.build(blank.root, to=["docx"])
