"""Hints: what a user can tell the data reader, by flag or in essay.toml, and how it asks for them.

This lies outside `report.sources` so that settings and flags can load without numpy.
"""

import re
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Literal, NamedTuple

from msgspec import Struct
from msgspec.structs import force_setattr

from report.base.console import quoted
from report.errors import UserError

DateOrder = Literal["dmy", "mdy", "ymd"]
Quantity = Literal["cases", "deaths", "recovered"]
ReportKind = Literal["versions", "additions"]
DateUnit = Literal["day", "week", "month", "decimal-year"]
Weeks = Literal["iso", "mmwr"]
# A flag that may be repeated is a string or a list of them in essay.toml.
Several = str | tuple[str, ...] | None
RESTART = r"^([0-9]{4}-)?(0[1-9]|1[0-2])-[0-3][0-9]$"
# The most values of a flag that an error lists (SHOWN), and that a note or warning does (OFFERED).
SHOWN, OFFERED = 12, 6


class Hints(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The user's options for reading a file. Each overrides what is guessed or was stored."""

    date_column: Annotated[
        Several, "Heading or number of the dates. Repeat it for year and week."
    ] = None
    report_date_column: Annotated[
        str | None, "Likewise, of the dates on which the counts became known."
    ] = None
    place_column: Annotated[str | None, "Likewise, of the places."] = None
    cases_column: Annotated[Several, "Likewise, of the cases. Repeat it to add columns."] = None
    deaths_column: Annotated[Several, "Likewise, of the deaths."] = None
    recovered_column: Annotated[Several, "Likewise, of recoveries."] = None
    imports_column: Annotated[Several, "Likewise, of the cases infected elsewhere."] = None
    quantity: Annotated[Quantity | None, "What a table counts, if no heading says."] = None
    counts: Annotated[
        Literal["daily", "cumulative", "rows"] | None,
        "Whether counts are new ones or running totals, or each row is a person.",
    ] = None
    reports: Annotated[
        ReportKind | None, "Whether a later report replaces the count of a date, or adds to it."
    ] = None
    as_of: Annotated[date | None, "Read only what was known on this date."] = None
    where: Annotated[
        Several | dict[str, str | int],
        "Read only the rows that match. Takes !=, >= and <= too, and repeats.",
    ] = None
    total: Annotated[bool, "Add up all places, but for rows that are already totals."] = False
    add_rows: Annotated[bool, "Add up the rows of one place and date, such as ages."] = False
    date_order: Annotated[DateOrder | None, "The order of day, month and year in 01/02/03."] = None
    date_unit: Annotated[DateUnit | None, "What a date names, as in 51_23 or 1944.083."] = None
    weeks: Annotated[Weeks | None, "Whether numbered weeks end on Sunday or on Saturday."] = None
    year: Annotated[int | None, "The year of the first date, if no date has one."] = None
    dated_by: Annotated[
        Literal["start", "end"] | None,
        "Whether a date is the first or the last day of its week or month.",
    ] = None
    restarts: Annotated[
        Several, "When totals begin again: a date, MM-DD for each year, or never."
    ] = None
    decimal: Annotated[Literal["point", "comma"] | None, "The decimal mark."] = None
    missing: Annotated[Several, "Text that stands for an unknown count, such as '<5'."] = None
    header: Annotated[str | None, "The line of the header, or its lines, as in 3-4."] = None
    sections: Annotated[bool, "Tables stand one beneath another, each under a title."] = False
    encoding: Annotated[str | None, "The text encoding, such as cp1251."] = None
    sheet: Annotated[str | None, "The one sheet of a workbook, or key of JSON, to read."] = None
    reading: Annotated[str | None, "A stored reading to use, such as that of another file."] = None

    def __post_init__(self) -> None:
        # Hints are the key of a cache, so they may hold no list or dict.
        for name in self.__struct_fields__:
            value = getattr(self, name)
            if isinstance(value, dict):
                value = [f"{column}={wanted}" for column, wanted in value.items()]
            if isinstance(value, list):
                force_setattr(self, name, tuple(value))


class Question(NamedTuple):
    """A doubt about a count or a date, and the values of the `hint` that would settle it."""

    text: str
    hint: str
    answers: tuple[str, ...]


class OpenQuestions(UserError):
    """The error that lists every question to be answered before the files can be read."""

    def __init__(self, files: Sequence[str], questions: Sequence[Question], hints: Hints) -> None:
        self.questions = list({each.hint: each for each in questions}.values())
        message = "This cannot be read without guessing a count or a date."
        command = ["epiessay data", *map(quoted, files), *_as_flags(hints)]
        for text, hint, answers in self.questions:
            message += f"\n  - {text} Answer with {remedy(hint, *answers)}."
            command.append(f"{flag(hint)} <{' or '.join(answers[:3])}>")
        advice = f"To store the answers, run:\n    {' '.join(command)} --save"
        super().__init__(", ".join(files), f"{message}\n ", "", advice, "open-questions")


def several(hints: Hints, name: str) -> tuple[str, ...]:
    """The values of the hint called `name`, as a tuple, whether it has none, one or many."""
    value = getattr(hints, name) or ()
    return (value,) if isinstance(value, str) else tuple(value)


def check(hints: Hints) -> None:
    """Raise a UserError if --year, --header or --restarts is malformed."""
    if hints.year is not None and not 1800 <= hints.year < 2100:
        raise UserError("--year", f"{hints.year} is not a year from 1800 to 2099.")
    if hints.header and not re.fullmatch(r"[1-9]\d?(-[1-9]\d?)?", hints.header):
        raise UserError("--header", f"'{hints.header}' is not a line, nor lines such as 3-4.")
    for each in several(hints, "restarts"):
        if each != "never" and not re.match(RESTART, each):
            raise UserError("--restarts", f"'{each}' is not a date, MM-DD or never.")


def parse_condition(text: str) -> tuple[str, str, str]:
    """Split a --where into its column, the sign before '=' ('', '!', '<' or '>') and value."""
    name, equals, value = text.partition("=")
    if not equals:
        message = f"'{text}' has no '='. Write COLUMN=VALUE, or with !=, >= or <=."
        raise UserError("--where", message)
    sign = name[-1] if name.endswith(("!", "<", ">")) else ""
    return name.removesuffix(sign).strip(), sign, " ".join(value.split())


def flag(hint: str) -> str:
    return "--" + hint.replace("_", "-")


def remedy(hint: str, *values: str) -> str:
    """Text that tells a user how to give a hint any one of `values`, by flag or essay.toml."""
    flags = " or ".join(_as_flag(hint, value) for value in values[:SHOWN]) or flag(hint)
    return f"{flags} (`hints.{hint}` in essay.toml)"


def together(hint: str, *values: str) -> str:
    """Like `remedy`, for values that must all be given."""
    if len(values) == 1:
        return remedy(hint, *values)
    flags = " ".join(_as_flag(hint, value) for value in values[:SHOWN])
    return f"{flags} (a list in `hints.{hint}` in essay.toml)"


def choices(column: str, labels: list[str]) -> str:
    """Text that offers a --where flag for each of a column's first few labels."""
    flags = remedy("where", *(f"{column}={label}" for label in labels[:OFFERED]))
    return flags + f", of {len(labels)} in all" * (len(labels) > OFFERED)


def _as_flag(hint: str, value: str) -> str:
    """A flag with its value. '=' joins a value that begins with a dash, as a flag does."""
    return f"{flag(hint)}{'=' if value[:1] == '-' else ' '}{quoted(value)}"


def _as_flags(hints: Hints) -> list[str]:
    """The flags that give these hints on the command line."""
    flags = []
    for name in hints.__struct_fields__:
        value = getattr(hints, name)
        if value is True:
            flags.append(flag(name))
        elif value:
            flags += [_as_flag(name, str(x)) for x in (value if type(value) is tuple else [value])]
    return flags


CHOOSING = f"Name one with --place, or add them up with {remedy('total')}."
