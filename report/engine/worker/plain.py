"""Reducing numpy's and pandas's objects to JSON's types, with their meaning kept."""

import datetime
import math
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import msgspec

from report.base.formulas import formula

LEVELS = " / "


def plain(value: object) -> Any:
    """Convert a value to JSON's types. Dates and durations become ISO text, and keys text."""
    return msgspec.to_builtins(_with_plain_keys(value), enc_hook=_simplify, str_keys=True)


def is_frame(value: object) -> bool:
    return hasattr(type(value), "columns")


def _with_plain_keys(value: object) -> object:
    """Turn dict keys into text. msgspec refuses many that `groupby(...).to_dict()` gives."""
    if type(value) is dict:
        return {_label(key): _with_plain_keys(item) for key, item in value.items()}
    if type(value) is list and value and type(value[0]) in (dict, list):
        return list(map(_with_plain_keys, value))
    return value


def _simplify(value: Any) -> object:
    for applies, simplified in _RULES:
        if applies(value):
            return _with_plain_keys(simplified(value))
    raise TypeError(f"one is a {type(value).__name__}")


def _is(*kinds: str) -> Callable[[object], bool]:
    """An `isinstance` test for classes named "module.Class", which imports no module."""

    def test(value: object) -> bool:
        classes = (getattr(sys.modules.get(k.split(".")[0]), k.split(".")[1], ()) for k in kinds)
        return isinstance(value, tuple(classes))

    return test


def _rows(frame: Any) -> list[dict[str, Any]]:
    """A DataFrame as a list of dicts. An index with a name or labels gives the first columns."""
    index = frame.index
    own = [_label(name) for name in frame.columns]
    columns = [(name, frame.iloc[:, at]) for at, name in enumerate(own)]
    if _has_labels(index):
        unnamed = "index" if index.nlevels == 1 and "index" not in own else "level_{}"
        levels = [
            (unnamed.format(at) if name is None else _label(name), index.get_level_values(at))
            for at, name in enumerate(index.names)
        ]
        columns[:0] = [
            (name, cells)
            for name, cells in levels
            if name not in own or _cells(cells) != _cells(frame.iloc[:, own.index(name)])
        ]
    names = _distinct([name for name, _ in columns])
    rows = zip(*(_cells(cells) for _, cells in columns), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _series(series: Any) -> object:
    """A Series as a dict if it has unique labels, and otherwise as a list."""
    # Among numbers NaN stays, so that sums in a template or another study show the gap.
    cells = series.tolist() if series.dtype.kind == "f" else _cells(series)
    # `value_counts` of a series with no name leaves its labels unnamed.
    counted = series.name in ("count", "proportion") and type(series.index).__name__ == "Index"
    if not (counted or _has_labels(series.index)) or not series.index.is_unique:
        return cells
    return dict(zip(map(_label, series.index), cells, strict=True))


def _has_labels(index: Any) -> bool:
    return any(name is not None for name in index.names) or index.dtype.kind not in "iu"


def _cells(column: Any) -> list[Any]:
    missing = column.isna().tolist()
    return [None if gap else cell for cell, gap in zip(column.tolist(), missing, strict=True)]


def _distinct(names: list[str]) -> list[str]:
    """Number the headings that repeat, as `read_csv` would, so that no column is lost."""
    found: list[str] = []
    for name in names:
        numbered = (f"{name}.{number}" for number in range(1, len(names) + 1))
        free = (each for each in numbered if each not in found and each not in names)
        found.append(next(free) if name in found else name)
    return found


def _label(key: object) -> str:
    if type(key) is str:
        return key
    if isinstance(key, tuple):
        return LEVELS.join(filter(None, map(_label, key)))
    if _is("pandas.Timestamp")(key) and str(key).endswith(" 00:00:00"):
        return str(key).split()[0]
    simple = plain(key)
    if simple is None or (isinstance(simple, float) and math.isnan(simple)):
        return "missing"
    if isinstance(simple, bool):
        return str(simple).lower()
    return simple if isinstance(simple, str) else msgspec.json.encode(simple).decode()


def _interval(interval: Any) -> str:
    def end(value: object) -> str:
        return f"{value}".removesuffix(".0") if isinstance(value, float) else _label(value)

    opening, closing = "(["[interval.closed_left], ")]"[interval.closed_right]
    return f"{opening}{end(interval.left)}, {end(interval.right)}{closing}"


def _array(value: Any) -> object:
    # `tolist` would turn these dates and durations into counts of nanoseconds.
    if value.dtype.str.endswith("8[ns]"):
        value = value.astype(value.dtype.str.replace("ns", "us"))
    listed = value.tolist()
    # A long double has no Python type to turn into.
    return float(listed) if type(listed) is type(value) else listed


def _duration(value: Any) -> datetime.timedelta:
    return datetime.timedelta(value.days, value.seconds, value.microseconds)


# Pairs of a test and a conversion. The first test that passes decides.
_RULES: list[tuple[Callable[[Any], bool], Callable[[Any], object]]] = [
    (lambda value: type(value).__name__ in ("NaTType", "NAType"), lambda _: None),
    (_is("sympy.Basic", "sympy.MatrixBase"), lambda x: formula(sys.modules["sympy"].latex(x))),
    (_is("pandas.DataFrame"), _rows),
    (_is("pandas.Series"), _series),
    (_is("pandas.Interval"), _interval),
    (_is("pandas.Period"), str),
    (_is("pandas.Timedelta"), _duration),
    (_is("pandas.Categorical"), _cells),
    (_is("numpy.ndarray", "numpy.generic"), _array),
    (lambda value: is_frame(value) and hasattr(value, "to_dicts"), lambda frame: frame.to_dicts()),
    (lambda value: hasattr(value, "isoformat"), lambda value: value.isoformat()),
    (lambda value: hasattr(value, "tolist"), lambda value: value.tolist()),
    (lambda value: isinstance(value, Mapping), dict),
    (lambda value: isinstance(value, range), list),
    (lambda value: isinstance(value, Fraction | float), float),
    (lambda value: isinstance(value, str), lambda text: "".join(text)),
]
