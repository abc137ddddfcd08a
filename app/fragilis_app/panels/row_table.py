"""An option that is a table: limit states, storeys or manual points. It only proposes changes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QColor, QFocusEvent, QGuiApplication
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QHBoxLayout,
    QHeaderView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fragilis.model.errors import InputError
from fragilis.model.wording import without_flags
from fragilis.options import Declared
from fragilis.project.sheets import Changes, Sheet
from fragilis_app import theme
from fragilis_app.panels.table_view import RIGHT, ROOT, EditableView, Index, Role, for_clipboard

_MOST_ROWS_SHOWN = 9


class _Model(QAbstractTableModel):
    """One empty row at the end takes a new one. A value that is not the user's own is grey."""

    typed = Signal(int, str, str)

    def __init__(self, parent: QWidget, sheet: Sheet) -> None:
        super().__init__(parent)
        self.sheet = sheet

    def show_sheet(self, sheet: Sheet) -> None:
        old, new = self.rowCount(), len(sheet.own) + sheet.grows
        if sheet.columns != self.sheet.columns:
            self.beginResetModel()
            self.sheet = sheet
            self.endResetModel()
            return
        if new != old:
            (self.beginInsertRows if new > old else self.beginRemoveRows)(
                ROOT, min(old, new), max(old, new) - 1
            )
        self.sheet = sheet
        if new != old:
            (self.endInsertRows if new > old else self.endRemoveRows)()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(sheet.columns) - 1)
        if new:
            self.dataChanged.emit(self.index(0, 0), self.index(new - 1, len(sheet.columns) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, new - 1)

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.sheet.own) + self.sheet.grows

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.sheet.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return (
                (section + 1 if section < len(self.sheet.own) else "+") if role == Role.DisplayRole else None
            )
        column = self.sheet.entry.option.columns[self.sheet.columns[section]]
        tip = f"{column.option.label}. {column.option.help.split(' In a list')[0]}"
        if role == Role.DisplayRole:
            return (
                self.sheet.quantity(self.sheet.columns[section]).heading(column.heading).replace(" (", "\n(")
            )
        return theme.tip(tip) if role == Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and self.sheet.is_editable(index.row(), self.sheet.columns[index.column()])
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable if editable else super().flags(index)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if not 0 <= index.row() < len(self.sheet.own):
            return None
        column = self.sheet.columns[index.column()]
        own, cell = (getattr(rows[index.row()], column) for rows in (self.sheet.own, self.sheet.filled))
        if cell is None:
            return None
        if role in (Role.DisplayRole, Role.EditRole):
            return self.sheet.text(index.row(), column, 10 if role == Role.EditRole else 5)
        if role == Role.ForegroundRole and own in (None, ""):
            return QColor(theme.colours().quiet)
        if role == Role.TextAlignmentRole and not isinstance(cell, str):
            return RIGHT
        return for_clipboard(cell) if role == Role.UserRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if index.isValid() and str(value) != (self.data(index, Role.EditRole) or ""):
            self.typed.emit(index.row(), self.sheet.columns[index.column()], str(value))
        return index.isValid()


class _View(EditableView):
    def focusInEvent(self, event: QFocusEvent) -> None:
        """The keyboard arrives at the first threshold, since a name can be done without."""
        model = self.model()
        if (
            isinstance(model, _Model)
            and "threshold" in model.sheet.columns
            and not self.currentIndex().isValid()
        ):
            at = model.index(0, model.sheet.columns.index("threshold"))
            self.selectionModel().setCurrentIndex(at, QItemSelectionModel.SelectionFlag.NoUpdate)
        super().focusInEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter goes down a row, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)


class RowTable(QWidget):
    """``proposed`` carries the name of an edit and the changes of options that make it."""

    proposed = Signal(str, object)

    def __init__(self, entry: Declared, is_titled: bool) -> None:
        super().__init__()
        self.entry, self._noun = entry, entry.option.label.lower()
        self.view, self.model = _View(entry.option.label), _Model(self, Sheet(entry, (), (), ()))
        self.problem, self._at_fault = theme.label(tone="error", wrap=True), ""
        self.problem.hide()
        self.view.setModel(self.model)
        self.view.setToolTip(
            theme.tip(f"{entry.option.help} Grey values come from the input, or are defaults.")
        )
        self.view.setEditTriggers(self.view.editTriggers() | QAbstractItemView.EditTrigger.SelectedClicked)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.view.horizontalHeader().setMinimumSectionSize(20)
        layout, row = QVBoxLayout(self), QHBoxLayout()
        layout.setContentsMargins(0, 0, 0, 2)
        layout.setSpacing(2)
        row.setSpacing(2)
        row.addWidget(theme.label(entry.option.label if is_titled else ""), 1)
        self.buttons: dict[str, QToolButton] = {}
        for text, tip, call in (
            ("Paste", "Paste cells from a spreadsheet, with or without their headers (Ctrl+V)", self.paste),
            ("Delete", "Delete the selected rows", self._delete),
            ("↑", "Move the row up", partial(self._move, -1)),
            ("↓", "Move the row down", partial(self._move, 1)),
            ("Reset", "Empty the table, and so go back to the input's values", self._reset),
        ):
            button = self.buttons[text] = QToolButton()
            button.setText(text)
            button.setToolTip(tip)
            button.setAccessibleName(f"{entry.option.label}: {tip}")
            button.clicked.connect(lambda _=False, call=call: call())
            row.addWidget(button)
        for part in (row, self.view) if is_titled else (self.view, row):
            layout.addLayout(part) if isinstance(part, QHBoxLayout) else layout.addWidget(part)
        layout.addWidget(self.problem)
        self.model.typed.connect(
            lambda row, column, text: self._propose(
                "Edit", lambda sheet: sheet.with_cells({(row, column): text})
            )
        )
        self.view.paste.connect(self.paste)
        self.view.clear.connect(self._clear)

    def show_sheet(self, sheet: Sheet, at_fault: str, afresh: bool) -> None:
        """``at_fault`` is what the last run asks of this table."""
        is_new = sheet != self.model.sheet
        if afresh:
            self.view.reset()
        if is_new:
            self.model.show_sheet(sheet)
            rows = (
                min(self.model.rowCount(), _MOST_ROWS_SHOWN) * self.view.verticalHeader().defaultSectionSize()
            )
            self.view.setFixedHeight(
                rows + self.view.horizontalHeader().sizeHint().height() + 2 * self.view.frameWidth()
            )
            self._size_columns()
        if is_new or afresh or at_fault != self._at_fault:
            self._at_fault = at_fault
            self._say(at_fault)

    def _size_columns(self) -> None:
        """Numbers take the width of their heading, and the name takes the rest."""
        header, columns = self.view.horizontalHeader(), self.model.sheet.columns
        for index, column in enumerate(columns if "name" in columns else ()):
            if column != "name":
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Fixed)
                texts = (self.model.sheet.heading(column), "0.000")
                header.resizeSection(index, max(map(self.fontMetrics().horizontalAdvance, texts)) + 11)

    def _say(self, text: str) -> None:
        self.problem.setText(without_flags(text))
        self.problem.setVisible(bool(text))

    def _propose(self, verb: str, edit: Callable[[Sheet], Changes]) -> None:
        try:
            changes = edit(self.model.sheet)
        except InputError as error:
            self._say(str(error))
        else:
            self._say("")
            self.proposed.emit(f"{verb} {self._noun}", changes)

    def _rows(self) -> list[int]:
        return [row for row in self.view.selected()[0] if row < len(self.model.sheet.own)]

    def paste(self) -> None:
        at, text = self.view.currentIndex(), QGuiApplication.clipboard().text()
        top, left = (at.row(), at.column()) if self.view.selectedIndexes() else (0, 0)
        self._propose("Paste", lambda sheet: sheet.pasted(text, top, left))

    def _clear(self) -> None:
        """The Delete key deletes whole rows, and empties single cells."""
        sheet, rows = self.model.sheet, self._rows()
        if len(self.view.selected()[1]) == len(sheet.columns):
            self._delete()
        elif cells := {
            (i.row(), sheet.columns[i.column()]): "" for i in self.view.selectedIndexes() if i.row() in rows
        }:
            self._propose("Clear", lambda sheet: sheet.with_cells(cells))

    def _delete(self) -> None:
        if rows := self._rows():
            self._propose("Delete", lambda sheet: sheet.without(rows))
        else:
            self._say("Click the row to delete first.")

    def _move(self, by: int) -> None:
        at, count = self.view.currentIndex(), len(self.model.sheet.own)
        if 0 <= at.row() < count and 0 <= at.row() + by < count:
            self._propose("Move", lambda sheet: sheet.moved(at.row(), at.row() + by))
            if self.problem.isHidden():
                self.view.setCurrentIndex(self.model.index(at.row() + by, at.column()))

    def _reset(self) -> None:
        self._propose("Reset", lambda sheet: {sheet.entry.name: ()})

    def focus(self, column: str = "") -> None:
        """At the first empty cell of a column."""
        sheet = self.model.sheet
        if column in sheet.columns:
            cells = [*(getattr(row, column) for row in sheet.filled), None]
            self.view.setCurrentIndex(self.model.index(cells.index(None), sheet.columns.index(column)))
        self.view.setFocus()
