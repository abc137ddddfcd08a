"""The analysis toolbox: a workflow's options in sections, showing only those that apply."""

from collections.abc import Iterator, Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from fragilis.model.quantity import Units
from fragilis.model.wording import without_flags
from fragilis.options import Declared, Options, declared, lists
from fragilis.project.guides import guide
from fragilis.project.sheets import Sheet
from fragilis.workflows.definition import Context, Workflow
from fragilis_app import theme
from fragilis_app.panels.fields import Field
from fragilis_app.panels.row_table import RowTable
from fragilis_app.panels.section import Section

LABEL_WIDTH = "Modelling dispersion βM "
_OPEN = ("Limit states", "Analysis", "Building", "Records", "Idealisation", "Rate and uncertainty")
_ORDER = (
    "Limit states",
    "Analysis",
    "Building",
    "Idealisation",
    "Oscillator",
    "Records",
    "Periods of the IMs",
    "Target spectrum",
    "Rate and uncertainty",
    "Vulnerability",
    "Studies",
)
_FIRST = ("limit_states", "basis", "method", "edp_method", "link", "covariance", "collapse")
# Under steps of nearly the same names, these say what is left in them.
_LEFT_OVER = {
    "Analysis": "Details of the analysis",
    "Building": "Manual points",
    "Records": "Scaling of the records",
}


def _groups(workflow: Workflow, entries: Mapping[str, Declared]) -> dict[str, list[Declared]]:
    """The steps of a guide first, and then the other options by their sections."""
    groups = {
        f"{i}  {step.title}": [entries[n] for n in step.options if n in entries]
        for i, step in enumerate(guide(workflow), 1)
    }
    rest = [entry for entry in entries.values() if not any(entry in own for own in groups.values())]
    renamed = _LEFT_OVER if groups else {}
    for title in dict.fromkeys([*_ORDER, *(entry.option.section for entry in rest)]):
        if own := [entry for entry in rest if entry.option.section == title]:
            groups[renamed.get(title, title)] = sorted(
                own, key=lambda e: (e.name not in _FIRST[:2], e.name not in _FIRST)
            )
    return groups


class OptionsForm(QWidget):
    """``elsewhere`` are the fields of options that stand beside an input, and in no section."""

    entered = Signal(str, object)
    proposed = Signal(str, object)

    def __init__(self, workflow: Workflow, elsewhere: Sequence[Field] = ()) -> None:
        super().__init__()
        self.fields = {field.entry.name: field for field in elsewhere}
        self.tables: dict[str, RowTable] = {}
        self._homes: dict[str, Section] = {}
        self._lists, self._elsewhere = lists(workflow.options), set(self.fields)
        for field in elsewhere:
            field.entered.connect(self.entered)
        self.sections: dict[str, Section] = {}
        self._key, self._refused = 0, ""
        self._options: Options | None = None
        entries = {name: e for name, e in declared(workflow.options).items() if name not in self._elsewhere}
        self._suggested, self._groups = workflow.context({}).suggestions, _groups(workflow, entries)
        count, layout = len(guide(workflow)), QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for index, (title, own) in enumerate(self._groups.items()):
            if count and index == count:
                layout.addSpacing(6)
                layout.addWidget(theme.label("  More options", "quiet"))
            section = self.sections[title] = Section(title, title in _OPEN and not count)
            section.grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance(LABEL_WIDTH))
            layout.addWidget(section)
            for row, entry in enumerate(own):
                self._add(section, 2 * row, entry)
        self.steps = list(self.sections.values())[:count]

    def _add(self, section: Section, row: int, entry: Declared) -> None:
        self._homes[entry.name] = section
        if entry.kind == "table":
            table = self.tables[entry.name] = RowTable(entry, entry.option.label not in section.button.text())
            table.proposed.connect(self.proposed)
            section.grid.addWidget(table, row, 0, 1, 2)
            return
        field = self.fields[entry.name] = Field(entry, self, entry.name in self._suggested)
        field.entered.connect(self.entered)
        field.label.setWordWrap(True)
        field.label.setFixedWidth(self.fontMetrics().horizontalAdvance(LABEL_WIDTH))
        field.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if entry.kind == "switch":
            section.grid.addWidget(field.widget, row, 0, 1, 2)
        else:
            section.grid.addWidget(field.label, row, 0)
            section.grid.addWidget(field.widget, row, 1)
        section.grid.addWidget(field.problem, row + 1, 0, 1, 2)
        field.problem.hide()

    def tab_order(self, section: Section) -> Iterator[QWidget]:
        for name in (name for name, home in self._homes.items() if home is section):
            if table := self.tables.get(name):
                yield from (table.view, *table.buttons.values())
            else:
                yield self.fields[name].widget

    @property
    def refused_field(self) -> Field | None:
        """The field whose text could not be taken."""
        return self.fields.get(self._refused)

    def show_options(
        self,
        key: int,
        options: Options,
        context: Context,
        facts: dict[str, object],
        sheets: Mapping[str, Sheet],
        at_fault: tuple[str, str],
        units: Units,
    ) -> None:
        """``at_fault`` is the option that the last run asks for, and its message."""
        afresh, self._key = key != self._key, key
        if afresh or (
            self._refused
            and (
                not options.applies(self._refused, facts)
                or getattr(self._options, self._refused) != getattr(options, self._refused)
            )
        ):
            self._refused = ""
        self._options = options
        for name, field in self.fields.items():
            applies = options.applies(name, facts)
            field.show_unit(units)
            field.show_value(
                getattr(options, name),
                context.defaults.get(name, ""),
                context.suggestions.get(name, ()),
                afresh,
            )
            if applies == field.widget.isHidden():
                field.widget.setVisible(applies)
                if field.entry.kind != "switch" and name not in self._elsewhere:
                    field.label.setVisible(applies)
            if name != self._refused:
                self._say(field, at_fault[1] if name == at_fault[0] else "")
        for name, table in self.tables.items():
            table.setVisible(name in sheets)
            if name in sheets:
                table.show_sheet(
                    sheets[name], at_fault[1] if self.table_of(at_fault[0]) is table else "", afresh
                )
        for title, section in list(self.sections.items())[len(self.steps) :]:
            used = [
                e
                for e in self._groups[title]
                if e.name in sheets or (e.name in self.fields and not self.fields[e.name].widget.isHidden())
            ]
            changed = [
                e.option.label
                for e in used
                if getattr(options, e.name) != e.default and e.name not in ("shown", "limit_states")
            ]
            section.setVisible(bool(used))
            section.say(f"changed: {', '.join(changed)}" if changed else "", only_folded=True)

    def table_of(self, name: str) -> RowTable | None:
        """The table of this name, or with a column that has this flag."""
        return self.tables.get(self._lists[name][0].name if name in self._lists else name)

    def problem_of(self, name: str) -> QLabel | None:
        part = self.table_of(name) or self.fields.get(name)
        return part.problem if part else None

    def _say(self, field: Field, text: str) -> None:
        if (text := without_flags(text)) != field.problem.text():
            field.problem.setText(text)
            field.problem.setVisible(bool(text))
            if text:
                self.reveal(field.entry.name)

    def refuse(self, name: str, message: str) -> None:
        """With no message, the field's text has been taken. Only one field holds a refused text at a time."""
        earlier = self.refused_field
        if earlier and message and earlier.entry.name != name:
            earlier.show_value(getattr(self._options, earlier.entry.name), afresh=True)
            self._say(earlier, "")
        if message or name == self._refused:
            self._refused = name if message else ""
            self._say(self.fields[name], message)

    def reveal(self, name: str) -> QWidget:
        part = self.table_of(name) or self.fields[name]
        if name not in self._elsewhere:
            self._homes[part.entry.name].button.setChecked(True)
            self._homes[part.entry.name].options.show()
        return part.view if isinstance(part, RowTable) else part.widget

    def focus(self, name: str) -> QWidget:
        widget = self.reveal(name)
        if table := self.table_of(name):
            table.focus(self._lists[name][1] if name in self._lists else "")
        widget.setFocus()
        return widget

    def commit(self) -> None:
        """Take the text that is being typed."""
        for field in [field for field in self.fields.values() if field.line and field.line.isModified()]:
            field.commit()
        for table in self.tables.values():
            table.view.commit()
