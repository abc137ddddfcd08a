"""The open project: its site and its cases, which one is current, and the undo history."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fragilis.project.cases import Case, Run
from fragilis.project.site import Site, hazard_of, moved, offered_site, only_hazard, site_after, stands_on
from fragilis.project.storage import Project
from fragilis.project.title_block import UNTITLED, TitleBlock
from fragilis.workflows.slots import HAZARD


class _Edit(QUndoCommand):
    """Cases never change in place, so an edit is the project from before it. Undo and redo swap the two."""

    def __init__(self, session: "Session", text: str, project: Project, current: int, gesture: int) -> None:
        super().__init__(text)
        self._session, self._other, self._gesture = session, (project, current), gesture

    def redo(self) -> None:
        present = self._session.project, self._session.current_key
        self._session.restore(*self._other)
        self._other = present

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return self._gesture or -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        return True


class Session(QObject):
    """``changed`` follows any change. ``edited`` follows those made by the user, undo and redo among them.

    ``leaving`` comes before another case is chosen or added, while the current one can still be edited.
    """

    changed = Signal()
    edited = Signal()
    leaving = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.history = QUndoStack(self)
        self.history.setUndoLimit(300)
        self.current_key = self.revision = self.epoch = 0
        self._cases: dict[int, Case] = {}
        self.title = UNTITLED
        self.site: Site = None

    @property
    def project(self) -> Project:
        return Project(self.cases, self.title, self.site)

    @property
    def cases(self) -> list[Case]:
        return list(self._cases.values())

    @property
    def current(self) -> Case | None:
        return self._cases.get(self.current_key)

    @property
    def ticked(self) -> list[Case]:
        return [case for case in self._cases.values() if case.ticked]

    def case(self, key: int) -> Case | None:
        return self._cases.get(key)

    def reset(self, project: Project) -> None:
        """Start on another project. ``epoch`` tells work that was begun for the old one."""
        self.history.clear()
        self.epoch += 1
        self.title, self.site = project.title, project.site
        self._cases = {case.key: case for case in project.cases}
        self.current_key = next(iter(self._cases), 0)
        self.changed.emit()

    def restore(self, project: Project, current: int) -> None:
        """Each case keeps whichever of its runs suits its settings."""
        present, self._cases = self._cases, {}
        self.title, self.site = project.title, project.site
        for case in project.cases:
            newer = present.get(case.key)
            if (
                newer
                and newer is not case
                and newer.last_run
                and newer.workflow is case.workflow
                and not case.matches(case.last_run)
            ):
                case = replace(case, last_run=newer.last_run)
            self._cases[case.key] = case
        self.current_key = current if current in self._cases else next(reversed(self._cases), 0)
        self.revision += 1
        self.edited.emit()
        self.changed.emit()

    def retitle(self, title: TitleBlock) -> None:
        if title != self.title:
            self.history.push(
                _Edit(self, "Edit title block", replace(self.project, title=title), self.current_key, 0)
            )

    def select(self, key: int) -> None:
        if key != self.current_key and key in self._cases:
            self.leaving.emit()
            self.current_key = key
            self.changed.emit()

    def update(self, text: str, changed: Iterable[Case], gesture: int = 0) -> None:
        """Edits that follow each other in one gesture, such as a drag, undo as one."""
        cases = self._cases | {case.key: case for case in changed if case.key in self._cases}
        self._edit(text, list(cases.values()), self.current_key, gesture)

    def _edit(self, text: str, cases: list[Case], current: int, gesture: int = 0) -> None:
        """The site goes with the last case."""
        site = site_after(self.site, self.cases, cases) if cases else None
        self.history.push(_Edit(self, text, Project(cases, self.title, site), current, gesture))

    def set_site(self, text: str, site: Site, joining: Collection[int] = ()) -> None:
        """The cases on the old site go over to it, and so do those whose keys are ``joining``."""
        cases = [
            case.with_input(HAZARD.name, site) if case.key in joining else moved(case, self.site, site)
            for case in self.cases
        ]
        self.history.push(_Edit(self, text, Project(cases, self.title, site), self.current_key, 0))

    def load_hazard(self, text: str, case: Case) -> None:
        """As ``update``. The project's first hazard becomes its site, which the cases with none then take."""
        cases, hazard = list((self._cases | {case.key: case}).values()), hazard_of(case)
        if self.site is None and hazard is not None and only_hazard(cases) is hazard:
            project = Project([offered_site(other, hazard) for other in cases], self.title, hazard)
            self.history.push(_Edit(self, text, project, self.current_key, 0))
        else:
            self.update(text, [case])

    def correct(self, text: str, case: Case) -> None:
        """As ``update``. A correction of the site's hazard holds for every case that stands on it."""
        old, hazard = self._cases[case.key], hazard_of(case)
        if stands_on(old, self.site) and hazard is not None and hazard is not self.site:
            self.set_site(text, hazard)
        else:
            self.update(text, [case])

    def add(self, text: str, new: Sequence[Case], instead_of: int = 0) -> None:
        self.leaving.emit()
        kept, named = [case for case in self._cases.values() if case.key != instead_of], []
        taken = {case.name for case in kept}
        for case in new:
            name = next(
                n
                for i in range(1, len(taken) + 2)
                if (n := case.name if i == 1 else f"{case.name} ({i})") not in taken
            )
            taken.add(name)
            named.append(replace(case, name=name))
        self._edit(text, [*kept, *named], new[0].key)

    def remove(self, keys: set[int]) -> None:
        self._edit("Remove case", [case for case in self.cases if case.key not in keys], self.current_key)

    def attach(self, key: int, done: Run) -> None:
        """A late result of older settings never replaces one of the present settings."""
        case = self._cases.get(key)
        if (
            case
            and type(done.options) is type(case.options)
            and (case.matches(done) or not case.matches(case.last_run))
        ):
            self._cases[key] = replace(case, last_run=done)
            self.revision += 1
            self.changed.emit()
