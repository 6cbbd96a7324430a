"""Forecasts a place's cases and deaths, and scores the same forecast on its past weeks."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np

from model.arrays import Array
from model.realtime import baseline, forecasting, scoring
from model.tidying import WEEK, Reports
from report.epi.surveillance import pooling
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.subject import Subject, Unsupported

RECORD_WEEKS = 26
_SHORTEST, _FEWEST_SO_FAR, _FEWEST_ROUNDS = 2 * WEEK, 10, 4
# A quiet fortnight and the week of its backlog are one report.
_LONGEST_REPORT = 3 * WEEK


@dataclass(frozen=True)
class Outlook:
    """The forecast made on `today`: (weeks, levels) for each quantity in `coming`.

    It was made from `reports`, which all end today, and `reasons` says why any other quantity has
    none. `seasonal` lists the quantities for which the seasonal forecast was used.
    """

    subject: Subject
    today: date
    reports: dict[str, Reports]
    coming: dict[str, Array]
    reasons: dict[str, Unsupported]
    seasonal: list[str]

    @property
    def daily(self) -> dict[str, Array]:
        return {name: reports.daily for name, reports in self.reports.items()}

    def date(self, weeks: float) -> date:
        return self.today + timedelta(days=round(WEEK * weeks))

    def settled(self, quantity: str) -> Array:
        """`daily`, with NaN on the days that late reports will probably raise by over a tenth."""
        daily = self.daily[quantity]
        if (draws := self.subject.draws(quantity)) is None:
            return daily
        final = np.median(draws, axis=0)[: len(daily)]
        rising = np.pad(final > 1.1 * daily[: len(final)] + 1, (0, len(daily) - len(final)))
        return np.where(rising, np.nan, daily)

    def weeks(self, quantity: str) -> Array:
        """The totals of the weeks so far, which are NaN where a day is unknown or unsettled."""
        return scoring.weekly(self.settled(quantity))

    def track_records(self) -> dict[str, tuple[scoring.Record, scoring.Record]]:
        """By quantity, this method's past forecasts and the baseline's, if there are enough."""
        made, records = cache(self._made_earlier), {}
        for name in self.reports:
            daily, past = self.settled(name), {}
            for ago in range(WEEK * RECORD_WEEKS, 0, -WEEK):
                known, followed = daily[:-ago], daily[-ago:][:WEEK]
                fair = np.nansum(known) >= _FEWEST_SO_FAR and not np.isnan(followed).any()
                # A report that was not finished by that day may leave too little to start from.
                if fair and _can_start(known) and name in made(ago):
                    past[len(known) - 1] = made(ago)[name]
            if len(past) >= _FEWEST_ROUNDS:
                flat = scoring.backtest(_baseline, daily[None], past)
                records[name] = scoring.record(past, daily), flat
        return records

    def _made_earlier(self, days: int) -> dict[str, Array]:
        """The forecast from the reports that were finished so many `days` before today."""
        known = {name: r.between(0, max(r.days - days, 0)) for name, r in self.reports.items()}
        usable = {name: each for name, each in known.items() if _can_start(each.daily)}
        then = self.today - timedelta(days)
        return _forecast(self.subject, usable, then, scoring.LEVELS, final=True)[0]


def make(
    subject: Subject,
    today: date | None = None,
    *,
    weeks: int = scoring.HORIZON,
    levels: Array = scoring.LEVELS,
) -> Outlook:
    """Forecast from `today`: by default a daily file's last day, or else the last report."""
    usable, reasons = {}, {}
    for name in subject.quantities:
        try:
            usable[name] = _usable(subject, name)
        except Unsupported as obstacle:
            reasons[name] = obstacle
    if subject.series.interval == "daily" and not subject.wary:
        today = today or subject.series.end
    today = today or next((counts.end for counts in usable.values()), subject.series.end)
    reports = {
        name: counts.reports.between(0, max(counts.day(today) + 1, 0))
        for name, counts in usable.items()
    }
    for name in [name for name, each in reports.items() if not _can_start(each.daily)]:
        reasons[name] = Unsupported("gaps", f"The {name} of the days up to {today} are not known.")
        del reports[name]
    coming, seasonal = _forecast(subject, reports, today, levels, final=False)
    coming = {name: found[:weeks] for name, found in coming.items()}
    return Outlook(subject, today, reports, coming, reasons, seasonal)


def _usable(subject: Subject, quantity: str) -> Counts:
    counts = subject.fine_counts(quantity)
    if last := subject.stopped(quantity):
        raise Unsupported(
            "stopped", f"The last report of {quantity} is that of {last}: it seems to have ended."
        )
    if len(counts) < _SHORTEST:
        raise Unsupported("short", f"A forecast needs {_SHORTEST} days of {quantity}.")
    recent = counts.last >= len(counts) - _SHORTEST
    if not _can_start(counts.daily) or counts.lengths[recent].max() > _LONGEST_REPORT:
        raise Unsupported(
            "gaps", f"The last two weeks have too few reports of {quantity} that can be trusted."
        )
    return counts


def _can_start(daily: Array) -> bool:
    """Whether a forecast can start: there are two weeks, and half of the last two are known."""
    return len(daily) >= _SHORTEST and bool(np.isnan(daily[-_SHORTEST:]).mean() <= 0.5)


def _forecast(
    subject: Subject, reports: dict[str, Reports], today: date, levels: Array, *, final: bool
) -> tuple[dict[str, Array], list[str]]:
    """Four weeks of each quantity, and which of them are seasonal. `final` counts will not rise."""
    coming = {
        name: found
        for name in reports
        if (found := pooling.forecast(subject, name, today, levels, final=final)) is not None
    }
    seasonal = list(coming)
    drawn = {
        name: reports[name].daily[None]
        if final or subject.draws(name) is None
        else pooling.draws_to(subject, name, today, reports[name].days, final=False)
        for name in reports
        if name not in coming
    }
    cases, deaths = drawn.get("cases"), drawn.get("deaths")
    # Only COVID-19's deaths are known to follow its cases as the weights assume.
    linked = subject.pathogen.dies_like_covid
    for pair in [(cases, deaths)] if linked else [(cases, None), (None, deaths)]:
        if any(each is not None for each in pair):
            coming |= forecasting.from_draws(*pair, levels=levels, weeks=forecasting.LONGEST)
    return {name: coming[name] for name in reports}, seasonal


def _baseline(counts: Array) -> Array:
    """The forecast of no change, with any unknown days filled in."""
    (daily,) = counts
    known = np.flatnonzero(~np.isnan(daily))
    filled = np.interp(np.arange(len(daily)), known, daily[known])
    return baseline.forecast(filled[None], draws=1000, seed=1)
