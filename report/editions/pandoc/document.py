"""The document as a tree, with all that its nodes refer to."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from report.document.origins import Origin
from report.editions.pandoc import tree
from report.editions.pandoc.convert.formulas import Formula
from report.editions.pandoc.pictures import Converter, Picture
from report.editions.pandoc.tree import Node, Nodes


@dataclass
class Document:
    """A converted document. Nodes refer to `pictures`, `formulas` and `origins` by index.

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

    @property
    def title(self) -> str:
        return " ".join(map(tree.line, self.front.get("title", []))) or self.untitled

    def picture(self, image: Node) -> Picture:
        return self.pictures[int(image.data["picture"])]

    def formula(self, span: Node) -> Formula:
        return self.formulas[int(span.data["formula"])]

    def contents(self) -> list[Node]:
        """The headings that belong in a table of contents."""
        headers = [each for each in tree.every(self.blocks) if each.kind == "Header"]
        deepest = 2 + any("part" in each.classes for each in headers)
        return [each for each in headers if each.data["level"] <= deepest]

    def credits(self) -> Iterator[tuple[str, list[Nodes]]]:
        """Each part of the title block below the title, such as "author", with its lines."""
        for name in tree.FRONT_PARTS[1:]:
            if lines := [line for line in self.front.get(name, []) if tree.trimmed(line)]:
                yield name, lines
