"""Why does one fitted curve of deaths bend, and do the recorded deaths bend with it?

The first cohort is the people whose infection starts the epidemic, just before day 0.
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from model import growth, renewal
from model.arrays import Array
from report import figures
from report.epi import disease, outbreaks
from report.study import Count, Inputs, Results, Table

# The figure goes down to this share of the first cohort's deaths, where every curve starts alike.
_FLOOR = 1e-4


class Settings(Table, frozen=True):
    early_days: Count
    slope_days: Count


class _QuickFormula(Table, frozen=True):
    delay: float


def run(inputs: Inputs) -> Results:
    settings, delays = inputs.settings(Settings), disease.delays(inputs)
    start, stop = inputs.part(outbreaks.GrowthWindow, "growth").window
    lengths = inputs.settings(outbreaks.OnsetSettings, "onset").days
    quick_delay = inputs.part(_QuickFormula, "growth").delay
    span, fatality = settings.slope_days, disease.fatality(inputs)
    figure, axes = figures.panels(2, 2, height=3.2, sharex="col", height_ratios=(1.5, 1))
    onsets, regressions, values = inputs.result("onset"), inputs.result("growth"), {}
    for column, (place, days) in enumerate(zip(outbreaks.read(inputs), lengths, strict=True)):
        fit, deaths = onsets[place.key], place.series.deaths
        dead = renewal.simulate(
            fit["R"],
            initial=fit["I0"],
            days=days - 1,
            delays=delays,
            susceptible=place.population,
            fatality=fatality,
        ).dead
        cohort = fatality * fit["I0"] * np.cumsum(np.pad(delays.outcome, (0, days)))[:days]
        first = 1 + int(np.argmax(deaths[1:] >= 1))
        with inputs.blame("bend", f"deaths in {place.name}"):
            early = growth.fit(deaths, first, first + settings.early_days)
            middles, slopes = _slopes(dead, span)
            values[place.key] = {
                **_split(dead, cohort, first),
                "early_days": [first, first + settings.early_days - 1],
                "early_doubling_time": early.doubling_time,
                "daily": _daily_growth(place, first, settings.early_days, delays.infectiousness),
                "early_quick_R": growth.quick_reproduction(early.rate, quick_delay),
                "early_R": renewal.reproduction_for_growth(early.rate, delays.infectiousness),
                "late_R": regressions[place.key]["R_exact"],
                "opening_slope": growth.fit(deaths, start, start + span).rate,
                "closing_slope": growth.fit(deaths, max(stop - span, 0), stop).rate,
                "model_first_slope": growth.fit(dead, first, first + span).rate,
                "model_steepest_slope": max(slopes),
                "model_last_slope": slopes[-1],
                "cases_on_day_0": place.series.totals.get("cases", [None])[0],
            }
        above, below = axes[column::2]
        _draw_split(above, dead, cohort, deaths[:days])
        figures.line(below, middles, slopes, "dead", linewidth=0.8)
        figures.points(below, *_slopes(deaths[:days], span))
        for panel in above, below:
            panel.axvspan(0, first, color="0.92", zorder=0, label="Before the first death")
        above.set(title=figures.literal(place.name), xlim=(0, days))
        below.set_xlabel(figures.days_from(place.series.start))
    axes[0].set_ylabel("Deaths (running total)")
    axes[2].set_ylabel("Slope (per day)")
    for panel in axes[2:]:
        panel.set_ylim(0, max(each.get_ylim()[1] for each in axes[2:]))
    figures.legend(figure)
    return Results(values, {"bend": figure})


def _daily_growth(
    place: outbreaks.Outbreak, first: int, days: int, infectiousness: Array
) -> dict[str, float]:
    """The growth of daily deaths, and the doubling time that a fit to their total would give."""
    daily, half = place.series.daily("deaths"), first + days // 2
    rate = growth.daily_rate(daily, first, first + days)
    halves = np.array(
        [growth.daily_rate(daily, *ends) for ends in ((first, half), (half, first + days))]
    )
    steady_total = np.cumsum(np.exp(rate * np.arange(days)))
    return {
        "doubling_time": np.log(2) / rate,
        "R": renewal.reproduction_for_growth(rate, infectiousness),
        "steady_total_doubling_time": growth.fit(steady_total, 0, days).doubling_time,
        "first_half": halves[0],
        "second_half": halves[1],
        "doubling_times_by_half": np.log(2) / halves,
    }


def _split(dead: Array, cohort: Array, first: int) -> dict[str, Any]:
    """The first cohort's share of modelled deaths, and the last day that it is at least half."""
    share = cohort / np.maximum(dead, np.finfo(float).tiny)
    return {
        "cohort_deaths": cohort[-1],
        "share_at_first_death": share[first],
        "share_at_end": share[-1],
        "cohort_leads_until": np.flatnonzero(share >= 0.5).max(initial=0),
    }


def _slopes(deaths: Array, span: int) -> tuple[Array, list[float]]:
    """The slope of ln deaths over each run of `span` days without a zero, at its middle day."""
    starts = [day for day in range(len(deaths) - span + 1) if deaths[day : day + span].all()]
    middles = np.array(starts) + (span - 1) / 2
    return middles, [growth.fit(deaths, day, day + span).rate for day in starts]


def _draw_split(axes: Axes, dead: Array, cohort: Array, recorded: Array) -> None:
    days, floor = np.arange(len(dead)), _FLOOR * cohort[-1]
    for part, look, label in (cohort, 2, "First cohort"), (dead - cohort, 1, "Everyone later"):
        figures.line(axes, days, figures.at_least(part, floor), look, label=label, linewidth=2)
    figures.line(axes, days, figures.at_least(dead, floor), "dead", label="Model", linewidth=0.8)
    figures.points(axes, days, figures.at_least(recorded), label="Recorded")
    figures.logarithmic(axes, floor=floor)
