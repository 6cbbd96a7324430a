"""Fit the seasonal forecast's weights to influenza seasons that end before September 2023.

    python -m benchmarks.forecast.seasons FOLDER [--write]

FOLDER holds the CDC's counts, which the project does not ship:

- `states/` and `regions/`, each with FluView's WHO_NREVSS_*.csv files of positive tests;
- `admissions.csv`, FluSight's weekly admissions, with the columns date, location and value.

It scores each fifth of the seasons by weights that were fitted to the others. `--write` puts the
weights in model/realtime/forecasting/weights/.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from epiweeks import Week

from benchmarks.forecast import fitting
from model.realtime import scoring
from model.realtime.forecasting import LONGEST
from model.realtime.forecasting.regression import Regression, Signals
from model.realtime.forecasting.seasonal import terms

FREEDOM, RIDGE = 5, 1e-3
# The weight of one season from each source. The regions repeat the states, where both have it.
SOURCES = {"states": 1, "regions": 0.5, "admissions": 2}
# By the year in which they began: the 2009 pandemic's two seasons, and that without influenza.
UNUSUAL = (2008, 2009, 2020)
LAST_TESTS, LAST_ADMISSIONS = pd.Timestamp("2020-03-07"), pd.Timestamp("2023-08-31")
AHEAD = [f"ahead {week}" for week in range(1, LONGEST + 1)]


def positive_tests(folder: Path) -> pd.DataFrame:
    """Weeks by places. Admissions never fall as low as tests do, so a floor is added."""
    names = "Combined_prior_to_2015_16", "Clinical_Labs"
    table = pd.concat(pd.read_csv(folder / f"WHO_NREVSS_{n}.csv", na_values="X") for n in names)
    table["date"] = [Week(*each).enddate() for each in table[["YEAR", "WEEK"]].to_numpy().tolist()]
    table["count"] = (table["TOTAL SPECIMENS"] * table["PERCENT POSITIVE"] / 100).round()
    weeks = table.pivot_table(index="date", columns="REGION", values="count")
    weeks = weeks.set_axis(pd.to_datetime(weeks.index)).asfreq("7D").truncate(after=LAST_TESTS)
    rng = np.random.default_rng(0)
    peak = weeks.rolling(3 * terms.YEAR, center=True, min_periods=20).quantile(0.95).fillna(0)
    drift = pd.DataFrame(rng.normal(0, 0.8, weeks.shape)).ewm(alpha=0.1).mean().to_numpy()
    floor = peak.to_numpy() * rng.uniform(0, 0.06, weeks.shape[1]) * np.exp(drift)
    return pd.DataFrame(weeks + rng.poisson(floor))


def admissions(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, dtype={"location": str}, parse_dates=["date"])
    weeks = table[table["location"] <= "72"].pivot_table("value", "date", "location")
    return weeks.asfreq("7D").truncate(pd.Timestamp("2020-11-01"), LAST_ADMISSIONS)


def rows(source: str, weeks: pd.DataFrame) -> pd.DataFrame:
    """A row for each place and week, with its terms, its weight and the weeks that followed."""
    totals, dates = weeks.to_numpy(float).T, pd.DatetimeIndex(weeks.index)
    found = terms.read(totals, np.datetime64(dates[-1].date()))
    columns = {
        "size": found.size,
        "season": (dates - pd.DateOffset(months=7)).year,
        "summer": dates.month.isin([6, 7, 8, 9]),
        **{f"change {name}": term for name, term in found.change.items()},
        **{f"spread {name}": term for name, term in found.spread.items()},
        **{name: terms.shifted(totals, -week) for week, name in enumerate(AHEAD, start=1)},
    }
    table = pd.DataFrame({k: np.broadcast_to(v, totals.shape).ravel() for k, v in columns.items()})
    table = table[~table["season"].isin(UNUSUAL)].dropna()
    share = SOURCES[source] / table.groupby("season")["size"].transform("size")
    calm = 1 / (0.15 + np.exp(table["spread ln noise"]))
    return table.assign(source=source, weight=share * calm * np.where(table["summer"], 0.4, 1))


def part(table: pd.DataFrame, name: str) -> pd.DataFrame:
    return table.filter(regex=f"^{name} ").rename(columns=lambda term: term.split(" ", 1)[1])


def fit(table: pd.DataFrame) -> Regression:
    change, spread = part(table, "change"), part(table, "spread")
    size, weight, followed = (table[name].to_numpy() for name in ("size", "weight", AHEAD))
    a, b = fitting.fit(size, change.to_numpy(), spread.to_numpy(), weight, followed, FREEDOM, RIDGE)
    return Regression(FREEDOM, fitting.named(change.columns, a), fitting.named(spread.columns, b))


def scored(table: pd.DataFrame, fitted: Regression) -> pd.DataFrame:
    change, spread = (
        {str(name): term.to_numpy() for name, term in part(table, each).items()}
        for each in ("change", "spread")
    )
    made = fitted(Signals(table["size"].to_numpy(), change, spread), scoring.LEVELS)
    origin, ahead = np.meshgrid(np.arange(len(made)), np.arange(LONGEST), indexing="ij")
    record = scoring.Record(origin, ahead + 1, table[AHEAD].to_numpy(), made)
    return table.assign(score=record.scores.mean(axis=1), held=record.covered(0.9).mean(axis=1))


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the seasonal forecast's weights.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the weights in use")
    args = parser.parse_args()
    counts = {name: positive_tests(args.folder / name) for name in ("states", "regions")}
    counts["admissions"] = admissions(args.folder / "admissions.csv")
    table = pd.concat([rows(*each) for each in counts.items()], ignore_index=True)
    print(f"{len(table)} forecasts in {table['season'].nunique()} seasons")
    folds = (table["season"] % 5 == fold for fold in range(5))
    scores = pd.concat(scored(table[fold], fit(table[~fold])) for fold in folds)
    print(
        "From October to May, the interval score on the log scale, and the 90% intervals that held:"
    )
    print(scores[~scores["summer"]].groupby("source")[["score", "held"]].mean().round(3))
    if args.write:
        fitting.write("influenza", "seasons FOLDER", vars(fit(table)))


if __name__ == "__main__":
    main()
