"""A dialog that is a form of declared options. It stays open, with the reason, until it can be taken."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from fragilis.model.errors import InputError
from fragilis.model.wording import without_flags
from fragilis.options import Options, declared
from fragilis_app import theme
from fragilis_app.panels.fields import Field

Button = QDialogButtonBox.StandardButton


class Asking(QDialog):
    """``take`` runs on OK, and may raise ``InputError``. Subclasses fill ``form``."""

    def __init__(self, parent: QWidget, title: str, text: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 58))
        self.form, self.problem = QFormLayout(), theme.label(tone="error", wrap=True)
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        if text:
            layout.addWidget(theme.label(text, "quiet", wrap=True))
        self.beside = QHBoxLayout()
        self.beside.addLayout(self.form, 1)
        layout.addLayout(self.beside)
        layout.addStretch()
        layout.addWidget(self.problem)
        layout.addWidget(self.buttons)

    def take(self) -> None:
        raise NotImplementedError

    def tried(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except InputError as error:
            self.problem.setText(without_flags(str(error)))
            return False
        self.problem.setText("")
        return True

    def accept(self) -> None:
        if self.tried(self.take):
            super().accept()

    def add_fields(self, options: Options, hints: Mapping[str, str], skipped: str = "") -> dict[str, Field]:
        """``hints`` says what an empty field stands for."""
        fields = {
            name: Field(entry, self) for name, entry in declared(type(options)).items() if name != skipped
        }
        for name, field in fields.items():
            field.show_value(getattr(options, name), hints.get(name, ""), afresh=True)
            self.form.addRow(field.label, field.widget)
        return fields


def typed(fields: Mapping[str, Field]) -> dict[str, Any]:
    return {name: field.value for name, field in fields.items()}
