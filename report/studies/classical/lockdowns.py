"""How do a lockdown's day and strength decide the final size, and what follows when it ends?"""

import math
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from model.arrays import Array
from model.classical import sir, sir_theory
from report import figures
from report.epi import classical
from report.epi.limits import Period
from report.study import Count, Inputs, NonNegative, Positive, Results, Share, Table

_LEVELS = (0, 1, 20, 40, 60, 80, 100)


class Settings(Table, frozen=True):
    last_start: Count
    cut: Share
    duration: Period
    early: NonNegative
    late: NonNegative
    larger_by: Positive = 2 / 3


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    place, epidemic = classical.unmitigated(inputs)
    unchecked = sir.solve(epidemic)

    def size_if_kept(days: Array | float, cuts: Array | float) -> Array:
        """The final size under a lockdown that is never lifted, which needs no more integration."""
        susceptible, infectious, _, _ = np.minimum(unchecked.at(days), 1)
        return sir_theory.final_size((1 - cuts) * epidemic.reproduction, susceptible, infectious)

    @cache
    def locked(day: float) -> sir.Run:
        return sir.solve(epidemic, sir.Lockdown(day, settings.cut, settings.duration))

    starts, cuts = np.linspace(0, settings.last_start, 151), np.linspace(0, 1, 101)
    sizes = size_if_kept(starts, cuts[:, None])

    values: dict[str, Any] = {
        "critical_cut": sir_theory.herd_immunity(epidemic.reproduction),
        "unchecked": {"final_size": unchecked.final_size, "peak": unchecked.peak.height},
    }
    runs = {}
    for name, day in (("early", settings.early), ("late", settings.late)):
        course = runs[name] = locked(day)
        lifted = day + settings.duration
        values[name] = {
            "final_size_if_kept": size_if_kept(day, settings.cut),
            "final_size": course.final_size,
            "peak": course.peak.height,
            "after_the_end": day > unchecked.last_day_above(1 / place.population),
            "infectious_when_lifted": place.population * course.at(lifted)[1],
            "rebound": next((peak for peak in course.peaks if peak.day > lifted), None),
        }
    if epidemic.growth_rate > 0:
        growth = math.log1p(settings.larger_by)
        wait = growth / epidemic.growth_rate
        sooner, later = (
            size_if_kept(day, settings.cut) for day in (settings.early, settings.early + wait)
        )
        values["two_cities"] = {
            "larger_by": settings.larger_by,
            "doublings": growth / math.log(2),
            "days": wait,
            "found_larger_by": later / sooner - 1,
        }
    last = min(classical.horizon(unchecked, *runs.values()), 3 * classical.horizon(unchecked))
    days = np.linspace(0, last, 401)

    def draw(day: float) -> Figure:
        figure, (grid, in_time) = figures.panels(1, 2, height=2.3, width_ratios=(1, 1.1))
        shades = grid.contourf(starts, 100 * cuts, 100 * sizes, _LEVELS, cmap="Reds")
        figure.colorbar(shades, ticks=_LEVELS, format="{x:g}%", pad=0.03)
        ring = {"markerfacecolor": "white", "markeredgewidth": 1, "scalex": False}
        figures.points(grid, day, 100 * settings.cut, 1, markersize=5, **ring)
        grid.set(title="Final size if never lifted", xlabel="First day of the lockdown")
        grid.set_ylabel("Cut in contacts (%)")
        for look, label, course in (
            (0, "No lockdown", unchecked),
            (1, f"From day {day:g}", locked(day)),
            (2, f"From day {settings.late:g}", runs["late"]),
        ):
            figures.line(in_time, days, course.at(days)[1], look, label=label)
        in_time.set(title=f"Lifted after {settings.duration:g} days", xlabel="Day")
        in_time.set(ylabel="Share infectious", ylim=(0, 1.05 * unchecked.peak.height))
        figure.legend(loc="outside upper right", ncols=3)
        return figure

    slider = sorted({*starts[::10].round().tolist(), settings.early})
    frames = figures.Frames(draw, slider, settings.early, "First day of the lockdown")
    rows = [
        {"day": starts[column], "cut": cuts[row], "final_size": sizes[row, column]}
        for column in range(0, len(starts), 10)
        for row in range(0, len(cuts), 10)
    ]
    return Results(values, {"lockdowns": frames}, {"lockdowns": rows})
