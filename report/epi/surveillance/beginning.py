"""Fits an outbreak's first weeks: exponential growth of the total, and `model.onset` to deaths."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from model import growth, onset, window
from model.arrays import Array
from model.checks import InputError
from model.delays import Gamma
from model.realtime.rt.generation import Generation
from model.tidying import WEEK, Days
from report.epi.surveillance.counts import Counts
from report.epi.surveillance.subject import Subject, Unsupported
from report.sources import Series

# Where the population is unknown: so large that the first weeks infect a negligible share.
UNLIMITED = 1e10
# The total from which each quantity's growth stands out from chance.
ENOUGH = {"cases": 100, "deaths": window.FEWEST}
_SHORTEST, _SHORTEST_LULL, _FEWEST_REPORTS = 21, 14, 4
# A fit is poor if it is typically out by more than this factor.
_POOR = 1.25
# New counts have grown if the later half of the first weeks has this many times the earlier.
_GROWN = 1.5
# New counts have levelled off if they rise by less than this factor from one half to the next.
_RISING = 1.1


@dataclass(frozen=True)
class Slope:
    """A regression of the running `total` of a quantity on `days`, counted from `start`.

    The total leaves out `strays`, the scattered counts that came before a lull.
    """

    start: date
    days: Days
    total: Array
    strays: float
    line: growth.Growth

    def date(self, day: int) -> date:
        return self.start + timedelta(days=int(day))

    def describe(self, subject: Subject) -> dict[str, object]:
        rate = self.line.rate
        generation = subject.pathogen.delays.get("infectiousness")
        halves = [0, len(self.total) // 2, -1]
        lengths = np.maximum(np.diff(self.days[halves]), 1)
        before, after = np.diff(np.log(self.total[halves])) / lengths
        earlier, later = np.diff(self.total[halves]) / lengths
        return {
            "first": self.date(self.days[0]),
            "last": self.date(self.days[-1]),
            "rate": rate,
            "slowing": bool(after < before / 2),
            "levelled": bool(later < _RISING * earlier),
            "doubling_time": self.line.doubling_time if rate > 0 else None,
            "R": float(generation.reproduction(rate)) if generation and rate > 0 else None,
        }


@dataclass(frozen=True)
class Deaths:
    window: window.Window
    slope: Slope
    fit: onset.Onset
    generation: Gamma

    def describe(self) -> dict[str, object]:
        fitted = np.array(self.fit.reproduction)
        return {
            "R": float(Generation.of(self.generation).growth_and_reproduction(fitted)[1]),
            "I0": self.fit.initial,
            "rms": self.fit.rms,
            "poor": bool(np.exp(self.fit.rms) > _POOR),
            "start": self.slope.start,
            "days": self.window.days,
            "strays": self.window.strays,
            "deaths": float(self.slope.total[-1]),
        }


def fit_deaths(
    subject: Subject, start: date | None = None, days: int | None = None, strays: int | None = None
) -> Deaths:
    """Fit `model.onset` to the first deaths, choosing `start` and `days` if they are not given."""
    series, pathogen = subject.series, subject.pathogen
    subject.fine_counts("deaths")
    if not pathogen.known or pathogen.fatality is None or "illness" not in pathogen.delays:
        raise Unsupported(
            "unknown",
            f"The onset fit needs a time to death and a fatality rate, and {pathogen.name} has "
            "none built in. Give --illness MEAN CV and --fatality SHARE.",
        )
    chosen = _window(subject, start, days)
    if strays is not None:
        chosen = replace(chosen, strays=strays)
    first = series.date(chosen.start)
    deaths = np.maximum(series.between(first).deaths - chosen.strays, 0)
    if series.interval == "weekly":
        # The fit skips days with a total of zero, so zero the days between weekly reports.
        recorded = series.recorded("deaths")[max(chosen.start, 0) :]
        deaths[len(deaths) - len(recorded) :] *= recorded
    if chosen.days <= len(deaths) and deaths[: chosen.days].any():
        since = series.date(chosen.start + int(np.argmax(deaths > 0)))
        _require_onset(subject, "deaths", since, series.date(chosen.start + chosen.days - 1))
    fit = onset.fit(
        deaths,
        days=chosen.days,
        delays=pathogen.discretised(),
        susceptible=subject.population.size if subject.population else UNLIMITED,
        fatality=pathogen.fatality,
    )
    total = deaths[fit.days]
    line = growth.regress(fit.days, total)
    slope = Slope(first, fit.days, total, chosen.strays, line)
    return Deaths(chosen, slope, fit, pathogen.delays["infectiousness"])


def fit_cases(subject: Subject) -> Slope:
    """The slope from the 100th case of the first run of cases with no long lull."""
    series, enough, generation = subject.series, ENOUGH["cases"], subject.pathogen.generation
    subject.fine_counts("cases")
    _require_small_opening(subject, "cases")
    lull = max(_SHORTEST_LULL, round(2 * generation))
    rises = np.diff(np.maximum.accumulate(series.cases), prepend=0)
    moved = np.flatnonzero(rises > 0)
    runs = np.split(moved, 1 + np.flatnonzero(np.diff(moved) > lull))
    began = next((run[0] for run in runs if rises[run].sum() >= enough), len(series))
    strays = float(rises[:began].sum())
    total = series.cases - strays
    days = np.flatnonzero((total >= enough) & series.recorded("cases"))
    span = max(_SHORTEST, round(3 * generation))
    days = days[: max(np.sum(days < days[:1].sum() + span), _FEWEST_REPORTS)]
    if days.size < _FEWEST_REPORTS:
        raise Unsupported(
            "few",
            f"There are too few cases: a slope needs {_FEWEST_REPORTS} reports after a run of "
            f"{enough} with no gap of over {lull} days.",
        )
    _require_onset(subject, "cases", series.date(began), series.date(days[-1]))
    if total[days[-1]] < 2 * total[days[0]] and days[0] + span <= len(series):
        raise Unsupported(
            "slow",
            f"Cases were no longer growing fast when they reached {enough}: the total did "
            f"not double in the next {span} days.",
        )
    since = days - days[0]
    line = growth.regress(since, total[days])
    return Slope(series.date(days[0]), since, total[days], strays, line)


def _window(subject: Subject, start: date | None, days: int | None) -> window.Window:
    series = subject.series
    if start and days:
        return window.Window(series.day(start), days)
    _require_small_opening(subject, "deaths")
    try:
        usual = window.choose(series.deaths, subject.pathogen.discretised())
    except InputError as error:
        raise Unsupported("few", str(error)) from None
    if not start:
        return replace(usual, days=days or usual.days)
    stop = usual.start + usual.days
    if stop <= series.day(start):
        raise InputError(f"The first weeks were over by {start}. Give --days as well.")
    return window.Window(series.day(start), stop - series.day(start))


def _no_onset(why: str) -> Unsupported:
    return Unsupported("under way", f"{why}, so the outbreak's onset is not in these data.")


def _require_small_opening(subject: Subject, quantity: str) -> None:
    opening = subject.series.total(quantity)[0]
    if opening >= 10 * ENOUGH[quantity]:
        raise _no_onset(f"The record opens with {opening:,.0f} {quantity}")


def _require_onset(subject: Subject, quantity: str, first: date, last: date) -> None:
    """Raise `Unsupported` unless the record shows the outbreak begin, with growing new counts."""
    # A running total from zero always grows fast at first, so it cannot show that.
    counts, enough = subject.counts[quantity], ENOUGH[quantity]
    weeks = counts.between(counts.day(first), counts.day(last) + 1)
    new = np.nan_to_num(np.maximum(weeks.published.daily, 0))
    half = len(new) // 2
    if half < 2:
        return
    opening = new[:WEEK].sum()
    # A quiet spell before the first count is a true beginning, unless chance explains the spell
    # or the counts then start at full height, as when reporting is switched on.
    quiet = np.flatnonzero(np.nan_to_num(counts.reported))[:1].sum()
    from_the_start = counts.day(first) <= quiet + 1 and (quiet < WEEK or quiet * new.mean() < 3)
    switched_on = opening >= 3 * enough and new[:2].mean() > opening / WEEK / 2
    if not (from_the_start or switched_on):
        return
    if new[-half:].sum() < _GROWN * new[:half].sum() and not _took_off(new):
        raise _no_onset(f"New {quantity} are flat or falling from the first")
    if opening >= enough and _missed(subject.series, counts, new) > enough:
        raise _no_onset(f"The {quantity} were well under way when the record opened")


def _took_off(new: Array) -> bool:
    """Whether some week is far above the first, as when an outbreak rose and fell in the window."""
    weeks = np.convolve(new, np.ones(WEEK), "valid")
    return bool(weeks.max() >= 4 * max(weeks[0], 5))


def _missed(series: Series, counts: Counts, new: Array) -> float:
    """How many counts from before the record the total lacks, assuming steady growth."""
    opening, *later = counts.reported[counts.last[:4]]
    larger = counts.quantity not in series.summed and opening > _GROWN * np.mean(later or [0])
    if np.isnan(counts.reported[0]) or larger or len(new) < 2 * WEEK:
        # A first total that is larger than one report already includes the earlier counts.
        return 0
    first, second = new[:WEEK].sum(), new[WEEK : 2 * WEEK].sum()
    return float(first**2 / (second - first)) if second > first else np.inf
