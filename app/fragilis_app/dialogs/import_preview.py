"""Shows a file as it was understood, and takes the choices that settle how it is read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from fragilis.figures.description import Figure
from fragilis.files.choices import Choices
from fragilis.model.errors import InputError
from fragilis.model.wording import without_flags
from fragilis.options import declared
from fragilis.project.cases import Case
from fragilis.project.loading import Loaded, read_slot
from fragilis.project.previewing import answer_name, figure_of, is_drawn, understood, with_role
from fragilis_app import theme
from fragilis_app.dialogs.file_grid import FileGrid
from fragilis_app.panels.fields import Choice, Field
from fragilis_app.plots.pane import Pane
from fragilis_app.workers import Job, Workers

_PAUSE_MS, _SEARCHED_FROM = 300, 12
_RESET: dict[str, dict[str, str]] = {
    "period": {"imt": ""},
    "sheet": {"columns": "", "rows": ""},
    "layout": {"columns": ""},
}
_HINT = "Cells in grey are not used. Choose above each column what it holds."


class ImportPreview(QDialog):
    def __init__(
        self,
        parent: QWidget,
        workers: Workers,
        case: Case,
        loaded: Loaded,
        accept: Callable[[Loaded], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import preview: {loaded.reading.paths[0].name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1120 if is_drawn(loaded.slot) else 860, 600)
        self._workers, self._case = workers, case
        self._loaded, self._choices = loaded, loaded.reading.choices
        self._jobs: list[Job] = []
        self._is_refused = False
        self._offered: dict[str, list[str]] = {}
        self.controls: dict[str, QWidget] = {}
        self.message, self.table, self.plot = theme.label(wrap=True), FileGrid(), Pane()
        self._form, side, middle, layout = QFormLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.load = buttons.addButton("Load", QDialogButtonBox.ButtonRole.AcceptRole)
        side.addWidget(self.table, 1)
        side.addWidget(theme.label(_HINT, "quiet", wrap=True))
        middle.addLayout(side, 5)
        middle.addWidget(self.plot, 3)
        layout.addWidget(self.message)
        layout.addLayout(self._form)
        layout.addLayout(middle, 1)
        layout.addWidget(buttons)
        self.plot.setVisible(is_drawn(loaded.slot))
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.table.assigned.connect(self._assign)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: accept(self._loaded))
        self.finished.connect(self._cancel)
        self._show(loaded)

    @property
    def roles(self) -> list[QComboBox]:
        return self.table.roles

    def _cancel(self) -> None:
        while self._jobs:
            self._jobs.pop().cancelled = True

    def _say(self, text: str, is_ready: bool) -> None:
        self.message.setText(without_flags(text))
        theme.set_tone(self.message, "plain" if is_ready else "error")
        self.load.setEnabled(is_ready)

    def choose(self, name: str, value: Any) -> None:
        self._read({name: value, **_RESET.get(name, {})})

    def _assign(self, column: int, role: str) -> None:
        self._read(with_role(self._loaded, column, role))

    def _read(self, changes: Mapping[str, Any]) -> None:
        self._cancel()
        try:
            self._choices = choices = self._choices.changed(changes)
        except InputError as error:
            self._is_refused = True
            self._say(str(error), False)
            return
        self._is_refused = False
        self.load.setEnabled(False)
        slot, reading = self._loaded.slot, self._loaded.reading
        job = Job(lambda progress: read_slot(slot, reading.paths, choices, progress, reading), self._show)
        self._jobs.append(self._workers.submit("files", job))

    def _show(self, loaded: Loaded) -> None:
        self._loaded, reading = loaded, loaded.reading
        if loaded.problem:
            self._say(loaded.problem.message, False)
        elif loaded.data:
            self._say(
                loaded.data.notices[0].text if reading.question else understood(loaded), not reading.question
            )
        question = loaded.problem.choice if loaded.problem else reading.question
        for name in (
            name for name in loaded.slot.choices if name in {*reading.offers, question} - {"columns"}
        ):
            self._offer(name, reading.offers.get(name, []))
        if question in self.controls:
            self.controls[question].setFocus()
        self.table.setVisible(reading.grid is not None)
        self.table.show_reading(reading)
        if is_drawn(loaded.slot):
            case = self._case
            self._jobs.append(
                self._workers.submit("files", Job(lambda _: figure_of(case, loaded), self._draw))
            )

    def _draw(self, figure: Figure) -> None:
        self.plot.show_figure(figure, afresh=True)

    def _offer(self, name: str, offered: list[str]) -> None:
        """A list of answers stays once it is answered, and gives way to that of the next question."""
        if name in self.controls and (not offered or offered == self._offered[name]):
            control = self.controls[name]
            if isinstance(control, QComboBox):
                control.setCurrentIndex(max(control.findData(getattr(self._choices, name)), 0))
            return
        row = self._form.rowCount()
        if name in self.controls:
            row = list(self.controls).index(name)
            self._form.removeRow(row)
        self.controls[name], self._offered[name] = self._control(name, offered), offered
        self.controls[name].setMaximumWidth(420)
        self._form.insertRow(row, declared(Choices)[name].option.heading(), self.controls[name])

    def _choose_file(self, name: str) -> None:
        folder = str(self._loaded.reading.paths[0].parent)
        self.choose(name, QFileDialog.getOpenFileName(self, declared(Choices)[name].option.label, folder)[0])

    def _control(self, name: str, offered: list[str]) -> QWidget:
        entry, value = declared(Choices)[name], getattr(self._choices, name)
        if name == "levels":
            button = QPushButton("Choose…", autoDefault=False)
            button.clicked.connect(partial(self._choose_file, name))
            return button
        if not offered:
            field = Field(entry, self)
            field.show_value(value, afresh=True)
            field.entered.connect(partial(self._entered, field))
            if field.line:
                pause = QTimer(field.line, singleShot=True, interval=_PAUSE_MS)
                pause.timeout.connect(field.commit)
                field.line.textEdited.connect(lambda: pause.start())
            return field.widget
        choice = Choice()
        choice.addItem(entry.option.empty[:1].upper() + entry.option.empty[1:] or "Choose…", None)
        for index, text in enumerate(offered):
            described = self._loaded.reading.described.get(text)
            choice.addItem(
                f"{text}: {described}" if described else answer_name(name, text),
                index + 1 if name == "site" else text,
            )
        choice.setCurrentIndex(max(choice.findData(value), 0))
        if len(offered) > _SEARCHED_FROM:
            choice.make_searchable()
        choice.activated.connect(lambda: self.choose(name, choice.currentData()))
        return choice

    def _entered(self, field: Field, name: str, value: Any) -> None:
        """Leaving a field whose text is taken already must not read again, or the click on Load is lost."""
        try:
            is_taken = field.line and field.entry.parsed(value) == getattr(self._choices, name)
        except InputError:
            is_taken = False
        if not is_taken or self._is_refused:
            self.choose(name, value)
