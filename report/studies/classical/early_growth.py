"""What reproduction number does SIR infer from the early growth of cases?"""

from typing import Annotated

from model import renewal
from model.classical import rates
from report.epi import classical, disease
from report.epi.limits import NotEmpty, Period
from report.epi.places import Place, refuse_repeats
from report.study import Count, Inputs, Positive, Results, Table


class Window(Place, frozen=True, kw_only=True):
    days: Count


class Settings(Table, frozen=True):
    threshold: Positive
    duration: Period
    places: Annotated[list[Window], NotEmpty]


def run(inputs: Inputs) -> Results:
    settings, infectiousness = inputs.settings(Settings), disease.delays(inputs).infectiousness
    refuse_repeats([place.place for place in settings.places])
    values = {}
    for index, place in enumerate(settings.places):
        with inputs.blame(f"early_growth.places[{index}]", place.place):
            series = place.read(inputs)
            slope = rates.early_growth(series.cases, settings.threshold, place.days)
        values[place.key] = {
            **place.names,
            **classical.describe_slope(slope, series),
            "R": rates.reproduction(slope.fit.rate, settings.duration),
            "R_shortcut": slope.fit.rate * settings.duration,
            "R_renewal": renewal.reproduction_for_growth(slope.fit.rate, infectiousness),
        }
    return Results(values, tables={"early_growth": list(values.values())})
