"""The Summary tab: one row for each case."""

from collections.abc import Sequence

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from fragilis.project.cases import Case
from fragilis.project.overview import summary
from fragilis_app.panels.table_view import ResultView


class SummaryTab(QWidget):
    case_chosen = Signal(int)
    save_table = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._cases: Sequence[Case] = ()
        self.view, self.overlay, save = (
            ResultView("Summary of all cases"),
            QPushButton("Overlay the ticked"),
            QPushButton("Save table…"),
        )
        layout, side = QHBoxLayout(self), QVBoxLayout()
        layout.setContentsMargins(4, 4, 4, 4)
        side.setSpacing(3)
        layout.addWidget(self.view, 1)
        layout.addLayout(side)
        side.addWidget(save)
        side.addWidget(self.overlay)
        side.addStretch()
        self.view.clicked.connect(self._choose)
        self.view.activated.connect(self._choose)
        save.clicked.connect(lambda: self.save_table.emit(summary(self._cases)))

    def show_cases(self, cases: Sequence[Case]) -> None:
        if cases != self._cases:
            self._cases = cases
            self.view.show_table(summary(cases, every_state=False))
            self.overlay.setEnabled(len(cases) > 1)

    def _choose(self, index: QModelIndex) -> None:
        self.case_chosen.emit(self._cases[self.view.rows.order[index.row()]].key)
