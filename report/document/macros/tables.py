"""A table's rows as columns of printed cells, with decimal points in line."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import msgspec
from jinja2 import TemplateRuntimeError

from report.base.formulas import latex_of
from report.document import filters, origins
from report.document.text import Atom, Latex, finite, printed, reading
from report.document.writer import Cell, Column
from report.errors import suggest

Rows = Sequence[Mapping[str, Any]]
_NUMBER = re.compile(r"-?[\d,]+(\.\d+)?")
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d)(:\d\d)")
_ISO_DURATION = re.compile(r"(-?)P(?=.)(?:(\d+)D)?(?:T([\d.]+)S)?")
_LONGEST_ON_ONE_LINE = 40
_STYLES_OF_TEXT = ("latex", "safe", "upper_first")


class ColumnSpec(msgspec.Struct, frozen=True):
    """A column as the template asks for it. `style` is a filter's name and its arguments."""

    key: str
    style: tuple[Any, ...] = ()
    width: str | None = None
    group: str = ""
    heading: str = ""
    separator: str = ""


def every_column(rows: Rows) -> list[ColumnSpec]:
    """A column for each key. Keys such as "stay / count" and "stay / max" form a group."""
    levels = {key: str(key).rpartition(" / ") for row in rows for key in row}
    groups = [group for group, _, _ in levels.values() if group]
    if len(set(groups)) == len(groups):
        return [ColumnSpec(key, heading=printed(str(key))) for key in levels]
    return [
        ColumnSpec(key, group=printed(group), heading=printed(heading))
        for key, (group, _, heading) in levels.items()
    ]


def column(wanted: ColumnSpec, rows: Rows) -> Column:
    items = _items(wanted.key, rows)
    style = wanted.style[1:] if wanted.style[:1] == ("interval",) else wanted.style
    if style and style[0] != "int":
        filters.named(style[0])
    span = partial(filters.span, separator=wanted.separator)
    if style[:1] == ("span",):
        items = [span(item, *style[1:]) if isinstance(item, Mapping) else item for item in items]
    if any(isinstance(item, Mapping) for item in items):
        ends = [
            "(" + span(item, *style) + ")" if isinstance(item, Mapping) else "" for item in items
        ]
        medians = [item["median"] if isinstance(item, Mapping) else item for item in items]
        texts = [_text(median, style or ("sig",)) for median in medians]
        cells = list(map(Cell, texts, _paddings(texts), ends))
        return Column(wanted.key, wanted.heading, wanted.group, "interval", None, cells)
    texts = [_text(item, style) for item in items] if style else _unstyled(items)
    numeric = style and style[0] not in _STYLES_OF_TEXT
    if not wanted.width and (numeric or any(isinstance(item, int | float) for item in items)):
        cells = list(map(Cell, texts, _paddings(texts)))
        return Column(wanted.key, wanted.heading, wanted.group, "number", None, cells)
    words = [
        text for text, row in zip(texts, rows, strict=True) if not latex_of(row.get(wanted.key))
    ]
    longest = max((len(origins.unmarked(text)) for text in words), default=0)
    long = wanted.width or longest > _LONGEST_ON_ONE_LINE
    cells = list(map(Cell, texts))
    return Column(
        wanted.key, wanted.heading, wanted.group, "prose" if long else "text", wanted.width, cells
    )


def values(rows: Rows) -> Rows:
    """The rows with printed text, which a template may have put in them, made plain again."""
    return tuple(
        {key: reading(item) if isinstance(item, Latex) else item for key, item in row.items()}
        for row in rows
    )


def _items(key: str, rows: Rows) -> list[Any]:
    if not any(key in row for row in rows):
        raise TemplateRuntimeError(f"No column '{key}'. {suggest(key, rows[0])}")
    items = [row.get(key) for row in rows]
    items = [printed(item) if latex_of(item) else item for item in items]
    for number, item in enumerate(items, start=1):
        if isinstance(item, float) and math.isnan(item):
            raise TemplateRuntimeError(
                f"Row {number} of the column '{key}' is {item}. "
                "Check the study, or have it give None, which prints as a dash."
            )
    return items


def _unstyled(items: Sequence[Any]) -> list[Latex]:
    """Print a column that has no style, choosing one for its numbers, times or durations."""
    given = [str(item) for item in items if item is not None]
    if all(moments := list(map(_ISO_TIME.fullmatch, given))):
        timed = any(found and found[2] != "00:00" for found in moments)
        to_seconds = any(found and found[3] != ":00" for found in moments)
        form = r"\1 \2\3" if to_seconds else r"\1 \2" if timed else r"\1"
        return [_text(item and _ISO_TIME.sub(form, item), ()) for item in items]
    if all(map(_ISO_DURATION.fullmatch, given)):
        return [_text(item and _ISO_DURATION.sub(_in_days, item), ()) for item in items]
    usual = _usual_style(items)
    styled = int | float if usual == ("fixed",) else float
    return [_text(item, usual if isinstance(item, styled) else ()) for item in items]


def _in_days(found: re.Match[str]) -> str:
    days = f"{int(found[2] or 0) + float(found[3] or 0) / 86_400:.2f}".rstrip("0").rstrip(".")
    return f"{'−' if found[1] else ''}{days} day{'s' * (days != '1')}"


def _usual_style(items: Sequence[object]) -> tuple[Any, ...]:
    """The default style. Whole floats keep every digit: a gap turns counts into floats."""
    floats = [item for item in items if isinstance(item, float) and math.isfinite(item)]
    if not all(item.is_integer() and abs(item) < 1e12 for item in floats):
        return ("sig", 3)
    return ("fixed",) if any(abs(item) >= 10_000 for item in floats) else ("int",)


def _text(item: object, style: tuple[Any, ...]) -> Latex:
    if item is None:
        return Latex("---")
    if isinstance(item, bool):
        return Latex("yes" if item else "no")
    if isinstance(item, float) and math.isinf(item):
        return Latex("∞" if item > 0 else f"{Atom.MINUS}∞")
    # A word such as "n/a" may stand in a column of numbers.
    if not style or (isinstance(item, str) and style[0] not in ("date", *_STYLES_OF_TEXT)):
        return printed(item)
    if style == ("int",):
        return printed(int(finite(item)))
    return filters.apply(style[0], item, *style[1:])


def _paddings(texts: Sequence[str]) -> list[str]:
    """For each number, text as wide as the decimals that it lacks, to align the points."""
    found = (_NUMBER.fullmatch(reading(text)) for text in texts)
    tails = [number[1] or "" if number else None for number in found]
    longest = max(filter(None, tails), key=len, default="")
    return ["" if tail is None else longest[len(tail) :] for tail in tails]
