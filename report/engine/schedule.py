"""A scheduler that runs each study after those that it waits for, up to `--jobs` at a time.

The work on a study is a coroutine (`Steps`), which yields a function that says when it can go on. A
job is a slot for one running process. A waiting study holds no job, so one job is enough.
"""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

from report.engine.processes.server import Channel
from report.engine.records import Key

T = TypeVar("T")
Steps = Generator[Callable[[], object], None, T]


@dataclass
class _Coroutine:
    steps: Steps[None]
    priority: float
    can_go_on: Callable[[], object] = lambda: True
    waits_for: Key | None = None


class Schedule:
    def __init__(self, jobs: int) -> None:
        self._free = jobs
        self._unfinished: dict[Key, _Coroutine] = {}
        self._listening = 0
        self._received: queue.SimpleQueue[None] = queue.SimpleQueue()

    def add(self, key: Key, steps: Steps[None], priority: float = 0) -> None:
        self._unfinished.setdefault(key, _Coroutine(steps, priority))

    def run(self, when_idle: Callable[[], object], when_all_wait: Callable[[], None]) -> None:
        """Run until every coroutine has ended. A failure in one closes the others."""
        try:
            while self._unfinished:
                if ready := [key for key, each in self._unfinished.items() if each.can_go_on()]:
                    self._step(max(ready, key=lambda key: self._unfinished[key].priority))
                elif self._listening:
                    when_idle()
                    self._received.get()
                else:
                    when_all_wait()
        finally:
            for each in self._unfinished.values():
                each.steps.close()

    def cycle(self, key: Key, other: Key) -> list[Key]:
        """The cycle that would be closed if `key` waited for `other`. Empty if there is none."""
        chain = [key, other]
        while chain[-1] != key:
            last = self._unfinished.get(chain[-1])
            if not (last and last.waits_for):
                return []
            chain.append(last.waits_for)
        return chain

    def wait(self, key: Key, other: Key) -> Steps[None]:
        waiting = self._unfinished[key]
        if other in self._unfinished:
            self._unfinished[other].priority += waiting.priority + 1
        waiting.waits_for = other
        yield lambda: other not in self._unfinished
        waiting.waits_for = None

    def take_job(self) -> Steps[None]:
        yield lambda: self._free
        self._free -= 1

    def release_job(self) -> None:
        self._free += 1

    def receive(self, channel: Channel) -> Steps[Any]:
        message: deque[object] = deque()

        def listen() -> None:
            message.append(channel.receive())
            self._received.put(None)

        threading.Thread(target=listen, daemon=True).start()
        self._listening += 1
        yield lambda: message
        self._listening -= 1
        return message.pop()

    def _step(self, key: Key) -> None:
        try:
            self._unfinished[key].can_go_on = next(self._unfinished[key].steps)
        except StopIteration:
            del self._unfinished[key]
