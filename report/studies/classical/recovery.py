"""What infectious period does SIR infer from the fall of active cases?"""

from datetime import date
from typing import Annotated

import numpy as np

from model.classical import rates
from report import figures
from report.epi import classical
from report.epi.limits import NotEmpty
from report.epi.places import Place, refuse_repeats
from report.study import Inputs, Results, Share, Table


class Settings(Table, frozen=True):
    end: date
    quiet: Share
    places: Annotated[list[Place], NotEmpty]


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    refuse_repeats([place.place for place in settings.places])
    figure, (axes,) = figures.panels(height=2.3, width=0.7)
    values = {}
    for index, place in enumerate(settings.places):
        with inputs.blame(f"recovery.places[{index}]", place.place):
            series = place.read(inputs, settings.end)
            active = rates.active(series.cases, series.deaths, series.recovered)
            slope = rates.recovery(series.cases, active, settings.quiet)
        values[place.key] = {
            **place.names,
            **classical.describe_slope(slope, series, sign=-1),
            "duration": -1 / slope.fit.rate,
        }
        days = np.array(slope.days) - slope.days[0]
        figures.points(
            axes,
            days,
            active[slope.days],
            place.key,
            label=figures.literal(place.place),
            markersize=3.2,
        )
        figures.line(axes, days, slope.fit.at(slope.days), place.key, linewidth=0.8)
    axes.set(xlabel="Days from the start of the regression", ylabel="Active cases")
    figures.logarithmic(axes)
    figures.legend(figure, columns=3)
    return Results(values, {"recovery": figure}, {"recovery": list(values.values())})
