"""The command line. A command is a module with `arguments(parser)` and `run(given)`, where `given`
holds the parsed arguments.

Only the chosen command is imported, and argparse is used because a command-line library would take
longer to import than the rest of a rebuild takes to run.
"""

import atexit
import gc
import importlib
import os
import sys
from argparse import ArgumentParser
from collections.abc import Sequence

from report.base import console
from report.errors import UserError

_ON_PROJECTS = {
    "new": "start a project to edit: essay.toml, templates/ and data/",
    "build": "run the studies that have changed, and typeset essay.pdf",
    "clean": "delete what builds wrote, but no file that you added or edited",
    "diff": "list the printed values, claims and figures that differ from an earlier version",
    "export": "write essay-source.zip: plain LaTeX and figures, for arXiv or Overleaf",
    "merge": "take a co-author's edits to an export or a Word file back into the templates",
    "tex": "say which TeX would be used and what it lacks; `tex install` sets up a full one",
}
_ON_COUNTS = {
    "data": "print a place's running totals as date,cases,deaths, or list the places",
    "fit": "print a place's growth rate and doubling time, and fit R to its first deaths",
    "nowcast": "print what recent counts will come to, as date,reported,median,low,high",
    "rt": "print R by day of infection, with its interval, as date,R,low,high",
    "forecast": "print quantiles of the coming weeks' counts, in the hubverse's columns",
    "brief": "typeset a short report on a place: data, growth, R through time and a forecast",
}
COMMANDS = _ON_PROJECTS | _ON_COUNTS


def program(arguments: Sequence[str] | None = None) -> None:
    """Run `main`. On success the process then ends at once, skipping Python's slow clean-up."""
    succeeded = False
    # The first function that is registered is the last to be called.
    atexit.register(lambda: os._exit(0) if succeeded else gc.freeze())
    main(arguments)
    succeeded = True


def main(arguments: Sequence[str] | None = None) -> None:
    console.use_utf8()
    try:
        _run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except UserError as error:
        console.say(str(error))
        sys.exit(1)
    except BrokenPipeError:
        # As under `| head`. Python would complain when it flushed standard output on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        console.say(f"{error.filename or 'epiessay'}: {error.strerror or error}.")
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)


def _run(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in COMMANDS:
        _overview().parse_args(arguments or ["--help"])
        return
    name, *rest = arguments
    # Threads only slow the models' small matrices, and would make the last digits vary.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # A command is short and makes little garbage, yet collecting it takes a tenth of the time.
    gc.set_threshold(1_000_000)
    package = "report.cli.counts" if name in _ON_COUNTS else "report.cli"
    command = importlib.import_module(f"{package}.{name}")
    parser = ArgumentParser(f"epiessay {name}", description=COMMANDS[name], allow_abbrev=False)
    command.arguments(parser)
    command.run(parser.parse_args(rest))


def _overview() -> ArgumentParser:
    """The top-level parser, which handles `--help`, `--version` and an unknown command."""
    from report.base.cache import libraries

    parser = ArgumentParser(
        "epiessay",
        description="Typeset reports on epidemics, with every number computed and every claim "
        "checked.",
        allow_abbrev=False,
    )
    version = libraries().get("epiessay", "(not installed)")
    parser.add_argument("--version", action="version", version=f"epiessay {version}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, job in COMMANDS.items():
        commands.add_parser(name, help=job)
    return parser
