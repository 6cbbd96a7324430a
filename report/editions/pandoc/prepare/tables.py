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
    """A cell that spans `across` columns and `down` rows. `shade` holds arguments for `\\color`.

    `down` is negative while the cell spans upwards, and 0 once another cell covers it.
    """

    latex: str
    column: Column
    shade: str
    across: int = 1
    down: int = 1


@dataclass
class Grid:
    """A table. Each row maps a column's index to the cell there. A longtable has `captions`."""

    rows: list[dict[int, Cell]]
    heading_rows: int
    captions: str


def grid(specification: str, body: str, types: Mapping[str, Macro], *, long: bool) -> Grid:
    """Parse the body of a table. `types` are the author's own column types."""
    specified = columns(specification, types)
    lines = split(_without_repeats(body), ROW_END)
    captions = [line for line in lines if long and "\\caption" in line]
    rows: list[dict[int, Cell]] = []
    rows_under_rules: list[int] = []
    for line in (line for line in lines if line not in captions):
        line, commands = _without_rules(line)
        row = _row(line, specified, types, commands.get(r"\rowcolor", ""))
        if any(cell.latex for cell in row.values()):
            rows_under_rules += [len(rows)] * (not commands.keys().isdisjoint(_FULL_RULES))
            rows.append(row)
    ends = [sum(cell.across for cell in row.values()) for row in rows]
    for row, end in zip(rows, ends, strict=True):
        row |= {n: Cell("", [*specified[n:], Column("l")][0], "") for n in range(end, max(ends))}
    _span_rows(rows)
    heading_rows = next((each for each in rows_under_rules if 0 < each <= _MOST_HEADING_ROWS), 0)
    for number, row in enumerate(rows[:heading_rows]):
        # No cell may reach from the headings into the body.
        if any(number < heading_rows < number + cell.down for cell in row.values()):
            heading_rows = number
    return Grid(rows, heading_rows, "".join(captions))


def _without_repeats(body: str) -> str:
    """A long table without the heads and feet that only its page breaks need."""
    parts, start = {}, 0
    while at := find(body, r"\\end(?:firsthead|head|foot|lastfoot)\b", start):
        parts[at[0].removeprefix("\\end")], start = body[start : at.start()], at.end()
    if not parts:
        return body
    head, foot = parts.get("firsthead", parts.get("head")), parts.get("lastfoot", parts.get("foot"))
    return f"{head or ''}\\\\\\endhead {body[start:]}\\\\{{}}{foot or ''}"


def _without_rules(line: str) -> tuple[str, dict[str, str]]:
    """Return a row without its leading rules and colours, and the arguments of each of those."""
    text, commands = Cursor(line), dict[str, str]()
    while at := text.match(r"(?:\s|\{\})*(\\[A-Za-z]+)"):
        if at[1] not in vocabulary.BETWEEN_ROWS:
            return line[at.start() :], commands
        text.take(vocabulary.BETWEEN_ROWS[at[1]].shape)
        commands[at[1]] = line[at.end() : text.position]
        # A table that pandoc wrote has these after each rule.
        text.match(r"\(\)")
    return text.rest, commands


def _row(
    line: str, specified: list[Column], types: Mapping[str, Macro], shade: str
) -> dict[int, Cell]:
    """Each cell, by the column in which it starts."""
    row, position = {}, 0
    for latex in split(line, "&"):
        cell = Cell(latex, [*specified[position:], Column("l")][0], shade)
        if given := _unwrap(cell, "multicolumn", "mmm"):
            cell.across = max(_count(given[0]), 1)
            cell.column = [*columns(given[1], types), Column("l")][0]
        if given := _unwrap(cell, "multirow", "omomom"):
            cell.down = _count(given[1])
        if given := _unwrap(cell, "multirowcell", "omoom"):
            cell.down = _count(given[1])
        if at := re.search(_COLOUR, cell.latex):
            cell.shade, cell.latex = at[1], cell.latex.replace(at[0], "")
        elif at := re.search(_COLOUR, cell.column.before):
            cell.shade = shade or at[1]
        cell.latex = re.sub(r"^(?:\s|\{\})+|(?<!\\)\s+$", "", cell.latex)
        row[position], position = cell, position + cell.across
    return row


def _unwrap(cell: Cell, command: str, shape: str) -> list[str]:
    """Replace a command in the cell by its last argument, and return all its arguments."""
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
    """Let each multirow cell cover the empty cells that it reaches, and move it to its top row."""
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
