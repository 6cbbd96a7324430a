"""Can a model in which nobody recovers describe an outbreak, and do its rates fit elsewhere?"""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from model.classical import si
from report import figures
from report.epi.places import Place, Region, refuse_repeats
from report.sources import Series
from report.study import Inputs, NonNegative, Positive, Results, Table

_LOOKS = {"declining": 0, "constant": 1, "borrowed": 2}


class Settings(Table, frozen=True):
    """Each curve starts from `initial` cases. `confined` is a closed group, such as a ship's.

    `other_declines` are rates a day, to try in place of the fitted fall of β in `second`.
    """

    initial: Positive
    end: date
    confined: Place
    first: Region
    second: Region
    other_declines: list[NonNegative]


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    places = {"confined": settings.confined, "first": settings.first, "second": settings.second}
    refuse_repeats([place.place for place in places.values()])
    figure, axes = figures.panels(1, 3, height=2.1)
    values: dict[str, Any] = {"constant": {}, "declining": {}}
    declining, rows = {}, []
    for (role, place), panel in zip(places.items(), axes, strict=True):
        with inputs.blame(f"si.{role}", place.place):
            series = place.read(inputs, settings.end)
            cases = series.cases
            # A constant β infects everyone in the end, so the last count is the population.
            fits = {"constant": si.fit(cases, cases[-1], settings.initial, declining=False)}
            values[role] = {**place.names, **_record(series)}
            if isinstance(place, Region):
                fits["declining"] = si.fit(
                    cases, place.population, settings.initial, declining=True
                )
                declining[role] = fits["declining"][0]
                values[role] |= _what_decline_depends_on(series, place, fits["constant"][0])
        for form, (curve, rms) in fits.items():
            values[form][place.key] = _describe(curve, rms, cases[-1])
            rows.append({"place": place.place, "form": form, **values[form][place.key]})
        _draw(panel, series, place, {form: curve for form, (curve, _) in fits.items()})

    borrowed = replace(declining["first"], population=settings.second.population)
    values["borrowed_final_size"] = borrowed.final_size
    values["other_declines"] = [
        {"decline": decline, "final_size": replace(declining["second"], decline=decline).final_size}
        for decline in settings.other_declines
    ]
    days, label = np.arange(values["second"]["days"]), figures.literal(settings.first.place)
    axes[2].set_ylim(0, 1.6 * values["second"]["cases"])
    figures.line(
        axes[2], days, borrowed.at(days), _LOOKS["borrowed"], label=f"With the rates of {label}"
    )
    axes[0].set_ylabel("Cases (running total)")
    figures.legend(figure)
    return Results(values, {"si": figure}, {"si": rows})


def _record(series: Series) -> dict[str, Any]:
    jumps = np.diff(series.cases)
    return {
        "days": len(series),
        "first_count": series.cases[0],
        "cases": series.cases[-1],
        "largest_jump": jumps.max(),
        "largest_jump_date": series.date(int(jumps.argmax()) + 1),
    }


def _what_decline_depends_on(series: Series, place: Region, constant: si.Curve) -> dict[str, float]:
    """Two checks on the fitted decline of β.

    One starts from the first recorded count. The other is fitted to a curve whose β is constant.
    """
    recorded, _ = si.fit(series.cases, place.population, max(series.cases[0], 1), declining=True)
    control = constant.at(np.arange(len(series)))
    spurious, _ = si.fit(control, place.population, constant.initial, declining=True)
    return {
        "decline_from_first_count": recorded.decline,
        "decline_without_response": spurious.decline,
    }


def _describe(curve: si.Curve, rms: float, cases: float) -> dict[str, Any]:
    return {
        "population": curve.population,
        "beta": curve.contact,
        "decline": curve.decline,
        "halving_time": np.log(2) / curve.decline if curve.decline else None,
        "final_size": curve.final_size,
        "rms": rms,
        "relative_rms": rms / cases,
    }


def _draw(axes: Axes, series: Series, place: Place, curves: dict[str, si.Curve]) -> None:
    days = np.arange(len(series))
    figures.points(axes, days, series.cases, "guide", label="Recorded", markersize=3.4)
    for form, curve in curves.items():
        label = rf"{form.capitalize()} $\beta$"
        figures.line(axes, days, curve.at(days), _LOOKS[form], label=label, linewidth=1)
    axes.set(title=figures.literal(place.place), xlabel=figures.days_from(series.start))
    axes.set_ylim(0, None)
