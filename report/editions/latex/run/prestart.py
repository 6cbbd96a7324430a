"""Starts TeX on the last build's text while Python is still preparing the next build.

This only saves time: a pass that turns out not to fit is thrown away. The preamble is not dumped to
a format instead, because a format drops the PDF objects, font maps and open files that packages
make as they load.
"""

import atexit
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from report.base.cache import Cache
from report.editions.latex.run.dependencies import SearchPath
from report.editions.latex.run.passes import Pass, Setup

_PREAMBLE, _FURTHER = "prestart on the preamble", "prestart up to the last edit"
# By output format, the cache slot of the run of TeX that it needs.
SLOTS = {"pdf": "tex", "html": "probe", "docx": "probe"}
# Each pass, with the digest of its search path when it began. The furthest ahead comes first.
waiting: dict[Pass, str] = {}


def prepare(
    build: Path, suffix: str = "pdf", *, at_leisure: bool = False, plans: Cache | None = None
) -> None:
    """Start a pass on the preamble and, if `at_leisure`, another that reads up to the last edit.

    `plans` is the cache that `remember` wrote. It may be a similar project's, in another folder.
    """
    if waiting or suffix not in SLOTS:
        return
    atexit.register(dismiss)
    plans = plans or Cache(build / "cache")
    for name in [_FURTHER] * at_leisure + [_PREAMBLE]:
        plan = plans.get(f"{name} {SLOTS[suffix]}", tuple[Setup, dict[str, bytes]])
        if plan and plan[1]:
            with suppress(OSError):
                setup = _moved(plan[0], build.resolve())
                digest = SearchPath(setup).digest
                waiting[Pass(setup, plan[1], ahead=True)] = digest


def remember(
    setup: Setup,
    slot: str,
    preamble: Mapping[str, bytes],
    further: Mapping[str, bytes],
    lasting: Cache | None,
) -> None:
    """Cache the files for the next build's two early passes. One with no files is not started."""
    own = Cache(Path(setup.build, "cache"))
    (lasting or own).put(f"{_PREAMBLE} {slot}", (setup, dict(preamble)))
    own.put(f"{_FURTHER} {slot}", (setup, dict(further)))


def take(setup: Setup, digest: str) -> list[Pass]:
    fitting = [each for each in waiting if (each.setup, waiting[each]) == (setup, digest)]
    for each in fitting:
        del waiting[each]
    return fitting


def dismiss() -> None:
    while waiting:
        waiting.popitem()[0].close()


def _moved(setup: Setup, build: Path) -> Setup:
    def moved(path: str) -> str:
        return path.replace(str(Path(setup.build).parent), str(build.parent), 1)

    search = tuple(map(moved, setup.search))
    return replace(setup, build=str(build), home=moved(setup.home), search=search)
