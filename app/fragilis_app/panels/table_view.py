"""Tables on screen: a compact view that copies to Excel, and the model of a read-only table."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QLocale, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QListWidget, QTableView

from fragilis.model.wording import natural_order, without_flags
from fragilis.report.spreadsheets import inert
from fragilis.tables import Cell, Table
from fragilis_app import theme

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
NO_TABLE = Table("", {})


def for_clipboard(cell: Cell) -> str:
    """Numbers take the system's decimal mark, so that a spreadsheet reads them as numbers."""
    return (
        " ".join(inert(cell).split())
        if isinstance(cell, str)
        else inert(cell).replace(".", QLocale.system().decimalPoint())
    )


class TableView(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.horizontalHeader().setHighlightSections(False)

    def fit_columns(self, may_narrow: bool = True) -> None:
        model, width = self.model(), self.fontMetrics().horizontalAdvance
        for column in range(model.columnCount()):
            cells = [model.index(row, column).data() or "" for row in range(min(model.rowCount(), 30))]
            texts = [*str(model.headerData(column, Qt.Orientation.Horizontal)).split("\n"), "0.00000", *cells]
            least = 0 if may_narrow else self.columnWidth(column)
            self.setColumnWidth(column, max(min(max(map(width, texts)) + 16, 520), least))

    def selected(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that the selection touches."""
        selection = self.selectionModel().selection()
        ranges = [selection.at(index) for index in range(selection.count())]
        rows = {row for part in ranges for row in range(part.top(), part.bottom() + 1)}
        return sorted(rows), sorted(
            {column for part in ranges for column in range(part.left(), part.right() + 1)}
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.matches(QKeySequence.StandardKey.Copy):
            super().keyPressEvent(event)
            return
        model, (rows, columns) = self.model(), self.selected()
        lines = [[model.index(row, column).data(Role.UserRole) or "" for column in columns] for row in rows]
        if len(rows) == model.rowCount() and len(columns) > 1:
            lines.insert(
                0,
                [
                    for_clipboard(str(model.headerData(column, Qt.Orientation.Horizontal)))
                    for column in columns
                ],
            )
        QGuiApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))


class EditableView(TableView):
    paste = Signal()
    clear = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self.clear.emit()
        else:
            super().keyPressEvent(event)

    def commit(self) -> None:
        """Take the text that is being typed."""
        if self.state() == self.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)


class TableChooser(QListWidget):
    """The names of several tables. It keeps its choice, by name, while the list changes."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.names: list[str] = []
        self.setAccessibleName(name)
        self.setFixedWidth(self.fontMetrics().horizontalAdvance("Comparison of methods") + 36)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def offer(self, names: list[str], wanted: str = "") -> None:
        chosen = (
            wanted
            if wanted in names
            else self.names[self.currentRow()]
            if 0 <= self.currentRow() < len(self.names)
            else ""
        )
        self.blockSignals(True)
        if names != self.names:
            self.names = names
            self.clear()
            self.addItems(names)
        self.setCurrentRow(names.index(chosen) if chosen in names else 0)
        self.blockSignals(False)


class ResultModel(QAbstractTableModel):
    """``order`` maps the rows on screen to those of the table."""

    def __init__(self, view: QTableView) -> None:
        super().__init__(view)
        self.table, self.order = NO_TABLE, np.arange(0)
        self._names: list[str] = []
        self._sorted_by: tuple[str, Qt.SortOrder] | None = None

    def show_table(self, table: Table) -> bool:
        """Whether the columns changed."""
        if table is self.table:
            return False
        other_columns = list(map(table.heading, table.columns)) != list(map(self.table.heading, self._names))
        reshaped = other_columns or len(table) != len(self.table)
        if reshaped:
            self.beginResetModel()
        self.table, self._names = table, list(table.columns)
        self._arrange()
        if reshaped:
            self.endResetModel()
        else:
            self.dataChanged.emit(self.index(0, 0), self.index(len(table) - 1, len(self._names) - 1))
        return other_columns

    def _arrange(self) -> None:
        self.order = np.arange(len(self.table))
        if self._sorted_by and (cells := self.table.columns.get(self._sorted_by[0])) is not None:
            falling = self._sorted_by[1] == Qt.SortOrder.DescendingOrder
            if isinstance(cells, tuple):
                self.order = np.array(
                    sorted(
                        self.order.tolist(), key=lambda row: natural_order(str(cells[row])), reverse=falling
                    ),
                    dtype=int,
                )
            else:
                self.order = np.argsort(-cells if falling else cells, kind="stable")

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self._sorted_by = (self._names[column], order) if 0 <= column < len(self._names) else None
        self._arrange()
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return self.order.size

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        return (
            self.table.heading(self._names[section])
            if orientation == Qt.Orientation.Horizontal
            else section + 1
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.TextAlignmentRole, Role.UserRole, Role.ToolTipRole):
            return None
        name, row = self._names[index.column()], int(self.order[index.row()])
        cell = self.table.columns[name][row]
        if role == Role.DisplayRole:
            return without_flags(self.table.shown(name, row))
        if role == Role.UserRole:
            return for_clipboard(cell)
        if isinstance(cell, str):
            return theme.tip(without_flags(cell)) if role == Role.ToolTipRole and len(cell) > 30 else None
        return RIGHT if role == Role.TextAlignmentRole else None


class ResultView(TableView):
    """Sorts when a header is clicked."""

    def __init__(self, name: str, model: type[ResultModel] = ResultModel) -> None:
        super().__init__(name)
        self.rows = model(self)
        self.setModel(self.rows)
        self.verticalHeader().hide()
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self.horizontalHeader().setSortIndicatorClearable(True)

    def show_table(self, table: Table) -> None:
        if self.rows.show_table(table):
            self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
            self.fit_columns()
