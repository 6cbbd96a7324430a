"""The walk through the expanded LaTeX, which hands each command to the function of its rule."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from report.document.writer import Part
from report.editions.pandoc import tree, values
from report.editions.pandoc.convert import flow
from report.editions.pandoc.convert.formulas import Formula
from report.editions.pandoc.convert.images import Images
from report.editions.pandoc.convert.numbering import Numbering
from report.editions.pandoc.convert.references import References, Target
from report.editions.pandoc.prepare import characters, syntax, vocabulary
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.prepare.syntax import Cursor
from report.editions.pandoc.probe.snippets import Probe
from report.editions.pandoc.tree import Node, Nodes

_TOKEN = re.compile(
    rf"{syntax.TOKEN.pattern}|(?P<words>[^\\{{}}$\n{values.OPEN}{values.CLOSE}]+)"
    rf"|(?P<value>{values.TRACED.pattern})|\$\$?|\n+|{values.MARK.pattern}|.",
    re.DOTALL,
)
# What opens a formula: what closes it, and the name of its rule.
_FORMULAS = {"$": ("$", r"\("), r"\(": (r"\)", r"\("), "$$": ("$$", r"\["), r"\[": (r"\]", r"\[")}
_NAMED_GROUP = syntax.Nesting(r"\\b(?:egin)?group\b", r"\\e(?:nd)?group\b *")


class Rule(NamedTuple):
    """A command's argument shape, its converter, and a `detail` for that. See `document.py`."""

    shape: str
    convert: Callable[["Reader", "Call"], Nodes]
    detail: str = ""


class Call(NamedTuple):
    """One use of a command or an environment. `text` is what follows it.

    `latex` is the whole of a command. `body` is the inside of an environment, or else the last
    argument.
    """

    name: str
    rule: Rule
    arguments: list[str]
    body: str
    latex: str
    text: Cursor


@dataclass
class Reader:
    """The state of one conversion. Its `body` is the resulting tree.

    `target` is what a `\\label` would name now, and `open` the targets that we are inside.
    `settings` are the definitions made in the current float, which TeX needs to draw a part of it
    alone. `front` has the lines of each part of the title block.
    """

    source: Source
    parts: Sequence[Part]
    probe: Probe
    rules: Mapping[str, Rule]
    body: Nodes = field(default_factory=list)
    numbering: Numbering = field(default_factory=Numbering)
    formulas: list[tuple[Formula, Node]] = field(default_factory=list)
    headers: Nodes = field(default_factory=list)
    front: dict[str, list[Nodes]] = field(default_factory=dict)
    target: Target | None = None
    open: list[Target] = field(default_factory=list)
    settings: str = ""
    in_table: bool = False
    footnotes: int = 0
    footnote_marks: int = 0

    def __post_init__(self) -> None:
        self.references, self.images = References(self.probe), Images(self.probe)

    def flow(self, latex: str) -> Nodes:
        """Convert to inlines and blocks mixed. `blocks` and `line` give only one kind."""
        return self.read(Cursor(latex))

    def blocks(self, latex: str) -> Nodes:
        return flow.blocks(self.flow(latex))

    def line(self, latex: str) -> Nodes:
        return flow.line(self.flow(latex))

    def read(self, text: Cursor, font_ends: Sequence[str] = ()) -> Nodes:
        """Convert the rest of `text`. Given `font_ends`, stop at one, or at a block like a list."""
        nodes: Nodes = []
        while token := text.match(_TOKEN):
            if token[1] in font_ends:
                # It may end an outer font too.
                text.position = token.start()
                break
            more = self._token(token, text)
            flow.extend(nodes, more)
            if font_ends and more != [flow.PARAGRAPH_BREAK] and any(map(flow.is_block, more)):
                break
        return nodes

    @contextmanager
    def inside(self, target: Target) -> Iterator[None]:
        outer = self.target, self.settings
        self.target = target
        self.open.append(target)
        yield
        self.open.pop()
        self.target, self.settings = outer

    def later(self, make: Callable[[], Nodes]) -> Node:
        """An empty span, which `make` fills once TeX has answered."""
        holder = tree.span("", [])
        self.probe.afterwards.append(lambda: holder.children.extend(make()))
        return holder

    def _token(self, token: re.Match[str], text: Cursor) -> Nodes:
        name = token[1] or token[0]
        if words := token["words"]:
            if not self.open and not words.isspace():
                # A label names the heading before it only if no words have come between them.
                self.target = None
            return flow.words(characters.with_ligatures(words.replace("\t", " ")))
        if token["value"] and (value := values.TRACED.match(name)):
            inner = self.flow(value[2])
            return flow.wrapped(inner, lambda run: tree.span("value", run, origin=value[1]))
        if name == "{":
            return self.flow(text.until(r"\}", syntax.BRACES) or "")
        if name in (r"\begingroup", r"\bgroup"):
            return self.flow(text.until(_NAMED_GROUP.closes, _NAMED_GROUP) or "")
        if name in _FORMULAS:
            closing, rule = _FORMULAS[name][0], self.rules[_FORMULAS[name][1]]
            latex = text.until(re.escape(closing)) or ""
            return rule.convert(self, Call(name, rule, [], latex, "", text))
        if name[0] == "\n" or name in (r"\par", "\\\n"):
            return [flow.PARAGRAPH_BREAK]
        return self._command(token, text) if token[1] and name != "}" else []

    def _command(self, token: re.Match[str], text: Cursor) -> Nodes:
        name = token[1]
        if name in characters.COMMANDS:
            return flow.words(characters.COMMANDS[name])
        if name in characters.ACCENTS and (given := text.take("m")):
            return flow.words(characters.accented(name, tree.text(self.flow(given[0]))))
        if name in (r"\\", r"\newline", r"\tabularnewline"):
            text.take("so" if name == r"\\" else "")
            return [flow.LINE_BREAK]
        if name in vocabulary.MACROS:
            text.push(text.call(vocabulary.MACROS[name]) or "")
            return []
        if name == r"\begin":
            return self._environment(text)
        rule = self.rules.get(name) or self.rules["\\"]
        if (given := text.take(rule.shape)) is None:
            return []
        last = given[-1] if given else ""
        return rule.convert(self, Call(name, rule, given, last, text.since(token), text))

    def _environment(self, text: Cursor) -> Nodes:
        """Convert an environment. If a macro hides its `\\end`, the `\\begin` is skipped."""
        [name] = text.take("m") or [""]
        rule = self.rules.get(name) or self.rules[""]
        if (body := text.body(name)) is None:
            text.take(rule.shape)
            return [flow.PARAGRAPH_BREAK]
        inner = Cursor(body)
        given = inner.take(rule.shape) or [""] * len(rule.shape)
        nodes = rule.convert(self, Call(name, rule, given, inner.rest, "", text))
        return nodes or [flow.PARAGRAPH_BREAK]
