"""Small tables of facts kept as CSV, with one row for each place."""

import csv
import io
from collections.abc import Iterator
from typing import TypeVar

import msgspec

from report.base import files
from report.epi.places import Name
from report.errors import UserError
from report.sources import key
from report.study import Inputs, Table


class Row(Table, frozen=True):
    place: Name


Kind = TypeVar("Kind", bound=Row)


def read(inputs: Inputs, name: str, kind: type[Kind]) -> dict[str, Kind]:
    """The rows by place key. The headings are the fields of `kind`, and an empty cell is None."""
    lines = _lines(files.read_text(inputs.file(name), name), name)
    where, headings = next(lines, (name, []))
    if sorted(headings) != sorted(kind.__struct_fields__):
        raise UserError(where, f"Begin with the headings {','.join(kind.__struct_fields__)}.")
    rows: dict[str, Kind] = {}
    for where, cells in lines:
        if len(cells) != len(headings):
            raise UserError(
                where,
                f"There are {len(cells)} cells under {len(headings)} headings. "
                "Keep the commas of empty cells, and write numbers without any.",
            )
        given = {heading: cell or None for heading, cell in zip(headings, cells, strict=True)}
        try:
            row = msgspec.convert(given, kind, strict=False)
        except msgspec.ValidationError as error:
            problem = str(error).replace("$.", "").replace("`", "'")
            remedy = "Write numbers as 0.01, and dates as 2020-03-23."
            raise UserError(where, f"{problem}. {remedy}") from None
        if key(row.place) in rows:
            raise UserError(where, f"{row.place} is here already. List each only once.")
        rows[key(row.place)] = row
    return rows


def _lines(text: str, name: str) -> Iterator[tuple[str, list[str]]]:
    """The location (`name:line`) and the cells of each line that is not blank."""
    reader = csv.reader(io.StringIO(text, newline=""))
    try:
        for line in reader:
            cells = [cell.strip() for cell in line]
            if any(cells):
                yield f"{name}:{reader.line_num}", cells
    except csv.Error as error:
        raise UserError(f"{name}:{reader.line_num}", f"{error}. Save it again as CSV.") from None
