"""Converts and writes an edition while TeX is running, so that each has a core.

The edition needs TeX's answers, and most edits leave those as they were. So it is written with the
last build's, as TeX itself does with its .aux file, and written again if they turn out to differ.
"""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import cache
from typing import TypeVar

from report.editions.interface import Job
from report.editions.pandoc.document import Document
from report.editions.pandoc.probe.snippets import Answers
from report.editions.pandoc.probe.typesetting import Typeset, typeset
from report.editions.pandoc.reading import Reading

T = TypeVar("T")


def begin(
    job: Job, pool: Executor, write: Callable[[Document], T]
) -> tuple[Reading, Typeset, Future[T]]:
    """Run TeX and start `write`. Return the conversion, TeX's run and `write`'s future result."""
    last = job.cache.get("answers", Answers) or Answers([], [], b"")

    def started(reading: Reading, answers: Answers) -> Future[T]:
        return pool.submit(lambda: write(reading.answered(answers)))

    @cache
    def speculate() -> tuple[Reading, Future[T] | None]:
        reading = Reading(job, last.conditionals)
        answered = last.pdf and reading.probe.questions == last.questions
        return reading, started(reading, last) if answered else None

    run = typeset(job, lambda: speculate()[0].probe.questions)
    reading, early = speculate()
    if early and run.answers == last:
        return reading, run, early
    known = run.answers.conditionals
    if early or not reading.assumed.items() <= known.items():
        reading = Reading(job, known)
    # A conditional that went the other way may have brought in questions of its own.
    while (questions := reading.probe.questions) != run.answers.questions:
        run = typeset(job, questions.copy)
        known |= run.answers.conditionals
        reading = Reading(job, known)
    job.cache.put("answers", run.answers)
    return reading, run, started(reading, run.answers)
