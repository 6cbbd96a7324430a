"""Builds and checks the long table (a row for each count) from a sheet and its reading."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from report.errors import UserError
from report.hints import choices, remedy, together
from report.sources.apply import people
from report.sources.apply.cells import NO_DATE, is_number, read_numbers
from report.sources.apply.periods import read_dates
from report.sources.apply.rows import Rows, list_headings, matching, read_rows
from report.sources.apply.shape import headings
from report.sources.load import codes
from report.sources.load.codes import Integers, Mask, distinct, each_cell, row_codes, texts
from report.sources.load.sheet import Sheet
from report.sources.reading import CELL, MEASURES, TOP, Table
from report.sources.thresholds import CLOSE, OFTEN, QUOTED, SELDOM, WEEK
from report.sources.words import is_everyone, listed

# Names from the widest to the narrowest, such as ("China", "Hubei"). Empty if the file has none.
Address = tuple[str, ...]
# Some rows of the long table, by column.
Cells = dict[str, np.ndarray]


class Applied:
    """One table, read into the long table: `pieces` has a `Cells` for each column of counts.

    Pieces share their arrays. The days `first`, `last` and `reported` are ordinals. Other columns:

    place     an index into `addresses` and `codes`, and a key of `populations`
    group     an index into `groups`, the labels that tell apart the rows of one place and date
    quantity  an index into MEASURES
    part      tells apart counts that are to be added: two columns', or (if odd) a week 53's
    count     as published, so a running total if `cumulative`
    """

    def __init__(self, table: Table, sheet: Sheet, as_of: date | None, rows: Rows | None) -> None:
        """Pass `rows` if they were already read while the reading was proposed."""
        self.table, self.sheet = table, sheet
        self._check_headings()
        rows = rows or read_rows(table, sheet)
        self.rows = rows.only(rows_for_everyone(rows, table)) if table.everyone else rows
        self.warnings = rows.warnings
        self._check_numbers()
        self._find_places()
        self.pieces = [piece for piece in self._long_table() if len(piece["count"])]
        self._check_counts()
        self._warn()
        self.last_known = self.span("last", "reported")[1]
        if as_of and (day := as_of.toordinal()) < self.last_known:
            known = (take(x, np.maximum(x["last"], x["reported"]) <= day) for x in self.pieces)
            self.pieces = [piece for piece in known if len(piece["count"])]
            if not self.pieces:
                raise sheet.error(f"Nothing was known by {as_of}. Give a later --as-of.")
            # A line list also covers its last days, on which no one was reported.
            self.last_known = day if table.lists_people else self.span("last", "reported")[1]

    def span(self, *columns: str) -> tuple[int, int]:
        """The earliest and the latest day in some columns."""
        days = [piece[name] for piece in self.pieces for name in columns]
        return int(min(map(np.min, days))), int(max(map(np.max, days)))

    def _find_places(self) -> None:
        table, frame = self.table, self.rows.frame
        self.places_of_rows, examples = codes.renumber(row_codes(frame, *table.place_columns))
        self._across = {x: n for n, x in enumerate({x.place: 0 for x in table.counts if x.place})}
        named = [(name,) for name in self._across] or self._cells(table.place_columns, examples)
        # NA means "no region", unless other regions have codes of two letters too.
        coded = any(len(region) == 2 and region != "NA" for x in named for region in x[1:])
        none = ("", "N/A") if coded else ("", "N/A", "NA")
        self.addresses = [(table.place,) * bool(table.place) + _address(x, none) for x in named]
        self.codes = dict(enumerate(self._cells(table.code_columns, examples)))
        self.populations: dict[Any, float] = {}
        if table.population_column:
            sizes = pd.Series(read_numbers(frame[table.population_column], table.decimal))
            sizes = sizes.where(sizes.between(1, np.inf, inclusive="left"))
            self.populations = sizes.groupby(self.places_of_rows).last().dropna().to_dict()

    def _cells(self, columns: tuple[str, ...], rows: Integers) -> list[tuple[str, ...]]:
        cells = [texts(self.rows.frame[name])[rows].tolist() for name in columns]
        return list(zip(*cells, strict=True)) or [()]

    def _long_table(self) -> Iterator[Cells]:
        rows, table, frame = self.rows, self.table, self.rows.frame
        groups, examples = codes.renumber(row_codes(frame, *table.group_columns))
        self.groups = list(map(", ".join, self._cells(table.group_columns, examples)))
        shared: dict[str, Any] = {"first": rows.first, "last": rows.last, "line": frame.index}
        shared |= {"place": self.places_of_rows, "group": groups, "reported": self._reported()}
        parts = Counter[object]()
        for count in table.counts:
            piece = shared | {"quantity": np.int8(MEASURES.index(count.quantity))}
            piece["part"] = np.int16(2 * parts[count.quantity, count.place, count.delay])
            parts[count.quantity, count.place, count.delay] += 1
            piece["cumulative"] = count.kind == "cumulative"
            piece["count"] = rows.values.get(count.column)
            piece |= {"place": self._across[count.place]} if count.place else {}
            piece |= {} if count.delay is None else {"reported": rows.last + count.delay}
            if count.kind == "rows":
                piece |= people.count_people(rows, count, table, shared["reported"])
            kept = ~np.isnan(piece["count"])
            if rows.week_53.any():
                # Drop a week 53 that is zero, or a running total, which the next one includes.
                kept &= ~(rows.week_53 & (piece["cumulative"] or piece["count"] == 0))
                piece["part"] += rows.week_53
            if table.label_column:
                kept &= matching(frame[table.label_column], count.label, self.sheet, needed=False)
            cells = {name: np.broadcast_to(each, len(frame)) for name, each in piece.items()}
            yield cells if kept.all() else take(cells, kept)

    def _reported(self) -> Integers:
        table, frame, name = self.table, self.rows.frame, self.table.report_date_column
        if table.lists_people or not name:
            return people.dates_of_report(self.rows, table)
        reported = read_dates(frame[name], table.dates.order, self.sheet)
        for line in frame.index[reported == NO_DATE]:
            raise self.sheet.error(f"This row has no date under '{name}'.", "Correct it.", line)
        return reported

    def _check_headings(self) -> None:
        table, sheet, names = self.table, self.sheet, headings(self.sheet, self.table)
        needed = [*table.dates.columns, table.dates.start_column, table.report_date_column]
        needed += [*table.place_columns, *table.code_columns, table.population_column]
        needed += [*table.group_columns, *table.everyone, table.disease_column, table.label_column]
        needed += [*table.people.values(), *(each.column for each in table.counts)]
        found = {"", table.sections, *names}
        if table.across:
            found &= {"", table.sections, *(table.other_columns or ())}
            found |= {TOP, CELL, table.across.label_column}
        for name in (each for each in needed if each not in found):
            raise UserError(sheet.where, f"No column is called '{name}'.", list_headings(names))
        if table.other_columns is not None and not table.across:
            for name in sorted(set(names) - {*needed, *table.other_columns}):
                raise sheet.error(f"The column '{name}' is new, and may hold counts.")

    def _check_numbers(self) -> None:
        frame, values = self.rows.frame, self.rows.values
        if wrong := [frame[x][np.isinf(y)] for x, y in values.items() if np.isinf(y).any()]:
            first = min(wrong, key=lambda cells: cells.index[0])
            marks = sorted({mark[:QUOTED] for each in wrong for mark in distinct(each)})
            problem = "is not a number"
            advice = f"Correct it, or take it as unknown with {together('missing', *marks)}."
            if is_number(cell := distinct(first[:1])[0]):
                problem = "is too large, or depends on the decimal mark"
                advice = f"Correct it, or name the mark with {remedy('decimal', 'point', 'comma')}."
            message = f"'{cell[:QUOTED]}' under '{first.name}' {problem}."
            raise self.sheet.error(message, advice, first.index[0])

    def _check_counts(self) -> None:
        error = self.sheet.error
        if all(piece["quantity"][0] == MEASURES.index("imports") for piece in self.pieces):
            raise error("Every count is empty.", "Name another column with --cases-column.")
        totals = [piece for piece in self.pieces if piece["cumulative"][0]]
        negative = [take(x, x["count"] < 0) for x in totals if x["count"].min() < 0]
        if sum(len(x["count"]) for x in negative) > CLOSE * sum(len(x["count"]) for x in totals):
            message = f"A running total cannot be {negative[0]['count'][0]:g}."
            raise error(message, "Correct it, or leave it empty.", negative[0]["line"][0])
        end = take(self.pieces[-1], slice(-2, None))
        follows = end["place"][0] == end["place"][-1] and end["last"][0] < end["last"][-1]
        falls = end["cumulative"][-1] and end["count"][-1] < OFTEN * end["count"][0]
        if self.sheet.unended and follows and falls:
            message = "The last total has lost digits, and the file seems cut off."
            raise error(message, "Download it again, or delete this line.", end["line"][-1])

    def _warn(self) -> None:
        name, found = self.table.disease_column, []
        weeks = self.pieces if self.rows.week_53.any() else []
        if merged := {day for piece in weeks for day in piece["last"][piece["part"] % 2 == 1]}:
            years = listed(sorted({str(date.fromordinal(day - WEEK).year) for day in merged}))
            found.append(f"The calendar has no week 53 in {years}, so its counts join week 52.")
        if name and not any(each.startswith(f"{name}=") for each in self.table.where):
            labels = list(filter(None, distinct(self.rows.frame[name])))
            if (size := len(set(map(str.casefold, labels)))) > 1:
                found.append(f"There are {size} diseases. Choose one with {choices(name, labels)}.")
        fractions = joined([take(x, x["count"] != np.rint(x["count"])) for x in self.pieces])
        if 0 < len(fractions["count"]) < SELDOM * sum(len(x["count"]) for x in self.pieces):
            first = f"'{fractions['count'][0]:.15g}' on line {fractions['line'][0]}"
            found.append(f"{first} is read as a fraction, though most counts are whole.")
        self.warnings += [f"{self.sheet.where}: {warning}" for warning in found]


def take(cells: Cells, rows: Any) -> Cells:
    return {name: column[rows] for name, column in cells.items()}


def joined(pieces: list[Cells]) -> Cells:
    if len(pieces) == 1:
        return pieces[0]
    return {name: np.concatenate([each[name] for each in pieces]) for name in pieces[0]}


def _address(names: Address, none: Address) -> Address:
    """A place's address, without regions that are empty or 'Total', which mean the whole."""
    regions = [x for x in names[1:] if x not in none and not is_everyone(x)]
    return tuple(filter(None, [*names[:1], *regions])) or ("(unnamed)",) * bool(names)


def rows_for_everyone(rows: Rows, table: Table) -> Mask:
    """Which rows to keep: a place's totals, such as 'All ages', or all its rows if it has none."""
    # With `add_rows`, the choice is made afresh for each day.
    apart = {table.label_column, table.disease_column} - table.everyone.keys()
    slots = row_codes(rows.frame, *table.place_columns, *apart)
    if table.add_rows:
        slots = codes.combine(slots, rows.last - rows.last.min())
    kept = np.ones(len(slots), bool)
    for name, label in table.everyone.items():
        whole = kept & (each_cell(rows.frame[name], str.casefold, object) == label.casefold())
        kept &= whole | (np.bincount(slots, whole)[slots] == 0)
    return kept
