"""The first half of a build: load the project, run the studies in use, and set up its documents."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import msgspec

from report import editions
from report.base.cache import Cache
from report.build import documents
from report.build.request import Request
from report.build.studies import Studied, Studies
from report.document.material import StudyNeeded
from report.document.rendering import Rendering
from report.document.templates import FOLDER, Templates
from report.editions import Job
from report.errors import UserError
from report.project import folder as projects
from report.project.folder import Project, Source, chapter_template
from report.project.unread import Readers
from report.revision import manifest as manifests
from report.revision.manifest import Manifest

T = TypeVar("T")


class Prepared(NamedTuple):
    """All that the editions need: a job for each document, and `readers` to track settings."""

    project: Project
    studied: Studied
    readers: Readers
    jobs: list[Job]

    def manifest(self, renderings: dict[str, Rendering]) -> Manifest:
        return manifests.of(renderings, self.jobs[0], self.project.settings, self.studied.records)


def render(request: Request, cache: Cache, studies: Studies, use: Callable[[Prepared], T]) -> T:
    """Call `use`, and call it again each time that its templates turn out to need another study."""
    project = projects.load(request.folder)
    editions.require(request.to)
    about = project.essay
    contents = {"chapters": about.chapters, "appendices": about.appendices}
    templates = Templates(project.root, cache, contents)
    names = documents.templates(project)
    names += [chapter_template(name) for each in contents.values() for name in each]
    needed: set[str] = set()
    while True:
        project = project.with_inline(
            {
                name: Source(project.root / FOLDER / block.template, block.code, block.line)
                for name, block in templates.blocks(names).items()
            }
        )
        needed |= _in_use(project, templates, names)
        _refuse_clashes(project, needed, {*templates.given, *templates.own_names})
        studied = studies.run(project, needed)
        try:
            return use(_prepared(request, project, templates, studied))
        except StudyNeeded as wanted:
            # Reading the templates can miss a study, as when an include's name is computed.
            needed.add(wanted.name)


def _in_use(project: Project, templates: Templates, names: list[str]) -> set[str]:
    """The studies that the templates name, or whose figures and tables they seem to place."""
    named = templates.names_used(names) & project.studies.keys()
    own = {name for name, source in project.studies.items() if not source.built_in}
    # If no built-in study is named, a figure called `growth` is the author's and not ours.
    return named | templates.likely_makers(names, own if own and named <= own else project.studies)


def _prepared(
    request: Request, project: Project, templates: Templates, studied: Studied
) -> Prepared:
    about, products = project.essay, studied.products
    readers = Readers(project, products, studied.taken, studied.spare)
    readers.refuse_spare(only_typos=True)
    tables = msgspec.to_builtins(project.settings.tables)
    essay = tables.get("essay", {}) | msgspec.to_builtins(about)
    values = {
        **studied.material.values,
        "essay": readers.for_templates(essay, "essay"),
        "settings": readers.for_templates(tables),
        "provenance": studied.provenance,
    }
    not_run = frozenset(project.studies.keys() - products.keys())
    job = Job(
        templates,
        f"{about.documents[0]}.tex.j2",
        replace(studied.material, values=values, not_run=not_run),
        project.build,
        about.title,
        about.date,
        about.tex,
        about.engine,
        draft=request.draft,
        publish_full_values=about.publish_full_values,
        redraw=studied.redraw,
    )
    jobs = [replace(job, master=master) for master in documents.templates(project)]
    return Prepared(project, studied, readers, jobs)


def _refuse_clashes(project: Project, studies: set[str], taken: set[str]) -> None:
    for name in sorted(studies & taken):
        raise UserError(
            project.studies[name].where(project.root),
            f"Templates already use the name '{name}'. Rename the study.",
        )
