"""How uncertain are the onset fits, and did the reproduction number stay constant?"""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from model.arrays import Array
from model.interventions import count_fit
from model.sampling import Diagnostics
from model.sampling.priors import Flat
from report import figures
from report.epi import disease, outbreaks
from report.epi.limits import Days, Draws
from report.epi.priors import LogNormal, distrust
from report.study import Day, Inputs, Results, Table

SECONDS = 2


class Settings(Table, frozen=True):
    random_seed: Day
    effective: Draws
    reproduction: LogNormal
    initial: LogNormal
    dispersion: LogNormal
    change: tuple[date, date]
    earlier_start: Days
    other_changes: tuple[date, ...]


@dataclass(frozen=True)
class Case:
    """One place's `daily` deaths from `start`, fitted with R constant or changing on a date."""

    place: outbreaks.Outbreak
    start: date
    change: date | None
    daily: Array
    model: count_fit.Model
    fit: count_fit.CountFit


def fit_case(
    inputs: Inputs,
    index: int,
    change: date | None = None,
    earlier: int = 0,
    *,
    flat: bool = False,
    narrow: bool = False,
) -> Case:
    """Fit the deaths in the onset window of place `index`, with day 0 moved `earlier` days back.

    R may `change` on a date. `flat` gives R a flat prior, and `narrow` uses the narrow convention
    for the delays.
    """
    settings, place = inputs.settings(Settings), outbreaks.read(inputs)[index]
    days = inputs.settings(outbreaks.OnsetSettings, "onset").days[index]
    start = place.series.start - timedelta(earlier)
    daily = place.published.between(start, place.series.date(days - 1)).daily("deaths")
    reproduction = Flat() if flat else settings.reproduction.prior()
    with inputs.blame("intervals", place.name):
        model = count_fit.Model(
            disease.narrow_delays(inputs) if narrow else disease.delays(inputs),
            place.population,
            disease.fatality(inputs),
            count_fit.Priors(reproduction, settings.initial.prior(), settings.dispersion.prior()),
            change=(change - start).days if change else None,
        )
        fit = count_fit.fit(daily, model, seed=settings.random_seed, effective=settings.effective)
    return Case(place, start, change, daily, model, fit)


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    steady = [fit_case(inputs, index) for index in (0, 1)]
    changing = [fit_case(inputs, index, day) for index, day in enumerate(settings.change)]
    early = [fit_case(inputs, 1, day, settings.earlier_start) for day in (None, settings.change[1])]
    others = [fit_case(inputs, 1, day) for day in settings.other_changes]
    flat = fit_case(inputs, 0, settings.change[0], flat=True)
    shown = [steady[0], changing[0], steady[1], changing[1], *early]

    cases = [*shown, *others, flat]
    checks = [case.fit.posterior.diagnostics for case in cases]
    worst = Diagnostics.worst(checks)
    values: dict[str, Any] = {"diagnostics": checks, "worst": worst, "trusted": worst.trusted}
    values["days_left_out"] = sum(len(case.fit.left_out) for case in steady)
    if not worst.trusted:
        failures = [
            warning
            for case in cases
            for warning in distrust(case.place.name, case.fit.posterior.diagnostics)
        ]
        return Results(values, warnings=failures)

    baseline = {case.place.key: case.fit.best_log_likelihood for case in steady}

    def describe(case: Case) -> dict[str, Any]:
        return {**_describe(case), "gain": case.fit.best_log_likelihood - baseline[case.place.key]}

    figure, axes = figures.panels(2, 2, height=3.2, sharex="col", sharey=True)
    for panel, case in zip(axes, steady + changing, strict=True):
        _draw(panel, case)
    for constant, changed, panel in zip(steady, changing, axes[2:], strict=True):
        values[constant.place.key] = {**describe(constant), "changing": describe(changed)}
        panel.set_xlabel(figures.days_from(constant.start))
    figures.logarithmic(axes[0], floor=0.7)
    for panel in axes[::2]:
        panel.set_ylabel("Deaths a day")
    figures.legend(figure)

    draws = early[1].fit.posterior
    by_day_0 = early[1].model.infections(draws.draws, settings.earlier_start + 1).sum(axis=1)
    values["early"] = {**describe(early[0]), "changing": describe(early[1])}
    values["early"]["changing"]["infected_by_usual_start"] = draws.interval(by_day_0)
    values["other_changes"] = [describe(case) for case in others]
    values["flat"] = describe(flat)
    narrow = [fit_case(inputs, 1, day, narrow=True).fit for day in (None, settings.change[1])]
    values["narrow_gain"] = narrow[1].best_log_likelihood - narrow[0].best_log_likelihood
    rows = [describe(case) for case in shown]
    return Results(values, {"intervals": figure}, {"intervals": rows})


def _describe(case: Case) -> dict[str, Any]:
    return {
        "place": case.place.name,
        "start": case.start,
        "change": case.change,
        "R": case.fit.reproduction,
        "later_R": case.fit.later,
        "chance_below_one": (case.fit.posterior.draws[:, -1] < 0).mean(),
        "I0": case.fit.initial,
        "dispersion": case.fit.dispersion,
    }


def _draw(axes: Axes, case: Case) -> None:
    expected, predicted = case.fit.expected, case.fit.predicted
    days, key = np.arange(len(case.daily)), case.place.key
    if expected and predicted:
        figures.band(axes, days, predicted.low, predicted.high, key)
        figures.line(axes, days, figures.at_least(expected.median, 0.5), key, linestyle="-")
    figures.points(axes, days, figures.at_least(case.daily), label="Recorded")
    if case.model.change is not None:
        figures.guide(axes, x=case.model.change, label="Day of the change")
    kind = "changing" if case.change else "constant"
    axes.set_title(rf"{figures.literal(case.place.name)}, $\mathcal{{R}}$ {kind}")
