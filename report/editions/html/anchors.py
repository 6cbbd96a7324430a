"""The page's anchors, named for what is printed. An author's labels and keys may be private."""

import re
from collections import Counter

from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes

# The page's own anchors, and those of its footnotes.
_RESERVED = re.compile(r"epi-|fn|$")


class Anchors:
    """Gives an id, such as `figure-2`, to each heading, float and link target in the tree."""

    def __init__(self, blocks: Nodes) -> None:
        self.nodes = [each for each in tree.every(blocks) if each.classes or each.name]
        self._of_nodes: dict[Node, str] = {}
        self._of_names: dict[str, str] = {}
        taken = Counter[str]()
        for item in self.nodes:
            if item.kind == "Header":
                words = tree.line(item.children)
            elif "float" in item.classes:
                words = caption_label(item)
            elif item.name:
                words = "".join(item.classes[:1])
            else:
                continue
            name = "-".join(re.findall(r"[^\W_]+", words.lower()))
            name = f"at-{name}" if _RESERVED.match(name) else name
            taken[name] += 1
            name = name if taken[name] == 1 else f"{name}_{taken[name]}"
            self._of_nodes[item] = self._of_names[item.name] = name

    def of(self, item: Node) -> str:
        return self._of_nodes.get(item, "")

    def address(self, address: str) -> str:
        """The `href` for a link's address. `#name` becomes the id of the node with that name."""
        inner = address.startswith("#")
        return f"#{self._of_names.get(address[1:], '')}" if inner else address


def caption_label(item: Node) -> str:
    """A float's label, such as "Table S1", or "" if it has no number."""
    labels = [each for each in tree.every(item.children) if "label" in each.classes]
    numbered = [each for each in labels if not each.data["counter"].startswith("sub")]
    return tree.line(numbered[:1]).rstrip(".:")
