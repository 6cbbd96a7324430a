"""`epiessay rt`: R by day of infection, as CSV."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from model.checks import InputError
from report.cli.counts import answers, disease
from report.epi.surveillance import transmission
from report.epi.surveillance.subject import Subject, Unsupported

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def arguments(parser: ArgumentParser) -> None:
    answers.arguments(parser)
    parser.add_argument(
        "--of", choices=("cases", "deaths"), help="the counts to use (cases, if they serve)"
    )


def run(given: Namespace) -> None:
    answers.run(given, lambda subject: _answer(subject, given.of))


def _answer(subject: Subject, chosen: str | None) -> answers.Answer:
    disease.require(subject)
    found, warnings = _estimate(subject, chosen)
    counts, band, latest = found.counts, found.estimate, found.latest
    noun = subject.noun(counts.quantity)
    warnings += subject.notices([counts.quantity])
    if subject.series.imported is not None and counts.quantity == "deaths":
        warnings.append("Imported cases are allowed for only in R from cases.")
    if found.trend == "few":
        warnings.append(f"The latest {noun} are too few to say much of R.")
    undelayed = counts.quantity == "cases" and "reporting" not in subject.pathogen.delays
    if undelayed and subject.dated_by not in (None, "onset"):
        warnings.append(
            f"The {noun} are dated by {subject.dated_by}, which comes after symptoms, so each "
            "change in R came earlier than shown. Give that delay with --reporting MEAN CV."
        )
    lines = zip(*(line.tolist() for line in (band.median, band.low, band.high)), strict=True)
    rows: list[answers.Row] = [
        {"date": counts.date(day), "R": f"{median:.3f}", "low": f"{low:.3f}", "high": f"{high:.3f}"}
        for day, (median, low, high) in enumerate(lines)
    ]
    trend = "too few to tell" if found.trend == "few" else found.trend
    remark = (
        f"R from {noun} was {latest.median:.2f} ({latest.low:.2f} to {latest.high:.2f}) on "
        f"{found.date}. Trend: {trend}. Under half of later "
        "infections are counted yet, so later rows are mostly extrapolation."
    )

    def draw() -> "Figure":
        from report.epi.surveillance import charts

        return charts.reproduction([found], height=3)

    return answers.Answer(rows, warnings, remark, draw)


def _estimate(subject: Subject, chosen: str | None) -> tuple[transmission.Transmission, list[str]]:
    """R from the `chosen` quantity or the first usable one, and why any before it were unusable."""
    if chosen and chosen not in subject.quantities:
        raise InputError(f"There are no {chosen}. Use a file that has them.")
    obstacles: list[str] = []
    for quantity in [chosen] if chosen else subject.quantities:
        try:
            return transmission.estimate(subject, quantity), obstacles
        except Unsupported as obstacle:
            obstacles.append(str(obstacle))
    raise InputError(obstacles[0])
