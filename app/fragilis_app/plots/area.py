"""The four panes, and a tab for each further figure."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QTabBar, QVBoxLayout, QWidget

from fragilis.figures.description import Figure
from fragilis_app import theme
from fragilis_app.plots.pane import Pane

PANES, ALL_CASES = "panes", "all-cases"
_SHORT = {
    "rate": "Rate's distribution",
    "history": "Time history",
    "site-hazard": "Hazard at the site",
    "loops": "Loops",
    "variability": "Variability",
}


class PlotArea(QWidget):
    """``view`` is the four panes, the overlay of all cases, or the key of one figure shown large."""

    view_changed = Signal()

    def __init__(self, overlays: Callable[[], Sequence[Figure]]) -> None:
        super().__init__()
        self.view, self._enlarged = PANES, ""
        self._figures: Sequence[Figure] = ()
        self._overlays, self._keys = overlays, [PANES]
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Figures")
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.tabs.addTab("Four panes")
        self.tabs.currentChanged.connect(lambda index: self.choose(self._keys[index]))
        self.panes = [Pane() for _ in range(4)]
        layout, grid = QVBoxLayout(self), QGridLayout()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        grid.setSpacing(4)
        layout.addWidget(self.tabs)
        layout.addLayout(grid, 1)
        for index, pane in enumerate(self.panes):
            grid.addWidget(pane, *divmod(index, 2))
            pane.toggled.connect(self.toggle)

    @property
    def shows_all(self) -> bool:
        return self.view == ALL_CASES and ALL_CASES in self._keys

    @property
    def chosen(self) -> Pane | None:
        """The pane with the focus or, failing that, the fragility's or the first."""
        drawn = [pane for pane in self.panes if not pane.isHidden() and pane.figure and pane.figure.series]
        return max(
            drawn, key=lambda p: (p.hasFocus(), bool(p.figure and p.figure.key == "fragility")), default=None
        )

    def choose(self, view: str) -> None:
        self.view, self._enlarged = view, ""
        self.draw()
        self.view_changed.emit()

    def toggle(self, key: str) -> None:
        if self.view in (PANES, ALL_CASES):
            self._enlarged = "" if self._enlarged else key
            self.draw()
        else:
            self.choose(PANES)

    def enlarge(self, index: int) -> None:
        key = (
            self._figures[index].key
            if index < len(self._figures) and self._figures[index].key != self._enlarged
            else ""
        )
        self.view, self._enlarged = PANES, key
        self.draw()

    def show_figures(self, figures: Sequence[Figure], has_others: bool) -> None:
        self._figures = figures
        titles = (
            {PANES: "Four panes"}
            | {f.key: _SHORT.get(f.key, f.title.split(", ")[0]) for f in figures[4:]}
            | ({ALL_CASES: "All cases"} if has_others else {})
        )
        if list(titles) != self._keys:
            self._keys = list(titles)
            self.tabs.blockSignals(True)
            while self.tabs.count():
                self.tabs.removeTab(0)
            for title in titles.values():
                self.tabs.addTab(theme.literal(title))
            self.tabs.blockSignals(False)
        self.draw()

    def draw(self) -> None:
        """A view that the case does not have yet is kept in mind, and the four panes stand in for it."""
        view = self.view if self.view in self._keys else PANES
        self.tabs.blockSignals(True)
        self.tabs.setCurrentIndex(self._keys.index(view))
        self.tabs.blockSignals(False)
        if view == ALL_CASES:
            figures = list(self._overlays()) or [
                Figure("none", "All cases", message="Run the ticked cases to overlay them.")
            ]
        else:
            figures = (
                list(self._figures[:4])
                if view == PANES
                else [figure for figure in self._figures if figure.key == view]
            )
        large = any(figure.key == self._enlarged for figure in figures)
        for pane, figure in zip(self.panes, [*figures, None, None, None, None]):
            shown = figure is not None and (not large or figure.key == self._enlarged)
            pane.setVisible(shown)
            if shown:
                pane.show_figure(figure)
