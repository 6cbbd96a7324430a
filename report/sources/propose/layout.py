"""Guesses where a file's table lies: its JSON path or separator, header, and dates across it."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import filterfalse, pairwise
from typing import Any

from msgspec.structs import replace

from report.hints import Hints, several
from report.sources import limits
from report.sources.apply import shape
from report.sources.apply.cells import is_blank, is_day_without_year, is_number, years
from report.sources.load.files import DataFile
from report.sources.load.records import is_nested, records_at
from report.sources.load.sheet import Row, Sheet
from report.sources.load.text import MARKS, SPACES
from report.sources.propose import headings
from report.sources.propose.draft import could_date, is_dated, lacks_year
from report.sources.reading import Across, Names, Table
from report.sources.thresholds import FEW, GLANCE
from report.sources.words import age_band, is_everyone, is_sum, key, only_says


def json_paths(node: Any) -> list[Names]:
    """The paths of keys that lead to dated records. () means that the records are here.

    In {"Peru": {"days": [...]}, "Chile": {"days": [...]}} the one path is ("{place}", "days").
    """
    if isinstance(node, dict) and node and all(map(is_dated, node)):
        first = next(iter(node.values()))
        inner = first.items() if isinstance(first, dict) else [("", None)]
        places = all(is_nested(y) and not only_says(x, "counting") for x, y in inner)
        return [("{date}", "{place}") if places else ("{date}",)]
    first = next(iter(records_at(node[:GLANCE] if isinstance(node, list) else node, ())), {})
    plain = {name: str(value) for name, value in first.items() if value and not is_nested(value)}
    paths = [(x, *path) for x in first if is_nested(first[x]) for path in json_paths(first[x])]
    dated = any(map(is_dated, plain.values())) or any(map(headings.heads_dates, plain))
    if dated and (first is not node or not paths):
        return [()]
    # Tables side by side are one, if they have the same shape and share their fields.
    fields = [set(record) for path in paths[:GLANCE] for record in records_at(first, path)[:1]]
    if len({x[1:] for x in paths}) == 1 < len(fields) and len(set.intersection(*fields)) > 1:
        counts = any(headings.count_meaning(path[0]) for path in paths)
        return [("{measure}" if counts else "{place}", *paths[0][1:])]
    return paths


def find_separator(file: DataFile, hints: Hints) -> str:
    """The separator that gives the most rows as wide as the header."""

    def full_rows(separator: str) -> float:
        sheet = file.sheet(Table(separator=separator))
        table = find_header(sheet, Table(), hints)
        width = len(shape.headings(sheet, table)) if table else -1
        # Spaces can split nearly any line, so they must do twice as well as a mark.
        full = sum(len(row) == width > bool(hints.header) for row in sheet.top)
        return full / 2 if separator in SPACES else full

    lines = file.text[: limits.MEGABYTE].split(b"\n")[: limits.ROWS_ABOVE_TABLE]
    marks = [mark for mark in MARKS if any(mark.encode() in line for line in lines)]
    if len(marks) == 1 and all(marks[0].encode() in line for line in lines[:2]):
        return marks[0]
    return max([*marks, *SPACES], key=full_rows)


def find_header(sheet: Sheet, table: Table, hints: Hints) -> Table | None:
    """`table` with its header found: a row of dates, of date headings, or the widest above data."""
    if told := hints.header if sheet.widths else "1":
        lines = sorted(map(int, told.split("-")))
        table = replace(table, header=(*range(lines[0], lines[-1] + 1),), first_line=lines[-1] + 1)
        return _with_dates_across(sheet, table, hints) or table
    rows, named = sheet.top, set(map(key, several(hints, "date_column")))
    # The Humanitarian Exchange Language puts a row such as `#date,#adm1+name` under the header.
    tags = {n for n, row in enumerate(rows) if any(row[1:]) and all(x[:1] in "#" for x in row)}
    filled = [n for n, row in enumerate(rows) if any(row) and n not in tags]
    widest, width = None, 0
    for index, following in pairwise(filled[: limits.ROWS_ABOVE_TABLE] + filled[-1:]):
        row, after = rows[index], rows[following]
        # R gives its row numbers no heading.
        numbered = len(after) == len(row) + 1 and after[0].isdigit() and bool(after[-1])
        first, size = index + 2 + (index + 1 in tags), len(row) - row.count("")
        candidate = replace(table, header=(index + 1,), first_line=first, row_numbers=numbered)
        if across := _with_dates_across(sheet, candidate, hints):
            return across
        numbers = [cell for cell in row if is_number(cell) and not is_dated(cell)]
        dated = any(map(is_dated, row)) or ("1" in named and could_date(row[0]))
        if numbers and width >= max(2, size - 1) and (dated or named or any(map(years, row))):
            return widest
        if numbers and dated:
            return replace(table, first_line=index + 1)
        below = dict(zip(row, _below(sheet, candidate)[numbered:], strict=False))
        cells = [below[x] for x in below if headings.heads_dates(x) or headings.mentioned_part(x)]
        heads = not dated and any(lacks_year(cell) or re.search(r"\d", cell) for cell in cells)
        if (heads or set() < named <= set(map(key, row))) and (row[1:] or hints.counts == "rows"):
            return candidate
        # The only numbers in a header are delays: 0, 1, 2.
        if size > width and not dated and numbers == list(map(str, range(len(numbers)))):
            widest, width = candidate, size + (not row[0])
    return widest if hints.counts == "rows" else None


def _below(sheet: Sheet, table: Table) -> Row:
    """The first row of data, with each empty cell filled from the rows beneath it."""
    rows = [row for row in sheet.top[table.first_line - 1 :][:GLANCE] if any(row)]
    alike = [row for row in rows if len(row) == len(rows[0])]
    return [next(filterfalse(is_blank, cells), "") for cells in zip(*alike, strict=True)]


def _with_dates_across(sheet: Sheet, table: Table, hints: Hints) -> Table | None:
    written, below = shape.written_headings(sheet, table) or [""], _below(sheet, table)
    parts = set(map(headings.date_part, filterfalse(is_dated, written)))
    # If the rows have dates of their own, 'cases_2024-01-07' says when a column was published.
    undated = not (any(map(is_dated, below)) or parts & {"week", "month"})
    for across in [Across(), _labelled(sheet, table, written)][: 1 + undated]:
        tops = [shape.split_heading(name, across.labels)[0] for name in written]
        usable = {n: x for n, x in enumerate(tops) if bool(across.labels) == (x != written[n])}
        periods = set(filter(lacks_year, tops))
        clear = not all(map(is_number, periods)) or len(periods) >= 52 or hints.year
        # Each test for a date, how many headings must pass it, and whether it may be used.
        tests: list[tuple[Callable[[str], object], int, object]] = [
            (years, 1, parts & {"week", "month"} and "year" not in parts),
            (could_date if hints.header else is_dated, 2, True),
            # Ages are written as days are, but are fewer: '1-4', '5-9', '10-14'.
            (is_day_without_year, FEW if re.search(r"[^\W\d]", tops[-1]) else 13, undated),
            (lacks_year, FEW, undated and (clear or "year" in parts or any(map(years, below[:1])))),
        ]
        for test, least, possible in tests:
            dated = [n for n, top in usable.items() if possible and test(top)]
            under = [below[n] for n in dated if n < len(below)]
            counts = any(map(is_number, under)) or (len(under) >= FEW and not any(under))
            if len({tops[n] for n in dated}) >= least and counts and not is_dated(under[0]):
                # A mistyped date among the others is kept, so that it is refused and not dropped.
                among = [n for n in range(dated[0], dated[-1]) if tops[n][:1].isdigit()]
                taken = {*dated, *(n for n in among if not is_sum(tops[n]))}
                others = (x for n, x in enumerate(shape.headings(sheet, table)) if n not in taken)
                return replace(table, across=across, other_columns=tuple(others))
    return None


def _labelled(sheet: Sheet, table: Table, names: Row) -> Across:
    """The labels of one date's several columns: the header's last row, or words like 'cases'."""
    found = list(filter(headings.chosen_meaning, re.split(shape.GAP, " ".join(names))))
    if len(table.header) > 1 and table.header[-1] <= len(sheet.top):
        found = list(filter(None, sheet.top[table.header[-1] - 1]))
    times = Counter(label.casefold() for label in found)
    spelt = {label.casefold(): label for label in found[::-1]}
    labels = tuple(spelt[x] for x in times if times[x] > 1 or headings.chosen_meaning(x))
    # Ages and sexes may be added up. Nothing says that other labels may.
    parts = [each for each in labels if not is_everyone(each)] or ["?"]
    name = "sex" if all(only_says(each, "sexes") for each in parts) else "measure" * bool(labels)
    return Across(labels=labels, label_column="age" if all(map(age_band, parts)) else name)
