"""A reading: all that must be known to turn a file into counts. It is stored as TOML.

The text beside each field becomes its comment in the stored file.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, get_args, get_type_hints

import msgspec
from msgspec import Meta, Struct

from report.base import toml
from report.errors import UserError
from report.hints import RESTART, DateOrder, DateUnit, Hints, ReportKind, Weeks, remedy

# The columns that a table gains when its dates run across the top.
TOP, CELL = "(heading)", "(cell)"

Measure = Literal["cases", "deaths", "recovered", "imports"]
MEASURES: list[Measure] = list(get_args(Measure))
Kind = Literal["daily", "cumulative", "rows"]
Role = Literal["age", "sex", "outcome", "outcome_date", "death_date"]
OwnRows = Literal["whole", "remainder", "in turn"]
Names = tuple[str, ...]
Line = Annotated[int, Meta(ge=1, le=1000)]
Year = Annotated[int, Meta(ge=1800, lt=2100)]
Delay = Annotated[int, Meta(ge=0, le=20_000)]
Period = Literal["week", "month"] | Annotated[float, Meta(gt=0, le=366)]
Restarts = tuple[Annotated[str, Meta(pattern=RESTART)], ...]


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class Across(Section, frozen=True, kw_only=True):
    """Dates or years run across the top. They become the column "(heading)", beside "(cell)"."""

    labels: Annotated[Names, "Each date has a column for each of these."] = ()
    label_column: Annotated[str, "The labels become a column of this name."] = ""


class Dates(Section, frozen=True, kw_only=True):
    columns: Annotated[Names, Meta(min_length=1, max_length=3), "A date, or a year and the rest."]
    unit: Annotated[DateUnit, '"day", "week", "month" or "decimal-year".'] = "day"
    order: Annotated[DateOrder, 'The order in 01/02/03: "dmy", "mdy" or "ymd".'] = "ymd"
    weeks: Annotated[Weeks | None, '"iso" weeks end on Sunday, and "mmwr" on Saturday.'] = None
    merge_week_53: Annotated[bool, "Add any week 53 that this system lacks to week 52."] = False
    year: Annotated[Year | None, "The year of the first date that has none."] = None
    opens: Annotated[int, "An earlier week, month or MMDD than this is in the next year."] = 0
    period: Annotated[Period | None, 'A count covers a "week", a "month" or so many days.'] = None
    dated_by: Annotated[Literal["start", "end"] | None, 'The "start" or "end" of it.'] = None
    start_column: Annotated[str, "The first day of each period."] = ""


class Count(Section, frozen=True, kw_only=True):
    """A column of counts. Those of one quantity and place are added together."""

    column: str = ""
    quantity: Annotated[Measure, '"cases", "deaths", "recovered" or "imports".']
    kind: Annotated[Kind, '"daily" for new counts, "cumulative" for totals, "rows" for people.']
    label: Annotated[str, "Only the rows with this in `label_column`."] = ""
    place: Annotated[str, "The place that the column counts."] = ""
    delay: Annotated[Delay | None, "The days from a date to this report of it."] = None
    restarts: Annotated[Restarts, "Totals begin again on these dates, or each year on MM-DD."] = ()


class Table(Section, frozen=True, kw_only=True):
    """One table of the file. A column is named by its heading, or if need be by its number."""

    sheet: Annotated[str, "The sheet of the workbook."] = ""
    path: Annotated[Names, 'The keys that lead to the JSON records. "{name}" takes every key.'] = ()
    separator: Annotated[str, 'One character, "spaces", "single spaces" or "runs of spaces".'] = ""
    header: Annotated[tuple[Line, ...], "The lines that hold the headings."] = ()
    first_line: Annotated[Line, "The first line of data."] = 1
    row_numbers: Annotated[bool, "Each row begins with a number that has no heading."] = False
    sections: Annotated[str, "Titles among the rows become a column of this name."] = ""
    fill_down: Annotated[Names, "In these columns, an empty cell repeats the one above."] = ()
    other_columns: Annotated[Names | None, "These hold no counts. A new one is an error."] = None
    where: Annotated[Names, "Only the rows that meet these conditions are read."] = ()
    decimal: Annotated[Literal["point", "comma"] | None, 'The mark: "point" or "comma".'] = None
    missing: Annotated[Names, "Text that stands for an unknown count."] = ()
    place_columns: Annotated[Names, "The places, from the widest kind to the narrowest."] = ()
    code_columns: Annotated[Names, "Codes by which a place may be asked for."] = ()
    population_column: str = ""
    place: Annotated[str, "The place that the table is about, or that its places lie in."] = ""
    default_place: Annotated[str, "The place that is read if none is named."] = ""
    label_column: Annotated[str, "The column that says what each row counts."] = ""
    disease_column: Annotated[str, "Rows of several diseases get a warning."] = ""
    group_columns: Annotated[Names, "These tell apart the rows of one place and date."] = ()
    everyone: Annotated[dict[str, str], "The label of the row that includes the others."] = {}
    add_rows: Annotated[bool, "Add up the rows of one place and date."] = False
    report_date_column: Annotated[str, "When each count became known."] = ""
    reports: Annotated[ReportKind | None, 'Later ones are new "versions", or "additions".'] = None
    borrow_delays: Annotated[bool, "A person with no date of report gets another's delay."] = False
    people: Annotated[dict[Role, str], "The columns that describe each person."] = {}
    across: Across | None = None
    dates: Dates = Dates(columns=("",))
    counts: tuple[Count, ...] = ()

    @property
    def title(self) -> str:
        """What `--sheet` calls this table."""
        keys = [step for step in self.path if step[:1] != "{" and step != "data"]
        return self.sheet or "".join(keys[-1:])

    @property
    def lists_people(self) -> bool:
        return any(each.kind == "rows" for each in self.counts)


class Move(Section, frozen=True, kw_only=True):
    """A region was renamed, split or merged, so its last total is not carried forward."""

    region: str
    on: date
    to: Names


class Sum(Section, frozen=True, kw_only=True):
    """How a place is made from its regions, where it is not simply their sum."""

    place: Annotated[Names, "From the widest name to the narrowest. [] is all places."]
    own_rows: Annotated[OwnRows | None, 'The "whole", a "remainder", or used "in turn".'] = None
    use: Annotated[str, "This region is the total, and is used in place of the sum."] = ""
    leave_out: Annotated[Names, "These regions are totals of others."] = ()
    add_anyway: Annotated[Names, "These regions only look like totals, or like renamed ones."] = ()
    moves: tuple[Move, ...] = ()

    @property
    def mentioned(self) -> set[str]:
        return {self.use, *self.leave_out, *self.add_anyway, *(x.region for x in self.moves)} - {""}


class Reading(Section, frozen=True, kw_only=True):
    """How epiessay reads the data file of this name. Edit it, or save it again with flags."""

    format: Literal[1]
    encoding: Annotated[str, "The file's text encoding."] = ""
    total: Annotated[bool, "Add up all places, unless one is named."] = False
    other_sheets: Annotated[Names, "These sheets are not read. Any further one is an error."] = ()
    flags: Annotated[Hints, "It was saved with these. Other flags set it aside."] = Hints()
    tables: Annotated[tuple[Table, ...], Meta(min_length=1)]
    sums: tuple[Sum, ...] = ()

    def checked(self) -> "Reading":
        for table in self.tables:
            if not (all(table.dates.columns) and table.counts):
                raise ValueError("Every table needs [tables.dates] and [[tables.counts]]")
            if not all(each.column or each.kind == "rows" for each in table.counts):
                raise ValueError("Counts need a `column`")
            if table.dates.unit == "week" and not table.dates.weeks:
                raise ValueError('Numbered weeks need `weeks = "iso"` or `weeks = "mmwr"`')
            if table.dates.unit == "decimal-year" and not table.dates.period:
                raise ValueError("Decimal years need a `period`")
            delays = any(each.delay is not None for each in table.counts)
            if (delays or table.report_date_column) and not table.reports:
                raise ValueError('Dates of report need `reports = "versions"` or "additions"')
        return self


def choose_a_sheet(tables: Sequence[Table]) -> str:
    """The advice for tables that cannot be merged."""
    titles = list(dict.fromkeys(each.title for each in tables))
    if len(titles) < 2 or not all(titles):
        return "Read the files apart."
    return f"To read just one table, use {remedy('sheet', *titles)}."


def beside(data: Path) -> Path:
    """Where the reading of a data file is stored."""
    return data.with_name(f"{data.name}.reading.toml")


def from_toml(where: str, content: bytes) -> Reading:
    try:
        return msgspec.toml.decode(content.decode("utf-8-sig"), type=Reading).checked()
    except (msgspec.MsgspecError, ValueError) as error:
        advice = "Correct it, or write it again with `epiessay data FILE --save`."
        raise UserError(where, f"This is not a valid reading: {error}.", "", advice) from None


def to_toml(reading: Reading) -> str:
    return "\n".join([f"# {Reading.__doc__}", *_lines(reading, "", set()), ""])


def _lines(section: Struct, prefix: str, explained: set[str]) -> Iterator[str]:
    """Defaults are left out, and each key has its comment only the first time."""
    annotations = get_type_hints(type(section), include_extras=True)
    for field in msgspec.structs.fields(section):
        value, name = getattr(section, field.name), prefix + field.name
        if value in (field.default, {}):
            continue
        parts = value if isinstance(value, tuple) and value else [value]
        nested = isinstance(parts[0], Struct)
        comments = getattr(annotations[field.name], "__metadata__", ())
        for part in parts if nested else [value]:
            lines = [f"[[{name}]]" if parts is value else f"[{name}]"] if nested else []
            notes = [*comments, part.__doc__ if isinstance(part, Section) else None]
            yield from [""] * nested
            yield from (f"# {x}" for x in notes if isinstance(x, str) and name not in explained)
            yield from lines or [f"{field.name} = {toml.literal(value)}"]
            yield from _lines(part, f"{name}.", explained) if nested else ()
            explained.add(name)
