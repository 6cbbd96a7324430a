"""Which files in a project's folder are the author's. This module must stay quick to import."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from report.base import files, stamps
from report.errors import UserError

# What `merge` keeps. Unlike `build/`, it cannot be made again.
STATE = ".epiessay"
# Litter is the files that tools leave in a folder. It is never an input.
_LITTER = {
    "version control": r"\.(git|hg|svn|jj)",
    "tools' caches": r"__pycache__|node_modules|\.\w+_cache|\.(hypothesis|tox|nox|coverage.*)",
    "environments": r"\.(venv|pixi|direnv)",
    "editors' folders": r"\.(idea|vscode|ipynb_checkpoints|Rproj\.user)",
    "Vim": r"\..*\.(sw[a-px]|swpx)|4913|.*~",
    "Emacs": r"\.#.*|#.*#",
    "other editors": r"\.goutputstream-.*|.*\.(kate-swp|crswap)|.*___jb_(tmp|old)___",
    "office suites": r"~\$.*|\.~lock\..*#",
    "file managers": r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini",
    "half-written outputs": r"\..*\.\d+\.part",
    "editions that were set aside": r".*-kept-\d+\.(pdf|html|docx|zip)",
    "SQLite's index of its log": r".*-shm",
    "R's leavings": r"Rplots\.pdf|\.Rhistory",
}
_IS_LITTER = re.compile("|".join(_LITTER.values()), re.DOTALL).fullmatch
_MARKS_AN_ENVIRONMENT = {"pyvenv.cfg", "conda-meta"}
_PROSE = (".j2", ".tex", ".bib", ".bst", ".bbx", ".cbx", ".sty", ".cls", ".md")


def documents(root: Path) -> list[str]:
    """The names in `essay.documents`. If they cannot be read, the build will say why."""
    with suppress(OSError, UserError, ValueError, KeyError, TypeError):
        settings = files.read_text(root / "essay.toml", "")
        if "documents" in settings:
            import tomllib

            listed = tomllib.loads(settings)["essay"]["documents"]
            return [name for name in listed if name == Path(name).name]
    return ["essay"]


def is_generated(name: str, root: Path) -> bool:
    """Whether our own commands write a file or a folder of this name beside `essay.toml`."""
    stem, _, suffix = name.rpartition(".")
    if suffix in ("pdf", "html", "docx"):
        stems = {stem, stem.removesuffix("-diff")}
        return "essay" in stems or not stems.isdisjoint(documents(root))
    return name in ("build", "submission", "essay-source.zip", STATE)


def is_prose(name: str) -> bool:
    return name.endswith(_PROSE)


def is_data(name: str) -> bool:
    """Whether an author's file, named from the root, is not prose, code, settings or hidden."""
    is_hidden = name.rpartition("/")[2].startswith(".")
    return not (is_prose(name) or is_hidden or name.endswith(".py") or name == "essay.toml")


def is_working_file(name: str) -> bool:
    """Whether a path from the project's root is a build's lock, cache or TeX folder."""
    return name == "build/lock" or f"{name}/".startswith(("build/cache/", "build/tex-"))


def is_litter(relative: Path) -> bool:
    return any(map(_IS_LITTER, relative.parts))


def is_authors(relative: Path, root: Path) -> bool:
    return not (is_litter(relative) or is_generated("".join(relative.parts[:1]), root))


def inside(path: str, folder: str) -> str:
    """The rest of the path, with forward slashes. Empty if the path is not in that folder."""
    return path[len(folder) + 1 :].replace(os.sep, "/") if path.startswith(folder + os.sep) else ""


def listing(folder: Path | str) -> list[str]:
    """The names in a folder, without `__pycache__` or, in a project's root, litter and outputs."""
    names = stamps.names(folder)
    if "essay.toml" in names:
        return [name for name in names if is_authors(Path(name), Path(folder))]
    return [name for name in names if name != "__pycache__/"]


def walk(folder: Path) -> Iterator[tuple[str, os.stat_result]]:
    """Every file of the author's under `folder`, through links too, named from `folder`."""
    # Under `build > log` the log is our output, and must not count as a new input each time.
    streams = {(status.st_dev, status.st_ino) for status in _streams()}
    for name, status in _walk(str(folder), "", frozenset()):
        if (status.st_dev, status.st_ino) not in streams or not status.st_ino:
            yield name, status


def _walk(folder: str, prefix: str, above: frozenset[str]) -> Iterator[tuple[str, os.stat_result]]:
    try:
        with os.scandir(folder) as found:
            entries = {entry.name: entry for entry in found if not _IS_LITTER(entry.name)}
    except OSError:
        return
    real = os.path.realpath(folder)
    if real in above or (prefix and _MARKS_AN_ENVIRONMENT & entries.keys()):
        return
    ours = [
        name for name in entries if "essay.toml" in entries and is_generated(name, Path(folder))
    ]
    for name in sorted(entries.keys() - ours):
        entry = entries[name]
        with suppress(OSError):
            if entry.is_dir():
                yield from _walk(entry.path, f"{prefix}{name}/", above | {real})
            # Merely reading a database can leave an empty log beside it.
            elif entry.is_file() and (entry.stat().st_size or not name.endswith("-wal")):
                yield prefix + name, entry.stat()


def _streams() -> Iterator[os.stat_result]:
    for descriptor in 1, 2:
        with suppress(OSError):
            yield os.fstat(descriptor)
