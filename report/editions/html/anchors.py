"""The page's anchors, named for what is printed. An author's labels and keys may be private."""

import re
from collections import Counter
from typing import Any

from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node

# The page's own anchors, and those of its footnotes.
_RESERVED = re.compile(r"epi-|fn|$")


class Anchors:
    """One such as `figure-2` for each heading, float and target of a link among its `nodes`."""

    def __init__(self, blocks: list[Any]) -> None:
        self.nodes = list(tree.every(blocks))
        self._of_nodes: dict[int, str] = {}
        self._of_identifiers: dict[str, str] = {}
        taken = Counter[str]()
        for item in self.nodes:
            if item["t"] == "Header":
                identifier, words = item["c"][1][0], tree.line(item["c"][2])
            elif tree.has(item, "float"):
                identifier, words = item["c"][0][0], caption_label(item)
            elif item["t"] in ("Span", "Div") and item["c"][0][0]:
                identifier, words = item["c"][0][0], "".join(item["c"][0][1][:1])
            else:
                continue
            name = "-".join(re.findall(r"[^\W_]+", words.lower()))
            name = f"at-{name}" if _RESERVED.match(name) else name
            taken[name] += 1
            name = name if taken[name] == 1 else f"{name}_{taken[name]}"
            self._of_nodes[id(item)] = self._of_identifiers[identifier] = name

    def of(self, item: Node) -> str:
        return self._of_nodes.get(id(item), "")

    def address(self, address: str) -> str:
        """That of a link, which may name a node by its identifier."""
        inner = address.startswith("#")
        return f"#{self._of_identifiers.get(address[1:], '')}" if inner else address


def caption_label(item: Node) -> str:
    """Such as "Table S1", or nothing if the float has no number."""
    labels = (each for each in tree.every(item) if tree.has(each, "label"))
    numbered = (
        each for each in labels if not tree.pairs(each).get("counter", "").startswith("sub")
    )
    return tree.line(next(numbered, [])).rstrip(".:")
