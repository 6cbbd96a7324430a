"""Bringing studies up to date: each is taken from the cache if it can be, and run if not."""

import functools
import os
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

import msgspec

from report.base import files
from report.base.cache import Cache
from report.engine import environment, scenarios
from report.engine.freshness import Freshness, describe
from report.engine.processes.launcher import Launcher
from report.engine.processes.preload import Preloader
from report.engine.records import OUTPUTS, Key, Record, Task, Trace
from report.engine.schedule import Schedule, Steps
from report.engine.snapshot import OF_PATHS, Input, Snapshot
from report.engine.store import Entry, Store
from report.engine.tracing import journal
from report.errors import UserError, suggest
from report.project.folder import Project
from report.project.settings import FILE

# Studies that pass files to each other may need several rounds, if they start in the wrong order.
_MOST_ROUNDS = 4


class Runner:
    """Runs the studies of one build. `cache` may belong to another copy of the project.

    `write_outputs` puts studies' outputs in `build/`, for a study that reads them there.
    With `frames`, every frame of a slider is drawn. `reasons` says why each run was needed.
    """

    def __init__(
        self,
        project: Project,
        cache: Cache,
        launcher: Launcher,
        write_outputs: Callable[[dict[str, Record]], object],
        *,
        jobs: int | None = None,
        frames: bool = False,
    ) -> None:
        self.use(project)
        self.reasons: dict[Key, str] = {}
        self._cache, self._store, self._launcher = cache, Store(cache), launcher
        self._write_outputs, self._frames = write_outputs, frames
        self._jobs = jobs or environment.cores()
        self._preloader = Preloader(launcher)
        self._ran: dict[Key, Record] = {}
        self._records: dict[Key, Record] = {}
        self._in_use: list[Key] = []
        self._running: set[str] = set()
        self._outputs_digest = ""

    def use(self, project: Project) -> None:
        """Switch to `project`, which may have gained studies as the templates were rendered."""
        self.project, self._freshness = project, Freshness(project)

    def likely_to_run(self, names: Collection[str]) -> list[Key]:
        """Estimate which studies must run, from what each one read and asked for last time."""
        keys = self._in_use = [Key(name) for name in sorted(names)]
        taken = {}
        for key in keys:
            last = self._last_trace(key)
            taken[key] = self._asked_for(key, last) if last else []
            keys += [each for each in dict.fromkeys(taken[key]) if each not in keys]
        stale = [
            key
            for key in keys
            if all(self._own_reason(key, entry.trace) for _, entry in self._candidates(key))
        ]
        for other in stale:
            stale += [key for key in keys if other in taken[key] and key not in stale]
        return stale

    def run(
        self,
        names: Collection[str],
        finished: Callable[[str], object] = lambda _: None,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> dict[str, Record]:
        """Return the records of these studies and of all that they ask for. Stops at a failure.

        `meanwhile` is called the first time that this process has to wait for a study.
        """
        self._finished, self._meanwhile = finished, functools.cache(meanwhile)
        for _ in range(_MOST_ROUNDS):
            before = dict(self._ran)
            self._round(names)
            ran = {key: each for key, each in self._ran.items() if each is not before.get(key)}
            again = [key for key in self._records if self._read_too_early(key, ran)]
            if not again:
                break
            self._ran = {key: each for key, each in self._ran.items() if key not in again}
        return self._studies()

    def redraw(self, sizes: Mapping[str, tuple[float, float]]) -> dict[str, bytes]:
        """Return new PDFs at these (width, height) sizes, for the figures that can be redrawn."""
        keys = []
        for name, record in self._studies().items():
            own = tuple((each, *sizes[each]) for each in record.product.figures if each in sizes)
            keys += [Key(name, sizes=own)] if own and record.recipe else []
        self._schedule, self._finished = Schedule(self._jobs), lambda _: None
        for key in set(keys) - self._records.keys():
            self._schedule.add(key, self._load_or_run(key))
        self._run_schedule()
        return {n: pdf for key in keys for n, pdf in self._records[key].product.figures.items()}

    def in_scenarios(self) -> dict[str, Record]:
        """The records of the studies that were run under other settings."""
        varied = {key: each for key, each in sorted(self._records.items()) if key.scenario}
        return {str(k): r for k, r in varied.items() if r.trace is not self._records[k.base].trace}

    def is_at_rest(self) -> bool:
        """Whether another build, just now, would run nothing."""
        traces = {key: record.trace for key, record in self._records.items() if self._ran}
        return not any(t.always_runs or any(self._changes(key, t)) for key, t in traces.items())

    def _round(self, names: Collection[str]) -> None:
        self._schedule, self._records, self._outputs_digest = Schedule(self._jobs), {}, ""
        stale = self.likely_to_run(names)
        sources = {key: self.project.studies[key.study] for key in stale}
        self._preloader.expect([(sources[key], self._last_trace(key)) for key in stale], self._jobs)
        for key in map(Key, sorted(names)):
            seconds = sources[key].seconds() if key in stale and len(stale) > self._jobs else 0
            self._schedule.add(key, self._load_or_run(key), seconds)
        self._run_schedule()

    def _run_schedule(self) -> None:
        try:
            self._schedule.run(self._meanwhile, self._provide_outputs)
        finally:
            shutil.rmtree(self._cache.folder / "running", ignore_errors=True)

    def _load_or_run(self, key: Key) -> Steps[None]:
        record, reason = None, "no saved result"
        for owner, entry in self._candidates(key):
            why = self._own_reason(key, entry.trace)
            why = why or (yield from self._reason_from_other_studies(key, entry.trace))
            if not why and (record := self._store.load(owner, entry)):
                if owner == key:
                    self._store.mark_used(key, entry)
                break
            if entry.trace is self._last_trace(key):
                reason = why or "its saved result is damaged"
        if record is None:
            self.reasons[key] = reason
            record = self._ran[key] = yield from self._run(key)
            self._finished(str(key))
        self._records[key] = record
        undrawn = any(not frame_set.pdfs for frame_set in record.product.frames.values())
        if self._frames and record.recipe and undrawn and not key.scenario:
            frames = key._replace(frames=True)
            self._schedule.add(frames, self._load_or_run(frames))

    def _candidates(self, key: Key) -> list[tuple[Key, Entry]]:
        """The cache entries to try. A scenario may be able to reuse the study's usual results."""
        owners = [key.base, key] if key.scenario else [key]
        return [(owner, entry) for owner in owners for entry in self._store.entries(owner)]

    def _own_reason(self, key: Key, trace: Trace) -> str | None:
        """The first reason to run the study again, whatever the other studies give."""
        try:
            settings = self.project.settings.changed(key.changes)
        except UserError:
            return f"a key that it varies has left {FILE}"
        for name in trace.names("setting"):
            if settings.fingerprint(name) != trace.inputs[Input("setting", name)]:
                return describe(Input("setting", name))
        if any(trace is self._ran[each].trace for each in self._ran.keys() & {key, key.base}):
            return None
        if trace.always_runs:
            return f"it runs {trace.program}"
        for change in self._changes(key, trace):
            if change.kind in ("data", "data files"):
                return f"{describe(change)}, and {trace.library} may read it"
            return describe(change)
        return None

    def _reason_from_other_studies(self, key: Key, trace: Trace) -> Steps[str | None]:
        # In order: once one result differs, the study may no longer ask for the next.
        for each, digest in trace.inputs.items():
            if each.kind == "result" and (yield from self._ask(key, each.name))[0] != digest:
                return describe(each)
            if each.kind == "recipe" and digest != Path(self._records[key.base].recipe or "").name:
                return describe(each)
        return None

    def _changes(self, key: Key, trace: Trace) -> Iterator[Input]:
        for change in self._freshness.changes(trace):
            if change.kind != "written" or not self._was_overwritten(key, trace, change):
                yield change

    def _was_overwritten(self, key: Key, trace: Trace, file: Input) -> bool:
        """Whether another study rewrote `file`. Two writers must not rerun each other for ever."""
        if trace is not self._last_trace(key) and trace is not self._last_trace(key.base):
            return False
        in_use = (Key(each.study, frames) for each in self._in_use for frames in (False, True))
        others = (self._last_trace(other) for other in in_use if other != key)
        return self._freshness.digest(file) in (each.inputs.get(file) for each in others if each)

    def _run(self, key: Key) -> Steps[Record]:
        if key.scenario:
            usual = self._records[key.base].trace
            scenarios.refuse_written_files(
                self.project.studies[key.study].where(self.project.root), usual
            )
            # Two runs at once might use the same working file.
            writes = usual.program or usual.names("written")
            yield lambda: not (writes and key.study in self._running)
            self._running.add(key.study)
        yield from self._schedule.take_job()
        recipe = self._records[key.base].recipe if key.frames or key.sizes else None
        task = Task(
            replace(self.project, settings=self.project.settings.changed(key.changes)),
            key,
            self._cache.folder,
            self._cache.folder / "running" / os.urandom(8).hex(),
            self._launcher.isolates,
            files.recalled | files.hashed,
            recipe,
        )
        taken: Snapshot = {Input("recipe", key.study): recipe.name} if recipe else {}
        self._preloader.load()
        child = self._launcher.start("report.engine.worker.main:work")
        try:
            child.channel.send(task)
            while isinstance(message := (yield from self._schedule.receive(child.channel)), str):
                self._schedule.release_job()
                taken[Input("result", message)], answer = yield from self._ask(key, message)
                yield from self._schedule.take_job()
                child.channel.send(answer if isinstance(answer, UserError) else _encoded(answer))
        finally:
            status = child.stop()
        child.channel.close()
        self._schedule.release_job()
        if key.scenario:
            self._running.discard(key.study)

        # Even after a failure, since `--watch` watches whatever this process looks at.
        self._freshness.forget_files()
        trace = journal.trace(task, self._freshness, taken)
        if isinstance(message, UserError):
            raise message
        if message is None:
            raise UserError(
                f"study {key.study}",
                f"Its process ended with status {status} and no result.",
                suggestion="If memory ran out, build with --jobs 1.",
            )
        self._preloader.learn(trace)
        parts, digest, trace.spare = message
        return self._store.add(key, trace, digest, parts)

    def _ask(self, asker: Key, request: str) -> Steps[tuple[str, list[Record] | UserError]]:
        """Answer a study's request with a digest, and either the records or an error."""
        name = scenarios.study_of(request)
        if name == OUTPUTS:
            yield lambda: self._outputs_digest
            return self._outputs_digest, []
        if name not in self.project.studies:
            advice = suggest(name, self.project.studies.keys() - {asker.study})
            return files.ABSENT, UserError("", f"There is no study '{name}'.", suggestion=advice)
        keys = scenarios.keys(request, asker)
        try:
            for key in keys:
                self.project.settings.changed(key.changes)
            # The usual run comes first, so that scenarios can share whatever they do not change.
            yield from self._wait(asker, [Key(name)])
            yield from self._wait(asker, keys)
            scenarios.refuse_unread(request, self._traces_with_dependencies([Key(name), *keys]))
        except UserError as refusal:
            return "refused", refusal
        records = [self._records[key] for key in keys]
        return files.digest(*(record.digest for record in records)), records

    def _wait(self, asker: Key, keys: list[Key]) -> Steps[None]:
        for key in keys:
            if key not in self._records:
                self._schedule.add(key, self._load_or_run(key))
        for key in keys:
            if cycle := self._schedule.cycle(asker, key):
                chain = " → ".join(map(str, cycle))
                raise UserError(
                    "",
                    f"These studies wait for each other in a cycle: {chain}.",
                    suggestion="Move what they share into a study of its own.",
                )
            yield from self._schedule.wait(asker, key)

    def _asked_for(self, key: Key, trace: Trace) -> list[Key]:
        keys = [each for request in trace.names("result") for each in scenarios.keys(request, key)]
        return [k for each in keys if each.study in self.project.studies for k in (each.base, each)]

    def _traces_with_dependencies(self, keys: list[Key]) -> Iterator[Trace]:
        """The traces of these studies, and of every study that they asked for."""
        for key in keys:
            if record := self._records.get(key):
                keys += [each for each in self._asked_for(key, record.trace) if each not in keys]
                yield record.trace

    def _provide_outputs(self) -> None:
        """Write the outputs to `build/`. Called when all unfinished studies wait for them."""
        records = self._studies()
        self._write_outputs(records)
        self._outputs_digest = files.digest(*records, *(each.run for each in records.values()))

    def _read_too_early(self, key: Key, ran: dict[Key, Record]) -> bool:
        """Whether another study that has just run may have written something that this one read."""
        others = [record.trace for other, record in ran.items() if other != key]
        written = [PurePosixPath(name) for trace in others for name in trace.names("written")]
        places = {str(place) for path in written for place in (path, *path.parents)}
        untraced = any(trace.program or trace.library for trace in others)
        changes = self._changes(key, self._records[key].trace) if written or untraced else ()
        return any(
            name in places or (untraced and kind not in ("data", "data files"))
            for kind, name in changes
            if kind in OF_PATHS
        )

    def _studies(self) -> dict[str, Record]:
        """Each study's usual record by name, with its sliders' frames if they were drawn."""
        records = {
            key.study: each for key, each in sorted(self._records.items()) if key == key.base
        }
        for name, record in records.items():
            if drawn := self._records.get(Key(name, frames=True)):
                product = msgspec.structs.replace(record.product, frames=drawn.product.frames)
                records[name] = msgspec.structs.replace(record, product=product)
        return records

    def _last_trace(self, key: Key) -> Trace | None:
        return next((entry.trace for entry in self._store.entries(key)), None)


def _encoded(records: list[Record]) -> list[tuple[bytes, Path | None]]:
    return [(msgspec.msgpack.encode(record.product.values), record.shared) for record in records]
