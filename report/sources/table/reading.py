"""One sheet of any shape, reduced to places and their reports."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from report.hints import Hints, several
from report.sources.cells.numbers import Numbers, read_numbers
from report.sources.cells.sheet import JOIN, Mask, Sheet, squeeze
from report.sources.layout.columns import Layout, find_layout
from report.sources.layout.sample import take_sample
from report.sources.table import checks
from report.sources.table.addresses import Places, find_places
from report.sources.table.body import Body, gather
from report.sources.table.chosen import chosen_rows
from report.sources.table.days import read_days
from report.sources.table.description import describe
from report.sources.table.ends import by_last_day
from report.sources.table.groups import check_breakdowns, mixed_diseases, mixed_tiers, sort_groups
from report.sources.table.leftovers import about_leftovers, without_leftovers
from report.sources.table.overlap import mark_overlaps
from report.sources.table.parts import find_parts, redated, reports_of
from report.sources.table.reports import Reports, months_by_last_day, settle_kinds
from report.sources.table.rows import sort_rows
from report.sources.table.seasons import across_years
from report.sources.table.unread import (
    column_naming,
    fractions,
    headed_by,
    nothing_counted,
    unread_columns,
    unread_dates,
    unread_rows,
    unsifted,
)


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    places: Places
    reports: list[Reports]
    description: list[str]
    warnings: list[str]
    column_naming: Callable[[str], str | None]
    headed_by: Callable[[str], str | None]


def read_table(sheet: Sheet, hints: Hints) -> Table:
    sample = take_sample(sheet, hints)
    layout = find_layout(sample, hints)
    body = gather(sample.sheet, sample.header, layout.labels, layout.counted.columns)
    chosen = chosen_rows(body, layout.conditions, hints)
    parts = find_parts(sample, body, layout, chosen, hints)
    if layout.counted.indicator is not None:
        chosen &= np.any([part.rows for part in parts], axis=0)

    values, about_numbers = _numbers(body, layout, chosen, hints)
    days = read_days(body, layout.dating, chosen, hints)
    rows = sort_rows(body, layout, days, values, chosen)
    checks.check_widths(body, rows.kept)
    checks.check_span(body, layout, days, rows.kept)
    places = find_places(body, layout, days, rows.kept, hints)
    groups = sort_groups(body, layout, places.of_rows, days.of_rows, values, rows.kept, hints)
    check_breakdowns(body, layout, places, values, groups.kept, hints)
    checks.check_counts(body, layout, values, groups.kept)

    stated = reports_of(body, layout, parts, places, days, values, groups)
    if not stated or stated[0].quantity == "imports":
        raise nothing_counted(sample, layout)
    checks.check_rates(body, stated, hints)
    settled = settle_kinds(stated, hints)
    checks.check_totals(body, settled)
    settled = mark_overlaps(settled, body, layout, days, groups.kept)
    new = settled[0].kind == "daily"
    ends = by_last_day(body, layout.dating, days, groups.kept, hints, new=new)
    if ends.days is not days.days:
        settled = redated(settled, days, ends)
    elif hints.dated_by is None:
        settled = list(map(months_by_last_day, settled))
    notes = [f"numbers: {about_numbers}"] * bool(about_numbers)
    settled, about_years = across_years(settled)
    settled, extra = without_leftovers(settled, days)
    notes += unread_columns(sample, layout, settled, hints) + unread_rows(body, layout)
    notes += unread_dates(sample, layout, hints) + rows.notes + groups.notes + about_years
    description = describe(body, ends, places, stated, settled, notes, hints)
    warnings = rows.warnings + about_leftovers(extra) + mixed_diseases(body, layout, groups.kept)
    warnings += mixed_tiers(body, layout, groups.kept)
    warnings += unsifted(sample, body, layout, groups.kept)
    warnings += fractions(body, layout, values, groups.kept)
    naming, headed = (partial(each, sample, layout) for each in (column_naming, headed_by))
    return Table(sheet, places, settled + extra, description, warnings, naming, headed)


def _numbers(body: Body, layout: Layout, chosen: Mask, hints: Hints) -> Numbers:
    """Rows that were not chosen may hold rates, which must not decide the decimal mark."""
    if layout.counted.rows:
        return Numbers(np.ones((1, body.height)), "")
    missing = {squeeze(each).casefold() for each in several(hints, "missing")}
    if not isinstance(body.counts, list):
        marks = [float(each) for each in missing if re.fullmatch("-?[0-9]+", each)]
        unknown = np.isin(body.counts, marks) if marks else None
        return Numbers(
            body.counts if unknown is None else np.where(unknown, np.nan, body.counts), ""
        )
    columns = body.counts
    if missing or not chosen.all():
        wanted = chosen.tolist()
        columns = [
            JOIN.join(
                cell * (keep and not (missing and squeeze(cell).casefold() in missing))
                for cell, keep in zip(each.split(JOIN), wanted, strict=True)
            )
            for each in columns
        ]
    return read_numbers(columns, hints.decimal or body.sheet.decimal, body.at)
