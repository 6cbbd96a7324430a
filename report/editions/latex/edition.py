"""The PDF edition: renders the templates, runs TeX, and checks the log and the pages."""

import re
from collections.abc import Callable, Mapping
from functools import cache

from report.base import saving
from report.editions.interface import Job, Published
from report.editions.latex import dates, distributions, figure_sizes, plain, prologue, supplements
from report.editions.latex.compiler import Run, compile_latex
from report.editions.latex.distributions import Tex
from report.editions.latex.helpers import bibliography, postscript
from report.editions.latex.log import errors, missing, warnings
from report.editions.latex.manuscript import Manuscript
from report.editions.latex.problem import Problem
from report.editions.latex.run.dependencies import paths_in
from report.editions.latex.run.engines import ENGINES
from report.editions.latex.run.passes import MAIN, Setup
from report.errors import UserError

_PLAIN_CODE = Problem(
    "minted needs TeX's shell escape, which is off, so its code is not coloured. "
    "\\VAR{code(FILE)} colours code.",
    quoted="minted",
    stops=False,
)
# minted 3 ships its older self as minted2.sty, and has another name for printing code plainly.
_PLAIN_MINTED = (
    r"\IfFileExists{minted2.sty}{\PassOptionsToPackage{verbatim}{minted}}"
    "{\\PassOptionsToPackage{draft}{minted}}\n"
)


class TexFailed(UserError):
    """TeX stopped, and this is its `log`."""

    log = ""


def publish(job: Job) -> Published:
    typesetting = Typesetting(job)
    run, notes = typesetting.checked()
    return Published(run.pdf, run.pages, notes, typesetting.manuscript.rendering)


def stop_at(faults: list[UserError], draft: bool) -> None:
    """Report every fault at once, so that one round of editing mends them all."""
    if faults and not draft:
        first, *rest = faults
        lines = [str(first.diagnostic._replace(where="")), *map(str, rest)]
        raise UserError(first.where, "\n".join([*lines, "To see the pages anyway, use --draft."]))


class Typesetting:
    """Typesets one document. After a run, `tex` is the TeX used and `sources` the files it got.

    A `preface` is extra LaTeX before \\documentclass, as the web page and `diff` need. It may make
    TeX pause before reading some files, so that `late` can make those while TeX sets the pages.

    A `Problem` is anything wrong with the document. One that `stops` it is a fault, and any other
    is a warning.
    """

    def __init__(
        self,
        job: Job,
        preface: str | None = None,
        late: Callable[[Manuscript], Mapping[str, bytes]] | None = None,
    ) -> None:
        self.job, self._preface, self._cache = job, preface, job.cache
        # A brief's project is temporary, so what holds none of its data is kept elsewhere.
        self._lasting = self._cache.lasting or self._cache
        self.manuscript = manuscript = Manuscript(job)
        self._references = bibliography.reference_list(
            job.name, manuscript.body, manuscript.databases, self._cache
        )
        # With no date \year is blanked, unless a package turns out to need a number there.
        self._clock_as_numbers = False
        self._minted = "minted.sty" in plain.packages(manuscript.body)
        self._minted &= "frozencache" not in manuscript.body
        self._supplement_problems: list[Problem] = []
        # Each kind of run is cached under a name of its own.
        self._slot = "tex" if preface is None else "probe" if late else "prefaced"
        self._late = cache(lambda: late(manuscript) if late else {})
        self._rooms = self._cache.get(f"rooms {self._slot}", figure_sizes.Rooms) or {}
        self.sources: dict[str, bytes] = {}

    def typeset(self) -> Run:
        """Run TeX. Raises `UserError` for a mistake that the lint finds or that stops TeX."""
        self._faults, self._warnings = self.manuscript.lint(self.job.shared.mentions)
        unlisted = map(self.manuscript.error, self._references.problems)
        stop_at([*self._faults, *unlisted], self.job.draft)
        run = self._run_with_any_tex()
        if (rooms := figure_sizes.rooms(run.log)) != self._rooms:
            # Only TeX knows each figure's room. Cache it, and run again with the figures resized.
            self._rooms = rooms
            self._cache.put(f"rooms {self._slot}", rooms)
            return self._run_with_any_tex()
        return run

    def checked(self) -> tuple[Run, list[str]]:
        """The run that made the PDF, and its warnings. Also raises if a page is wrong."""
        job, manuscript, run = self.job, self.manuscript, self.typeset()
        problems = [*self._references.problems, *run.problems, *self._log_problems(run)]
        problems += [*self._supplement_problems, *[_PLAIN_CODE] * self._minted]
        if not job.date:
            problems += dates.problems(manuscript, run.log, as_numbers=self._clock_as_numbers)
        # TeX's clock shows 1970 if there is no date, and also for a date before then.
        if not dates.epoch(job.date) and not any(problem.stops for problem in problems):
            problems += dates.clock_in_pdf(run, self.setup, self.sources, manuscript, self._lasting)
        faults = self._faults + [manuscript.error(each) for each in problems if each.stops]
        if faults:
            # A supplement that gave no labels is only a warning, but it may be why others arose.
            stop_at([*faults, *map(manuscript.error, self._supplement_problems)], job.draft)
        minor = [manuscript.error(problem) for problem in problems if not problem.stops]
        return run, list(dict.fromkeys(map(str, [*faults, *minor, *self._warnings])))

    def _run_with_any_tex(self) -> Run:
        job, manuscript = self.job, self.manuscript
        offered = [tex for tex in distributions.on_offer(job.tex) if tex.program(job.engine)]
        if not offered:
            raise missing.no_engine(job.engine, job.tex)
        lacking = []
        for tex in offered:
            self.tex, self.setup = tex, self._setup(tex)
            run = self._run()
            if not run.pdf and dates.needs_numbers(run.log):
                self._clock_as_numbers = True
                run = self._run()
            if run.pdf:
                return run
            if not (lacked := run.lacks or missing.in_log(run.log)):
                broken = next((problem for problem in run.problems if problem.stops), None)
                raise self._failed(run, broken or errors.failure(run.log, manuscript))
            lacking.append((self.tex, lacked, run))
        # Report the fullest TeX, since a smaller one may stop before the author's real mistake.
        tex, lacked, run = max(lacking, key=lambda at: (at[0].kind == "installed", len(at[2].log)))
        raise self._failed(run, missing.problem(tex, lacked, manuscript, forced=job.tex != "auto"))

    def _failed(self, run: Run, problem: Problem) -> UserError:
        error = TexFailed(*self.manuscript.error(problem).diagnostic)
        error.log = run.log
        return error

    def _log_problems(self, run: Run) -> list[Problem]:
        problems = list(warnings.problems(run.log, self.manuscript))
        unplaced = [each for each in problems if each.code == "lost-character"]
        if unplaced:
            # TeX gives the line only if it stops there.
            stopped = self._run(strict=True)
            if re.search(warnings.LOST_CHARACTER, stopped.log) and not stopped.pdf:
                found = errors.failure(stopped.log, self.manuscript)
                problems[problems.index(unplaced[0])] = found
        return problems

    def _run(self, *, strict: bool = False) -> Run:
        job, manuscript = self.job, self.manuscript
        manuscript.opening = self._opening(strict)
        sources = {MAIN: prologue.encoded(manuscript.latex, manuscript.body)}
        sources |= manuscript.writer.files
        if self._references.text is not None:
            sources[f"{job.name}.bbl"] = prologue.encoded(self._references.text, manuscript.body)
        drawn = job.material.figures
        figures = {name: drawn[name] for name in drawn if f"figures/{name}" in manuscript.body}
        figures |= job.redraw(figure_sizes.sizes(self._rooms, figures))
        placed = {f"figures/{name}.pdf": pdf for name, pdf in figures.items()}

        def typeset(slot: str, given: Mapping[str, bytes]) -> Run:
            return compile_latex(self.tex, self.setup, given, self._cache, slot)

        labels, self._supplement_problems = supplements.labels(manuscript, job.documents, typeset)
        placed |= labels
        for name, path in manuscript.copies.items():
            placed[name] = manuscript.files.texts[path].encode()
        run = compile_latex(
            self.tex, self.setup, sources | placed, self._cache, self._slot, self._late
        )
        if not strict:
            self.sources, manuscript.generated = sources | placed | run.late, sources | run.state
        if self._preface is None and not strict:
            # Leave in build/ what TeX read, with the bibliography and indexes that helpers made.
            lists = {name: made.content for name, (_, made) in run.made.items() if "/" not in name}
            sources[f"{job.name}.tex"] = sources.pop(MAIN)
            for name, content in {**lists, **sources, f"{job.name}.log": run.log.encode()}.items():
                saving.save(job.build / name, content, job.build)
        return run

    def _opening(self, strict: bool) -> str:
        """All that goes before the author's text. If `strict`, a lost character stops TeX."""
        job, manuscript = self.job, self.manuscript
        text = "".join([manuscript.body, manuscript.rendering.text, self._references.characters])
        text += job.shared.prologue
        # The bundled TeX has the metrics of Computer Modern, but only Latin Modern's shapes.
        fontless = self.tex.kind == "bundled" and "lmodern" not in manuscript.body
        return "".join(
            [
                prologue.prologue(text, ENGINES[job.engine], self._cache),
                f"\\tracinglostchars={3 if strict else 1}\n",
                dates.prologue(job.date, manuscript.body, as_numbers=self._clock_as_numbers),
                "\\RequirePackage{lmodern}\n" * fontless,
                self._references.prologue,
                postscript.PROLOGUE,
                _PLAIN_MINTED * self._minted,
                job.shared.prologue,
                manuscript.writer.opening,
                f"{self._preface}\n" if self._preface else "",
            ]
        )

    def _setup(self, tex: Tex) -> Setup:
        job, manuscript, identity = self.job, self.manuscript, tex.identity(self.job.engine)
        return Setup(
            str(tex.program(job.engine)),
            job.engine,
            job.name,
            str(job.build.resolve()),
            str(manuscript.home.resolve()),
            tuple(str(folder.resolve()) for folder in manuscript.files.search),
            dates.epoch(job.date),
            self._lasting.remember(f"trees {tex.kind}", identity, tuple[str, ...], tex.trees),
            paths_in("".join(text for _, text in manuscript.texts())),
        )
