"""The input panel: for each input its file, how it was understood, and any problem with it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from fragilis.files.inputs.base import Dataset
from fragilis.model.wording import without_flags
from fragilis.options import Declared
from fragilis.project.cases import Case
from fragilis.project.site import Site, serves
from fragilis.workflows.definition import Slot
from fragilis.workflows.slots import HAZARD
from fragilis_app import theme
from fragilis_app.panels.fields import Field


class _FileButton(QPushButton):
    """Shortens a long name in the middle."""

    name = ""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_name(self, name: str) -> None:
        self.name = name
        self.setText(
            theme.literal(
                self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, self.width() - 16)
            )
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.set_name(self.name)


def _more_button(menu: QMenu, of: str) -> QToolButton:
    button = QToolButton()
    button.setText("More ")
    button.setAccessibleName(f"{of}: more ways to load")
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setMenu(menu)
    return button


class SiteRow(QWidget):
    """The project's site, in one line above the cases."""

    def __init__(self) -> None:
        super().__init__()
        self.button, self.menu = _FileButton(), QMenu(self)
        self.button.setAccessibleName("Site: choose a hazard file")
        self.more = _more_button(self.menu, "Site")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        row.addWidget(theme.label("Site", "heading"))
        row.addWidget(self.button, 1)
        row.addWidget(self.more)

    def show_site(self, site: Site) -> None:
        self.button.set_name(site.label if site else "Choose a hazard for all cases…")
        purpose = "Each case takes the hazard at its own IM from the site, unless it has one of its own."
        self.button.setToolTip(theme.tip(f"{site.describe()}. {purpose}" if site else purpose))


class InputRow(QWidget):
    """``menu_wanted`` asks for the menu to be filled, just before it opens.

    ``stating`` declares the name and the unit by which the user states the input's IM.
    """

    browse = Signal(object)
    menu_wanted = Signal(object, QMenu)

    def __init__(self, slot: Slot, stating: Sequence[Declared] = ()) -> None:
        super().__init__()
        self.slot = slot
        self._shown: tuple[Dataset | None, Site] = None, None
        self.button, self.menu = _FileButton(), QMenu(self)
        self.more = _more_button(self.menu, slot.label)
        self.summary, self.problem = (
            theme.label(tone="quiet", wrap=True),
            theme.label(tone="error", wrap=True),
        )
        name, layout, row = theme.label(slot.label), QVBoxLayout(self), QHBoxLayout()
        name.setMinimumWidth(self.fontMetrics().horizontalAdvance("Spectral shape "))
        self.button.setAccessibleName(f"{slot.label}: choose a file")
        self.more.setToolTip("Folder, paste, import preview, reload")
        for widget in (name, self.button):
            widget.setToolTip(theme.tip(slot.help))
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        row.setSpacing(4)
        row.addWidget(name)
        row.addWidget(self.button, 1)
        row.addWidget(self.more)
        layout.addLayout(row)
        layout.addWidget(self.summary)
        layout.addWidget(self.problem)
        self.fields = [Field(entry, self, suggests=entry.kind == "text") for entry in stating]
        self.statement = QWidget()
        row = QHBoxLayout(self.statement)
        row.setContentsMargins(0, 1, 0, 3)
        row.setSpacing(4)
        row.addWidget(theme.label("Its IM and unit", "quiet"))
        for field in self.fields:
            field.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            field.widget.setAccessibleName(f"{slot.label}: {field.entry.option.label}")
            row.addWidget(field.widget, 1)
            layout.addWidget(field.problem)
            field.problem.hide()
        layout.addWidget(self.statement)
        self.button.clicked.connect(lambda: self.browse.emit(slot))
        self.menu.aboutToShow.connect(lambda: self.menu_wanted.emit(slot, self.menu))

    def show_case(self, case: Case, site: Site) -> None:
        data, problem = case.inputs.get(self.slot.name), case.problems.get(self.slot.name)
        if (data, site) != self._shown or not self.button.name:
            self._shown = data, site
            self.button.set_name(
                data.label if data else "Choose…" if self.slot.required else "Choose… (optional)"
            )
            out = sum(len(table.left_out) for table in data.tables.values()) if data else 0
            edits = f", {out:,} left out" if out else ", edited" * bool(data and data.edited and data.sources)
            origin = "The site: " if data is site else "Its own, not the site: "
            origin = origin if site and self.slot is HAZARD else ""
            self.summary.setText(origin + data.describe() + edits if data else "")
            self.summary.setVisible(data is not None)
        if data is None and self.slot is HAZARD:
            self.summary.setText("The site has no curve at this case's IM.")
            self.summary.setVisible(site is not None and not serves(site, case))
        self.statement.setVisible(bool(self.fields) and (data is not None or self.slot.name == "fragility"))
        asked = case.last_run is not None and case.last_run.option == self.slot.name and case.error
        text = (
            problem.message + " The data loaded before is still in use." * (data is not None)
            if problem
            else asked or ""
        )
        self.problem.setText(without_flags(text))
        self.problem.setVisible(bool(text))
