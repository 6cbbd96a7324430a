"""How a table was understood, in a few lines that let a user spot a misreading."""

from datetime import date

from report.hints import Hints
from report.sources.table.addresses import Places
from report.sources.table.body import Body
from report.sources.table.days import Days
from report.sources.table.reports import Reports


def describe(
    body: Body,
    days: Days,
    places: Places,
    stated: list[Reports],
    settled: list[Reports],
    notes: list[str],
    hints: Hints,
) -> list[str]:
    counts = []
    for before, reports in sorted(
        zip(stated, settled, strict=True), key=lambda pair: pair[0].quantity
    ):
        kind = "running totals" if reports.kind == "cumulative" else "new counts, added up"
        judged = before.kind == "unstated" and not hints.counts
        reason = " (judged from the numbers; --counts overrides)" if judged else ""
        how = f", {kind}{reason}" * (reports.calendar is None)
        counts.append(f"{reports.quantity}: {reports.source}{how}")
    form = body.sheet.form + (", with no header" if body.header.numbered else "")
    first, last = min(each.days.min() for each in settled), max(each.days.max() for each in settled)
    span = f"{date.fromordinal(first)} to {date.fromordinal(last)}"
    dates = ", ".join(filter(None, [days.source, span, days.note]))
    details = [f"dates: {dates}", *places.notes, *counts, *notes]
    return [f"{body.sheet.where}: {form}", *(f"  {line}" for line in details)]
