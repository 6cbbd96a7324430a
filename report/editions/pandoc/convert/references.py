"""Labels, references and citations: TeX's words, with links to what they name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from report.editions.pandoc import tree
from report.editions.pandoc.convert.numbering import Numbered
from report.editions.pandoc.probe import readback
from report.editions.pandoc.probe.readback import MARK, Line
from report.editions.pandoc.probe.snippets import Probe, Snippet
from report.editions.pandoc.tree import Node, Nodes


@dataclass
class Target:
    """Something that a label can name. In a float, `counter` numbers the captions."""

    node: Node
    numbered: Numbered | None = None
    counter: str = ""

    @property
    def printed(self) -> str:
        return self.numbered.printed if self.numbered else ""


@dataclass
class References:
    probe: Probe
    _places: dict[str, str] = field(default_factory=dict)
    _identified: int = 0

    def identify(self, item: Node) -> str:
        """Return a node's name, making one if needed: not from a label, which may be private."""
        self._identified += not item.name
        item.name = item.name or f"place{self._identified}"
        return item.name

    def label(self, key: str, target: Target | None) -> Nodes:
        """Record a `\\label`. If it has no target, return an anchor to stand in its place."""
        anchor = tree.span("anchor", [])
        self._places[key] = self.identify(target.node if target else anchor)
        if target and target.numbered and not target.numbered.label:
            target.numbered.label = self.probe.ask_once(_number_of(key))
        return [] if target else [anchor]

    def ask(self, latex: str, keys: list[str], *, cites: bool) -> Callable[[], Nodes]:
        """Ask TeX for a reference or citation. Return a function that later gives its nodes."""
        # A citation may be worded differently the second time.
        whole = self.probe.ask("words", latex) if cites else self.probe.ask_once(latex)
        alone = {}
        for key in keys:
            name, own = (f"cite {key}", f"\\cite{{{key}}}") if cites else (key, _number_of(key))
            alone[name] = self.probe.ask_once(own) if len(keys) > 1 else None
        return partial(self._with_links, whole, alone)

    def _with_links(self, whole: Snippet, keys: dict[str, Snippet | None]) -> Nodes:
        """TeX's words, with a link round those that belong to each key."""
        runs, text, position, nodes = whole.runs, whole.text, 0, []
        for start, end, key in _key_spans(text, keys) if "@(" not in text else ():
            nodes += readback.inlines(readback.part(runs, position, start))
            named = readback.inlines(readback.part(runs, start, end), linked=False)
            nodes += self.linked(key, named)
            position = end
        nodes += readback.inlines(readback.part(runs, position, len(text)))
        return readback.with_notes(nodes)

    def linked(self, key: str, inlines: Nodes) -> Nodes:
        place = self._places.get(key)
        kind = "citation" if key.startswith("cite ") else "reference"
        return [tree.link(inlines, f"#{place}", kind)] if place else inlines

    def bibliography(self, snippet: Snippet) -> tuple[Nodes, Nodes]:
        """The heading and the entries of a list of references."""
        lines = snippet.lines
        ends = [n for n, line in enumerate(lines) if readback.plain(line).strip() == f"{MARK}@"]
        heading, lines = (lines[: ends[0]], lines[ends[0] + 1 :]) if ends else ([], lines)
        entries: list[list[Line]] = []
        for line in lines:
            if MARK in readback.plain(line) or not entries or not snippet.entries:
                entries.append([])
            entries[-1].append(line)
        keys, blocks = iter(snippet.entries), []
        for entry in map(readback.joined, entries):
            label, marked, _ = readback.plain(entry).partition(MARK)
            inlines = readback.inlines(readback.after_mark([entry]))
            if marked and label.strip():
                inlines = [tree.span("key", tree.words(label.strip())), tree.SPACE, *inlines]
            blocks.append(tree.div("entry", [Node("Para", inlines)]))
            if marked and (key := next(keys, "")):
                self._places.setdefault(f"cite {key}", self.identify(blocks[-1]))
        return readback.inlines(readback.joined(heading)), blocks


def _number_of(key: str) -> str:
    """What `\\ref` would print, with no complaint if the key is only a link's target."""
    return f"\\ifcsname r@{key}\\endcsname\\ref{{{key}}}\\fi"


def _key_spans(text: str, keys: dict[str, Snippet | None]) -> list[tuple[int, int, str]]:
    """Return (start, end, key) for where `text` has what each key prints alone, or its number."""
    spans: list[tuple[int, int, str]] = []
    for key, alone in keys.items():
        own = alone.text.strip("[]() ") if alone else ""
        names = re.escape(re.sub(r"\W*\d.*", "", own))
        numbers = [re.escape(number) for number in re.findall(r"\d\w*", own)[-1:]]
        patterns = [re.escape(own), *(rf"{names}\W+{n}" for n in numbers if names), *numbers]
        matches = (
            at
            for each in patterns
            if each
            for at in re.finditer(rf"(?<![\w.]){each}(?!\.?\w)", text)
        )
        for at in matches:
            if all(at.end() <= start or end <= at.start() for start, end, _ in spans):
                spans.append((*at.span(), key))
                break
    return sorted(spans) or [(0, len(text), key) for key in list(keys)[:1]]
