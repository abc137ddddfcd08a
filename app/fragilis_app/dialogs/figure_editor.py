"""The figure editor. It shows the figure as it will be saved."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel, QWidget
from shiboken6 import isValid

from fragilis.figures.description import Figure
from fragilis.figures.layouts import Layout
from fragilis.model.wording import number
from fragilis.report.drawing import picture
from fragilis_app.dialogs.form_dialog import Asking, Button, typed
from fragilis_app.workers import Job, Workers

_PREVIEW = 440


class FigureEditor(Asking):
    def __init__(
        self,
        parent: QWidget,
        workers: Workers,
        figure: Figure,
        layout: Layout,
        done: Callable[[Layout], object],
    ) -> None:
        super().__init__(
            parent,
            "Edit the figure",
            "These settings are saved with the case, and hold on screen, in files and in reports.",
        )
        self._workers, self._figure, self._done = workers, figure, done
        self._drawn: Layout | None = None
        self._hints = {"title": figure.title, "x_label": figure.x_label, "y_label": figure.y_label}
        self._hints |= dict(
            zip(("x_from", "x_to", "y_from", "y_to"), map(number, (*figure.limits("x"), *figure.limits("y"))))
        )
        self.fields = self.add_fields(layout, self._hints)
        for name, field in self.fields.items():
            field.widget.setEnabled(not (figure.rows and name in ("y_from", "y_to", "y_scale")))
            field.widget.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 28))
            (field.line.editingFinished if field.line else field.entered).connect(self._redraw)
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setFixedSize(_PREVIEW, _PREVIEW * 7 // 8)
        self.beside.addWidget(self.preview)
        self.buttons.addButton(Button.RestoreDefaults).clicked.connect(self._reset)
        self._redraw()

    def _layout(self) -> Layout:
        layout = Layout().changed(typed(self.fields))
        layout.on(self._figure)
        return layout

    def _reset(self) -> None:
        for name, field in self.fields.items():
            field.show_value(field.entry.default, self._hints.get(name, ""), afresh=True)
        self._redraw()

    def _redraw(self) -> None:
        if not self.tried(self._layout) or (layout := self._layout()) == self._drawn:
            return
        self._drawn, sharpness = layout, self.devicePixelRatio()
        dpi = int(
            2.54 * sharpness * min(self.preview.width() / layout.width, self.preview.height() / layout.height)
        )

        def show(content: bytes) -> None:
            if isValid(self) and self._drawn is layout:
                image = QPixmap()
                image.loadFromData(content)
                image.setDevicePixelRatio(sharpness)
                self.preview.setPixmap(image)

        self._workers.submit(
            "preview", Job(lambda _: picture(layout.on(self._figure), "png", dpi), show, stoppable=False)
        )

    def take(self) -> None:
        self._done(self._layout())
