"""The document as pandoc's tree, with all that its nodes refer to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from report.document.origins import Origin
from report.document.writer import Listing, Part
from report.editions.pandoc import tree
from report.editions.pandoc.convert.formulas import Formula
from report.editions.pandoc.pictures import Converter, Picture
from report.editions.pandoc.tree import Node, Nodes


@dataclass
class Document:
    """The tree's nodes name `pictures`, `formulas`, `origins` and `parts` by their positions.

    `front` holds the title, authors, addresses and date, each as a list of lines. `untitled`
    is the name of a document that prints no title.
    """

    converter: Converter
    untitled: str = ""
    language: str = "en"
    front: dict[str, list[Nodes]] = field(default_factory=dict)
    blocks: Nodes = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    formulas: list[Formula] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)

    @property
    def title(self) -> str:
        return tree.line(self.front.get("title", [])) or self.untitled

    def picture(self, image: Node) -> Picture:
        return self.pictures[int(image["c"][2][0])]

    def formula(self, span: Node) -> Formula:
        return self.formulas[int(tree.pairs(span)["formula"])]

    def code(self, block: Node) -> Sequence[Sequence[tuple[str, str]]]:
        """The lines of a CodeBlock, as pairs of a role and its text."""
        number = tree.pairs(block).get("part")
        if number is not None and isinstance(part := self.parts[int(number)], Listing):
            return part.lines
        return [[("", line)] for line in block["c"][1].split("\n")]

    def contents(self) -> list[Node]:
        """The headings that a list of contents has."""
        headers = [each for each in tree.every(self.blocks) if each["t"] == "Header"]
        deepest = 2 + any("part" in each["c"][1][1] for each in headers)
        return [each for each in headers if each["c"][0] <= deepest]

    def credits(self) -> Iterator[tuple[str, list[Nodes]]]:
        """What stands under the title, in order."""
        for name in tree.FRONT_PARTS[1:]:
            if lines := [line for line in self.front.get(name, []) if tree.trimmed(line)]:
                yield name, lines
