"""What contact rate did each phase of each country's epidemic have?"""

from dataclasses import astuple
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from model.checks import InputError
from model.interval import Interval
from model.interventions import phase_fit, strong_weak
from model.interventions.phase_posterior import PhasePosterior
from model.sampling import Diagnostics
from report import figures
from report.epi import drawing, phases
from report.epi.phases import Fitted
from report.epi.places import in_a_sentence, refuse_repeats, up_to
from report.epi.priors import distrust
from report.study import Inputs, Results

SECONDS = 3


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(phases.Settings)
    places = [_fit(inputs, settings, index) for index in range(len(settings.places))]
    with inputs.blame("phases"):
        sampled = [(place, settings.sample(place.problem)) for place in places]
    worst = Diagnostics.worst([found.posterior.diagnostics for _, found in sampled])
    values = {place.key: _describe(inputs, place, found) for place, found in sampled}
    model = places[0].problem.model
    summary = {
        "order": [place.key for place in places],
        "threshold": model.threshold,
        "generation": model.generation,
        "worst": worst,
        "trusted": worst.trusted,
        "min_ess": worst.min_ess,
        "max_rhat": worst.max_rhat,
    }
    return Results(
        {**values, **summary},
        {"phases": _draw(sampled, totals=settings.totals)},
        {"phases": [row for place, found in sampled for row in _rows(place, found)]},
        [warning for place, found in sampled for warning in _warnings(place, found)],
        shared={"first": places[0], "first_posterior": sampled[0][1]},
    )


def _fit(inputs: Inputs, settings: phases.Settings, index: int) -> Fitted:
    entry = settings.places[index]
    model = phases.distributed(inputs, entry.population)
    with inputs.blame(f"phases.places[{index}]", entry.place):
        refuse_repeats([each.place for each in settings.places[: index + 1]])
        if entry.published and len(entry.published.rates) != len(entry.changes) + 1:
            raise InputError(
                f"There are {len(entry.changes) + 1} phases but {len(entry.published.rates)} "
                "published rates. Give one for each phase, or remove `published`."
            )
        series = inputs.series(
            entry.file or settings.file, entry.place, entry.hints or settings.hints
        )
        deaths = up_to(series, settings.end).between(entry.start).deaths
        problem = phase_fit.Problem(model, entry.changes, deaths, settings.fewest_deaths)
        best = phase_fit.fit(problem)
    return Fitted(entry.place, series.between(entry.start), entry.published, problem, best)


def _describe(inputs: Inputs, place: Fitted, found: PhasePosterior) -> dict[str, Any]:
    deaths, first = place.problem.deaths[-1], found.rates[0]
    threshold = place.problem.model.threshold
    return {
        "name": place.name,
        "phrase": in_a_sentence(place.name),
        "deaths": deaths,
        "deaths_per_million": 1e6 * deaths / place.problem.model.population,
        "seed": place.fit.seed,
        "rates": place.fit.rates,
        "rms": place.fit.rms,
        "posterior": {"seed": found.seed, "rates": found.rates, "last_rate": found.rates[-1]},
        "initial_R": first and Interval(*(rate / threshold for rate in astuple(first))),
        "diagnostics": found.posterior.diagnostics,
        "left_out": place.series.dates(found.left_out),
        "published_over_recorded": _replay(inputs, place),
    }


def _replay(inputs: Inputs, place: Fitted) -> dict[str, float] | None:
    """For each form of the model, the deaths from the published parameters over those recorded."""
    if not (place.published and place.published.seed):
        return None
    problem, rates = place.problem, place.published.rates
    population = problem.model.population
    forms = {
        "distributed": problem.model,
        "narrow": phases.narrow(inputs, population),
        "fixed": phases.fixed(inputs, population),
        "as_published": phases.as_published(inputs, population),
    }
    ratios = {}
    for name, model in forms.items():
        with inputs.blame("phases.places", f"the published fit of {place.name}"):
            replayed = strong_weak.simulate(
                model,
                seed=place.published.seed,
                strong=rates,
                changes=problem.changes,
                days=len(problem.deaths) - 1,
            )
        ratios[name] = replayed.dead[-1] / problem.deaths[-1]
    return ratios


def _rows(place: Fitted, found: PhasePosterior) -> list[dict[str, Any]]:
    """A table row for each phase. Only the first names the place and gives the seed."""
    published, seed = place.published, found.seed
    heading = {
        "place": place.name,
        "published_log_seed": np.log10(published.seed) if published and published.seed else None,
        "log_seed": np.log10(place.fit.seed),
        "posterior_log_seed": seed and Interval(*np.log10([seed.median, seed.low, seed.high])),
    }
    return [
        {
            **(dict.fromkeys(heading, "") if phase else heading),
            "from": place.series.date(day),
            "published_rate": published.rates[phase] if published else None,
            "rate": place.fit.rates[phase],
            "posterior_rate": found.rates[phase],
        }
        for phase, day in enumerate((0, *place.problem.changes))
    ]


def _warnings(place: Fitted, found: PhasePosterior) -> list[str]:
    warnings = distrust(place.name, found.posterior.diagnostics)
    if place.fit.on_bound:
        warnings.append(
            f"{place.name}: least squares ran to the edge of its search, so these deaths do not "
            "fix every parameter. Try fewer changes or a later end."
        )
    if found.left_out:
        days = ", ".join(str(place.series.date(day)) for day in found.left_out)
        warnings.append(f"{place.name}: the posterior leaves out the negative counts of {days}.")
    return warnings


def _draw(sampled: list[tuple[Fitted, PhasePosterior]], *, totals: bool) -> Figure:
    """Each place's daily deaths. With `totals`, its running total too, and all places compared."""
    names = [place.name for place, _ in sampled] + ["Totals", "Totals per million"] * totals
    figure, axes = drawing.grid(names, "Deaths" if totals else "Deaths a day", 1.5, sharey=True)
    for panel, (place, found) in zip(axes, sampled, strict=False):
        deaths, fitted, band = place.problem.deaths, place.fit.dead, found.predicted
        dates, daily = place.series.dates(range(len(deaths))), np.diff(deaths, prepend=0)
        if band:
            figures.band(panel, dates, band.low.clip(0.1), band.high.clip(0.1), place.key)
        figures.points(panel, dates, figures.at_least(deaths if totals else daily), markersize=3.2)
        curve = figures.at_least(fitted if totals else np.diff(fitted, prepend=0))
        figures.line(panel, dates, curve, place.key, linestyle="-", linewidth=1)
        for change in place.problem.changes:
            figures.guide(panel, x=dates[change], color="black")
        if totals:
            figures.points(panel, dates, figures.at_least(daily), "guide", markersize=2)
            for compared, unit in (axes[-2], 1), (axes[-1], place.problem.model.population / 1e6):
                figures.line(compared, dates, figures.at_least(deaths / unit), place.key)
    start = min(p.series.date(min([p.problem.days[0], *p.problem.changes]) - 2) for p, _ in sampled)
    axes[0].set(xlim=(start, None))
    figures.logarithmic(axes[0], floor=0.7)
    figures.calendar(axes[0], most=3)
    return figure
