"""Where things are in a user's project, and which studies it has."""

import ast
import os
import sys
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from report.errors import UserError, suggest
from report.project import contents
from report.project.settings import FILE, Essay, Settings

PACKAGE = Path(__file__).parents[1]
OUR_PACKAGES = PACKAGE, PACKAGE.with_name("model")
_INSTALLED = [*map(str, OUR_PACKAGES), sys.prefix]


@dataclass(frozen=True)
class Source:
    """A study's file. One written in a template also has its `code`, and that code's `line`."""

    path: Path
    code: str | None = None
    line: int = 0

    @property
    def built_in(self) -> bool:
        return self.path.is_relative_to(PACKAGE / "studies")

    def text(self) -> str:
        return self.path.read_text("utf-8", "replace") if self.code is None else self.code

    def seconds(self) -> float:
        """The time that a study declares with `SECONDS = 20`, or 0. Read without importing it."""
        with suppress(SyntaxError, ValueError):  # These are reported when the study runs.
            for statement in ast.parse(self.text()).body:
                match statement:
                    case ast.Assign([ast.Name("SECONDS")], ast.Constant(int(n) | float(n))):
                        return n
        return 0

    def where(self, root: Path) -> str:
        path = self.path.relative_to(root) if self.path.is_relative_to(root) else self.path
        return path.as_posix() + (f":{self.line - 1}" if self.line else "")


@dataclass(frozen=True)
class Project:
    root: Path
    settings: Settings
    essay: Essay
    studies: dict[str, Source]

    @property
    def build(self) -> Path:
        return self.root / "build"

    def with_inline(self, inline: dict[str, Source]) -> "Project":
        """Add the templates' studies. They may replace built-in ones, but not the author's."""
        for name, source in inline.items():
            other = self.studies.get(name)
            if other and not other.built_in and other.code is None:
                raise UserError(
                    source.where(self.root),
                    f"{other.where(self.root)} is also a study '{name}'. Rename one of them.",
                )
        return replace(self, studies=self.studies | inline)


def load(folder: Path) -> Project:
    root = find(folder)
    settings = Settings(root / FILE)
    essay = settings.table("essay", Essay)
    _check_chapters(root, settings, essay)
    return Project(root, settings, essay, studies(root))


def studies(root: Path) -> dict[str, Source]:
    return _studies_in(PACKAGE / "studies", "*/*.py") | _studies_in(root / "studies", "*.py")


def portable(path: Path | str, root: Path) -> str:
    """The path from the root if it is in the project, so that a copy checks its own files."""
    name, top = str(path), str(root)
    # In a clone, epiessay and its libraries are inside the project.
    installed = (each + os.sep for each in _INSTALLED if contents.inside(each, top))
    if not name.startswith(tuple(installed)):
        name = "." if name == top else contents.inside(name, top) or name
    return name.encode(errors="backslashreplace").decode()


def find(folder: Path) -> Path:
    if not (folder / FILE).is_file():
        raise UserError(
            str(folder / FILE), "No such file. Name an essay's folder, or run `epiessay new DIR`."
        )
    return folder.resolve()


def chapter_template(name: str) -> str:
    return f"chapters/{name}.tex.j2"


def _studies_in(folder: Path, pattern: str) -> dict[str, Source]:
    paths = [path for path in sorted(folder.glob(pattern)) if path.name[0] not in "_.#"]
    for path in paths:
        if not path.stem.isidentifier():
            raise UserError(
                f"studies/{path.name}",
                "Templates use a study by its file's name. Rename it with letters, digits and _.",
            )
    return {path.stem: Source(path) for path in paths}


def _check_chapters(root: Path, settings: Settings, essay: Essay) -> None:
    seen = set()
    for key, names in ("chapters", essay.chapters), ("appendices", essay.appendices):
        for name in names:
            if not (root / "templates" / chapter_template(name)).is_file():
                paths = (root / "templates").glob(chapter_template("*"))
                nearest = suggest(name, (path.name.removesuffix(".tex.j2") for path in paths))
                raise settings.error(
                    f"essay.{key}", f"There is no templates/{chapter_template(name)}. {nearest}"
                )
            if name in seen:
                raise settings.error(f"essay.{key}", f"'{name}' is listed twice. Remove one.")
            seen.add(name)
