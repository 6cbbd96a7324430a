"""File names that arXiv accepts, and the author's LaTeX changed to use them.

arXiv compiles from the archive's root, tells upper from lower case, deletes hidden files, and
allows only letters, digits and `_+-.,=` in a name.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from pathlib import Path, PurePath, PurePosixPath

from report.editions.latex.run.dependencies import SearchPath

_ARGUMENT = re.compile(
    r"(?P<command>\\[A-Za-z@]+\*?\s*(?:\[[^\]]*\]\s*)?)?\{(?:\\[A-Za-z]+/?)?(?P<name>[^{}\\%\n]+)\}"
    r"|\\input\s+(?P<bare>[\w./-]+)"
)
_TAKES_A_FILE = re.compile(r"(?i)\\\w*(input|include|import|file|bib|package|class|document)")
_PRINTS = re.compile(r"\\(text|url|href|path|emph|caption|label|\w*ref\b|\w*section)")


def in_archive(
    paths: Collection[Path], search_path: SearchPath, taken: Collection[str]
) -> dict[Path, str]:
    """Each file's name in the archive. One outside TeX's search path goes under `external`."""
    names: dict[Path, str] = {}
    outside: dict[Path, str] = {}
    for path in sorted(paths):
        # In a tree such as TEXMFHOME, TeX finds a file at any depth by its name alone.
        above = [folder for folder in search_path.folders if path.is_relative_to(folder)]
        if above:
            parts = path.relative_to(max(above)).parts
        else:
            parts = outside.setdefault(path.parent, f"external{len(outside) or ''}"), path.name
        name = PurePosixPath(*map(_allowed, parts))
        while str(name).lower() in map(str.lower, [*taken, *names.values()]):
            name = name.with_stem(f"{name.stem}_")
        names[path] = str(name)
    return names


def rewritten(latex: str, names: Mapping[Path, str]) -> str:
    """`latex` with each path to one of these files, or to its folder, as the archive has it."""

    def argument(found: re.Match[str]) -> str:
        group, command = "name" if found["name"] else "bare", found["command"] or ""
        text = found[group]
        if _PRINTS.match(command) or not (_TAKES_A_FILE.match(found[0]) or {".", "/"} & {*text}):
            return found[0]
        listed = (_renamed(each, names) or each for each in text.split(","))
        new = _renamed(text, names) or ",".join(listed)
        return latex[found.start() : found.start(group)] + new + "}" * (group == "name")

    return _ARGUMENT.sub(argument, latex)


def _renamed(written: str, names: Mapping[Path, str]) -> str | None:
    """The archive's version of a path as `written` in LaTeX, or None if it matches no file.

    The path may name a file, with or without its suffix, or one of the folders above it.
    """
    parts = [part.lower() for part in PurePath(written.strip(' "')).parts if part != ".."]
    files, folders = [], []
    for path, name in names.items() if parts and parts != ["/"] else ():
        old, new = [part.lower() for part in path.parts], name.split("/")
        if old[-len(parts) :] == parts:
            files.append("/".join(new[-len(parts) :]))
        elif [*old[:-1], path.stem.lower()][-len(parts) :] == parts:
            files.append("/".join(new[-len(parts) :]).removesuffix(PurePath(name).suffix))
        for below in range(1, len(old)) if "/" in written else ():
            if old[:-below][-len(parts) :] == parts:
                folder = "/".join(new[:-below][-len(parts) :]) or "."
                folders.append(folder + "/" * written.endswith("/"))
    options = files or folders
    return written if written.removeprefix("./") in options else next(iter(options), None)


def _allowed(name: str) -> str:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return re.sub(r"^\.|[^A-Za-z0-9_+.,=-]", "_", unaccented)
