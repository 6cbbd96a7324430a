"""`Draft`: a reading while it is being proposed, with tests of what its columns hold."""

from collections.abc import Callable
from functools import cache, cached_property
from itertools import filterfalse
from typing import Any, TypeVar

from msgspec.structs import replace
from pandas import DataFrame

from report.errors import UserError
from report.hints import OFFERED, Hints, Question, remedy, several
from report.sources.apply.cells import from_serial, is_blank, is_date, is_number, number, period
from report.sources.apply.periods import read_days
from report.sources.apply.rows import Rows, find_column, list_headings, read_rows
from report.sources.load.codes import Integers, combine, distinct, present, row_codes, texts
from report.sources.load.sheet import Sheet
from report.sources.reading import Table
from report.sources.thresholds import GLANCE, NEARLY_ALL, SAMPLE

Answer = TypeVar("Answer", bound=str)


class Draft:
    """The `table` as decided so far, with open `questions`, and `notes` and `warnings` to show.

    `title` is the text above the header, and `labels(name)` gives a column's distinct cells.
    `advice` maps an error's code to text to add, for errors raised once a place is asked for.
    """

    def __init__(self, sheet: Sheet, hints: Hints, table: Table, frame: DataFrame) -> None:
        self.sheet, self.hints, self.table, self.frame = sheet, hints, table, frame
        above = sheet.top[: (*table.header, table.first_line)[0] - 1]
        self.title = "" if table.sections else " ".join(map(" ".join, above))
        self.questions, self.advice = list[Question](), dict[str, str]()
        self.notes, self.warnings = list[str](), list[str]()
        self.names, self.people = list[str](frame.columns), hints.counts == "rows"
        self._cells, self._read = dict[str, list[str]](), dict[object, Rows]()
        self.labels = cache(lambda name: distinct(frame[str(name)]))

    def decide(self, **fields: Any) -> None:
        self.table = replace(self.table, **fields)

    def decide_dates(self, **fields: Any) -> None:
        self.decide(dates=replace(self.table.dates, **fields))

    def note_unread(self, hint: str, answers: list[str]) -> None:
        self.notes += [f"not read: {remedy(hint, *answers[:OFFERED])}"] * bool(answers)

    def ask(self, text: str, hint: str, *answers: Answer) -> Answer:
        """Record a question, and return its first answer for now, to find any further questions."""
        self.questions.append(Question(text, hint, answers))
        return answers[0]

    def refuse(self, message: str, advice: str = "", code: str = "no-table") -> UserError:
        listing = list_headings(self.names)
        if "Windows-1252" in self.sheet.form and not listing.isascii():
            advice += f" If the headings look garbled, use {remedy('encoding', 'NAME')}."
        return UserError(self.sheet.where, message, listing, advice.strip(), code)

    @property
    def free(self) -> list[str]:
        """The columns that have no role yet."""
        table = self.table
        taken = {*table.dates.columns, *table.place_columns, *(x.column for x in table.counts)}
        taken |= {table.dates.start_column, table.report_date_column, table.label_column}
        return [name for name in self.names if name not in taken]

    def named(self, hint: str) -> list[str]:
        """The columns that a hint names."""
        return [find_column(self.names, x, hint, self.sheet) for x in several(self.hints, hint)]

    @property
    def rows(self) -> Rows:
        """The rows of data, once the counts are known. They are read again if the dates change."""
        if (choices := (self.table.dates, self.table.fill_down)) not in self._read:
            self._read = {choices: read_rows(self.table, self.sheet)}
        return self._read[choices]

    def cells(self, name: str) -> list[str]:
        """The first cells of a column, leaving out empty ones, totals and footnotes."""
        if name not in self._cells:
            column, text = self.frame[name], self.frame[name].dtype.kind == "O"
            # With dates across the top, the first rows are all of one place.
            head = column[: 0 if text and self.table.across else SAMPLE]
            found = list(filterfalse(is_blank, texts(head)))
            found = found or (self.labels(name) if text else distinct(column.dropna()[:SAMPLE]))
            foot = self.sheet.top[-GLANCE:] if self.names[2:] and not self.table.sections else []
            notes = [row[0] for row in foot if row and not any(row[1:])]
            self._cells[name] = [x for x in found[:SAMPLE] if x not in ("", "Total", *notes)]
        return self._cells[name]

    def last_days(self, **changes: Any) -> Integers:
        """The date of each row, as the dates are decided so far or with some changes."""
        return read_days(self.frame, replace(self.table.dates, **changes), self.sheet)[1]

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        cells = self.cells(name)[:GLANCE]
        return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)

    def is_numeric(self, name: str) -> bool:
        return self.mostly(name, is_number)

    def is_text(self, name: str) -> bool:
        numbers = self.frame[name].dtype.kind in "if"
        return not numbers and self.mostly(name, lambda x: not is_number(x) and not is_dated(x))

    def has_fractions(self, name: str) -> bool:
        numbers = filter(is_number, self.cells(name))
        return any(number(x, "point") % 1 and number(x, "comma") % 1 for x in numbers)

    def variety(self, *names: str) -> int:
        """The number of distinct rows that these columns have in the first SAMPLE rows."""
        columns = (self.frame[name][:SAMPLE].tolist() for name in names)
        return len(set(zip(*columns, strict=True)))

    def slots(self, rows: Rows, *names: str) -> tuple[Integers, int]:
        """A code per row for its place, day, label and named columns, and how many codes differ."""
        labels = row_codes(rows.frame, *self.table.place_columns, self.table.label_column, *names)
        slots = combine(labels, rows.last - rows.last.min(), rows.week_53)
        return slots, len(present(slots))

    @cached_property
    def dates_repeat(self) -> bool:
        return self.variety(*self.table.dates.columns) < NEARLY_ALL * min(SAMPLE, len(self.frame))


def is_day(cell: str) -> bool:
    """Whether this is a whole date, or a spreadsheet's number for one."""
    return is_date(from_serial(cell))


def could_date(cell: str) -> bool:
    """Whether this is a day, a week or a month with its year, if a heading says that it is."""
    return is_day(cell) or bool((found := period(cell)) and found.year)


def is_dated(cell: str) -> bool:
    """Like `could_date`, but clear without a heading: 202014 and 43921 may be mere numbers."""
    return is_date(cell) or (not is_number(cell) and could_date(cell))


def lacks_year(cell: str) -> bool:
    """Whether this is a week or a month with no year, as 'March', 'Week 7' and '7' are."""
    return bool((found := period(cell)) and not found.year)
