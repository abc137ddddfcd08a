"""The left column: the current case's workflow, its inputs and its options."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from fragilis.files.choices import STATED, Choices
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.wording import without_flags
from fragilis.options import Declared, declared
from fragilis.project.cases import Case
from fragilis.project.guides import LIMITS, guide
from fragilis.project.sheets import sheets_of
from fragilis.project.site import Site, hazard_of
from fragilis.workflows.definition import Context, Inputs, Slot, Workflow
from fragilis.workflows.groups.building import Point
from fragilis.workflows.groups.naming import UNSTATED
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.slots import HAZARD
from fragilis_app import theme
from fragilis_app.panels.fields import Choice
from fragilis_app.panels.form import OptionsForm
from fragilis_app.panels.inputs import InputRow
from fragilis_app.panels.section import Section

_USUAL_IMS = ("PGA", "PGV", "SA(0.3)", "SA(1.0)", "AvgSA(1.0)")


@dataclass(frozen=True)
class Page:
    widget: QWidget
    rows: dict[str, InputRow]
    form: OptionsForm
    run: QPushButton | None


def _stating(workflow: Workflow, slot: Slot) -> list[Declared]:
    """A hazard's IM is stated with its data, and that of the responses among the options."""
    if slot is HAZARD:
        return [declared(Choices)[name] for name in STATED]
    return [declared(workflow.options)[name] for name in UNSTATED] if slot.states_im else []


def _as_given(measure: IntensityMeasure) -> tuple[str, str]:
    """What the empty fields of its name and its unit stand for."""
    return measure.code or "not stated", measure.unit


class Sidebar(QScrollArea):
    """A workflow's page is built when it is first needed. ``key`` is that of the case in its fields."""

    workflow_chosen = Signal(object)
    option_entered = Signal(str, object)
    rows_proposed = Signal(str, object)
    hazard_stated = Signal(str, object)
    browse = Signal(object)
    menu_wanted = Signal(object, QMenu)

    def __init__(self, run: QAction) -> None:
        super().__init__(widgetResizable=True)
        self._run, self._guided = run, (0, "", -1)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.page: Page | None = None
        self.key = 0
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
        widget, steps = QWidget(), guide(workflow)
        rows = {slot.name: InputRow(slot, _stating(workflow, slot)) for slot in workflow.slots}
        beside = [field for row in rows.values() if row.slot is not HAZARD for field in row.fields]
        layout, form = QVBoxLayout(widget), OptionsForm(workflow, beside)
        for field in rows[HAZARD.name].fields if HAZARD.name in rows else ():
            field.entered.connect(self.hazard_stated)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        homes = {name: section for step, section in zip(steps, form.steps) for name in step.slots}
        sections = list(form.sections.values())
        if steps:
            spare = (
                form.sections.get("Target spectrum")
                or form.sections.get("Details of the analysis")
                or sections[0]
            )
        else:
            sections.insert(0, spare := Section("Input"))
            layout.addWidget(spare)
        for name, row in rows.items():
            homes.setdefault(name, spare).top.addWidget(row)
            row.browse.connect(self.browse)
            row.menu_wanted.connect(self.menu_wanted)
        layout.addWidget(form)
        form.entered.connect(self.option_entered)
        form.proposed.connect(self.rows_proposed)
        self._layout.insertWidget(1, widget)
        run = QPushButton("Run", autoDefault=True) if steps else None
        order: list[QWidget] = [self.workflow]
        for section in sections:
            order.append(section.button)
            for row in (row for name, row in rows.items() if homes[name] is section):
                order += [row.button, row.more, *(field.widget for field in row.fields)]
            order += form.tab_order(section)
            if run and section is form.steps[-1]:
                run.clicked.connect(self._run.trigger)
                section.column.addWidget(run)
                order.append(run)
        for first, second in pairwise(order):
            QWidget.setTabOrder(first, second)
        return Page(widget, rows, form, run)

    def show_case(self, case: Case, site: Site, corners: Sequence[Point] = ()) -> None:
        """``corners`` are those of the idealised curve that is drawn."""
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
            row.show_case(case, site)
        at_fault = (done.option, done.error) if done and case.matches(done) else ("", "")
        context = replace(context, rows={**context.rows, "points": corners})
        if workflow.slots[0].states_im:
            given = dict(zip(UNSTATED, _as_given(workflow.measure(case.inputs, case.options))))
            suggestions = {**context.suggestions, "im_name": _USUAL_IMS}
            context = replace(context, defaults={**context.defaults, **given}, suggestions=suggestions)
        if hazard := hazard_of(case):
            name, unit = _as_given(hazard.measure)
            fields = page.rows[HAZARD.name].fields
            fields[0].widget.setEnabled(not hazard.has_several)
            for field, default in zip(fields, ("the case's own" if hazard.has_several else name, unit)):
                stated = getattr(hazard.choices, field.entry.name)
                field.show_value(stated, default, _USUAL_IMS, afresh=case.key != self.key)
        facts = {"hazard": hazard is not None, **context.facts}
        page.form.show_options(
            case.key,
            case.options,
            context,
            facts,
            sheets_of(case, context),
            at_fault,
            workflow.units(case.inputs, case.options),
        )
        self._guide(page, case, at_fault[1])
        if at_fault != self._at_fault and (problem := page.form.problem_of(at_fault[0])):
            QTimer.singleShot(50, self, lambda: self.ensureWidgetVisible(problem, 0, 110))
            if not isinstance(QApplication.focusWidget(), QLineEdit | QComboBox | QTableView):
                page.form.focus(at_fault[0])
        self._at_fault, self.key = at_fault, case.key

    def _guide(self, page: Page, case: Case, said: str) -> None:
        """Marks the steps, and opens the first that lacks something. ``said`` already stands by its field."""
        steps, sections = guide(case.workflow), page.form.steps
        lacks = [step.lacks(case) for step in steps]
        first = next((index for index, text in enumerate(lacks) if text), len(steps) - 1)
        for index, (step, section, text) in enumerate(zip(steps, sections, lacks)):
            is_waiting = bool(step.awaited(case))
            section.options.setVisible(not is_waiting)
            if text:
                hint = "" if is_waiting or text == said else without_flags(text)
                section.say(text if is_waiting else "to do", "warning" if index == first else "quiet", hint)
            else:
                section.say(step.holds(case) if section is sections[-1] else f"✓ {step.holds(case)}")
        earlier, self._guided = self._guided, (case.key, case.workflow.name, first)
        if not steps or earlier == self._guided:
            return
        if earlier[:2] != self._guided[:2]:
            for index, (step, section) in enumerate(zip(steps, sections)):
                section.button.setChecked(index == first or (step is LIMITS and not any(lacks)))
            return
        for section in sections[min(earlier[2] + 1, first) : first + 1]:
            section.button.setChecked(True)
        QTimer.singleShot(50, self, lambda: self._approach(sections[first]))

    def _approach(self, section: Section) -> None:
        """Brings a step into view, but not at the cost of the field that is being filled in."""
        self.ensureWidgetVisible(section, 0, 10)
        if isinstance(held := QApplication.focusWidget(), QLineEdit | QTableView) and self.isAncestorOf(held):
            self.ensureWidgetVisible(held, 0, 10)

    def commit(self) -> None:
        """Take the text that is being typed."""
        if self.page:
            self.page.form.commit()
            for field in self.page.rows[HAZARD.name].fields if HAZARD.name in self.page.rows else ():
                if field.line and field.line.isModified():
                    field.commit()

    def focus_input(self) -> None:
        if self.page:
            first, steps = next(iter(self.page.rows.values())).button, self.page.form.steps
            (first if first.isVisibleTo(self) or not steps else steps[0].button).setFocus(
                Qt.FocusReason.TabFocusReason
            )

    def focus_option(self, name: str) -> None:
        if self.page and name in self.page.form.fields:
            widget = self.page.form.focus(name)
            self._layout.activate()
            self.ensureWidgetVisible(widget, 0, 70)
