"""Word's tables: those of the document, and those that only set things side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from report.editions.docx.markup import block, paragraph
from report.editions.pandoc import tree
from report.editions.pandoc.tree import Json, Node, Nodes

# Each cell style, and the width of an ordinary character in it, in twentieths of a point.
_SIZES = {"Table Text": 97, "Table Text Small": 86, "Table Text Tiny": 76}
_MARGIN = 70
_LONGEST_ON_ONE_LINE = 24
_MOST_ROWS_KEPT_TOGETHER = 25
_HEAVY, _LIGHT = (f'w:val="single" w:sz="{size}" w:space="0" w:color="000000"' for size in (8, 4))


@dataclass(frozen=True)
class Setting:
    """How the paragraphs in some part of the document are set, and the `width` that they have."""

    style: str
    width: int
    side: str = ""
    with_next: bool = False


def ruled(table: Node, width: int, fill: Callable[[Nodes, Setting], list[Json]]) -> list[Json]:
    """One of the document's tables, with its rules. `fill` converts a cell's content."""
    rows, heading_rows = table.children, table.data["heading_rows"]
    style, widths = _fitted(table, width)
    rules = f"<w:tblBorders><w:top {_HEAVY}/><w:bottom {_HEAVY}/></w:tblBorders>"
    blocks = [_opening(widths, rules)]
    for number, row in enumerate(rows):
        heading = number < heading_rows
        together = heading or (number + 1 < len(rows) <= _MOST_ROWS_KEPT_TOGETHER)
        blocks.append(block(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * heading}</w:trPr>"))
        for cell in row.children:
            room = sum(widths[cell.data["column"] :][: cell.data["across"]])
            setting = Setting(style, room - 2 * _MARGIN, cell.data["side"], together)
            inner = fill(cell.children, setting) or [paragraph(style, [], with_next=together)]
            properties = _properties(cell, heading=heading, last_heading=number == heading_rows - 1)
            blocks += _cell(room, properties, inner)
        blocks.append(block("</w:tr>"))
    return [*blocks, block("</w:tbl>")]


def _properties(cell: Node, *, heading: bool, last_heading: bool) -> str:
    across, down, shade = int(cell.data["across"]), int(cell.data["down"]), cell.data["shade"]
    under = last_heading or (heading and across > 1 and bool(tree.line(cell.children)))
    return (
        f'<w:gridSpan w:val="{across}"/>' * (across > 1)
        + f'<w:vMerge w:val="{"restart" if down else "continue"}"/>' * (down != 1)
        + f"<w:tcBorders><w:bottom {_LIGHT}/></w:tcBorders>" * under
        + f'<w:shd w:val="clear" w:color="auto" w:fill="{shade}"/>' * bool(shade)
        + '<w:vAlign w:val="bottom"/>' * heading
    )


def side_by_side(
    widths: Sequence[int],
    rows: Sequence[Sequence[list[Json]]],
    level: str,
    *,
    with_next: bool = False,
) -> list[Json]:
    """A table with no rules, for layout. `level` aligns its cells: top or center."""
    blocks = [_opening(widths, "")]
    for row in rows:
        blocks.append(block("<w:tr><w:trPr><w:cantSplit/></w:trPr>"))
        for width, content in zip(widths, row, strict=True):
            blocks += _cell(width, f'<w:vAlign w:val="{level}"/>', content or [gap()])
        blocks.append(block("</w:tr>"))
    return [*blocks, block("</w:tbl>"), gap(with_next=with_next)]


def gap(*, with_next: bool = False) -> Json:
    """An empty paragraph. Word joins tables with none between them, and a cell must end in one."""
    return paragraph("Gap", [], with_next=with_next)


def _opening(widths: Sequence[int], rules: str) -> Json:
    margins = "".join(f'<w:{side} w:w="{_MARGIN}" w:type="dxa"/>' for side in ("left", "right"))
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return block(
        f'<w:tbl><w:tblPr><w:tblStyle w:val="Table"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:jc w:val="center"/>{rules}<w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>"
    )


def _cell(width: int, properties: str, content: list[Json]) -> list[Json]:
    opening = f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{properties}</w:tcPr>'
    return [block(opening), *content, block("</w:tc>")]


def _fitted(table: Node, width: int) -> tuple[str, list[int]]:
    """The largest cell style in which no word or number is broken, and each column's width."""
    least, most = _lengths(table)
    room = width - 2 * _MARGIN * len(least)
    fits = (style for style, size in _SIZES.items() if sum(least) * size <= room)
    style = next(fits, list(_SIZES)[-1])
    spare, wanted = room / _SIZES[style] - sum(least), sum(most) - sum(least)
    if spare < 0:
        return style, [round(width * (n + 2) / (sum(least) + 2 * len(least))) for n in least]
    share = min(1, spare / wanted) if wanted > 0 else 0
    lengths = [low + share * (high - low) for low, high in zip(least, most, strict=True)]
    return style, [round(length * _SIZES[style]) + 2 * _MARGIN for length in lengths]


def _lengths(table: Node) -> tuple[list[float], list[float]]:
    """Each column's width in characters, with its prose wrapped and with none of it wrapped."""
    least = [1.0] * sum(cell.data["across"] for cell in table.children[0].children)
    most = least.copy()
    cells = [(number, cell) for number, row in enumerate(table.children) for cell in row.children]
    for number, cell in sorted(cells, key=lambda each: each[1].data["across"]):
        lines = pieces = tree.lines(cell.children)
        if number < table.data["heading_rows"] or max(map(len, lines)) > _LONGEST_ON_ONE_LINE:
            pieces = [word[:_LONGEST_ON_ONE_LINE] for line in lines for word in line.split(" ")]
        pictured = any(each.kind == "Image" for each in tree.every(cell.children))
        spanned = range(cell.data["column"], cell.data["column"] + cell.data["across"])
        _widen(least, spanned, max(*map(_length, pieces), 10 * pictured))
        _widen(most, spanned, max(*map(_length, lines), 40 * pictured))
    return least, most


def _widen(lengths: list[float], spanned: range, needed: float) -> None:
    """Widen the `spanned` columns equally, until they hold a cell of the `needed` width."""
    lack = max(0, needed - sum(lengths[n] for n in spanned) - 1.4 * (len(spanned) - 1))
    for n in spanned:
        lengths[n] += lack / len(spanned)


def _length(text: str) -> float:
    """The width of text in ordinary characters. East Asian ones, from U+2E80, are wide."""
    wide = sum(each.isupper() or each in "%mw=×+−" or each >= "\u2e80" for each in text)
    narrow = sum(each in " .,:;()ijlft" for each in text)
    return len(text) + 0.5 * wide - 0.4 * narrow + 0.8
