"""Choose the renewal forecast's settings on countries that the essay does not score.

    python -m benchmarks.forecast.drift FILE [--write]

FILE is a long table with the columns date, location, total_cases and total_deaths, as Our World
in Data published it. Each setting in turn moves to its best choice, until none moves. `--write`
puts the forecaster with the best settings in model/realtime/forecasting/weights/.
"""

import sys
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.forecast import fitting
from model.arrays import Array
from model.realtime import baseline, drift, scoring
from report.epi.surveillance import pathogens

CHOICES: dict[str, tuple[float, ...]] = {
    "step": (0.03, 0.04, 0.06, 0.09, 0.13, 0.2),
    "memory": (4, 7, 10, 15, 30),
    "take_off": (1, 2, 3, 4, 6),
    "take_off_odds": (0.001, 0.01, 0.03, 0.1, 0.3),
    "noise": (0.1, 0.15, 0.2, 0.3, 0.45, 0.7),
    "testing": (0.1, 0.15, 0.2, 0.3, 0.45, 0.7),
    "lag": (0, 4, 7, 10, 14),
    "weeks": (2, 3, 4, 5, 7),
}
START = drift.Drift(
    step=0.09, memory=10, take_off=3, take_off_odds=0.03, noise=0.2, testing=0.15, lag=7, weeks=4
)
FIRST_SUNDAY, FEWEST_DEATHS, DRAWS, SEED = "2020-03-08", 10, 1000, 1
SCORED = Path(__file__).parents[2] / "data" / "ecdc.csv"


def other_countries(path: Path) -> list[tuple[Array, list[int]]]:
    """Each country's daily deaths and cases, and every second Sunday once it has enough deaths."""
    table = pd.read_csv(path, parse_dates=["date"])
    left_out = {*pd.read_csv(SCORED)["place"], "World", "International"}
    table = table[~table["location"].isin(left_out)]
    deaths, cases = (
        table.pivot(index="date", columns="location", values=column).ffill().fillna(0)
        for column in ("total_deaths", "total_cases")
    )
    first = list(deaths.index).index(pd.Timestamp(FIRST_SUNDAY))
    sundays = range(first, len(deaths) - 7 * scoring.HORIZON, 14)
    countries = []
    for place in deaths:
        totals = np.array([deaths[place], cases[place]])
        if origins := [day for day in sundays if totals[0, day] >= FEWEST_DEATHS]:
            countries.append((np.diff(totals, prepend=0), origins))
    return countries


def forecaster(chosen: drift.Drift, draws: int = 4000) -> drift.Forecaster:
    delays = pathogens.named("COVID-19").discretised()
    return drift.prepare(chosen, delays, ["deaths", "cases"], draws=draws, seed=SEED)


def main() -> None:
    if len(sys.argv) < 2:
        print("Skipped: name a file, as in `python -m benchmarks.forecast.drift owid.csv`.")
        return
    countries = other_countries(Path(sys.argv[1]))

    def backtest(method: scoring.Method) -> scoring.Record:
        return scoring.pool([scoring.backtest(method, *country) for country in countries])

    @cache
    def record(chosen: drift.Drift) -> scoring.Record:
        return backtest(forecaster(chosen, DRAWS))

    flat = backtest(partial(baseline.forecast, draws=DRAWS, seed=SEED)).scores
    print(f"{len(countries)} countries, {len(flat)} forecast weeks")
    best, previous = START, None
    while best != previous:
        previous = best
        for name, values in CHOICES.items():
            rivals = [replace(best, **{name: value}) for value in values]  # type: ignore[arg-type]
            best = min(rivals, key=lambda chosen: record(chosen).scores.mean())
        print(
            f"{asdict(best)}: score {record(best).scores.mean() / flat.mean():.3f} of the "
            f"baseline's, 90% intervals held {record(best).covered(0.9).mean():.1%}"
        )
    if "--write" in sys.argv:
        fitting.write("renewal", "drift FILE", vars(forecaster(best)) | {"settings": asdict(best)})


if __name__ == "__main__":
    main()
