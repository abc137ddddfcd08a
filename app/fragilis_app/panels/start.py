"""The start page: examples, new analyses, recent projects, templates, and a place to drop files."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from fragilis.project.examples import TEMPLATES, examples
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app import theme


class StartPage(QScrollArea):
    example_chosen = Signal(object)
    workflow_chosen = Signal(object)
    template_chosen = Signal(str)
    project_chosen = Signal(object)
    files_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.examples: dict[str, QPushButton] = {}
        self.workflows: dict[str, QPushButton] = {}
        page, columns = QWidget(), QHBoxLayout()
        page.setMaximumWidth(1400)
        layout = QVBoxLayout(page)
        layout.setContentsMargins(36, 24, 36, 24)
        layout.addWidget(theme.label("Fragilis", "title"))
        layout.addWidget(
            theme.label("Seismic fragility, failure rate and loss, and how far to trust them.", "quiet")
        )
        layout.addSpacing(14)
        layout.addLayout(columns)
        columns.setSpacing(28)
        tried, begun = (
            self._column(columns, "Try an example", 5),
            self._column(columns, "Start a new analysis", 5),
        )
        for example in examples().values():
            self.examples[example.name] = self._entry(tried, example.title, example.summary)
            self.examples[example.name].clicked.connect(partial(self.example_chosen.emit, example))
        for workflow in WORKFLOWS.values():
            self.workflows[workflow.name] = self._entry(begun, workflow.title, workflow.summary)
            self.workflows[workflow.name].clicked.connect(partial(self.workflow_chosen.emit, workflow))
        drop = QPushButton("Drop files or a folder anywhere on this window, or click to choose them")
        drop.setMinimumHeight(64)
        drop.clicked.connect(self.files_wanted)
        opener, templates = QPushButton("Open a project…"), QPushButton("Open a template")
        opener.clicked.connect(lambda: self.project_chosen.emit(None))
        menu = QMenu(templates)
        for name, title in TEMPLATES.items():
            menu.addAction(f"{title}…", partial(self.template_chosen.emit, name))
        templates.setMenu(menu)
        row, self._recent = QHBoxLayout(), QHBoxLayout()
        for button in (templates, opener):
            row.addWidget(button)
        row.addLayout(self._recent)
        row.addStretch()
        layout.addSpacing(10)
        layout.addWidget(drop)
        layout.addLayout(row)
        layout.addStretch()
        self.setWidget(page)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)

    @staticmethod
    def _column(columns: QHBoxLayout, title: str, stretch: int) -> QGridLayout:
        box, grid = QVBoxLayout(), QGridLayout()
        box.setSpacing(8)
        grid.setColumnStretch(1, 1)
        box.addWidget(theme.label(title, "heading"))
        box.addLayout(grid)
        box.addStretch()
        columns.addLayout(box, stretch)
        return grid

    @staticmethod
    def _entry(grid: QGridLayout, title: str, summary: str) -> QPushButton:
        button, row = QPushButton(title, autoDefault=True), grid.rowCount()
        button.setAccessibleDescription(summary)
        button.setMinimumHeight(30)
        grid.addWidget(button, row, 0)
        grid.addWidget(theme.label(summary, "quiet", wrap=True), row, 1)
        return button

    def show_recent(self, paths: Sequence[Path]) -> None:
        while (item := self._recent.takeAt(0)) and (widget := item.widget()):
            widget.deleteLater()
        if paths:
            self._recent.addWidget(theme.label("   Recent:", "quiet"))
        for path in paths[:5]:
            button = QPushButton(theme.literal(path.stem[:24]))
            button.setToolTip(theme.tip(str(path)))
            button.clicked.connect(partial(self.project_chosen.emit, path))
            self._recent.addWidget(button)
