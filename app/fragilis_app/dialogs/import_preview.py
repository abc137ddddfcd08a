"""Shows a file's grid as it was understood, and takes the choices that settle how it is read."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from fragilis.errors import InputError
from fragilis.files.choices import Choices
from fragilis.files.table.grid import column_letter
from fragilis.options import declared
from fragilis.project.loading import Loaded, read_slot
from fragilis.wording import without_flags
from fragilis_app import theme
from fragilis_app.panels.fields import Choice, Field
from fragilis_app.workers import Job, Workers

_ROWS, _COLUMNS = 150, 60


class ImportPreview(QDialog):
    def __init__(
        self, parent: QWidget, workers: Workers, loaded: Loaded, accept: Callable[[Loaded], object]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import preview: {loaded.reading.paths[0].name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(860, 540)
        self._workers, self._loaded, self._choices = workers, loaded, loaded.reading.choices
        self._job: Job | None = None
        self.controls: dict[str, QWidget] = {}
        self.roles: list[QComboBox] = []
        self.message, self.table, self._form = theme.label(wrap=True), QTableWidget(), QFormLayout()
        self.table.setAccessibleName("The file's cells")
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.load = buttons.addButton("Load", QDialogButtonBox.ButtonRole.AcceptRole)
        layout = QVBoxLayout(self)
        layout.addWidget(self.message)
        layout.addLayout(self._form)
        layout.addWidget(self.table, 1)
        layout.addWidget(
            theme.label(
                "Rows in grey are not data. Choose above each column what it holds, where that is offered.",
                "quiet",
                wrap=True,
            )
        )
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: accept(self._loaded))
        self.finished.connect(self._cancel)
        self._show(loaded)

    def _cancel(self) -> None:
        if self._job:
            self._job.cancelled = True

    def _say(self, text: str, is_ready: bool) -> None:
        self.message.setText(without_flags(text))
        theme.set_tone(self.message, "plain" if is_ready else "error")
        self.load.setEnabled(is_ready)

    def choose(self, name: str, value: Any) -> None:
        others = {"period": {"imt": ""}, "sheet": {"columns": ""}, "layout": {"columns": ""}}.get(name, {})
        try:
            self._choices = choices = self._choices.changed({name: value, **others})
        except InputError as error:
            self._say(str(error), False)
            return
        self._cancel()
        self.load.setEnabled(False)
        slot, reading = self._loaded.slot, self._loaded.reading
        self._job = self._workers.submit(
            "files",
            Job(lambda progress: read_slot(slot, reading.paths, choices, progress, reading), self._show),
        )

    def _show(self, loaded: Loaded) -> None:
        self._loaded, reading = loaded, loaded.reading
        if loaded.data and reading.question:
            self._say(loaded.data.notices[0].text, False)
        elif loaded.data:
            self._say(
                " ".join(
                    [
                        f"Understood as: {loaded.slot.describe(loaded.data)}.",
                        *(n.text for n in loaded.data.notices[:3]),
                    ]
                ),
                True,
            )
        elif loaded.problem:
            self._say(loaded.problem.message, False)
        asked = {*reading.offers, loaded.problem.choice if loaded.problem else ""} - {"columns"}
        for name in (name for name in loaded.slot.choices if name in asked and name not in self.controls):
            self.controls[name] = self._control(name, reading.offers.get(name, []))
            self._form.addRow(declared(Choices)[name].option.label, self.controls[name])
            if name in (reading.question, loaded.problem and loaded.problem.choice):
                self.controls[name].setFocus()
        self._show_grid()

    def _control(self, name: str, offered: list[str]) -> QWidget:
        entry, value = declared(Choices)[name], getattr(self._choices, name)
        if name == "levels":
            button = QPushButton("Choose…", autoDefault=False)
            button.clicked.connect(
                lambda: self.choose(
                    name,
                    QFileDialog.getOpenFileName(
                        self, entry.option.label, str(self._loaded.reading.paths[0].parent)
                    )[0],
                )
            )
            return button
        if not offered:
            field = Field(entry, self)
            field.show_value(value, afresh=True)
            field.entered.connect(self.choose)
            return field.widget
        choice = Choice()
        choice.addItem(entry.option.empty.capitalize() or "Choose…", None)
        for index, text in enumerate(offered):
            choice.addItem(
                entry.choice_name(text) if entry.choices else text, index + 1 if name == "site" else text
            )
        choice.setCurrentIndex(max(choice.findData(value), 0))
        choice.activated.connect(lambda: self.choose(name, choice.currentData()))
        return choice

    def _show_grid(self) -> None:
        reading = self._loaded.reading
        grid, offset, data_rows = reading.grid, int(bool(reading.roles)), set(reading.data_rows[:_ROWS])
        rows, columns = (min(len(grid.texts), _ROWS), min(grid.kinds.shape[1], _COLUMNS)) if grid else (0, 0)
        self.table.setVisible(grid is not None)
        if len(self.roles) != columns * offset or (
            self.roles and self.roles[0].count() != len(reading.roles) + 1
        ):
            self.table.clear()
            self.roles = []
        self.table.setRowCount(rows + offset)
        self.table.setColumnCount(columns)
        self.table.setVerticalHeaderLabels(["Holds"] * offset + [str(row + 1) for row in range(rows)])
        self.table.setHorizontalHeaderLabels(
            [column_letter(c) if grid and grid.sheet else str(c + 1) for c in range(columns)]
        )
        for row in range(rows):
            for column in range(columns):
                item = QTableWidgetItem(
                    grid.text(row, column) or grid.comments.get(row, "") * (column == 0) if grid else ""
                )
                if row not in data_rows:
                    item.setForeground(QColor(theme.colours().quiet))
                    item.setBackground(QColor(theme.colours().window))
                self.table.setItem(row + offset, column, item)
        for column in range(columns * offset):
            if column == len(self.roles):
                self.roles.append(choice := Choice())
                choice.setAccessibleName(f"What column {column + 1} holds")
                for role, label in {"": "not used", **reading.roles}.items():
                    choice.addItem(label, role)
                choice.activated.connect(partial(self._assign, column))
                self.table.setCellWidget(0, column, choice)
                self.table.setColumnWidth(column, 150)
            own = next((role for role, found in reading.assigned.items() if column in found), "")
            self.roles[column].setCurrentIndex(max(self.roles[column].findData(own), 0))

    def _assign(self, changed: int, index: int) -> None:
        """A role that takes one column moves from the column that had it."""
        role = self.roles[changed].currentData()
        takes_many = role in ("floor", "edp", "failures") or (
            role == "im" and self._loaded.slot.name in ("cloud", "capacities")
        )
        chosen = {
            c: box.currentData()
            for c, box in enumerate(self.roles)
            if c == changed or takes_many or box.currentData() != role
        }
        self.choose("columns", ",".join(f"{own}={column + 1}" for column, own in chosen.items() if own))
