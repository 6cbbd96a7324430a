"""What a build is asked for, and what it says at the end. This must stay quick to import."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from report.base import console


class Request(NamedTuple):
    folder: Path
    to: tuple[str, ...] = ("pdf",)
    draft: bool = False
    force: bool = False
    jobs: int | None = None

    def outputs(self, documents: Sequence[str]) -> dict[str, tuple[str, str]]:
        """The (document, suffix) of each output, by file name. One zip holds every document."""
        return {
            "essay-source.zip" if suffix == "zip" else f"{name}.{suffix}": (name, suffix)
            for name in documents
            for suffix in self.to
        }


def announce(output: Path, pages: int | None, began: float, *, changed: bool) -> None:
    state = f"Wrote {output}" if changed else f"{output} is up to date"
    length = "" if pages is None else f"{pages} page{'s' * (pages != 1)}, "
    console.say(f"{state} ({length}{time.perf_counter() - began:.1f} s).")
