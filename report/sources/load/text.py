"""Decodes and loads delimited text, such as CSV."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from report.base.spreadsheet import plain_csv
from report.errors import UserError
from report.hints import remedy
from report.sources.load.codes import as_categorical, as_text
from report.sources.load.sheet import TOP_ROWS, Row, Sheet
from report.sources.thresholds import GLANCE

UTF_16 = {"UTF-16": rb"\xff\xfe|\xfe\xff", "UTF-16-BE": rb"\0", "UTF-16-LE": rb".\0"}
# An error handler of this name makes the decoder read bytes that are not UTF-8 as Windows-1252.
WINDOWS = "Windows-1252"
codecs.register_error(WINDOWS, lambda x: (str(x.object[x.start : x.end], WINDOWS), x.end))  # type: ignore[arg-type]
MARKS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# SPACES maps each kind of spacing to a regex for one cell. A date or a name may hold spaces.
_DATE = r"(?:\d\d? [^\W\d]{3,9}\.?|[^\W\d]{3,9}\.? \d\d?,) \d{4}(?!\S)"
_TOKEN = rf"(?:{_DATE}|\S+)(?: \d\d?:\d\d\S*(?: [AP]M)?)?"
_WORD = r"(?!(?i:na|nan|n/a|null)\b)[^\W\d]\S*"
SPACES = {
    "spaces": rf"(?!{_DATE}){_WORD}(?: {_WORD}){{0,7}}(?=\s+\d)|{_TOKEN}",
    "single spaces": _TOKEN,
    "runs of spaces": r"\S+(?: \S+)*",
}
# Cells that lose nothing if pandas reads them as numbers.
PLAIN_NUMBER = re.compile(r"(-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?|NA|NaN)?")
WORDS = re.compile(r"(?i)^(?!true$|false$).*([^\W\de]|\d[-/])")
UNCLOSED = "A quotation mark opens here and never closes. Close it, or download the file again."


def decode(where: str, content: bytes, encoding: str) -> tuple[str, bytes]:
    """The name of the encoding, and the text in UTF-8 with plain line ends."""
    name = encoding or next((x for x, start in UTF_16.items() if re.match(start, content)), "")
    if name or not content.isascii():
        try:
            text = content.decode(name or "UTF-8", "strict" if name else WINDOWS).encode()
        except (LookupError, ValueError):
            message = f"This is not {name or 'UTF-8'} text: it may be binary or cut off."
            advice = f"Save it again as UTF-8, or use {remedy('encoding', 'NAME')}."
            raise UserError(where, message, "", advice) from None
        name = name or ("" if text == content else WINDOWS)
        # Files that were joined together have a byte order mark in the middle.
        content = text.replace(codecs.BOM_UTF8, b"")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return name or "UTF-8", content.removesuffix(b"\x1a")


def check_is_text(where: str, content: bytes) -> None:
    if not content or content.isspace():
        raise UserError(where, "This file is empty. Download or save it again.")
    if b"\0" in content or re.search(rb"[\x01-\x08]|^%PDF", content[:4096]):
        raise UserError(where, "This is a binary file, not a table. Save it as CSV or .xlsx.")
    if re.match(rb"\s*<[!?a-zA-Z]", content):
        raise UserError(where, "This is a web page or XML. Download the data as CSV or JSON.")


def text_sheet(where: str, name: str, form: str, content: bytes, separator: str) -> Sheet:
    """Load text as a sheet. pandas hides ragged rows, so `csv` gives the top rows and widths."""

    def rows(text: bytes) -> Iterator[Row]:
        lines = io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")
        if separator in SPACES:
            cell = re.compile(rf'"([^"]*)"|({SPACES[separator]})')
            yield from ([a or b for a, b in cell.findall(x.lstrip("# ").rstrip())] for x in lines)
            return
        try:
            yield from (reader := csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise UserError(f"{where}:{reader.line_num}", UNCLOSED) from None

    @cache
    def body(line: int) -> pd.DataFrame:
        if separator not in SPACES:
            # pandas refuses some ragged tables, whose rows must be evened out first.
            with suppress(ValueError, TypeError):
                width = max(map(len, top[max(line - 2, 0) :]), default=0)
                return _read_csv(content, separator, line, width, top)
        # An unclosed quotation mark swallows the rest of the file, and with it the end mark.
        *table, last = rows(content + b"\n\0")
        if last != ["\0"]:
            raise UserError(f"{where}:{len(table) + 1}", UNCLOSED)
        width = max(map(len, table), default=0) + 1
        evened = plain_csv(row + [""] * (width - len(row)) for row in table)
        return _read_csv(evened.encode(), ",", line, width, top)

    top = [[x if x.isalnum() else as_text(x) for x in y] for y in islice(rows(content), TOP_ROWS)]
    unended = next(rows(content[content.rfind(b"\n") + 1 :]), [])
    widths = cache(lambda: list(map(len, rows(content))))
    return Sheet(where, name, form, top, body, widths, unended)


def _read_csv(text: bytes, separator: str, line: int, width: int, top: list[Row]) -> pd.DataFrame:
    """The rows from `line` on. Columns that pandas might misread, as with 1.000, stay text."""
    options: Any = {"sep": separator, "names": range(width), "skiprows": line - 1}
    options |= {"keep_default_na": False, "skip_blank_lines": False}
    # Skipping spaces slows pandas, and only a quoted cell needs it: `as_text` strips the rest.
    options["skipinitialspace"] = b'"' in text and b' "' in text
    # Categories are quicker than objects, but pandas turns those that are numbers into numbers.
    cells = (each for row in top[line - 1 :][GLANCE::-1] for each in enumerate(row))
    texts = {index: cell for index, cell in cells if not PLAIN_NUMBER.fullmatch(cell)}
    types: Any = {n: "category" if WORDS.search(cell) else "object" for n, cell in texts.items()}
    empty: Any = {index: ["", "NA", "NaN"] for index in range(width) if index not in types}
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame: pd.DataFrame = pd.read_csv(io.BytesIO(text), dtype=types, na_values=empty, **options)
    kinds = {n: x.kind for n, x in enumerate(frame.dtypes) if n in empty and x.kind != "i"}
    thousands = "f" in kinds.values() and b".000" in text
    if unsure := [n for n in kinds if kinds[n] != "f" or _may_be_thousands(frame[n], thousands)]:
        frame[unsure] = pd.read_csv(io.BytesIO(text), dtype=object, usecols=unsure, **options)
    for index in [*types, *unsure]:
        frame[index] = as_categorical(frame[index])
    return frame.set_axis(range(line, line + len(frame)))


def _may_be_thousands(column: pd.Series, round_thousands: bool) -> bool:
    """Whether a column's points may separate thousands. A value between 0 and 1 rules it out."""
    values = column.to_numpy()
    marked = round_thousands or (np.floor(values) < values).any()
    return bool(marked and not ((values > 0) & (values < 1)).any())
