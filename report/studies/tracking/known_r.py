"""Which finds a known R better: Cori's method, or a fit that models the delay and the noise?"""

from typing import Annotated

import numpy as np
from matplotlib.figure import Figure
from msgspec import Meta

from model import counts, renewal
from model.arrays import Array
from model.checks import InputError
from model.delays import Delays, delayed
from model.interval import Band
from model.realtime import cori, reproduction
from report import figures
from report.epi import disease
from report.epi.limits import Days, Median, People, Reproduction
from report.epi.places import Place
from report.sources import Series
from report.study import Count, Day, Inputs, Results, Table

SECONDS = 2
TITLES = {"cori": "Cori's method", "fit": "Renewal fit"}
# So large that no simulated epidemic runs short of people, and R stays as it was set.
_POPULATION = 1e100


class Simulated(Table, frozen=True):
    reproduction: Annotated[tuple[Reproduction, ...], Meta(min_length=1)]
    changes: tuple[Day, ...]
    days: Days
    initial: People
    dispersion: Median
    runs: Annotated[int, Meta(ge=1, le=1000)]
    random_seed: Day

    def truth(self) -> Array:
        if len(self.changes) != len(self.reproduction) - 1 or not all(
            np.diff([0, *self.changes, self.days]) > 0
        ):
            raise InputError(
                f"Give one change fewer than values of R, in order, from day 1 to {self.days - 1}."
            )
        phase = np.searchsorted(self.changes, np.arange(self.days), side="right")
        return np.array(self.reproduction)[phase]


class Settings(Place, frozen=True, kw_only=True):
    window: Count
    simulated: Simulated


def run(inputs: Inputs) -> Results:
    settings, delays = inputs.settings(Settings), disease.delays(inputs)
    lag = cori.lag(delays.outcome, settings.window)
    with inputs.blame("known_r"):
        series = settings.read(inputs)
        real = _estimates(series.daily("deaths"), delays, settings.window, lag)
    with inputs.blame("known_r.simulated"):
        truth = settings.simulated.truth()
        records = _simulate(settings.simulated, truth, delays, disease.fatality(inputs))
        trials = [_estimates(deaths, delays, settings.window, lag) for deaths in records]

    # Each method is judged on the days for which both give an estimate.
    judged = np.array([~np.isnan(trial["cori"].median) for trial in trials])
    values = {
        **{name: _score([trial[name] for trial in trials], truth, judged) for name in TITLES},
        "lag": lag,
        "real": {**settings.names, **{name: _history(real[name], series) for name in TITLES}},
    }
    return Results(values, {"known_r": _draw(truth, trials[0], series, real)})


def _simulate(simulated: Simulated, truth: Array, delays: Delays, fatality: float) -> Array:
    """Daily deaths, (runs, days): one course of infections, reported with different noise."""
    seed = np.array([simulated.initial])
    infections = renewal.infections(
        truth, seed, _POPULATION, _POPULATION, delays.infectiousness, len(truth)
    )
    expected = np.tile(fatality * delayed(infections, delays.outcome)[1:], (simulated.runs, 1))
    dispersion = np.full(simulated.runs, simulated.dispersion)
    return counts.simulate(expected, dispersion, np.random.default_rng(simulated.random_seed))


def _estimates(deaths: Array, delays: Delays, window: int, lag: int) -> dict[str, Band]:
    """Each method's R by day of infection. Cori's is moved back by `lag`, with NaN if unknown."""
    days, band = cori.estimate(np.maximum(deaths, 0), delays.infectiousness, window).usable()
    if not (kept := days >= lag).any():
        raise InputError("The deaths are too few to estimate R.")
    moved = np.full((3, len(deaths)), np.nan)
    moved[:, days[kept] - lag] = np.array([band.median, band.low, band.high])[:, kept]
    fit = reproduction(deaths, generation=delays.infectiousness, delay=delays.outcome)
    return {"cori": Band(*moved), "fit": fit}


def _score(bands: list[Band], truth: Array, judged: Array) -> dict[str, float]:
    median, low, high = np.array([(b.median, b.low, b.high) for b in bands]).transpose(1, 0, 2)
    return {
        "error": np.abs(median - truth)[judged].mean(),
        "held": ((low <= truth) & (truth <= high))[judged].mean(),
        "width": (high - low)[judged].mean(),
    }


def _history(band: Band, series: Series) -> dict[str, object]:
    """The first, highest and last estimates, and when R first fell below one."""
    last = int(np.flatnonzero(~np.isnan(band.median))[-1])
    falls = np.flatnonzero((band.median[:-1] >= 1) & (band.median[1:] < 1))
    top, first = int(np.nanargmax(band.median)), int(np.argmax(~np.isnan(band.median)))
    return {
        "first": band.on(first),
        "first_date": series.date(first),
        "highest": band.on(top),
        "highest_date": series.date(top),
        "below_one": series.date(falls[0] + 1) if falls.size else None,
        "last": band.on(last),
        "last_date": series.date(last),
    }


def _draw(truth: Array, trial: dict[str, Band], series: Series, real: dict[str, Band]) -> Figure:
    figure, axes = figures.panels(2, 2, height=3.3, sharex="row", sharey=True)
    days, dates = np.arange(len(truth)), series.dates(np.arange(len(series)))
    for name, above, below in zip(TITLES, axes[:2], axes[2:], strict=True):
        for panel, x, band in (above, days, trial[name]), (below, dates, real[name]):
            figures.band(panel, x, band.low, band.high, 1, alpha=0.3)
            figures.line(panel, x, band.median, 0, label="Estimate", linewidth=1.1)
            figures.guide(panel, y=1)
        figures.line(above, days, truth, 2, label="Truth", drawstyle="steps-mid")
        above.set(title=f"{TITLES[name]}: simulated", xlabel="Day of infection")
        place = figures.literal(series.place)
        below.set(title=f"{TITLES[name]}: {place}", xlabel="Date of infection")
        figures.calendar(below, most=5)
        below.margins(x=0.06)
    for panel in axes[::2]:
        panel.set_ylabel(r"$\mathcal{R}_t$")
    axes[0].set_ylim(0.25, max(10, 2 * truth.max()))
    figures.logarithmic(axes[0])
    figures.legend(figure)
    return figure
