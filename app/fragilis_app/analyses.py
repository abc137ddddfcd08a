"""Runs cases in the background: on request, in batches, and by itself after a change."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, Signal

from fragilis.project.cases import Case, Run, run_case
from fragilis.runtime.progress import Progress
from fragilis.workflows.definition import Preview
from fragilis.workflows.running import preview
from fragilis.workflows.views.presentation import Presentation
from fragilis_app.session import Session
from fragilis_app.workers import Job, Workers

QUICK_SECONDS = 1.0
_PATIENCE_SECONDS = 0.3


@dataclass(frozen=True)
class _Drawn:
    case: Case
    preview: Preview


def _same(one: Case, other: Case) -> bool:
    return one.key == other.key and one.options == other.options and one.inputs == other.inputs


class Analyses(QObject):
    """One live run is in flight at a time.

    When it ends, the newest settings are run, and those between are skipped.
    """

    previewed = Signal()

    def __init__(self, session: Session, workers: Workers) -> None:
        super().__init__(session)
        self._session, self.workers = session, workers
        self.automatic = True
        self._seconds: dict[int, float] = {}
        self._wanted: dict[int, None] = {}
        self._running: tuple[Job, Case] | None = None
        self._drawn: _Drawn | None = None
        self._drawing: Job | None = None
        self._undrawable: Case | None = None
        self._presented: Presentation | None = None
        session.edited.connect(self._after_edit)

    def is_updating(self, case: Case) -> bool:
        return case.key in self._wanted or bool(
            self._running and self._running[1].key == case.key and not self._running[0].cancelled
        )

    def is_quick(self, case: Case) -> bool:
        return (
            self._seconds.get(case.key, QUICK_SECONDS * (case.workflow.name == "portfolio")) < QUICK_SECONDS
        )

    def _after_edit(self) -> None:
        case = self._session.current
        if case is None or case.matches(case.last_run) or case.workflow.missing(case.inputs):
            return
        if self.is_updating(case) or (self.automatic and case.last_run and self.is_quick(case)):
            self.run(case.key)

    def run(self, key: int) -> None:
        case = self._session.case(key)
        if self._running and case and self._running[1].key == key:
            job, running = self._running
            if _same(case, running) and not job.cancelled:
                return
            job.cancelled |= time.monotonic() - job.submitted > _PATIENCE_SECONDS
        self._wanted[key] = None
        self._start()

    def stop(self) -> None:
        self._wanted.clear()
        self.workers.stop()

    def _start(self) -> None:
        while self._wanted and not self._running:
            key = next(iter(self._wanted))
            del self._wanted[key]
            if case := self._session.case(key):
                self._running = (
                    self.workers.submit("live", Job(partial(self._work, case), self._accept, self._ended)),
                    case,
                )

    @staticmethod
    def _work(case: Case, progress: Progress) -> tuple[Case, Run, float, Preview | None]:
        """With no result, the inputs are drawn at once, so that a dragged line has its plot."""
        start = time.monotonic()
        done = run_case(case, progress)
        return (
            case,
            done,
            time.monotonic() - start,
            None if done.result else preview(case.workflow, case.inputs, case.options),
        )

    def _accept(self, answer: tuple[Case, Run, float, Preview | None]) -> None:
        case, done, self._seconds[answer[0].key], drawn = answer
        if drawn:
            self._drawn = _Drawn(case, drawn)
        if (present := self._session.case(case.key)) and present.matches(done):
            self._running = None
            self._wanted.pop(case.key, None)
        self._session.attach(case.key, done)

    def _ended(self) -> None:
        was_stopped = self._running is not None and self._running[0].cancelled
        if self._running and self._running[0] not in self.workers.jobs:
            self._running = None
        self._start()
        if was_stopped:
            self.previewed.emit()

    def run_all(self, cases: Sequence[Case]) -> None:
        def work(progress: Progress) -> None:
            for index, case in enumerate(cases):
                text, start = f"Running case {index + 1:,} of {len(cases):,}", time.monotonic()
                step = progress.saying(text).step(index, len(cases))
                step(0)
                self.workers.post(
                    partial(self._accept_of_batch, case.key, run_case(case, step), time.monotonic() - start)
                )

        self.workers.submit("batch", Job(work, lambda _: None))

    def _accept_of_batch(self, key: int, done: Run, seconds: float) -> None:
        self._seconds[key] = seconds
        self._session.attach(key, done)

    def presentation_of(self, case: Case) -> Presentation:
        """As far as it is drawn. The rest of one that was opened is drawn next, and ``previewed`` follows."""
        presentation = case.presentation
        if not presentation.is_drawn and presentation is not self._presented:
            self._presented = presentation
            job = Job(lambda _: presentation.drawn(), lambda _: self.previewed.emit(), stoppable=False)
            self.workers.submit("preview", job)
        return presentation.so_far

    def preview_of(self, case: Case, refresh: bool = True) -> Preview | None:
        """The case's latest preview. If that is out of date, a new one is drawn and ``previewed`` follows."""
        drawn = (
            self._drawn
            if self._drawn and self._drawn.case.key == case.key and self._drawn.case.workflow is case.workflow
            else None
        )
        failed = self._undrawable is not None and _same(self._undrawable, case)
        if refresh and not (drawn and _same(drawn.case, case)) and not self._drawing and not failed:
            self._undrawable = case
            job = Job(
                lambda _: preview(case.workflow, case.inputs, case.options),
                partial(self._keep, case),
                self._drew,
                stoppable=False,
            )
            self._drawing = self.workers.submit("preview", job)
        return drawn.preview if drawn else None

    def _keep(self, case: Case, drawn: Preview) -> None:
        self._drawn, self._undrawable = _Drawn(case, drawn), None

    def _drew(self) -> None:
        self._drawing = None
        self.previewed.emit()
