"""What comes next? The two-week forecast, and how the same forecast has fared in this place."""

import numpy as np

from model.realtime import scoring
from report.epi.surveillance import charts
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.outlook import Outlook, make
from report.epi.surveillance.subject import load
from report.study import Inputs, Results

# A forecast is worth printing once there are this many, unless the last days have had none.
FEWEST, QUIET = 10, 28
ENDS = {"median": 0.5, "low": 0.05, "high": 0.95}


def run(inputs: Inputs) -> Results:
    subject = load(inputs)
    outlook = make(subject)
    reasons = {quantity: obstacle.reason for quantity, obstacle in outlook.reasons.items()}
    for quantity, daily in outlook.daily.items():
        if np.nansum(daily) < FEWEST:
            reasons[quantity] = "few"
        elif not np.nansum(daily[-QUIET:]):
            reasons[quantity] = "quiet"
    shown = [quantity for quantity in outlook.coming if quantity not in reasons]
    records = outlook.track_records() if shown else {}
    values = {
        "of": {
            quantity: {
                "last": last_week(subject.fine_counts(quantity), outlook),
                "weeks": weeks(outlook, quantity),
                "record": record(records.get(quantity)),
            }
            for quantity in shown
        },
        "today": outlook.today,
        "seasonal": outlook.seasonal,
        "reasons": reasons,
        "limits": {"few": FEWEST, "quiet": QUIET},
    }
    ours = {quantity: pair[0] for quantity, pair in records.items()}
    return Results(values, {"outlook": charts.forecast(outlook, ours, shown)} if shown else {})


def last_week(counts: Counts, outlook: Outlook) -> float | None:
    """What was reported in the week to the forecast, if that is known."""
    stop = counts.day(outlook.today) + 1
    total = counts.evened(counts.reported)[:stop][-7:].sum()
    return float(total) if total >= 0 and stop <= len(counts) else None


def weeks(outlook: Outlook, quantity: str) -> list[dict[str, object]]:
    """Each coming week's median and 90% range, to the two figures that a forecast supports."""
    return [
        {"end": outlook.date(ahead), "exact": float(scoring.at_level(week, 0.5))}
        | {name: float(f"{scoring.at_level(week, level):.2g}") for name, level in ENDS.items()}
        for ahead, week in enumerate(outlook.coming[quantity], start=1)
    ]


def record(pair: tuple[scoring.Record, scoring.Record] | None) -> dict[str, object] | None:
    if pair is None:
        return None
    ours, flat = pair
    return {
        "scored": len(ours.observed),
        "held": ours.covered(0.9).sum(),
        # A count that never changes gives the baseline a perfect score.
        "relative_score": ours.scores.sum() / flat.scores.sum() if flat.scores.any() else None,
    }
