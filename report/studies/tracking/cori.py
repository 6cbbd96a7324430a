"""How did the reproduction number change from week to week?"""

from typing import Annotated

import numpy as np

from model.checks import InputError
from model.realtime import cori
from report import figures
from report.epi import disease, drawing
from report.epi.limits import NotEmpty
from report.epi.places import Name, Source, refuse_repeats
from report.sources import key
from report.study import Count, Inputs, Results


class Settings(Source, frozen=True, kw_only=True):
    places: Annotated[list[Name], NotEmpty]
    window: Count


def run(inputs: Inputs) -> Results:
    settings, delays = inputs.settings(Settings), disease.delays(inputs)
    refuse_repeats(settings.places)
    lag = cori.lag(delays.outcome, settings.window)
    figure, axes = figures.panels(1, len(settings.places), height=2.3, sharey=True)
    values: dict[str, object] = {"lag": lag, "fewest": cori.FEWEST}
    for place, panel in zip(settings.places, axes, strict=True):
        series, found = settings.series(inputs, place), {}
        for quantity in drawing.LOOKS:
            with inputs.blame("cori", f"{quantity} in {place}"):
                daily = np.maximum(series.daily(quantity), 0)
                estimate = cori.estimate(daily, delays.infectiousness, settings.window)
                if not estimate.informative.any():
                    raise InputError("The counts are too few to estimate R. Choose another place.")
            days, band = estimate.usable()
            below = days[band.median < 1]
            found[quantity] = {
                "first": band.on(0),
                "first_date": series.date(days[0]),
                "last": band.on(-1),
                "last_date": series.date(days[-1]),
                "below_one": series.date(below[0]) if below.size else None,
                "below_one_at_infection": series.date(below[0] - lag) if below.size else None,
            }
            drawing.reproduction(panel, series, quantity, estimate)
        values[key(place)] = found
        figures.guide(panel, y=1)
        figures.calendar(panel, most=4)
        panel.set(title=figures.literal(place), xlabel="Last day of the window")
    axes[0].set_ylabel(r"$\mathcal{R}_t$")
    figures.logarithmic(axes[0], floor=0.5)
    figures.legend(figure)
    return Results(values, {"cori": figure})
