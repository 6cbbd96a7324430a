"""A build that ends at once if nothing that the last one looked at has changed.

Most of an idle build would be imports, so this module makes few until it knows there is work.
"""

import hashlib
import marshal
import os
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from report.base import console, files
from report.build.recording import changed_paths, recording
from report.build.request import Request, announce
from report.engine.snapshot import Input, Snapshot

if TYPE_CHECKING:
    from report.build.pipeline import Built

_CHECKSUM_SIZE = hashlib.sha256().digest_size


def build(request: Request, tell: Callable[[Snapshot], object] = lambda _: None) -> None:
    """Build if anything has changed. `tell` gets a snapshot of the inputs, even on failure."""
    began, root, key = time.perf_counter(), request.folder.resolve(), _key(request)
    last = None if request.force else _load_last_build(root)
    changes = changed_paths(last["seen"], root) if last else iter(())
    first = list(islice(changes, 1))
    if last and last["key"] == key and not first:
        tell(last["seen"])
        for line in last["said"]:
            console.say(line)
        for name, pages in last["pages"].items():
            announce(request.folder / name, pages, began, changed=False)
        return

    with ExitStack() as stack, ExitStack() as watching:
        if last and last["read by studies"].isdisjoint(first):
            # Perhaps no study has to run, and then TeX is what the build will wait for.
            from report.build import ahead

            stack.callback(ahead.stop_tex)
            ahead.start_tex(request)

        from report.engine.processes.launcher import Processes

        processes = stack.enter_context(closing(Processes()))
        if not last:
            processes.preload(_first_guess(root))
        elif not last["read by studies"].isdisjoint(chain(first, changes)):
            processes.preload(last["likely modules"])
        if not (root / "essay.toml").is_file():
            from report.project.folder import find

            find(request.folder)
        seen = watching.enter_context(recording(root))

        def remember(built: "Built") -> None:
            watching.close()
            _save_last_build(root, key, seen, built)

        try:
            from report.build import pipeline

            pipeline.write(request, processes, remember, began)
        finally:
            watching.close()
            tell(seen)


def modules_used(root: Path) -> list[str]:
    """The slow imports of the last build's studies."""
    last = _load_last_build(root)
    return last["modules"] if last else []


def _first_guess(root: Path) -> list[str]:
    """The modules that are worth loading for a project's first build."""
    from report.engine.processes import preload

    several = len(list(root.glob("studies/*.py"))) > 2
    return preload.modules(preload.OF_MOST_STUDIES if several else (), many_figures=True)


def _key(request: Request) -> str:
    """A digest of all the build's inputs that are not files: options, Python and environment."""
    asked = str(request.folder), str(request.folder.resolve()), request.to, request.draft
    python = sys.executable, sys.version, sys.path, __file__
    everything = repr((asked, python, sorted(os.environ.items())))
    return hashlib.sha256(everything.encode(errors="backslashreplace")).hexdigest()


def _load_last_build(root: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, EOFError):
        content = _path(root).read_bytes()
        if content[:_CHECKSUM_SIZE] == _checksum(content[_CHECKSUM_SIZE:]):
            last: dict[str, Any] = marshal.loads(content[_CHECKSUM_SIZE:])
            return last | {"seen": {Input(*each): was for each, was in last["seen"].items()}}
    return None


def _save_last_build(root: Path, key: str, seen: Snapshot, built: "Built") -> None:
    from report.engine.processes import preload

    shares = built.idle.libraries
    content = marshal.dumps(
        {
            "key": key if built.idle.at_rest else None,
            "seen": {tuple(each): was for each, was in seen.items()},
            "said": [*built.idle.lines, *(f"warning: {warning}" for warning in built.warnings)],
            "pages": {name: edition.pages for name, edition in built.editions.items()},
            "read by studies": {str(root / name) for name in built.idle.paths},
            "modules": preload.modules(shares, many_figures=True),
            # These are worth loading before it is known which study must run.
            "likely modules": preload.modules([name for name in shares if shares[name] > 0.75]),
        }
    )
    files.write(_path(root), _checksum(content) + content)


def _checksum(content: bytes) -> bytes:
    """A checksum that includes this module's source, so another version's record is rejected."""
    return hashlib.sha256(Path(__file__).read_bytes() + content).digest()


def _path(root: Path) -> Path:
    return root / "build/cache/last-build"
