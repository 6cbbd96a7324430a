"""`epiessay nowcast`: what each recent day or week will come to, as CSV."""

from argparse import ArgumentParser, Namespace

import numpy as np

from model.realtime import nowcasting
from report.base import console
from report.cli.counts import answers, disease, reading
from report.errors import UserError
from report.sources import Dataset

_LEVELS = [0.5, 0.025, 0.975]
_DRAWS = 2000
# At least this many rows are printed, even if they are settled.
_FEWEST_ROWS = 7


def arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--place P | --all] [--as-of DATE] [-o PATH] [options]"
    reading.arguments(parser)
    parser.add_argument(
        "--of", choices=("cases", "deaths"), help="the counts to complete (cases, if there are any)"
    )
    answers.table_arguments(parser)


def run(given: Namespace) -> None:
    if given.all and given.place:
        raise UserError("--all", "--place is for one place. Leave it out.")
    disease.refuse_overwriting_data(given, filter(None, [given.output]))
    dataset = disease.dataset(given)
    if given.all:
        rows = answers.one_table(
            dataset.places, lambda place: _nowcast(dataset, place, given.of)[0]
        )
    else:
        rows, remark = _nowcast(dataset, given.place, given.of)
        console.say(remark)
    answers.output(rows, given.output)


def _nowcast(
    dataset: Dataset, place: str | None, quantity: str | None
) -> tuple[list[answers.Row], str]:
    """A place's rows, from the first that may still change, and a sentence on its last week."""
    series = dataset.series(place)
    disease.warn(list(series.warnings))
    quantity = quantity or ("cases" if "cases" in series.totals else "deaths")
    if quantity not in series.totals:
        raise UserError(series.place, f"There are no {quantity}. Use a file that has them.")
    triangle = dataset.triangle(place, quantity)
    if triangle is None:
        raise UserError(
            series.place,
            f"A nowcast needs daily or weekly {quantity} with dates of report, some of them late.",
            suggestion="If a column says when each count became known, give --report-date-column.",
        )
    with disease.blame(series.place):
        drawn = nowcasting.completions(nowcasting.widen(triangle.counts), draws=_DRAWS)
    reported = np.nansum(triangle.counts, axis=1)
    found = np.quantile(drawn, _LEVELS, axis=0, method="inverted_cdf")
    unsettled = (found != reported).any(axis=0)
    unsettled[-_FEWEST_ROWS:] = True
    names = "reported", "median", "low", "high"
    table = list(zip(triangle.dates, np.vstack([reported, found]).T, strict=True))
    # A gap in the file is unknown, and not zero.
    recorded = set(map(series.date, series.recorded(quantity).nonzero()[0].tolist()))
    rows: list[answers.Row] = [
        {"date": day, **dict(zip(names, map(round, counts), strict=True))}
        for day, counts in table[int(unsettled.argmax()) :]
        if day in recorded or counts[1]
    ]
    week = 7 // triangle.step
    median, low, high = np.quantile(drawn[:, -week:].sum(axis=1), _LEVELS)
    remark = (
        f"By {triangle.as_of}, the week to {triangle.dates[-1]} had {reported[-week:].sum():,.0f} "
        f"reported. It should come to {median:,.0f} (95% interval {low:,.0f} to {high:,.0f})."
    )
    return rows, remark
