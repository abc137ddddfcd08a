"""The Summary tab: a grid with a row for each case, in which several cases are set up at once."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import QAbstractItemView, QHBoxLayout, QMenu, QPushButton, QVBoxLayout, QWidget

from fragilis.model.wording import without_flags
from fragilis.project.batch import STATUS, grid
from fragilis.project.cases import Case
from fragilis.project.overview import summary
from fragilis_app import theme
from fragilis_app.panels.table_view import Index, ResultModel, ResultView, Role


class _GridModel(ResultModel):
    cases: Sequence[Case] = ()

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        """A limit state's name stands over its numbers, which keeps the columns narrow."""
        text = super().headerData(section, orientation, role)
        return ":\n".join(text.rsplit(": ", 1)) if isinstance(text, str) else text

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.ForegroundRole, Role.ToolTipRole):
            row, shades = int(self.order[index.row()]), theme.colours()
            if error := self.cases[row].error:
                return (
                    QColor(shades.error) if role == Role.ForegroundRole else theme.tip(without_flags(error))
                )
            if role == Role.ForegroundRole and self.table.texts(STATUS)[row] not in ("done", "new"):
                return QColor(shades.warning)
        return super().data(index, role)


class SummaryTab(QWidget):
    """``setters`` are the actions that change the selected cases."""

    case_chosen = Signal(int)
    save_table = Signal(object)

    def __init__(self, setters: Sequence[QAction]) -> None:
        super().__init__()
        self.view = ResultView("Summary of all cases", _GridModel)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.view.addActions(setters)
        self._cases: Sequence[Case] = ()
        self._kept: tuple[list[int], int] = [], 0
        self.setting, self.overlay, save = (
            QPushButton("Set for all"),
            QPushButton("Overlay the ticked"),
            QPushButton("Save table…"),
        )
        menu = QMenu(self.setting)
        menu.addActions(setters)
        self.setting.setMenu(menu)
        self.setting.setToolTip("Change the selected rows together, or all if none is selected")
        layout, side = QHBoxLayout(self), QVBoxLayout()
        layout.setContentsMargins(4, 4, 4, 4)
        side.setSpacing(3)
        layout.addWidget(self.view, 1)
        layout.addLayout(side)
        for button in (self.setting, self.overlay, save):
            side.addWidget(button)
        side.addStretch()
        self.view.clicked.connect(self._choose)
        self.view.activated.connect(self._choose)
        self.view.selectionModel().selectionChanged.connect(self._count)
        self.view.rows.modelAboutToBeReset.connect(self._keep_selection)
        self.view.rows.modelReset.connect(self._select_again)
        save.clicked.connect(lambda: self.save_table.emit(summary(self._cases)))

    def show_cases(self, cases: Sequence[Case]) -> None:
        """The selection stays with its cases, wherever a new result sorts them."""
        if cases != self._cases and isinstance(model := self.view.rows, _GridModel):
            self._keep_selection()
            kept, model.cases = self._kept, cases
            self.view.show_table(grid(cases))
            self.view.fit_columns(may_narrow=False)
            self._cases, self._kept = cases, kept
            self._select_again()
            self.overlay.setEnabled(len(cases) > 1)

    def _keys(self) -> list[int]:
        """Of the rows on screen."""
        order = self.view.rows.order.tolist()
        return [self._cases[row].key for row in order] if len(order) == len(self._cases) else []

    @property
    def selected_keys(self) -> list[int]:
        keys = self._keys()
        return [keys[row] for row in self.view.selected()[0] if row < len(keys)]

    def _keep_selection(self) -> None:
        keys, row = self._keys(), self.view.currentIndex().row()
        self._kept = self.selected_keys, keys[row] if 0 <= row < len(keys) else 0

    def _select_again(self) -> None:
        (kept, current), model, selection = self._kept, self.view.rows, QItemSelection()
        wanted, flags = set(kept), QItemSelectionModel.SelectionFlag
        for row, key in enumerate(self._keys()):
            if key in wanted:
                selection.select(model.index(row, 0), model.index(row, model.columnCount() - 1))
            if key == current and row != self.view.currentIndex().row():
                self.view.selectionModel().setCurrentIndex(model.index(row, 0), flags.NoUpdate)
        self.view.selectionModel().select(selection, flags.ClearAndSelect)
        self._count()

    def _count(self) -> None:
        count = len(self.selected_keys)
        self.setting.setText(
            f"Set for these {count:,}" if count > 1 else "Set for this case" if count else "Set for all"
        )

    def _choose(self, index: QModelIndex) -> None:
        self.case_chosen.emit(self._keys()[index.row()])
