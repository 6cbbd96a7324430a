"""Runs TeX and helpers such as BibTeX until the references settle, or reuses the last run."""

import re
import shutil
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

import msgspec

from report.base import files
from report.base.cache import Cache, typesetter
from report.editions.latex.distributions import Tex
from report.editions.latex.helpers import bibtex, indexes, postscript
from report.editions.latex.helpers.task import MissingFromTex, Output, Workspace
from report.editions.latex.problem import Problem
from report.editions.latex.run import prestart
from report.editions.latex.run.dependencies import SearchPath
from report.editions.latex.run.pass_runner import PassRunner
from report.editions.latex.run.passes import MAIN, Late, Setup
from report.errors import UserError

_MOST_PASSES = 7
_HELPERS = (bibtex.tasks, indexes.tasks, postscript.tasks)
_FONTS = (".otf", ".ttf", ".ttc", ".pfb", ".map", ".enc", ".tec")
# `filecontents` does not overwrite, so a file that it wrote is never kept for the next pass.
_FILECONTENTS = re.compile(r"Writing (?:or overwriting )?file `(?:\./)?(.*?)'")


class Run(msgspec.Struct):
    """The result of typesetting. `pdf` is empty on failure, and `lacks` may name what TeX missed.

    `state` holds the files for a next pass, such as the .aux. `made` holds each helper's cache key
    and output, by file name. `read` holds the checksum of each file that the PDF depends on.
    """

    pdf: bytes
    log: str
    lacks: str = ""
    key: str = ""
    late: dict[str, bytes] = {}
    state: dict[str, bytes] = {}
    made: dict[str, tuple[str, Output]] = {}
    read: dict[str, str] = {}

    @property
    def pages(self) -> int:
        found = re.search(r"Output written on .*?\((\d+) page", self.log)
        return int(found[1]) if found else 0

    @property
    def problems(self) -> list[Problem]:
        return [problem for _, made in self.made.values() for problem in made.problems]


def compile_latex(
    tex: Tex, setup: Setup, sources: Mapping[str, bytes], cache: Cache, slot: str, late: Late = dict
) -> Run:
    """Typeset `sources`, which include `essay.tex`. The last run is cached for each `slot`."""
    entry = f"{slot} {setup.job} {tex.kind} {setup.engine}"
    last = (
        cache.get(entry, Run) or (cache.lasting and cache.lasting.get(entry, Run)) or Run(b"", "")
    )
    search_path = SearchPath(setup, tex.sealed)
    settings = ascii([setup.epoch, setup.search.index(setup.home), search_path.digest])
    named = [part for name, content in sorted(sources.items()) for part in (name, content)]
    key = files.digest(typesetter(), tex.identity(setup.engine), settings, *named)
    if last.key == key and search_path.unchanged(last.read) and last.late == late():
        return last
    # The TeX of a killed build may still be writing to its folder, so none is used twice.
    for leftover in set(Path(setup.build).glob("tex-*")) - {at.folder for at in prestart.waiting}:
        shutil.rmtree(leftover, ignore_errors=True)
    with closing(PassRunner(setup, sources, search_path, late)) as runner:
        run = _settle(tex, runner, last.state, last.made)
        if last.state and not run.pdf:
            # The fault may lie in what the last document left in its .aux file.
            run = _settle(tex, runner, {}, last.made)
        if run.pdf:
            run.key, run.late = key, dict(late())
            cache.put(entry, run)
            if cache.lasting and run.state != last.state:
                # Keep only the references. With them, a similar project may need just one pass.
                cache.lasting.put(entry, Run(b"", "", state=run.state, made=run.made))
            if slot in prestart.SLOTS.values():
                runner.remember(slot, run.state, cache.lasting)
        return run


def _settle(
    tex: Tex, runner: PassRunner, state: dict[str, bytes], made: dict[str, tuple[str, Output]]
) -> Run:
    """Run passes until one writes the same files that it was given (the `state`)."""
    earlier, unsettled = set(state), not state
    for number in range(_MOST_PASSES):
        # With no references yet this cannot be the last pass, so it need make no PDF.
        outcome = runner.run(state, draftmode=number == 0 and not state, more=unsettled)
        if not outcome.succeeded:
            return Run(b"", outcome.log, state=state, made=made)
        # What an earlier build or a helper made is no part of the document, unless made again.
        pass_files = {name: state[name] for name in state.keys() - earlier} | outcome.written
        sources = runner.sources
        workspace = Workspace(
            tex, runner.search_path, runner.setup, {**sources, **pass_files}, outcome
        )
        try:
            made = _run_helpers(workspace, sources, made)
        except MissingFromTex as missing:
            return Run(b"", outcome.log, lacks=str(missing))
        earlier = set(made)
        helper_files = {name: result.content for name, (_, result) in made.items()}
        unsettled = any(state.get(name, b"") != content for name, content in helper_files.items())
        written = pass_files.keys() - _FILECONTENTS.findall(outcome.log)
        # A file that TeX was given and did not read stays as it was, and so costs no further pass.
        unread = {name: state[name] for name in (written & state.keys()) - outcome.recorded.taken}
        before = state
        state = {name: pass_files[name] for name in sorted(written)} | unread | helper_files
        if outcome.pdf and _non_empty(state) == _non_empty(before):
            read = outcome.recorded.read | workspace.read | _xetex_fonts(runner, outcome.log)
            checksums = runner.search_path.checksums(read, runner.began)
            return Run(outcome.pdf, outcome.log, state=state, made=made, read=checksums)
    message = f"References still moved after {_MOST_PASSES} passes of TeX."
    raise UserError(MAIN, message, suggestion="Reword near a \\pageref.")


def _non_empty(state: dict[str, bytes]) -> dict[str, bytes]:
    return {name: content for name, content in state.items() if content}


def _xetex_fonts(runner: PassRunner, log: str) -> set[str]:
    """The author's fonts that the document or log names, as XeTeX's recorder omits fonts."""
    fonts = [name for name in runner.search_path.names if name.lower().endswith(_FONTS)]
    text = log + runner.sources[MAIN].decode(errors="replace") if fonts else ""
    return {name for name in fonts if runner.setup.engine == "xelatex" and Path(name).stem in text}


def _run_helpers(
    workspace: Workspace, sources: Mapping[str, bytes], last: dict[str, tuple[str, Output]]
) -> dict[str, tuple[str, Output]]:
    made = {}
    for task in (task for tasks in _HELPERS for task in tasks(workspace)):
        if not sources.get(task.output):
            kept = last.get(task.output)
            made[task.output] = kept if kept and kept[0] == task.key else (task.key, task.make())
    return made
