"""The brief's section on the data: totals, recent weeks, faults and a chart of the counts."""

import unicodedata
from collections import defaultdict
from datetime import date
from pathlib import Path

import numpy as np

from model.arrays import Array
from model.realtime.scoring import weekly
from report.epi.surveillance import charts
from report.epi.surveillance.charts import printable
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.subject import Settings, Subject, load
from report.sources import Fault
from report.study import Inputs, Results

FEWEST_DRAWN, FEWEST_NOWCAST = 20, 10
# The weeks or months in the small chart of `brief --all`.
HISTORY = 12


def run(inputs: Inputs) -> Results:
    subject = load(inputs)
    series = subject.series
    settings = inputs.settings(Settings, "brief")
    files = [Path(name).name for name in settings.files]
    shown = [each for each in subject.counts.values() if (each.reported > 0).any()]
    respelt = [
        f"The font cannot print all of {name!r}, so it appears as '{printable(name)}'."
        for name in (series.place, *files)
        if printable(name) != unicodedata.normalize("NFC", name)
    ]
    private = subject.people is not None
    several = subject.dataset and len(subject.dataset.places) > 1
    # With no column of places, the place is named after its file, which a line list must not show.
    summed = settings.place is None and (
        several or (private and series.place in Path(files[0]).stem)
    )
    # A curve of so few people would give away each one's date.
    shown = [each for each in shown if not private or np.nansum(each.reported) >= FEWEST_DRAWN]
    nowcasts = {name: subject.nowcast(name) for name in subject.quantities}
    cautions = subject.cautions(subject.quantities)
    values = {
        "place": "All places" if summed else printable(series.place),
        "files": [printable(name) for name in files],
        "start": min(series.start, *(each.start for each in subject.counts.values())),
        "end": series.end,
        "interval": series.interval,
        "left_out": (subject.whole.end - series.end).days,
        "private": private,
        "nouns": {name: subject.noun(name) for name in ("cases", "deaths")},
        "dated_by": subject.dated_by,
        "of": {quantity: describe(subject, quantity) for quantity in subject.quantities},
        "faults": faults(subject),
        # The reader's warnings about a line list may quote a person's row.
        "notes": [] if private else [without_folders(note, settings) for note in series.warnings],
        "warnings": len(series.warnings),
        "drawn": [each.noun for each in shown],
        "banded": any(nowcasts[each.quantity] is not None for each in shown),
        "cautions": cautions,
        "respelt": respelt,
    }
    return Results(
        values,
        {"counts": charts.counts(shown, series.interval, nowcasts)} if shown else {},
        warnings=[*subject.notices(subject.quantities), *respelt],
    )


def without_folders(note: str, settings: Settings) -> str:
    for name in settings.files:
        note = note.replace(name, Path(name).name)
    return printable(note)


def describe(subject: Subject, quantity: str) -> dict[str, object]:
    series, counts = subject.series, subject.counts[quantity]
    total, counted = series.total(quantity), np.flatnonzero(counts.reported > 0)
    monthly = series.interval == "monthly"
    # The last two weeks, or the last two months, and the first day that they cover.
    latest = [counts.week(ago) for ago in (0, 1)]
    recent = len(counts) - 14
    if monthly:
        latest = [*counts.reported[counts.last[::-1][:2]], None, None][:2]
        recent = len(counts) - 59
    elif counts.lengths[-1:].sum() > 7:
        latest = [None, None]
    doubt, draws = subject.doubt(quantity), subject.nowcast(quantity)
    return {
        "total": total[-1],
        "per_million": 1e6 * total[-1] / subject.population.size if subject.population else None,
        "carried_in": total[-1] - np.nansum(counts.reported),
        "first": counts.date(counted[0]) if counted.size else None,
        "last": counts.date(counted[-1]) if counted.size else None,
        "end": counts.end,
        "stopped": subject.stopped(quantity),
        "last_report": {"size": counts.reported[-1], "days": counts.lengths[-1]}
        if len(counts)
        else None,
        "latest": latest[0],
        "before": latest[1],
        "shared": not monthly and any(counts.splits_a_report(len(counts) - ago) for ago in (0, 7)),
        "revised": bool((counts.reported[max(recent, 0) :] < 0).any()),
        "backlogs": [
            {"date": counts.date(day), "size": counts.reported[day], "recent": day >= recent}
            for day in counts.backlogs
        ],
        "imported": None if counts.imported is None else counts.imported.sum(),
        "filled": counts.filled,
        "silent": counts.silent,
        "holidays": [counts.date(each.last) for each in counts.reports.decided("holiday")],
        "doubt": doubt and {"since": counts.date(len(counts) - doubt.days), "why": doubt.reason},
        "open": doubt is not None or draws is not None,
        "nowcast": None if draws is None else nowcast(draws),
        "history": history(counts, draws, monthly),
        "worst": worst(subject, quantity) if counted.size else None,
    }


def nowcast(draws: Array) -> dict[str, object] | None:
    """What the last week and the one `before` will come to, with a 90% range for the last."""
    last, before = draws[:, -7:].sum(axis=1), draws[:, -14:-7].sum(axis=1)
    if np.isnan(last + before).any() or np.median(last) < FEWEST_NOWCAST:
        return None
    ends = dict(zip(("median", "low", "high"), np.quantile(last, [0.5, 0.05, 0.95]), strict=True))
    return ends | {"before": np.median(before)}


def history(counts: Counts, draws: Array | None, monthly: bool) -> list[float]:
    daily = counts.daily if draws is None else np.median(draws, axis=0)
    totals = counts.reported[counts.last] if monthly else weekly(np.nan_to_num(daily))
    return list(totals[-HISTORY:].clip(0))


def worst(subject: Subject, quantity: str) -> dict[str, object]:
    """The highest week or month, with no backlog in it."""
    counts = subject.counts[quantity]
    if subject.series.interval == "daily":
        sizes = np.convolve(np.nan_to_num(counts.daily), np.ones(7))[: len(counts)]
    else:
        sizes = np.nan_to_num(counts.trusted)
    day = len(sizes) - 1 - int(sizes[::-1].round(6).argmax())
    shared = subject.series.interval == "daily" and counts.splits_a_report(day + 1)
    return {"size": sizes[day], "end": counts.date(day), "shared": shared}


def faults(subject: Subject) -> list[dict[str, object]]:
    """The faults to list, with one entry for a fault that cases and deaths share."""
    shared: defaultdict[tuple[str, tuple[date, ...]], list[Fault]] = defaultdict(list)
    for fault in subject.faults:
        if not subject.dealt_with(fault):
            shared[fault.kind, fault.dates].append(fault)
    return [
        {
            "kind": kind,
            "quantities": [fault.quantity for fault in alike],
            "days": len(dates),
            "periods": alike[0].periods,
        }
        for (kind, dates), alike in shared.items()
    ]
