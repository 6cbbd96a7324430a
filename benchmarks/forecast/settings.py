"""Choose the forecast's settings and fit its weights, on counts that nothing scores.

    python -m benchmarks.forecast.settings [FOLDER] [--search] [--write]

FOLDER holds Johns Hopkins University's time_series_covid19_{confirmed,deaths}_global.csv, and
simulated epidemics of other diseases are added to its counts. The intervals are widened until they
hold in every fold. With `--search`, each setting in turn first moves to its best choice by
validation on the real counts, and each family of terms is left out to show what it earns.
`--write` puts the fitted weights in model/realtime/forecasting/weights/.
"""

import argparse
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.forecast import fitting
from benchmarks.forecast.fitting import named
from benchmarks.forecast.occasions import FILE, Occasion, recorded, simulated
from model.arrays import Array
from model.realtime import scoring
from model.realtime.forecasting import LONGEST, signals
from model.realtime.forecasting.regression import WIDEST, Regression, Signals
from model.realtime.scoring import HORIZON

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT.parent / "shared" / "samples"

CHOICES: dict[str, tuple[float, ...]] = {
    "simulated": (0, 0.1, 0.3, 1),
    "half_clear": (0.12, 0.18, 0.27),
    "lag": (28, 35, 42, 49),
    "freedom": (3, 4, 6),
    "ridge": (1e-5, 1e-4, 1e-3),
}
WIDENINGS = (1, 1.05, 1.1, 1.15, 1.2)
# An interval for a smaller count holds too often, since its ends are whole numbers.
LARGE = 20
FAMILIES = ("× clarity", " days", "ago", "usual size", "implied", "cases:", "swerve")
MODELS = {"cases": "cases", "deaths": "deaths", "led_deaths": "deaths"}
Fold = tuple[NDArray[np.bool_], Array, Array]


@dataclass(frozen=True)
class Choice:
    """`simulated` is the weight of a simulated epidemic, against 1 for a real one."""

    simulated: float = 0.3
    half_clear: float = 0.12
    lag: float = 49
    freedom: float = 4
    ridge: float = 1e-5


@dataclass(frozen=True)
class Design:
    """A regression's rows. Calm series have more `weight`, or erratic ones would decide the fit."""

    size: Array
    change: pd.DataFrame
    spread: pd.DataFrame
    followed: Array
    weight: Array
    real: NDArray[np.bool_]
    halves: NDArray[np.bool_]

    def without(self, family: str) -> "Design":
        change, spread = (
            terms[[name for name in terms.columns if family not in name]]
            for terms in (self.change, self.spread)
        )
        return replace(self, change=change, spread=spread)


def summaries(past: list[Occasion], half_clear: float) -> list[dict[str, signals.Summary]]:
    return [{q: signals.read(known, half_clear) for q, known in o.known.items()} for o in past]


def designs(
    past: list[Occasion], read: list[dict[str, signals.Summary]], lag: int
) -> dict[str, Design]:
    rows: dict[str, list[tuple[Occasion, Signals]]] = {name: [] for name in MODELS}
    for each, reading in zip(past, read, strict=True):
        cases, deaths = reading["cases"], reading["deaths"]
        rows["cases"].append((each, signals.alone(cases)))
        rows["deaths"].append((each, signals.alone(deaths)))
        if signals.can_lead(deaths, cases):
            rows["led_deaths"].append((each, signals.led(deaths, cases, lag)))
    found = {}
    for name, quantity in MODELS.items():
        kept = [
            (o, terms) for o, terms in rows[name] if (o.followed[quantity][:HORIZON] >= 0).all()
        ]
        spread = pd.DataFrame([terms.spread for _, terms in kept])
        noises = np.exp(spread[["ln counting", "ln roughness", "ln swerve"]].to_numpy())
        found[name] = Design(
            np.array([terms.size for _, terms in kept]),
            pd.DataFrame([terms.change for _, terms in kept]),
            spread,
            np.array([o.followed[quantity] for o, _ in kept]),
            1 / (0.1 + np.linalg.norm(noises, axis=1)),
            np.array([o.real for o, _ in kept]),
            np.array([o.halves for o, _ in kept]).T,
        )
    return found


def fit(design: Design, rows: NDArray[np.bool_], choice: Choice, weeks: int) -> tuple[Array, Array]:
    terms = design.size[rows], design.change.to_numpy()[rows], design.spread.to_numpy()[rows]
    weight = (design.weight * np.where(design.real, 1, choice.simulated))[rows]
    return fitting.fit(*terms, weight, design.followed[rows, :weeks], choice.freedom, choice.ridge)


def validate(design: Design, choice: Choice, weeks: int) -> list[Fold]:
    """Each half of the rows, with weights that were fitted to the other."""
    return [
        (half, *fit(design, ~half, choice, weeks)) for half in (*design.halves, *~design.halves)
    ]


def record(design: Design, fold: Fold, freedom: float, widening: float = 1) -> scoring.Record:
    """The fold's forecasts, whose `origin` is their row of the design."""
    half, a, b = fold
    median = design.size[half, None] + design.change.to_numpy()[half] @ a
    scales = np.minimum(widening * np.exp(design.spread.to_numpy()[half] @ b), WIDEST)
    sizes = np.dstack([median, scales.reshape(*median.shape, 2)]) @ fitting.shape(freedom)
    index, ahead = np.nonzero(design.followed[half, : median.shape[1]] >= 0)
    row, quantiles = np.flatnonzero(half)[index], np.expm1(sizes[index, ahead].clip(0, 30)).round()
    return scoring.Record(row, ahead + 1, design.followed[row, ahead], quantiles)


def held(design: Design, made: scoring.Record, weeks: tuple[int, int]) -> float:
    """The share of large real counts within their 90% intervals."""
    large = scoring.at_level(made.forecast, 0.5) >= LARGE
    return float(
        made.covered(0.9)[large & design.real[made.origin] & np.isin(made.ahead, weeks)].mean()
    )


def real_score(design: Design, choice: Choice) -> float:
    folds = validate(design, choice, HORIZON)
    made = scoring.pool([record(design, fold, choice.freedom) for fold in folds])
    return float(np.average(made.scores, weights=(design.weight * design.real)[made.origin]))


def regression(design: Design, choice: Choice) -> Regression:
    """New places and later months are harder than those fitted to, so the worst fold decides how
    far each fortnight's intervals are widened."""
    a, b = fit(design, np.ones(len(design.size), dtype=bool), choice, LONGEST)
    folds = validate(design, choice, LONGEST)
    for first, last in (1, 2), (3, 4):
        for widening in WIDENINGS:
            made = (record(design, fold, choice.freedom, widening) for fold in folds)
            if min(shares := [held(design, each, (first, last)) for each in made]) >= 0.9:
                break
        print(f"  weeks {first}-{last}, widened by {widening}, held", *(f"{s:.1%}" for s in shares))
        b[0, 2 * first - 2 : 2 * last] += np.log(widening)
    change, spread = named(design.change.columns, a), named(design.spread.columns, b)
    return Regression(choice.freedom, change, spread)


def ablate(design: Design, choice: Choice) -> None:
    usual = real_score(design, choice)
    for family in FAMILIES:
        if any(family in term for term in (*design.change.columns, *design.spread.columns)):
            worse = real_score(design.without(family), choice) / usual
            print(f'  without "{family}": {worse - 1:+.1%}')


def main() -> None:
    parser = argparse.ArgumentParser(description="Choose the forecast's settings and weights.")
    parser.add_argument("folder", type=Path, nargs="?", default=SAMPLES)
    parser.add_argument("--write", action="store_true", help="replace the weights in use")
    parser.add_argument("--search", action="store_true", help="choose the settings again")
    args = parser.parse_args()
    if not (args.folder / FILE.format("deaths")).exists():
        print(f"Skipped: name a folder that holds {FILE.format('*')}.")
        return
    past = [*recorded(args.folder), *simulated()]
    print(f"{len(past)} forecasts, of which {sum(each.real for each in past)} are of real counts")
    read = lru_cache(1)(lambda half_clear: summaries(past, half_clear))
    designed = cache(lambda half_clear, lag: designs(past, read(half_clear), lag))

    @cache
    def score(choice: Choice) -> float:
        found = designed(choice.half_clear, choice.lag).values()
        return float(np.mean([real_score(design, choice) for design in found]))

    best = Choice()
    for setting, values in CHOICES.items() if args.search else ():
        rivals = [replace(best, **{setting: value}) for value in values]
        print(setting, *(f"{v}: {score(r):.4f};" for v, r in zip(values, rivals, strict=True)))
        best = min(rivals, key=score)
    fitted = {}
    for name, design in designed(best.half_clear, best.lag).items():
        print(name)
        if args.search:
            ablate(design, best)
        fitted[name] = regression(design, best)
    if args.write:
        fitting.write("signals", "settings", {"half_clear": best.half_clear, "lag": best.lag})
        for name, model in fitted.items():
            fitting.write(name, "settings", vars(model))


if __name__ == "__main__":
    main()
