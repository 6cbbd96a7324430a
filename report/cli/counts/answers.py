"""What `rt` and `forecast` share: a table for one place or for all, and `--plot`."""

import io
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from report.base import console, saving
from report.base.spreadsheet import to_csv
from report.cli.counts import disease
from report.epi.surveillance.subject import Subject
from report.errors import UserError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = (".pdf", ".png", ".svg")
Row = dict[str, object]


@dataclass(frozen=True)
class Answer:
    """The result for one place. `remark` sums up the rows, and `draw` is called for `--plot`."""

    rows: list[Row]
    warnings: list[str]
    remark: str
    draw: Callable[[], "Figure"]


def arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--place P | --all] [-o PATH] [--plot PATH] [options]"
    disease.arguments(parser)
    table_arguments(parser)
    parser.add_argument("--plot", metavar="PATH", type=Path, help="draw it: .pdf, .png or .svg")


def table_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--all", action="store_true", help="every place, in one table")
    add("-o", "--output", metavar="PATH", type=Path, help="write the table here")


def run(given: Namespace, answer: Callable[[Subject], Answer]) -> None:
    _check(given)
    rows = _rows_of_all_places(given, answer) if given.all else _rows_of_one_place(given, answer)
    output(rows, given.output)


def output(rows: list[Row], path: Path | None) -> None:
    if path:
        _write(path, to_csv(rows).encode())
    else:
        sys.stdout.write(to_csv(rows))


def _check(given: Namespace) -> None:
    """Refuse bad flags before any work is done."""
    disease.refuse_place_with_all(given)
    if given.plot and given.all:
        raise UserError("--plot", "A plot is of one place. `epiessay brief --all` draws them all.")
    if given.plot and (given.plot.suffix.lower() not in _PICTURES or given.plot.is_dir()):
        raise UserError("--plot", f"Name a file that ends in one of {', '.join(_PICTURES)}.")
    if given.plot and given.output and given.plot.resolve() == given.output.resolve():
        raise UserError("--plot", "The table would replace the plot. Give -o another name.")
    disease.refuse_overwriting_data(given, filter(None, [given.plot, given.output]))


def _rows_of_one_place(given: Namespace, answer: Callable[[Subject], Answer]) -> list[Row]:
    subject = disease.subject(given)
    with disease.blame(subject.series.place):
        found = answer(subject)
    disease.warn(found.warnings)
    console.say(found.remark)
    if given.plot:
        _write(given.plot, _picture(found.draw(), given.plot.suffix.lower()[1:]))
    return found.rows


def _rows_of_all_places(given: Namespace, answer: Callable[[Subject], Answer]) -> list[Row]:
    subjects = disease.every_subject(given)

    def rows_of(place: str) -> list[Row]:
        if isinstance(subject := subjects[place], UserError):
            raise subject
        with disease.blame(place):
            found = answer(subject)
        disease.warn([f"{place}: {each}" for each in found.warnings])
        return found.rows

    return one_table(subjects, rows_of)


def one_table(places: Iterable[str], rows_of: Callable[[str], list[Row]]) -> list[Row]:
    """The rows of all places. One that fails is left out with a warning, unless all would fail."""
    rows: list[Row] = []
    for place in places:
        try:
            rows += [row if "location" in row else {"place": place} | row for row in rows_of(place)]
        except UserError as error:
            if error.code == disease.BAD_DISEASE or error.where in ("--hub", "--task"):
                raise
            reason = error.diagnostic._replace(where="") if error.where == place else error
            console.warn(f"{place} is left out. {reason}")
    if not rows:
        raise UserError("--all", "No place gave an answer. See the reasons above.")
    return rows


def _picture(figure: "Figure", kind: str) -> bytes:
    import matplotlib

    from report.engine.worker.pdf import to_pdf

    # This also gives each label a font that can print it.
    pdf = to_pdf(figure, "--plot")
    if kind == "pdf":
        return pdf
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "epiessay"}):
        figure.savefig(stream, format=kind, dpi=200, metadata={"Date": None})
    return stream.getvalue()


def _write(path: Path, content: bytes) -> None:
    saving.save(path, content)
    console.say(f"Wrote {path}.")
