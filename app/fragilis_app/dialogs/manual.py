"""The manual, offline, and the About box."""

import platform
from importlib import metadata
from typing import Any

from PySide6.QtCore import Qt, QUrl, qVersion
from PySide6.QtGui import QDesktopServices, QImage, QTextBlockFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QMessageBox,
    QPushButton,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from fragilis.runtime.bundled import bundled
from fragilis.version import __version__

_LIBRARIES = (
    "PySide6-Essentials",
    "pyqtgraph",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "matplotlib",
    "openpyxl",
    "pydantic",
    "reportlab",
)


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """Pictures are scaled here to the page's width, since the browser would do it coarsely."""
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        picture, ratio = QImage(str(bundled("docs", QUrl(name).fileName()))), self.devicePixelRatioF()
        picture = picture.scaledToWidth(round(800 * ratio), Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Fragilis manual")
        self.resize(900, 660)
        self.browser = _Browser(openLinks=False)
        self.browser.setAccessibleName("Manual")
        self.browser.document().setDocumentMargin(18)
        self.browser.anchorClicked.connect(self._follow)
        self.browser.sourceChanged.connect(self._wrap_code)
        back, contents, row, layout = (
            QPushButton("&Back", autoDefault=False),
            QPushButton("&Contents", autoDefault=False),
            QHBoxLayout(),
            QVBoxLayout(self),
        )
        back.clicked.connect(self.browser.backward)
        contents.clicked.connect(lambda: self.show_page("index"))
        row.addWidget(back)
        row.addWidget(contents)
        row.addStretch()
        layout.addLayout(row)
        layout.addWidget(self.browser)

    def show_page(self, name: str) -> None:
        page = bundled("docs", f"{name}.md")
        self._follow(QUrl.fromLocalFile(str(page if page.is_file() else bundled("docs", "index.md"))))
        self.show()
        self.raise_()
        self.browser.setFocus()

    def _follow(self, link: QUrl) -> None:
        link = self.browser.source().resolved(link)
        if link.isLocalFile():
            self.browser.setSource(link, QTextDocument.ResourceType.MarkdownResource)
        else:
            QDesktopServices.openUrl(link)

    def _wrap_code(self) -> None:
        cursor, wrapping = QTextCursor(self.browser.document()), QTextBlockFormat()
        wrapping.setNonBreakableLines(False)
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.mergeBlockFormat(wrapping)


def about_text() -> str:
    def version(name: str) -> str:
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            return "bundled"

    versions = ", ".join(
        [
            f"Python {platform.python_version()}",
            f"Qt {qVersion()}",
            *(f"{name} {version(name)}" for name in _LIBRARIES),
        ]
    )
    return (
        f"Fragilis {__version__}\nSeismic fragility, failure rate and loss. BSD-3-Clause "
        f"licence.\n\n{versions}\n\nQt and PySide6 are copyright The Qt Company Ltd. and others, and are "
        "used under the GNU Lesser General Public License, version 3. The manual's page on licences says "
        "how to get their source and replace them."
    )


def show_about(parent: QWidget) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About Fragilis", about_text(), parent=parent)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box
