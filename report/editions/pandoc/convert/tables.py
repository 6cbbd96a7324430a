"""A Table node, from the cells that `prepare/tables.py` finds."""

import re
from functools import partial
from typing import Any

from report.editions.pandoc import tree, values
from report.editions.pandoc.convert import flow
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.convert.references import Target
from report.editions.pandoc.prepare import tables
from report.editions.pandoc.prepare.lengths import ems
from report.editions.pandoc.prepare.syntax import joined
from report.editions.pandoc.prepare.tables import Cell, Grid
from report.editions.pandoc.probe.snippets import Snippet
from report.editions.pandoc.tree import Nodes

_SIDES = {"l": "AlignLeft", "c": "AlignCenter", "r": "AlignRight"}
_COLOUR = r"\makeatletter{\color%s\global\let\epi@colour\current@color}\epi@colour"
# Of red, green and blue, for how bright a colour looks.
_WEIGHTS = (0.3, 0.59, 0.11)
# In ems.
_DEEPEST_INDENT = 6


def table(reader: Reader, call: Call) -> Nodes:
    long = call.rule.detail == "long"
    grid = tables.grid(call.arguments[-1], call.body, reader.source.column_types, long=long)
    if not long:
        return _table(reader, grid)
    # A long table takes a number whether or not it has a caption.
    made = tree.div("table float", [])
    with reader.inside(Target(made["c"][0], reader.numbering.next("table"), "table")):
        made["c"][1] += flow.blocks(reader.flow(grid.captions) + _table(reader, grid))
    return [made]


def _table(reader: Reader, grid: Grid) -> Nodes:
    """One that is inside a cell, or has a single cell, is only lines of text."""
    if reader.in_table or sum(map(len, grid.rows)) < 2:
        lines = ["\\quad{}".join(_written(reader, cell) for cell in row) for row in grid.rows]
        return reader.flow("\\newline{}".join(lines))
    reader.in_table = True
    rows = [[tree.attributes(), [_cell(reader, cell) for cell in row]] for row in grid.rows]
    reader.in_table = False
    width = max(len(grid.columns), *(sum(cell.across for cell in row) for row in grid.rows))
    sides = "".join(column.side for column in grid.columns).ljust(width, "l")
    columns = [[{"t": _SIDES[side]}, {"t": "ColWidthDefault"}] for side in sides]
    head, foot = [tree.attributes(), rows[: grid.heading_rows]], [tree.attributes(), []]
    bodies = [[tree.attributes(), 0, [], rows[grid.heading_rows :]]]
    done = tree.node("Table", tree.attributes(), [None, []], columns, head, bodies, foot)
    # The specification may name more columns than the rows use.
    while not any(row[-1] for row in tree.grid(done)):
        columns.pop()
    return [done]


def _cell(reader: Reader, cell: Cell) -> list[Any]:
    blocks, attributes = reader.blocks(_written(reader, cell)), tree.attributes()
    if len(blocks) == 1 and blocks[0]["t"] == "Para" and not flow.is_display(blocks[0]):
        blocks[0]["t"] = "Plain"
    if cell.shade:
        colour = reader.probe.ask_once(_COLOUR % reader.source.restored(cell.shade))
        reader.probe.afterwards.append(partial(_shade, attributes, colour))
    return [attributes, {"t": _SIDES[cell.column.side]}, cell.down, cell.across, blocks]


def _written(reader: Reader, cell: Cell) -> str:
    """With all that its column adds. TeX sets a cell whose column formats or hides it."""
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


def _shade(attributes: list[Any], colour: Snippet) -> None:
    """TeX gives one number for a grey, three for red, green and blue, or four for the inks."""
    if not (at := re.search(r"(?:[\d.]+ ?)+", colour.text)):
        return
    parts = [float(each) for each in at[0].split()]
    if len(parts) == 4:
        parts = [1 - min(1, ink + parts[3]) for ink in parts[:3]]
    parts = (parts * 3)[:3]
    shade = "".join(f"{round(255 * each):02X}" for each in parts)
    light = sum(each * weight for each, weight in zip(parts, _WEIGHTS, strict=True)) > 0.45
    style = f"background: #{shade}; color: #{'000' if light else 'fff'};"
    attributes[2] += [["shade", shade], ["style", style]]
