"""The menus, and the actions that the buttons share with them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from fragilis.project.examples import TEMPLATES, examples
from fragilis.report.exports import FORMATS
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app import theme
from fragilis_app.dialogs.manual import show_about

if TYPE_CHECKING:
    from fragilis_app.window import MainWindow

Key = QKeySequence.StandardKey


class Menus:
    """``for_case`` lists the actions that need a current case."""

    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self.actions: dict[str, QAction] = {}
        self.for_case: list[QAction] = []
        bar = window.menuBar()
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._analysis(bar.addMenu("&Analysis"))
        self._view(bar.addMenu("&View"))
        menu = bar.addMenu("&Help")
        self._add(menu, "help", "Help on this &workflow", window.show_help, "F1", False)
        self._add(menu, "manual", "&Manual", partial(window.show_help, "index"), "", False)
        self._add(menu, "about", "&About Fragilis", partial(show_about, window), "", False)

    def _add(
        self,
        menu: QMenu,
        name: str,
        text: str,
        call: Callable[[], object],
        key: str | Key = "",
        needs_case: bool = True,
    ) -> QAction:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcut(QKeySequence(key))
        action.triggered.connect(lambda: call())
        if needs_case:
            self.for_case.append(action)
        return action

    def _file(self, menu: QMenu) -> None:
        w = self._window
        self._add(menu, "new", "&New project", w.committed(w.documents.new), Key.New, False)
        self._add(menu, "open", "&Open project…", w.committed(w.documents.open), Key.Open, False)
        recent = menu.addMenu("Open &recent")
        recent.aboutToShow.connect(partial(self._fill_recent, recent))
        self._add(menu, "save", "&Save", w.committed(w.documents.save), Key.Save)
        self._add(
            menu, "save_as", "Save &as…", w.committed(partial(w.documents.save, ask=True)), "Ctrl+Shift+S"
        )
        menu.addSeparator()
        cases = menu.addMenu("Add a &case")
        for name, workflow in WORKFLOWS.items():
            self._add(cases, f"new_{name}", workflow.title, partial(w.new_case, workflow), "", False)
        cases.addSeparator()
        self._add(cases, "add_files", "From &files…", w.add_files, "Ctrl+I", False)
        self._add(cases, "add_folder", "From a f&older…", partial(w.add_files, True), "", False)
        self.actions["new_case"] = cases.menuAction()
        cases.menuAction().setIconText("Add")
        shown = menu.addMenu("Open an e&xample")
        for example in examples().values():
            self._add(
                shown,
                f"example_{example.name}",
                example.title,
                partial(w.importer.example, example),
                "",
                False,
            )
        templates = menu.addMenu("Open a &template")
        for name, title in TEMPLATES.items():
            self._add(templates, name, f"{title}…", partial(w.exporter.template, name), "", False)
        menu.addSeparator()
        self._add(
            menu,
            "report",
            "Re&port on this case…",
            lambda: w.exporter.report([w.session.current] if w.session.current else []),
            "Ctrl+P",
        )
        self._add(
            menu,
            "report_all",
            "Report on the tic&ked cases…",
            lambda: w.exporter.report(w.session.ticked),
            "Ctrl+Shift+P",
        )
        exports = menu.addMenu("&Export the ticked cases")
        for name, title in FORMATS.items():
            if name not in ("pdf", "html"):
                self._add(
                    exports,
                    f"export_{name}",
                    f"{title}…",
                    partial(w.export, [name]),
                    "Ctrl+E" * (name == "txt"),
                )
        self._add(exports, "export_all", "&Everything…", partial(w.export, list(FORMATS)))
        menu.addSeparator()
        self._add(menu, "quit", "&Quit", w.close, "Ctrl+Q", False)

    def _fill_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._window.settings.recent:
            menu.addAction(theme.literal(path.name), partial(self._window.documents.open, path))
        if menu.isEmpty():
            menu.addAction("None yet").setEnabled(False)

    def _edit(self, menu: QMenu) -> None:
        w = self._window
        for name, action, key in (
            ("undo", w.session.history.createUndoAction(w, "&Undo"), Key.Undo),
            ("redo", w.session.history.createRedoAction(w, "&Redo"), Key.Redo),
        ):
            action.setShortcuts(key)
            menu.addAction(action)
            self.actions[name] = action
        menu.addSeparator()
        self._add(menu, "duplicate", "&Duplicate case", lambda: w.editor.duplicate(), "Ctrl+D")
        self._add(
            menu,
            "rename",
            "Re&name case",
            lambda: w.space.cases.edit(w.space.cases.currentIndex().siblingAtColumn(0)),
        )
        self._add(
            menu, "remove", "Re&move case", lambda: w.session.remove(w.space.cases.selected_keys()), "Ctrl+W"
        )
        self._add(menu, "tick_all", "&Tick all cases", lambda: w.editor.tick(True))
        self._add(menu, "tick_none", "Tick n&o case", lambda: w.editor.tick(False))
        menu.addSeparator()
        self._add(menu, "reload", "Re&load this case's files", w.reload, "Ctrl+R")

    def _analysis(self, menu: QMenu) -> None:
        w = self._window
        self._add(menu, "run", "&Run", lambda: w.editor.run(), "F5").setToolTip("Run this case (F5)")
        self._add(menu, "run_all", "Run &all", lambda: w.editor.run_all(), "Shift+F5").setToolTip(
            "Run every case with its own options (Shift+F5)"
        )
        self._add(menu, "run_ticked", "Run the &ticked cases", lambda: w.editor.run_all(ticked_only=True))
        self._add(
            menu,
            "share",
            "Run the ticked cases with these &options",
            lambda: w.editor.share_options(),
            "Ctrl+F5",
        )
        self._add(menu, "stop", "&Stop", w.analyses.stop, "Ctrl+.", False).setEnabled(False)
        live = self._add(
            menu,
            "automatic",
            "Rerun &quick cases after a change",
            lambda: setattr(w.analyses, "automatic", live.isChecked()),
            "",
            False,
        )
        live.setCheckable(True)
        live.setChecked(True)
        menu.addSeparator()
        titles = {
            "compare": "&Compare methods",
            "sensitivity": "Rate against t&hreshold",
            "target_rate": "Con&fidence in a target rate",
            "target_cov": "Records &needed",
        }
        for name, title in titles.items():
            self._add(menu, name, title, partial(lambda study: w.editor.study(study), name))
        self._add(menu, "ratio", "Rat&io of two cases…", lambda: w.editor.ratio())

    def _view(self, menu: QMenu) -> None:
        w = self._window
        self._add(menu, "panes", "&Four panes", lambda: w.space.plots.choose("panes"), "Ctrl+0")
        for index in range(4):
            self._add(
                menu,
                f"pane_{index + 1}",
                f"Enlarge pane &{index + 1}",
                partial(lambda i: w.space.plots.enlarge(i), index),
                f"Ctrl+{index + 1}",
            )
        self._add(menu, "overlay", "&Overlay the ticked cases", lambda: w.space.overlay(), "Ctrl+5")
        menu.addSeparator()
        for index, title in enumerate(("&Results", "&Data", "&Notices", "&Summary")):
            self._add(menu, f"tab_{index}", title, partial(w.show_tab, index), f"Ctrl+{index + 6}")
        self._add(menu, "next", "Ne&xt case", partial(w.step, 1), "Ctrl+PgDown")
        self._add(menu, "previous", "&Previous case", partial(w.step, -1), "Ctrl+PgUp")
        menu.addSeparator()
        themes = menu.addMenu("&Colours")
        group = QActionGroup(themes)
        for name, title in theme.THEMES.items():
            action = self._add(themes, name, title, partial(w.set_theme, name), "", False)
            action.setCheckable(True)
            action.setChecked(name == w.settings.text("theme", "system"))
            group.addAction(action)
