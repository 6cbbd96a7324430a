"""Reshapes a sheet into a DataFrame with named columns and a row for each place and date."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from report.sources.apply.cells import days, is_blank, is_number, years
from report.sources.load.codes import Mask, categorical, distinct, each_cell, encode, texts
from report.sources.load.sheet import Row, Sheet
from report.sources.load.text import SPACES
from report.sources.reading import CELL, TOP, Across, Table

GAP = "[ _:,]+"


def written_headings(sheet: Sheet, table: Table) -> Row:
    """Each column's heading, joined from the header's rows. A merged cell spans its columns."""
    rows = [sheet.top[line - 1] for line in table.header if line <= len(sheet.top)]
    first = sheet.top[table.first_line - 1 : table.first_line]
    names = [""] * max(map(len, rows or first), default=0)
    for row in rows[::-1]:
        spanning = ""
        for index, (upper, lower) in enumerate(zip(row + names, names, strict=False)):
            spanning = upper * (index < len(row)) or (spanning if lower and index > 1 else "")
            names[index] = f"{spanning} {lower}".strip() if index or not lower else lower
    return [""] * table.row_numbers + names


def headings(sheet: Sheet, table: Table) -> Row:
    """Unique column names. An empty or repeated heading gives way to its number: '3' or '#3'."""
    names = written_headings(sheet, table)
    times = Counter(names)
    numbers = [f"#{n}" if str(n) in times else str(n) for n in range(1, len(names) + 1)]
    return [x if x and times[x] == 1 else number for x, number in zip(names, numbers, strict=True)]


def split_heading(heading: str, labels: Sequence[str]) -> tuple[str, str]:
    """The date and the label in a heading such as 'cases_2024-01-07' or 'Week 3 deaths'."""
    for label in sorted(labels, key=len, reverse=True):
        pattern = rf"(?i)^{re.escape(label)}{GAP}|{GAP}{re.escape(label)}$"
        if (rest := re.sub(pattern, "", heading, count=1)) != heading:
            return rest, label
    return heading, ""


def shape(sheet: Sheet, table: Table) -> pd.DataFrame:
    """The table's rows under their headings, indexed by their line in the file."""
    layout = table.header, table.first_line, table.row_numbers, table.sections, table.fill_down
    if (key := (*layout, table.across, table.across and table.other_columns)) in sheet.cache:
        return sheet.cache[key]
    names, body = headings(sheet, table), sheet.body(table.first_line)
    if body.empty or not names:
        raise sheet.error("There are no rows beneath the header. Download it again.")
    _check_widths(sheet, table, body, len(names))
    frame = body.reindex(columns=range(len(names))).set_axis(names, axis=1)
    frame = _with_sections(frame, sheet, table) if table.sections else frame
    for name in set(table.fill_down) & set(frame):
        filled = np.arange(len(frame)) * each_cell(frame[name], bool)
        frame[name] = frame[name].array[np.maximum.accumulate(filled)]
    sheet.cache[key] = _unpivot(frame, sheet, table, table.across) if table.across else frame
    return sheet.cache[key]


def filled_cells(frame: pd.DataFrame) -> Mask:
    """Which cells hold anything, with shape (rows, columns)."""
    columns = [x.notna() if x.dtype.kind in "if" else each_cell(x, bool) for _, x in frame.items()]
    return np.array(columns, bool).reshape(-1, len(frame)).T


def _check_widths(sheet: Sheet, table: Table, body: pd.DataFrame, width: int) -> None:
    """Refuse a row of data that has too many cells, or too few to be sure of their columns."""
    if not sheet.widths:
        return
    if 0 < len(sheet.unended) < width and len(body) > 1:
        first, above = sheet.unended[0] or "\0", distinct(body[0][-2:-1])[0]
        numbers = sum(cell[:1].isdigit() for cell in sheet.unended)
        if numbers > 1 or re.fullmatch(r"[\d/.-]+", first) or above.startswith(first):
            message = f"This row has {len(sheet.unended)} of {width} cells. The file seems cut off."
            raise sheet.error(message, "Download it again, or delete this line.", body.index[-1])
    suspects = filled_cells(body.iloc[:, width:]).any(axis=1)
    ends_empty = table.across and not filled_cells(body.iloc[:, width - 1 : width]).all()
    if table.separator in SPACES or ends_empty:
        suspects |= np.array([*sheet.widths(), 0])[body.index - 1] < width
    for line in body.index[np.flatnonzero(suspects)]:
        size = sheet.widths()[line - 1] if line <= len(sheet.widths()) else 0
        cells = [distinct(body.loc[[line], n])[0] for n in range(size if size > 1 else 0)]
        if sum(is_number(cell) or bool(days(cell)) for cell in cells) > 1:
            advice = "Quote a cell that holds the separator, fill any gap, or give --header."
            raise sheet.error(f"This row has {size} cells, and not {width}.", advice, line)


def _with_sections(frame: pd.DataFrame, sheet: Sheet, table: Table) -> pd.DataFrame:
    """Add a column that holds the last title above each row. A title is a row with one cell."""
    # A place with no counts also has one cell, but it has counts in another section.
    cells = np.array([texts(column) for _, column in frame.items()]).T
    lone = (cells != "").sum(axis=1) < 2
    headers = 2 * (cells == np.array(frame.columns)).sum(axis=1) > len(frame.columns)
    above = [row for row in sheet.top[: table.first_line - 1] if len(row) - row.count("") == 1]
    places, titles = set(cells[~lone, 0]), ["".join(above[-1]) if above else ""]
    for text in map("".join, cells * lone[:, None]):
        wordy = not (is_blank(text) or is_number(text) or days(text) or text in places)
        titles.append(text if wordy or years(text) else titles[-1])
    titled = frame.assign(**{table.sections: categorical(np.arange(len(frame)), titles[1:])})
    return titled.take(np.flatnonzero(~lone & ~headers))


def _unpivot(frame: pd.DataFrame, sheet: Sheet, table: Table, across: Across) -> pd.DataFrame:
    """Turn a table with dates across the top into one with a row for each cell."""
    beside = [x for x in frame.columns if x in (*(table.other_columns or ()), table.sections)]
    counts = frame.drop(columns=beside)
    height, width = counts.shape
    columns: dict[str, Any] = {x: categorical(*encode(frame[x])).repeat(width) for x in beside}
    parts = [split_heading(name, across.labels) for name in counts.columns]
    for heading in (date for date, label in parts if across.labels and not label):
        message = f"'{heading}' has none of the labels {', '.join(across.labels)}."
        raise sheet.error(message, "Correct it.", table.first_line - 1)
    for side, name in enumerate(filter(None, [TOP, across.label_column])):
        top = categorical(np.arange(width), [part[side] for part in parts])
        columns[name] = pd.Categorical.from_codes(np.tile(top.codes, height), dtype=top.dtype)
    if all(kind.kind in "if" for kind in counts.dtypes):
        columns[CELL] = np.stack([x for _, x in counts.items()], axis=1, dtype=float).ravel()
    else:
        cells = np.array([texts(column) for _, column in counts.items()]).T
        codes, labels = pd.factorize(cells.ravel())
        columns[CELL] = categorical(codes, labels.tolist())
    lines = pd.Index(frame.index.to_numpy(np.int32).repeat(width), copy=False)
    return pd.DataFrame(columns, index=lines, copy=False)
