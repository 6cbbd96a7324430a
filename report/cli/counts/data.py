"""`epiessay data`: show how a user's files are read, and print their counts."""

from argparse import ArgumentParser, Namespace

from report import sources
from report.base import console, saving
from report.base.spreadsheet import plain_csv, to_csv
from report.cli.counts import reading
from report.errors import UserError
from report.hints import CHOOSING
from report.sources.reading import beside, to_toml


def arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--place P] [--save] [options]"
    parser.add_argument(
        "--save",
        action="store_true",
        help="store the reading as FILE.reading.toml, for every later use",
    )
    reading.arguments(parser)


def run(given: Namespace) -> None:
    dataset = sources.read(given.files, reading.hints(given), afresh=given.save)
    place = given.place
    console.say(dataset.description)
    if place is None and dataset.needs_place:
        console.say(f"There are {len(dataset.places)} places. {CHOOSING}")
        print(to_csv({"place": name} for name in dataset.places), end="")
    else:
        _print_totals(dataset.series(place))
    for path, found in dataset.readings().items() if given.save else ():
        if saving.is_stream(path):
            raise UserError(str(path), "A reading cannot be stored beside a pipe. Name a file.")
        saving.save(beside(path), to_toml(found).encode())
        console.say(f"Saved {beside(path)}")


def _print_totals(series: sources.Series) -> None:
    origin = f" ({series.origin})" if series.origin else ""
    console.say(f"{series.place}{origin}: {len(series)} days, from {series.start} to {series.end}")
    for warning in [*series.warnings, *(each.message for each in sources.find_faults(series))]:
        console.warn(warning)
    # A quantity that the files do not give is left empty, which is not the same as zero.
    totals = [series.totals.get(name, [None] * len(series)) for name in ("cases", "deaths")]
    rows = zip(series.dates(range(len(series))), *(map(_shown, x) for x in totals), strict=True)
    print(plain_csv([("date", "cases", "deaths"), *rows]), end="")


def _shown(total: float | None) -> float | None:
    if total is None:
        return None
    total = round(float(total), 9)
    return int(total) if total.is_integer() else total
