"""One pass of TeX, in a folder of its own: what it was given, and what it read and wrote.

A pass can be started ahead on the first part of the document, such as the preamble. It then waits
for the rest. It is one process from start to end, so it does just what any other pass would.
"""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import msgspec

from report.editions.latex.log import miktex
from report.editions.latex.run.engines import ENGINES
from report.editions.latex.run.process import Process, check_for_a_full_disk

# Whatever the document's name, its text is in this file.
MAIN = "essay.tex"
# In a log, this stands for the folder of the pass.
GENERATED = "build/tex/"
SEARCH_VARIABLES = ("TEXINPUTS", "BIBINPUTS", "BSTINPUTS")
_AHEAD = f"ahead/{MAIN}"
_WAIT = (
    r"\begingroup\scrollmode\read-1 to\next\batchmode\endgroup"
    rf"\csname @@input\endcsname {MAIN} "
)
# pdfTeX reads its map of fonts, megabytes long, for the first page or the first change to it.
_READ_THE_MAP = r"\pdfmapline{-epiessay-none <none.pfb}"
_OPTIONS = ["-no-shell-escape", "-interaction=batchmode", "-halt-on-error", "-file-line-error"]
# A function that makes more files while TeX runs. The document reads them after a line on stdin.
Late = Callable[[], Mapping[str, bytes]]


class Setup(msgspec.Struct, frozen=True):
    """How TeX is run. It starts in `home`, where names that begin `./` or `../` lead from, and
    seeks other names in `search`. `job` names its outputs, and `epoch` sets its clock.

    `trees` are the other places where TeX looks, in its own notation. `paths` are those that the
    document gives in full, such as `../figures/`.
    """

    program: str
    engine: str
    job: str
    build: str
    home: str
    search: tuple[str, ...]
    epoch: int = 0
    trees: tuple[str, ...] = ()
    paths: tuple[str, ...] = ()


class Recorded(NamedTuple):
    """The files that TeX's recorder lists. `read` are inputs from outside the pass's folder, named
    from TeX's home. `taken` are inputs from inside that folder, and `written` are outputs."""

    read: set[str]
    taken: set[str]
    written: set[str]


class Outcome(NamedTuple):
    succeeded: bool
    log: str
    pdf: bytes
    recorded: Recorded
    written: dict[str, bytes]


class Pass:
    def __init__(
        self,
        setup: Setup,
        given: Mapping[str, bytes],
        *,
        draftmode: bool = False,
        ahead: bool = False,
    ) -> None:
        """Start TeX. A pass that is `ahead` is given only the first part of the main file."""
        self.setup, self.given, self._draftmode = setup, dict(given), draftmode
        self._ahead = ahead
        self.folder = Path(tempfile.mkdtemp(prefix="tex-", dir=setup.build))
        # By the file system's own clock, so that it can be compared with the times of files.
        self.began = self.folder.stat().st_ctime_ns
        self._relative = Path(os.path.relpath(self.folder, setup.home)).as_posix()
        pause = f"{_READ_THE_MAP * (setup.engine == 'pdflatex')}{_WAIT}\n".encode()
        first = {_AHEAD: given[MAIN] + pause} if ahead else {}
        self.give(first | {name: given[name] for name in given if name != MAIN or not ahead})
        command = [setup.program, *_OPTIONS, "-recorder", f"-output-directory={self._relative}"]
        command.append(f"-jobname={setup.job}")
        command += [*[ENGINES[setup.engine].draftmode] * draftmode, _AHEAD if ahead else MAIN]
        self.process = Process(command, Path(setup.home), self._variables(), self.folder)

    def give(self, given: Mapping[str, bytes]) -> None:
        for name, content in given.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_bytes(content)

    def finish(self, late: Late = dict) -> Outcome:
        """Let TeX run to its end. A waiting pass goes on with the main file last given."""
        self.process.type(b"\n" * self._ahead)
        self.give(late())
        status, printed = self.process.finish(b"\n")
        job = self.setup.job
        log, pdf = self._bytes(f"{job}.log").decode(errors="replace"), self._bytes(f"{job}.pdf")
        if status:
            check_for_a_full_disk(log, self.folder)
            log += f"\n{printed}" + f"\n! TeX was ended by signal {-status}.\n" * (status < 0)
        log = miktex.as_tex_live(log, self._relative)
        log = log.replace(f"./{self._relative}/", f"{self._relative}/")
        log = re.sub(rf"{re.escape(self._relative)}/(\./)?(ahead/)?", GENERATED, log)
        recorded = self.recorded()
        written = recorded.written - {f"{job}.{suffix}" for suffix in ("log", "pdf", "xdv")}
        contents = {name: self._bytes(name) for name in sorted(written)}
        return Outcome(status == 0 and bool(pdf or self._draftmode), log, pdf, recorded, contents)

    def recorded(self, *, before_the_wait: bool = False) -> Recorded:
        recorded, folder = Recorded(set(), set(), set()), self.folder.name
        lines = re.findall(
            r"\n(IN|OUT)PUT ([^\r\n]*)", os.fsdecode(self._bytes(f"{self.setup.job}.fls"))
        )
        for kind, name in dict.fromkeys(lines):
            if folder in name:
                inside = Path(name.partition(folder)[2].lstrip("/\\")).as_posix()
                if before_the_wait and inside == MAIN:
                    break
                (recorded.taken if kind == "IN" else recorded.written).add(inside)
            elif kind == "IN":
                recorded.read.add(name)
        return recorded

    def close(self) -> None:
        self.process.close()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _bytes(self, name: str) -> bytes:
        path = self.folder / name
        return path.read_bytes() if path.is_file() else b""

    def _variables(self) -> dict[str, str]:
        # Relative paths only, since TeX gives a meaning to many characters of a folder's name.
        own = [self._relative, *(os.path.relpath(p, self.setup.home) for p in self.setup.search)]
        return {
            **{name: os.pathsep.join([*own, os.getenv(name, "")]) for name in SEARCH_VARIABLES},
            "TEXMFDOTDIR": os.pathsep.join(own),
            "texmf_casefold_search": "1",
            "SOURCE_DATE_EPOCH": str(self.setup.epoch),
            "FORCE_SOURCE_DATE": "1",
            "TZ": "UTC",
            "MISSFONT_LOG": "0",
            "error_line": "254",
            "half_error_line": "238",
        }
