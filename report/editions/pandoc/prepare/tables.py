"""The rows and cells of an author's table, each with its LaTeX and its place."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from report.editions.pandoc import values
from report.editions.pandoc.prepare import vocabulary
from report.editions.pandoc.prepare.columns import Column, columns
from report.editions.pandoc.prepare.syntax import ROW_END, Cursor, Macro, find, joined, split

_FULL_RULES = (r"\midrule", r"\hline", r"\Xhline", r"\specialrule", r"\endhead")
_MOST_HEADING_ROWS = 3
_COLOUR = r"\\(?:cell|column)color\s*((?:\[\w+\])?\{[^{}]*\})"


@dataclass
class Cell:
    """`shade` is its background, as the arguments of `\\color`.

    `down` is negative while it spans upwards, and 0 once another cell covers it.
    """

    latex: str
    column: Column
    shade: str
    across: int = 1
    down: int = 1


@dataclass
class Grid:
    """Each row has its cells by the columns in which they start. A long table has `captions`."""

    rows: list[dict[int, Cell]]
    heading_rows: int
    captions: str


def grid(specification: str, body: str, types: Mapping[str, Macro], *, long: bool) -> Grid:
    """`types` are the author's own types of column."""
    own, lines = columns(specification, types), split(_once_through(body), ROW_END)
    captions = [line for line in lines if long and "\\caption" in line]
    rows: list[dict[int, Cell]] = []
    ruled: list[int] = []
    for line in (line for line in lines if line not in captions):
        line, commands = _without_opening(line)
        row = _row(line, own, types, commands.get(r"\rowcolor", ""))
        if any(cell.latex for cell in row.values()):
            ruled += [len(rows)] * (not commands.keys().isdisjoint(_FULL_RULES))
            rows.append(row)
    ends = [sum(cell.across for cell in row.values()) for row in rows]
    for row, end in zip(rows, ends, strict=True):
        row |= {n: Cell("", [*own[n:], Column("l")][0], "") for n in range(end, max(ends))}
    _span_rows(rows)
    depth = next((each for each in ruled if 0 < each <= _MOST_HEADING_ROWS), 0)
    for number, row in enumerate(rows[:depth]):
        # No cell may reach from the headings into the body.
        if any(number < depth < number + cell.down for cell in row.values()):
            depth = number
    return Grid(rows, depth, "".join(captions))


def _once_through(body: str) -> str:
    """A long table without the heads and feet that only its page breaks need."""
    parts, start = {}, 0
    while at := find(body, r"\\end(?:firsthead|head|foot|lastfoot)\b", start):
        parts[at[0].removeprefix("\\end")], start = body[start : at.start()], at.end()
    if not parts:
        return body
    head, foot = parts.get("firsthead", parts.get("head")), parts.get("lastfoot", parts.get("foot"))
    return f"{head or ''}\\\\\\endhead {body[start:]}\\\\{{}}{foot or ''}"


def _without_opening(line: str) -> tuple[str, dict[str, str]]:
    """A row without the rules and colours that come before it, and those with their arguments."""
    text, commands = Cursor(line), dict[str, str]()
    while at := text.match(r"(?:\s|\{\})*(\\[A-Za-z]+)"):
        if at[1] not in vocabulary.BETWEEN_ROWS:
            return line[at.start() :], commands
        text.take(vocabulary.BETWEEN_ROWS[at[1]].shape)
        commands[at[1]] = line[at.end() : text.position]
        # A table that pandoc wrote has these after each rule.
        text.match(r"\(\)")
    return text.rest, commands


def _row(line: str, own: list[Column], types: Mapping[str, Macro], shade: str) -> dict[int, Cell]:
    """Each cell, by the column in which it starts."""
    row, position = {}, 0
    for latex in split(line, "&"):
        cell = Cell(latex, [*own[position:], Column("l")][0], shade)
        if given := _taken_out(cell, "multicolumn", "mmm"):
            cell.across = max(_count(given[0]), 1)
            cell.column = [*columns(given[1], types), Column("l")][0]
        if given := _taken_out(cell, "multirow", "omomom"):
            cell.down = _count(given[1])
        if given := _taken_out(cell, "multirowcell", "omoom"):
            cell.down = _count(given[1])
        if at := re.search(_COLOUR, cell.latex):
            cell.shade, cell.latex = at[1], cell.latex.replace(at[0], "")
        elif at := re.search(_COLOUR, cell.column.before):
            cell.shade = shade or at[1]
        cell.latex = re.sub(r"^(?:\s|\{\})+|(?<!\\)\s+$", "", cell.latex)
        row[position], position = cell, position + cell.across
    return row


def _taken_out(cell: Cell, command: str, shape: str) -> list[str]:
    """The arguments of a command in the cell. The last of them takes the command's place."""
    if command not in cell.latex:
        return []
    text = Cursor(cell.latex)
    if (before := text.until(rf"\\{command}\b")) is None or not (given := text.take(shape)):
        return []
    cell.latex = joined([before, given[-1], text.rest])
    return given


def _count(latex: str) -> int:
    at = re.match(r"\s*-?\d+", values.untraced(latex))
    return int(at[0]) or 1 if at else 1


def _span_rows(rows: list[dict[int, Cell]]) -> None:
    """A cell covers the empty cells that it reaches, and moves to the first of its rows."""
    for number, row in enumerate(rows):
        for position, cell in list(row.items()):
            if cell.down in (0, 1):
                continue
            step, covered = 1 if cell.down > 0 else -1, [number]
            for other in range(number + step, number + cell.down, step):
                reached = rows[other].get(position) if 0 <= other < len(rows) else None
                if (
                    not reached
                    or reached.latex
                    or not reached.down
                    or reached.across != cell.across
                ):
                    break
                covered.append(other)
            for other in covered:
                rows[other][position] = Cell("", cell.column, "", cell.across, 0)
            cell.down, rows[min(covered)][position] = len(covered), cell
