"""Which reproduction number and initial number infected best explain the early deaths?"""

import numpy as np

from model import onset
from report.epi import disease, drawing, outbreaks
from report.study import Inputs, Results


def run(inputs: Inputs) -> Results:
    lengths = inputs.settings(outbreaks.OnsetSettings, "onset").days
    values, fits = {}, []
    for place, days in zip(outbreaks.read(inputs), lengths, strict=True):
        with inputs.blame("onset.days", place.name):
            fit = onset.fit(
                place.series.deaths,
                days=days,
                delays=disease.delays(inputs),
                susceptible=place.population,
                fatality=disease.fatality(inputs),
            )
        fits.append((place, fit))
        course, last, errors = fit.trajectory, fit.days[-1], fit.residuals
        values[place.key] = {
            "R": fit.reproduction,
            "I0": fit.initial,
            "rms": fit.rms,
            "rms_factor": np.exp(fit.rms),
            "days_used": len(fit.days),
            "last_date": place.series.date(last),
            "busiest_day": course.new_infections.argmax(),
            "infected_share": course.ever_infected / course.total[0],
            "residual_thirds": [part.mean() for part in np.array_split(errors, 3)],
            "modelled_deaths": course.dead[last],
            "recorded_deaths": place.series.deaths[last],
            "residual_correlation": np.corrcoef(errors[:-1], errors[1:])[0, 1],
        }
    return Results(values, {"onset": drawing.onsets(fits)})
