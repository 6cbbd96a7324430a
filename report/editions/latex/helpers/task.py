"""What a helper program such as BibTeX is given, and what it gives back."""

import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import msgspec

from report.editions.latex.distributions import Tex
from report.editions.latex.problem import Problem
from report.editions.latex.run.dependencies import SearchPath
from report.editions.latex.run.passes import Outcome, Setup
from report.editions.latex.run.process import Process


class MissingFromTex(Exception):
    """This TeX has no such program or file, though another may."""


class Output(msgspec.Struct):
    content: bytes
    problems: list[Problem] = []


class Task(NamedTuple):
    """`make` runs only if `key` has changed since `output` was last made."""

    output: str
    key: str
    make: Callable[[], Output]


@dataclass(frozen=True)
class Workspace:
    """The files that a pass `left` in its folder. `read` collects those that helpers fetch."""

    tex: Tex
    search_path: SearchPath
    setup: Setup
    left: Mapping[str, bytes]
    outcome: Outcome
    read: set[str] = field(default_factory=set)

    def wanted(self, name: str) -> bool:
        """Whether the pass read a file of this name, or said that there is none."""
        paths = self.outcome.recorded.taken | self.outcome.recorded.read
        missed = re.search(rf'No file "?(\./)?{re.escape(name)}', self.outcome.log)
        return bool(missed) or any(f"/{path}".endswith(f"/{name}") for path in paths)

    def fetch(self, name: str, *, or_from_tex: bool = False) -> tuple[str, bytes] | None:
        """Where a file of the author's is, and what it holds."""
        if (generated := name.removeprefix("./")) in self.left:
            return "", self.left[generated]
        path = self.search_path.find(name)
        path = path or (self.tex.find([name]).get(name) if or_from_tex else None)
        if not path:
            return None
        self.read.add(self.search_path.name(path))
        return self.search_path.name(path), path.read_bytes()

    def run(
        self, words: Sequence[str], given: Mapping[str, bytes], output: str
    ) -> tuple[bytes, str]:
        """Run a program on copies of its files. Gives the `output` file, and what it printed."""
        program = self.tex.program(words[0])
        if not program:
            raise MissingFromTex(words[0])
        with tempfile.TemporaryDirectory(prefix="tex-", dir=self.setup.build) as name:
            folder = Path(name)
            for each, content in given.items():
                (folder / each).write_bytes(content)
            with closing(Process([str(program), *words[1:]], folder, {}, folder)) as process:
                _, said = process.finish()
            made = (folder / output).read_bytes() if (folder / output).exists() else b""
        return made, said.replace("\r\n", "\n")
