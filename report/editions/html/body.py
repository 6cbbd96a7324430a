"""The page's body as HTML: its contents, its title, its text and its footnotes."""

import re

from report.editions.html import mathml, tables
from report.editions.html.anchors import Anchors
from report.editions.html.images import Images
from report.editions.html.markup import element, escaped, tag, traced
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Node, Nodes

_TAGS = {"Para": "p", "BlockQuote": "blockquote", "Emph": "em", "Strong": "strong"}
_TAGS |= {"Superscript": "sup", "Subscript": "sub", "Underline": "u", "Strikeout": "del"}
_TAGS |= {"BulletList": "ul", "Item": "li"}
_TAGS |= {"DefinitionList": "dl", "Term": "dt", "Definition": "dd"}
# The classes of span and division that HTML has an element for.
_ELEMENTS = {"typed": "code", "caption": "figcaption"}
_ELEMENTS |= dict.fromkeys(("float", "subfigure", "subtable"), "figure")
_LIST_STYLES = {"a": "lower-alpha", "A": "upper-alpha", "i": "lower-roman", "I": "upper-roman"}
_LIST_STYLES |= {"1": "decimal"}
_FEWEST_CONTENTS = 2


class Body:
    def __init__(self, document: Document) -> None:
        self._document, self._images = document, Images(document)
        front = [item for lines in document.front.values() for line in lines for item in line]
        self.anchors = Anchors([*front, *document.blocks])
        self._notes: list[Nodes] = []

    def html(self) -> str:
        contents, text = self._contents(), self._title() + self._all(self._document.blocks)
        return f'{contents}<main id="epi-text">\n{text}</main>\n{self._footnotes()}'

    def _contents(self) -> str:
        entries = [
            tree.link(tree.inert(h.children), f"#{h.name}", f"level-{h.data['level']}", *h.classes)
            for h in self._document.contents()
        ]
        if len(entries) < _FEWEST_CONTENTS:
            return ""
        items = self._node(Node("BulletList", [Node("Item", [entry]) for entry in entries]))
        return (
            '<nav id="epi-contents" aria-label="Contents"><details><summary>Contents</summary>\n'
            f"{items}</details></nav>\n"
        )

    def _title(self) -> str:
        printed = self._document.front.get("title")
        title = self._all(printed[-1]) if printed else escaped(self._document.title)
        # The check of the page passes over a title that the PDF does not print.
        heading = f"<h1{'' if printed else ' data-unprinted'}>{title}</h1>\n" if title else ""
        credits = [
            tree.div(name, [Node("Para", line) for line in lines])
            for name, lines in self._document.credits()
        ]
        return element("header", {}, heading + self._all(credits))

    def _footnotes(self) -> str:
        """The list of footnotes. It can grow during the loop, since a note may hold another."""
        items = ""
        for number, blocks in enumerate(self._notes, 1):
            pairs = {"href": f"#fnref{number}", "class": "footnote-back", "role": "doc-backlink"}
            text, end = self._all(blocks), "</p>\n"
            back = tag("a", pairs, "↩︎") + end * text.endswith(end)
            items += element("li", {"id": f"fn{number}"}, text.removesuffix(end) + back)
        pairs = {"id": "footnotes", "class": "footnotes", "role": "doc-endnotes"}
        return element("section", pairs, f"<hr><ol>{items}</ol>") if items else ""

    def _all(self, nodes: Nodes) -> str:
        return "".join(map(self._node, nodes))

    def _node(self, item: Node) -> str:
        data, classes = item.data, " ".join(item.classes)
        match item.kind:
            case "Str":
                return escaped(item.text)
            case "Space":
                return " "
            case "LineBreak":
                return "<br>\n"
            case "Span" | "Div":
                return self._span_or_div(item)
            case "Code":
                return tag("code", text=item.text)
            case "CodeBlock":
                return _code(item)
            case "Image":
                return self._images.shown(item)
            case "Table":
                return tables.shown(item, self._all)
            case "Note":
                self._notes.append(item.children)
                number = len(self._notes)
                pairs = {"href": f"#fn{number}", "class": "footnote-ref", "id": f"fnref{number}"}
                return element("a", pairs | {"role": "doc-noteref"}, f"<sup>{number}</sup>")
            case "SmallCaps":
                name, pairs = "span", {"class": "smallcaps"}
            case "Link":
                name, pairs = "a", {"href": self.anchors.address(data["address"]), "class": classes}
            case "Header":
                name = f"h{min(data['level'] + 1, 6)}"
                pairs = {"class": classes, "id": self.anchors.of(item)}
            case "OrderedList":
                pairs = {"start": str(data["start"]) * (data["start"] != 1), "type": data["style"]}
                around = {
                    "class": data["marks"],
                    "style": f"--count: {_LIST_STYLES[data['style']]}",
                }
                return element("div", around, element("ol", pairs, self._all(item.children)))
            case _:
                name, pairs = _TAGS[item.kind], {}
        return element(name, pairs, self._all(item.children))

    def _span_or_div(self, item: Node) -> str:
        classes, data, inner = item.classes, item.data, self._all(item.children)
        if "value" in classes:
            return element("span", traced(data["origin"]), inner)
        if "formula" in classes:
            return mathml.shown(self._document.formula(item), self.anchors.of(item), inner)
        if "padding" in classes:
            # A phantom's own text is not printed, so characters of a like width stand in.
            room = re.sub(r"\w", lambda at: "0" if at[0].isdigit() else "a", data["room"])
            return tag("span", {"class": "padding", "data-room": room}, "")
        name = next((_ELEMENTS[each] for each in classes if each in _ELEMENTS), item.kind.lower())
        style = f"--share: {data['share']}%" if data.get("share") else ""
        own = {"id": self.anchors.of(item), "class": " ".join(classes), "style": style}
        return element(name, own, inner)


def _code(item: Node) -> str:
    lines = (
        "".join(tag("span", {"class": role}, piece) for role, piece in line)
        for line in item.data["lines"]
    )
    return "<pre><code>" + "\n".join(lines) + "</code></pre>\n"
