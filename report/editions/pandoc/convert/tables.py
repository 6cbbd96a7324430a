"""Converts a table to a Table node, whose first `heading_rows` Rows are headings.

A Cell has its `side`, its `shade`, its first `column`, and how far it spans `across` and `down`.
Every row is full: where a cell from above covers it, there is an empty one whose `down` is 0.
"""

import re

from report.editions.pandoc import tree, values
from report.editions.pandoc.convert import flow
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.convert.references import Target
from report.editions.pandoc.prepare import tables
from report.editions.pandoc.prepare.lengths import ems
from report.editions.pandoc.prepare.syntax import joined
from report.editions.pandoc.prepare.tables import Cell, Grid
from report.editions.pandoc.tree import Node, Nodes

_SIDES = {"l": "left", "c": "center", "r": "right"}
_COLOUR = r"\makeatletter{\color%s\global\let\epi@colour\current@color}\epi@colour"
# In ems.
_DEEPEST_INDENT = 6


def table(reader: Reader, call: Call) -> Nodes:
    long = call.rule.detail == "long"
    grid = tables.grid(call.arguments[-1], call.body, reader.source.column_types, long=long)
    if not long:
        return _table(reader, grid)
    # A long table takes a number whether or not it has a caption.
    made = tree.div("table float", [])
    with reader.inside(Target(made, reader.numbering.next("table"), "table")):
        made.children += flow.blocks(reader.flow(grid.captions) + _table(reader, grid))
    return [made]


def _table(reader: Reader, grid: Grid) -> Nodes:
    """Return the Table node. A nested table, or one with a single cell, becomes lines of text."""
    if reader.in_table or sum(map(len, grid.rows)) < 2:
        rows = ([_cell_latex(reader, cell) for cell in row.values()] for row in grid.rows)
        return reader.flow("\\newline{}".join("\\quad{}".join(filter(None, row)) for row in rows))
    reader.in_table = True
    cells = [[_cell(reader, *each) for each in row.items()] for row in grid.rows]
    reader.in_table = False
    data = {"heading_rows": grid.heading_rows}
    return [Node("Table", [Node("Row", row) for row in cells], data=data)]


def _cell(reader: Reader, column: int, cell: Cell) -> Node:
    data = {"column": column, "across": cell.across, "down": cell.down, "shade": ""}
    data["side"] = _SIDES[cell.column.side]
    if cell.shade:
        colour = reader.probe.ask_once(_COLOUR % reader.source.restored(cell.shade))
        reader.probe.afterwards.append(lambda: data.update(shade=_hexadecimal(colour.text)))
    return Node("Cell", reader.blocks(_cell_latex(reader, cell)), data=data)


def _cell_latex(reader: Reader, cell: Cell) -> str:
    """Return a cell's LaTeX with its column's inserts. TeX sets it if the column formats it."""
    latex, column = cell.latex, cell.column
    if not latex:
        return ""
    if column.is_programmed or (column.kind and not re.fullmatch(r"(?s)\{.*\}", latex)):
        alone = f"\\begin{{tabular}}[b]{{@{{}}{column.latex}@{{}}}}{latex}\\end{{tabular}}"
        held = reader.source.hold("words", f"\\makeatletter {reader.settings}{alone}")
        origin = values.TRACED.search(latex)
        return (values.traced(int(origin[1]), held) if origin else held) + column.between
    if at := re.match(r"(?:\\hspace\*?\{[^{}]*\}\s*)+", latex):
        width = sum(map(ems, re.findall(r"\{(.*?)\}", at[0])))
        latex = "\N{EN SPACE}" * round(2 * min(width, _DEEPEST_INDENT)) + latex[at.end() :]
    return joined(["{", column.before, latex, column.after, "}", column.between])


def _hexadecimal(colour: str) -> str:
    """Return RRGGBB for a colour given as one number (grey), three (RGB) or four (CMYK)."""
    at = re.search(r"(?:\d*\.?\d+ ?)+", colour)
    parts = [min(float(each), 1) for each in at[0].split()] if at else []
    if len(parts) == 4:
        parts = [1 - min(1, ink + parts[3]) for ink in parts[:3]]
    return "".join(f"{round(255 * each):02X}" for each in (parts * 3)[:3])
