"""The document as TeX reads it, and the author's line for each position in TeX's files."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from report.document import lint
from report.document.rendering import Rendering
from report.document.scanning import active
from report.editions.interface import Job
from report.editions.latex import plain
from report.editions.latex.helpers import bibliography
from report.editions.latex.problem import Problem
from report.editions.latex.run.passes import GENERATED, MAIN
from report.editions.latex.writer import LatexWriter
from report.errors import UserError

MAIN_FILE = GENERATED + MAIN
_ENTRY = r"\\(?:bibitem\s*(?:\[(?:[^\]]|\](?!\s*%?\s*\{))*\]\s*%?\s*)?|entry)\{(.*?)\}"
_NOT_UTF8 = "This line is not UTF-8, so it is read as Windows-1252. Save the file again as UTF-8."


class Manuscript:
    """A rendered document. `body` is its whole text, with inputs in place and no comments.

    Files are named as in TeX's log: by their path from `home`, or else they are in `generated`. TeX
    cannot read combining accents, so it gets a composed (NFC) copy of any plain file that has them.
    `copies` maps each copy's name to the author's file.
    """

    def __init__(self, job: Job) -> None:
        self.name, self.writer = job.name, LatexWriter()
        self.rendering = Rendering(job.templates, job.master, job.material, self.writer)
        self._root = job.templates.root
        self.files = files = plain.PlainFiles(self._root, self.rendering.text)
        self.body = active(plain.flattened(self.rendering.text, files.read, subfiles=True))
        self.home = max(files.search, key=self._count_paths_found)
        self.copies = dict(self._with_decomposed_accents())
        self.opening = ""
        self.generated: Mapping[str, bytes] = {}
        names = bibliography.databases(self.body) or [bibliography.SOURCE]
        self._bibs = list(filter(None, map(files.find, names)))
        self.databases = {self._name(path): self._read(path) for path in self._bibs}

    @property
    def latex(self) -> str:
        return self.opening + self.rendering.text

    def texts(self) -> Iterator[tuple[str, str]]:
        """The name and text of each of the author's files, with comments and our prologue blank."""
        yield MAIN_FILE, re.sub(".", " ", self.opening) + active(self.rendering.text)
        yield from ((self._name(path), active(text)) for path, text in self.files.texts.items())

    def text(self, file: str) -> str | None:
        """The text of a file that the log names, or None if it is not the author's or a .bbl."""
        file = self._original(file)
        if file == MAIN_FILE:
            return self.latex
        if file.startswith(GENERATED):
            content = self.generated.get(file.removeprefix(GENERATED))
            return plain.decoded(content, self.body) if content and file.endswith(".bbl") else None
        path = self.home / file
        own = not Path(file).is_absolute() or path.is_relative_to(self._root)
        return self._read(path) if own and path.is_file() else None

    def lint(self, mentions: str) -> tuple[list[UserError], list[UserError]]:
        """The errors and the warnings that can be found without running TeX.

        `mentions` holds the references that other documents make.
        """
        document = self.body + mentions
        errors, warnings = self.rendering.mistakes(document)
        for path, text in self.files.texts.items():
            per_cents = *lint.bare_per_cents(text), *lint.spaced_per_cents(text)
            for position, message, stops in (*per_cents, *lint.in_own_floats(text, document)):
                error = self.error(Problem(message, self._name(path), position))
                (errors if stops else warnings).append(error)
        return errors, [*warnings, *map(self.error, self._assumed_encodings())]

    def error(self, problem: Problem) -> UserError:
        text = self.text(problem.file) if problem.file else None
        if text is None:
            return self.error(self._located(problem))
        position = problem.position
        if position is None:
            end = end_of_line(text, problem.line)
            position = (problem.quoted and last(active(text), problem.quoted, end)) or end
        file = self._original(problem.file)
        if file == MAIN_FILE:
            return self.rendering.error(max(position - len(self.opening), 0), problem.message)
        if file.startswith(GENERATED):
            entry = "".join(re.findall(_ENTRY, text[: position + 1])[-1:])
            return self.error(Problem(problem.message, entry=entry, quoted="\\bibliography"))
        line = text.count("\n", 0, position) + 1
        where = Path(os.path.relpath(self.home / file, self._root)).as_posix()
        return UserError(f"{where}:{line}", problem.message, text.split("\n")[line - 1])

    def _located(self, problem: Problem) -> Problem:
        for name, text in self.databases.items() if problem.entry else ():
            if line := bibliography.line_of(text, problem.entry):
                return Problem(problem.message, name, line=line)
        for name, text in self.texts() if problem.quoted else ():
            if found := re.search(rf"{re.escape(problem.quoted)}(?![A-Za-z])", text):
                return Problem(problem.message, name, found.start())
        for name, text in self.databases.items() if not problem.quoted.isascii() else ():
            if problem.quoted in text:
                return Problem(problem.message, name, text.index(problem.quoted))
        return Problem(problem.message, MAIN_FILE, 0)

    def _read(self, path: Path) -> str:
        return self.files.texts.get(path) or plain.decoded(path.read_bytes(), self.body)

    def _assumed_encodings(self) -> Iterator[Problem]:
        for path in [*self.files.texts, *self._bibs]:
            assumed = plain.encoding(path.read_bytes(), self.body) == plain.ASSUMED
            if assumed and (letter := re.search(r"[^\x00-\x7f]", active(self._read(path)))):
                yield Problem(_NOT_UTF8, self._name(path), letter.start())

    def _with_decomposed_accents(self) -> Iterator[tuple[str, Path]]:
        for path in self.files.texts:
            text = path.read_bytes().decode(errors="replace")
            folders = [folder for folder in self.files.search if path.is_relative_to(folder)]
            if folders and ".." not in path.parts and plain.composed(text) != text:
                yield path.relative_to(folders[0]).as_posix(), path

    def _original(self, file: str) -> str:
        copied = file.startswith(GENERATED) and self.copies.get(file.removeprefix(GENERATED))
        return self._name(copied) if copied else file

    def _name(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.home)).as_posix()

    def _count_paths_found(self, folder: Path) -> int:
        """How many of the names that begin `./` or `../` lead somewhere from this folder."""
        latex = "".join([self.rendering.text, *self.files.texts.values()])
        names = set(re.findall(r"[{,]\s*((?:\.\.?/)+[\w -]{1,200})", latex))
        return sum(any(folder.glob(f"{name}*")) for name in names)


def end_of_line(text: str, line: int) -> int:
    return max(len("\n".join(text.split("\n")[:line])) - 1, 0)


def last(text: str, quoted: str, end: int) -> int | None:
    """The offset at which `quoted` last ends, up to `end`, ignoring differences of spacing."""
    pattern = r"\s*".join(map(re.escape, "".join(quoted.split())))
    if re.fullmatch(r"\\[A-Za-z]+", quoted):
        pattern = rf"{re.escape(quoted)}(?![A-Za-z])"
    found = list(re.finditer(pattern, text[: end + 1])) if pattern else []
    return found[-1].end() - 1 if found else None
