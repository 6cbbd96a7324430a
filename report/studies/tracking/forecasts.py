"""How good are two-week forecasts of deaths, when scored against what happened?"""

from datetime import date, timedelta
from functools import partial
from typing import Annotated

import numpy as np
from matplotlib.figure import Figure
from msgspec import Meta, structs

from model.checks import InputError
from model.delays import Delays
from model.realtime import baseline, drift, forecast, quadratic, scoring
from model.realtime.forecasting import by_regression, weights
from report import figures
from report.epi import disease, drawing
from report.epi.limits import Draws, NotEmpty, Period, Spread
from report.epi.places import Name, Source, in_a_sentence, refuse_repeats
from report.sources import Series
from report.study import Count, Day, Inputs, Positive, Results, Table

Places = Annotated[list[Name], NotEmpty]


class Drift(Table, frozen=True):
    step: Positive
    memory: Period
    take_off: Positive
    take_off_odds: Positive
    noise: Spread
    testing: Annotated[float, Meta(ge=0, le=20)]
    lag: Annotated[int, Meta(ge=0, le=100)]
    weeks: Annotated[int, Meta(ge=1, le=52)]


class Settings(Source, frozen=True, kw_only=True):
    places: Places
    shown: Places
    first: date
    rounds: Annotated[int, Meta(ge=1, le=520)]
    quadratic_window: Count
    draws: Draws
    random_seed: Day
    drift: Drift

    def renewal(self, delays: Delays, series: list[str]) -> scoring.Method:
        chosen = drift.Drift(**structs.asdict(self.drift))
        return drift.prepare(chosen, delays, series, draws=self.draws, seed=self.random_seed)

    def baseline(self) -> scoring.Method:
        return partial(baseline.forecast, draws=self.draws, seed=self.random_seed)


def run(inputs: Inputs) -> Results:
    settings, delays = inputs.settings(Settings), disease.delays(inputs)
    refuse_repeats(settings.places)
    places = {name: settings.series(inputs, name) for name in settings.places}
    with inputs.blame("forecasts.shown"):
        if unscored := [name for name in settings.shown if name not in places]:
            raise InputError(f"{unscored[0]} is not scored. Add it to `places`.")
    with inputs.blame("forecasts.drift"):
        both = settings.renewal(delays, ["deaths", "cases"])
        alone = settings.renewal(delays, ["deaths"])
    methods: dict[str, scoring.Method] = {
        "baseline": settings.baseline(),
        "quadratic": partial(
            quadratic.forecast,
            window=settings.quadratic_window,
            draws=settings.draws,
            seed=settings.random_seed,
        ),
        "deaths_alone": lambda counts: alone(counts[:1]),
        "renewal": both,
        "regression_alone": lambda counts: forecast(None, counts[0])["deaths"],
        "regression": lambda counts: by_regression(counts[1], counts[0])["deaths"],
        "average": lambda counts: forecast(counts[1], counts[0])["deaths"],
    }
    records: dict[str, dict[str, scoring.Record]] = {name: {} for name in methods}
    for place, series in places.items():
        with inputs.blame("forecasts.first", place):
            counts = np.array([series.daily("deaths"), series.daily("cases")])
            first = len(series.between(last=settings.first)) - 1
            origins = range(first, first + 7 * settings.rounds, 7)
            for name, method in methods.items():
                records[name][place] = scoring.backtest(method, counts, origins)

    pooled = {name: scoring.pool(list(each.values())) for name, each in records.items()}
    scores = {name: _summary(record, pooled["baseline"]) for name, record in pooled.items()}
    renewal, average = (
        [
            {"place": place, **_summary(record, records["baseline"][place])}
            for place, record in records[name].items()
        ]
        for name in ("renewal", "average")
    )
    values = {
        **scores["renewal"],
        "methods": scores,
        "places": renewal,
        "average_places": [
            row | {"phrase": in_a_sentence(name)} for row, name in zip(average, places, strict=True)
        ],
        "example": _example(places[settings.shown[0]], records["average"][settings.shown[0]]),
        "freedom": weights.regression("deaths").freedom,
        "steady": _steady(),
        "last_week": settings.first + timedelta(weeks=settings.rounds - 1 + scoring.HORIZON),
        "weeks_scored": len(pooled["renewal"].observed),
        "weeks_left_out": len(places) * settings.rounds * scoring.HORIZON
        - len(pooled["renewal"].observed),
    }
    drawn = {
        figure: _draw([(places[place], records[name][place]) for place in settings.shown])
        for figure, name in (("forecasts", "renewal"), ("forecasts_average", "average"))
    }
    return Results(values, drawn, {"forecasts_by_place": renewal})


def _summary(record: scoring.Record, flat: scoring.Record) -> dict[str, float]:
    low, median, high = np.log1p([scoring.at_level(record.forecast, q) for q in (0.05, 0.5, 0.95)])
    return {
        "score": record.scores.mean(),
        "relative_score": record.scores.mean() / flat.scores.mean(),
        "relative_error": _error(record) / _error(flat),
        "coverage_50": record.covered(0.5).mean(),
        "coverage_90": record.covered(0.9).mean(),
        "too_high": np.mean(median > np.log1p(record.observed)),
        "width_factor": np.exp(np.median(high - low)),
    }


def _steady(weekly: float = 0.3) -> dict[str, object]:
    """The growth forecast for each coming week, for simulated deaths that grow by `weekly`."""
    daily = np.random.default_rng(1).poisson(300 * (1 + weekly) ** (np.arange(-55, 1) / 7))
    totals = np.r_[daily[-7:].sum(), forecast(None, daily, levels=0.5)["deaths"][:, 0]]
    return {"growth": weekly, "forecast": totals[1:] / totals[:-1] - 1}


def _example(series: Series, record: scoring.Record) -> dict[str, object]:
    """The first forecast that was scored, with the week that it started from."""
    origin = int(record.origin[0])
    low, median, high = (scoring.at_level(record.forecast[0], q) for q in (0.05, 0.5, 0.95))
    return {
        "phrase": in_a_sentence(series.place),
        "date": series.date(origin),
        "ahead": record.ahead[0],
        "last_week": series.daily("deaths")[: origin + 1][-7:].sum(),
        "width": np.log1p(high) - np.log1p(low),
        "forecast": {"median": float(median), "low": float(low), "high": float(high)},
        "observed": record.observed[0],
    }


def _error(record: scoring.Record) -> float:
    """The mean absolute error of the median alone, on the scale of the score."""
    median = scoring.at_level(record.forecast, 0.5)
    return float(np.abs(np.log1p(median) - np.log1p(record.observed)).mean())


def _draw(shown: list[tuple[Series, scoring.Record]]) -> Figure:
    figure, axes = figures.panels(1, len(shown), height=2.3)
    for panel, (series, record) in zip(axes, shown, strict=True):
        ends = record.origin + 7 * record.ahead
        for ahead, label, offset, key in (2, "Two weeks ahead", -1, 3), (1, "One week ahead", 1, 1):
            rows = record.ahead == ahead
            dates = series.dates(ends[rows] + offset)
            drawing.intervals(panel, dates, record.forecast[rows], key, label)
        figures.points(
            panel,
            series.dates(ends),
            record.observed,
            label="Recorded",
            markersize=6,
            zorder=3,
        )
        figures.logarithmic(panel)
        figures.calendar(panel, most=3)
        panel.set(title=figures.literal(series.place), xlabel="Last day of the week")
    axes[0].set_ylabel("Deaths a week")
    figures.legend(figure)
    return figure
