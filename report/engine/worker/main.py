"""The entry point of the process that runs one study, or draws its figures again."""

import importlib
import os
import sys
from contextlib import closing
from importlib.machinery import ModuleSpec
from types import ModuleType

from report.base import files
from report.engine.processes import server
from report.engine.records import Parts, Task
from report.engine.worker import child_tracing, running
from report.engine.worker.host import Host
from report.errors import UserError


def work(channel: server.Channel) -> None:
    """Run a `Task`. Send back (parts, digest, unknown keys of the settings), or a `UserError`."""
    task: Task | None = channel.receive()
    if task is None:
        return
    try:
        with files.writing(task.scratch):
            task.scratch.mkdir(parents=True)
        host = Host(task, channel)
        with closing(host.journal):
            parts, digest = _traced(host) if task.traced else _untraced(host)
        outcome: object = parts, digest, task.project.settings.spare
    except UserError as error:
        outcome = error
    sys.stderr.flush()
    channel.send(outcome)


def _traced(host: Host) -> tuple[Parts, str]:
    if server.control:
        server.control.close()
    os.chdir(host.task.project.root)
    files.recalled = host.task.checksums
    main = sys.modules["__main__"] = sys.modules["__mp_main__"] = ModuleType("__main__")
    main.__spec__ = ModuleSpec(child_tracing.__name__, None)
    host.export_task()
    host.start_tracing()
    try:
        return running.run(host, main)
    finally:
        host.tracer.hooks.stop()
        if pools := sys.modules.get("multiprocessing.util"):
            # A pool's semaphores and folders would outlast this process, which ends abruptly.
            for worker in sys.modules["multiprocessing"].active_children():
                # A joblib worker that is still starting would print errors when they go.
                if "loky" in type(worker).__module__:
                    worker.terminate()
            pools._run_finalizers()


def _untraced(host: Host) -> tuple[Parts, str]:
    importlib.import_module("report.engine.processes.matplotlib_loader")
    return running.run(host, ModuleType("__main__"))
