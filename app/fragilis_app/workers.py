"""Work in background threads, with progress and Stop."""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from fragilis.model.errors import Cancelled, InputError
from fragilis.model.wording import without_flags
from fragilis.project.cases import unexpected
from fragilis.runtime.progress import Progress

_QUIET_SECONDS = 0.15


@dataclass(eq=False)
class Job:
    """``done`` gets the answer, and ``ended`` is called whatever happened; both on the window's thread."""

    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    ended: Callable[[], object] | None = None
    stoppable: bool = True
    cancelled: bool = False
    submitted: float = field(default_factory=time.monotonic)


class Workers(QObject):
    """Each lane is one thread that takes its jobs in order, so a long batch never holds up a live change."""

    progressed = Signal(float, str)
    idle = Signal()
    failed = Signal(str)
    _called = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs: list[Job] = []
        self._lanes: dict[str, tuple[threading.Thread, queue.SimpleQueue[Job | None]]] = {}
        self._closed = False
        self._called.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], object]) -> None:
        if not self._closed:
            function()

    def post(self, function: Callable[[], object]) -> None:
        """Have the window's thread call this."""
        if not self._closed:
            self._called.emit(function)

    def submit(self, lane: str, job: Job) -> Job:
        if self._closed:
            return job
        if lane not in self._lanes:
            waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
            self._lanes[lane] = (
                threading.Thread(target=self._serve, args=(waiting,), name=lane, daemon=True),
                waiting,
            )
            self._lanes[lane][0].start()
        self.jobs.append(job)
        self._lanes[lane][1].put(job)
        return job

    def _serve(self, waiting: "queue.SimpleQueue[Job | None]") -> None:
        while job := waiting.get():
            self._perform(job)

    def _perform(self, job: Job) -> None:
        shown, last_text = time.monotonic() + _QUIET_SECONDS, ""

        def listen(fraction: float, text: str) -> None:
            nonlocal shown, last_text
            if job.cancelled:
                raise Cancelled
            if job.stoppable and (time.monotonic() > shown or ("compiles" in text and text != last_text)):
                shown, last_text = time.monotonic() + 0.05, text
                self.post(lambda: self.progressed.emit(fraction, text))

        answer, error = None, ""
        try:
            listen(0, "")
            answer = job.work(Progress(listen))
        except Cancelled:
            job.cancelled = True
        except InputError as problem:
            error = without_flags(str(problem))
        except Exception as problem:
            error = unexpected(problem)
        self.post(lambda: self._finish(job, answer, error))

    def _finish(self, job: Job, answer: object, error: str) -> None:
        try:
            if error:
                self.failed.emit(error)
            elif not job.cancelled:
                job.done(answer)
        finally:
            self.jobs.remove(job)
            if job.ended:
                job.ended()
            if not any(other.stoppable for other in self.jobs):
                self.idle.emit()

    def stop(self) -> None:
        for job in self.jobs:
            job.cancelled |= job.stoppable

    def shut_down(self, seconds: float = 3.0) -> bool:
        """Whether every thread has ended in that time."""
        self.stop()
        self._closed, end = True, time.monotonic() + seconds
        for _, waiting in self._lanes.values():
            waiting.put(None)
        for thread, _ in self._lanes.values():
            thread.join(max(end - time.monotonic(), 0))
        return not any(thread.is_alive() for thread, _ in self._lanes.values())
