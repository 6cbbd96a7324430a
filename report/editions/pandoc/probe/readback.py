"""Words that TeX has set, read back from their page of the PDF with their emphasis and links."""

import re
import unicodedata
from typing import Any

import msgspec
from msgspec.structs import replace

from report.editions.pandoc import tree
from report.editions.pandoc.probe import objects
from report.editions.pandoc.tree import Node, Nodes

# `probe.tex` prints this before a snippet's words, and after each bibliography entry's label.
MARK = "@@"
_ADDRESS = re.compile(r"(https?://\S*[^\s.,;)])")
# For each style: the font flag that shows it, and a pattern that shows it in the font's name.
_EMPHASIS = {"Emph": (1 << 6, "italic|oblique"), "Strong": (1 << 18, "bold")}
# As a fraction of the font size.
_LEAST_SPACE = 0.3
# TeX builds a letter that its font lacks from an accent and a base.
_ACCENTS = dict(
    zip(
        "´`¨ˆ˜¯˘˙˚˝ˇ¸˛",
        "\u0301\u0300\u0308\u0302\u0303\u0304\u0306\u0307\u030a\u030b\u030c\u0327\u0328",
        strict=True,
    )
)


class Run(msgspec.Struct, array_like=True):
    """A stretch of text in one style. `styles` are the names of pandoc's nodes, such as Emph."""

    text: str
    styles: tuple[str, ...] = ()
    address: str = ""


Line = list[Run]


def lines(page: Any) -> list[Line]:
    """Read a page as lines of runs. The first words of a line give its baseline and size."""
    found: list[Line] = []
    first, edge, spaced = None, 0.0, False
    for item, words in objects.objects(page):
        if not (words and words.text.strip()):
            continue
        left, _, right, _ = objects.bounds(item)
        if not first or words.rise(first) < -0.7 * first.size or left < edge - 3 * first.size:
            found.append([])
            first = words
        styles = (*_script(words, first), *_emphasis(item, words))
        address = objects.address(page, item)
        run = Run(words.text.rstrip(" "), styles, address * (":" in address))
        if found[-1] and (spaced or left - edge > _LEAST_SPACE * first.size):
            # A space has a style only if the words on both sides of it have.
            space = replace(run, text=" ")
            found[-1].append(space if replace(found[-1][-1], text=" ") == space else Run(" "))
        found[-1].append(run)
        edge, spaced = right, words.text.endswith(" ")
    return [[replace(run, text=composed(run.text)) for run in _merged(line)] for line in found]


def _script(words: objects.Words, first: objects.Words) -> list[str]:
    rise = words.rise(first) / first.size if words.size < 0.85 * first.size else 0
    return ["Superscript"] if rise > 0.2 else ["Subscript"] if rise < -0.05 else []


def _emphasis(item: Any, words: objects.Words) -> list[str]:
    """The font's styles. Flags count only for letters, as a formula's "." has an italic font."""
    flags = objects.font_flags(item) * any(map(str.isalpha, words.text))
    return [
        style
        for style, (flag, name) in _EMPHASIS.items()
        if flags & flag or re.search(name, words.font.lower())
    ]


def composed(text: str) -> str:
    """Return `text` with ligatures spelt out, and each accent combined with its letter."""
    text = re.sub("[\ufb00-\ufb06]", lambda at: unicodedata.normalize("NFKC", at[0]), text)
    letters = f"([{''.join(_ACCENTS)}]) ?([^\\W\\d])"
    text = re.sub(letters, lambda at: at[2].replace("ı", "i") + _ACCENTS[at[1]], text)
    return re.sub(r"[\x00-\x1f]", "", unicodedata.normalize("NFC", text))


def _merged(line: Line) -> Line:
    runs: Line = []
    for run in line:
        text = run.text.lstrip(" ") if runs and runs[-1].text.endswith(" ") else run.text
        if runs and (runs[-1].styles, runs[-1].address) == (run.styles, run.address):
            runs[-1] = Run(runs[-1].text + text, run.styles, run.address)
        elif text:
            runs.append(Run(text, run.styles, run.address))
    return runs


def plain(line: Line) -> str:
    return "".join(run.text for run in line)


def part(line: Line, start: int, end: int) -> Line:
    """The runs between two positions in the line's text."""
    runs, position = [], 0
    for run in line:
        if text := run.text[max(start - position, 0) : max(end - position, 0)]:
            runs.append(Run(text, run.styles, run.address))
        position += len(run.text)
    return runs


def joined(lines: list[Line]) -> Line:
    whole = _merged([run for line in lines for run in (*line, Run(" "))])
    text = plain(whole)
    return part(whole, len(text) - len(text.lstrip()), len(text.rstrip()))


def after_mark(lines: list[Line]) -> Line:
    whole = joined(lines)
    mark = re.search(f"{MARK} ?", plain(whole))
    return part(whole, mark.end(), len(plain(whole))) if mark else whole


def with_notes(nodes: Nodes) -> Nodes:
    """Turn the text between `@(` and `@)`, where `probe.tex` sets a footnote, into a Note."""
    words = [each.text for each in nodes]
    if "@(" not in words or "@)" not in words:
        return nodes
    start, end = words.index("@("), words.index("@)")
    note = Node("Note", [Node("Para", tree.trimmed(nodes[start + 1 : end]))])
    return [*tree.trimmed(nodes[:start]), note, *with_notes(tree.trimmed(nodes[end + 1 :]))]


def inlines(line: Line, *, linked: bool = True) -> Nodes:
    nodes: Nodes = []
    for run in line:
        pieces = _ADDRESS.split(run.text) if linked and not run.address else [run.text]
        for position, piece in enumerate(pieces):
            inner = tree.words(piece)
            for style in run.styles if piece.strip() else ():
                inner = [Node(style, inner)]
            address = piece if position % 2 else run.address * linked
            nodes += [tree.link(inner, address)] if address and piece.strip() else inner
    return nodes
