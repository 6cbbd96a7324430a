"""Guesses what tells apart the rows of one date: places, groups of people, and dates of report."""

import re
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd
from msgspec.structs import replace

from report.errors import UserError
from report.hints import choices, remedy
from report.sources.apply.periods import read_dates
from report.sources.apply.rows import Rows
from report.sources.apply.table import rows_for_everyone
from report.sources.load.codes import distinct, each_cell, encode, present, renumber, row_codes
from report.sources.propose import headings
from report.sources.propose.draft import Draft, is_day
from report.sources.reading import CELL, MEASURES, Count, Role
from report.sources.thresholds import FEW, MOST, NEARLY_ALL, SELDOM, TELLING
from report.sources.words import age_band, is_everyone, is_whole_place, only_says, says, words


def find_places(draft: Draft) -> None:
    """Decide the columns that are headed as places, from the widest kind to the narrowest."""
    counts = [name for measure in MEASURES for name in draft.named(f"{measure}_column")]

    def could_name(name: str) -> bool:
        """Whether a column could name places. Numbers can if they tell apart a date's rows."""
        coded = draft.table.across or draft.people or draft.dates_repeat or draft.variety(name) == 1
        numbers = draft.is_numeric(name) and (not coded or says(name, "local"))
        empty = set(draft.labels(name)) <= {"", "0", "X", "NA", "N/A"}
        patients = draft.mostly(name, lambda cell: only_says(cell, "condition"))
        return not (name in counts or numbers or empty or patients)

    names = [name for name in draft.free if headings.level(name) is not None]
    # Of `dep` and `lib_dep`, the names serve better than the codes.
    names.sort(key=lambda name: draft.mostly(name, re.compile(r"\d").search))
    # A province holds departments in Argentina, and lies within one in Peru.
    levels = {(headings.level(x), "provincia" in words(x)): x for x in names[::-1] if could_name(x)}
    found: list[str] = []
    for name in sorted(levels.values(), key=lambda x: (headings.level(x), draft.variety(x))):
        if not (found and _only_groups(draft, name, found)):
            found.append(name)
    coded = [x for x in draft.free if headings.level(x, coded=True) is not None and could_name(x)]
    draft.decide(place_columns=tuple(draft.named("place_column") or found or coded[:1]))


def _only_groups(draft: Draft, name: str, places: list[str]) -> bool:
    """Whether a column groups the places, as 'region' may countries, and does not divide them."""
    sizes = [len(present(row_codes(draft.frame, *x))) for x in ([name], places, [*places, name])]
    return "" not in draft.labels(name) and sizes[0] < sizes[1] == sizes[2]


def settle_places(draft: Draft, rows: Rows) -> None:
    """Once counts are known, decide unheaded places, and columns of code, population, disease."""
    table, across = draft.table, any(each.place for each in draft.table.counts)
    text = [name for name in draft.free if name != CELL and draft.is_text(name)]
    levels = () if across else table.place_columns
    others = [x for x in text if not says(x, "age sex repeating indicator subtype date")]
    if not (levels or across or draft.people):
        bare = table.across or all(map(str.isdigit, draft.names))
        levels = tuple(x for x in others if bare or x == table.sections)[:1]
    if levels and not draft.people and "" in draft.labels(levels[0]):
        # Merged cells leave each name on the first row of its block alone.
        named = each_cell(rows.frame[levels[0]], bool)
        names = len(distinct(rows.frame[levels[0]])) - 1
        if named[0] and rows.frame.index[named].nunique() == names:
            draft.decide(fill_down=(*table.fill_down, levels[0]))
    tiers = [name for name in text if says(name, "tier") and only_says(name, "tier places code")]
    for name in tiers if draft.hints.total else []:
        labels = distinct(rows.frame[name])
        message = f"The places are of several kinds, and may overlap. Use {choices(name, labels)}."
        if len(labels) > 1 and any(is_whole_place(x) or headings.level(x) == 0 for x in labels):
            raise draft.sheet.error(message)
        draft.warnings += [f"{draft.sheet.where}: {message}"] * (len(labels) > 1)
    codes = [x for x in text if says(x, "code") and only_says(x, "code country") and levels]
    sizes = [name for name in draft.free if headings.is_population(name) and name not in text]
    diseases = [x for x in text if says(x, "disease") and only_says(x, "disease name")]
    draft.decide(place_columns=levels, code_columns=() if draft.people else tuple(codes))
    draft.decide(population_column="".join(sizes[:1]), disease_column="".join(diseases[:1]))


def find_people(draft: Draft) -> None:
    """Decide a line list's columns of age, sex and outcome. Dates of death give its deaths."""
    roles: dict[Role, str] = {}
    facts: list[Role] = ["age", "sex", "outcome"]
    for name in draft.free:
        if says(name, "deaths outcome") and draft.mostly(name, is_day):
            roles.setdefault("death_date" if says(name, "deaths") else "outcome_date", name)
        elif len(words(name)) <= FEW and not says(name, "date"):
            roles |= {role: name for role in facts if says(name, role) and role not in roles}
    counts = draft.table.counts
    if "death_date" in roles and counts[0].quantity == "cases" and not draft.hints.quantity:
        counts += (Count(column=roles["death_date"], quantity="deaths", kind="rows"),)
    draft.decide(people=roles, counts=counts)


def find_reports(draft: Draft, rows: Rows) -> None:
    """Decide the column of report dates, if any, and whether later reports replace or add."""
    table, name = draft.table, next(iter(draft.named("report_date_column")), "")
    for other in [] if name or table.across else draft.free:
        versions = says(other, "version") and not draft.people
        if not name and (versions or says(other, "report")) and draft.mostly(other, is_day):
            with suppress(UserError):  # Its dates are in another order, so it is left unread.
                reported = read_dates(rows.frame[other], table.dates.order, draft.sheet)
                later = (reported >= rows.first).sum() > MOST * np.count_nonzero(reported)
                revised = versions or draft.slots(rows, other)[1] > draft.slots(rows)[1]
                name = other if later and (draft.people or (reported.all() and revised)) else ""
    delays = [rows.values[each.column] for each in table.counts if each.delay is not None]
    if not (name or delays):
        return
    # Later additions dwindle, whereas a later version is seldom far below the first.
    dwindle = delays and np.nansum(delays[-1]) < np.nansum(delays[0][: -len(delays)]) / 2
    kind: str | None = "additions" if draft.people else draft.hints.reports
    kind = kind or ("versions" if says(name, "version") else None)
    kind = kind or ("additions" if dwindle or (name and table.add_rows) else None)
    kind = kind or (_shown_by_numbers(draft, rows, name) if name else None)
    question = "Does each report give a date's count again, or only what is to be added to it?"
    draft.decide(report_date_column=name, borrow_delays=draft.people)
    draft.decide(reports=kind or draft.ask(question, "reports", "versions", "additions"))


def _shown_by_numbers(draft: Draft, rows: Rows, name: str) -> str | None:
    """ "versions" if a date's reports end by repeating a count, "additions" if they dwindle."""
    order = read_dates(rows.frame[name], draft.table.dates.order, draft.sheet).argsort()
    counts = pd.Series(next(iter(rows.values.values()))[order])
    by_date = counts.groupby(slots := draft.slots(rows)[0][order])
    last, half, enough = by_date.last(), by_date.max() / 2, by_date.count() >= FEW
    repeats = (last == by_date.shift().groupby(slots).last()) & (last > half) & (last > 1)
    for kind, fits in ("versions", repeats), ("additions", last < half):
        if (fits & enough).sum() >= max(TELLING, MOST * enough.sum()):
            return kind
    return None


def find_groups(draft: Draft, rows: Rows) -> Rows:
    """Decide the columns of groups, such as ages. Return the rows, or only any 'All ages' rows."""
    splits = list[str]()

    def told_apart(*more: str) -> int:
        return draft.slots(rows, draft.table.report_date_column, *splits, *more)[1]

    for name in _dividers(draft):
        if (apart := told_apart()) == len(rows.frame):
            break
        is_row_id = len(distinct(rows.frame[name])) > max(NEARLY_ALL * len(rows.frame), 2 * FEW)
        if is_row_id or told_apart(name) == apart:
            continue
        if (whole := _everyone(draft, rows, name)) is not None:
            everyone = draft.table.everyone | {name: whole}
            kept = rows.only(rows_for_everyone(rows, replace(draft.table, everyone=everyone)))
            # Use the rows of totals only if most days have one.
            if draft.slots(kept)[1] >= MOST * draft.slots(rows)[1]:
                rows = kept
                draft.decide(everyone=everyone)
        if whole is None or told_apart(name) > told_apart():
            splits.append(name)
    if splits:
        _keep_apart(draft, rows, splits)
    return rows


def _dividers(draft: Draft) -> list[str]:
    """The columns that might split rows into groups, with ages and sexes first and ids last."""
    names = [x for x in draft.free if not headings.mentioned_quantity(x) or "case" in words(x)]
    coded = "repeating identifier dividing"
    names = [name for name in names if says(name, coded) or not draft.is_numeric(name)]
    kinds = ["age sex", "repeating", "dividing"]
    return sorted(names, key=lambda x: (says(x, "identifier"), *(not says(x, y) for y in kinds)))


def _everyone(draft: Draft, rows: Rows, name: str) -> str | None:
    """A column's label for all groups together, found by its name or by its counts, or None."""
    codes, labels = encode(rows.frame[name])
    # France's files number the sexes 1 and 2, and both together 0.
    if words(name) == {"sexe"} and set(labels) == {"0", "1", "2"}:
        return "0"
    # The total of all diseases is seldom the one that is wanted.
    diseases = (says(label, "diseases") for label in labels)
    if says(name, "disease") and (len(labels) > TELLING or sum(diseases) >= FEW):
        return None
    sums = np.bincount(codes, counts := np.nan_to_num(next(iter(rows.values.values())), posinf=0))
    for label, size in zip(labels, sums, strict=True):
        named = is_everyone(label) or (says(name, "age") and age_band(label) == (0, np.inf))
        # Alle is also a Swiss village. The rows for everyone are not far smaller than others.
        if named and (says(name, "age sex") or size >= SELDOM * sums.max()):
            return label
    if len(labels) < FEW:
        return None
    slots = draft.slots(rows)[0]
    excess = np.bincount(slots, np.where(codes == sums.argmax(), counts, -counts))
    excess = excess[present(slots[counts != 0])]
    exact = len(excess) > 1 and np.mean(excess >= 0) >= NEARLY_ALL and np.mean(excess == 0) > 0.5
    return labels[sums.argmax()] if exact else None


def _keep_apart(draft: Draft, rows: Rows, splits: list[str]) -> None:
    """Record `splits` as groups, unless rows are copies, with advice on choosing or adding."""
    if draft.table.add_rows or any(says(x, "dividing") for x in splits) or _differ(draft, rows):
        draft.decide(group_columns=tuple(splits))
    overlap = [x for x in splits if says(x, "age") and _ages_overlap(draft, rows, x)]
    unsafe = overlap + [x for x in splits if says(x, "repeating date") and len(splits) < FEW]
    name = (unsafe or splits)[0]
    advice = f"Choose rows with {choices(name, distinct(rows.frame[name]))}."
    advice = f"The ages overlap. {advice}" if overlap else advice
    if overlap and draft.table.add_rows:
        raise draft.sheet.error(advice)
    if not unsafe:
        advice += f" If no one is in two of them, add them up with {remedy('add_rows')}."
    draft.advice["groups"] = f"{advice} If they are places, use {remedy('place_column', name)}."


def _differ(draft: Draft, rows: Rows) -> bool:
    """Whether any two rows of one place and date have different counts."""
    slots, first = renumber(draft.slots(rows, draft.table.report_date_column)[0])
    return not all(np.array_equal(x, x[first[slots]], equal_nan=True) for x in rows.values.values())


def _ages_overlap(draft: Draft, rows: Rows, name: str) -> bool:
    """Whether overlapping age bands both have counts for one place and day, so count some twice."""
    codes, labels = encode(rows.frame[name])
    bands = sorted((band, code) for code, x in enumerate(labels) if (band := age_band(x)))
    for (younger, first), (older, second) in combinations(bands, 2):
        if older[0] < younger[1]:
            slots, counted = draft.slots(rows)[0], np.abs(next(iter(rows.values.values()))) > 0
            if np.isin(slots[counted & (codes == first)], slots[counted & (codes == second)]).any():
                return True
    return False
