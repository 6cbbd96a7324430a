"""A list, with the labels that TeX gave its items."""

import re
from itertools import product

from report.editions.pandoc import tree
from report.editions.pandoc.convert.numbering import ITEMS, Numbered, numeral
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.prepare.syntax import ABSENT, Cursor, Nesting, split
from report.editions.pandoc.tree import Node, Nodes

# What stands either side of an item's number, by pandoc's name for it.
_MARKS = {"Period": ("", "."), "OneParen": ("", ")"), "TwoParens": ("(", ")")}
# Items in braces, in columns or in another size belong to the list. Any other environment may be
# a list of its own.
_NOT_LAYOUT = r"(?! *\{(?:multicols\*?|spacing|small|footnotesize|scriptsize)\})"
_INNER_LISTS = Nesting(rf"\\begin\b{_NOT_LAYOUT}", rf"\\end\b{_NOT_LAYOUT}")
_ITEM = r"\\item(?![A-Za-z])"
# As in `\textcolor{red}{\item ...}`, where the command belongs inside the item.
_WRAPPED_ITEM = re.compile(rf"(\\text[a-z]+(?:\{{[^{{}}]*\}})?\{{) *({_ITEM}(?:\[[^\]]*\])?)")


def listed(reader: Reader, call: Call) -> Nodes:
    ordered, outer = call.rule.detail == "numbered", reader.target
    opening, *written = split(_WRAPPED_ITEM.sub(r"\2\1", call.body), _ITEM, _INNER_LISTS)
    before, items, numbers, terms = reader.blocks(opening), [], [], []
    for text in map(Cursor, written):
        [term] = text.take("o") or [ABSENT]
        numbers.append(reader.numbering.next(ITEMS) if ordered and term is ABSENT else None)
        shown = f"\\textsuperscript{{{term}}}" if call.rule.detail == "notes" else term
        reader.target = None
        terms.append(None if term is ABSENT else reader.line(shown))
        items.append(Node("Item", reader.blocks(text.rest)))
    reader.target = outer
    list_node = Node("OrderedList" if ordered else "BulletList", items)
    list_node.data = {"start": 1, "style": "1", "marks": "Period"}
    reader.probe.afterwards.append(lambda: _label(list_node, numbers, terms))
    return [*before, list_node] if items else before


def _label(list_node: Node, numbers: list[Numbered | None], terms: list[Nodes | None]) -> None:
    """Give a list the labels that TeX printed: in one of the usual styles, or else as terms."""
    printed = [each.printed if each else "" for each in numbers]
    if all(term is None for term in terms):
        if not (numbers and numbers[0] and numbers[0].count):
            return
        start = numbers[0].count.value
        for style, (marks, around) in product("1aAiI", _MARKS.items()):
            if printed == [numeral(style, start + n).join(around) for n in range(len(printed))]:
                list_node.data = {"start": start, "style": style, "marks": marks}
                return
    defined = []
    for item, term, number in zip(list_node.children, terms, printed, strict=True):
        label = tree.words(number or "•") if term is None else term
        defined += [Node("Term", label), Node("Definition", item.children)]
    list_node.become(Node("DefinitionList", defined))
