"""Joins the author's files into one text. `\\epiheld{N}` replaces each part that is kept as is."""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from report.document.scanning import ADDRESS, VERBATIM
from report.editions.pandoc import values
from report.editions.pandoc.prepare.syntax import Cursor, Macro, option

_CODE_COMMENT_OR_INPUT = re.compile(
    rf"(?P<code>{VERBATIM})|(?P<comment>%[^\n]*(?:\n[ \t]*(?![ \t]*\n))?)|{ADDRESS}[^{{}}\n]*\}}"
    r"|\\(?:input|include|subfile|(?:sub)?import\s*\{(?P<folder>[^{}\\#]*)\})"
    r"\s*\{(?P<file>[^{}\\#]+)\}|\\input\s+(?P<bare>[\w./-]+)"
    r"|(?P<word>\\[A-Za-z]+(?=%))|\\."
)
# The rows of data in a plot need their line ends.
_PLOT = r"(?s)(\\begin\{tikzpicture\}.*?\\end\{tikzpicture\})"


class Placeholder(NamedTuple):
    """A part taken out of the text: the author's `latex` and, for code, its plain `text`.

    `kind` is "code" (a block) or "verb" (inline code); "drawing", "wide", "words" or "references",
    which TeX typesets; or "setting", which prints nothing but may affect later drawings.
    """

    kind: str
    latex: str
    text: str = ""


@dataclass
class Source:
    """The author's files. `read` gives a file's text, or None if the file is part of TeX.

    The other fields hold what has been learnt from the text.
    """

    read: Callable[[str], str | None]
    preamble: str = ""
    held: list[Placeholder] = field(default_factory=list)
    column_types: dict[str, Macro] = field(default_factory=dict)
    theorems: dict[str, str] = field(default_factory=dict)
    picture_folders: list[str] = field(default_factory=list)
    drawing_macros: set[str] = field(default_factory=lambda: {r"\tikz", r"\xymatrix", r"\chemfig"})

    def hold(self, kind: str, latex: str, text: str = "") -> str:
        """Store a part in `held`, and return the placeholder that stands for it."""
        self.held.append(Placeholder(kind, self.restored(latex), values.untraced(text)))
        return f"\\epiheld{{{len(self.held) - 1}}}"

    def restored(self, latex: str) -> str:
        """Return `latex` with its placeholders put back and no value marks, for TeX to read."""
        latex = re.sub(r"\\epiheld\{(\d+)\}", lambda at: self.held[int(at[1])].latex, latex)
        return values.untraced(latex)

    def flattened(self, latex: str) -> str:
        """Insert `\\input` files, drop comments, hold verbatim, and put paragraphs on one line."""
        pieces = re.split(_PLOT, self._joined(latex, ()))
        for number, piece in enumerate(pieces):
            # A macro in the preamble may begin a plot that it does not end.
            if number % 2 == 0 or "\\begin{document}" in piece:
                pieces[number] = re.sub(r"[\t\n][ \t\n]*| [ \t\n]+", _gap, piece)
        return "".join(pieces)

    def _joined(self, latex: str, including: tuple[str, ...]) -> str:
        def swap(at: re.Match[str]) -> str:
            if at["code"]:
                return self._code(at[0], at["environment"] or "")
            if at["comment"] or at["word"]:
                return f"{at['word']} " if at["word"] else ""
            name = values.untraced(at["file"] or at["bare"] or "").strip()
            if folder := values.untraced(at["folder"] or ""):
                name = posixpath.join(folder, name)
                self.picture_folders.append(posixpath.join(folder, ""))
            if name.endswith(".bbl"):
                return self.hold("references", at[0])
            if not name or name in including or (text := self.read(name)) is None:
                return at[0]
            inner = self._joined(text, (*including, name)).split("\\endinput")[0]
            if "\\documentclass" in inner and "\\documentclass" in latex[: at.start()]:
                inner = re.sub(r"(?s)^.*?\\begin\s*\{document\}|\\end\s*\{document\}.*", "", inner)
            return f"\n\n{inner}\n\n" if "include" in at[0][:8] else inner.removesuffix("\n") + " "

        return _CODE_COMMENT_OR_INPUT.sub(swap, latex)

    def _code(self, latex: str, environment: str) -> str:
        if not environment:
            return self.hold("verb", latex, re.sub(r"^\\[a-z]+\*?.|.$", "", latex))
        if environment.startswith(("comment", "filecontents")):
            return ""
        inner = Cursor(latex[len(f"\\begin{{{environment}}}") : -len(f"\\end{{{environment}}}")])
        shape = "" if environment.startswith("verbatim") else "o" + "m" * (environment == "minted")
        options = [*(inner.take(shape) or []), ""][0]
        return self.listing(latex, inner.rest.strip("\n"), options)

    def listing(self, latex: str, code: str, options: str) -> str:
        held = self.hold("code", latex, code.rstrip())
        if not (caption := option(options, "caption")):
            return held
        label = f"\\label{{{name}}}" if (name := option(options, "label")) else ""
        return f"\\begin{{epilisting}}\\caption{{{caption}}}{label}{held}\\end{{epilisting}}"


def _gap(spaces: re.Match[str]) -> str:
    return "\n\n" if spaces[0].count("\n") > 1 else " "
