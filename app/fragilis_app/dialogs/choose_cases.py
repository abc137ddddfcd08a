"""Dialogs that pick cases: two for the ratio of their rates, or one for each building class."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QScrollArea, QVBoxLayout, QWidget

from fragilis.model.errors import InputError
from fragilis.model.wording import without_flags
from fragilis.project.cases import Case
from fragilis.project.ratios import rate_ratio, shared_states
from fragilis.runtime.progress import Progress
from fragilis_app import theme
from fragilis_app.panels.fields import Choice
from fragilis_app.workers import Job, Workers


def _choice(name: str, texts: Sequence[str], index: int) -> Choice:
    choice = Choice()
    choice.setAccessibleName(name)
    choice.addItems(texts)
    choice.setCurrentIndex(index)
    return choice


class RatioDialog(QDialog):
    def __init__(self, parent: QWidget, workers: Workers, cases: Sequence[Case], current: int) -> None:
        super().__init__(parent)
        self.setWindowTitle("Ratio of two failure rates")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(620, 300)
        self._workers = workers
        self._job: Job | None = None
        self.finished.connect(self._cancel)
        self._cases, names = cases, [case.name for case in cases]
        top = next((index for index, case in enumerate(cases) if case.key == current), 0) or 1
        self.first, self.second, self.answer = (
            _choice("Case", names, top),
            _choice("Over case", names, 0),
            theme.label(wrap=True),
        )
        self.answer.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        buttons, layout, form = (
            QDialogButtonBox(QDialogButtonBox.StandardButton.Close),
            QVBoxLayout(self),
            QFormLayout(),
        )
        buttons.rejected.connect(self.reject)
        form.addRow("The rate of", self.first)
        form.addRow("over that of", self.second)
        self.state = _choice("Limit state", [], -1)
        form.addRow("for the limit state", self.state)
        self.state.activated.connect(self._answer)
        layout.addLayout(form)
        layout.addWidget(self.answer, 1)
        layout.addWidget(buttons)
        for choice in (self.first, self.second):
            choice.currentIndexChanged.connect(self._answer)
        self._answer()

    def _cancel(self) -> None:
        if self._job:
            self._job.cancelled = True

    def _answer(self) -> None:
        """The limit state that was chosen stays while both cases have it."""
        first, second = (self._cases[choice.currentIndex()] for choice in (self.first, self.second))
        names = list(shared_states(first.result, second.result)) if first.result and second.result else []
        chosen = self.state.currentText() if self.state.currentText() in names else ""
        self._cancel()
        self.state.clear()
        self.state.addItems(names)
        self.state.setCurrentText(chosen)
        self.answer.setText("Working…")

        def work(progress: Progress) -> tuple[str, str]:
            try:
                found = rate_ratio(first, second, chosen, progress)
            except InputError as error:
                return chosen, str(error)
            return found.limit_state, str(found)

        self._job = self._workers.submit("preview", Job(work, self._show))

    def _show(self, answer: tuple[str, str]) -> None:
        self.state.setCurrentText(answer[0])
        self.answer.setText(without_flags(answer[1]))


class ClassesDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        classes: Sequence[str],
        cases: Sequence[Case],
        accept: Callable[[Mapping[str, Case]], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Vulnerability from the cases")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(520, 340)
        names, body, scroll = [case.name for case in cases], QWidget(), QScrollArea(widgetResizable=True)
        self.choices = {
            name: _choice(name, ["Leave as it is", *names], names.index(name) + 1 if name in names else 0)
            for name in classes
        }
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        layout, form = QVBoxLayout(self), QFormLayout(body)
        for name, choice in self.choices.items():
            form.addRow(theme.label(name), choice)
        scroll.setWidget(body)
        layout.addWidget(
            theme.label(
                "Choose a case for each building class. Its present vulnerability is copied, so choose it "
                "again after it changes.",
                wrap=True,
            )
        )
        layout.addWidget(scroll, 1)
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(
            lambda: accept(
                {name: cases[c.currentIndex() - 1] for name, c in self.choices.items() if c.currentIndex()}
            )
        )
