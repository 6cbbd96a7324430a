"""A Word file's text as simple LaTeX, with its tracked changes accepted, and its comments.

Only what every word processor saves alike is read: paragraphs, cells, notes and a few typefaces.
"""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate, groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring

from report.editions.latex import spelling
from report.revision.merge.words import Words

# This character replaces a picture and starts a formula, neither of which can be merged.
OBJECT = "\N{OBJECT REPLACEMENT CHARACTER}"
_COMMENT = "\x01"
_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_FACES = {
    "b": "textbf",
    "i": "emph",
    "superscript": "textsuperscript",
    "subscript": "textsubscript",
}
_HEADINGS = {"heading 1": "section", "heading 2": "subsection", "heading 3": "subsubsection"}
_SIGNS = {"tab": " ", "br": " ", "noBreakHyphen": "-", "drawing": OBJECT, "pict": OBJECT}
_SIGNS |= {"object": OBJECT, "sym": OBJECT, "AlternateContent": OBJECT}
_IN_A_FORMULA = re.compile(r"[^\W_]|[-+=<>≤≥≈×.]")
_TRACKED_DELETIONS = ("del", "moveFrom")
_UNPRINTED = (*_TRACKED_DELETIONS, "pPr", "rPr")
_TYPOGRAPHY = str.maketrans(
    {"\xa0": "~", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "\xad": ""}
)


class Comment(NamedTuple):
    """A comment in the Word file. `word` is the index of the word that follows it."""

    word: int
    author: str
    text: str


def read(parts: dict[str, bytes]) -> tuple[Words, list[Comment]]:
    """The words and comments of a Word file. `parts` are the files in its archive."""
    reader = _Reader(parts)
    pieces = reader.blocks(fromstring(parts["word/document.xml"])).split(_COMMENT)
    words = Words("".join(pieces), from_word=True)
    starts = [start for start, _ in words.bounds]
    places = (bisect_left(starts, end) for end in accumulate(map(len, pieces)))
    return words, [Comment(at, *said) for at, said in zip(places, reader.comments, strict=False)]


class _Reader:
    def __init__(self, parts: dict[str, bytes]) -> None:
        def listed(kind: str, key: str) -> dict[str | None, Element]:
            root = fromstring(parts.get(f"word/{kind}s.xml", b"<none/>"))
            return {each.get(_W + key): each for each in root.iter(_W + kind)}

        self._styles = listed("style", "styleId")
        self._notes = {kind: listed(kind, "id") for kind in ("footnote", "endnote", "comment")}
        self.comments: list[tuple[str, str]] = []

    def blocks(self, element: Element) -> str:
        if element.tag == f"{_W}p":
            return self._paragraph(element)
        if element.tag == f"{_W}tr":
            cells = [self.blocks(cell).strip() for cell in element.findall(f"{_W}tc")]
            return f"{' & '.join(cells)} \\\\\n\n" * any(cells)
        return "".join(map(self.blocks, element))

    def _paragraph(self, paragraph: Element) -> str:
        style = self._styles.get(_value(paragraph, "pPr/pStyle"))
        heading = _HEADINGS.get((_value(style, "name") or "").lower())
        text = ""
        found = list(self._runs(paragraph, ()))
        for index, (_, words) in enumerate(found):
            # A comment or a space between two runs in one typeface must not part them.
            if index and not words.strip(f" {_COMMENT}"):
                found[index] = found[index - 1][0], words
        for faces, runs in groupby(found, lambda run: run[0]):
            piece = "".join(words for _, words in runs)
            for face in faces if piece.strip(f" {_COMMENT}") and not heading else ():
                piece = piece.replace(piece.strip(), f"\\{face}{{{piece.strip()}}}", 1)
            text += piece
        if not text.strip(f" {_COMMENT}"):
            return text
        if heading:
            return f"\\{heading}{{{text.strip()}}}\n\n"
        is_item = _value(paragraph, "pPr/numPr/numId") not in (None, "0")
        deletions = (_find(paragraph, f"pPr/rPr/{name}") for name in _TRACKED_DELETIONS)
        is_joined = any(each is not None for each in deletions)
        return "\\item " * is_item + text + "\n\n" * (not is_joined)

    def _runs(
        self, element: Element, faces: tuple[str, ...]
    ) -> Iterator[tuple[tuple[str, ...], str]]:
        """Each piece of text, with the commands for its typeface."""
        name = element.tag.rpartition("}")[2]
        if name == "r":
            on = [key for key in "bi" if _value(element, f"rPr/{key}") in ("", "1", "true", "on")]
            faces = tuple(
                _FACES[key] for key in (*on, _value(element, "rPr/vertAlign")) if key in _FACES
            )
        note = self._notes.get(name.removesuffix("Reference"), {}).get(element.get(f"{_W}id"))
        if name == "t" and element.text:
            yield faces, spelling.escaped(element.text.replace("'", "’")).translate(_TYPOGRAPHY)
        elif name in _SIGNS:
            yield faces, _SIGNS[name]
        elif name == "oMath":
            # Word processors change a formula's brackets and spaces, so those are left out.
            text = unicodedata.normalize("NFKC", "".join(element.itertext())).replace("−", "-")
            yield (), f"${OBJECT}{''.join(_IN_A_FORMULA.findall(text))}$"
        elif name == "commentReference" and note is not None:
            said = " ".join("".join(each.itertext()) for each in note)
            self.comments.append((note.get(f"{_W}author", ""), " ".join(said.split())))
            yield (), _COMMENT
        elif note is not None:
            yield (), f"\\footnote{{{self.blocks(note).strip()}}}"
        elif name not in _UNPRINTED:
            for child in element:
                yield from self._runs(child, faces)


def _find(element: Element | None, path: str) -> Element | None:
    return None if element is None else element.find(re.sub(r"\w+", lambda at: _W + at[0], path))


def _value(element: Element | None, path: str) -> str | None:
    found = _find(element, path)
    return None if found is None else found.get(f"{_W}val", "")
