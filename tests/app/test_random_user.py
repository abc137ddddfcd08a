"""Seeded random actions. FRAGILIS_RANDOM_ACTIONS=3000 makes the long run; FRAGILIS_RANDOM_SEED varies it."""

import os
import random

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import examples
from fragilis.report.as_json import case_json
from fragilis.workflows.registry import WORKFLOWS
from tests.app.driver import Driver, pick
from tests.support import EXAMPLES, ROOT

FILES = [
    *sorted(EXAMPLES.iterdir()),
    *sorted((ROOT / "templates").iterdir()),
    *sorted(EXAMPLES.glob("*town/*")),
]
TEXTS = [
    "",
    "0",
    "1",
    "2",
    "-1",
    "0.02",
    "0,5",
    "0.01, 0.03",
    "0.2 0.5 1",
    "30",
    "1e-9",
    "1e9",
    "x",
    "<b>",
    "Drift*",
    "45 mm",
    "2%",
    "3 m/s2",
    "1,000",
]
SITE = "IM (g),PGA,SA(0.5),SA(1.5)\n0.01,0.02,0.09,0.01\n0.1,2e-4,9e-4,1e-4\n2,5e-7,2e-6,3e-7\n"
MENU = [
    "run",
    "run",
    "run_all",
    "stop",
    "next",
    "previous",
    "duplicate",
    "remove",
    "reload",
    "overlay",
    "panes",
    "share",
]
MENU += ["pane_2", "tab_0", "tab_1", "tab_2", "tab_3", "compare", "sensitivity", "target_rate", "target_cov"]


def settings(cases):
    return [
        (
            case.name,
            case.options,
            case.layouts,
            [
                str([(list(t.rows()), sorted(t.left_out)) for t in d.tables.values()])
                for d in case.inputs.values()
            ],
        )
        for case in cases
    ]


class RandomUser:
    def __init__(self, user, folder, seed):
        self.user, self.folder, self.random = user, folder, random.Random(seed)
        # How often it is drawn from depends on the machine's speed, which must not change the actions.
        self.patience = random.Random(seed)

    def step(self):
        user, choice = self.user, self.random.choice
        while dialog := user.dialog:
            dialog.reject()
        if user.case is None or self.random.random() < 0.05:
            user.act(choice([*(f"example_{name}" for name in examples()), f"new_{choice(list(WORKFLOWS))}"]))
        elif len(user.window.session.cases) > 5:
            user.act("remove")
        else:
            steps = [
                self.option,
                self.menu,
                self.cell,
                self.load,
                self.undo,
                self.switch,
                self.save,
                self.reopen,
                self.rows,
                self.grid,
                self.figure,
                self.title_block,
                self.site,
            ]
            self.random.choices(steps, [35, 25, 14, 10, 8, 3, 4, 1, 20, 10, 6, 2, 5])[0]()
        user.until(lambda: not user.window.workers.jobs or self.patience.random() < 0.03)

    def option(self):
        fields = self.user.space.sidebar.page.form.fields
        name = self.random.choice(
            [name for name, field in fields.items() if field.widget.isVisibleTo(field.widget.parentWidget())]
        )
        entry, before = fields[name].entry, self.user.case
        value = self.random.choice([True, False] if entry.kind == "switch" else entry.choices or TEXTS)
        self.user.enter(wait=False, **{name: value})
        try:
            expected = before.with_options({name: value})
        except ValueError:
            assert fields[name].problem.text()
            self.user.enter(wait=False, **{name: entry.text(getattr(before.options, name))})
        else:
            assert getattr(self.user.case.options, name) == getattr(expected.options, name), (
                "an edit was lost"
            )

    def rows(self):
        tables = [
            table for table in self.user.space.sidebar.page.form.tables.values() if not table.isHidden()
        ]
        for table in self.random.sample(tables, min(len(tables), 1)):
            model, pick_one = table.model, self.random.randrange
            at = model.index(pick_one(max(model.rowCount(), 1)), pick_one(model.columnCount()))
            table.view.setCurrentIndex(at)
            if at.isValid() and self.random.random() < 0.7:
                model.setData(at, self.random.choice(TEXTS))
            else:
                QGuiApplication.clipboard().setText(
                    self.random.choice(["a\t0.01\nb\t0.03", "3\t200\n3\t150", "x"])
                )
                self.random.choice(list(table.buttons.values())).click()

    def fill_dialog(self, fields):
        for field in self.random.sample(fields, min(len(fields), 3)):
            if field.line:
                field.line.setText(self.random.choice(TEXTS))
            elif field.entry.choices:
                pick(field.widget, self.random.choice(field.entry.choices))
        self.user.dialog.accept()

    def grid(self):
        user, view = self.user, self.user.space.summary.view
        user.act("tab_3", wait=False)
        view.sortByColumn(self.random.randrange(4), self.random.choice(list(Qt.SortOrder)))
        self.random.choice([view.selectAll, view.clearSelection, lambda: view.selectRow(0)])()
        action = self.random.choice(["set_option", "set_hazard", "set_states", "run_selected"])
        user.act(action, self.random.choice([EXAMPLES / "synthetic_hazard.txt", *FILES[:2]]), wait=False)
        if (dialog := user.dialog) and hasattr(dialog, "table"):
            dialog.table.focus("threshold")
            dialog.table.model.setData(dialog.table.view.currentIndex(), self.random.choice(TEXTS))
            dialog.accept()
        elif dialog and hasattr(dialog, "option"):
            dialog.option.setCurrentIndex(self.random.randrange(max(dialog.option.count(), 1)))
            self.fill_dialog([dialog.field] if dialog.field else [])

    def figure(self):
        self.random.choice(self.user.space.plots.panes).setFocus()
        self.user.act("figure", wait=False)
        if self.user.dialog and hasattr(self.user.dialog, "preview"):
            self.fill_dialog(list(self.user.dialog.fields.values()))

    def title_block(self):
        self.user.act("title_block", wait=False)
        self.fill_dialog(list(self.user.dialog.fields.values()))

    def menu(self):
        self.user.act(self.random.choice(MENU), wait=False)

    def cell(self):
        self.user.act("tab_1", wait=False)
        data = self.user.space.data
        data.chooser.setCurrentRow(self.random.randrange(max(data.chooser.count(), 1)))
        if data.model.rowCount() and data.model.columnCount():
            at = data.model.index(
                self.random.randrange(data.model.rowCount()), self.random.randrange(data.model.columnCount())
            )
            role = Qt.ItemDataRole.EditRole if at.column() else Qt.ItemDataRole.CheckStateRole
            data.model.setData(at, self.random.choice(TEXTS), role)

    def load(self):
        path = self.random.choice(FILES)
        if self.random.random() < 0.6:
            self.user.drop(path)
        else:
            self.user.load(self.random.choice(self.user.case.workflow.slots).name, path)

    def site(self):
        (several := self.folder / "site.csv").write_text(SITE, encoding="utf-8")
        self.user.answer = [self.random.choice([EXAMPLES / "synthetic_hazard.txt", several])]
        menu = self.user.space.site.menu
        menu.aboutToShow.emit()
        self.random.choice(menu.actions()).trigger()

    def undo(self):
        self.user.settle()
        session = self.user.window.session
        before = settings(session.cases)
        self.user.act("undo", wait=False)
        if self.random.random() < 0.5 and settings(session.cases) != before:
            self.user.act("redo", wait=False)
            assert settings(session.cases) == before

    def switch(self):
        pick(self.user.space.sidebar.workflow, self.random.choice(list(WORKFLOWS)))

    def save(self):
        self.user.settle()
        self.user.act("save_as", self.folder / "random.fragilis")
        assert settings(storage.load(self.folder / "random.fragilis")) == settings(
            self.user.window.session.cases
        )
        if (case := self.user.case).status == "done":
            assert case_json(case) == case_json(solved(case))
            self.user.act(
                self.random.choice(["export_txt", "export_nrml", "export_pelicun", "export_xlsx"]),
                self.folder / "out",
            )

    def reopen(self):
        """Close in the middle of a run, and go on in a new window."""
        self.save()
        before = settings(self.user.window.session.cases)
        self.user.act("run_all", wait=False)
        self.user.close()
        Driver.__init__(self.user, self.folder / "settings")
        self.user.act("open", self.folder / "random.fragilis")
        assert settings(self.user.window.session.cases) == before


def test_random_actions_end_with_no_exception_no_hang_and_no_lost_edit(user, tmp_path):
    someone = RandomUser(user, tmp_path, int(os.environ.get("FRAGILIS_RANDOM_SEED", "1")))
    for _ in range(int(os.environ.get("FRAGILIS_RANDOM_ACTIONS", "150"))):
        someone.step()
    user.act("example_im")
    someone.reopen()
    assert user.window.session.cases[-1].status == "done"
