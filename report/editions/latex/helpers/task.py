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
    """A helper's job. `make` gives the file named `output`, and runs only if `key` has changed."""

    output: str
    key: str
    make: Callable[[], Output]


@dataclass(frozen=True)
class Workspace:
    """What helpers see after a pass: its `files`. `read` collects other files that they fetch."""

    tex: Tex
    search_path: SearchPath
    setup: Setup
    files: Mapping[str, bytes]
    outcome: Outcome
    read: set[str] = field(default_factory=set)

    def wanted(self, name: str) -> bool:
        """Whether the pass read a file of this name, or said that there is none."""
        paths = self.outcome.recorded.taken | self.outcome.recorded.read
        missed = re.search(rf'No file "?(\./)?{re.escape(name)}', self.outcome.log)
        return bool(missed) or any(f"/{path}".endswith(f"/{name}") for path in paths)

    def fetch(self, name: str, *, or_from_tex: bool = False) -> tuple[str, bytes] | None:
        """The path and content of an author's file, or None. A generated file's path is empty."""
        if (generated := name.removeprefix("./")) in self.files:
            return "", self.files[generated]
        path = self.search_path.find(name)
        path = path or (self.tex.find([name]).get(name) if or_from_tex else None)
        if not path:
            return None
        self.read.add(self.search_path.name(path))
        return self.search_path.name(path), path.read_bytes()

    def run(
        self, command: Sequence[str], given: Mapping[str, bytes], output: str
    ) -> tuple[bytes, str]:
        """Run a program on the `given` files. Returns the `output` file and what it printed."""
        program = self.tex.program(command[0])
        if not program:
            raise MissingFromTex(command[0])
        with tempfile.TemporaryDirectory(prefix="tex-", dir=self.setup.build) as name:
            folder = Path(name)
            for each, content in given.items():
                (folder / each).write_bytes(content)
            with closing(Process([str(program), *command[1:]], folder, {}, folder)) as process:
                _, printed = process.finish()
            made = (folder / output).read_bytes() if (folder / output).exists() else b""
        return made, printed.replace("\r\n", "\n")
