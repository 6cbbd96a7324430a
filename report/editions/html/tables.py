"""A table on the page, and as CSV just as it is printed: 10⁵, 45¹ and ½ keep their meaning."""

import base64
import re
from collections.abc import Callable
from typing import Any

from report.base import spreadsheet
from report.editions.html.markup import element, tag
from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes, Slot

_LONGEST_ON_ONE_LINE = 24
_NO_CELL: list[Any] = [tree.attributes(), {"t": "AlignLeft"}, 1, 1, []]
# The slots of one column, each with the words of its cell.
_Column = list[tuple[Slot | None, str]]


def shown(table: Node, fill: Callable[[Nodes], str]) -> str:
    """`fill` gives the HTML of a cell's content."""
    grid, depth, tiles = tree.grid(table), len(table["c"][3][1]), _is_tiles(table)
    columns = [
        [(slot, tree.line(slot.cell[4]) if slot else "") for slot in slots]
        for slots in zip(*grid, strict=True)
    ]
    rows = [""] * len(grid)
    for across, column in enumerate(columns):
        ends = _holds_ends(column[depth:], table["c"][2][across][0]["t"])
        for down, (slot, words) in enumerate(column):
            if slot and (slot.down or slot.across):
                continue
            attributes, side, high, wide, content = slot.cell if slot else _NO_CELL
            style = f"text-align: {side['t'].removeprefix('Align').lower()}; "
            style += dict(attributes[2]).get("style", "")
            classes = ["stub"] if not across and wide == 1 and columns[1:] else []
            if tiles:
                # Its place in a grid two tiles wide, which a narrow screen uses.
                style += f"grid-area: {across // 2 * len(grid) + down + 1} / {across % 2 + 1}"
            elif down >= depth and (ends or len(words) > _LONGEST_ON_ONE_LINE):
                classes.append("ends" if ends else "prose")
            pairs = {name: str(n) for name, n in (("rowspan", high), ("colspan", wide)) if n > 1}
            pairs |= {"class": "" if tiles else " ".join(classes), "style": style.strip()}
            rows[down] += element("th" if down < depth else "td", pairs, fill(content))
    head, body = (
        "".join(f"<tr>{row}</tr>\n" for row in part) for part in (rows[:depth], rows[depth:])
    )
    inner = (f"<thead>{head}</thead>" if head else "") + f"<tbody>{body}</tbody>"
    whole = f'<div class="scroll">{element("table", {"class": "tiles" * tiles}, inner)}</div>'
    return whole if tiles else element("div", {"class": "grid"}, whole + _download(columns, depth))


def _holds_ends(column: _Column, side: str) -> bool:
    """Whether it has the ends of intervals, which keep by their medians."""
    openings = {words[0] for slot, words in column if slot and words and not slot.across}
    return side == "AlignLeft" and openings == {"("}


def _is_tiles(table: Node) -> bool:
    """Whether this is a row of headline numbers in bold, each with some lines under it."""
    rows = [cells for _, cells in tree.rows(table)]
    if table["c"][3][1] or not rows or any(len(row) != len(table["c"][2]) for row in rows):
        return False
    bold = (any(each["t"] == "Strong" for each in tree.every(cell[4])) for cell in rows[0])
    centred = (side["t"] == "AlignCenter" for side, _ in table["c"][2])
    return all(centred) and all(bold) and all(re.search(r"\d", tree.line(c[4])) for c in rows[0])


def _download(columns: list[_Column], depth: int) -> str:
    """Headings in several rows become one row, as in "Seen / Cases"."""
    saved: list[list[str]] = []
    for column in columns:
        headings = dict.fromkeys(words for _, words in column[:depth] if words)
        cells = ["" if slot and slot.across else words for slot, words in column[depth:]]
        above = column[depth - 1][0] if depth else None
        if above and above.across and all(cell[:1] in "(" for cell in cells):
            # The ends of an interval share their median's heading, and go back into its cell.
            both = zip(saved[-1][1:], cells, strict=True)
            saved[-1][1:] = [f"{median} {ends}".strip() for median, ends in both]
        else:
            saved.append([" / ".join(headings), *cells] if depth else cells)
    csv = spreadsheet.printed_to_csv(zip(*saved, strict=True))
    # The byte order mark tells a spreadsheet that this is UTF-8.
    content = base64.b64encode(csv.encode("ascii" if csv.isascii() else "utf-8-sig")).decode()
    pairs = {"download": "table.csv", "href": f"data:text/csv;charset=utf-8;base64,{content}"}
    return f'<p class="download">{tag("a", pairs, "Save as CSV")}</p>'
