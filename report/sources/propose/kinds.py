"""Guesses the decimal mark, whether counts are new or running totals, and where totals restart."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from model.arrays import Array
from report.hints import several
from report.sources.apply.cells import THOUSANDS, number
from report.sources.apply.rows import Rows, counted_rows, matching
from report.sources.load.codes import Integers, distinct, row_codes
from report.sources.propose.draft import Draft
from report.sources.propose.headings import Found
from report.sources.reading import CELL, Count, Kind
from report.sources.thresholds import CLOSE, FEW, MOST, NEARLY_ALL, OFTEN, SELDOM, TELLING, WEEK
from report.sources.words import listed

# The kind of counts is judged from the first places only, up to about this many rows.
EVIDENCE = 50_000
# Counts that hardly fall in this many steps, over all places, are taken as running totals.
STEADY = 60


class History(NamedTuple):
    """Counts in order of series and day. A series is one group of one place, in one column."""

    series: Integers
    days: Integers
    values: Array

    @property
    def steps(self) -> tuple[Array, Array]:
        """The counts before and after each step within a series."""
        follows = self.series[1:] == self.series[:-1]
        return self.values[:-1][follows], self.values[1:][follows]

    @property
    def rules_out_totals(self) -> bool:
        """Whether the counts fall too often and too far to be running totals with revisions."""
        before, after = self.steps
        fell, halved = after < before, (after < before) & (after <= before / 2)
        deep = (fell & (after <= NEARLY_ALL * before)).sum()
        far = (before - after)[fell].sum() >= OFTEN * (after - before)[~fell].sum()
        often = fell.sum() >= OFTEN * (after != before).sum()
        return bool(often and (halved.any() or deep >= FEW or (fell.sum() >= FEW and far)))


def find_decimal(draft: Draft) -> None:
    """Decide the decimal mark, if any count depends on it."""
    if draft.hints.decimal or not draft.sheet.widths:
        draft.decide(decimal=draft.hints.decimal or "point")
        return
    names = list(dict.fromkeys(x.column for x in draft.table.counts if x.kind != "rows"))
    text = [name for name in names if draft.frame[name].dtype.kind not in "if"]
    frame = counted_rows(draft.table, draft.sheet) if text else draft.frame
    cells = [cell for name in text for cell in distinct(frame[name])]
    marked = [cell for cell in cells if re.search(r"\d[.,]", cell)]
    values = {mark: np.array([number(cell, mark) for cell in marked]) for mark in THOUSANDS}
    if np.array_equal(values["point"], values["comma"], equal_nan=True):
        return
    # Only a decimal point allows 0.5, and only a decimal comma allows 1.234.567.
    unread = {mark: np.isinf(each).sum() for mark, each in values.items()}
    fitting = [mark for mark in values if unread[mark] == min(unread.values())]
    whole = [x for x in fitting if not any(values[x][np.isfinite(values[x])] % 1)]
    thousands = [mark for mark in whole if any(THOUSANDS[mark] in cell for cell in marked)]
    # Beside whole counts, 1.234 is in the thousands. Alone it may be a rate, but 1,234 seldom is.
    beside_whole = len(text) < len(names) or any(map(str.isdigit, cells))
    if len(thousands) == 1 and (beside_whole or thousands == ["point"]):
        fitting = thousands
    question = f"'{marked[0]}' is ambiguous. Is the decimal mark a point or a comma?"
    draft.decide(decimal=draft.ask(question, "decimal", *fitting) if fitting[1:] else fitting[0])


def find_kinds(draft: Draft, rows: Rows, found: list[Found]) -> None:
    """Decide if counts are new or totals: by the flag, else heading, else numbers, else ask."""
    if len(places := row_codes(rows.frame, *draft.table.place_columns)) > EVIDENCE:
        rows = rows.only(places <= np.partition(places, EVIDENCE - 1)[EVIDENCE - 1])
    alike: dict[tuple[str, str], list[Found]] = {}
    for each in found:
        alike.setdefault((each.quantity, each.kind), []).append(each)
    histories = {name: _history(draft, rows, columns) for name, columns in alike.items()}
    bare = [name for name in alike if name[1] == "unstated"]
    told, counts = draft.hints.counts, list[Count]()
    judged: Kind | None = told
    if bare == [("imports", "unstated")]:
        judged = told or ("cumulative" if found[0].kind == "cumulative" else "daily")
    elif bare and not told:
        judged = _judge(draft, [histories[x] for x in bare], [y for x in bare for y in alike[x]])
    for (quantity, stated), history in histories.items():
        kind: Kind = "cumulative" if stated == "cumulative" else "daily"
        falls = np.less(*history.steps[::-1]).sum()
        doubted = stated == "cumulative" and history.rules_out_totals and falls > 1
        doubted |= stated == "weekly" and 1 in np.diff(history.days)
        # A heading that states its kind beats the flag, unless it is doubted or all state one.
        if judged and (stated == "unstated" or (told and (doubted or not bare))):
            kind = judged
        elif doubted:
            question = f"The {quantity} are called {stated}, but the numbers are not like that."
            draft.ask(question, "counts", "daily", "cumulative")
        restarts = _restarts(draft, history) if kind == "cumulative" else ()
        counts += [each.as_count(kind, restarts) for each in alike[quantity, stated]]
    draft.decide(counts=tuple(counts))


def _judge(draft: Draft, histories: list[History], found: list[Found]) -> Kind:
    """The one kind of all the columns whose headings state none, judged from their numbers."""
    draft.notes.append("kind: judged from the numbers (--counts overrides)")
    people = draft.table.add_rows and all(set(draft.cells(x.column)) == {"1"} for x in found)
    if people or draft.table.reports == "additions" or any(x.rules_out_totals for x in histories):
        return "daily"
    before, after = map(np.concatenate, zip(*(each.steps for each in histories), strict=True))
    rises, falls = (after - before)[after > before], (before - after)[after < before]
    steady = len(falls) <= len(rises) * (SELDOM if falls.sum() < SELDOM * rises.sum() else CLOSE)
    # New counts from a model may rise for long, but smoothly, and seldom in several series.
    changes, series = (after - before)[before > 0], sum(len(set(x.series)) for x in histories)
    uneven = (changes[1:] < changes[:-1] / 2).sum() >= FEW or series >= FEW
    if steady and uneven and len(changes) >= STEADY:
        return "cumulative"
    names = listed([*{f"'{x.label or x.column}'": 0 for x in found if x.label or x.column != CELL}])
    question = f"Are the numbers{' under ' * bool(names)}{names} new counts, or running totals?"
    return draft.ask(question, "counts", "daily", "cumulative")


def _history(draft: Draft, rows: Rows, columns: list[Found]) -> History:
    """The `History` of some columns. A day's rows are added if allowed, or the largest is used."""
    table, parts = draft.table, []
    series = row_codes(rows.frame, *table.place_columns, *table.group_columns).astype(int)
    for index, each in enumerate(columns):
        values = rows.values[each.column]
        kept = np.isfinite(values)
        if each.label:
            kept &= matching(rows.frame[table.label_column], each.label, draft.sheet, needed=False)
        parts.append((series[kept] + index * (series.max() + 1), rows.last[kept], values[kept]))
    series, days, values = map(np.concatenate, zip(*parts, strict=True))
    order = np.lexsort([days, series])
    series, days, values = series[order], days[order], values[order]
    starts = np.flatnonzero(np.diff(series, prepend=-1) | np.diff(days, prepend=-1))
    merge = np.add if table.add_rows and table.reports != "versions" else np.maximum
    return History(series[starts], days[starts], merge.reduceat(values, starts))


def _restarts(draft: Draft, history: History) -> tuple[str, ...]:
    """The dates on which totals restart: most fall to little and stay low, but not all at zero."""
    if told := several(draft.hints, "restarts"):
        return tuple(each for each in told if each != "never")
    series, days, values = history
    follows = np.diff(series, prepend=-1) == 0
    before, after = np.roll(values, 1), np.where(np.roll(follows, -1), np.roll(values, -1), 0)
    fell = follows & np.roll(follows, 1) & (values < OFTEN * before) & (after < NEARLY_ALL * before)
    lost, held = (np.bincount(days[each], before[each]) for each in (fell, follows))
    turns = [date.fromordinal(x) for x in np.unique(days[fell]) if lost[x] >= MOST * held[x]]
    if turns and all(each.month == 1 for each in turns) and values[-1]:
        # The first week of a year ends on 4 January or later.
        return ("01-04" if WEEK in np.diff(days) and min(x.day for x in turns) >= 4 else "01-01",)
    if turns and before[fell].max() >= TELLING and values[days > turns[0].toordinal()].any():
        question = f"The totals fall to little on {listed([*map(str, turns)])}. Do they restart?"
        draft.ask(question, "restarts", str(turns[0]), f"{turns[0]:%m-%d}", "never")
    return ()
