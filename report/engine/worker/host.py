"""A study's link to the build, in its own process and in those that it starts."""

import json
import os
import pickle
import sys
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from report.base import files
from report.base.cache import Cache
from report.engine import scenarios
from report.engine.processes.server import Channel
from report.engine.records import OUTPUTS, Task
from report.engine.tracing.importing import Finder
from report.engine.tracing.journal import Journal
from report.engine.tracing.tracer import Tracer
from report.engine.worker.plain import plain
from report.errors import Diagnostic, UserError
from report.study import Inputs

_TASK_VARIABLE = "EPIESSAY_TASK"


class Host:
    """Implements `study.Host`. Child processes lack a `channel`, and read answers from files."""

    def __init__(self, task: Task, channel: Channel | None) -> None:
        self.task, self._channel, self._pid = task, channel, os.getpid()
        self._channel_lock = threading.Lock()
        self.journal = Journal(task.scratch)
        root = task.project.root
        self.tracer = Tracer(root, task.cache, self.journal, lambda: self._ask(OUTPUTS))
        self.inputs = Inputs(task.key.study, root, task.project.settings, self)

    @classmethod
    def inherited(cls) -> "Host":
        return cls(pickle.loads(Path(os.environ[_TASK_VARIABLE]).read_bytes()), None)

    def export_task(self) -> None:
        """Let any new Python that the study starts find the task, and the package `studies`."""
        scratch = self.task.scratch
        (scratch / "task").write_bytes(pickle.dumps(replace(self.task, checksums={})))
        code = "from report.engine.worker.child_tracing import attach\nattach()\n"
        (scratch / "studies.py").write_text(code)
        os.environ[_TASK_VARIABLE] = str(scratch / "task")
        sys.path.append(str(scratch))

    def start_tracing(self) -> None:
        Finder(self.tracer, Cache(self.task.cache)).install()
        self.tracer.start()

    def took_setting(self, key: str) -> None:
        self.journal.note("setting", key)

    def took_file(self, path: Path) -> None:
        if self.task.traced:
            self.tracer.look("tree", str(path))

    def declared_inputs(self) -> None:
        self.journal.note("only", "")

    def note(self, note: Diagnostic) -> None:
        self.journal.note("note", json.dumps(note))

    def results(self, name: str, changes: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        request = name if changes == [{}] else scenarios.request(name, plain(changes))
        with self.tracer.hooks.paused():
            parts = [(values, path and path.read_bytes()) for values, path in self._ask(request)]
        return [
            msgspec.msgpack.decode(values) | (pickle.loads(shared) if shared else {})
            for values, shared in parts
        ]

    def reached(self, line: int) -> None:
        with self.tracer.hooks.paused(), (self.task.scratch / "lines").open("a") as lines:
            lines.write(f"{line}\n")

    def line_reached(self) -> int:
        return int((self.task.scratch / "lines").read_text().split("\n")[-2])

    def _ask(self, request: str) -> list[tuple[bytes, Path | None]]:
        kept = self.task.scratch / files.digest(request)
        if self._channel and os.getpid() == self._pid:
            with self._channel_lock:
                if not kept.exists():
                    self._channel.send(request)
                    answer = self._channel.receive()
                    if not isinstance(answer, list):
                        raise answer or UserError("", "The build has stopped.")
                    files.write(kept, pickle.dumps(answer))
        if not kept.exists():
            problem = f"A pool's worker cannot wait for {scenarios.study_of(request)}."
            raise UserError("", problem, suggestion="Read it before the pool starts.")
        found: list[tuple[bytes, Path | None]] = pickle.loads(kept.read_bytes())
        return found
