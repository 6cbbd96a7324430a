"""Columns as distinct cells (labels) and an index per row (codes), to parse each cell only once."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Integers = NDArray[np.integer]
Mask = NDArray[np.bool_]


def as_text(value: Any) -> str:
    """A typed value, as from a workbook or JSON, written as text that cannot be misread."""
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        # With a fourth decimal, 1.234 cannot be mistaken for a number in the thousands.
        text = f"{value:.0f}" if value.is_integer() else repr(float(value))
        return f"{text}0" if text[-4:-3] == "." else text
    return " ".join(str(value).replace("\0", "").split())


def categorical(codes: Integers, labels: list[str]) -> pd.Categorical:
    """A column of text. Labels may repeat, and a code of -1 is an empty cell."""
    merged, distinct = pd.factorize(np.array([*labels, ""], object))
    compact = merged.astype(np.min_scalar_type(-len(merged)))
    categories: Any = pd.Index(distinct, dtype=object)
    return pd.Categorical.from_codes(compact[codes], categories, validate=False)


def as_categorical(column: pd.Series) -> pd.Categorical:
    """Any column as text, with its labels in order of appearance."""
    codes, values = pd.factorize(column.array)
    return categorical(codes, list(map(as_text, values.tolist())))


def texts(column: pd.Series) -> pd.Categorical:
    """The text in each row. A sheet's columns of text are in this form already."""
    return column.array if isinstance(column.array, pd.Categorical) else as_categorical(column)


def encode(column: pd.Series) -> tuple[Integers, list[str]]:
    """Each row's position among a column's distinct cells, and those cells in the file's order."""
    cells = texts(column)
    used = present(cells.codes)
    gaps = len(used) <= used.max(initial=-1)
    return renumber(cells.codes)[0] if gaps else cells.codes, cells.categories[used].tolist()


def distinct(column: pd.Series) -> list[str]:
    return encode(column)[1]


def each_cell(column: pd.Series, read: Callable[[str], Any], dtype: type = bool) -> NDArray[Any]:
    """An array of `read(cell)` for each row. `read` is called once for each distinct cell."""
    codes, labels = encode(column)
    found = map(read, labels)
    return np.array(list(map(bool, found) if dtype is bool else found), dtype)[codes]


def combine(*codes: NDArray[Any]) -> Integers:
    """One code per row for its combination of `codes`, small enough for `np.bincount`."""
    index, size = codes[0], int(codes[0].max(initial=0)) + 1
    for each in codes[1:]:
        size *= (step := int(each.max(initial=0)) + 1)
        index = np.multiply(index, step, dtype=np.min_scalar_type(-size - 1), casting="unsafe")
        index += each
        if size > 16 * len(index):
            index, size = pd.factorize(index)[0], len(index)
    return index


def row_codes(frame: pd.DataFrame, *names: str) -> Integers:
    """A number that rows share if they agree in these columns. An empty name is ignored."""
    columns = [texts(frame[name]).codes for name in names if name]
    return combine(*columns) if columns else np.zeros(len(frame), np.int8)


def present(codes: Integers) -> Integers:
    """The distinct codes or days, in order. This is far quicker than `np.unique`."""
    seen = np.zeros(int(codes.max(initial=0)) + 1, bool)
    seen[codes] = True
    return np.flatnonzero(seen)


def renumber(codes: Integers) -> tuple[Integers, Integers]:
    """The codes without gaps between them, and the first row that has each."""
    first = np.full(int(codes.max(initial=0)) + 1, -1, np.int32)
    first[codes[::-1]] = np.arange(len(codes) - 1, -1, -1, dtype=np.int32)
    used = first >= 0
    return codes if used.all() else (used.cumsum(dtype=np.int32) - 1)[codes], first[used]


def rows_of_each(codes: Integers) -> list[Integers]:
    """For each distinct code in order, the indices of the rows that have it."""
    order = codes.argsort(kind="stable")
    return np.split(order, codes.searchsorted(present(codes)[1:].astype(codes.dtype), sorter=order))
