"""`epiessay build --watch`: build again on every save.

Each build is a new process, so that it loads edited code afresh and no failure can end the watch.
It is forked from a server that holds the libraries, and gets ready while the author is typing.
"""

import importlib
import os
import re
import signal
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from report.base import console, stamps
from report.base.cache import libraries
from report.build import ahead, up_to_date
from report.build.recording import changed_paths, is_generated
from report.build.request import Request
from report.engine import snapshot
from report.engine.processes.launcher import Child, Processes
from report.engine.processes.server import Channel
from report.engine.snapshot import Snapshot
from report.errors import UserError
from report.project import contents, folder

_WAITING = "Watching for changes. Press Ctrl-C to stop."
_BUILD_LIBRARIES = ("jinja2", "jinja2.ext", "filelock", "msgspec", "subprocess", "numpy")
# In milliseconds: the quiet that ends a save, and how often to look outside the project.
_QUIET, _POLL = 5, 250
_MOST_REPEATS = 3
# Whether a file of ours may already be loaded in the fork server.
_IS_PRELOADED = re.compile(r"(base|build|cli|document|editions|engine|project)/|\w+\.py").match


def run(request: Request, *, port: int | None = None) -> None:
    """With a `port` (0 for any), the document is also served."""
    root = folder.find(request.folder)
    with ExitStack() as stack:
        # A shell starts a background job with SIGINT ignored.
        for stop in signal.SIGINT, signal.SIGTERM:
            stack.callback(signal.signal, stop, signal.signal(stop, signal.default_int_handler))
        show = _preview(request, port, stack)
        builder = stack.enter_context(closing(_Builder(request)))
        saves = stack.enter_context(closing(_saves(root)))
        next(saves)  # From here on no save is missed, even one during the first build.
        repeats: list[list[str]] = []
        while True:
            seen, failure = builder.build()
            show(failure)
            changes = list(_edits(seen, root, saved=True)) if seen else []
            repeats = [*repeats, changes] if repeats[-1:] == [changes] else [changes]
            keeps_changing = changes and len(repeats) >= _MOST_REPEATS
            if seen and keeps_changing and not any(map(_is_hand_edited, changes)):
                console.warn(f"{changes[0]} changes in every build. Have it written in build/.")
                seen = {each: snapshot.digest(each) for each in seen}
                changes = []
            console.say(_WAITING)
            if not changes:
                builder.get_ready(up_to_date.modules_used(root))
                for saved in saves:
                    if any(_edits(seen, root, saved=saved)) if seen else saved:
                        break


class _Builder:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._processes, self._versions = Processes(), _versions()
        self._next: Child | None = None

    def get_ready(self, modules: Sequence[str] = ()) -> None:
        if self._next is None:
            self._next = self._processes.start(f"{__name__}:stand_by")
            self._next.channel.send(self._request)
            if modules:
                self._processes.preload([*_BUILD_LIBRARIES, *modules])

    def build(self) -> tuple[Snapshot | None, str | None]:
        """What the build looked at, and its error if it failed."""
        if _versions() != self._versions:
            # The server holds code that is no longer the installed code.
            self.close()
            self._versions = _versions()
        self.get_ready()
        outcome = self._tell(go=True)
        self._request = self._request._replace(force=False)
        if isinstance(outcome, tuple):
            return outcome
        failure = "The build ended with no result."
        console.say(failure)
        self.close()
        return None, failure

    def close(self) -> None:
        self._tell(go=False)
        self._processes.close()

    def _tell(self, *, go: bool) -> object:
        """Tell the waiting process to build or to quit. Wait for its reply, so it can clean up."""
        child, self._next = self._next, None
        if child is None:
            return None
        try:
            child.channel.send(go)
            return child.channel.receive()
        finally:
            child.stop()
            child.channel.close()


def stand_by(channel: Channel) -> None:
    """The entry point of one build's process: get ready, and then build if told to."""
    request: Request = channel.receive()
    try:
        ahead.get_ready(request, at_leisure=True)
        for name in "filelock", "report.build.pipeline":
            importlib.import_module(name)
        outcome = _build(request) if channel.receive() else None
    finally:
        ahead.stop_tex()
    channel.send(outcome)


def _build(request: Request) -> tuple[Snapshot | None, str | None]:
    seen: list[Snapshot] = []
    failure = None
    try:
        up_to_date.build(request, seen.append)
    except UserError as error:
        failure = str(error)
    except OSError as error:
        failure = f"{error.filename or 'epiessay'}: {error.strerror or error}."
    except Exception:
        failure = traceback.format_exc().rstrip()
    if failure:
        console.say(failure)
    return seen[0] if seen else None, failure


def _saves(root: Path) -> Generator[bool, None, None]:
    """Yield True after each save in the project, and False after `_POLL` ms with none."""
    import watchfiles

    def matters(_: object, name: str) -> bool:
        return contents.is_authors(Path(os.path.relpath(name, root)), root)

    for changes in watchfiles.watch(
        root,
        watch_filter=matters,
        debounce=10 * _QUIET,
        step=_QUIET,
        rust_timeout=_POLL,
        yield_on_timeout=True,
        ignore_permission_denied=True,
    ):
        yield bool(changes)


def _preview(request: Request, port: int | None, stack: ExitStack) -> Callable[[str | None], None]:
    if port is None:
        return lambda _: None
    from report.build import serve

    shown = next((suffix for suffix in ("html", "pdf") if suffix in request.to), None)
    if shown is None:
        raise UserError("--serve", "A browser cannot show this format. Add --to html or --to pdf.")
    previews: dict[str, serve.Preview] = {}

    def show(failure: str | None) -> None:
        """Each document has a port of its own, and one that is added is served at once."""
        for name in contents.documents(request.folder):
            if name not in previews:
                output = request.folder / f"{name}.{shown}"
                preview = serve.Preview(output, port=0 if previews else port)
                previews[name] = stack.enter_context(preview)
            if failure:
                previews[name].failed(failure)
            else:
                previews[name].built()

    show(None)
    return show


def _edits(seen: Snapshot, root: Path, *, saved: bool) -> Iterator[str]:
    """The inputs that have changed. New files are searched for only if something was `saved`."""
    watched = {
        each: was
        for each, was in seen.items()
        if not is_generated(each.name, root) and (saved or each.kind != "files")
    }
    return changed_paths(watched, root)


def _is_hand_edited(name: str) -> bool:
    """Whether this is a kind of file that an author may save during several builds in a row."""
    return contents.is_prose(name) or name.endswith((".py", ".toml"))


def _versions() -> dict[str, str]:
    """The libraries' versions, and stamps of our own files, which a developer may edit."""
    libraries.cache_clear()
    code = {name: status for name, status in contents.walk(folder.PACKAGE) if _IS_PRELOADED(name)}
    return libraries() | {name: stamps.of(status) for name, status in code.items()}
