"""The flags shared by commands that model a place: population, disease and incomplete days.

They make a `Subject`, which is one place's counts together with what is assumed of the disease.
"""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from model.checks import InputError
from report import sources
from report.base import console
from report.cli import options
from report.cli.counts import reading
from report.epi.disease import Delay
from report.epi.surveillance import pathogens
from report.epi.surveillance.subject import Settings, Subject, described
from report.errors import UserError

# An error with this code would be the same for every place.
BAD_DISEASE = "bad-disease"


def arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--population", metavar="N", type=_people, help="(by default the file's own)")
    add(
        "--incomplete",
        metavar="N",
        type=options.at_least(0),
        help="leave out the last N days, and take the rest as final",
    )
    add = command.add_argument_group(
        "the disease",
        "By default, the one that the file's name or headings name. CV is the standard deviation "
        "over the mean.",
    ).add_argument
    add("--disease", metavar="NAME", help=", ".join(each.name for each in pathogens.KNOWN))
    add("--fatality", metavar="SHARE", type=float, help="deaths per infection")
    for name, meaning in pathogens.DELAYS.items():
        add(f"--{name}", metavar=("MEAN", "CV"), type=float, nargs=2, help=f"days from {meaning}")
    reading.arguments(command)


def dataset(given: Namespace) -> sources.Dataset:
    found = sources.read(given.files, reading.hints(given))
    console.say(found.description)
    return found


def subject(given: Namespace, *, population: bool = False) -> Subject:
    """Read the place, and say on standard error what was read and what is assumed."""
    found = dataset(given)
    read = _subject(given, found, given.place, found.population(given.place, given.population))
    kept = read.series
    length = f"{len(kept)} day{'s' * (len(kept) != 1)}"
    length = length if kept.interval == "daily" else f"{kept.interval} counts"
    console.say(f"{kept.place}: {length}, from {kept.start} to {kept.end}")
    if read.left_out:
        console.say(f"Left out as incomplete: the counts after {kept.end}")
    if population:
        unknown = "unknown, so taken as unlimited. Give it with --population"
        console.say(f"Population: {read.population or unknown}")
    console.say(read.pathogen.describe())
    return read


def every_subject(given: Namespace) -> dict[str, Subject | UserError]:
    """For each place in the files, its `Subject`, or the error that says why it has none."""
    found = dataset(given)
    subjects: dict[str, Subject | UserError] = {}
    for place in found.places:
        try:
            subjects[place] = _subject(given, found, place, None)
        except UserError as error:
            if error.code == BAD_DISEASE:
                raise
            subjects[place] = error
    read = [each for each in subjects.values() if isinstance(each, Subject)]
    for description in dict.fromkeys(each.pathogen.describe() for each in read):
        console.say(description)
    return subjects


def _subject(
    given: Namespace, found: sources.Dataset, place: str | None, people: sources.Population | None
) -> Subject:
    told = {key: getattr(given, key) for key in ("incomplete", "disease", "fatality")}
    told |= {name: Delay(*pair) for name in pathogens.DELAYS if (pair := getattr(given, name))}

    def flag(key: str) -> AbstractContextManager[None]:
        return blame(f"--{key}", "" if key == "incomplete" else BAD_DISEASE)

    return described(Settings(file=[], place=place, **told), found, people, flag)


def require(subject: Subject) -> None:
    """Stop unless the disease's delays are known."""
    if not subject.pathogen.known:
        raise UserError("", pathogens.NO_DISEASE, code=BAD_DISEASE)


def refuse_place_with_all(given: Namespace) -> None:
    if given.all and (given.place, given.population) != (None, None):
        raise UserError("--all", "--place and --population are for one place. Leave them out.")


def refuse_overwriting_data(given: Namespace, targets: Iterable[Path]) -> None:
    for target in targets:
        if target.resolve() in [path.resolve() for path in given.files]:
            raise UserError(str(target), "The output would replace this data file. Name another.")


def warn(messages: list[str]) -> None:
    for message in messages:
        console.warn(message)


@contextmanager
def blame(where: str, code: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise UserError(where, str(error), code=code) from None


def _people(text: str) -> float:
    try:
        return float(re.sub(r",(?=\d{3}\b)", "", text))
    except ValueError:
        raise ArgumentTypeError(f"give a number such as 66000000 or 66e6, not '{text}'") from None
