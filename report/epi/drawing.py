"""Drawings that studies and briefs share: compartments, R through time and forecasts."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from model.arrays import Array
from model.onset import Onset
from model.realtime import cori, scoring
from model.trajectory import Trajectory
from report import figures
from report.epi.outbreaks import Outbreak
from report.sources import Series

COMPARTMENTS = ("susceptible", "infectious", "recovered", "dead")
# The key of the line style and colour in which each quantity is drawn.
LOOKS = {"cases": "infectious", "deaths": "dead"}


def trajectory(
    axes: Axes,
    run: Trajectory,
    compartments: Iterable[str] = COMPARTMENTS,
    *,
    logarithmic: bool = False,
    unit: float = 1,
    floor: float = 1,
) -> None:
    """Compartments against the day. A logarithmic axis leaves out values under `floor` people."""
    for name in compartments:
        people = getattr(run, name)
        shown = figures.at_least(people, floor) if logarithmic else people / unit
        figures.line(axes, np.arange(len(people)), shown, name, label=name.capitalize())
    if logarithmic:
        figures.logarithmic(axes, floor=0.7 * floor)


def grid(
    names: Sequence[str], label: str, height: float, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A titled panel for each place, in rows `height` inches tall, all with the same x axis."""
    rows = math.ceil(len(names) / 4)
    columns = math.ceil(len(names) / rows)
    figure, axes = figures.panels(rows, columns, height=0.3 + height * rows, sharex=True, **sharing)
    for panel, name in zip(axes, names, strict=False):
        panel.set_title(figures.literal(name))
        panel.tick_params(labelbottom=True)
    for unused in axes[len(names) :]:
        unused.remove()
    figure.supylabel(label, fontsize="medium")
    return figure, axes[: len(names)]


def onsets(fits: Sequence[tuple[Outbreak, Onset]]) -> Figure:
    """A column for each place: its fitted epidemic and recorded deaths, and the residuals."""
    figure, axes = figures.panels(
        2, len(fits), height=2.8, sharex="col", sharey="row", height_ratios=(2.6, 1)
    )
    for (place, fit), above, below in zip(fits, axes, axes[len(fits) :], strict=False):
        trajectory(above, fit.trajectory, COMPARTMENTS[1:], logarithmic=True)
        figures.points(above, fit.days, place.series.deaths[fit.days], label="Recorded deaths")
        above.set_title(figures.literal(place.name))
        above.autoscale(axis="y")
        figures.guide(below, y=0)
        figures.points(below, fit.days, fit.residuals)
        below.set_xlabel(figures.days_from(place.series.start))
    figures.logarithmic(axes[0], floor=0.7)
    axes[0].set_ylabel("People")
    axes[len(fits)].set_ylabel("Residual")
    figures.legend(figure)
    return figure


def reproduction(axes: Axes, series: Series, quantity: str, estimate: cori.Posterior) -> None:
    """The median and 95% interval on the last day of each informative window."""
    low, median, high = (
        np.where(estimate.informative, estimate.quantile(level), np.nan)
        for level in (0.025, 0.5, 0.975)
    )
    days = series.dates(estimate.days)
    figures.band(axes, days, low, high, LOOKS[quantity])
    figures.line(axes, days, median, LOOKS[quantity], label=f"From {quantity}", linewidth=1.1)


def intervals(axes: Axes, days: list[date], forecast: Array, key: int, label: str) -> None:
    """A thin bar for each 90% interval of `forecast`, (days, LEVELS), and a thick one for 50%."""
    for tail, width, name in (0.05, 1.0, None), (0.25, 3.6, label):
        low, high = (scoring.at_level(forecast, level) for level in (tail, 1 - tail))
        figures.bars(axes, days, low, high, key, linewidth=width, label=name)
