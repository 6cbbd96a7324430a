"""Changing the tree to say what the PDF says, with the PDF's own words or a picture of them."""

from collections.abc import Callable

from report.base import files
from report.editions.pandoc import pictures, tree
from report.editions.pandoc.check import wording
from report.editions.pandoc.check.alignment import Comparison, Match, compare
from report.editions.pandoc.check.outline import Outline
from report.editions.pandoc.check.text import Text, readable, stretches
from report.editions.pandoc.document import Document
from report.editions.pandoc.pictures import Picture
from report.editions.pandoc.probe.pdf import Printed
from report.editions.pandoc.tree import Node, Nodes
from report.errors import Diagnostic

# In the last round, whatever still differs becomes a picture.
_ROUNDS = 3
# Fewer letters than this are a label, such as "Chapter" or "Keywords", and need no warning.
_WORTH_A_WARNING = 20
_MESSAGES = {
    "drawn": "This could not be converted as the PDF has it, so it is shown as a picture.",
    "reworded": "Some words here were converted wrongly, so they are copied from the PDF.",
    "added": "This could not be converted, so its words are copied from the PDF.",
    "left-out": "The PDF does not print this, so it is left out.",
}


class Repairer:
    """Repairs the tree in place. `draw` has TeX draw formulas. `warnings` have no line yet."""

    def __init__(self, document: Document, printed: Printed, draw: Callable[[Nodes], None]) -> None:
        self._document, self._printed, self._draw = document, printed, draw
        self.warnings: list[Diagnostic] = []

    def repair(self, finished: Comparison) -> bool:
        """Repair the tree, given how the `finished` file differs. Return whether it changed."""
        document = self._document
        front = [
            tree.div("front", [Node("Para", line) for line in document.front.get(part, [])])
            for part in tree.FRONT_PARTS
        ]
        self._blocks = [*front, *document.blocks]
        for number in range(_ROUNDS):
            # A copy shares no node between two places, so each can be changed by itself.
            self._blocks = tree.changed(self._blocks, lambda _: None)
            self._outline = Outline(document, self._blocks)
            self._formulas: dict[int, Node] = {}
            comparison = compare(self._outline.units, self._printed)
            if not comparison.agrees:
                self._repair_conversion(comparison, rewording=number < _ROUNDS - 1)
            elif number:
                break
            elif not self._repair_writing(comparison, finished):
                return False
            if self._formulas:
                self._draw(list(self._formulas.values()))
        blocks = tree.changed(self._blocks, tree.unwrapped)
        for part, lines in zip(tree.FRONT_PARTS, blocks, strict=False):
            document.front[part] = [line.children for line in lines.children]
        document.blocks = blocks[len(front) :]
        return True

    def _repair_conversion(self, comparison: Comparison, *, rewording: bool) -> None:
        for region in reversed(comparison.missing):
            self._add(region, comparison)
        for match in comparison.differing:
            if not match.region:
                self._warn("left-out", match, len(match.unit.text.letters))
                self._outline.nodes[match.unit.owner].become(tree.div("", []))
            elif not (rewording and self._reword(match)):
                self._replace_with_picture(match)

    def _repair_writing(self, comparison: Comparison, finished: Comparison) -> bool:
        """Replace by pictures the nodes that are right in the tree but wrong in the file."""
        wrong = {letter for region in finished.missing for letter in region}
        for match in finished.differing:
            for *_, start, end in match.differences:
                wrong.update(match.region[start:end] or match.region[max(start - 1, 0) : end + 1])
        matches = [each for each in comparison.matches if not wrong.isdisjoint(each.region)]
        for match in matches:
            last = len(match.unit.text.letters) - 1
            letters = (min(n, last) for n, letter in enumerate(match.region) if letter in wrong)
            if not self._draw_formulas(set(map(match.unit.text.owner, letters))):
                self._replace_with_picture(match)
        return bool(matches)

    def _reword(self, match: Match) -> bool:
        """Repair a unit with the PDF's words or drawn formulas. False if that is not enough."""
        nodes = self._outline.nodes
        rewording = wording.Rewording(match, self._outline)
        in_words = nodes[match.unit.owner].kind in ("Para", "Header")
        for difference in reversed(match.differences):
            owners = rewording.owners(difference)
            # A sign that differs beside a formula, such as an accent, most likely belongs to it.
            only_signs = rewording.only_signs(difference)
            if only_signs and self._draw_formulas(owners | rewording.neighbours(difference)):
                continue
            if in_words and rewording.copy(difference):
                continue
            if labelled := [nodes[n] for n in owners if nodes[n].kind == "OrderedList"]:
                # In the next round, each item is given its label as words.
                labelled[0].become(Node("BulletList", labelled[0].children))
            elif not self._draw_formulas(owners):
                return False
        self._warn("reworded", match, rewording.apply())
        return True

    def _draw_formulas(self, owners: set[int]) -> bool:
        """Queue the inline formulas among `owners` for TeX. Displays are cut from the PDF."""
        nodes = self._outline.nodes
        inline = {
            owner: nodes[owner]
            for owner in owners
            if "formula" in nodes[owner].classes and "display" not in nodes[owner].classes
            if self._document.formula(nodes[owner]).mathml
        }
        self._formulas |= inline
        return bool(inline)

    def _replace_with_picture(self, match: Match) -> None:
        """Replace a block by a picture of the PDF, keeping its anchors, notes and list label."""
        block, labelled = self._outline.nodes[match.unit.owner], match.unit.label
        printed = match.printed
        own = printed.selected(list(range(labelled, len(printed.letters)))) if labelled else printed
        if not (images := self._images(match.region, own.raw)):
            return
        inner = list(tree.every(block.children))
        displays = [self._document.formula(each) for each in inner if "display" in each.classes]
        names = [each.name for each in inner if each.kind == "Span" and each.name]
        images += [Node("Span", classes=("anchor",), name=name) for name in names]
        images += [each for each in inner if each.kind == "Note"]
        if block.kind == "Header":
            block.children = images
        elif block.kind == "Table" or displays:
            block.become(tree.div("center", [Node("Para", images)]))
        else:
            block.become(Node("Para", images))
        warning = _warning("drawn", printed)
        self.warnings.append(warning._replace(source=displays[0].latex()) if displays else warning)

    def _images(self, region: list[int], text: str) -> Nodes:
        """Pictures of a region of the PDF. The first of them stands for all of its `text`."""
        made = [each for ends in stretches(region) for each in self._printed.pictures(*ends)]
        images, into = [], self._document.pictures
        for content in made:
            images.append(Node("Image", tree.words(readable(text))))
            picture = Picture(
                "png", content, files.digest(content), slot=f"part {len(into)}", text=text
            )
            pictures.place(images[-1], picture, into)
            text = ""
        return images

    def _add(self, region: list[int], comparison: Comparison) -> None:
        """Put in what only the PDF has, after whatever comes before it there."""
        printed, outline = self._printed.text.selected(region), self._outline
        raw = wording.own_lines(printed.raw)
        plain = wording.is_plain_paragraph(raw)
        blocks = wording.paragraphs(raw) if plain else [Node("Para", self._images(region, raw))]
        earlier = [
            (match.region[0], outline.tops[match.unit.owner])
            for match in comparison.matches
            if match.region and match.region[0] < region[0]
            if not self._printed.fragment(match.region[0]).footnotes
            if not (plain and "float" in outline.tops[match.unit.owner].classes)
        ]
        top = max(earlier, key=lambda each: each[0])[1] if earlier else self._blocks[0]
        first = self._printed.fragment(region[0])
        if "front" in top.classes or (first.footnotes and not first.page):
            part = tree.FRONT_PARTS.index("thanks" if first.footnotes else "date")
            self._blocks[part].children[:0] = blocks
            return
        after = self._blocks.index(top) + 1
        self._blocks[after:after] = blocks
        if not plain or len(region) >= _WORTH_A_WARNING:
            self.warnings.append(_warning("added" if plain else "drawn", printed))

    def _warn(self, code: str, match: Match, letters: int) -> None:
        """Warn of a long change, unless it is in the title block, whose layout varies by class."""
        in_front = "front" in self._outline.tops[match.unit.owner].classes
        if letters >= _WORTH_A_WARNING and not in_front:
            self.warnings.append(_warning(code, match.unit.text))


def _warning(code: str, text: Text) -> Diagnostic:
    return Diagnostic("", _MESSAGES[code], readable(text.raw), code=code)
