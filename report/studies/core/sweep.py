"""How does the fixed-delay epidemic depend on its reproduction number?"""

from functools import partial
from typing import Annotated, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from msgspec import Meta

from model import fixed_delay
from model.classical import sir_theory
from model.trajectory import Trajectory
from report import figures
from report.epi import disease, drawing
from report.epi.limits import Days, People, Reproduction
from report.study import Inputs, Results, Table

SECONDS = 2
_MILLION = 1e6
_SLIDER = (0.9, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.25, 2.5, 3, 3.5, 4)


class Settings(Table, frozen=True):
    reproduction: Annotated[list[Reproduction], Meta(min_length=1, max_length=8)]
    days: Days
    duration: Days
    susceptible: People
    initial: People
    smallest: People = 1


def run(inputs: Inputs) -> Results:
    settings = inputs.settings(Settings)
    simulate = partial(
        fixed_delay.simulate,
        days=settings.days,
        duration=settings.duration,
        susceptible=settings.susceptible,
        initial=settings.initial,
        fatality=disease.fatality(inputs),
    )
    runs = [(reproduction, simulate(reproduction)) for reproduction in settings.reproduction]
    overview, axes = figures.panels(2, len(runs), height=4.2, sharex="col")
    drawn = {"sweep": overview}
    for column, (reproduction, trajectory) in enumerate(runs):
        title = rf"$\mathcal{{R}} = {reproduction:g}$"
        for row, suffix in enumerate(("", "_log")):
            panel = axes[row * len(runs) + column]
            _draw(panel, trajectory, settings.smallest, logarithmic=bool(suffix))
            panel.set(xlabel="Day" if row else "", title="" if row else title)
            if row and column:
                panel.set_ylabel("")
            panel.set_xlim(0, _days_worth_showing(trajectory))

            alone, [panel] = figures.panels()
            _draw(panel, trajectory, settings.smallest, logarithmic=bool(suffix))
            panel.set(xlabel="Day", title=title)
            figures.legend(alone)
            drawn[f"SIR_R{reproduction:g}_tmax{settings.days}{suffix}"] = alone
    figures.legend(overview)

    chosen = [_SLIDER[-1], *(each for each in settings.reproduction if each > 1)][-1]
    overshoot = figures.Frames(
        lambda reproduction: _draw_overshoot(reproduction, simulate(reproduction)),
        sorted({*_SLIDER, chosen}),
        chosen,
        "Reproduction number",
    )
    rows = [_summarise(reproduction, trajectory) for reproduction, trajectory in runs]
    values = {"runs": rows, "conservation_error": max(each.conservation_error for _, each in runs)}
    return Results(values, {**drawn, "sweep_overshoot": overshoot}, {"sweep": rows})


def _summarise(reproduction: float, run: Trajectory) -> dict[str, Any]:
    return {
        "R": reproduction,
        "peak_infectious": run.infectious.max(),
        "peak_day": run.infectious.argmax(),
        "ever_infected": run.ever_infected,
        "deaths": run.dead[-1],
        "infected_share": run.ever_infected / run.total[0],
        "herd_immunity": sir_theory.herd_immunity(reproduction),
        "last_daily_infections": run.new_infections[-1],
    }


def _days_worth_showing(run: Trajectory) -> int:
    """The days to draw. A large epidemic ends early, and would be squeezed into a spike."""
    days = len(run.new_infections)
    ended = np.flatnonzero(run.infectious >= 1).max(initial=0) + 10
    return min(int(ended), days) if _is_large(run) else days


def _is_large(run: Trajectory) -> bool:
    return bool(run.ever_infected > 0.01 * run.total[0])


def _draw(axes: Axes, run: Trajectory, smallest: float, *, logarithmic: bool) -> None:
    # Beside millions of susceptible people, a small outbreak would be a flat line.
    shown, floor = (
        (drawing.COMPARTMENTS, 1) if _is_large(run) else (drawing.COMPARTMENTS[1:], smallest)
    )
    unit = _MILLION if run.ever_infected > _MILLION and not logarithmic else 1
    drawing.trajectory(axes, run, shown, logarithmic=logarithmic, unit=unit, floor=floor)
    axes.set_ylabel("People" if unit == 1 else "Millions of people")


def _draw_overshoot(reproduction: float, run: Trajectory) -> Figure:
    figure, [axes] = figures.panels(height=1.65)
    days, herd = np.arange(len(run.total)), 100 * float(sir_theory.herd_immunity(reproduction))
    infected = 100 * (1 - run.susceptible / run.total)
    figures.line(axes, days, infected, 0, label="Ever infected")
    figures.line(axes, days, 100 * run.infectious / run.total, "infectious", label="Infectious")
    figures.guide(axes, y=herd, color="black", label="Herd immunity")
    figures.band(axes, days, herd, np.maximum(infected, herd), label="Overshoot")
    axes.set(xlabel="Day", ylabel="Population (%)", xlim=(0, days[-1]), ylim=(0, 100))
    axes.set_title(rf"$\mathcal{{R}} = {reproduction:g}$")
    figure.legend(loc="outside right center")
    return figure
