"""The Results tab: the tables of the current case, and what can be done with them."""

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from fragilis.tables import Table
from fragilis.workflows.views.presentation import Presentation
from fragilis_app import theme
from fragilis_app.panels.table_view import NO_TABLE, ResultView, TableChooser


class ResultsTab(QWidget):
    """``row_chosen`` carries the options that a row stands for, such as its IM or its method."""

    row_chosen = Signal(dict)
    save_table = Signal(object)
    derive = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._tables: tuple[Table, ...] = ()
        self.wanted = ""
        self.chooser, self.view = TableChooser("Result tables"), ResultView("Result table")
        self.save, self.cloud, self.stripes = (
            QPushButton("Save table…"),
            QPushButton("Make a cloud case"),
            QPushButton("Make a stripe case"),
        )
        self.ida = QPushButton("Make an IDA case")
        self._hint = theme.label("Click a row to use it.", "quiet", wrap=True)
        layout, side = QHBoxLayout(self), QVBoxLayout()
        layout.setContentsMargins(4, 4, 4, 4)
        side.setSpacing(3)
        layout.addWidget(self.chooser)
        layout.addWidget(self.view, 1)
        layout.addLayout(side)
        for widget in (self.save, self.ida, self.cloud, self.stripes, self._hint):
            side.addWidget(widget)
        side.addStretch()
        self.chooser.currentRowChanged.connect(self._show)
        self.view.clicked.connect(self._use)
        self.view.activated.connect(self._use)
        self.save.clicked.connect(lambda: self.save_table.emit(self.view.rows.table))
        self.cloud.clicked.connect(lambda: self.derive.emit("cloud"))
        self.stripes.clicked.connect(lambda: self.derive.emit("edp"))
        self.ida.clicked.connect(lambda: self.derive.emit("ida"))

    def show_result(self, presentation: Presentation | None, is_present: bool) -> None:
        result = presentation.result if presentation else None
        self._tables = presentation.tables if presentation else ()
        self.chooser.offer([table.name for table in self._tables], self.wanted)
        self.wanted = "" if self.wanted in self.chooser.names else self.wanted
        is_swept = bool(result and result.findings.sweep)
        self.ida.setVisible(is_swept)
        for button in (self.cloud, self.stripes):
            button.setVisible(bool(result and result.findings.points) and not is_swept)
        for button in (self.save, self.ida, self.cloud, self.stripes):
            button.setEnabled(is_present and result is not None)
        self._show()

    def _show(self) -> None:
        table = self._tables[self.chooser.currentRow()] if self._tables else NO_TABLE
        self.view.show_table(table)
        self._hint.setVisible(bool(table.actions))

    def _use(self, index: QModelIndex) -> None:
        if actions := self.view.rows.table.actions:
            self.row_chosen.emit(actions[self.view.rows.order[index.row()]])
