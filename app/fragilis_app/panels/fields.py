"""The widget of one declared option."""

import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, QLocale, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QCompleter, QLineEdit, QSizePolicy, QWidget

from fragilis.files.choices import UNIT_NAMES
from fragilis.model.quantity import Units
from fragilis.options import Declared
from fragilis_app import theme


class Choice(QComboBox):
    """Scrolling the panel past it does not change it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setMaxVisibleItems(20)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def make_searchable(self) -> None:
        """Typing narrows the list to the entries that hold the text."""
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        if (completer := self.completer()) and (line := self.lineEdit()):
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
            completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            line.setPlaceholderText("Type to search")
            if self.currentData() is None:
                self.setItemText(0, "")

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()


class Field(QObject):
    """``entered`` carries the option's name and what the user typed or chose."""

    entered = Signal(str, object)

    def __init__(self, entry: Declared, parent: QWidget, suggests: bool = False) -> None:
        super().__init__(parent)
        self.entry, option = entry, entry.option
        self.line: QLineEdit | None = None
        self.widget: QWidget
        self._shown: Any = None
        self._suggestions: Sequence[str] = ()
        if entry.kind == "switch":
            self.widget = box = QCheckBox(option.label)
            box.clicked.connect(lambda: self.entered.emit(entry.name, box.isChecked()))
        elif entry.kind == "choice":
            self.widget = choice = Choice()
            for value in [*([None] if entry.default is None else []), *entry.choices]:
                choice.addItem(entry.choice_name(value) if value else option.empty.capitalize(), value)
            choice.activated.connect(lambda: self.entered.emit(entry.name, choice.currentData()))
        elif suggests:
            self.widget = choice = Choice()
            choice.setEditable(True)
            choice.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            choice.activated.connect(self.commit)
            self.line = choice.lineEdit()
        else:
            self.widget = self.line = QLineEdit()
        if self.line:
            self.line.editingFinished.connect(self.commit)
            for watched in {self.line, self.widget}:
                watched.installEventFilter(self)
        self.label = theme.label("" if entry.kind == "switch" else option.heading())
        self.problem = theme.label(tone="error", wrap=True)
        self.widget.setAccessibleName(option.label)
        hints = [
            option.help,
            "Part the values with commas, or with semicolons if you write decimal commas."
            * (entry.kind == "numbers"),
        ]
        for widget in (self.widget, self.label):
            widget.setToolTip(
                theme.tip(" ".join([*hints, f"Range: {option.range}." if option.range else ""]))
            )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Undo and redo belong to a field only while it holds a text that is not yet taken."""
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent) or not self.line:
            return False
        keys = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
        return any(map(event.matches, keys)) and self.line.text() == self.entry.text(self._shown)

    @property
    def value(self) -> Any:
        """As it stands in the widget."""
        if isinstance(self.widget, QCheckBox):
            return self.widget.isChecked()
        if self.line is None:
            return self.widget.currentData() if isinstance(self.widget, QComboBox) else None
        text = self.line.text()
        # Where the decimal mark is a comma, '1,5' is one number and not a list of two.
        is_one = QLocale.system().decimalPoint() == "," and re.fullmatch(r"\d+,\d+", text.strip())
        return text.replace(",", ".") if is_one and self.entry.kind == "numbers" else text

    def show_unit(self, units: Units) -> None:
        if self.entry.option.of:
            self.label.setText(self.entry.option.heading(units))

    def commit(self) -> None:
        if self.line and (self.line.text() != self.entry.text(self._shown) or self.problem.text()):
            self.entered.emit(self.entry.name, self.value)

    def show_value(
        self, value: Any, default: str = "", suggestions: Sequence[str] = (), afresh: bool = False
    ) -> None:
        """What the user is typing stays, unless the value itself has changed."""
        changed, self._shown = afresh or value != self._shown, value
        if isinstance(self.widget, QCheckBox):
            self.widget.setChecked(bool(value))
        elif self.line is None and isinstance(self.widget, QComboBox):
            if self.entry.default is None:
                self.widget.setItemText(
                    0,
                    f"{self.entry.choice_name(default)}, as read"
                    if default
                    else "Not stated"
                    if self.entry.option.names is UNIT_NAMES
                    else "Choose…"
                    if self.entry.option.empty == "from the input"
                    else self.entry.option.empty.capitalize(),
                )
            self.widget.setCurrentIndex(max(self.widget.findData(value), 0))
        elif self.line:
            if isinstance(self.widget, QComboBox) and suggestions != self._suggestions:
                self._suggestions, changed = suggestions, True
                self.widget.clear()
                self.widget.addItems(suggestions)
            self.line.setPlaceholderText(
                default or self.entry.option.empty.replace("from the input", "").removeprefix(", or ")
            )
            if changed:
                self.line.setText(self.entry.text(value))
                self.line.setCursorPosition(self.line.cursorPosition() if self.line.hasFocus() else 0)
