"""Questions for TeX, and its answers, such as the words of a citation or a heading's number.

Classes and packages decide these, so we cannot work them out. A snippet is a piece of LaTeX that
TeX sets on a page of its own after the document, for us to read back: see `typesetting.py`.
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
    """Some `latex` to set as words, drawing, wide or references (`kind`), and TeX's answer.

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
    """One logged step of a counter. `name` is the word for it at that point, such as "Figure"."""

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
        """Whether each conditional holds, keyed by the LaTeX that tests it."""
        return {each.latex: each.text == "1" for each in self.snippets if each.text in ("0", "1")}


class Probe:
    """Collects the snippets to ask. `afterwards` has callbacks to run once TeX has answered."""

    def __init__(self) -> None:
        self.snippets: list[Snippet] = []
        self.afterwards: list[Callable[[], None]] = []
        self._shared: dict[str, Snippet] = {}

    def ask(self, kind: str, latex: str) -> Snippet:
        self.snippets.append(Snippet(kind, latex))
        return self.snippets[-1]

    def ask_once(self, latex: str) -> Snippet:
        """Ask for words that are the same wherever they stand, reusing any earlier snippet."""
        if latex not in self._shared:
            self._shared[latex] = self.ask("words", latex)
        return self._shared[latex]

    def name(self, macro: str) -> Snippet:
        """Ask what a naming macro prints: `proofname` may be Proof or Beweis."""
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
