"""Estimates R through time from cases or deaths, and names the trend of its latest value."""

from dataclasses import astuple, dataclass
from datetime import date
from functools import cached_property

import numpy as np

from model.arrays import Array
from model.checks import InputError
from model.delays import quantile
from model.interval import Interval
from model.realtime.rt import Reproduction, from_reports
from model.tidying import WEEK, Mask
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.pathogens import NOMINAL_GENERATION, NOMINAL_LAG
from report.epi.surveillance.subject import Subject, Unsupported

FEWEST = 10
_TRENDS = ("shrinking", "probably shrinking", "unclear", "probably growing", "growing")
# A trend is called "probably" growing or shrinking if its chance is at least this.
_PROBABLE = 0.875
# Changes in reporting alone can move R, and the factor of growth in a week, this far from 1.
_CLOSE_TO_ONE = 0.03
# The epidemic is level if the whole intervals of both are this close to 1.
_LEVEL = 0.15


@dataclass(frozen=True)
class Transmission:
    """R from one quantity. `estimate` has an entry for each day of `counts`, by day of infection.

    `reach` is the number of days within which most infections are counted and passed on.
    `completed` is the median of what the counts may come to, if late reports are allowed for.
    """

    counts: Counts
    estimate: Reproduction
    reach: int
    completed: Array | None = None

    @cached_property
    def informed(self) -> Mask:
        """The days with enough counts around them for R to be more than its prior."""
        daily = self.counts.daily if self.completed is None else self.completed
        total = np.append(0, np.nancumsum(daily))
        day = np.arange(len(self.counts))
        since, until = np.maximum(day - self.reach // 2, 0), np.minimum(day + self.reach, day[-1])
        return np.asarray(total[until + 1] - total[since] >= FEWEST)

    @cached_property
    def today(self) -> int:
        """The last day on which at least half of the infections have been counted."""
        return int(np.flatnonzero(self.estimate.seen >= 0.5).max(initial=0))

    @property
    def date(self) -> date:
        return self.counts.date(self.today)

    @property
    def latest(self) -> Interval:
        """R on `today`. The interval is rounded outwards, so it never prints with no width."""
        band, day = self.estimate, self.today
        low, high = np.floor(100 * band.low[day]) / 100, np.ceil(100 * band.high[day]) / 100
        return Interval(float(band.median[day]), float(low), float(high))

    @cached_property
    def doubts(self) -> list[str]:
        """Reasons to doubt the latest R: a total "revised" down, "weeks" whose totals disagree
        with it, or a "backlog" that was cut and might have been a surge."""
        counts, fortnight = self.counts, len(self.counts) - 2 * WEEK
        found = ["revised"] if (counts.reported[fortnight:] < 0).any() else []
        backlog = (counts.backlogs >= fortnight).any()
        days = counts.daily if backlog else counts.published.daily
        days = days if self.completed is None else self.completed
        if backlog and self.latest.median < 1:
            found.append("backlog")
        weeks = np.ma.masked_invalid(days[fortnight:]).reshape(2, WEEK)
        before, last = WEEK * weeks.mean(axis=1).filled(np.nan)
        if np.sign(self.latest.median - 1) * (before - last) > np.sqrt(abs(before + last)):
            found.append("weeks")
        return found

    @property
    def trend(self) -> str:
        """One of `_TRENDS`, "level", or "few". Each doubt moves it a step towards "unclear"."""
        latest, chance = self.latest, self.estimate.above_one[self.today]
        if not self.informed[self.today]:
            return "few"
        side = 1 if latest.median > 1 else -1
        sure = latest.low > 1 or latest.high < 1
        steps = (2 if sure else int(max(chance, 1 - chance) >= _PROBABLE)) - len(self.doubts)
        # With a short generation time, an R near 1 can still be fast growth.
        growth = self.weekly_growth
        if steps > 0 and max(abs(latest.median - 1), abs(growth.median)) > _CLOSE_TO_ONE:
            return _TRENDS[2 + side * steps]
        furthest = max(1 - latest.low, latest.high - 1, -growth.low, growth.high)
        return "level" if furthest < _LEVEL else "unclear"

    @property
    def weekly_growth(self) -> Interval:
        """The share by which infections change in a week."""
        rates = astuple(self.estimate.growth.on(self.today))
        return Interval(*np.expm1(WEEK * np.array(rates)).tolist())

    @property
    def doubling_time(self) -> float | None:
        """In days, and negative for a halving time."""
        rate = self.estimate.growth.median[self.today]
        return float(np.log(2) / rate) if rate else None


def estimate(subject: Subject, quantity: str, days: int | None = None) -> Transmission:
    """R over the whole record, or over the last `days` in which anything was counted.

    If the disease is not known, the estimate's growth rate and trend still hold, but not its R.
    """
    counts, pathogen, noun = subject.fine_counts(quantity), subject.pathogen, subject.noun(quantity)
    try:
        lag = pathogen.lag(quantity) if pathogen.known else NOMINAL_LAG.daily()
    except InputError as error:
        raise Unsupported("unknown", str(error)) from None
    generation = pathogen.delays["infectiousness"] if pathogen.known else NOMINAL_GENERATION
    reach = max(round(quantile(lag, 0.75) + generation.mean), 2 * WEEK)
    counted = np.flatnonzero(counts.daily > 0)
    if not counted.size:
        raise Unsupported("few", f"R through time needs {FEWEST} new {noun} or more.")
    # Nothing is known of R until shortly before the first count, nor long after the last.
    stop = min(len(counts), counted[-1] + 1 + 2 * reach) if days else len(counts)
    fitted = counts.between(counted[0] - reach, stop)
    shown = fitted.between(len(fitted) - days, len(fitted)) if days else fitted
    if np.nansum(shown.daily) < FEWEST:
        raise Unsupported("few", f"R through time needs {FEWEST} new {noun} or more.")
    draws, doubt = subject.draws(quantity), subject.doubt(quantity)
    if draws is not None:
        draws = draws[:, counts.day(fitted.start) :][:, : len(fitted)]
    since = fitted.day(shown.start)
    try:
        found = from_reports(
            fitted.reports.between(0, len(fitted)),
            generation,
            lag,
            fitted.imported,
            nowcast=None if doubt else draws,
            doubt=(doubt.days, doubt.chance) if doubt and fitted.end == counts.end else (0, 0),
            since=since,
        )
    except InputError as error:
        raise Unsupported("short", str(error)) from None
    if found.seen.max() < 0.5:
        raise Unsupported(
            "short",
            f"The {noun} cover too few days to show half of any day's infections. "
            "Use a longer record, with fewer gaps.",
        )
    completed = None if draws is None else np.median(draws[:, since:], axis=0)
    return Transmission(shown, found, reach, completed)
