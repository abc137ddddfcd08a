"""A file's cells as they were read: each column's role above it, and what is not used in grey."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from fragilis.files.reading import Reading
from fragilis.files.table.grid import Grid, column_letter
from fragilis.files.table.roles import IGNORE
from fragilis_app import theme
from fragilis_app.panels.fields import Choice

_FIRST_ROWS, _MORE_ROWS, _COLUMNS, _WIDEST = 120, 60, 60, 260


class FileGrid(QTableWidget):
    """``assigned`` carries a column and the role that the user gave it. ``lines`` are the rows shown."""

    assigned = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self.roles: list[QComboBox] = []
        self.lines: list[int] = []
        self._offered: tuple[object, ...] = ()
        self.setAccessibleName("The file's cells")
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)

    def show_reading(self, reading: Reading) -> None:
        """The top of the file, and the first of the rows that are used, however far down they lie."""
        if (grid := reading.grid) is None:
            return
        below = [row for row in reading.data_rows if row >= _FIRST_ROWS][:_MORE_ROWS]
        self.lines = [*range(min(len(grid.texts), _FIRST_ROWS)), *sorted(below)]
        columns, offset = (
            min(grid.kinds.shape[1], max(_COLUMNS, (reading.asked or 0) + 1)),
            int(bool(reading.roles)),
        )
        if self._offered != (offered := (columns, *reading.roles.items())):
            self.clear()
            self.roles, self._offered = [], offered
        self.setRowCount(len(self.lines) + offset)
        self.setColumnCount(columns)
        self.setVerticalHeaderLabels(["Holds"] * offset + [str(row + 1) for row in self.lines])
        self.setHorizontalHeaderLabels(
            [column_letter(c) if grid.sheet else str(c + 1) for c in range(columns)]
        )
        self.clearSpans()
        used = set(reading.data_rows)
        first = min(used, default=0)
        for index, row in enumerate(self.lines):
            is_title = row in grid.comments or (row < first and not any(grid.texts[row][1:]))
            if is_title and columns > 1:
                self.setSpan(index + offset, 0, 1, columns)
        role_of = {column: role for role, own in reading.assigned.items() for column in own}
        for column in range(columns):
            is_used = not offset or column in role_of or column == reading.asked
            self._fill(grid, column, offset, used if is_used else set())
            if offset:
                self._show_role(reading, column, role_of.get(column, IGNORE))
        if reading.asked is not None and offset:
            self.scrollTo(self.model().index(0, reading.asked))
            self.roles[reading.asked].setFocus()
        elif first > 12 and first in self.lines:
            row = self.lines.index(first) + offset
            self.scrollTo(self.model().index(row, 0), QTableWidget.ScrollHint.PositionAtCenter)

    def _fill(self, grid: Grid, column: int, offset: int, used: set[int]) -> None:
        """A column is as wide as its longest number, so that no exponent is cut."""
        width, colours = 60, theme.colours()
        for index, row in enumerate(self.lines):
            item = QTableWidgetItem(grid.text(row, column) or grid.comments.get(row, "") * (column == 0))
            item.setToolTip(theme.tip(item.text()))
            item.setData(Qt.ItemDataRole.UserRole, row in used)
            if row not in used:
                item.setForeground(QColor(colours.quiet))
                item.setBackground(QColor(colours.window))
            self.setItem(index + offset, column, item)
            if sum(map(bool, grid.texts[row][:3])) > 1 or grid.kinds.shape[1] == 1:
                width = max(width, self.fontMetrics().horizontalAdvance(item.text()) + 18)
        self.setColumnWidth(column, min(width, _WIDEST))

    def _show_role(self, reading: Reading, column: int, role: str) -> None:
        if column == len(self.roles):
            self.roles.append(choice := Choice())
            choice.setAccessibleName(f"What column {column + 1} holds")
            choice.setPlaceholderText("⚠ Choose…")
            for own, label in {IGNORE: "not used", **reading.roles}.items():
                choice.addItem(label, own)
            choice.activated.connect(partial(self._chosen, column))
            self.setCellWidget(0, column, choice)
        box = self.roles[column]
        box.setCurrentIndex(-1 if column == reading.asked else box.findData(role))
        needed = self.fontMetrics().horizontalAdvance(box.currentText() or box.placeholderText()) + 44
        self.setColumnWidth(column, max(self.columnWidth(column), needed))

    def _chosen(self, column: int, index: int) -> None:
        self.assigned.emit(column, self.roles[column].itemData(index))
