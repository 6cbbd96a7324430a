"""Installing with no root, from a stand-in for apt that serves packages made here."""

import os
import shutil
import subprocess
from dataclasses import replace

import pytest

from report.base import files
from report.editions import debian
from report.errors import UserError
from scripts import ensure_tex

pytestmark = pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="There is no dpkg here.")
BUNDLE = debian.Bundle("greeter", ["greet"], ["greet"], variables={"WORDS": "{root}/usr/share"})
PACKAGES = {
    "greet": ("usr/bin/greet", '#!/bin/sh\ncat "$WORDS/words"\n'),
    "words": ("usr/share/words", "hello"),
    "more": ("usr/share/more", "more"),
}
APT = """#!/bin/sh
for last; do :; done
case " $* " in
*" install "*) echo "Inst words (1 Debian)" ;;
*" download "*) cp "{shelf}/$last.deb" "${{last}}_1.deb" || {{ echo "E: No $last" >&2; exit 1; }} ;;
esac
"""


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    shelf = tmp_path / "shelf"
    for name, (path, content) in PACKAGES.items():
        control = f"Package: {name}\nVersion: 1\nArchitecture: all\nMaintainer: t\nDescription: t\n"
        for file, text in {"DEBIAN/control": control, path: content}.items():
            (shelf / name / file).parent.mkdir(parents=True, mode=0o755)
            (shelf / name / file).write_text(text)
            (shelf / name / file).chmod(0o755)
        subprocess.run(["dpkg-deb", "-Znone", "-b", name], cwd=shelf, check=True)
    (shelf / "apt-get").write_text(APT.format(shelf=shelf))
    (shelf / "apt-get").chmod(0o755)
    monkeypatch.setenv("PATH", f"{shelf}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a user's cache"))
    return shelf


def greeting():
    return subprocess.check_output([debian.installed("greeter") / "bin/greet"], text=True)


def trees():
    return list(files.user_cache().glob("*.tree-*"))


def test_a_program_comes_with_what_it_needs_and_only_once(shelf):
    debian.install(BUNDLE)
    (shelf / "greet.deb").unlink()
    debian.install(BUNDLE)
    assert greeting() == "hello"


def test_an_interrupted_install_leaves_nothing(shelf):
    def interrupt(root):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        debian.install(replace(BUNDLE, prepare=interrupt))
    assert (debian.installed("greeter"), trees()) == (None, [])


@pytest.mark.parametrize("damage", [lambda deb: deb.unlink(), lambda deb: os.truncate(deb, 300)])
def test_a_larger_install_that_fails_keeps_the_smaller(shelf, damage):
    root = debian.install(BUNDLE)
    damage(shelf / "more.deb")
    with pytest.raises(UserError):
        debian.install(replace(BUNDLE, data=["more"]))
    assert (greeting(), trees()) == ("hello", [root])


def test_what_a_killed_install_left_is_not_used_and_is_swept(shelf):
    (files.user_cache() / "greeter.tree-killed/bin").mkdir(parents=True)
    assert debian.installed("greeter") is None
    assert trees() != [debian.install(BUNDLE)] == trees()


@pytest.mark.parametrize(("machine", "status"), [("x86_64", 0), ("aarch64", 1)])
def test_make_says_in_one_line_that_it_does_without(shelf, monkeypatch, capsys, machine, status):
    which = shutil.which
    monkeypatch.setattr("shutil.which", lambda name: None if name == "pdflatex" else which(name))
    monkeypatch.setattr("platform.machine", lambda: machine)
    assert ensure_tex.main() == status
    [line] = capsys.readouterr().err.splitlines()
    assert "could not be fetched" in line
    assert "bundled TeX" in line
