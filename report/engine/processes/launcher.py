"""Starting processes that end when this one does, however it ends.

Each study gets a new process, so none can leave state behind for another, and the result does
not depend on `--jobs`. Where the system allows, they are forked from `server`.
"""

import os
import pkgutil
import select
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass

from report.engine import environment
from report.engine.processes import server
from report.engine.processes.server import Channel

_CAN_FORK = hasattr(os, "fork")
_IS_MACOS = sys.platform == "darwin"


@dataclass(frozen=True)
class Child:
    """A started process. `stop` kills it and its children, and returns its exit status."""

    channel: Channel
    stop: Callable[[], str]


class Threads:
    """Runs each study in a thread, untraced. For projects that we generate, such as a brief."""

    isolates = False

    def preload(self, modules: Iterable[str]) -> None:
        """Do nothing, since threads share the modules of this process."""

    def start(self, target: str) -> Child:
        near, far = map(Channel.over, socket.socketpair())
        function = pkgutil.resolve_name(target)

        def work() -> None:
            try:
                function(far)
            finally:
                far.close()

        threading.Thread(target=work, daemon=True).start()
        return Child(near, lambda: "unknown")


class Processes:
    """Runs each study in a new process. Starts a fork server on first use, or inherits one."""

    isolates = True

    def __init__(self) -> None:
        self._control = server.control
        self._server: subprocess.Popen[bytes] | None = None

    def preload(self, modules: Iterable[str]) -> None:
        """Have the server import these libraries, while this process gets on with its work."""
        # macOS's own libraries, which numpy loads, may start threads, and then a fork can crash.
        if _CAN_FORK and not _IS_MACOS:
            channel = Channel.over(*self._ask(server.PRELOAD, 1))
            channel.send(list(modules))
            channel.close()

    def start(self, target: str) -> Child:
        """Call `module:function` in a new process, with the other end of the channel."""
        child = self._forked() if _CAN_FORK else _spawned()
        child.channel.send(target)
        return child

    def close(self) -> None:
        if self._server and self._control:
            self._control.close()
            # Its children have been stopped, and it may be deep in an import that nobody needs.
            self._server.kill()
            self._server.wait()
            self._server = self._control = None

    def _forked(self) -> Child:
        link, liveness = self._ask(server.FORK_AND_CONFIRM if _IS_MACOS else server.FORK, 2)

        def stop() -> str:
            with suppress(OSError), liveness:
                liveness.shutdown(socket.SHUT_WR)
                return liveness.recv(16).decode() or "unknown"
            return "unknown"

        return Child(Channel.over(link), stop)

    def _ask(self, request: bytes, links: int) -> list[socket.socket]:
        if self._control is None:
            self._control, theirs = socket.socketpair()
            with theirs:
                # In a group of its own, it outlives a signal to ours and can clear up after it.
                self._server = subprocess.Popen(
                    _command(f"serve({theirs.fileno()})"),
                    env=environment.variables(),
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    process_group=0,
                )
        pairs = [socket.socketpair() for _ in range(links)]
        with suppress(OSError):  # If the server has gone, the channel is found closed.
            socket.send_fds(self._control, [request], [far.fileno() for _, far in pairs])
            if request == server.FORK_AND_CONFIRM:
                # On macOS, a socket that is closed before it is received may arrive closed.
                select.select([pairs[0][0], self._control], [], [])
                pairs[0][0].recv(1, socket.MSG_DONTWAIT)
        for _, far in pairs:
            far.close()
        return [near for near, _ in pairs]


Launcher = Processes | Threads


def _spawned() -> Child:
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        _command("serve_one()"), env=environment.variables(), stdin=pipe, stdout=pipe
    )
    assert process.stdin and process.stdout

    def stop() -> str:
        process.kill()
        return str(process.wait())

    return Child(Channel(process.stdout, process.stdin), stop)


def _command(call: str) -> list[str]:
    """The command for a new Python. It sets `sys.path`, since children inherit PYTHONPATH."""
    path = f"import sys; sys.path[:] = {environment.import_path()!a}"
    return [sys.executable, "-Pc", f"{path}; import {server.__name__} as server; server.{call}"]
