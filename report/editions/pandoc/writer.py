"""The `Writer` for the page and the Word file: plain LaTeX, with marks that `convert/` reads."""

from collections.abc import Mapping
from itertools import groupby

from report.document.origins import Origin
from report.document.writer import Column, FalseClaim, Figure, Listing, Part, References, Table
from report.editions.latex import spelling
from report.editions.pandoc import values

_SIDES = {"text": "l", "prose": "l", "number": "r", "interval": "rl"}


class PandocWriter:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._numbers: dict[Origin, int] = {}

    @property
    def origins(self) -> list[Origin]:
        return list(self._numbers)

    def spell(self, text: str) -> str:
        return spelling.spelt(text)

    def number(self, text: str, origin: Origin) -> str:
        return values.traced(self._numbers.setdefault(origin, len(self._numbers)), text)

    def part(self, part: Part) -> str:
        self.parts.append(part)
        mark = f"{{\\epipart{{{len(self.parts) - 1}}}}}"
        match part:
            case Figure():
                size = f"[width={part.width:g}\\linewidth]" if part.width else ""
                picture = f"\\includegraphics{size}{{figures/{part.name}.pdf}}"
                return f"\\begin{{figure}}{picture}\n{_caption(part)}\\end{{figure}}\n"
            case Table():
                return f"\\begin{{table}}{mark}{_caption(part)}{self._grid(part)}\\end{{table}}\n"
            case Listing():
                return f"\\par{mark}\\par "
            case FalseClaim():
                return f"\\epifalseclaim{{{part.text}}}"
            case References():
                return r"\essayreferences{}"

    def _grid(self, table: Table) -> str:
        headings = [_across([each], f"\\makecell{{{each.heading}%\n}}") for each in table.columns]
        groups = [_across(list(g), name) for name, g in groupby(table.columns, lambda c: c.group)]
        head = [groups, headings] if any(each.group for each in table.columns) else [headings]
        body = zip(*(self._cells(table, each) for each in table.columns), strict=True)
        top, rest = ("".join(f"{' & '.join(row)} \\\\\n" for row in rows) for rows in (head, body))
        sides = "".join(_SIDES[each.kind] for each in table.columns)
        return f"\\begin{{tabular}}{{{sides}}}\n{top}\\endhead\n{rest}\\end{{tabular}}"

    def _cells(self, table: Table, column: Column) -> list[str]:
        cells = []
        for row, cell in enumerate(column.cells):
            text, ends = (self._traced(part, table, row, column) for part in (cell.text, cell.ends))
            padding = f"\\phantom{{{cell.padding}}}" if cell.padding else ""
            cells.append(f"{{{text}{padding}}}" + f" & {{{ends}}}" * (column.kind == "interval"))
        return cells

    def _traced(self, text: str, table: Table, row: int, column: Column) -> str:
        value = table.rows[row].get(column.key)
        measured = isinstance(value, int | float | Mapping) and not isinstance(value, bool)
        if not (text and measured and table.study) or values.MARK.search(text):
            return text
        if isinstance(value, Mapping):
            value = ", ".join(f"{name} {each}" for name, each in value.items())
        where = f"table {table.name}, row {row + 1}, {column.key}"
        return self.number(text, Origin(where, str(value), (table.study,)))


def _caption(part: Figure | Table) -> str:
    return f"\\caption{{{part.caption}%\n}}\\label{{{part.label}}}"


def _across(columns: list[Column], heading: str) -> str:
    sides = "".join(_SIDES[column.kind] for column in columns)
    return f"\\multicolumn{{{len(sides)}}}{{{sides if len(sides) == 1 else 'c'}}}{{{heading}}}"
