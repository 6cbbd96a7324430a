"""A document in each output format: one interface, and one folder a format."""

import pkgutil
from collections.abc import Callable, Sequence

from report.editions.interface import Job, Published

__all__ = ["FORMATS", "Job", "Published", "linked", "publish", "require"]

# By the output's suffix. Each is imported only when it is asked for.
FORMATS = {
    "pdf": "report.editions.latex.edition:publish",
    "html": "report.editions.html.edition:publish",
    "docx": "report.editions.docx.edition:publish",
}
_EXPORT = "report.editions.latex.export:publish"


def require(suffixes: Sequence[str]) -> None:
    """Raise at once if every one of these editions needs a program that is missing."""
    if set(suffixes) <= {"html", "docx"}:
        from report.editions.pandoc import programs

        programs.fingerprint()


def linked(jobs: Sequence[Job]) -> Sequence[Job]:
    """The jobs of a project's documents, each with the labels that it takes from the others."""
    if len(jobs) == 1:
        return jobs
    from report.editions.latex import documents

    return documents.linked(jobs)


def publish(suffix: str, job: Job) -> Published:
    """Make one edition. The suffix "zip" gives the export. Raises `UserError` or `StudyNeeded`."""
    name = _EXPORT if suffix == "zip" else FORMATS[suffix]
    edition: Callable[[Job], Published] = pkgutil.resolve_name(name)
    return edition(job)
