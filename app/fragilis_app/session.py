"""The open project: its cases, which one is current, and the undo history."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from fragilis.project.cases import Case, Run
from fragilis.project.title_block import UNTITLED, TitleBlock


class _Edit(QUndoCommand):
    """Cases never change in place, so an edit is the list from before it; undo and redo swap that with the
    present.
    """

    def __init__(
        self, session: "Session", text: str, cases: Sequence[Case], current: int, gesture: int
    ) -> None:
        super().__init__(text)
        self._session, self._other, self._gesture = session, (cases, current), gesture

    def redo(self) -> None:
        present = self._session.cases, self._session.current_key
        self._session.restore(*self._other)
        self._other = present

    def undo(self) -> None:
        self.redo()

    def id(self) -> int:
        return self._gesture or -1

    def mergeWith(self, other: QUndoCommand) -> bool:
        return True


class _Retitle(QUndoCommand):
    def __init__(self, session: "Session", title: TitleBlock) -> None:
        super().__init__("Edit title block")
        self._session, self._other = session, title

    def redo(self) -> None:
        self._session.title, self._other = self._other, self._session.title
        self._session.revision += 1
        self._session.changed.emit()

    def undo(self) -> None:
        self.redo()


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

    def reset(self, cases: Sequence[Case], title: TitleBlock = UNTITLED) -> None:
        """Start on another project. ``epoch`` tells work that was begun for the old one."""
        self.history.clear()
        self.epoch += 1
        self.title = title
        self._cases, self.current_key = {case.key: case for case in cases}, cases[0].key if cases else 0
        self.changed.emit()

    def restore(self, cases: Sequence[Case], current: int) -> None:
        """Each case keeps whichever of its runs suits its settings."""
        present, self._cases = self._cases, {}
        for case in cases:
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
            self.history.push(_Retitle(self, title))

    def select(self, key: int) -> None:
        if key != self.current_key and key in self._cases:
            self.leaving.emit()
            self.current_key = key
            self.changed.emit()

    def update(self, text: str, changed: Iterable[Case], gesture: int = 0) -> None:
        """Edits that follow each other in one gesture, such as a drag, undo as one."""
        cases = self._cases | {case.key: case for case in changed if case.key in self._cases}
        self.history.push(_Edit(self, text, list(cases.values()), self.current_key, gesture))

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
        self.history.push(_Edit(self, text, [*kept, *named], new[0].key, 0))

    def remove(self, keys: set[int]) -> None:
        self.history.push(
            _Edit(
                self,
                "Remove case",
                [c for c in self._cases.values() if c.key not in keys],
                self.current_key,
                0,
            )
        )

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
