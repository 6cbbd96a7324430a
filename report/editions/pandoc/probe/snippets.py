"""Questions for TeX, and its answers: the number of each heading, and the words of each citation.

Classes and packages decide these, so no copy of their rules could be right. `typesetting` asks.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from report.editions.pandoc.probe import readback
from report.editions.pandoc.probe.readback import Line

_MARKUP = r"\\[A-Za-z@]+\*?\s*|\\.|[{}$]"
# The kind of a snippet, and its LaTeX.
Question = tuple[str, str]


@dataclass
class Snippet:
    """`kind` is words, drawing, wide or references. The other fields are TeX's answer.

    `page` counts from 0, `depth` is in points, and `entries` are the keys of the references.
    A drawing has no `lines`, but the text that it `shows` and a digest of its `looks`.
    """

    kind: str
    latex: str
    failed: bool = False
    page: int = field(default=0, compare=False)
    depth: float = 0
    lines: list[Line] = field(default_factory=list)
    entries: list[str] = field(default_factory=list)
    shows: str = ""
    looks: str = ""

    @property
    def runs(self) -> Line:
        return readback.after_mark(self.lines)

    @property
    def text(self) -> str:
        return readback.plain(self.runs)


@dataclass(frozen=True)
class Count:
    """A step of a counter. `name` is what the document called such a thing at that point."""

    counter: str
    environment: str
    value: int
    name: str
    printed: str


@dataclass(frozen=True)
class Answers:
    """All that a conversion takes from a run of TeX. The `pdf` has the snippets' pages."""

    snippets: list[Snippet]
    counts: list[Count]
    pdf: bytes = field(compare=False)

    @property
    def questions(self) -> list[Question]:
        return [(each.kind, each.latex) for each in self.snippets]

    @property
    def conditionals(self) -> dict[str, bool]:
        """By the LaTeX that tests each, whether it holds."""
        return {each.latex: each.text == "1" for each in self.snippets if each.text in ("0", "1")}


class Probe:
    """`afterwards` is what must be done once TeX has answered."""

    def __init__(self) -> None:
        self.snippets: list[Snippet] = []
        self.afterwards: list[Callable[[], None]] = []
        self._shared: dict[str, Snippet] = {}

    def ask(self, kind: str, latex: str) -> Snippet:
        self.snippets.append(Snippet(kind, latex))
        return self.snippets[-1]

    def ask_once(self, latex: str) -> Snippet:
        """For words that are the same wherever they stand."""
        if latex not in self._shared:
            self._shared[latex] = self.ask("words", latex)
        return self._shared[latex]

    def name(self, macro: str) -> Snippet:
        """What the class calls a thing, as `proofname` is Proof or Beweis."""
        return self.ask_once(f"\\csname {macro}\\endcsname")

    @property
    def questions(self) -> list[Question]:
        return [(each.kind, each.latex) for each in self.snippets]

    def answer(self, answers: Answers) -> None:
        for asked, answered in zip(self.snippets, answers.snippets, strict=True):
            vars(asked).update(vars(answered))


def unmarked(latex: str) -> str:
    """A short label such as `\\textbf{S1}` without its commands."""
    spaced = re.sub(r"~|\\nobreakspace|\\ ", " ", latex)
    return " ".join(re.sub(_MARKUP, "", spaced).split())
