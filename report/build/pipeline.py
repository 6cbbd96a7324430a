"""A build from end to end: settings, then studies, then templates, then each edition."""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from report import editions
from report.base import console, saving
from report.base.cache import Cache
from report.build import ahead, documents, preparing, workspace
from report.build.preparing import Prepared
from report.build.request import Request, announce
from report.build.studies import Idle, Studies
from report.document.material import StudyNeeded
from report.editions import Job, Published
from report.engine.processes.launcher import Processes
from report.errors import UserError
from report.project import folder as projects
from report.revision import history
from report.revision.manifest import rendered


@dataclass(frozen=True)
class Built:
    """A build's outcome. `editions` and `failures` are by file name, and `values` by study."""

    editions: dict[str, Published]
    values: dict[str, Any]
    warnings: list[str]
    idle: Idle
    failures: dict[str, Exception]
    prepared: Prepared


def build(
    folder: Path,
    *,
    to: Sequence[str] = ("pdf",),
    draft: bool = False,
    force: bool = False,
    jobs: int | None = None,
) -> Published:
    """Bring each edition up to date, and return the first."""
    return next(iter(write(Request(folder, tuple(to), draft, force, jobs)).editions.values()))


def write(
    request: Request,
    processes: Processes | None = None,
    before_unlocking: Callable[[Built], object] = lambda _: None,
    began: float | None = None,
) -> Built:
    """Build and save the editions. If one fails, save the others and then raise its error."""
    began = began or time.perf_counter()
    build = projects.find(request.folder) / "build"
    cache = Cache(build / "cache", afresh=request.force)
    with ExitStack() as stack:
        forks = processes or stack.enter_context(closing(Processes()))
        stack.enter_context(workspace.locked(build))
        stack.enter_context(cache.checksums())
        stack.callback(ahead.stop_tex)
        try:
            studies = Studies(request, cache, forks, partial(ahead.get_ready, request))
            built = preparing.render(request, cache, studies, partial(_publish, request))
        except UserError as error:
            for warning in getattr(error, "__notes__", ()):
                console.warn(warning)
            raise
        for warning in built.warnings:
            console.warn(warning)
        for name, edition in built.editions.items():
            try:
                changed = saving.save(request.folder / name, edition.content, build)
            except UserError as error:
                built.failures[name] = error
            else:
                announce(request.folder / name, edition.pages, began, changed=changed)
        if built.failures:
            names = " and ".join(str(request.folder / name) for name in built.failures)
            console.say(f"Could not write {names}:")
            raise last_failure(built.failures)
        _record(request, built, cache)
        before_unlocking(built)
    return built


def _record(request: Request, built: Built, cache: Cache) -> None:
    """Keep what `epiessay diff` needs, and say if any printed value has changed."""
    renderings = {}
    for job in built.prepared.jobs:
        edition = built.editions.get(f"{job.name}.{request.to[0]}")
        renderings[job.name] = (edition and edition.rendering) or rendered(job)
    manifest = built.prepared.manifest(renderings)
    if export := built.editions.get("essay-source.zip"):
        history.record_export(cache, export.content, manifest)
    # Under --force, `cache` gives back nothing that an earlier build kept.
    if count := history.record(Cache(cache.folder), manifest, renderings):
        values = "1 printed value has" if count == 1 else f"{count:,} printed values have"
        project = "" if request.folder == Path() else f" --project {request.folder}"
        console.say(f"{values} changed. For a list, run `epiessay diff{project}`.")


def last_failure(failures: dict[str, Exception]) -> Exception:
    """Print each distinct error but one, and return that one for the caller to raise."""
    *earlier, last = {str(error): error for error in failures.values()}.values()
    for error in earlier:
        console.say(str(error))
    return last


def make(
    folder: Path, *, to: Sequence[str] = ("pdf",), draft: bool = False, lasting: Cache | None = None
) -> Built:
    """Build a temporary project, such as a brief, printing nothing and saving no edition.

    The studies run every time, untraced, in this process, which has their libraries loaded.
    """
    request = Request(folder, tuple(to), draft)
    build = projects.find(folder) / "build"
    build.mkdir(exist_ok=True)
    cache = Cache(build / "cache", lasting=lasting)
    return preparing.render(request, cache, Studies(request, cache), partial(_publish, request))


def _publish(request: Request, prepared: Prepared) -> Built:
    project, studied, readers, masters = prepared
    warnings = list(studied.warnings)
    published: dict[str, Published] = {}
    failures: dict[str, Exception] = {}
    jobs: dict[str, Job] = {}
    try:
        jobs = {each.name: each for each in editions.linked(masters)}
    except UserError as error:  # Without its labels, no other document can be trusted.
        failures[masters[0].name] = error
    for file, (name, suffix) in request.outputs(list(jobs)).items():
        try:
            edition = editions.publish(suffix, jobs[name])
            if suffix in ("docx", "zip"):
                from report.revision import sent

                within = list(jobs.values()) if suffix == "zip" else [jobs[name]]
                content = sent.recorded(edition.content, within, edition.rendering)
                edition = replace(edition, content=content)
            published[file] = edition
        except StudyNeeded:
            raise
        except Exception as error:  # Even a fault of our own must not cost the other editions.
            failures[file] = error
    warnings += map(str, documents.unlisted(project, masters[0].templates))
    if not published:
        failure = last_failure(failures)
        # A study's warning, or a misspelt key, may be why a claim is false.
        for warning in (*warnings, *readers.doubts(only_typos=True)):
            failure.add_note(str(warning))
        raise failure
    readers.refuse_spare()
    warnings += map(str, readers.doubts())
    warnings += dict.fromkeys(text for each in published.values() for text in each.warnings)
    values = dict(studied.material.values)
    return Built(published, values, warnings, studied.idle, failures, prepared)
