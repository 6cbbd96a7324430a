"""`epiessay brief`: a short report on one place, or one on each."""

import os
import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from report import sources
from report.base import console, saving
from report.base.spreadsheet import to_csv
from report.build import ahead, pipeline
from report.cli import options
from report.cli.counts import briefing, disease
from report.cli.counts.briefing import Row
from report.editions import FORMATS
from report.engine.environment import cores
from report.errors import UserError

SUMMARY, OVERVIEW, EARLIER = "summary.csv", "overview", "earlier"
_LONGEST_NAME = 50
# A place's settings, and the file to write in each format.
_Task = tuple[dict[str, object], dict[str, Path]]


def arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [--place P | --all] [-o PATH] [options]"
    disease.arguments(parser)
    add = parser.add_argument
    add("--all", action="store_true", help="one for each place, an overview and summary.csv")
    add("-o", "--output", metavar="PATH", type=Path, help="a file or a folder (here, or briefs/)")
    options.formats(parser)


def run(given: Namespace) -> None:
    disease.refuse_place_with_all(given)
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        stack.callback(ahead.stop_tex)
        given.files = briefing.rereadable(given.files, Path(scratch))
        (_write_all if given.all else _write_one)(given, Path(scratch))


def _write_one(given: Namespace, scratch: Path) -> None:
    """Write one place's brief. `-o` is the file if it has a format's suffix, or else a folder."""
    output = given.output or Path()
    named = _format_of(output)
    if saving.is_stream(output):
        named, *others = dict.fromkeys(given.to or [named or "pdf"])
        if others:
            raise UserError("--to", f"{output} can take only one format. Give -o a folder.")
    _require_folder(output.parent if named else output)
    formats = dict.fromkeys(given.to or [named or "pdf"])
    if "pdf" in formats:
        briefing.start_tex(scratch)
    subject = disease.subject(given, population=True)
    stem = output.with_suffix("") if named else output / _file_stems([subject.series.place])[0]
    targets = {to: output if to == named else Path(f"{stem}.{to}") for to in formats}
    disease.refuse_overwriting_data(given, targets.values())
    built = briefing.build(briefing.settings(given) | {"place": given.place}, [*formats], scratch)
    disease.warn([*subject.notices(subject.quantities), *_document_warnings(built)])
    _save(built, targets)


def _save(built: pipeline.Built, targets: Mapping[str, Path]) -> None:
    for to, edition in built.editions.items():
        saving.save(targets[to], edition.content)
        length = f" ({edition.pages} page{'s' * (edition.pages != 1)})" if edition.pages else ""
        console.say(f"Wrote {targets[to]}{length}.")
    if built.failures:
        raise pipeline.last_failure(built.failures)


def _write_all(given: Namespace, scratch: Path) -> None:
    folder = given.output or Path("briefs")
    if _format_of(folder):
        raise UserError("-o", "--all writes many files. Name a folder for them.")
    _require_folder(folder)
    summary = folder / SUMMARY
    overviews = {to: folder / f"{OVERVIEW}.{to}" for to in given.to or ["pdf"]}
    disease.refuse_overwriting_data(given, [summary, *overviews.values()])
    subjects = disease.every_subject(given)
    folder.mkdir(parents=True, exist_ok=True)

    table, formats = briefing.settings(given), list(overviews)
    rows: dict[str, Row] = {}
    tasks: list[_Task] = []
    names = dict(zip(subjects, _file_stems(list(subjects)), strict=True))
    for place, stem in names.items():
        if isinstance(subjects[place], UserError):
            rows[place] = _failure_row(place, str(subjects[place]))
        else:
            targets = {to: folder / f"{stem}.{to}" for to in formats}
            tasks.append((table | {"place": place}, targets))
    with console.progress("Briefs", len(tasks)) as done:
        for row in _attempt_all(tasks, scratch):
            rows[row["place"]] = row
            done(row["place"])

    failed = [rows[place] for place in subjects if not rows[place]["file"]]
    disease.warn([f"No brief for {row['place']}. {row['problem']}" for row in failed])
    # Remove a failed place's earlier brief, which could be mistaken for a new one.
    for row in failed:
        for to in FORMATS:
            discard = saving.withdraw if to in formats else saving.remove
            discard(folder / f"{names[row['place']]}.{to}")
    _move_old_briefs(summary, names.values())
    if len(failed) == len(rows):
        for path in summary, *overviews.values():
            saving.withdraw(path)
        raise UserError(str(folder), "No brief could be written. See the reasons above.")
    overview_rows = [
        rows[place].pop("overview", None) or _name_only_row(place) for place in subjects
    ]
    saving.save(summary, to_csv(rows[place] for place in subjects).encode())
    console.say(f"Wrote {len(rows) - len(failed)} of {len(rows)} briefs, and {summary}.")
    try:
        built = briefing.overview(overview_rows, formats, scratch)
    except UserError:
        for path in overviews.values():
            saving.withdraw(path)
        raise
    for to in built.failures:
        saving.withdraw(overviews[to])
    _save(built, overviews)


def _move_old_briefs(summary: Path, current: Collection[str]) -> None:
    """Move away the briefs that the last summary lists, if their places have left the data."""
    listed = summary.read_bytes() if summary.is_file() else b""
    for path in sorted(summary.parent.glob("*-brief.*")):
        if path.stem not in current and f",{path.stem}.".encode() in listed:
            target = summary.parent / EARLIER / path.name
            target.parent.mkdir(exist_ok=True)
            saving.withdraw(target)
            path.rename(target)
            console.say(f"Moved {path.name} to {target.parent}, as its place has left the data.")


def _name_only_row(place: str) -> Row:
    from report.epi.surveillance.charts import printable

    return {"name": printable(place)}


def _file_stems(places: Sequence[str]) -> list[str]:
    """A distinct file name for each place, of letters, digits, _ and -, and safe on any system."""
    seen: Counter[str] = Counter()
    names = []
    for place in places:
        stem = sources.key(place)[:_LONGEST_NAME] or "place"
        seen[stem] += 1
        names.append(f"{stem}-{seen[stem]}-brief" if seen[stem] > 1 else f"{stem}-brief")
    return names


def _format_of(output: Path) -> str | None:
    suffix = output.suffix.lower()[1:]
    return suffix if suffix in FORMATS and not output.is_dir() else None


def _require_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise UserError(str(folder), "This file is in the way. Give -o a folder or a .pdf name.")


def _attempt_all(tasks: Sequence[_Task], scratch: Path) -> Iterator[Row]:
    if len(tasks) <= 3 or cores() == 1:
        yield from (_attempt(*task, scratch) for task in tasks)
        return
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    # A forked worker has the files already read, and the libraries already loaded.
    from report.epi.surveillance import charts  # noqa: F401

    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    if context.get_start_method() == "spawn":
        # Each worker would otherwise start with a user's folder on sys.path.
        os.environ["PYTHONSAFEPATH"] = "1"
    # Workers ignore Ctrl-C, which this process handles.
    ignore = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(min(cores(), len(tasks)), context, signal.signal, ignore)
    try:
        places = {pool.submit(_attempt, *task, scratch): task[0]["place"] for task in tasks}
        for finished in as_completed(places):
            try:
                yield finished.result()
            except BrokenExecutor:
                yield _failure_row(
                    places[finished], "A worker was stopped, perhaps for lack of memory."
                )
    finally:
        pool.shutdown(cancel_futures=True)


def _attempt(table: Mapping[str, object], targets: Mapping[str, Path], scratch: Path) -> Row:
    place = table["place"]
    try:
        built = briefing.build(table, list(targets), scratch)
        for to, edition in built.editions.items():
            saving.save(targets[to], edition.content)
        for to in built.failures:
            saving.withdraw(targets[to])
    except UserError as error:
        return _failure_row(place, str(error))
    except Exception as error:  # Even a bug must not stop the other places' briefs.
        return _failure_row(place, f"Unexpected {type(error).__name__}: {error}")
    to = next(iter(built.editions))
    lost = [f"No {targets[to].name}: {error}" for to, error in built.failures.items()]
    return (
        {
            "place": place,
            "file": targets[to].name,
            "problem": " ".join(lost + _document_warnings(built)),
        }
        | {"pages": built.editions[to].pages}
        | briefing.summary_row(built.values)
        | {"cautions": " ".join(built.values["counts"]["cautions"])}
        | {"overview": briefing.overview_row(built.values)}
    )


def _document_warnings(built: pipeline.Built) -> list[str]:
    """Warnings about the document itself, such as a missing glyph, and not about the counts."""
    of_editions = [warning for each in built.editions.values() for warning in each.warnings]
    return [*built.values["counts"]["respelt"], *of_editions]


def _failure_row(place: object, problem: str) -> Row:
    return {"place": place, "file": None, "problem": problem}
