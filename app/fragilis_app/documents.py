"""New, Open and Save; the question before work is lost; autosave and recovery."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from fragilis.project import storage
from fragilis.report.exports import file_names
from fragilis.runtime.progress import Progress
from fragilis_app.prompts import PROJECTS, Prompts
from fragilis_app.session import Session
from fragilis_app.settings import Settings
from fragilis_app.workers import Job, Workers

_AUTOSAVE_MS = 45_000


def _lock(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)
    return lock


class Documents(QObject):
    changed = Signal()
    begun = Signal()

    def __init__(self, session: Session, workers: Workers, prompts: Prompts, settings: Settings) -> None:
        super().__init__(session)
        self._session, self._workers, self._prompts, self._settings = session, workers, prompts, settings
        self.path: Path | None = None
        self._checksums: dict[Path, str] = {}
        self._saved = self._autosaved = session.revision
        self._spare = settings.recovery / f"{uuid.uuid4().hex}{storage.SUFFIX}"
        self._lock = _lock(self._spare)
        self._lock.tryLock(0)
        self._timer = QTimer(self, interval=_AUTOSAVE_MS)
        self._timer.timeout.connect(self.autosave)
        self._timer.start()

    @property
    def is_modified(self) -> bool:
        return self._session.revision != self._saved and bool(self._session.cases or self.path)

    def when_safe(self, then: Callable[[], object]) -> None:
        """Go on once unsaved work is saved, or given up."""
        keep = self._prompts.keep_changes() if self.is_modified else False
        if keep:
            self.save(then=lambda: self.when_safe(then))
        elif keep is not None:
            then()

    def _begin(self, project: storage.Project, path: Path | None, is_saved: bool = True) -> None:
        self._workers.stop()
        self.path, self._saved = path, self._session.revision - (not is_saved)
        self._session.reset(project)
        self._drop_spare()
        if path:
            self._checksums |= project.checksums
            self._settings.note_recent(path)
        self.changed.emit()
        self.begun.emit()

    def new(self) -> None:
        self.when_safe(lambda: self._begin(storage.Project([]), None))

    def open(self, path: Path | None = None) -> None:
        """The present project is given up only once the other one has been read."""
        for chosen in [path] if path else self._prompts.files("Open a project", many=False, kinds=PROJECTS):
            self._load(chosen, partial(self._begin, path=chosen))

    def _load(self, path: Path, then: Callable[[storage.Project], object]) -> None:
        self._workers.submit(
            "project",
            Job(
                lambda progress: storage.opened(path, progress),
                lambda project: self.when_safe(lambda: then(project)),
            ),
        )

    def save(self, ask: bool = False, then: Callable[[], object] | None = None) -> None:
        path, cases = self.path, self._session.cases
        if ask or path is None:
            name = path.stem if path else file_names([cases[0].name if cases else "project"])[0]
            path = self._prompts.target("Save the project", name, {storage.SUFFIX: "Fragilis project"})
        if path is not None:
            self._write(path, then, may_replace=self.path is None or path.resolve() != self.path.resolve())

    def _write(self, path: Path, then: Callable[[], object] | None, may_replace: bool) -> None:
        """What another window has saved in the open project's file is replaced only if the user says so."""
        project, revision, epoch = self._session.project, self._session.revision, self._session.epoch

        def write(progress: Progress) -> bool:
            # The checksum is looked up in the worker, since an earlier save may still be waiting there.
            known = "" if may_replace else self._checksums.get(path.resolve(), "")
            try:
                self._checksums[path.resolve()] = storage.save(project, path, progress, over=known)
            except storage.SavedMeanwhile:
                return False
            return True

        def done(is_saved: bool) -> None:
            if not is_saved:
                if epoch == self._session.epoch:
                    self._settle_conflict(path, then)
                return
            self._settings.note_recent(path)
            if epoch == self._session.epoch:
                self.path, self._saved = path, revision
                self._drop_spare()
                self.changed.emit()
                if then:
                    then()

        self._workers.submit("project", Job(write, done, stoppable=False))

    def _settle_conflict(self, path: Path, then: Callable[[], object] | None) -> None:
        replaces = self._prompts.replace_newer(path)
        if replaces:
            self._write(path, then, may_replace=True)
        elif replaces is not None:
            self.save(ask=True, then=then)

    def autosave(self) -> None:
        if self.is_modified and self._autosaved != self._session.revision:
            project, self._autosaved = self._session.project, self._session.revision
            self._workers.submit(
                "project",
                Job(lambda _: storage.save(project, self._spare), lambda _: None, stoppable=False),
            )

    def _drop_spare(self) -> None:
        self._autosaved = -1
        self._workers.submit(
            "project", Job(lambda _: self._spare.unlink(missing_ok=True), lambda _: None, stoppable=False)
        )

    def abandoned(self) -> list[Path]:
        """The autosaves of windows that did not close, newest first."""
        found = [
            path
            for path in self._settings.recovery.glob(f"*{storage.SUFFIX}")
            if path != self._spare and _lock(path).tryLock(0)
        ]
        return sorted(found, key=lambda path: -path.stat().st_mtime)

    def recover(self, path: Path) -> None:
        def begin(project: storage.Project) -> None:
            self._begin(project, None, is_saved=False)
            self._workers.submit(
                "project", Job(lambda _: path.replace(self._spare), lambda _: None, stoppable=False)
            )

        self._load(path, begin)

    def close(self) -> None:
        """After the workers have ended."""
        self._timer.stop()
        with suppress(OSError):
            self._spare.unlink(missing_ok=True)
        self._lock.unlock()
