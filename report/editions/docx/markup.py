"""Pandoc's nodes, and Word's XML for what they cannot say. Lengths are in twentieths of a point."""

from html import escape
from typing import Any

from report.editions.pandoc.tree import Json

INCH = 1440
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def node(kind: str, *content: Any) -> Json:
    return {"t": kind, "c": content[0] if len(content) == 1 else list(content)}


def words(text: str) -> list[Json]:
    return [node("Str", text)] if text else []


def attributes(name: str = "", /, **pairs: str) -> list[Any]:
    """Pandoc's attributes for a node. Pandoc makes a bookmark of a `name`."""
    return [name, [], [[key.replace("_", "-"), value] for key, value in pairs.items()]]


def inline(xml: str) -> Json:
    return node("RawInline", "openxml", xml)


def block(xml: str) -> Json:
    return node("RawBlock", "openxml", xml)


def paragraph(style: str, inlines: list[Json], *, side: str = "", with_next: bool = False) -> Json:
    """A paragraph in a style. `package.finished` merges its properties with pandoc's."""
    own = "<w:keepNext/>" * with_next + f'<w:jc w:val="{side}"/>' * bool(side)
    content = [inline(f"<w:pPr>{own}</w:pPr>")] * bool(own) + inlines
    plain = node("Para", content or [inline("<w:r/>")])
    return node("Div", attributes(custom_style=style), [plain]) if style else plain


def characters(style: str, inlines: list[Json]) -> Json:
    return node("Span", attributes(custom_style=style), inlines)


def run(text: str, style: str = "") -> str:
    return _run(f'<w:t xml:space="preserve">{escape(text, quote=False)}</w:t>', style)


def field(instruction: str, shown: str, style: str = "") -> str:
    """The XML of a Word field. `shown` is its text until Word updates it."""
    start, end = field_ends(instruction, style)
    return start + run(shown, style) + end


def field_ends(instruction: str, style: str = "") -> tuple[str, str]:
    begin, separate, end = (
        _run(f'<w:fldChar w:fldCharType="{kind}"/>', style) for kind in ("begin", "separate", "end")
    )
    code = _run(
        f'<w:instrText xml:space="preserve"> {escape(instruction, quote=False)} </w:instrText>',
        style,
    )
    return begin + code + separate, end


def _run(content: str, style: str) -> str:
    styled = f'<w:rPr><w:rStyle w:val="{style}"/></w:rPr>' * bool(style)
    return f"<w:r>{styled}{content}</w:r>"
