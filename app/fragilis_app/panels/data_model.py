"""An input's table as an editable grid. It only proposes changes; the session makes them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from fragilis.files.inputs.responses import DISTANCE, MAGNITUDE
from fragilis.files.table import cells
from fragilis.tables import Cell, Table
from fragilis_app import theme
from fragilis_app.panels.table_view import NO_TABLE, RIGHT, ROOT, Index, Role, for_clipboard


class DataModel(QAbstractTableModel):
    """Column 0 is the tick that keeps a row in. One empty row at the end takes new data."""

    proposed = Signal(str, object)
    refused = Signal(str)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = self._extra = NO_TABLE
        self._kind = ""
        self._names: list[str] = []

    @property
    def grows(self) -> bool:
        return self._kind not in ("", "records", "linked")

    def show_table(self, table: Table, kind: str, extra: Table) -> bool:
        """Whether the columns changed.

        ``kind`` is the data set's, or 'linked' for one that cannot be edited.
        """
        names = ["Use", *table.columns, *extra.columns] if table.columns else []
        other_columns = names != self._names
        if other_columns or kind != self._kind:
            self.beginResetModel()
            self.table, self._extra, self._kind, self._names = table, extra, kind, names
            self.endResetModel()
        elif table is not self.table or extra is not self._extra:
            old, new = len(self.table), len(table)
            if new > old:
                self.beginInsertRows(ROOT, old, new - 1)
            elif new < old:
                self.beginRemoveRows(ROOT, new, old - 1)
            self.table, self._extra = table, extra
            if new != old:
                (self.endInsertRows if new > old else self.endRemoveRows)()
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, len(names) - 1))
        if names:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(names) - 1)
        return other_columns

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.table) + self.grows

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._names)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return self.table.heading(self._names[section])
        return section + 1 if section < len(self.table) else "+"

    def is_editable(self, column: int) -> bool:
        own = 0 < column <= len(self.table.columns)
        return own and (
            self.grows or (self._kind == "records" and self._names[column] in (MAGNITUDE, DISTANCE))
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        if index.column() == 0 and index.row() < len(self.table) and self._kind != "linked":
            return super().flags(index) | Qt.ItemFlag.ItemIsUserCheckable
        return (
            super().flags(index) | Qt.ItemFlag.ItemIsEditable
            if self.is_editable(index.column())
            else super().flags(index)
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        table = self.table if column <= len(self.table.columns) else self._extra
        if row >= len(table):
            return None
        if column == 0:
            return (
                (Qt.CheckState.Unchecked if row in table.left_out else Qt.CheckState.Checked)
                if role == Role.CheckStateRole
                else None
            )
        cell = table.columns[self._names[column]][row]
        if role in (Role.DisplayRole, Role.EditRole):
            if not isinstance(cell, str) and math.isnan(cell):
                is_response = self._kind in ("stripes", "cloud", "ida") and self._names[column] not in (
                    "IM",
                    MAGNITUDE,
                    DISTANCE,
                )
                return "collapse" if is_response and role == Role.DisplayRole else ""
            return (
                cell
                if isinstance(cell, str)
                else f"{cell:.{15 if role == Role.EditRole else 7 if self.grows else 4}g}"
            )
        if role == Role.ForegroundRole and row in self.table.left_out:
            return QColor(theme.colours().quiet)
        return (
            for_clipboard(cell)
            if role == Role.UserRole
            else RIGHT
            if role == Role.TextAlignmentRole and not isinstance(cell, str)
            else None
        )

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            self.toggle({index.row()})
        elif str(value) != (self.data(index, Role.EditRole) or ""):
            self.enter("Edit cell", {(index.row(), index.column()): str(value)})
        return True

    def toggle(self, rows: set[int]) -> None:
        rows, out = {row for row in rows if row < len(self.table)}, self.table.left_out
        if rows and self._kind != "linked":
            self.proposed.emit(
                "Use rows" if rows <= out else "Leave out rows",
                replace(self.table, left_out=out - rows if rows <= out else out | rows),
            )

    def enter(self, action: str, texts: Mapping[tuple[int, int], str]) -> None:
        """All of the cells, or none if one of them cannot be."""
        changes: dict[tuple[int, int], Cell] = {}
        for (row, column), text in texts.items():
            if not self.is_editable(column) or (row >= len(self.table) and not self.grows):
                self.refused.emit("That does not fit the cells that can be edited here. Nothing is changed.")
                return
            text, name = text.strip(), self._names[column]
            value = math.nan if text.lower() in ("", "collapse") else cells.number(cells.unspaced(text))
            if isinstance(self.table.columns[name], tuple):
                changes[row, column - 1] = text
            elif value is None:
                self.refused.emit(
                    f"Row {row + 1}, {name}: '{text[:30]}' is not a number. Nothing is changed."
                )
                return
            else:
                changes[row, column - 1] = value
        if changes:
            self.proposed.emit(action, self.table.with_cells(changes))
