"""A message across the top of the window, for what needs no answer and has no input to stand beside."""

from collections.abc import Callable, Mapping

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton

from fragilis_app import theme


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.text = theme.label(wrap=True)
        self.buttons: dict[str, QPushButton] = {}
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(10, 4, 6, 4)
        self._layout.addWidget(self.text, 1)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.hide()

    def tell(
        self, text: str, is_error: bool = False, actions: Mapping[str, Callable[[], object]] | None = None
    ) -> None:
        self.text.setText(text)
        theme.set_tone(self.text, "error" if is_error else "plain")
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        for name, action in {**(actions or {}), "Close": None}.items():
            button = self.buttons[name] = QPushButton(name)
            button.clicked.connect(self.hide)
            if action:
                button.clicked.connect(lambda _=False, action=action: action())
            self._layout.addWidget(button)
        self.show()
