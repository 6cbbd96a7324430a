"""The results, figures and tables that templates may use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from jinja2 import TemplateRuntimeError

from report.base.frames import FrameSet


class StudyNeeded(TemplateRuntimeError):
    """A template used a study that has not been run. Run it and render again."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


@dataclass(frozen=True)
class Material:
    """What templates may use. `makers` has the study for each ("figure" or "table", name)."""

    values: Mapping[str, Any]
    figures: Mapping[str, bytes] = field(default_factory=dict)
    tables: Mapping[str, Sequence[Mapping[str, Any]]] = field(default_factory=dict)
    makers: Mapping[tuple[str, str], str] = field(default_factory=dict)
    frames: Mapping[str, FrameSet] = field(default_factory=dict)
    not_run: frozenset[str] = frozenset()

    def ask_for_maker(self, output: str) -> None:
        """Raise `StudyNeeded` if a study that has not run seems to make this figure or table."""
        if study := likely_maker(output, self.not_run):
            raise StudyNeeded(study)


def likely_maker(output: str, studies: Collection[str]) -> str | None:
    """The study with the longest name that begins the name of a figure or a table."""
    while output and output not in studies:
        output = output.rpartition("_")[0]
    return output or None
