"""The tooltips that say where each computed number came from. They name only what is printed."""

import re
from collections import Counter, defaultdict
from functools import cache

from report.document.origins import Origin
from report.editions.html.anchors import Anchors, caption_label
from report.editions.html.markup import tag
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Node

# Only an attribute can match: prose has its quotes escaped, and formulas have no plain spaces.
_TRACED = re.compile(r' data-origin="(\d+)"')
_NOT_STUDIES = {"essay", "settings", "provenance"}
_MOST_LINKS = 4


class Provenance:
    def __init__(self, document: Document, anchors: Anchors) -> None:
        self._document = document
        self._made: dict[str, list[str]] = defaultdict(list)
        self._quoted: dict[str, list[str]] = defaultdict(list)
        self._sections: dict[str, Counter[str]] = defaultdict(Counter)
        section = ""
        for item in anchors.nodes:
            if item.kind == "Header":
                section = _link(anchors.of(item), f"“{tree.line(item.children)}”")
            elif "float" in item.classes and (label := caption_label(item)):
                self._note_float(item, _link(anchors.of(item), label))
            elif "value" in item.classes and section:
                for study in self._sources(item):
                    self._sections[study][section] += 1

    def _note_float(self, item: Node, link: str) -> None:
        """Record which studies made a float's pictures or table, and which ones it quotes."""
        self._made[item.data.get("study", "")].append(link)
        for inner in tree.every(item.children):
            if inner.kind == "Image":
                self._made[self._document.picture(inner).study].append(link)
            for study in self._sources(inner) if "value" in inner.classes else ():
                self._quoted[study].append(link)

    def _sources(self, value: Node) -> tuple[str, ...]:
        return self._document.origins[int(value.data["origin"])].sources

    def annotated(self, body: str) -> tuple[str, list[str], list[Origin]]:
        """Return the body with each number tied to a note, the notes, and each number's origin.

        The origins' indexes are removed: they would show which rounded values are the same value.
        """
        notes: dict[str, int] = {}
        origins: list[Origin] = []
        note = cache(self._note)

        def annotate(found: re.Match[str]) -> str:
            origins.append(origin := self._document.origins[int(found[1])])
            return f' data-note="{notes.setdefault(note(origin.sources), len(notes))}"'

        return _TRACED.sub(annotate, body), list(notes), origins

    def _note(self, sources: tuple[str, ...]) -> str:
        studies = [name for name in sources if name not in _NOT_STUDIES]
        if not studies and "provenance" in sources:
            return "Recorded when this document was built."
        if not studies:
            return "From the author’s settings, and not from the data."
        analysis = "analyses" if studies[1:] else "analysis"
        if floats := [link for name in studies for link in self._made[name] or self._quoted[name]]:
            return f"From the {analysis} behind {_listed(floats)}."
        if sections := [
            link for name in studies for link, _ in self._sections[name].most_common(1)
        ]:
            return f"From the {analysis} in {_listed(sections)}."
        return f"From the author’s {analysis}, and not typed by hand."


def _link(anchor: str, words: str) -> str:
    return tag("a", {"href": f"#{anchor}"}, words)


def _listed(links: list[str]) -> str:
    *first, last = list(dict.fromkeys(links))[:_MOST_LINKS]
    return f"{', '.join(first)} and {last}" if first else last
