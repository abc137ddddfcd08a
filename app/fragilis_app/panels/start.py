"""The start page: what the user has, with its template and its example, and a place to drop files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from fragilis.project.examples import examples
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app import theme
from fragilis_app.panels.sketches import Sketch


@dataclass(frozen=True)
class _Kind:
    """``starts`` has the text of each workflow's button."""

    title: str
    text: str
    starts: dict[str, str]
    template: str
    example: str


_RESULTS = "results_blank.xlsx"
_KINDS = {
    "stripes": _Kind(
        "Stripes",
        "Responses of many records at each of a few IM levels.",
        {"edp": "Start"},
        _RESULTS,
        "laquila",
    ),
    "ida": _Kind(
        "IDA curves", "Each record scaled up, step by step, to collapse.", {"ida": "Start"}, _RESULTS, "ida"
    ),
    "cloud": _Kind(
        "A cloud", "One IM and one response for each record.", {"cloud": "Start"}, _RESULTS, "cloud"
    ),
    "pushover": _Kind(
        "A pushover",
        "With accelerograms it goes through FRACAS, and alone through a static procedure.",
        {"fracas": "With records", "pushover": "Alone"},
        "pushover_blank.xlsx",
        "fracas",
    ),
    "survey": _Kind(
        "A survey",
        "Damage grades of buildings after an earthquake, with the IM at each.",
        {"survey": "Start"},
        "survey_blank.xlsx",
        "survey",
    ),
    "exposure": _Kind(
        "An exposure",
        "Many buildings with their values, for the loss of a portfolio.",
        {"portfolio": "Start"},
        "exposure_blank.xlsx",
        "town",
    ),
}


def _button(row: QHBoxLayout, text: str, name: str, tip: str, call: Callable[[], object]) -> QPushButton:
    button = QPushButton(theme.literal(text), autoDefault=True)
    button.setAccessibleName(name)
    button.setToolTip(theme.tip(tip))
    button.clicked.connect(call)
    row.addWidget(button)
    return button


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
        self.templates: dict[str, QPushButton] = {}
        page, cards = QWidget(), QGridLayout()
        page.setMaximumWidth(1400)
        layout = QVBoxLayout(page)
        layout.setContentsMargins(36, 20, 36, 20)
        layout.addWidget(theme.label("Fragilis", "title"))
        layout.addWidget(
            theme.label("Seismic fragility, failure rate and loss, and how far to trust them.", "quiet")
        )
        layout.addSpacing(10)
        layout.addWidget(theme.label("What do you have?", "value"))
        layout.addLayout(cards)
        cards.setSpacing(10)
        for index, (name, kind) in enumerate(_KINDS.items()):
            cards.addWidget(self._card(name, kind), *divmod(index, 3))
            cards.setColumnStretch(index % 3, 1)
        drop = QPushButton(
            "Or drop files or a folder anywhere on this window, or click to choose them", autoDefault=True
        )
        drop.setMinimumHeight(52)
        drop.clicked.connect(self.files_wanted)
        layout.addSpacing(4)
        layout.addWidget(drop)
        layout.addSpacing(6)
        self._recent, rest = QHBoxLayout(), QFormLayout()
        layout.addLayout(rest)
        self._fill(rest)
        layout.addStretch()
        self.setWidget(page)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)

    def _workflow(self, row: QHBoxLayout, name: str, text: str = "") -> None:
        own = WORKFLOWS[name]
        self.workflows[name] = _button(
            row,
            text or own.title,
            f"Start: {own.title}",
            own.summary,
            partial(self.workflow_chosen.emit, own),
        )

    def _example(self, row: QHBoxLayout, name: str, text: str = "") -> None:
        own = examples()[name]
        short = own.title.removeprefix("Synthetic ")
        self.examples[name] = _button(
            row,
            text or short[0].upper() + short[1:],
            f"Example: {own.title}",
            f"{own.title}. {own.summary}",
            partial(self.example_chosen.emit, own),
        )

    def _card(self, name: str, kind: _Kind) -> QFrame:
        card, row = QFrame(frameShape=QFrame.Shape.StyledPanel), QHBoxLayout()
        row.setSpacing(6)
        card.setAutoFillBackground(True)
        card.setBackgroundRole(QPalette.ColorRole.Base)
        grid, text = QGridLayout(card), theme.label(kind.text, "quiet", wrap=True)
        text.setAlignment(Qt.AlignmentFlag.AlignTop)
        grid.setHorizontalSpacing(14)
        grid.addWidget(Sketch(name), 0, 0, 2, 1)
        grid.addWidget(theme.label(kind.title, "value"), 0, 1)
        grid.addWidget(text, 1, 1)
        grid.addLayout(row, 2, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        for workflow, words in kind.starts.items():
            self._workflow(row, workflow, words)
        row.addStretch()
        tip = "Saves an Excel workbook to fill in, and opens it."
        self.templates[name] = _button(
            row,
            "Template…",
            f"Template: {kind.title}",
            tip,
            partial(self.template_chosen.emit, kind.template),
        )
        self._example(row, kind.example, "Example")
        return card

    def _fill(self, form: QFormLayout) -> None:
        """What has no card of its own."""
        others, shown, projects = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        for name in [name for name in WORKFLOWS if name not in self.workflows]:
            self._workflow(others, name)
        for name in [name for name in examples() if name not in self.examples]:
            self._example(shown, name)
        _button(projects, "Open…", "Open a project", "", partial(self.project_chosen.emit, None))
        projects.addLayout(self._recent)
        for title, row in (("Something else", others), ("More examples", shown), ("A project", projects)):
            row.addStretch()
            form.addRow(theme.label(title, "heading"), row)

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
