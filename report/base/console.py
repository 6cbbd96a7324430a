"""Progress and warnings. They go to standard error, leaving standard output for results."""

import io
import re
import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def use_utf8() -> None:
    """Write UTF-8 to pipes and files. Windows would use a code page that lacks many letters."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors=stream.errors)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {message}")


def quoted(word: str) -> str:
    """Quote a word for a command that the user will type. cmd.exe needs double quotes."""
    if sys.platform == "win32":
        return word if re.fullmatch(r"[\w\\/:.+-]+", word) else '"' + word.replace('"', '""') + '"'
    return shlex.quote(word)


@contextmanager
def progress(task: str, total: int) -> Iterator[Callable[[str], None]]:
    """Yield a function to call with the name of each finished item.

    A terminal gets a bar. A log gets a line as each tenth is passed, if there are ten items.
    """
    if not sys.stderr.isatty():
        finished = 0

        def log(item: str) -> None:
            nonlocal finished
            finished += 1
            if total >= 10 and 10 * finished // total > 10 * (finished - 1) // total:
                say(f"{task} {finished}/{total}: {item}")

        yield log
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.SpinnerColumn(),
        task,
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
    ) as bar:
        row = bar.add_task("", total=total)
        yield lambda item: bar.update(row, advance=1, description=item)
