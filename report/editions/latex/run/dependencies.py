"""What a run of TeX depends on: the files that it read, and the names of those that it could read.

TeX's recorder lists the first, but not the names that TeX looked for and did not find. So any new
name in a folder that TeX searches counts as a change.
"""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from pathlib import Path

from report.base import files, stamps
from report.editions.latex.run.passes import Setup
from report.project import contents

_CHANGED = "changed while TeX ran"
_PATH = re.compile(r'(?:[{,=]|\\input)\s*"?((?:\.{0,2}/|[A-Za-z]:/|\.[A-Za-z])[^{}\\,"\n]*)')


def paths_in(latex: str) -> tuple[str, ...]:
    """The paths in a document that may lead out of the project, or into a hidden folder."""
    return tuple(sorted(set(_PATH.findall(latex))))


class SearchPath:
    """The folders in which TeX looks before its own, as they are now.

    A file is named by its path from TeX's home if it is in the project, so that the project can
    be moved. No file under `sealed` ever changes.
    """

    def __init__(self, setup: Setup, sealed: Path | None = None) -> None:
        self.home, self.own = Path(setup.home), [Path(folder) for folder in setup.search]
        self._setup, self._sealed = setup, f"{sealed}{os.sep}" if sealed else "\0"
        self._trees = [tree for tree in setup.trees if not tree.startswith("!!")]

    @cached_property
    def folders(self) -> list[Path]:
        """The folders in order of search, with each entry that ends `//` expanded to its tree."""
        folders = list(self.own)
        for tree in self._trees:
            top = self.home / tree
            folders += [Path(each) for each, _, _ in os.walk(top)] if tree.endswith("//") else [top]
        return folders

    @cached_property
    def names(self) -> list[str]:
        """Every file in those folders, and below them."""
        tops = [*self.own, *(self.home / tree for tree in self._trees)]
        return [
            f"{start}/{name}"
            for start, top in {self.name(top): top for top in tops}.items()
            for name, _ in contents.walk(top)
            if top not in self.own or name.partition("/")[0] != "build"
        ]

    @cached_property
    def digest(self) -> str:
        """A digest that changes if a file appears where TeX could find it."""
        listed = [Path(tree[2:], "ls-R") for tree in self._setup.trees if tree.startswith("!!")]
        lists = [stamps.of(path.stat()) for path in listed if path.exists()]
        spelt_out = [name for path in self._setup.paths for name in self._candidates(path)]
        return files.digest("\0".join([*self.names, *lists, *spelt_out]))

    def find(self, name: str) -> Path | None:
        """The file that TeX would find. Like TeX, this ignores case if nothing matches exactly."""
        for folder in [self.home] if name.startswith(("./", "../")) else self.folders:
            path = folder / name
            alike = (each for each in _entries(path.parent) if each.lower() == path.name.lower())
            if (found := path if path.is_file() else path.parent / next(alike, "")).is_file():
                return found
        return None

    def name(self, path: Path) -> str:
        inside = any(path.is_relative_to(folder) for folder in self.own)
        return os.path.relpath(path, self.home) if inside else str(path)

    def checksums(self, read: Collection[str], since: int) -> dict[str, str]:
        """A checksum of each file `read`, and of each folder outside the project that holds one."""
        read = [name for name in read if not name.startswith(self._sealed)]
        parents = {Path(name).parent for name in read}
        outside = [str(parent) for parent in parents if not self._in_project(parent)]
        checksums = {name: files.checksum(self.home / name) for name in sorted(read + outside)}
        return checksums | {name: _CHANGED for name in read if self.touched([name], since)}

    def unchanged(self, checksums: Mapping[str, str]) -> bool:
        return all(files.checksum(self.home / name) == checksums[name] for name in checksums)

    def touched(self, read: Collection[str], since: int) -> bool:
        """Whether any file `read` has changed `since` TeX began, so TeX may have read it stale."""
        paths = [self.home / name for name in read if not name.startswith(self._sealed)]
        # Windows keeps the time of creation where others keep that of the last change.
        field = "st_mtime_ns" if os.name == "nt" else "st_ctime_ns"
        return any(not path.exists() or getattr(path.stat(), field) >= since for path in paths)

    def _in_project(self, name: Path) -> bool:
        return any(map(Path(os.path.normpath(self.home / name)).is_relative_to, self.own))

    def _candidates(self, path: str) -> Iterator[str]:
        """The files that a path could mean, with any suffix, or as the name of their folder."""
        for folder in [self.home] if path.startswith("../") else self.own:
            whole = folder / path
            if not self._in_project(whole) or contents.is_litter(Path(path)):
                yield from (name for name in _entries(whole.parent) if name.startswith(whole.name))
                yield from _entries(whole)


def _entries(folder: Path) -> list[str]:
    try:
        return sorted(path.name for path in folder.iterdir())
    except (OSError, ValueError):
        return []
