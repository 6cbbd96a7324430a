"""A list, with the labels that TeX gave its items."""

from itertools import product

from report.editions.pandoc import tree
from report.editions.pandoc.convert.numbering import ITEMS, Numbered, numeral
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.prepare.syntax import ABSENT, Cursor, split
from report.editions.pandoc.tree import Node, Nodes

STYLES = {
    "Decimal": "1",
    "LowerAlpha": "a",
    "UpperAlpha": "A",
    "LowerRoman": "i",
    "UpperRoman": "I",
}
_DELIMITERS = {("", "."): "Period", ("", ")"): "OneParen", ("(", ")"): "TwoParens"}


def listed(reader: Reader, call: Call) -> Nodes:
    ordered, outer = call.rule.detail == "numbered", reader.target
    opening, *written = split(call.body, r"\\item(?![A-Za-z])")
    before, items, numbers, terms = reader.blocks(opening), [], [], []
    for text in map(Cursor, written):
        [term] = text.take("o") or [ABSENT]
        numbers.append(reader.numbering.next(ITEMS) if ordered and term is ABSENT else None)
        shown = f"\\textsuperscript{{{term}}}" if call.rule.detail == "notes" else term
        reader.target = None
        terms.append(None if term is ABSENT else reader.line(shown))
        items.append(reader.blocks(text.rest))
    reader.target = outer
    style = [1, {"t": "DefaultStyle"}, {"t": "DefaultDelim"}]
    done = tree.node("OrderedList", style, items) if ordered else tree.node("BulletList", items)
    reader.probe.afterwards.append(lambda: done.update(_labelled(done, items, numbers, terms)))
    return [*before, done] if items else before


def _labelled(
    done: Node, items: list[Nodes], numbers: list[Numbered | None], terms: list[Nodes | None]
) -> Node:
    """A list with the labels that TeX printed: in one of the usual styles, or else as terms."""
    printed = [each.printed if each else "" for each in numbers]
    if all(term is None for term in terms):
        if not (numbers and numbers[0] and numbers[0].count):
            return done
        start = numbers[0].count.value
        for (style, sample), (marks, delimiters) in product(STYLES.items(), _DELIMITERS.items()):
            if printed == [numeral(sample, start + n).join(marks) for n in range(len(items))]:
                return tree.node("OrderedList", [start, {"t": style}, {"t": delimiters}], items)
    labels = [tree.words(n or "•") if t is None else t for t, n in zip(terms, printed, strict=True)]
    return tree.node(
        "DefinitionList", [[label, [each]] for label, each in zip(labels, items, strict=True)]
    )
