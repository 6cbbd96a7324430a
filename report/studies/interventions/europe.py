"""What did the measures do in eleven countries, and can they be told apart?"""

from typing import Annotated, Any

import numpy as np
from matplotlib.figure import Figure
from msgspec import Meta

from model.arrays import Array
from model.classical import sir_theory
from model.interval import Interval
from model.interventions.europe import EFFECTS
from model.interventions.europe_fit import Findings, Outcome
from report import figures
from report.epi import drawing, facts, joint
from report.epi.limits import Draws, Reproduction
from report.epi.places import Name, in_a_sentence
from report.epi.priors import distrust
from report.study import Inputs, Positive, Results, Share, Table

SECONDS = 4

_LABELS = ("First measure", "Self-isolation", "Distancing", "Schools", "Events", "Lockdown")
_DRAWS_PLOTTED = 300


Percent = Annotated[float, Meta(ge=0, le=100)]


class Published(Table, frozen=True):
    file: Name
    lockdown_cut: Share
    averted: Positive
    averted_in: dict[str, Positive]


class Settings(joint.Settings, frozen=True, kw_only=True):
    effective: Draws
    even_effects: joint.Effects
    published: Published


class Estimate(facts.Row, frozen=True):
    infected_percent: Percent
    low: Percent
    high: Percent
    initial_R: Reproduction
    final_R: Reproduction

    def __post_init__(self) -> None:
        if not self.low <= self.infected_percent <= self.high:
            raise ValueError("'infected_percent' must lie between 'low' and 'high'")


def run(inputs: Inputs) -> Results:
    settings, places = inputs.settings(Settings), joint.members(inputs)
    published = facts.read(inputs, settings.published.file, Estimate)
    checks, found = joint.fit(inputs, places, settings.effects, settings.effective)
    even_checks, even = joint.fit(inputs, places, settings.even_effects, settings.effective)
    warnings = [
        *distrust("The joint model", checks),
        *distrust("The joint model with `even_effects`", even_checks),
    ]
    values: dict[str, Any] = {
        "count": len(places),
        "days_left_out": sum(len(place.country.deaths.left_out) for place in places),
        "diagnostics": checks,
        "even_diagnostics": even_checks,
        "trusted": checks.trusted and even_checks.trusted,
    }
    if not found or not even:
        return Results(values, warnings=warnings)

    countries = {
        place.key: _describe(place, outcome, published.get(place.key))
        for place, outcome in zip(places, found.countries, strict=True)
    }
    switches = [place.country.switches() for place in places if place.country.measures]
    spans = [days[-1] - days[0] for days in switches]
    values |= {
        **_overall(found),
        "countries": countries,
        "even": _overall(even),
        "share_in_band": np.average(
            [country["share_in_band"] for country in countries.values()],
            weights=[place.country.deaths.days.size for place in places],
        ),
        "recorded": sum(place.series.deaths[-1] for place in places),
        "population": sum(place.country.population for place in places),
        "deaths_if_all_infected": sum(p.country.population * p.country.fatality for p in places),
        "median_span": np.median(spans) if spans else None,
        "least_unchecked_size": sir_theory.final_size(
            min(outcome.initial_reproduction.median for outcome in found.countries)
        ),
        "lockdown_against_rest": np.corrcoef(*_lockdown_and_rest(found))[0, 1],
        "mean_gap": _gaps(list(countries.values())),
    }
    drawn = {
        "europe_measures": _draw_measures(places),
        "europe": _draw_fits(places, found),
        "europe_effects": _draw_effects(found, even),
    }
    return Results(values, drawn, {"europe": list(countries.values())}, warnings)


def _lockdown_and_rest(found: Findings) -> tuple[Array, Array]:
    lockdown = found.effects[:, EFFECTS.index("lockdown")]
    return lockdown, found.effects.sum(axis=1) - lockdown


def _gaps(countries: list[dict[str, Any]]) -> dict[str, float]:
    """The mean relative difference between our medians and the published ones."""
    ratios = [
        (
            country["published_initial_R"] / country["initial_R"].median,
            country["published_percent"].median / country["infected_percent"].median,
        )
        for country in countries
        if country["published_percent"]
    ]
    gaps = np.abs(np.array(ratios) - 1).mean(axis=0) if ratios else ()
    return dict(zip(("initial_R", "infected_percent"), gaps, strict=False))


def _overall(found: Findings) -> dict[str, Any]:
    return {
        "cuts": found.cuts,
        "joint_cut": found.joint_cut,
        "infected": found.infected,
        "averted": found.averted,
        "chance_all_below_one": found.chance_all_below_one,
    }


def _describe(place: joint.Member, outcome: Outcome, paper: Estimate | None) -> dict[str, Any]:
    seen, band = place.country.deaths, outcome.predicted
    in_band = (band.low[seen.days] <= seen.values) & (seen.values <= band.high[seen.days])
    return {
        "place": place.name,
        "phrase": in_a_sentence(place.name),
        "initial_R": outcome.initial_reproduction,
        "final_R": outcome.final_reproduction,
        "infected_percent": outcome.infected_percent,
        "averted": outcome.averted,
        "share_in_band": in_band.mean(),
        "unchecked_share_of_ceiling": (outcome.averted.median + place.series.deaths[-1])
        / (place.country.population * place.country.fatality),
        "published_initial_R": paper and paper.initial_R,
        "published_final_R": paper and paper.final_R,
        "published_percent": paper and Interval(paper.infected_percent, paper.low, paper.high),
    }


def _draw_measures(places: list[joint.Member]) -> Figure:
    figure, [axes] = figures.panels(height=0.6 + 0.17 * len(places))
    for index, (name, label) in enumerate(zip(EFFECTS[1:], _LABELS[1:], strict=True)):
        rows = [row for row, place in enumerate(places) if name in place.country.measures]
        dates = [places[row].series.date(places[row].country.measures[name]) for row in rows]
        # Open marks, each larger than the last, so that measures of the same day all show.
        style = {"markerfacecolor": "none", "markeredgewidth": 0.9, "markersize": 3 + 1.6 * index}
        figures.points(axes, dates, rows, index, label=label, **style)
    axes.set_yticks(range(len(places)), [figures.literal(place.name) for place in places])
    axes.set_ylim(len(places) - 0.4, -0.6)
    axes.grid(axis="y", color="0.9", linewidth=0.5)
    figures.calendar(axes)
    figure.legend(loc="outside right center")
    return figure


def _draw_fits(places: list[joint.Member], found: Findings) -> Figure:
    figure, axes = drawing.grid([place.name for place in places], "Deaths a day", 1.6)
    for panel, place, outcome in zip(axes, places, found.countries, strict=True):
        seen, band = place.country.deaths, outcome.predicted
        dates = place.series.dates(range(len(place.series)))
        figures.band(panel, dates, band.low, band.high, place.key, alpha=0.3)
        figures.points(panel, place.series.dates(seen.days), seen.values, markersize=3)
        if place.country.measures:
            figures.guide(panel, x=place.series.date(place.country.switches()[-1]))
        panel.set_ylim(0, None)
    first = min(place.series.date(place.country.deaths.days[0]) for place in places)
    axes[0].set(xlim=(first, None))
    figures.calendar(axes[0], most=3)
    return figure


def _draw_effects(found: Findings, even: Findings) -> Figure:
    figure, (left, right) = figures.panels(1, 2, height=2.3, width_ratios=(1.25, 1))
    for index, (label, result) in enumerate([("Sparse prior", found), ("Even prior", even)]):
        cuts, look = [*result.cuts.values(), result.joint_cut], 2 * index
        heights = np.arange(len(cuts)) + 0.32 * index - 0.16
        for height, cut in zip(heights, cuts, strict=True):
            figures.line(left, [100 * cut.low, 100 * cut.high], [height] * 2, look, linestyle="-")
        medians = [100 * cut.median for cut in cuts]
        figures.points(left, medians, heights, look, label=label, markersize=4.5)
        lockdown, rest = _lockdown_and_rest(result)
        figures.points(right, rest[:_DRAWS_PLOTTED], lockdown[:_DRAWS_PLOTTED], look, markersize=2)
    left.set_yticks(range(len(EFFECTS) + 1), [*_LABELS, "All together"])
    left.invert_yaxis()
    left.set_xlabel(r"Cut in $\mathcal{R}$ (%)")
    right.set(xlabel=r"Sum of the other five $\alpha_j$", ylabel=r"$\alpha_j$ for lockdown")
    figures.legend(figure)
    return figure
