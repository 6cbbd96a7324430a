"""What every edition is given, and what it gives back."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    # TeX may be started before the template language is loaded.
    from report.base.cache import Cache
    from report.document.material import Material
    from report.document.rendering import Rendering
    from report.document.templates import Templates


class Shared(NamedTuple):
    """What a document takes from the project's other documents: a `prologue` of LaTeX that defines
    their labels, and `mentions`, which are their references to its labels."""

    prologue: str = ""
    mentions: str = ""


@dataclass(frozen=True)
class Job:
    """A document to publish. `master` is its main template, and `build` the folder to work in.

    In a `draft`, faults are only warnings. `documents` names all of a project's, if it has several.
    `redraw` is given figures' sizes in inches, and returns the PDFs of those that it can resize.
    """

    templates: "Templates"
    master: str
    material: "Material"
    build: Path
    title: str = ""
    date: datetime.date | None = None
    tex: str = "auto"
    engine: str = "pdflatex"
    draft: bool = False
    publish_full_values: bool = False
    documents: Mapping[str, Shared] = field(default_factory=dict)
    redraw: Callable[[Mapping[str, tuple[float, float]]], dict[str, bytes]] = lambda _: {}

    @property
    def name(self) -> str:
        return self.master.removesuffix(".tex.j2")

    @property
    def cache(self) -> "Cache":
        """This document's own part of the project's cache."""
        return self.templates.cache.part(self.name)

    @property
    def shared(self) -> Shared:
        return self.documents.get(self.name, Shared())


@dataclass(frozen=True)
class Published:
    content: bytes
    pages: int | None = None
    warnings: list[str] = field(default_factory=list)
    # What TeX was given, which saves rendering the templates again to record what was printed.
    rendering: "Rendering | None" = None
