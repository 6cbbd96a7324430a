"""Properties in the order that Word's schema requires, which pandoc 2 does not keep."""

import re
from functools import cache

# The children of each element that may need it, in the schema's order.
_ORDERS = {
    "w:pPr": "pStyle keepNext keepLines numPr spacing ind jc outlineLvl",
    "w:rPr": "rStyle rFonts b bCs i iCs smallCaps strike color sz szCs highlight u shd vertAlign",
    "m:rPr": "lit nor scr sty brk aln",
    "m:mcPr": "count mcJc",
    "m:dPr": "begChr sepChr endChr grow",
}
_CHILD = r"<w:numPr>.*?</w:numPr>|<[^<>]*/>"
_PROPERTIES = re.compile(rf"<({'|'.join(_ORDERS)})>((?:{_CHILD}){{2,}})</\1>")


def conforming(xml: str) -> str:
    xml = re.sub(r'(?<=<w:nsid w:val=")\w+', lambda at: at[0].zfill(8), xml)
    return _PROPERTIES.sub(lambda at: _ordered(at[1], at[2]) or at[0], xml)


@cache
def _ordered(tag: str, content: str) -> str:
    """The element with its children in order, or "" if one is unknown, as a template's may be."""
    children = {re.split("[:/> ]", each)[1]: each for each in re.findall(_CHILD, content)}
    order = _ORDERS[tag].split()
    if not children.keys() <= set(order):
        return ""
    if "nor" in children:
        # Plain text in an equation cannot also have a mathematical style.
        order = [name for name in order if name not in ("scr", "sty")]
    return f"<{tag}>{''.join(children.get(name, '') for name in order)}</{tag}>"
