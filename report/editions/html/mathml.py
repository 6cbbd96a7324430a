"""Rewrites pandoc's MathML as MathML Core, and adds equation numbers and values' origins."""

import re
import unicodedata
from functools import cache
from itertools import groupby
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from report.editions.html.markup import tag, traced
from report.editions.pandoc import values
from report.editions.pandoc.convert.formulas import Formula

_STYLED = {
    "bold": "font-weight: bold",
    "italic": "font-style: italic",
    "bold-italic": "font-weight: bold; font-style: italic",
    "monospace": "font-family: monospace",
    "sans-serif": "font-family: sans-serif",
}
_SCRIPTED = ("msub", "msup", "msubsup", "munder", "mover", "munderover")
_TALL = ("mfrac", "mtable", "munder", "munderover", "msqrt", "mroot")
_BRACKETS = tuple("()[]{}|‖∥⟨⟩⌊⌋⌈⌉/")
_WIDE = ("1.0em", "2.0em")
_TIGHT = {"lspace": "0", "rspace": "0"}
_PUNCTUATED = re.compile(r"(<math>.*?</math>)([-,.;:!?)\]’”%]*)", re.DOTALL)
_LONGEST_UNBROKEN = 30


def with_punctuation(page: str) -> str:
    """Wrap each inline formula with its punctuation, so that no line break parts them."""
    pieces = _PUNCTUATED.split(page)
    for n in range(1, len(pieces), 3):
        before, formula, after = pieces[n - 1 : n + 2]
        opening = before[-1] if before.endswith(("(", "[")) else ""
        if opening or after:
            whole = f'<span class="whole">{opening}{formula}{after}</span>'
            pieces[n - 1 : n + 2] = before.removesuffix(opening), whole, ""
    return "".join(pieces)


def shown(formula: Formula, name: str, picture: str) -> str:
    """A formula's HTML, with the id `name`. `picture` is "" unless it has no MathML."""
    numbers = tuple(row.number for row in formula.rows)
    aligned = bool(formula.frame) or "\\begin{aligned}" in formula.latex()
    markup, numbers = _core(formula.mathml, formula.display, aligned, numbers)
    markup += picture
    if not formula.display:
        long = len(formula.words) > _LONGEST_UNBROKEN
        return f'<span class="long">{markup}</span>' if long else markup
    number = " ".join(filter(None, numbers))
    margin = tag("span", {"class": "number"}, number) if number else ""
    opening = tag("span", {"class": "equation", "id": name})
    return f'{opening}<span class="scroll">{markup}</span>{margin}</span>'


@cache
def _core(
    mathml: str, display: bool, aligned: bool, numbers: tuple[str, ...]
) -> tuple[str, tuple[str, ...]]:
    """Return the MathML Core markup, and the `numbers` that it does not show beside their rows."""
    if not mathml:
        return "", numbers
    math = ElementTree.fromstring(mathml)
    math.attrib = {"display": "block"} if display else {}
    _mend(math, "")
    table = next(math.iter("mtable"), None)
    if table is not None and aligned:
        table.set("class", "aligned")
    if table is not None and len(table) == len(numbers) > 1 and any(numbers):
        _number_rows(table, numbers)
        numbers = ()
    return "".join(map(_written, _clauses(math) if display else [math])), numbers


def _written(math: Element) -> str:
    return values.untraced(ElementTree.tostring(math, "unicode", short_empty_elements=False))


def _clauses(math: Element) -> list[Element]:
    """Split a display at each wide space, so that a narrow screen can stack the parts."""
    if len(math) != 1 or math[0].tag != "mrow" or math[0].attrib:
        return [math]
    groups = groupby(math[0], lambda each: each.tag == "mspace" and each.get("width") in _WIDE)
    clauses = []
    for items in [list(group) for space, group in groups if not space]:
        clauses.append(Element("math", math.attrib))
        ElementTree.SubElement(clauses[-1], "mrow").extend(items)
    return clauses or [math]


def _size_brackets(row: Element) -> None:
    """Fix the size of brackets. Pandoc lets all stretch, and browsers then widen every one."""
    tall = any(each.tag in _TALL for each in row.iter())
    for sign in row.findall("mo"):
        if size := re.fullmatch(r"([\d.]+)(%?)", sign.get("minsize", "")):
            ems = f"{float(size[1]) / (100 if size[2] else 1):g}em"
            sign.attrib |= {"minsize": ems, "maxsize": ems, "stretchy": "true", "symmetric": "true"}
        elif not tall and sign.text in _BRACKETS:
            sign.set("stretchy", "false")


def _mend(element: Element, variant: str) -> None:
    """Rewrite an element for MathML Core, which lacks `columnalign` and most of `mathvariant`."""
    variant = element.attrib.pop("mathvariant", variant)
    text = element.text or ""
    if element.tag == "mi" and (variant == "normal" or re.fullmatch("[Α-Ω]", text)):
        element.set("mathvariant", "normal")
    elif element.tag in ("mi", "mn", "mtext") and variant in _STYLED and not _is_styled(text):
        element.set("style", _STYLED[variant])
        if element.tag == "mi":
            element.set("mathvariant", "normal")
    if element.tag == "mtext":
        element.text = text.replace(" ", "\N{NO-BREAK SPACE}")
    if element.tag == "mo" and text == "\N{TILDE OPERATOR}":
        element.set("form", "infix")
    if element.tag == "mtd":
        element.attrib = {"class": element.get("columnalign", "center")}
    if element.tag == "menclose":
        element.tag, element.attrib = "mrow", {"class": element.get("notation", "")}
    if element.tag == "mo" and text.isalpha() and len(text) > 1:
        # An operator's name, such as log, is spaced as a relation would be.
        element.attrib |= {"lspace": "0.08em", "rspace": "0.08em"}
    _size_brackets(element)
    if element.tag in _SCRIPTED:
        for sign in (each for script in element[1:] for each in script.iter("mo")):
            sign.attrib |= _TIGHT
    for before, child in zip([None, *element], list(element), strict=False):
        if _is_unary(before, child):
            child.attrib |= _TIGHT
        mark = values.MARK.search(child.text or "")
        if mark and mark[1] is not None:
            alone = mark[0] == child.text
            (element if alone else child).attrib |= traced(mark[1])
            if alone:
                element.remove(child)
        _mend(child, variant)


def _is_unary(before: Element | None, sign: Element) -> bool:
    """Whether a sign is unary, as in `= -1`, which a browser would space like `2 - 1`."""
    follows = before is not None and before.tag == "mo" and (before.text or "") not in ")]}|‖!′%"
    return follows and sign.tag == "mo" and sign.text in ("−", "+", "±")


def _is_styled(text: str) -> bool:
    return any(unicodedata.name(letter, "").startswith("MATHEMATICAL") for letter in text)


def _number_rows(table: Element, numbers: tuple[str, ...]) -> None:
    """Add each row's number at the margin, with filler cells that keep the rows centred."""
    table.set("class", "aligned numbered")
    widest = max(map(len, table))
    for row, number in zip(table, numbers, strict=True):
        row.extend(Element("mtd") for _ in range(widest - len(row)))
        row.insert(0, Element("mtd", {"class": "slack"}))
        cell = ElementTree.SubElement(row, "mtd", {"class": "slack right"})
        ElementTree.SubElement(cell, "mtext", {"class": "number"}).text = number
