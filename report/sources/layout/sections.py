"""Tables set one beneath another, each under a title, rewritten as one with a column of titles."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, pairwise

from report.sources.cells.numbers import is_blank, is_number
from report.sources.cells.periods import is_dated, years
from report.sources.cells.sheet import Row, Sheet, squeeze
from report.sources.layout.header import Header

MOST_ROWS = 20_000


def in_sections(sheet: Sheet, header: Header, first: list[Row]) -> tuple[Sheet, Header] | None:
    """Only where the sections repeat their dates or places, which one table could not.

    The second title must be among the `first` rows, so that other tables are not read twice.
    """
    if sheet.records or header.numbered or not any(map(_title, first[header.skip + 1 :])):
        return None
    rows = list(islice(sheet.rows(), MOST_ROWS))
    titles = dict(_titles(rows, header))
    sections: defaultdict[str, set[str]] = defaultdict(set)
    for index, title in titles.items():
        sections[title].add(_key(rows[index]))
    keys = list(sections.values())
    if len(rows) == MOST_ROWS or "" in sections or len(keys) < 2:
        return None
    if 2 * len(keys[0] & keys[1]) < len(keys[1]):
        return None
    name = "year" if all(map(years, sections)) else "section"
    rewritten = partial(_rows, sheet, header, rows, titles)
    return (
        replace(sheet, rows=rewritten, content=b"", separator=""),
        replace(
            header, headings=[*header.headings, name], title="" if name == "year" else header.title
        ),
    )


def _title(row: Row) -> str:
    filled = [squeeze(cell) for cell in row if cell.strip()]
    if len(filled) != 1 or is_blank(filled[0]) or is_dated(filled[0]):
        return ""
    return filled[0] if years(filled[0]) or not is_number(filled[0]) else ""


def _titles(rows: list[Row], header: Header) -> Iterator[tuple[int, str]]:
    """Each row of data, and the last title above it.

    A place with no counts also stands alone. It has them elsewhere, or no header follows it.
    """
    headed = set(header.headings) - {""}
    again = [2 * len(headed.intersection(map(squeeze, row))) > len(headed) for row in rows]
    lone = list(map(_title, rows))
    data = [
        index
        for index in range(header.skip, len(rows))
        if not (again[index] or lone[index]) and re.search(r"\d", "".join(rows[index]))
    ]
    places, repeats = {squeeze(_key(rows[index])) for index in data}, any(again[header.skip :])
    title = ""
    for above, index in pairwise([-1, *data]):
        if not repeats or any(again[above + 1 : index]) or not title:
            named = [each for each in lone[above + 1 : index] if each and each not in places]
            title = named[-1] if named else title
        yield index, title


def _key(row: Row) -> str:
    """A row's date or place is its first text, or else its first number."""
    return next((cell for cell in row if not is_number(cell) and not is_blank(cell)), row[0])


def _rows(sheet: Sheet, header: Header, rows: list[Row], titles: dict[int, str]) -> Iterator[Row]:
    """Titles and repeated headers leave empty rows, so that lines keep their numbers."""
    width = len(header.headings)
    for index, row in enumerate(rows):
        cut_off = sheet.unfinished and index == len(rows) - 1
        if index not in titles:
            yield row if index < header.skip else []
        elif len(row) < width and (header.across or sheet.spaced or cut_off):
            yield row  # It is refused later, as in any table.
        else:
            yield [*row[:width], *[""] * (width - len(row)), titles[index], *row[width:]]
