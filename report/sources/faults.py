"""Finds faults in a series, such as falls and gaps, to warn of them. The totals are not changed."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Literal

import numpy as np

from model import tidying
from report.sources.series import Series, weekly
from report.sources.thresholds import LISTED, WEEK
from report.sources.words import listed

Kind = Literal["fall", "missing", "weekly", "frozen", "spike", "stopped", "repeated"]

# No warning is given for a gap of up to FROZEN_DAYS, or a backlog under WORTH_A_WARNING.
FROZEN_DAYS, WORTH_A_WARNING = 3, 20

FINDINGS: dict[Kind, str] = {
    "fall": "The total of {} falls on {}.",
    "missing": "There is no report of {} for {}.",
    "weekly": "The total of {} is updated only weekly over {}.",
    "frozen": "The total of {} stands still over {}, and then jumps.",
    "spike": "The count of {} leaps on {}, far above the days around it.",
    "stopped": "The total of {} stops abruptly and stands still over {}.",
    "repeated": "The same count of {} is given more than once for {}.",
}
TREATMENTS: dict[Kind, str] = {
    "fall": "It is kept as published.",
    "missing": "The total is left unchanged.",
    "weekly": "Each week's count stays on the day of its report.",
    "frozen": "The backlog stays on the day of its report.",
    "spike": "It is kept as published, but is probably a backlog or a change of definition.",
    "stopped": "It is kept as published, but reporting may have ended.",
    "repeated": "It counts once.",
}


@dataclass(frozen=True)
class Fault:
    """Every day on which one quantity shows one kind of fault."""

    kind: Kind
    quantity: str
    dates: tuple[date, ...]

    @property
    def periods(self) -> list[tuple[date, date]]:
        """The first and last day of each unbroken run of `dates`."""
        runs = groupby(enumerate(self.dates), key=lambda pair: pair[1].toordinal() - pair[0])
        days = ([day for _, day in run] for _, run in runs)
        return [(run[0], run[-1]) for run in days]

    @property
    def message(self) -> str:
        return f"{self.finding} {TREATMENTS[self.kind]}"

    @property
    def finding(self) -> str:
        periods = self.periods
        shown = [f"{a}" if a == b else f"{a} to {b}" for a, b in periods[:LISTED]]
        if rest := sum((last - first).days + 1 for first, last in periods[LISTED:]):
            shown.append(f"{rest} later day{'s' * (rest > 1)}")
        quantity = "recoveries" if self.quantity == "recovered" else self.quantity
        return FINDINGS[self.kind].format(quantity, listed(shown, most=len(shown)))


def find_faults(series: Series) -> list[Fault]:
    faults = []
    for quantity in series.totals:
        for kind, days in _faulty_days(series, quantity).items():
            if inside := sorted(days & set(range(len(series)))):
                faults.append(Fault(kind, quantity, tuple(series.dates(inside))))
    return faults


def _faulty_days(series: Series, quantity: str) -> dict[Kind, set[int]]:
    """The days with each kind of fault. Spikes, freezes and stops come from `model.tidying`."""
    changes = np.diff(total := series.total(quantity), prepend=total[0])
    unreported = set(map(series.day, series.unreported.get(quantity, ())))
    reports = sorted(set(range(len(series))) - unreported)
    found: dict[Kind, set[int]] = {kind: set() for kind in FINDINGS}
    found["fall"] = set(np.flatnonzero(changes < 0).tolist())
    found["repeated"] = set(map(series.day, series.repeated.get(quantity, ())))
    found["weekly"] = {*weekly(reports), *weekly(np.flatnonzero(changes).tolist())}
    found["missing"] = unreported - found["weekly"]
    if series.interval == "monthly" and all(series.date(day + 1).day == 1 for day in reports):
        found["missing"] = {day for day in found["missing"] if series.date(day + 1).day == 1}
    first, last, counts = series.periods(quantity)
    before = -int(first.min(initial=0))  # The first week or month begins before day 0.
    daily = tidying.by_day(first + before, last + before, counts, before + len(series))
    for each in tidying.tidy(*daily).decisions:
        days = range(max(each.first - before, 0), each.last + 1 - before)
        large = each.reported >= WORTH_A_WARNING
        if each.kind == "backlog" and large:
            found["spike"].add(days[-1])
        elif each.kind == "silence" and large and len(days) > FROZEN_DAYS:
            found["frozen"] |= set(days[:-1]) - found["weekly"] - unreported
        elif each.kind in ("pending", "stopped") and len(days) > WEEK:
            found["stopped"] |= set(days) - unreported
    return found
