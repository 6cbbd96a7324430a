"""The arguments of every command that reads data: the files, the place and the hints."""

from argparse import ArgumentParser, Namespace
from datetime import date
from functools import partial
from pathlib import Path
from typing import get_args, get_type_hints

from report.cli.options import iso_date
from report.hints import Hints, flag

_METAVARS = {
    "where": "COLUMN=VALUE",
    "missing": "TEXT",
    "restarts": "DATE",
    "header": "LINES",
    "reading": "PATH",
}


def arguments(command: ArgumentParser) -> None:
    command.add_argument(
        "files", metavar="FILE", type=Path, nargs="+", help="tables of counts, to be merged"
    )
    command.add_argument("--place", metavar="P", help="a name, a common alias or an ISO code")
    group = command.add_argument_group("reading the files", "Needed only if a message asks.")
    for name, annotation in get_type_hints(Hints, include_extras=True).items():
        kind, text = get_args(annotation)
        add, shown = partial(group.add_argument, flag(name), help=text), _METAVARS.get(name, "NAME")
        if kind is bool:
            add(action="store_true")
        elif tuple[str, ...] in get_args(kind):
            add(action="append", metavar=shown)
        elif date in get_args(kind):
            add(type=iso_date, metavar="DATE")
        elif int in get_args(kind):
            add(type=int, metavar="N")
        elif choices := get_args(get_args(kind)[0]):
            add(choices=choices)
        else:
            add(metavar=shown)


def hints(given: Namespace) -> Hints:
    return Hints(**{name: getattr(given, name) for name in Hints.__struct_fields__})
