"""`epiessay diff`: render the project as it is now, and compare it with an earlier version."""

import os
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from report import editions
from report.base import console, files, saving
from report.base.cache import Cache
from report.build import preparing, workspace
from report.build.preparing import Prepared
from report.build.request import Request
from report.build.studies import Studies
from report.document.rendering import Rendering
from report.editions.latex.edition import Typesetting
from report.engine.processes.launcher import Processes
from report.errors import UserError
from report.project import folder as projects
from report.revision import history, listing, marking, versions
from report.revision.manifest import Manifest, rendered


class _Version(NamedTuple):
    prepared: Prepared
    renderings: dict[str, Rendering]
    manifest: Manifest

    @property
    def data(self) -> list[str]:
        """The data files that the studies read."""
        records = self.prepared.studied.records.values()
        return sorted({name for record in records for name in record.trace.data})


def compare(folder: Path, earlier: str | None, *, pdf: bool) -> dict[str, list[str]]:
    """The differences by heading. `earlier` is an export, a git revision, or the build before."""
    build = projects.find(folder) / "build"
    cache = Cache(build / "cache")
    with workspace.locked(build), cache.checksums():
        now = _render(folder, cache)
        old = _earlier(earlier, now, cache)
        # If one document was removed and another added, treat that as a rename.
        gone = (text for name, text in old.texts.items() if name not in now.renderings)
        come = (name for name in now.renderings if name not in old.texts)
        old.texts.update(list(zip(come, gone, strict=False)))
        if pdf:
            figures = now.manifest.figures
            changed = [name for name in figures if old.figures.get(name) != figures[name]]
            for job in editions.linked(now.prepared.jobs):
                texts = old.texts.get(job.name, ""), now.manifest.texts[job.name]
                target = folder / f"{job.name}-diff.pdf"
                saving.save(target, marking.typeset(job, *texts, changed), build)
                console.say(f"Wrote {target}.")
        return listing.sections(old, now.manifest, now.renderings)


def _render(folder: Path, cache: Cache) -> _Version:
    def use(prepared: Prepared) -> _Version:
        renderings = {job.name: rendered(job) for job in prepared.jobs}
        return _Version(prepared, renderings, prepared.manifest(renderings))

    request = Request(folder)
    with closing(Processes()) as processes:
        return preparing.render(request, cache, Studies(request, cache, processes), use)


def _earlier(name: str | None, now: _Version, cache: Cache) -> Manifest:
    if name is None:
        if found := history.before(cache, now.manifest):
            return found
        advice = "Name a git revision or an export, as in `epiessay diff HEAD`."
        raise UserError("epiessay diff", "There is no earlier build.", suggestion=advice)
    if Path(name).is_file():
        return history.of_export(cache, Path(name).read_bytes()) or _exported(Path(name), now)
    with tempfile.TemporaryDirectory() as made:
        scratch = Path(made).resolve()
        folder, borrowed = versions.check_out(name, now.prepared.project.root, scratch, now.data)
        try:
            old = _render(folder, cache)
        except UserError as error:
            raise UserError(f"In {name}, {error.where}", *error.diagnostic[1:]) from None
        # A link or an absolute path leads to today's file too.
        read = {
            os.path.relpath(folder / each, folder): (folder / each).resolve() for each in old.data
        }
    if used := [n for n, path in read.items() if path in borrowed or scratch not in path.parents]:
        console.warn(f"Git does not hold {', '.join(used)}, so {name} was run on today's copy.")
    return old.manifest


def _exported(path: Path, now: _Version) -> Manifest:
    """The manifest of an export. Its figures were resized, so today's are resized to compare."""
    console.say(f"{path} was not exported from this build folder, so no cause is given.")
    texts, figures = versions.exported(path, list(now.manifest.texts))
    for job in editions.linked(now.prepared.jobs) if figures else ():
        typesetting = Typesetting(replace(job, draft=True), preface="")
        typesetting.checked()
        for name, digest in now.manifest.figures.items():
            if figures.get(name) == files.digest(
                typesetting.sources.get(f"figures/{name}.pdf", "")
            ):
                figures[name] = digest
    # A bare .tex file says nothing of its figures, and an export rewrites the author's pictures.
    drawn = now.prepared.studied.material.figures if path.suffix != ".tex" else {}
    return Manifest(
        texts, {n: d for n, d in now.manifest.figures.items() if n not in drawn} | figures
    )
