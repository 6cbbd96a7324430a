"""A table on the page, and as CSV just as it is printed: 10⁵, 45¹ and ½ keep their meaning."""

import base64
import re
from collections.abc import Callable

from report.base import spreadsheet
from report.editions.html.markup import element, tag
from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes

_LONGEST_ON_ONE_LINE = 24
# Of red, green and blue, for how bright a colour looks.
_WEIGHTS = (0.3, 0.59, 0.11)
# For each row: the text of the cell in this column, and whether that cell starts further left.
_Column = tuple[tuple[str, bool], ...]


def shown(table: Node, fill: Callable[[Nodes], str]) -> str:
    """A table's HTML, with a link to its CSV. `fill` gives the HTML of a cell's content."""
    heading_rows, columns, tiles = table.data["heading_rows"], _columns(table), _is_tiles(table)
    # Whether each column holds an interval's ends, "(1 to 3)", which are set close to the median.
    ends = [
        {words[0] for words, _ in column[heading_rows:] if words} == {"("} for column in columns
    ]
    rows = []
    for number, row in enumerate(table.children):
        cells = ""
        for cell in (cell for cell in row.children if cell.data["down"]):
            column, blocks = cell.data["column"], cell.children
            classes = ["stub"] if not column and cell.data["across"] == 1 and columns[1:] else []
            if number >= heading_rows and ends[column] and cell.data["side"] == "left":
                classes.append("ends")
            elif number >= heading_rows and len(columns[column][number][0]) > _LONGEST_ON_ONE_LINE:
                classes.append("prose")
            spans = {"rowspan": cell.data["down"], "colspan": cell.data["across"]}
            pairs = {name: str(n) for name, n in spans.items() if n > 1}
            pairs |= {"class": "" if tiles else " ".join(classes), "style": _style(cell)}
            if tiles:
                # Its place in a grid two tiles wide, which a narrow screen uses.
                down = column // 2 * len(table.children) + number + 1
                pairs["style"] += f" grid-area: {down} / {column % 2 + 1}"
            bare = [each.kind for each in blocks] == ["Para"]
            inner = fill(blocks[0].children if bare else blocks)
            cells += element("th" if number < heading_rows else "td", pairs, inner)
        rows.append(element("tr", {}, cells))
    head = element("thead", {}, "".join(rows[:heading_rows])) if heading_rows else ""
    inner = head + element("tbody", {}, "".join(rows[heading_rows:]))
    whole = element("div", {"class": "scroll"}, element("table", {"class": "tiles" * tiles}, inner))
    return (
        whole
        if tiles
        else element("div", {"class": "grid"}, whole + _download(columns, heading_rows))
    )


def _columns(table: Node) -> list[_Column]:
    rows: list[list[tuple[str, bool]]] = []
    for row in table.children:
        rows.append([])
        for cell in row.children:
            words = (
                tree.line(cell.children) if cell.data["down"] else rows[-2][cell.data["column"]][0]
            )
            rows[-1] += [(words, n > 0) for n in range(cell.data["across"])]
    return list(zip(*rows, strict=True))


def _style(cell: Node) -> str:
    if not (shade := cell.data["shade"]):
        return f"text-align: {cell.data['side']};"
    parts = zip(bytes.fromhex(shade), _WEIGHTS, strict=True)
    ink = "000" if sum(each * weight for each, weight in parts) > 0.45 * 255 else "fff"
    return f"text-align: {cell.data['side']}; background: #{shade}; color: #{ink};"


def _is_tiles(table: Node) -> bool:
    """Whether this is a row of headline numbers in bold, each with some lines under it."""
    rows = [row.children for row in table.children]
    shapes = {
        (cell.data["side"], cell.data["across"], cell.data["down"]) for row in rows for cell in row
    }
    if table.data["heading_rows"] or shapes != {("center", 1, 1)}:
        return False
    bold = (any(each.kind == "Strong" for each in tree.every(cell.children)) for cell in rows[0])
    return all(bold) and all(re.search(r"\d", tree.line(cell.children)) for cell in rows[0])


def _download(columns: list[_Column], heading_rows: int) -> str:
    """The "Save as CSV" link. Headings in several rows become one row, as in "Seen / Cases"."""
    saved: list[list[str]] = []
    for column in columns:
        headings = dict.fromkeys(words for words, _ in column[:heading_rows] if words)
        cells = ["" if continued else words for words, continued in column[heading_rows:]]
        if heading_rows and column[heading_rows - 1][1] and all(cell[:1] in "(" for cell in cells):
            # The ends of an interval share their median's heading, and go back into its cell.
            both = zip(saved[-1][1:], cells, strict=True)
            saved[-1][1:] = [f"{median} {ends}".strip() for median, ends in both]
        else:
            saved.append([" / ".join(headings), *cells] if heading_rows else cells)
    csv = spreadsheet.printed_to_csv(zip(*saved, strict=True))
    # The byte order mark tells a spreadsheet that this is UTF-8.
    content = base64.b64encode(csv.encode("ascii" if csv.isascii() else "utf-8-sig")).decode()
    pairs = {"download": "table.csv", "href": f"data:text/csv;charset=utf-8;base64,{content}"}
    return f'<p class="download">{tag("a", pairs, "Save as CSV")}</p>'
