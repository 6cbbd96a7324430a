"""The step of a build that runs the studies, writes their outputs and says what ran."""

import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import chdir, nullcontext, redirect_stdout
from dataclasses import dataclass
from typing import Any

from report.base import console
from report.base.cache import Cache
from report.build import outputs
from report.build.request import Request
from report.document.material import Material
from report.engine.processes.launcher import Processes, Threads
from report.engine.records import Key, Product, Record
from report.engine.runner import Runner
from report.engine.snapshot import Input
from report.errors import Diagnostic
from report.project.folder import Project
from report.project.settings import FILE

_NONE_RAN = "Ran 0 of {} studies: every result was in the cache."
_SETTINGS_FILE = {Input("content", FILE), Input("tree", FILE)}


@dataclass(frozen=True)
class Idle:
    """What `up_to_date.py` keeps of the studies, to skip or speed up the next build.

    `at_rest` means that no study must run until something changes, and `lines` are printed then.
    `libraries` has the share of the studies that import each, and `paths` the files that they read.
    """

    at_rest: bool
    lines: list[str]
    libraries: dict[str, float]
    paths: set[str]


@dataclass(frozen=True)
class Studied:
    """The studies' results. `taken` lists the settings read, and `spare` is `Settings.spare`."""

    products: dict[str, Product]
    warnings: list[str]
    material: Material
    provenance: dict[str, Any]
    taken: set[str]
    spare: dict[str, list[str]]
    idle: Idle
    redraw: Callable[[Mapping[str, tuple[float, float]]], dict[str, bytes]]
    records: dict[str, Record]


class Studies:
    """Runs the studies of one build. Without `processes`, they run silently in this process.

    `meanwhile` is called once they are under way.
    """

    def __init__(
        self,
        request: Request,
        cache: Cache,
        processes: Processes | None = None,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> None:
        self._request, self._cache, self._processes = request, cache, processes
        self._meanwhile = meanwhile
        self._runner: Runner | None = None
        self._said: set[str] = set()

    def run(self, project: Project, names: set[str]) -> Studied:
        """Run these studies. A later call may add more, and no study runs twice."""
        runner = self._runner = self._runner or Runner(
            project,
            self._cache,
            self._processes or Threads(),
            lambda records: outputs.save(runner.project, records, self._cache),
            jobs=self._request.jobs if self._processes else 1,
            # Only a web page has a slider, and so a use for every frame.
            frames="html" in self._request.to,
        )
        runner.use(project)
        if self._processes:
            records = self._run_with_progress(runner, names)
            material = outputs.save(project, records, self._cache)
        else:
            with chdir(project.root), redirect_stdout(sys.stderr):
                records = runner.run(names)
            material = outputs.material(project, {n: each.product for n, each in records.items()})
            outputs.save_figures(project, material)
        products = {name: record.product for name, record in records.items()}
        records |= runner.in_scenarios()
        warnings = [f"{n}: {text}" for n, each in records.items() for text in each.product.warnings]
        traces = [record.trace for record in records.values()]
        taken = {key for trace in traces for key in trace.names("setting")}
        spare = {key: fields for trace in traces for key, fields in trace.spare.items()}
        if any(_SETTINGS_FILE & trace.inputs.keys() for trace in traces):
            # A study that reads the file for itself may want any of it.
            taken |= {*project.settings.tables, *spare, *project.settings.spare}
        imports = Counter(name for trace in traces for name in trace.imports)
        idle = Idle(
            runner.is_at_rest(),
            [_NONE_RAN.format(len(records)), *_notes(records)] if records else [],
            {name: count / len(traces) for name, count in imports.items()},
            {name for trace in traces for name in trace.names("content")}
            | ({FILE} if taken else set()),
        )
        provenance = outputs.provenance(records.values())
        return Studied(
            products, warnings, material, provenance, taken, spare, idle, runner.redraw, records
        )

    def _run_with_progress(self, runner: Runner, names: Collection[str]) -> dict[str, Record]:
        began, count = time.perf_counter(), len(runner.likely_to_run(names))
        runner.reasons.clear()
        with console.progress("Studies", count) if count else nullcontext(len) as finished:
            records = runner.run(names, finished, self._meanwhile)
        every = records | runner.in_scenarios()
        summary = _summary(runner.reasons, len(every), time.perf_counter() - began)
        for line in (*summary, *_notes(every)) if records else ():
            if line not in self._said:
                self._said.add(line)
                console.say(line)
        return records


def _summary(reasons: Mapping[Key, str], studies: int, seconds: float) -> Iterator[str]:
    groups = defaultdict(list)
    for key, reason in sorted(reasons.items()):
        if not key.frames:
            groups[reason].append(str(key))
    ran = "; ".join(f"{', '.join(names)} ({reason})" for reason, names in groups.items())
    count = sum(map(len, groups.values()))
    if count:
        yield f"Ran {count} of {studies} studies in {seconds:.1f} s: {ran}."
    else:
        yield _NONE_RAN.format(studies)
    if drawn := [key.study for key in sorted(reasons) if key.frames]:
        yield f"Drew the frames of {', '.join(drawn)}."


def _notes(records: Mapping[str, Record]) -> Iterator[str]:
    places: dict[Diagnostic, set[str]] = defaultdict(set)
    for name, record in records.items():
        for note in record.trace.notes:
            places[note._replace(where="")].add(note.where)
        if record.trace.always_runs:
            message = (
                f"This study runs on every build, because it runs {record.trace.program} and what "
                "that reads cannot be traced."
            )
            advice = 'To cache it, name all that is read with inputs.only("PATH", ...).'
            places[Diagnostic("", message, suggestion=advice)].add(name)
    for note, names in places.items():
        yield f"note: {note._replace(where=', '.join(sorted(names)))}"
