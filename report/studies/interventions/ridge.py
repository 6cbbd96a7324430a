"""Which parts of one country's fit by phases come from its deaths, and which from the priors?

A smaller seed with a higher first contact rate fits almost as well, so the good fits lie along a
curve, the ridge. The `held` fits fix the seed at points along it, and the `moved` fit is a
posterior whose prior favours smaller seeds.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from msgspec import structs

from model.arrays import Array
from model.checks import InputError
from model.interventions import phase_fit, strong_weak
from model.interventions.phase_fit import PhaseFit, Problem
from model.interventions.phase_posterior import PhasePosterior
from report import figures
from report.epi import phases
from report.epi.limits import Median
from report.epi.phases import Fitted
from report.epi.priors import distrust
from report.study import Inputs, Positive, Results, Share, Table

SECONDS = 2
_DRAWS_PLOTTED = 60


class Settings(Table, frozen=True):
    weak_share: Share
    seeds: tuple[Positive, Positive]
    tolerance: Positive
    seed_median: Median


def run(inputs: Inputs) -> Results:
    settings, place = inputs.settings(Settings), phases.first(inputs)
    usual = inputs.settings(phases.Settings, "phases")
    moved = structs.replace(usual, seed=structs.replace(usual.seed, median=settings.seed_median))
    figure, (stages, shares, errors, rates) = figures.panels(2, 2, height=3.6)
    values: dict[str, Any] = {"last_date": place.series.end, "recorded": place.series.deaths[-1]}
    with inputs.blame("phases", place.name):
        values["stages"] = _add_phases(stages, place)
        posteriors = {
            "usual": inputs.result("phases")["first_posterior"],
            "moved": moved.sample(place.problem),
        }
    with inputs.blame("ridge.weak_share", place.name):
        values["shares"] = _vary_weak_share(shares, place, settings.weak_share)
    with inputs.blame("ridge.seeds", place.name):
        held = [phase_fit.fit(place.problem, seed) for seed in _powers_of_ten(*settings.seeds)]
    close = [
        fit for fit in [*held, place.fit] if fit.rms <= (1 + settings.tolerance) * place.fit.rms
    ]
    close.sort(key=lambda fit: fit.seed)
    values["ends"] = [{"seed": fit.seed, "rates": fit.rates} for fit in (close[0], close[-1])]
    warnings = []
    for name, found in posteriors.items():
        checks = found.posterior.diagnostics
        values[name] = {"seed": found.seed, "rates": found.rates, "diagnostics": checks}
        warnings += distrust(f"{place.name}, with the {name} prior", checks)
    values["trusted"] = not warnings
    _draw_ridge(errors, rates, held, place.fit, posteriors["usual"])
    return Results(values, {"ridge": figure}, warnings=warnings)


def _powers_of_ten(low: float, high: float) -> Array:
    if not phase_fit.SEEDS[0] <= low < high <= phase_fit.SEEDS[1]:
        raise InputError(
            "Give a smaller seed and then a larger, from {:g} to {:g}.".format(*phase_fit.SEEDS)
        )
    return np.geomspace(low, high, round(math.log10(high / low)) + 1)


def _continued(problem: Problem, fit: PhaseFit, days: int) -> strong_weak.Run:
    return strong_weak.simulate(
        problem.model, seed=fit.seed, strong=fit.rates, changes=problem.changes, days=days - 1
    )


def _add_phases(axes: Axes, place: Fitted) -> list[dict[str, float]]:
    """Fit with none of the changes, then one, and so on, and run each fit to the data's end."""
    days, stages = np.arange(len(place.series)), []
    for count in range(len(place.problem.changes) + 1):
        problem = replace(place.problem, changes=place.problem.changes[:count])
        fit = place.fit if problem.changes == place.problem.changes else phase_fit.fit(problem)
        dead = _continued(problem, fit, len(days)).dead
        stages.append({"rms": fit.rms, "projected": dead[-1]})
        label = f"{count + 1} phase{'s' if count else ''}"
        style = len(place.problem.changes) - count
        figures.line(axes, days[1:], figures.at_least(np.diff(dead)), style, label=label)
    figures.points(axes, days, figures.at_least(place.series.daily("deaths")), markersize=3.2)
    figures.guide(axes, x=len(place.problem.deaths) - 1)
    figures.logarithmic(axes, floor=0.7)
    axes.set(title="(a) Adding phases", xlabel=figures.days_from(place.series.start))
    axes.set(ylabel="Deaths a day", xlim=(0, None))
    axes.legend(loc="upper left", fontsize=8, handlelength=2, labelspacing=0.2)
    return stages


def _vary_weak_share(axes: Axes, place: Fitted, other: float) -> list[dict[str, Any]]:
    days, shares = np.arange(len(place.problem.deaths)), []
    for style, share in enumerate((place.problem.model.weak_share, other)):
        problem = replace(place.problem, model=replace(place.problem.model, weak_share=share))
        fit = phase_fit.fit(problem) if style else place.fit
        infected = _continued(problem, fit, len(days)).ever_infected
        shares.append({"rms": fit.rms, "rates": fit.rates, "infected": infected[-1]})
        look = 2 * style
        figures.line(axes, days, figures.at_least(infected), look, label=f"$w = {share:g}$")
        figures.line(axes, days, figures.at_least(fit.dead), look)
    for name, curve in (("Infected", shares[0]["infected"]), ("Dead", place.fit.dead[-1])):
        axes.annotate(name, (days[-1], curve), (3, -3), textcoords="offset points", fontsize=8)
    figures.logarithmic(axes, floor=0.7)
    axes.set(title="(b) Two weak shares", xlabel=figures.days_from(place.series.start))
    axes.set(ylabel="People (total)", xlim=(0, 1.2 * len(days)))
    axes.legend(loc="upper left", fontsize=8, handlelength=2, labelspacing=0.2)
    return shares


def _draw_ridge(
    errors: Axes, rates: Axes, held: list[PhaseFit], best: PhaseFit, found: PhasePosterior
) -> None:
    seeds = [fit.seed for fit in held]
    figures.line(errors, seeds, [fit.rms for fit in held])
    figures.line(rates, seeds, [fit.rates[0] for fit in held])
    figures.points(errors, best.seed, best.rms, 0, markersize=5)
    figures.points(rates, best.seed, best.rates[0], 0, markersize=5)
    if found.posterior.trusted:
        seed, first_rate = np.exp(found.posterior.draws[:_DRAWS_PLOTTED, :2]).T
        figures.points(rates, seed, first_rate, 2, marker="o", markersize=3, alpha=0.5, zorder=3)
    errors.set(title="(c) The best fit for each seed", ylabel="rms error", ylim=(0, None))
    rates.set(title="(d) Its first contact rate", ylabel="$K$ (per day)", ylim=(0, None))
    for panel in (errors, rates):
        figures.logarithmic(panel, along="x")
        panel.set_xlabel("Seed, $I_0$ (people)")
