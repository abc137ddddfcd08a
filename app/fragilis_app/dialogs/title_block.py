"""The title block of the project's reports."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from fragilis.project.title_block import TitleBlock, logo_bytes, logo_of
from fragilis_app.dialogs.form_dialog import Asking, typed
from fragilis_app.prompts import Prompts

_PICTURES = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif *.tif *.tiff *.webp)"


class TitleBlockDialog(Asking):
    def __init__(
        self, parent: QWidget, prompts: Prompts, title: TitleBlock, done: Callable[[TitleBlock], object]
    ) -> None:
        super().__init__(
            parent,
            "Title block",
            "It heads every report, and is saved with the project. What you leave empty can be filled in "
            "by hand.",
        )
        self._prompts, self._title, self._done = prompts, title, done
        self.fields = self.add_fields(title, {}, skipped="logo")
        self.logo, self.choose, self.remove = (
            QLabel(),
            QPushButton("Choose…", autoDefault=False),
            QPushButton("Remove", autoDefault=False),
        )
        self.logo.setFixedHeight(48)
        row = QHBoxLayout()
        row.addWidget(self.logo, 1)
        row.addWidget(self.choose)
        row.addWidget(self.remove)
        self.form.addRow("Logo", row)
        self.choose.clicked.connect(lambda: self.tried(self._choose))
        self.remove.clicked.connect(lambda: self._show(""))
        self._show(title.logo)

    def _choose(self) -> None:
        for path in self._prompts.files("Choose a logo", many=False, kinds=_PICTURES):
            self._show(logo_of(path))

    def _show(self, logo: str) -> None:
        self._title, image = self._title.changed({"logo": logo}), QPixmap()
        self.remove.setEnabled(bool(logo))
        if image.loadFromData(logo_bytes(self._title)):
            self.logo.setPixmap(
                image.scaled(
                    160, 48, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
                )
            )
        else:
            self.logo.setText("None")

    def take(self) -> None:
        self._done(self._title.changed(typed(self.fields)))
