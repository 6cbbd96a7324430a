"""Tracing in a new Python that a study starts, as multiprocessing's `spawn` method does.

Such a process first runs its parent's main module, so `main.py` names this module as the main one.
"""

from functools import cache

from report.engine.worker import inline, running
from report.engine.worker.host import Host


@cache
def attach() -> Host:
    """Trace this process too, and let it import the author's studies."""
    host = Host.inherited()
    host.start_tracing()
    running.own_package(host.task.project.root)
    return host


def _begin(scope: dict[str, object]) -> None:
    host = attach()
    if host.task.source.code is not None:
        inline.repeat(host.task.source, host.inputs, scope, host.line_reached())


if __name__ == "__mp_main__":
    _begin(globals())
