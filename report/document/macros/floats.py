"""The `figure`, `table` and `column` macros."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from jinja2 import TemplateRuntimeError
from msgspec.structs import replace

from report.document import lint
from report.document.language.environment import calling_line
from report.document.macros import tables
from report.document.material import Material
from report.document.text import NEXT_COLUMN, Latex, printed
from report.document.writer import Figure, Table
from report.errors import suggest

_ANYWHERE = "!htbp"
Caller = Callable[[], str] | None


class Floats:
    def __init__(self, material: Material, add: Callable[[Figure | Table], Latex]) -> None:
        """`add` gives the placeholder for a float."""
        self._material, self._add = material, add
        self._wanted: list[tables.ColumnSpec] | None = None
        self.placed: list[dict[str, str]] = []

    def figure(
        self,
        name: str,
        caption: str = "",
        *,
        width: float | str | None = None,
        placement: str = _ANYWHERE,
        short: str = "",
        wide: bool = False,
        caller: Caller = None,
    ) -> Latex:
        self._find("figure", name, self._material.figures)
        words = caller() if caller else printed(caption)
        shared = self._place("figure", name, words, short, placement)
        return self._add(Figure(**shared, width=_share(width), wide=wide))

    def table(
        self,
        name: str,
        caption: str = "",
        *,
        rows: Sequence[Mapping[str, Any]] | None = None,
        placement: str = _ANYWHERE,
        short: str = "",
        caller: Caller = None,
    ) -> Latex:
        rows = self._find("table", name, self._material.tables) if rows is None else list(rows)
        if not rows:
            raise TemplateRuntimeError(f"The table '{name}' has no rows. Guard it with an `if`.")
        if not all(isinstance(row, Mapping) for row in rows):
            raise TemplateRuntimeError("`rows` must be a list of dicts, one for each row.")
        wanted = self._wanted = []
        words, *headings = str(caller() if caller else printed(caption)).split(NEXT_COLUMN)
        self._wanted = None
        for spec, heading in zip(wanted, headings, strict=True):
            if re.match(r"[ \t]*%(?!%)", heading) or lint.ends_in_per_cent(heading):
                raise TemplateRuntimeError(f"In the heading of '{spec.key}': {lint.BARE_PER_CENT}")
        wanted = [
            replace(column, heading=Latex(heading.strip()))
            for column, heading in zip(wanted, headings, strict=True)
        ]
        columns = [tables.column(each, rows) for each in wanted or tables.every_column(rows)]
        shared = self._place("table", name, words, short, placement)
        return self._add(Table(**shared, columns=columns, rows=tables.values(rows)))

    def column(
        self, key: str, *style: Any, width: str | None = None, group: str = "", separator: str = ""
    ) -> Latex:
        """Start a column of the table being placed. The text that follows is its heading."""
        if self._wanted is None:
            raise TemplateRuntimeError("A `column` belongs inside a `call table(...)` block.")
        self._wanted.append(
            tables.ColumnSpec(str(key), style, width, printed(group), separator=separator)
        )
        return Latex(NEXT_COLUMN)

    def _place(
        self, kind: str, name: str, caption: str, short: str, placement: str
    ) -> dict[str, Any]:
        label, study = f"{kind[:3]}:{name}", self._material.makers.get((kind, name), "")
        if not caption.strip():
            raise TemplateRuntimeError(f"{label} has no caption. Write one in the `call` block.")
        if lint.ends_in_per_cent(caption):
            raise TemplateRuntimeError(f"In the caption of {label}: {lint.BARE_PER_CENT}")
        if not re.fullmatch(r"H|!?[htbp]+!?", str(placement)):
            raise TemplateRuntimeError(
                f"'{placement}' is no placement. Give some of h, t, b and p, or H for just here."
            )
        self.placed.append({"kind": kind, "label": Latex(label), "study": study})
        return {
            "name": str(name),
            "label": label,
            "study": study,
            "caption": Latex(caption.strip()),
            "short": printed(short),
            "placement": str(placement),
            "line": calling_line(),
        }

    def _find(self, kind: str, name: str, made: Mapping[str, Any]) -> Any:
        if name not in made:
            self._material.ask_for_maker(name)
            raise TemplateRuntimeError(
                f"No study in use makes a {kind} '{name}'. {suggest(name, made)} "
                f"(A {kind}'s name should begin with its study's.)"
            )
        return made[name]


def _share(width: float | str | None) -> float | None:
    if width is None:
        return None
    if not re.fullmatch(r"\d*\.?\d+", str(width)) or not 0 < float(width) <= 1:
        raise TemplateRuntimeError(
            f"`width` is a share of the line, such as 0.6, and cannot be {width!r}."
        )
    return float(width)
