"""Parses one cell, in any common spelling, as a count, a day, a week, a month or a year."""

import calendar
import re
from collections.abc import Collection
from datetime import date
from functools import cache, lru_cache
from itertools import product
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from epiweeks import Week

from model.arrays import Array
from report.hints import DateOrder, Weeks
from report.sources import limits
from report.sources.load.codes import as_text, encode
from report.sources.thresholds import LONGEST
from report.sources.words import DATA, LANGUAGES, key, vocabulary

BLANKS = frozenset(DATA["blanks"])
# The value of a cell that is not a number, or is too large. NaN is taken: it marks an empty cell.
UNREADABLE = np.inf
DIGITS = "０１２３４５６７８９" "٠١٢٣٤٥٦٧٨٩" "۰۱۲۳۴۵۶۷۸۹" "০১২৩৪৫৬৭৮৯"  # fmt: skip
LOOKALIKES = str.maketrans(f"−{DIGITS}", "-" + "0123456789" * 4)
FOOTNOTE = re.compile(r"(?<=[0-9]) ?(?:[*†‡§¶]{1,3}|\[[0-9a-z]{1,2}\]|\(\*\)|[ᵃᵇᶜ])$")
THOUSANDS = {"point": ",", "comma": "."}
NUMBER = {
    decimal: re.compile(
        rf"[+-]?([0-9]+|[1-9][0-9]{{0,2}}([{thousands} '’][0-9]{{3}})+"
        rf"|[1-9][0-9]?([{thousands}][0-9][0-9])+[{thousands}][0-9]{{3}})"  # Lakhs and crores.
        rf"([{mark}][0-9]*)?"
        rf"|[+-]?[0-9]+([{mark}][0-9]*)?[eE][+-]?[0-9]+"  # No thousands come before an exponent.
    )
    for decimal, mark, thousands in [("point", ".", ","), ("comma", ",", ".")]
}
# Days are held as `date.toordinal()` numbers, and zero stands for no date.
NO_DATE = 0
UNIX_EPOCH = date(1970, 1, 1).toordinal()
SPREADSHEET_EPOCHS = {1900: date(1899, 12, 30).toordinal(), 1904: date(1904, 1, 1).toordinal()}
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
TIME = re.compile(
    r"(?:T|[\s,]+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?"
    r"\s*(?:Z|UTC|MSK|WIB|(?!OCT|SEPT|SAT)[A-Z]{1,4}T\b)?\s*(?:[+-]\d\d?:?(?:\d\d)?)?(?!\d)"
    r"(?:\s*\([^()]*\))?",
    re.IGNORECASE,
)
SPAN = re.compile(r"\s+(?:[-–—]|to|al?|au|bis)\s+|(?<=\d{4}-\d\d-\d\d)/(?=\d{4}-)")
YEAR = "(?:18|19|20)[0-9]{2}"
MORE_LANGUAGES = ("nl", "sv", "da", "nb", "pl", "ro", "tr", "id", "ms", "ru", "uk", "el", "ar")
LIKE_A_MONTH = re.compile(
    r"[ij]an|ene|gen|fe[bv]|ma[acegijry]|m(?:rz|rt|ei)|a[bpv]r|[ij]u[iln]|giu|lu[gt]|aug|ag[otu]"
    r"|aou|ogo|se[pt]|o[cktu]t|no[ipv]|de[csz]|di[cs]|oca|sub|nis|haz|tem|eyl|eki|kas|ara|sty|kwi"
    r"|cze|li[ps]|sie|wrz|paz|gru|[\u0370-\u06ff]"
)


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, a mark for a missing value, or an unfilled date like ' / / '."""
    return cell.strip().casefold() in BLANKS or not cell.strip(" -/")


@lru_cache(maxsize=8192)
def is_number(cell: str) -> bool:
    return any(np.isfinite(number(cell, decimal)) for decimal in NUMBER)


def number(cell: str, decimal: str | None) -> float:
    """A cell's value, or NaN or UNREADABLE. With no `decimal`, the marks must not disagree."""
    if cell.isascii() and cell.isdigit():
        return float(cell)
    text = FOOTNOTE.sub("", as_text(cell).translate(LOOKALIKES).removeprefix("'"))
    if is_blank(text):
        return np.nan
    marks = [mark for mark in ([decimal] if decimal else NUMBER) if NUMBER[mark].fullmatch(text)]
    values = {float(re.sub(f"[{THOUSANDS[x]} '’]", "", text).replace(",", ".")) for x in marks}
    return values.pop() if len(values) == 1 else UNREADABLE


def read_numbers(column: pd.Series, decimal: str | None, missing: Collection[str] = ()) -> Array:
    unknown = {as_text(each).casefold() for each in missing}
    if column.dtype.kind in "if" and not unknown:
        values = column.to_numpy(float)
    else:
        codes, labels = encode(column)
        cells = ["" if label.casefold() in unknown else label for label in labels]
        values = np.array([number(cell, decimal) for cell in cells])[codes]
    huge = (values > limits.COUNT) | (values < -limits.COUNT)
    return np.where(huge, UNREADABLE, values) if huge.any() else values


class Part(NamedTuple):
    """A day, week or month by its `number` (MMDD for a day) and `year` (0 if not written).

    The `unit` is None where the spelling leaves it open: 2020-03 may be a week or a month.
    """

    year: int
    number: int
    unit: Literal["day", "week", "month"] | None


@lru_cache(maxsize=2**15)
def days(cell: str) -> dict[DateOrder, Part]:
    """The day that a cell names, under each order of day and month that makes sense of it."""
    text = cell.strip()
    if iso := re.fullmatch(r"([0-9]{4})-([0-9]{2})-([0-9]{2})|((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return _in_any_order(*filter(None, iso.groups()))
    if len(text) > LONGEST or re.search(r'[";|\t]|^[-+<>]|^\d+[,:\s]\d+$|^\D*$', text):
        return {}
    *start, end = SPAN.split(text)
    if len(start) == 1 and re.search(r"(?i)\d|unknown", start[0]) and is_date(end):
        return days(end)
    numbers, names = _tokens(TIME.sub(" ", text))
    # The month is the last name, since 'mar' is also a Spanish Tuesday.
    month = month_number(names[-1]) if names and len(numbers) < 3 else 0
    if not all(name in _names("days", LANGUAGES) for name in (names[:-1] if month else names)):
        return {}
    if month and numbers:
        day, *year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _in_any_order("".join(year), str(month), day)
    if len(numbers) not in (2, 3):
        return {}
    a, b, c = [*numbers, ""][:3]
    if c and len(a) == 4:
        return _in_any_order(a, b, c)
    if not c and re.search("[月월]", text):
        return _in_any_order("", a, b)
    found: dict[DateOrder, Part | None] = {"dmy": _day(c, b, a), "mdy": _day(c, a, b)}
    found["ymd"] = _day(a, b, c) if c else found["mdy"]
    return {order: day for order, day in found.items() if day}


def is_date(cell: str) -> bool:
    return any(each.year for each in days(cell).values())


def is_day_without_year(cell: str) -> bool:
    return bool(days(cell)) and not is_date(cell)


@lru_cache(maxsize=2**15)
def from_serial(cell: str, epoch: int = 1900) -> str:
    """Rewrite a spreadsheet's day number or a Unix time as an ISO date. Keep any other cell."""
    if re.fullmatch(r"[2-5][0-9]{4}([.,]\d+)?", cell):
        return date.fromordinal(SPREADSHEET_EPOCHS[epoch] + int(cell[:5])).isoformat()
    if seconds := re.fullmatch(r"(1[0-9]{9})(?:[0-9]{3})?|([6-9][0-9]{8})[0-9]{3}", cell):
        return date.fromordinal(UNIX_EPOCH + int(seconds[1] or seconds[2]) // 86_400).isoformat()
    return cell


@lru_cache(maxsize=8192)
def period(cell: str, short_year: DateOrder | None = None) -> Part | None:
    """Parse a week or a month. A two-digit year is allowed if `short_year` gives the order."""
    text = cell.strip().removesuffix(".0")
    if len(text) > LONGEST or re.match(r"[-+.,<>]|\d{1,3}[.,]\d\d?$", text):
        return None
    # A spreadsheet drops the zero of 2020.10.
    text += "0" * bool(re.fullmatch(rf"{YEAR}\.[0-9]", text))
    text = re.sub(rf"^({YEAR})(?=[0-9]{{2}}$)", r"\1-", text)
    numbers, names = _tokens(re.sub("[月월]", " month ", text).replace("份", ""))
    unit: Literal["week", "month"] | None = None
    if names and vocabulary("week_mark").issuperset(names):
        unit = "week"
    elif len(names) == 1 and (names[0] in ("m", "month", "thang") or month_number(names[0])):
        unit = "month"
    elif names:
        return None
    if names and unit == "month" and (month := month_number(names[0])):
        numbers, short_year = [*numbers, str(month)], short_year and "ymd"
    if len(numbers) == 2 and (len(numbers[1]) == 4 or (short_year != "ymd" and not numbers[0][2:])):
        numbers.reverse()
    if not 0 < len(numbers) < 3 or numbers[-1][2:]:
        return None
    year = numbers[0] if numbers[1:] else ""
    if year and not (re.fullmatch(YEAR, year) or (short_year and len(year) == 2)):
        return None
    fits = 1 <= int(numbers[-1]) <= (12 if unit == "month" else 53)
    return Part(_year(year), int(numbers[-1]), unit) if fits else None


def years(cell: str) -> tuple[int, int] | None:
    """The first and last year in a cell such as '2019' or '2019/20', or None."""
    pattern = rf"(?i:(?:year|season|a[nñ]o|année|jahr) )?({YEAR})(?:\.0|[年년])?"
    found = re.fullmatch(rf"{pattern}( ?[-–/_] ?(?:19|20)?[0-9]{{2}})?\*?", cell.strip())
    if not found or (found[2] and int(found[2][-2:]) != (int(found[1]) + 1) % 100):
        return None
    return int(found[1]), int(found[1]) + bool(found[2])


def year_in_column(cell: str) -> int:
    """The year in a cell of a year column, or 0. 78 is 1978, and Thailand's 2563 is 2020."""
    text = cell.removesuffix(".0")
    found = years(str(_year(text)) if re.fullmatch("([0-9]{2}){1,2}", text) else cell)
    return found[0] if found else 0


def last_day(year: int, number: int, unit: str, weeks: Weeks | None = None) -> int:
    """The last day of a numbered day, week or month, or NO_DATE if the calendar lacks it."""
    try:
        if unit == "week":
            return Week(year, number, "iso" if weeks == "iso" else "cdc").enddate().toordinal()
        if unit == "month":
            return date(year, number, calendar.monthrange(year, number)[1]).toordinal()
        return date(year, *divmod(number, 100)).toordinal()
    except ValueError:
        return NO_DATE


def month_number(name: str) -> int:
    """A month's number from its name, or 0. A regex goes first, as the names load slowly."""
    if not LIKE_A_MONTH.match(name):
        return 0
    return _names("months", LANGUAGES).get(name) or _names("months", MORE_LANGUAGES).get(name, 0)


def _tokens(text: str) -> tuple[list[str], list[str]]:
    """The numbers of a cell, and its words."""
    names = re.findall(r"[^\W\d_]+", key(text))
    return re.findall("[0-9]+", text), [x for x in names if x not in vocabulary("ornament")]


def _in_any_order(year: str, month: str, day: str) -> dict[DateOrder, Part]:
    found = _day(year, month, day)
    return dict.fromkeys(get_args(DateOrder), found) if found else {}


def _day(year: str, month: str, day: str) -> Part | None:
    # The year 9999 stands for an unknown date.
    if len(year) not in (0, 2, 4) or year in ("0000", "9999") or month[2:] or day[2:]:
        return None
    found = Part(_year(year), 100 * int(month) + int(day), "day")
    return found if last_day(found.year or 2000, found.number, "day") else None


def _year(digits: str) -> int:
    year = int(digits or 0)
    if len(digits) == 2:
        return year + (2000 if year < 69 else 1900)
    return year - 543 if 2480 <= year < 2600 else year  # Thailand's Buddhist era.


@cache
def _names(kind: str, languages: tuple[str, ...]) -> dict[str, int]:
    """Map each name of the "months" or of the "days" of the week to its number."""
    from babel import Locale

    found, widths = dict(DATA[kind]), ["wide", "abbreviated"]
    for language, context, width in product(languages, ["format", "stand-alone"], widths):
        for number, name in getattr(Locale(language), kind)[context][width].items():
            found |= dict.fromkeys(key(name).split("_") if kind == "days" else [key(name)], number)
    return found
