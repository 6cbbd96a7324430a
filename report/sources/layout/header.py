"""Where the table begins, beneath any title, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import filterfalse, pairwise
from typing import Literal

from report.hints import Hints, several
from report.sources import limits
from report.sources.cells import headings
from report.sources.cells.dates import are_serials, from_serial, with_year
from report.sources.cells.decimal_years import decimal_year
from report.sources.cells.numbers import is_blank, is_number
from report.sources.cells.periods import is_dated, period, within_year, years
from report.sources.cells.sheet import Row, spanned, squeeze
from report.sources.cells.vocabulary import DATE
from report.sources.series import key

# What may run across the top: whole dates, or the days, weeks or months of a year, or years.
Across = Literal["date", "day", "period", "year"]
ACROSS: dict[Across, Callable[[str], object]] = {
    "date": is_dated,
    "day": with_year,
    "period": within_year,
    "year": years,
}


@dataclass(frozen=True)
class Header:
    """`skip` rows come before the data. A table with no header has its columns numbered."""

    headings: Row
    skip: int
    title: str
    numbered: bool = False
    across: Across | None = None

    def flag_name(self, index: int) -> str:
        """What to give a flag so as to name this column and no other."""
        heading = self.headings[index]
        plain = heading and self.headings.count(heading) == 1 and heading[0] != "-"
        return heading if plain and not re.search("=|[!<>]$", heading) else str(index + 1)


def find_header(rows: list[Row], hints: Hints) -> Header | None:
    return _find(_with_years_above_joined(rows), hints) or _find(
        _with_serials_as_dates(rows), hints
    )


def first_row(rows: list[Row], hints: Hints) -> Header:
    """The header of a format that stores one."""
    return Header(list(map(squeeze, rows[0])), 1, "", across=_across(rows[0], rows[1], hints))


def _with_years_above_joined(rows: list[Row]) -> list[Row]:
    """Across the top, each year may stand in one row above its months or weeks in the next."""
    for index, (above, below) in enumerate(pairwise(rows[:20])):
        if len(below) < 6 or not any(map(years, above[1:])):
            continue
        found, year = [], None
        for top, cell in zip(above + [""] * len(below), below, strict=False):
            year = years(top) if top.strip() else year
            part = within_year(cell) if year and year[0] == year[1] else None
            found.append(part._replace(year=year[0]) if year and part else None)
        parts = [each for each in found if each]
        steps = [later.number - earlier.number for earlier, later in pairwise(parts)]
        if len(parts) < 5 or steps.count(1) < 0.8 * len(steps):
            continue
        weekly = "week" in map(headings.date_part, below) or any(
            each.interval == "weekly" or each.number > 12 for each in parts
        )
        joined = [
            f"{each.year}-{'W' if weekly else 'M'}{each.number:02}" if each else cell or top
            for each, cell, top in zip(found, below, above + [""] * len(below), strict=False)
        ]
        return [*rows[:index], [], joined, *rows[index + 2 :]]
    return rows


def _with_serials_as_dates(rows: list[Row]) -> list[Row]:
    """Dates that have lost their format, down the first column or along one row."""
    if are_serials([row[0] for row in rows if row]):
        return [[*map(from_serial, row[:1]), *row[1:]] for row in rows]
    for index, row in enumerate(rows):
        if are_serials(row):
            return [*rows[:index], list(map(from_serial, row)), *rows[index + 1 :]]
    return rows


def _find(rows: list[Row], hints: Hints) -> Header | None:
    filled = [index for index, row in enumerate(rows) if any(map(str.strip, row))]
    filled = [index for index in filled[: limits.ROWS_ABOVE_TABLE] if not _is_tags(rows[index])]

    def header(index: int, below: Row, across: Across | None = None) -> Header:
        names = [squeeze(cell) for cell in rows[index]]
        if index and not across:
            names = _with_groups(rows[index - 1], names)
        if index and _is_corner(rows[index - 1], names):
            names[0] = squeeze(rows[index - 1][0])
        if len(below) == len(names) + 1 and below[0].isdigit() and below[-1].strip():
            names.insert(0, "")  # R gives its row numbers no heading.
        skip = index + 1 + any(map(_is_tags, rows[index + 1 : index + 2]))
        if not across and rows[skip + 1 :] and (joined := _beneath_places(names, rows[skip])):
            names, skip = joined, skip + 1
        if across and (labels := _labels_beneath(names, rows[skip : skip + 2], across)):
            names, skip = labels, skip + 1
        return Header(names, skip, _title(rows[:index]), across=across)

    for index, following in pairwise(filled):
        row, below = rows[index], rows[following]
        if _is_corner(row, below):
            continue
        if index and _is_corner(rows[index - 1], row):
            row = [rows[index - 1][0], *row[1:]]
        first_cells = _first_cells(rows[following : following + 20])
        if (across := _across(row, first_cells, hints)) or _heads_dates(row, first_cells, hints):
            return header(index, below, across)

    for position, index in enumerate(filled):
        row = rows[index]
        counts = any(is_number(cell) and not is_dated(cell) for cell in row)
        if any(map(is_dated, row)):
            above = [each for each in filled[:position] if not any(map(is_dated, rows[each]))]
            above = [each for each in above if _could_head(rows[each], row)]
            known = [each for each in above if any(map(headings.count_meaning, rows[each]))]
            if above and (counts or len(rows[above[-1]]) == len(row)):
                return header((known or above)[-1], row)
            if counts:
                numbers = [str(number + 1) for number in range(len(row))]
                return Header(numbers, index, _title(rows[:index]), numbered=True)

    # Under headings in another language, there may yet be a year with a week or a month.
    for index, following in pairwise(filled):
        row, below = rows[index], rows[following]
        in_parts = any(map(years, below)) and any(map(within_year, below))
        whole = any(period(each) or (decimal_year(each) and not years(each)) for each in below)
        if (in_parts or whole) and _could_head(row, below):
            return header(index, below)
    return None


def _first_cells(rows: list[Row]) -> Row:
    """The first row, with each empty cell filled from below, since it may lack its date."""
    if not any(map(is_blank, rows[0])):
        return rows[0]
    alike = [row for row in rows if len(row) == len(rows[0])]
    return [next(filterfalse(is_blank, cells), "") for cells in zip(*alike, strict=True)]


def _is_corner(row: Row, below: Row) -> bool:
    """A pivot table may name what runs down and across, above the labels that run across."""
    names = [bool(cell.strip()) for cell in row]
    labelled = len(below) > 3 and not below[0].strip() and all(map(str.strip, below[1:]))
    named = names[:2] == [True, True] and not any(names[2:])
    return named and labelled and not any(is_number(each) or is_dated(each) for each in row)


def _is_tags(row: Row) -> bool:
    """The Humanitarian Exchange Language puts a row such as `#date,#adm1+name` under the header."""
    tags = [cell.strip() for cell in row if cell.strip()]
    return len(tags) > 1 and all(re.fullmatch(r"#[a-zA-Z]\w*( *\+\w+)*", tag) for tag in tags)


def _with_groups(above: Row, names: Row) -> Row:
    """Join a header of two rows, where 'Cases' and 'Deaths' each span 'New' and 'Total'."""
    if joined := _beneath_places(above, names):
        return joined
    if sum(map(bool, names)) < len(names) - 1 and len(above) == len(names):
        # The places may be named above, and only the columns of dates beneath.
        lone = [squeeze(upper) for upper, name in zip(above, names, strict=True) if not name]
        if sum(map(bool, lone)) > max(1, len(lone) / 2) and not any(
            is_number(each) or is_dated(each) for each in lone
        ):
            return [name or squeeze(upper) for upper, name in zip(above, names, strict=True)]
    if any(map(headings.count_meaning, names)) or not any(map(headings.count_meaning, above[1:])):
        return names
    return [
        squeeze(f"{group} {name}") if headings.is_value(name) else name
        for group, _, name in spanned(above, names)
    ]


def _beneath_places(above: Row, below: Row) -> Row:
    """Join a header of two rows, where each place, or the like, spans 'Cases' and 'Deaths'."""
    names = list(map(squeeze, below))
    repeated = Counter(name for name in names if headings.count_meaning(name))
    if max(repeated.values(), default=0) < 2 or any(is_number(x) or is_dated(x) for x in names):
        return []
    joined = [
        squeeze(f"{group} {name}") if name in repeated else name or upper
        for group, upper, name in spanned(above, names)
    ]
    counts = [each for each, name in zip(joined, names, strict=True) if name in repeated]
    return joined if len(set(counts)) == len(counts) and not set(counts) & set(repeated) else []


def _labels_beneath(names: Row, below: list[Row], across: Across) -> Row:
    """With dates across the top, the other columns may be headed one row lower."""
    pairs = list(zip(names, below[0], strict=False)) if len(below) > 1 else []
    under = [cell for name, cell in pairs if ACROSS[across](name)]
    labels = [(name, cell) for name, cell in pairs if cell.strip() and not ACROSS[across](name)]
    if any(map(is_number, under)) or any(is_number(cell) for _, cell in labels):
        return []
    if not any(not name or headings.level(cell) is not None for name, cell in labels):
        return []
    lower = [name if ACROSS[across](name) else squeeze(cell) for name, cell in pairs]
    return lower + names[len(lower) :]


def _across(row: Row, below: Row, hints: Hints) -> Across | None:
    parts = set(map(headings.date_part, row))
    if parts & {"week", "month"} and not parts & {"year", "season"} and any(map(years, row)):
        return "year" if _heads_counts(row, below, "year", 1) else None
    if _heads_counts(row, below, "date", 2):
        return "date"
    days = [each for each in row if with_year(each) and not is_number(each)]
    # Ages are written as days are, but fewer: '1-4', '5-9', '10-14'.
    if len(days) > (3 if any(map(str.isalpha, "".join(days))) else 12):
        return "day" if _heads_counts(row, below, "day", 4) else None
    numbers = [each.number for each in map(within_year, row) if each]
    spelt = not all(map(is_number, filter(within_year, row)))
    # Named months with no case are often left out.
    in_turn = any(
        all(0 < b - a <= (6 if spelt else 1) or b == 1 for a, b in pairwise(each))
        for each in (numbers, numbers[::-1])
    )
    named = (
        parts & {"year", "season"}
        or hints.year
        or len(numbers) >= 52
        or (numbers == list(range(1, 13)) and not is_number(row[0]) and years(below[0]))
        or spelt
    )
    return "period" if in_turn and named and _heads_counts(row, below, "period", 3) else None


def _heads_counts(row: Row, below: Row, across: Across, least: int) -> bool:
    under = [cell for heading, cell in zip(row, below, strict=False) if ACROSS[across](heading)]
    if len(under) > 2 and all(map(is_blank, under)):
        return True  # The first place has made no report.
    return len(under) >= least and any(map(is_number, under)) and not any(map(is_dated, under[:2]))


def _heads_dates(row: Row, below: Row, hints: Hints) -> bool:
    named = {key(name) for name in several(hints, "date_column")} - {""}
    narrow = min(len(row), len(below)) < 2 and hints.counts != "rows"
    if narrow or any(is_dated(cell) or is_number(cell) for cell in row):
        return bool(named) and not narrow and named <= {key(c) for c in row if not is_number(c)}
    return any(
        key(heading) in named
        or (headings.is_date(heading) and (re.search(r"\d", cell) or within_year(cell)))
        or (headings.says(heading, DATE) and len(heading) < 40 and is_dated(cell))
        or (headings.mentioned_part(heading) in ("week", "month") and within_year(cell))
        for heading, cell in zip(row, below, strict=False)
    )


def _could_head(row: Row, data: Row) -> bool:
    """A header is about as wide as its data, though an index or the dates may go unnamed."""
    names = [cell for cell in row if cell.strip()]
    if any(map(headings.count_meaning, names)) and len(row) > 1 and len(row) >= len(data) - 1:
        return len(names) > 1 or not row[0].strip()
    needed = max(2, sum(bool(cell.strip()) for cell in data) - 1)
    return len(names) >= needed and len(row) <= len(data) and not any(map(is_number, names))


def _title(rows: list[Row]) -> str:
    return " ".join(cell for row in rows for cell in row)
