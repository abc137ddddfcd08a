"""The page on which cases are worked: it lays out the panels and keeps them in step with the session."""

from collections.abc import Sequence
from itertools import chain

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QAction, QColor
from PySide6.QtWidgets import (
    QHBoxLayout,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fragilis.figures.description import Figure
from fragilis.figures.layouts import laid_out
from fragilis.model.kinds import Kind
from fragilis.model.notices import caution, ordered, titles
from fragilis.model.wording import counted, without_flags
from fragilis.project import overview
from fragilis.project.cases import Case
from fragilis.project.guides import guide
from fragilis.workflows.groups.building import Point
from fragilis.workflows.running import input_notices
from fragilis.workflows.views.panes import placeholder
from fragilis_app import theme
from fragilis_app.analyses import Analyses
from fragilis_app.panels.cases import CaseList
from fragilis_app.panels.data import DataTab
from fragilis_app.panels.headline import HeadlineBar
from fragilis_app.panels.inputs import SiteRow
from fragilis_app.panels.notices import CautionBar, NoticesTab
from fragilis_app.panels.results import ResultsTab
from fragilis_app.panels.summary import SummaryTab
from fragilis_app.plots.area import ALL_CASES, PlotArea
from fragilis_app.session import Session
from fragilis_app.sidebar import Sidebar

_SLOW_REFRESH_MS = 250
_SETTERS = ("set_option", "set_hazard", "set_states", "run_selected")
_MOST_ROWS = 8


def _splitter(
    direction: Qt.Orientation, parts: Sequence[QWidget], sizes: list[int], growing: int
) -> QSplitter:
    splitter = QSplitter(direction, childrenCollapsible=False)
    for part in parts:
        splitter.addWidget(part)
    splitter.setStretchFactor(growing, 1)
    splitter.setSizes(sizes)
    return splitter


def _button(action: QAction, bold: bool = False) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    font = button.font()
    font.setBold(bold)
    button.setFont(font)
    button.setMinimumSize(button.fontMetrics().horizontalAdvance("Run all") + 22, 26)
    return button


class Workspace(QWidget):
    def __init__(self, session: Session, analyses: Analyses, actions: dict[str, QAction]) -> None:
        super().__init__()
        self._session, self._analyses = session, analyses
        self._shown: Case | None = None
        self._plain: list[Figure] = []
        self._overlaid: tuple[list[Case], list[Figure]] = ([], [])
        self.site = SiteRow()
        self.cases, self.sidebar, self.headline = CaseList(session), Sidebar(actions["run"]), HeadlineBar()
        self.plots, self.tabs = PlotArea(self._overlays), QTabWidget(documentMode=True)
        self.results, self.data, self.summary = (
            ResultsTab(),
            DataTab(),
            SummaryTab([actions[name] for name in _SETTERS]),
        )
        self.notices, self.cautions = NoticesTab(), CautionBar()
        self.cautions.listed.connect(lambda: self.tabs.setCurrentWidget(self.notices))
        for tab, title in (
            (self.results, "Results"),
            (self.data, "Data"),
            (self.notices, "Notices"),
            (self.summary, "Summary"),
        ):
            self.tabs.addTab(tab, title)
        self.cases.addActions(
            [actions[name] for name in ("duplicate", "rename", "remove", "tick_all", "tick_none")]
        )
        top, upper = QWidget(), QWidget()
        column, row = QVBoxLayout(top), QHBoxLayout()
        column.setContentsMargins(4, 0, 4, 2)
        column.setSpacing(2)
        row.addWidget(theme.label("Cases", "heading"), 1)
        self.buttons = {
            name: _button(actions[name], name == "run") for name in ("new_case", "run", "run_all", "stop")
        }
        for button in self.buttons.values():
            row.addWidget(button)
        row.setSpacing(3)
        column.addWidget(self.site)
        column.addLayout(row)
        column.addWidget(self.cases)
        column = QVBoxLayout(upper)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addWidget(self.headline)
        column.addWidget(self.cautions)
        column.addWidget(self.plots, 1)
        self.plots.setMinimumHeight(240)
        width = self.fontMetrics().horizontalAdvance("n" * 48)
        left = _splitter(Qt.Orientation.Vertical, [top, self.sidebar], [136, 574], 1)
        right = _splitter(Qt.Orientation.Vertical, [upper, self.tabs], [560, 150], 0)
        self.splitters = {
            "left": left,
            "right": right,
            "main": _splitter(Qt.Orientation.Horizontal, [left, right], [width, 1366 - width], 1),
        }
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 4, 4, 2)
        layout.addWidget(self.splitters["main"])
        self._soon = QTimer(self, singleShot=True, interval=_SLOW_REFRESH_MS)
        self._soon.timeout.connect(self._refresh_all)
        session.changed.connect(self._changed)
        session.edited.connect(self._edited)
        analyses.previewed.connect(self.refresh)
        self.tabs.currentChanged.connect(self._refresh_all)
        self.plots.view_changed.connect(self._refresh_all)
        for pane in self.plots.panes:
            pane.released.connect(self._refresh_all)
        self._is_edit, self._rows = False, 0

    def _edited(self) -> None:
        self._is_edit = True

    def _changed(self) -> None:
        """The current case follows at once. In a batch, what shows all cases follows a few times a second."""
        is_edit, self._is_edit = self._is_edit, False
        case = self._session.current
        dragging = any(pane.is_dragged for pane in self.plots.panes)
        # Under a drag the rerun is a few milliseconds away, and one refresh then serves for both.
        follows = is_edit and dragging and case and self._analyses.is_updating(case)
        if not follows and (is_edit or case is not self._shown):
            self.refresh(brief=dragging)
        if not self._soon.isActive():
            self._soon.start()

    def _overlays(self) -> list[Figure]:
        ticked = self._session.ticked
        if ticked != self._overlaid[0]:
            self._overlaid = ticked, overview.overlays(ticked)
        return self._overlaid[1]

    def _refresh_all(self) -> None:
        if self.tabs.currentWidget() is self.summary:
            self.summary.show_cases(self._session.cases)
        self.refresh()

    def refresh(self, brief: bool = False) -> None:
        """A brief one, under a drag, leaves the form and the tabs to the slow refresh that follows."""
        case = self._shown = self._session.current
        self.cases.refresh()
        if case is None:
            return
        status, result, updating = case.status, case.result, self._analyses.is_updating(case)
        is_live = updating and self._analyses.is_quick(case)
        error = without_flags(case.last_run.error if is_live and case.last_run else case.error)
        result = None if error else result
        presentation = self._analyses.presentation_of(case) if result else None
        shows_records = self.tabs.currentWidget() is self.data and "records" in case.inputs
        preview = self._analyses.preview_of(case, refresh=shows_records or (status != "done" and not is_live))
        if error:
            self.headline.show_items((), error, "error")
        elif result is None or presentation is None:
            missing = [
                f"Load the input '{slot.label}', or drop its file here."
                for slot in case.workflow.missing(case.inputs)
            ]
            steps = (
                f"{step.title}: {text}"
                for step in guide(case.workflow)
                if (text := without_flags(step.lacks(case)))
            )
            wanted = next(chain(steps, missing), "Press Run (F5).")
            self.headline.show_items((), "Running…" if updating else wanted, "quiet")
        else:
            self.headline.show_items(
                presentation.headline,
                "" if status == "done" or is_live else "Updating…" if updating else "Stale: press Run.",
                "warning",
                titles(result.notices, result.shown_state.name if result.shown_state else None),
            )
        notices = result.notices if result else ordered(input_notices(case.inputs))
        if error and case.last_run and (remedy := case.last_run.remedy):
            notices = (
                caution(Kind.NO_FIT, "This method has no answer for these data.", "", "", remedy),
                *notices,
            )
        shown = result.shown_state.name if result and result.shown_state else ""
        cautions = sorted((n for n in notices if n.is_caution), key=lambda notice: not notice.concerns(shown))
        self.cautions.show_cautions(cautions, keep_place=any(pane.is_dragged for pane in self.plots.panes))
        drawn = list(preview.figures) if preview else [placeholder(key, "") for key in case.workflow.panes]
        if presentation is None:
            first = next((i for i, figure in enumerate(drawn) if figure.key == "fragility" and error), None)
            figures = [
                placeholder(f.key, error if i == first else "")
                if error and (i == first or f.message == "Press Run.")
                else f
                for i, f in enumerate(drawn)
            ]
        else:
            fresh = (
                {figure.key: figure for figure in drawn if figure.series}
                if status == "stale" and not is_live
                else {}
            )
            figures = [fresh.get(figure.key, figure) for figure in presentation.figures]
        self._plain = figures
        self.plots.show_figures(laid_out(figures, case.layouts), len(self._session.cases) > 1)
        if brief:
            return
        self.site.show_site(self._session.site)
        corners = [s for figure in figures for s in figure.series if s.handle == "points"][:1]
        self.sidebar.show_case(
            case,
            self._session.site,
            [Point(x, y) for s in corners for x, y in zip(s.x.tolist(), s.y.tolist())],
        )
        self.results.show_result(presentation, status == "done" or is_live)
        is_grid = self.tabs.currentWidget() is self.summary
        self._make_room(
            len(self._session.cases) + 1 if is_grid else len(result.limit_states) if result else 0
        )
        if self.tabs.currentWidget() is self.data:
            self.data.show_case(case, preview.columns if preview else {})
        if self.tabs.currentWidget() is self.notices:
            self.notices.show_notices(notices)
        counts = [
            counted(n, noun)
            for n, noun in ((len(cautions), "caution"), (len(notices) - len(cautions), "note"))
            if n
        ]
        self.tabs.setTabText(2, f"Notices ({', '.join(counts)})" if counts else "Notices")
        colour = QColor(theme.colours().warning if cautions else theme.colours().text)
        if self.tabs.tabBar().tabTextColor(2) != colour:
            self.tabs.tabBar().setTabTextColor(2, colour)

    def figure(self, key: str) -> tuple[Figure, list[Case]] | None:
        """A figure on screen before its layout, and the cases that keep that."""
        case, ticked = self._session.current, self._session.ticked
        if self.plots.shows_all:
            return next(((f, ticked) for f in overview.plain_overlays(ticked) if f.key == key), None)
        return next(((f, [case]) for f in self._plain if f.key == key and f.series and case), None)

    def show_summary(self) -> None:
        self.tabs.setCurrentWidget(self.summary)
        self._refresh_all()

    def _make_room(self, rows: int) -> None:
        """The tabs grow to show each limit state or case of a usual project. They do not shrink."""
        view, splitter = self.results.view, self.splitters["right"]
        if (rows := min(rows, _MOST_ROWS)) != self._rows and self.isVisible():
            self._rows, line = rows, view.verticalHeader().defaultSectionSize()
            around = self.tabs.tabBar().height() + view.horizontalScrollBar().sizeHint().height() + 16
            wanted, (upper, lower) = around + (rows + 1) * line, splitter.sizes()
            if wanted > lower:
                splitter.setSizes([upper + lower - wanted, wanted])

    def overlay(self) -> None:
        self.plots.choose(ALL_CASES)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._soon.start()
