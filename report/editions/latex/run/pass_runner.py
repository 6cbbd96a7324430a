"""The passes of one build. While one reads the body, the next is already reading the preamble."""

import os
import posixpath
import re
import time
from collections.abc import Mapping
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from report.base.cache import Cache
from report.document.scanning import active
from report.editions.latex.run import prestart
from report.editions.latex.run.dependencies import SearchPath
from report.editions.latex.run.passes import MAIN, Late, Outcome, Pass, Setup

_BEGIN = re.compile(r"^[ \t]*\\begin\s*\{document\}", re.MULTILINE)
# Where a pass can wait with no effect. In an argument or verbatim it fails, and is discarded.
_PAUSE = re.compile(
    r"(?<=\\begin\{document\}\n)|^(?=\\(?:chapter|(?:sub)*section|begin\{frame\})\W)", re.MULTILINE
)
_UNWRITABLE = re.compile(r"I can't write on file `\"?([^.'][^']*|\./[^']*)/[^/']*'")
# These are given empty, or TeX would read stale ones from the author's folders.
_BLANK = ("aux", "toc", "out", "lof", "lot")


class PassRunner:
    """Runs passes. A `state` holds the files, such as the .aux, that a pass leaves for the next."""

    def __init__(
        self, setup: Setup, sources: Mapping[str, bytes], search_path: SearchPath, late: Late
    ) -> None:
        self.setup, self.sources, self.search_path, self._late = setup, sources, search_path, late
        begin = _BEGIN.search(active(sources[MAIN].decode("latin-1")))
        self._preamble = sources[MAIN][: begin.start()] if begin else b""
        self.began = time.time_ns()
        self._started = prestart.take(setup, search_path.digest)
        included = re.findall(rb"\\include\s*\{([\w -][\w/ -]*)/", sources[MAIN])
        self._subfolders = {name.decode() for name in included}

    def run(self, state: Mapping[str, bytes], *, draftmode: bool, more: bool) -> Outcome:
        """Run one pass. If `more` will follow, the next is started early on the preamble."""
        with ExitStack() as stack:
            started = [stack.enter_context(closing(each)) for each in self._started]
            self._started = []
            if more and self._preamble and (os.cpu_count() or 1) > 1:
                self._started = [Pass(self.setup, self._for_the_preamble(state), ahead=True)]
            outcome = next(filter(None, (self._resumed(each, state) for each in started)), None)
        while not outcome or self._needs_subfolder(outcome):
            with closing(Pass(self.setup, self._given(state), draftmode=draftmode)) as whole:
                self.began = min(self.began, whole.began)
                outcome = whole.finish(self._late)
        return outcome

    def remember(self, slot: str, state: Mapping[str, bytes], lasting: Cache | None) -> None:
        """Plan the next build's early passes, expecting another edit in the same section."""
        further = b""
        with suppress(OSError):
            before = Path(self.setup.build, f"{self.setup.job}.tex").read_bytes()
            further = _until_the_edit(before, self.sources[MAIN], len(self._preamble))
        prestart.remember(
            self.setup,
            slot,
            self._for_the_preamble(state) if self._preamble else {},
            self._given(state) | {MAIN: further} if further else {},
            lasting,
        )

    def close(self) -> None:
        for each in self._started:
            each.close()

    def _given(self, state: Mapping[str, bytes]) -> dict[str, bytes]:
        subfolders = {f"{name}/.keep": b"" for name in self._subfolders}
        blanks = {f"{self.setup.job}.{suffix}": b"" for suffix in _BLANK}
        return {**subfolders, **blanks, **self.sources, **state}

    def _for_the_preamble(self, state: Mapping[str, bytes]) -> dict[str, bytes]:
        """The files for a pass on the preamble. PDFs are large and seldom read, so are empty."""
        given = self._given(state) | {MAIN: self._preamble}
        return given | {name: b"" for name in given if name.endswith(".pdf")}

    def _needs_subfolder(self, outcome: Outcome) -> bool:
        """Whether the pass failed for want of a folder, as for `parts/one.aux`. Adds it."""
        named = {posixpath.normpath(name) for name in _UNWRITABLE.findall(outcome.log)}
        new = {name for name in named - self._subfolders if not name.startswith(("/", ".."))}
        self._subfolders |= new
        return bool(new) and not outcome.succeeded

    def _resumed(self, started: Pass, state: Mapping[str, bytes]) -> Outcome | None:
        """Finish a pass that was started ahead. None if it could differ from a fresh pass."""
        given, opening = self._given(state), started.given[MAIN]
        changed = {name: given[name] for name in given if given[name] != started.given.get(name)}

        def has_used_old_files() -> bool:
            early = started.recorded(before_the_wait=True)
            old = changed.keys() & (early.taken | early.written)
            return bool(old) or self.search_path.touched(early.read, started.began)

        fits = given.keys() == started.given.keys() and given[MAIN].startswith(opening)
        if not (fits and started.process.running) or has_used_old_files():
            return None
        # The part already read becomes empty comments, so that line numbers stay right.
        started.give(changed | {MAIN: b"%\n" * opening.count(b"\n") + given[MAIN][len(opening) :]})
        self.began = min(self.began, (started.folder / MAIN).stat().st_ctime_ns)
        outcome = started.finish(self._late)
        # It may not have reached the wait when it was first checked.
        if MAIN not in outcome.recorded.taken or has_used_old_files():
            return None
        return outcome if outcome.succeeded or opening == self._preamble else None


def _until_the_edit(before: bytes, now: bytes, preamble: int) -> bytes:
    """The text up to the last pause that comes before the first change."""
    pauses = [at.start() for at in _PAUSE.finditer(now.decode("latin-1"), preamble)]
    alike = (now[:at] for at in reversed(pauses) if before[:at] == now[:at])
    return next(alike, b"") if before != now else b""
