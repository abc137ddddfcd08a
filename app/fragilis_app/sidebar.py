"""The left column: the current case's workflow, its inputs and its options."""

from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from fragilis.project.cases import Case
from fragilis.workflows.definition import Context, Inputs, Workflow
from fragilis.workflows.registry import WORKFLOWS
from fragilis_app import theme
from fragilis_app.panels.fields import Choice
from fragilis_app.panels.form import OptionsForm, Section
from fragilis_app.panels.inputs import InputRow


@dataclass(frozen=True)
class Page:
    widget: QWidget
    rows: dict[str, InputRow]
    form: OptionsForm


class Sidebar(QScrollArea):
    """A workflow's page is built when it is first needed."""

    workflow_chosen = Signal(object)
    option_entered = Signal(str, object)
    browse = Signal(object)
    menu_wanted = Signal(object, QMenu)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.page: Page | None = None
        self._pages: dict[str, Page] = {}
        self._at_fault = ("", "")
        self._context: tuple[Inputs, Workflow, Context] | None = None
        self.workflow, self._note = Choice(), theme.label(tone="quiet", wrap=True)
        self.workflow.setAccessibleName("Workflow")
        for index, workflow in enumerate(WORKFLOWS.values()):
            self.workflow.addItem(workflow.title, workflow.name)
            self.workflow.setItemData(index, workflow.summary, Qt.ItemDataRole.ToolTipRole)
        self.workflow.activated.connect(
            lambda: self.workflow_chosen.emit(WORKFLOWS[self.workflow.currentData()])
        )
        body, row = QWidget(), QHBoxLayout()
        self._layout = QVBoxLayout(body)
        self._layout.setContentsMargins(0, 2, 4, 0)
        self._layout.setSpacing(3)
        row.setContentsMargins(6, 0, 2, 0)
        row.addWidget(theme.label("Workflow", "heading"))
        row.addWidget(self.workflow, 1)
        self._note.setContentsMargins(6, 0, 0, 0)
        self._layout.addLayout(row)
        self._layout.addStretch()
        self._layout.addWidget(self._note)
        self.setWidget(body)

    def _build(self, workflow: Workflow) -> Page:
        widget, section = QWidget(), Section("Input")
        rows = {slot.name: InputRow(slot) for slot in workflow.slots}
        layout, form = QVBoxLayout(widget), OptionsForm(workflow)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for index, row in enumerate(rows.values()):
            section.grid.addWidget(row, index, 0, 1, 2)
            row.browse.connect(self.browse)
            row.menu_wanted.connect(self.menu_wanted)
        layout.addWidget(section)
        layout.addWidget(form)
        form.entered.connect(self.option_entered)
        self._layout.insertWidget(1, widget)
        order: list[QWidget] = [self.workflow, section.button]
        order += [button for row in rows.values() for button in (row.button, row.more)]
        for title, part in form.sections.items():
            order += [
                part.button,
                *(f.widget for f in form.fields.values() if f.entry.option.section == title),
            ]
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)
        return Page(widget, rows, form)

    def show_case(self, case: Case) -> None:
        workflow = case.workflow
        page = self._pages[workflow.name] = self._pages.get(workflow.name) or self._build(workflow)
        if page is not self.page:
            for other in self._pages.values():
                other.widget.setVisible(other is page)
            self.page = page
        self.workflow.setCurrentIndex(self.workflow.findData(workflow.name))
        self._note.setText(case.note)
        if self._context is None or self._context[:2] != (case.inputs, workflow):
            self._context = case.inputs, workflow, workflow.context(case.inputs)
        context, done = self._context[2], case.last_run
        for row in page.rows.values():
            row.show_case(case)
        at_fault = (done.option, done.error) if done and case.matches(done) else ("", "")
        page.form.show_options(
            case.key, case.options, context, {"hazard": "hazard" in case.inputs, **context.facts}, at_fault
        )

        if at_fault != self._at_fault and at_fault[0] in page.form.fields:
            problem = page.form.fields[at_fault[0]].problem
            QTimer.singleShot(50, self, lambda: self.ensureWidgetVisible(problem, 0, 110))
            if not isinstance(QApplication.focusWidget(), QLineEdit | QComboBox):
                page.form.fields[at_fault[0]].widget.setFocus()
        self._at_fault = at_fault

    def focus_input(self) -> None:
        if self.page:
            next(iter(self.page.rows.values())).button.setFocus(Qt.FocusReason.TabFocusReason)

    def focus_option(self, name: str) -> None:
        if self.page and name in self.page.form.fields:
            widget = self.page.form.reveal(name)
            self._layout.activate()
            widget.setFocus()
            self.ensureWidgetVisible(widget, 0, 70)
