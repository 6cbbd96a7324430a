"""The body of the Word file: pandoc's tree, with a style for every paragraph."""

import base64
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from report.editions.docx import equations, markup, tables
from report.editions.docx.fields import Fields
from report.editions.docx.markup import INCH, characters, paragraph
from report.editions.docx.tables import Setting
from report.editions.docx.template import Template
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Node, Nodes

_DIVISIONS = {"abstract": "Abstract", "name": "Abstract Title", "theorem": "Theorem"}
_DIVISIONS |= {"references": "Bibliography", "framed": "Block Text", "caption": "Caption"}
_CREDITS = {"subtitle": "Subtitle", "author": "Author", "date": "Date"}
_PANELS = ("panel", "subfigure", "subtable")
# The style for each kind of span, and for each part of some code. A colour's is its own name.
_CHARACTERS = {"typed": "Verbatim Char", "label": "Caption Label", "false-claim": "False Claim"}
_CHARACTERS |= {"highlight": "Highlight"}
_ROLES = {"keyword": "Blue", "string": "Green", "number": "Orange", "comment": "Gray"}
_ROLES |= {"definition": "Purple"}
# As a share of the page's text.
_TALLEST_PICTURE = 0.8


class Body:
    """Pandoc would be slow to copy the `pictures`, so it is given a short placeholder for each."""

    def __init__(self, document: Document, template: Template) -> None:
        self._document, self._template, self._fields = document, template, Fields(document)
        self._text = Setting("Body Text", template.width)
        self.pictures: dict[bytes, bytes] = {}

    def blocks(self) -> Nodes:
        document = self._document
        lines = [("Title", line) for line in document.front.get("title", [])]
        lines += [
            (_CREDITS.get(k, "Address"), line) for k, each in document.credits() for line in each
        ]
        title = [paragraph(style, self._inlines(line, self._text)) for style, line in lines]
        return [*title, *self._blocks(document.blocks, self._text)]

    def _blocks(self, blocks: Nodes, setting: Setting) -> Nodes:
        done: Nodes = []
        for side_by_side, items in groupby(blocks, _is_panel):
            if side_by_side:
                done += self._panels(list(items), setting)
            else:
                done += [block for item in items for block in self._block(item, setting)]
        return done

    def _block(self, item: Node, setting: Setting) -> Nodes:
        kind, content = item["t"], item.get("c", [])
        match kind:
            case "Para":
                return [self._paragraph(content, setting)]
            case "Header":
                return [tree.node(kind, *content[:2], self._inlines(content[2], setting))]
            case "Div":
                return self._division(item, setting)
            case "BlockQuote":
                return self._blocks(content, replace(setting, style="Block Text"))
            case "Table":
                ruled = tables.ruled(item, setting.width, self._blocks)
                return [*ruled, paragraph("Space After", [], with_next=setting.with_next)]
            case "CodeBlock":
                return [self._code(line) for line in self._document.code(item)] + [tables.gap()]
            case "BulletList":
                return [tree.node(kind, self._items(content, setting))]
            case "OrderedList":
                return [tree.node(kind, content[0], self._items(content[1], setting))]
            case "DefinitionList":
                terms = (self._defined(term, blocks, setting) for term, [blocks] in content)
                return [block for term in terms for block in term]
        return [item]

    def _items(self, items: list[Nodes], setting: Setting) -> list[Nodes]:
        # Pandoc puts the list's own properties on each paragraph, and these must come last.
        inner = Setting("List Paragraph", setting.width - INCH // 2)
        return [self._blocks(blocks, inner) for blocks in items]

    def _defined(self, term: Nodes, blocks: Nodes, setting: Setting) -> Nodes:
        runs_on = bool(blocks) and blocks[0]["t"] == "Para"
        first, rest = (blocks[0]["c"], blocks[1:]) if runs_on else ([], blocks)
        opening = tree.node("Para", [tree.node("Strong", term), tree.SPACE, *first])
        return [
            *self._block(opening, replace(setting, style="Definition Term")),
            *self._blocks(rest, replace(setting, style="Definition")),
        ]

    def _paragraph(self, inlines: Nodes, setting: Setting) -> Node:
        if len(inlines) == 1 and tree.has(item := inlines[0], "display"):
            formula, picture = self._document.formula(item), self._inlines(item["c"][1], setting)
            return _named(item, equations.displayed(formula, picture, setting.width, self._fields))
        words = self._inlines(inlines, setting)
        return paragraph(setting.style, words, side=setting.side, with_next=setting.with_next)

    def _division(self, item: Node, setting: Setting) -> Nodes:
        classes, inner = item["c"][0][1], item["c"][1]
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

    def _contents(self) -> Nodes:
        """Only Word can know the pages, so the list has links and no page numbers."""
        headers = [each["c"] for each in self._document.contents()]
        if not headers:
            return []
        deepest = max(level for level, _, _ in headers)
        start, end = map(markup.inline, markup.field_ends(f'TOC \\o "1-{deepest}" \\h \\n'))
        lines = [
            [tree.link(self._inlines(tree.inert(words), self._text), f"#{name}")]
            for _, (name, _, _), words in headers
        ]
        lines[0].insert(0, start)
        lines[-1].append(end)
        return [paragraph(f"Toc {h[0]}", line) for h, line in zip(headers, lines, strict=True)]

    def _panels(self, panels: Nodes, setting: Setting) -> Nodes:
        """Panels stand side by side for as long as their shares of the line allow."""
        rows: list[Nodes] = [[]]
        for panel in panels:
            if sum(map(_percentage, [*rows[-1], panel])) > 101:
                rows.append([])
            rows[-1].append(panel)
        done: Nodes = []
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

    def _code(self, line: Sequence[tuple[str, str]]) -> Node:
        runs = [markup.run(piece, _ROLES.get(role, "")) for role, piece in line]
        return paragraph("Source Code", [markup.inline("".join(runs))])

    def _inlines(self, inlines: Nodes, setting: Setting) -> Nodes:
        if inlines and tree.has(inlines[0], "key"):
            inlines = [*inlines[0]["c"][1], markup.inline("<w:r><w:tab/></w:r>"), *inlines[2:]]
        return [done for item in inlines for done in self._inline(item, setting)]

    def _inline(self, item: Node, setting: Setting) -> Nodes:
        kind, content = item["t"], item.get("c", [])
        match kind:
            case "Span":
                return self._span(item, setting)
            case "Image":
                return [self._picture(item, setting.width)]
            case "Note":
                # Pandoc styles a footnote, and would part one that we styled from its mark.
                return [tree.node(kind, self._blocks(content, replace(self._text, style="")))]
            case "Link":
                inner = self._inlines(content[1], setting)
                field = self._fields.reference(item)
                return field or [tree.node(kind, content[0], inner, content[2])]
            case "Str" | "Space" | "LineBreak" | "Code" | "RawInline":
                return [item]
        return [tree.node(kind, self._inlines(content, setting))]

    def _span(self, item: Node, setting: Setting) -> Nodes:
        (name, classes, _), inner = item["c"]
        if "formula" in classes and (formula := self._document.formula(item)).mathml:
            done = equations.inline(formula)
        elif "count" in classes:
            counter = tree.pairs(item)["counter"]
            done = self._fields.number(counter, tree.line(inner), "CaptionLabel")
        elif "padding" in classes:
            room = re.sub(r"[^\W_]|[-+−<>]", "\N{FIGURE SPACE}", tree.pairs(item)["room"])
            done = [tree.node("Str", re.sub(r"\S", "\N{NO-BREAK SPACE}", room))]
        else:
            done = self._inlines(inner, setting)
        style = classes[1].title() if "colour" in classes else _CHARACTERS.get("".join(classes))
        done = [characters(style, done)] if style else done
        return [tree.node("Span", [name, [], []], done)] if name else done

    def _picture(self, image: Node, room: int) -> Node:
        kind, pixels, *size = self._document.converter.raster(self._document.picture(image))
        width, height = (inches * INCH for inches in size)
        whole = self._template.width if "of-page" in image["c"][0][1] else room
        wanted = whole * int(share) / 100 if (share := tree.pairs(image).get("share")) else width
        tallest = _TALLEST_PICTURE * self._template.height
        scale = min(wanted / width, room / width, tallest / height) / INCH
        shape = tree.attributes(width=f"{width * scale:.3f}in", height=f"{height * scale:.3f}in")
        placeholder = f"picture {image['c'][2][0]}".encode()
        self.pictures[placeholder] = pixels
        address = f"data:image/{kind};base64,{base64.b64encode(placeholder).decode()}"
        return tree.node("Image", shape, tree.words(tree.line(image["c"][1])), [address, ""])


def _named(item: Node, blocks: Nodes) -> Node:
    """Pandoc makes a bookmark of a division's name."""
    return tree.node("Div", [item["c"][0][0], [], []], blocks)


def _percentage(panel: Node) -> int:
    return int(tree.pairs(panel).get("share") or 0)


def _is_panel(item: Node) -> bool:
    return any(tree.has(item, kind) for kind in _PANELS) and _percentage(item) > 0
