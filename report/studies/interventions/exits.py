"""How would one country's epidemic have ended at each contact rate, with and without shielding?"""

from typing import Annotated, Any

import numpy as np
from matplotlib.figure import Figure
from msgspec import Meta

from model.arrays import Array
from model.interventions import exits, strong_weak
from report import figures
from report.epi import phases
from report.epi.places import in_a_sentence
from report.study import Inputs, NonNegative, Positive, Results, Table

_YEAR = 365
_DAYS_DRAWN = 500
_LOOKS = {0: "$K_w = K_s$", 2: "The weak shielded"}
_SLIDER = (0, 0.05, 0.1, 0.125, 0.15, 0.175, 0.2, 0.25, 0.3, 0.5, 1, 3)


class Settings(Table, frozen=True):
    largest: Positive
    shielded: NonNegative
    years: Annotated[int, Meta(ge=1, le=30)]
    examples: tuple[NonNegative, NonNegative, NonNegative]


def run(inputs: Inputs) -> Results:
    settings, place = inputs.settings(Settings), phases.first(inputs)
    model, changes = place.problem.model, place.problem.changes
    coarse = settings.largest * np.linspace(0, 1, 31) ** 2
    fine = model.threshold * np.linspace(0.7, 1.4, 36)
    rates = np.unique([*coarse, *fine[fine < settings.largest], *settings.examples])
    with inputs.blame("exits"):
        together, shielded = (
            exits.sweep(
                model,
                seed=place.fit.seed,
                earlier=place.fit.rates[:-1],
                changes=changes,
                rates=rates,
                shielded=weak_rate,
                days=settings.years * _YEAR,
            )
            for weak_rate in (None, settings.shielded)
        )

    def both(index: np.intp) -> dict[str, Any]:
        return {**_row(rates, together, index), "shielded": _row(rates, shielded, index)}

    # If several epidemics outlast the run, take the one nearest the threshold.
    longest = np.lexsort((np.abs(rates - model.threshold), -together.duration))[0]
    values = {
        "phrase": in_a_sentence(place.name),
        "from": place.series.date(changes[-1] if changes else 0),
        "population": model.population,
        "threshold": model.threshold,
        "days_drawn": _DAYS_DRAWN,
        "stopped": both(np.intp(0)),
        "examples": [both(index) for index in np.searchsorted(rates, settings.examples)],
        "longest": both(longest),
        "largest": both(rates.argmax()),
    }
    tables = {
        name: [_row(rates, outcomes, index) for index in np.arange(len(rates))]
        for name, outcomes in (("exits", together), ("exits_shielded", shielded))
    }
    frames = figures.Frames(
        lambda rate: _draw_course(place, rate, settings.shielded),
        sorted({*(rate for rate in _SLIDER if rate <= settings.largest), *settings.examples}),
        settings.examples[1],
        "Contact rate of the strong, per day",
    )
    figure = _draw(rates, [together, shielded], model.threshold)
    return Results(values, {"exits": figure, "exits_course": frames}, tables)


def _row(rates: Array, outcomes: exits.Outcomes, index: np.intp) -> dict[str, Any]:
    """The outcomes at one contact rate. `days` is None if the epidemic outlasts the run."""
    duration = outcomes.duration[index]
    return {
        "K": rates[index],
        "infected": outcomes.infected[index],
        "deaths": outcomes.deaths[index],
        "peak_daily_deaths": outcomes.peak_daily_deaths[index],
        "days": int(duration) if np.isfinite(duration) else None,
    }


def _draw_course(place: phases.Fitted, rate: float, shielded: float) -> Figure:
    earlier = place.fit.rates[:-1]
    runs = strong_weak.simulate(
        place.problem.model,
        seed=place.fit.seed,
        strong=[*earlier, rate],
        weak=[[*earlier, rate], [*earlier, shielded]],
        changes=place.problem.changes,
        days=_DAYS_DRAWN,
    )
    figure, [axes] = figures.panels(height=1.9)
    for (look, label), dead in zip(_LOOKS.items(), runs.dead, strict=True):
        daily, toll = figures.at_least(np.diff(dead, prepend=0)), float(f"{dead[-1]:.2g}")
        figures.line(axes, range(len(daily)), daily, look, label=f"{label}:\n{toll:,.0f} deaths")
    # The same axes in every frame, up to a toll of all the weak within a fortnight.
    top = max(place.problem.model.population * place.problem.model.weak_share / 14, 10)
    axes.set(title=f"$K_s = {rate:g}$", xlabel=figures.days_from(place.series.start))
    axes.set(ylabel="Deaths a day", xlim=(0, _DAYS_DRAWN), ylim=(1, top))
    figures.logarithmic(axes)
    figure.legend(loc="outside right center")
    return figure


def _draw(rates: Array, swept: list[exits.Outcomes], threshold: float) -> Figure:
    figure, axes = figures.panels(2, 2, height=3.6, sharex=True)
    for (look, label), outcomes in zip(_LOOKS.items(), swept, strict=True):
        curves = (
            outcomes.infected / 1e6,
            outcomes.deaths / 1e3,
            outcomes.peak_daily_deaths / 1e3,
            np.ma.masked_invalid(outcomes.duration) / _YEAR,
        )
        for panel, curve in zip(axes, curves, strict=True):
            figures.line(panel, rates, curve, look, label=label)
    titles = ("(a) Infected", "(b) Deaths", "(c) Peak deaths", "(d) Duration")
    units = ("Millions", "Thousands", "Thousands a day", "Years")
    for panel, title, unit in zip(axes, titles, units, strict=True):
        # A square-root scale opens up the threshold and, unlike a logarithmic one, keeps zero.
        panel.set_xscale("function", functions=(lambda k: np.sqrt(np.abs(k)), np.square))
        ticks = [tick for tick in (0, 0.05, 0.2, 0.5, 1, 2, 3, 10) if tick <= rates[-1]]
        panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        panel.set(title=title, ylabel=unit)
        panel.set(xlim=(0, rates[-1]), ylim=(0, None))
        figures.guide(panel, x=threshold)
    for panel in axes[2:]:
        panel.set_xlabel("Contact rate of the strong, $K_s$ (per day)")
    figures.legend(figure)
    return figure
