"""The fork server: studies' processes are forked from it, so libraries are loaded only once.

It imports no study, model or author's code, so each child imports the latest version. A child
has two sockets: a channel for its work, and a liveness socket. When the other end of the liveness
socket closes, for whatever reason, the child and every process that it started are killed.
"""

import gc
import importlib
import os
import pickle
import pkgutil
import selectors
import signal
import socket
import sys
import traceback
from contextlib import suppress
from typing import IO, Any, NoReturn

from report.base import console

FORK, FORK_AND_CONFIRM, PRELOAD = b"f", b"c", b"p"
# In a child: the way back to the server, through which it may ask for children of its own.
control: socket.socket | None = None


class Channel:
    """A two-way connection that carries pickled objects."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    @classmethod
    def over(cls, link: socket.socket) -> "Channel":
        with link:
            return cls(link.makefile("rb"), link.makefile("wb"))

    def send(self, message: object) -> None:
        with suppress(OSError):  # The other end has gone, as `receive` will tell.
            self._outgoing.write(pickle.dumps(message))
            self._outgoing.flush()

    def receive(self) -> Any:
        """Return the next object, or None if the other end has closed."""
        try:
            return pickle.load(self._incoming)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None

    def close(self) -> None:
        for stream in self._outgoing, self._incoming:
            with suppress(OSError):
                stream.close()


def serve(descriptor: int) -> NoReturn:
    """Fork or preload on request, until the socket with this descriptor is closed."""
    global control
    owner = socket.socket(fileno=descriptor)
    owner.set_inheritable(False)
    children, control = socket.socketpair()
    wakeup, waker = socket.socketpair()
    waker.setblocking(False)
    signal.set_wakeup_fd(waker.fileno())
    signal.signal(signal.SIGCHLD, lambda *_: None)
    liveness: dict[int, socket.socket] = {}
    try:
        while True:
            with selectors.DefaultSelector() as selector:
                for link in owner, children, wakeup, *liveness.values():
                    selector.register(link, selectors.EVENT_READ)
                ready = [key.fileobj for key, _ in selector.select()]
            if wakeup in ready:
                wakeup.recv(4096)
            for pid in [pid for pid, link in liveness.items() if link in ready or _ended(pid)]:
                _kill_group(pid, liveness.pop(pid))
            if not (asker := next((link for link in (owner, children) if link in ready), None)):
                continue
            request, descriptors, _, _ = socket.recv_fds(asker, 1, 2)
            if not request:
                break
            links = [socket.socket(fileno=each) for each in descriptors]
            if request == PRELOAD:
                _preload(Channel.over(links[0]).receive() or [])
                continue
            if request == FORK_AND_CONFIRM:
                with suppress(OSError):
                    links[0].send(request)
            if not (pid := os.fork()):
                _become_child(
                    links[0], [links[1], owner, children, wakeup, waker, *liveness.values()]
                )
            with suppress(OSError):
                os.setpgid(pid, pid)
            links[0].close()
            liveness[pid] = links[1]
    except BaseException:
        traceback.print_exc()
    for pid, link in liveness.items():
        _kill_group(pid, link)
    _exit(0)


def serve_one() -> None:
    """Do one child's work over stdin and stdout, on a system that has no `fork`."""
    channel = Channel(os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    _work(channel)


def _ended(pid: int) -> bool:
    # It is left unreaped, so that no new process can take the number of its group.
    if hasattr(os, "waitid"):
        return os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is not None
    try:
        return not os.getpgid(pid)
    except ProcessLookupError:
        return True


def _kill_group(pid: int, liveness_socket: socket.socket) -> None:
    for kill in os.killpg, os.kill:
        with suppress(OSError):
            kill(pid, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    with liveness_socket, suppress(OSError):
        liveness_socket.send(str(status).encode())


def _preload(names: list[str]) -> None:
    gc.disable()
    for name in names:
        with suppress(Exception):  # The study that needs it will report this at its own line.
            importlib.import_module(name)
    # Otherwise the collector walks, and so copies, all of the above in every child.
    gc.freeze()
    gc.enable()


def _become_child(link: socket.socket, others: list[socket.socket]) -> NoReturn:
    with suppress(OSError):
        os.setpgid(0, 0)
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for other in others:
        other.close()
    link.set_inheritable(False)
    if random := sys.modules.get("numpy.random"):
        random.seed()  # Or every child would draw the same numbers.
    _work(Channel.over(link))


def _work(channel: Channel) -> NoReturn:
    status = 1
    try:
        # Standard output is for the command's results, not for what a study prints.
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        console.use_utf8()
        if target := channel.receive():
            pkgutil.resolve_name(target)(channel)
        status = 0
    except BaseException:
        traceback.print_exc()
    finally:
        _exit(status)


def _exit(status: int) -> NoReturn:
    """Exit at once. Python would take a tenth of a second to unload large libraries."""
    with suppress(OSError, ValueError):
        sys.stderr.flush()
    os._exit(status)
