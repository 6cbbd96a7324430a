"""What if the first contact rate had never fallen?"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from model.interventions import strong_weak
from report import figures
from report.epi import phases
from report.epi.limits import Days, People
from report.study import Inputs, Positive, Results, Table

_THOUSAND, _MILLION = 1e3, 1e6


class Published(Table, frozen=True):
    deaths: Positive
    peak_daily_deaths: Positive


class Settings(Table, frozen=True):
    population: People
    seed: Positive
    rate: Positive
    days: Days
    published: Published


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    makers = phases.distributed, phases.fixed, phases.as_published
    forms = [form(inputs, settings.population) for form in makers]
    with inputs.blame("unmitigated"):
        distributed, fixed, as_published = (
            strong_weak.simulate(
                model, seed=settings.seed, strong=settings.rate, days=settings.days
            )
            for model in forms
        )
    figure, (strong, weak, deaths) = figures.panels(1, 3, height=2.0, sharex=True)
    _draw_group(strong, distributed.strong, "recovered", "Recovered", _MILLION)
    _draw_group(weak, distributed.weak, "dead", "Dead", _THOUSAND)
    for look, epidemic, label in ("dead", distributed, None), (5, fixed, "Fixed delays"):
        daily = np.diff(epidemic.dead, prepend=0) / _THOUSAND
        figures.line(deaths, np.arange(len(daily)), daily, look, label=label)
    strong.set(title="(a) The strong", ylabel="Millions", xlabel="Day")
    weak.set(title="(b) The weak", ylabel="Thousands", xlabel="Day")
    deaths.set(title="(c) Deaths a day", ylabel="Thousands", xlabel="Day")
    deaths.set_xlim(
        0, max(np.searchsorted(e.dead, 0.995 * e.dead[-1]) for e in (distributed, fixed)) + 1
    )
    figures.legend(figure)
    values = {
        **_summarise(distributed),
        "fixed": _summarise(fixed),
        "as_published": _summarise(as_published),
        "published": settings.published,
        "R": settings.rate / forms[0].threshold,
        "conservation_error": max(distributed.conservation_error, fixed.conservation_error),
    }
    return Results(values, {"unmitigated": figure})


def _summarise(epidemic: strong_weak.Run) -> dict[str, Any]:
    daily = np.diff(epidemic.dead, prepend=0)
    return {
        "deaths": epidemic.dead[-1],
        "peak_daily_deaths": daily.max(),
        "peak_day": daily.argmax(),
        "still_active": epidemic.active[-1],
    }


def _draw_group(axes: Axes, group: strong_weak.Group, look: str, end: str, unit: float) -> None:
    days = np.arange(len(group.removed))
    figures.line(axes, days, group.susceptible / unit, "susceptible", label="Susceptible")
    figures.line(axes, days, group.infected / unit, 3, linestyle="-", label="Exposed")
    figures.line(axes, days, group.contagious / unit, "infectious", label="Infectious")
    figures.line(axes, days, group.removed / unit, look, label=end)
