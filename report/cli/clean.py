"""`epiessay clean`: delete what builds wrote, and nothing else."""

import shutil
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from report.base import console, saving
from report.build import workspace
from report.cli import options
from report.project import contents
from report.project import folder as projects


def arguments(parser: ArgumentParser) -> None:
    options.folder(parser)


def run(given: Namespace) -> None:
    root = projects.find(given.folder)
    build = root / "build"
    own = [build / "cache", build / "lock", root / contents.STATE]
    with workspace.locked(build):
        for path in sorted(root.iterdir()):
            if contents.is_generated(path.name, root):
                _remove(path, build, keep=own)
        shutil.rmtree(build / "cache", ignore_errors=True)
    (build / "lock").unlink(missing_ok=True)
    with suppress(OSError):
        build.rmdir()


def _remove(path: Path, build: Path, keep: list[Path]) -> None:
    if path in keep or path.is_symlink() or not path.exists():
        return
    if path.is_dir():
        for inside in sorted(path.iterdir()):
            _remove(inside, build, keep)
        with suppress(OSError):
            path.rmdir()
    elif not saving.remove(path, build):
        console.say(f"Kept {path}: it was edited, or epiessay did not write it.")
