"""CSV output in which text stays text when a spreadsheet opens it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping

_STARTS_A_FORMULA = ("=", "@", "+", "-")
_SIGNED_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]\d[\d,.]*%?")


def to_csv(rows: Iterable[Mapping[str, object]]) -> str:
    """One line a row, under a header. A nested cell such as an interval fills several columns."""
    flat = [_flatten(row) for row in rows]
    columns = list(dict.fromkeys(name for row in flat for name in row))
    lines = ([_cell(row.get(name)) for name in columns] for row in flat)
    return plain_csv([map(_cell, columns), *lines])


def printed_to_csv(rows: Iterable[Iterable[str]]) -> str:
    """CSV from cells of printed text. A signed number stays a number, and is not escaped."""

    def cell(text: str) -> object:
        is_number = _SIGNED_NUMBER.fullmatch(text)
        return text.replace("\N{MINUS SIGN}", "-") if is_number else _cell(text)

    return plain_csv(map(cell, row) for row in rows)


def plain_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV with no cell escaped against formulas, for a program to read."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _flatten(row: Mapping[str, object]) -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, cell in row.items():
        if type(cell) not in (int, float, str) and isinstance(cell, Mapping):
            flat |= {f"{name}_{part}": value for part, value in _flatten(cell).items()}
        else:
            flat[name] = cell
    return flat


def _cell(value: object) -> object:
    if isinstance(value, float) and math.isnan(value):
        return None
    if not isinstance(value, str):
        return value
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.lstrip().startswith(_STARTS_A_FORMULA) else text
