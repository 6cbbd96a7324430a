"""How do epidemics compare once population and starting date are taken out?"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from model.arrays import Array
from model.classical import rates, sir
from report import figures
from report.epi import classical
from report.epi.limits import Days, NotEmpty
from report.epi.places import Region, refuse_repeats
from report.sources import Series
from report.study import Inputs, Positive, Results, Table

_MILLION = 1e6
_MONTH = 30
_COLUMNS = 4


class Settings(Table, frozen=True):
    threshold: Positive
    mean_days: Days
    places: Annotated[list[Region], NotEmpty]


class _Aligned(NamedTuple):
    """A place's `curves` per million people, and the day on which its cases reach the threshold."""

    place: Region
    curves: dict[str, Array]
    start: int


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    refuse_repeats([place.place for place in settings.places])
    rows, warnings, aligned = [], [], []
    for index, place in enumerate(settings.places):
        with inputs.blame(f"countries.places[{index}]", place.place):
            series = place.read(inputs)
            curves = _per_million(series, place.population, settings.mean_days)
            start = rates.first_reaching(curves["cases"], settings.threshold, "cases per million")
        if curves["cases"][0] > 2 * settings.threshold:
            warnings.append(
                f"The record of {place.place} opens at {curves['cases'][0]:.2g} cases per million, "
                "so its day 0 is late. Raise countries.threshold to align it."
            )
        aligned.append(_Aligned(place, curves, start))
        rows.append({**place.names, "start": series.date(start), **_summary(curves, start)})
        rows[-1]["deaths_a_month_on"] = _deaths_a_month_later(curves["deaths"], settings.threshold)

    disease, _ = classical.unmitigated(inputs)
    seed = settings.threshold / _MILLION
    model = sir.solve(classical.epidemic(disease.reproduction, disease.duration, seed))
    longest = max(len(each.curves["cases"]) - each.start for each in aligned)
    figure = _draw(aligned, _MILLION * model.at(np.arange(longest))[1], settings)
    values = {
        "places": rows,
        "model": {
            "peak_active": _MILLION * model.peak.height,
            "peak_day": model.peak.day,
            "active_after_two_weeks": _MILLION * model.at(14)[1],
        },
    }
    return Results(values, {"countries": figure}, {"countries": rows}, warnings)


def _per_million(series: Series, population: float, mean_days: int) -> dict[str, Array]:
    earlier = np.pad(series.cases, (mean_days, 0))[: len(series)]
    curves = {
        "cases": series.cases,
        "deaths": series.deaths,
        "new_cases": (series.cases - earlier) / mean_days,
    }
    if np.any(series.totals.get("recovered", 0)):
        curves["active"] = rates.active(series.cases, series.deaths, series.recovered)
    return {name: curve * _MILLION / population for name, curve in curves.items()}


def _summary(curves: dict[str, Array], start: int) -> dict[str, Any]:
    active = curves.get("active")
    fortnight = active[start + 14] if active is not None and len(active) > start + 14 else None
    return {
        "cases": curves["cases"][-1],
        "deaths": curves["deaths"][-1],
        "peak_new_cases": curves["new_cases"].max(),
        "still_rising": curves["new_cases"][-7:].max() == curves["new_cases"].max(),
        "active_after_two_weeks": fortnight,
        "peak_active": None if active is None else active.max(),
        "peak_active_day": None if active is None else np.argmax(active) - start,
    }


def _from_threshold(total: Array, threshold: float) -> Array:
    return total[np.maximum.accumulate(total) >= threshold]


def _deaths_a_month_later(deaths: Array, threshold: float) -> float | None:
    since = _from_threshold(deaths, threshold)
    return since[_MONTH] if len(since) > _MONTH else None


def _draw(aligned: list[_Aligned], modelled: Array, settings: Settings) -> Figure:
    """Two large panels that compare the totals, and a small one for each place's epidemic."""
    rows = -(-len(aligned) // _COLUMNS)
    figure, [unused] = figures.panels(height=2.7 + 1.4 * rows)
    unused.remove()
    halves = figure.add_gridspec(2, 1, height_ratios=(2.5, 0.2 + 1.4 * rows))
    above, below = map(figure.add_subfigure, (halves[0], halves[1]))
    for panel, name in zip(above.subplots(1, 2), ("cases", "deaths"), strict=True):
        _draw_totals(panel, aligned, name, settings.threshold)
    small = list(below.subplots(rows, _COLUMNS, sharex=True, sharey=True, squeeze=False).flat)
    for panel, each in zip(small, aligned, strict=False):
        _draw_course(panel, each, modelled, settings)
    for index in range(len(aligned), len(small)):
        small[index].remove()
        small[index - _COLUMNS].tick_params(labelbottom=True)
    figures.logarithmic(small[0], floor=settings.threshold / 10)
    fullest = max(small[: len(aligned)], key=lambda panel: len(panel.lines))
    below.legend(*fullest.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    below.supxlabel(f"Days since cases reached {settings.threshold:g} per million", size="medium")
    below.supylabel("Per million people", size="medium")
    return figure


def _draw_totals(axes: Axes, aligned: list[_Aligned], name: str, threshold: float) -> None:
    """Draw each place's total, with its name at the right. The names are kept a line apart."""
    totals = [(each.place, _from_threshold(each.curves[name], threshold)) for each in aligned]
    drawn = sorted((pair for pair in totals if len(pair[1])), key=lambda pair: pair[1][-1])
    edge = max((len(total) for _, total in drawn), default=1)
    line_apart = max((total.max() / threshold for _, total in drawn), default=1) ** 0.075
    height = 0.0
    for place, total in drawn:
        figures.line(axes, np.arange(len(total)), total, place.key, linewidth=1.1)
        height = max(total[-1], height * line_apart)
        label, colour = figures.literal(place.place), axes.lines[-1].get_color()
        axes.text(1.02 * edge, height, label, color=colour, size=8, va="center")
    axes.set(title=f"Total {name}", ylabel="Per million people", xlim=(0, edge))
    axes.set_xlabel(f"Days since {name} reached {threshold:g} per million")
    axes.set_ylim(threshold, max(height, threshold) * line_apart * 1.1)
    figures.logarithmic(axes)


def _draw_course(axes: Axes, place: _Aligned, modelled: Array, settings: Settings) -> None:
    style = {"linestyle": "-", "linewidth": 3, "alpha": 0.35}
    figures.line(
        axes, np.arange(len(modelled)), modelled, "guide", label="Infectious, in SIR", **style
    )
    lines: dict[str, tuple[str | int, str]] = {
        "active": ("infectious", "Active cases"),
        "new_cases": (0, f"New cases a day ({settings.mean_days}-day mean)"),
    }
    for name, (look, label) in lines.items():
        if name in place.curves:
            shown = figures.at_least(place.curves[name][place.start :], settings.threshold / 10)
            figures.line(axes, np.arange(len(shown)), shown, look, label=label, linewidth=1)
    axes.set_title(figures.literal(place.place.place))
