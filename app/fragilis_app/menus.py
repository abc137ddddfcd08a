"""The menus, and the actions that the buttons share with them. The window says what each action does."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoStack
from PySide6.QtWidgets import QMenu, QMenuBar

from fragilis.project.examples import TEMPLATES, examples
from fragilis.report.exports import FORMATS
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app import theme

Key = QKeySequence.StandardKey
STUDIES = {
    "compare": "&Compare methods",
    "sensitivity": "Rate against t&hreshold",
    "target_rate": "Con&fidence in a target rate",
    "target_cov": "Records &needed",
}


class Menus:
    """``for_case`` lists the actions that need a current case."""

    def __init__(self, bar: QMenuBar, history: QUndoStack, chosen_theme: str) -> None:
        self.actions: dict[str, QAction] = {}
        self.for_case: list[QAction] = []
        self._plain: list[str] = []
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"), history)
        self._analysis(bar.addMenu("&Analysis"))
        self._view(bar.addMenu("&View"), chosen_theme)
        menu = bar.addMenu("&Help")
        self._add(menu, "help", "Help on this &workflow", "F1", needs_case=False)
        self._add(menu, "manual", "&Manual", needs_case=False)
        self._add(menu, "about", "&About Fragilis", needs_case=False)

    def bind(self, calls: Mapping[str, Callable[[], object]]) -> None:
        """``calls`` has one for each action."""
        for name in self._plain:
            self.actions[name].triggered.connect(lambda _=False, call=calls[name]: call())

    def _add(
        self, menu: QMenu, name: str, text: str, key: str | Key = "", needs_case: bool = True
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        self._plain.append(name)
        if needs_case:
            self.for_case.append(action)
        return action

    def _file(self, menu: QMenu) -> None:
        always = partial(self._add, needs_case=False)
        always(menu, "new", "&New project", Key.New)
        always(menu, "open", "&Open project…", Key.Open)
        self.recent = menu.addMenu("Open &recent")
        self._add(menu, "save", "&Save", Key.Save)
        self._add(menu, "save_as", "Save &as…", "Ctrl+Shift+S")
        menu.addSeparator()
        cases = menu.addMenu("Add a &case")
        for name, workflow in WORKFLOWS.items():
            always(cases, f"new_{name}", workflow.title)
        cases.addSeparator()
        always(cases, "add_files", "From &files…", "Ctrl+I")
        always(cases, "add_folder", "From a f&older…")
        self.actions["new_case"] = cases.menuAction()
        cases.menuAction().setIconText("Add")
        shown = menu.addMenu("Open an e&xample")
        for name, example in examples().items():
            always(shown, f"example_{name}", example.title)
        templates = menu.addMenu("Open a &template")
        for name, title in TEMPLATES.items():
            always(templates, name, f"{title}…")
        menu.addSeparator()
        self._add(menu, "site", "Choose the s&ite…")
        self._add(menu, "title_block", "Title &block…", "Ctrl+T")
        self._add(menu, "report", "Re&port on this case…", "Ctrl+P")
        self._add(menu, "report_all", "Report on the tic&ked cases…", "Ctrl+Shift+P")
        exports = menu.addMenu("&Export the ticked cases")
        for name, title in FORMATS.items():
            if name not in ("pdf", "html"):
                self._add(exports, f"export_{name}", f"{title}…", "Ctrl+E" * (name == "txt"))
        self._add(exports, "export_all", "&Everything…")
        menu.addSeparator()
        always(menu, "quit", "&Quit", "Ctrl+Q")

    def _edit(self, menu: QMenu, history: QUndoStack) -> None:
        for name, action, key in (
            ("undo", history.createUndoAction(menu, "&Undo"), Key.Undo),
            ("redo", history.createRedoAction(menu, "&Redo"), Key.Redo),
        ):
            action.setShortcuts(key)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self._add(menu, "duplicate", "&Duplicate case", "Ctrl+D")
        self._add(menu, "rename", "Re&name case")
        self._add(menu, "remove", "Re&move case", "Ctrl+W")
        self._add(menu, "tick_all", "&Tick all cases")
        self._add(menu, "tick_none", "Tick n&o case")
        selected = menu.addMenu("Set for the &selected cases")
        self._add(selected, "set_option", "An &option…")
        self._add(selected, "set_hazard", "The &hazard…")
        self._add(selected, "set_states", "The &limit states…")
        menu.addSeparator()
        self._add(menu, "reload", "Re&load this case's files", "Ctrl+R")

    def _analysis(self, menu: QMenu) -> None:
        self._add(menu, "run", "&Run", "F5").setToolTip("Run this case (F5)")
        self._add(menu, "run_all", "Run &all", "Shift+F5").setToolTip(
            "Run every case with its own options (Shift+F5)"
        )
        self._add(menu, "run_ticked", "Run the &ticked cases")
        self._add(menu, "run_selected", "Run the s&elected cases")
        self._add(menu, "share", "Run the ticked cases with these &options", "Ctrl+F5")
        self._add(menu, "stop", "&Stop", "Ctrl+.", needs_case=False).setEnabled(False)
        live = self._add(menu, "automatic", "Rerun &quick cases after a change", needs_case=False)
        live.setCheckable(True)
        live.setChecked(True)
        menu.addSeparator()
        for name, title in STUDIES.items():
            self._add(menu, name, title)
        self._add(menu, "ratio", "Rat&io of two cases…")

    def _view(self, menu: QMenu, chosen_theme: str) -> None:
        self._add(menu, "panes", "&Four panes", "Ctrl+0")
        for number in range(1, 5):
            self._add(menu, f"pane_{number}", f"Enlarge pane &{number}", f"Ctrl+{number}")
        self._add(menu, "overlay", "&Overlay the ticked cases", "Ctrl+5")
        self._add(menu, "figure", "&Edit the figure…", "Ctrl+G")
        menu.addSeparator()
        for index, title in enumerate(("&Results", "&Data", "&Notices", "&Summary")):
            self._add(menu, f"tab_{index}", title, f"Ctrl+{index + 6}")
        self._add(menu, "next", "Ne&xt case", "Ctrl+PgDown")
        self._add(menu, "previous", "&Previous case", "Ctrl+PgUp")
        menu.addSeparator()
        themes = menu.addMenu("&Colours")
        group = QActionGroup(themes)
        for name, title in theme.THEMES.items():
            action = self._add(themes, name, title, needs_case=False)
            action.setCheckable(True)
            action.setChecked(name == chosen_theme)
            group.addAction(action)
