"""The body of the Word file: nodes for pandoc, with a style for every paragraph."""

import base64
import re
from dataclasses import replace
from itertools import groupby

from report.editions.docx import equations, markup, tables
from report.editions.docx.fields import Fields
from report.editions.docx.markup import INCH, attributes, characters, node, paragraph
from report.editions.docx.tables import Setting
from report.editions.docx.template import Template
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Json, Node, Nodes

_DIVISIONS = {"abstract": "Abstract", "name": "Abstract Title", "theorem": "Theorem"}
_DIVISIONS |= {"references": "Bibliography", "framed": "Block Text", "caption": "Caption"}
_CREDITS = {"subtitle": "Subtitle", "author": "Author", "date": "Date"}
_PANELS = ("panel", "subfigure", "subtable")
# The style for each kind of span, and for each part of some code. A colour's is its own name.
_CHARACTER_STYLES = {
    "typed": "Verbatim Char",
    "label": "Caption Label",
    "false-claim": "False Claim",
}
_CHARACTER_STYLES |= {"highlight": "Highlight"}
_ROLES = {"keyword": "Blue", "string": "Green", "number": "Orange", "comment": "Gray"}
_ROLES |= {"definition": "Purple"}
_LIST_STYLES = {"1": "Decimal", "a": "LowerAlpha", "A": "UpperAlpha"}
_LIST_STYLES |= {"i": "LowerRoman", "I": "UpperRoman"}
# As a fraction of the height of the text area.
_TALLEST_PICTURE = 0.8


class Body:
    """Converts the tree to pandoc's JSON, with short placeholders for `pictures`, for speed."""

    def __init__(self, document: Document, template: Template) -> None:
        self._document, self._template, self._fields = document, template, Fields(document)
        self._text = Setting("Body Text", template.width)
        self.pictures: dict[bytes, bytes] = {}

    def blocks(self) -> list[Json]:
        document = self._document
        lines = [("Title", line) for line in document.front.get("title", [])]
        for part, credits in document.credits():
            lines += [(_CREDITS.get(part, "Address"), line) for line in credits]
        title = [paragraph(style, self._inlines(line, self._text)) for style, line in lines]
        return [*title, *self._blocks(document.blocks, self._text)]

    def _blocks(self, blocks: Nodes, setting: Setting) -> list[Json]:
        done: list[Json] = []
        for side_by_side, items in groupby(blocks, _is_panel):
            if side_by_side:
                done += self._panels(list(items), setting)
            else:
                done += [block for item in items for block in self._block(item, setting)]
        return done

    def _block(self, item: Node, setting: Setting) -> list[Json]:
        kind, inner, data = item.kind, item.children, item.data
        match kind:
            case "Para":
                return [self._paragraph(inner, setting)]
            case "Header":
                words = self._inlines(inner, setting)
                return [node(kind, data["level"], attributes(item.name), words)]
            case "BlockQuote":
                return self._blocks(inner, replace(setting, style="Block Text"))
            case "Table":
                ruled = tables.ruled(item, setting.width, self._blocks)
                return [*ruled, paragraph("Space After", [], with_next=setting.with_next)]
            case "CodeBlock":
                return [*map(_line_of_code, data["lines"]), tables.gap()]
            case "BulletList":
                return [node(kind, self._items(inner, setting))]
            case "OrderedList":
                labels = [data["start"], {"t": _LIST_STYLES[data["style"]]}, {"t": data["marks"]}]
                return [node(kind, labels, self._items(inner, setting))]
            case "DefinitionList":
                pairs = zip(inner[::2], inner[1::2], strict=True)
                return [block for pair in pairs for block in self._defined(*pair, setting)]
        return self._division(item, setting)

    def _items(self, items: Nodes, setting: Setting) -> list[list[Json]]:
        # Pandoc puts the list's own properties on each paragraph, and these must come last.
        inner = Setting("List Paragraph", setting.width - INCH // 2)
        return [self._blocks(item.children, inner) for item in items]

    def _defined(self, term: Node, definition: Node, setting: Setting) -> list[Json]:
        blocks = definition.children
        runs_on = bool(blocks) and blocks[0].kind == "Para"
        first, rest = (blocks[0].children, blocks[1:]) if runs_on else ([], blocks)
        opening = [Node("Strong", term.children), tree.SPACE, *first]
        return [
            self._paragraph(opening, replace(setting, style="Definition Term")),
            *self._blocks(rest, replace(setting, style="Definition")),
        ]

    def _paragraph(self, inlines: Nodes, setting: Setting) -> Json:
        if len(inlines) == 1 and "display" in (item := inlines[0]).classes:
            formula, picture = self._document.formula(item), self._inlines(item.children, setting)
            return _named(item, equations.displayed(formula, picture, setting.width, self._fields))
        words = self._inlines(inlines, setting)
        return paragraph(setting.style, words, side=setting.side, with_next=setting.with_next)

    def _division(self, item: Node, setting: Setting) -> list[Json]:
        classes, inner = item.classes, item.children
        if "contents" in classes:
            return self._contents()
        if style := next((_DIVISIONS[each] for each in classes if each in _DIVISIONS), ""):
            side = "center" * ("of-subfigure" in classes or "of-subtable" in classes)
            setting = replace(setting, style=style, side=side)
        if "center" in classes or "titlepage" in classes:
            setting = replace(setting, side="center")
        if "float" not in classes:
            return [_named(item, self._blocks(inner, setting))]
        # All but the last paragraph keeps with the next, so that a caption stays by its float.
        setting = replace(setting, style="Figure")
        last = inner[-1:] if inner and not _is_panel(inner[-1]) else []
        held = self._blocks(inner[: len(inner) - len(last)], replace(setting, with_next=True))
        return [_named(item, held + self._blocks(last, setting))]

    def _contents(self) -> list[Json]:
        """A table of contents, with links but no page numbers, which only Word can know."""
        if not (headers := self._document.contents()):
            return []
        levels = [header.data["level"] for header in headers]
        start, end = map(markup.inline, markup.field_ends(f'TOC \\o "1-{max(levels)}" \\h \\n'))
        lines = [
            [_link(self._inlines(tree.inert(header.children), self._text), f"#{header.name}")]
            for header in headers
        ]
        lines[0].insert(0, start)
        lines[-1].append(end)
        return [paragraph(f"Toc {level}", line) for level, line in zip(levels, lines, strict=True)]

    def _panels(self, panels: Nodes, setting: Setting) -> list[Json]:
        """Set panels side by side, starting a new row when their widths exceed the line."""
        rows: list[Nodes] = [[]]
        for panel in panels:
            if sum(map(_percentage, [*rows[-1], panel])) > 101:
                rows.append([])
            rows[-1].append(panel)
        done: list[Json] = []
        for row in rows:
            widths = [setting.width * _percentage(panel) // 100 for panel in row]
            cells = [
                self._division(panel, replace(setting, width=width - INCH // 10))
                for panel, width in zip(row, widths, strict=True)
            ]
            if len(row) == 1:
                done += cells[0]
            else:
                done += tables.side_by_side(widths, [cells], "top", with_next=setting.with_next)
        return done

    def _inlines(self, inlines: Nodes, setting: Setting) -> list[Json]:
        if inlines and "key" in inlines[0].classes:
            key, tab = self._inlines(inlines[0].children, setting), "<w:r><w:tab/></w:r>"
            return [*key, markup.inline(tab), *self._inlines(inlines[2:], setting)]
        return [done for item in inlines for done in self._inline(item, setting)]

    def _inline(self, item: Node, setting: Setting) -> list[Json]:
        kind, inner = item.kind, item.children
        match kind:
            case "Str":
                return markup.words(item.text)
            case "Space" | "LineBreak":
                return [{"t": kind}]
            case "Code":
                return [node(kind, attributes(), item.text)]
            case "Span":
                return self._span(item, setting)
            case "Image":
                return [self._picture(item, setting.width)]
            case "Note":
                # Pandoc styles footnotes itself. Our style would separate the text from its mark.
                return [node(kind, self._blocks(inner, replace(self._text, style="")))]
            case "Link":
                field = self._fields.reference(item)
                return field or [_link(self._inlines(inner, setting), item.data["address"])]
        return [node(kind, self._inlines(inner, setting))]

    def _span(self, item: Node, setting: Setting) -> list[Json]:
        classes, inner = item.classes, item.children
        if "formula" in classes and (formula := self._document.formula(item)).mathml:
            done = equations.inline(formula)
        elif "count" in classes:
            done = self._fields.number(item.data["counter"], tree.line(inner), "CaptionLabel")
        elif "padding" in classes:
            room = re.sub(r"[^\W_]|[-+−<>]", "\N{FIGURE SPACE}", item.data["room"])
            done = markup.words(re.sub(r"\S", "\N{NO-BREAK SPACE}", room))
        else:
            done = self._inlines(inner, setting)
        style = (
            classes[1].title() if "colour" in classes else _CHARACTER_STYLES.get("".join(classes))
        )
        done = [characters(style, done)] if style else done
        return [node("Span", attributes(item.name), done)] if item.name else done

    def _picture(self, image: Node, room: int) -> Json:
        kind, pixels, *size = self._document.converter.raster(self._document.picture(image))
        width, height = (inches * INCH for inches in size)
        whole = self._template.width if "of-page" in image.classes else room
        wanted = whole * int(share) / 100 if (share := image.data.get("share")) else width
        tallest = _TALLEST_PICTURE * self._template.height
        scale = min(wanted / width, room / width, tallest / height) / INCH
        shape = attributes(width=f"{width * scale:.3f}in", height=f"{height * scale:.3f}in")
        placeholder = f"picture {image.data['picture']}".encode()
        self.pictures[placeholder] = pixels
        address = f"data:image/{kind};base64,{base64.b64encode(placeholder).decode()}"
        return node("Image", shape, markup.words(tree.line(image.children)), [address, ""])


def _named(item: Node, blocks: list[Json]) -> Json:
    return node("Div", attributes(item.name), blocks)


def _link(inlines: list[Json], address: str) -> Json:
    return node("Link", attributes(), inlines, [address, ""])


def _line_of_code(line: list[tuple[str, str]]) -> Json:
    runs = [markup.run(piece, _ROLES.get(role, "")) for role, piece in line]
    return paragraph("Source Code", [markup.inline("".join(runs))])


def _percentage(panel: Node) -> int:
    return int(panel.data.get("share") or 0)


def _is_panel(item: Node) -> bool:
    return any(kind in item.classes for kind in _PANELS) and _percentage(item) > 0
