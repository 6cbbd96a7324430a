"""Arguments and kinds of value that several commands take."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from datetime import date
from pathlib import Path


def folder(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", type=Path, nargs="?", default=".", help="the project (here)"
    )


def at_least(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"give a whole number, {least} or more, not '{text}'")
        return int(text)

    return convert


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"give a date such as 2020-02-01, not '{text}'") from None


def port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError(f"give a port from 0 to 65535, not '{text}'")
    return int(text)


def formats(parser: ArgumentParser) -> None:
    """Add `--to`, whose value is a list of suffixes, or None."""
    about = "pdf (the default), html or docx; may be repeated"
    parser.add_argument("--to", metavar="FORMAT", action="append", type=_format, help=about)


def _format(text: str) -> str:
    from report.editions import FORMATS

    if text.lower() not in FORMATS:
        raise ArgumentTypeError(f"give one of {', '.join(FORMATS)}, not '{text}'")
    return text.lower()
