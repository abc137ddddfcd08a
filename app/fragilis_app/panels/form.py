"""The analysis toolbox: a workflow's options in sections, showing only those that apply."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from fragilis.options import Options, declared, lists
from fragilis.project.sheets import Sheet
from fragilis.wording import without_flags
from fragilis.workflows.definition import Context, Workflow
from fragilis_app.panels.fields import Field
from fragilis_app.panels.row_table import RowTable

LABEL_WIDTH = "Modelling dispersion βM "
_FLAT = "QToolButton { border: none; } QToolButton:focus { text-decoration: underline; }"
_OPEN = ("Limit states", "Analysis", "Building", "Records", "Idealisation", "Rate and uncertainty")
_ORDER = (
    "Limit states",
    "Analysis",
    "Building",
    "Records",
    "Idealisation",
    "Rate and uncertainty",
    "Vulnerability",
    "Studies",
    "Names",
)


class Section(QWidget):
    """A heading that folds its rows away."""

    def __init__(self, title: str, is_open: bool = True) -> None:
        super().__init__()
        self.button, self.body = QToolButton(autoRaise=True), QWidget()
        self.button.setText(title)
        self.button.setCheckable(True)
        font = self.button.font()
        font.setBold(True)
        self.button.setFont(font)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setStyleSheet(_FLAT)
        self.button.toggled.connect(self._fold)
        self.grid, layout = QGridLayout(self.body), QVBoxLayout(self)
        self.grid.setContentsMargins(6, 2, 2, 4)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnStretch(1, 1)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.button)
        layout.addWidget(self.body)
        self.button.setChecked(is_open)
        self._fold(is_open)

    def changeEvent(self, event: QEvent) -> None:
        """A style sheet keeps the colours that it was set under."""
        if event.type() == QEvent.Type.PaletteChange:
            self.button.setStyleSheet(_FLAT)

    def _fold(self, is_open: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.body.setVisible(is_open)


class OptionsForm(QWidget):
    """``elsewhere`` are the fields of options that stand beside an input, and in no section."""

    entered = Signal(str, object)
    proposed = Signal(str, object)

    def __init__(self, workflow: Workflow, elsewhere: Sequence[Field] = ()) -> None:
        super().__init__()
        self.fields = {field.entry.name: field for field in elsewhere}
        self.tables: dict[str, RowTable] = {}
        self.tab_order: list[QWidget] = []
        self._lists, self._elsewhere = lists(workflow.options), set(self.fields)
        for field in elsewhere:
            field.entered.connect(self.entered)
        self.sections: dict[str, Section] = {}
        self._key, self._refused = 0, ""
        self._options: Options | None = None
        entries, suggested, layout = (
            {name: e for name, e in declared(workflow.options).items() if name not in self._elsewhere},
            workflow.context({}).suggestions,
            QVBoxLayout(self),
        )
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        titles = dict.fromkeys([*_ORDER, *(entry.option.section for entry in entries.values())])
        for title in (
            title for title in titles if any(entry.option.section == title for entry in entries.values())
        ):
            section = self.sections[title] = Section(title, title in _OPEN)
            section.grid.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance(LABEL_WIDTH))
            layout.addWidget(section)
            own = sorted(
                (entry for entry in entries.values() if entry.option.section == title),
                key=lambda e: (
                    e.name not in ("limit_states", "basis"),
                    e.name not in ("method", "edp_method", "link", "covariance", "collapse"),
                ),
            )
            self.tab_order.append(section.button)
            for row, entry in enumerate(own):
                if entry.kind == "table":
                    table = self.tables[entry.name] = RowTable(entry, entry.option.label != title)
                    table.proposed.connect(self.proposed)
                    section.grid.addWidget(table, 2 * row, 0, 1, 2)
                    self.tab_order += [table.view, *table.buttons.values()]
                    continue
                field = self.fields[entry.name] = Field(entry, self, entry.name in suggested)
                field.entered.connect(self.entered)
                field.label.setWordWrap(True)
                field.label.setFixedWidth(self.fontMetrics().horizontalAdvance(LABEL_WIDTH))
                field.widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
                if entry.kind == "switch":
                    section.grid.addWidget(field.widget, 2 * row, 0, 1, 2)
                else:
                    section.grid.addWidget(field.label, 2 * row, 0)
                    section.grid.addWidget(field.widget, 2 * row, 1)
                section.grid.addWidget(field.problem, 2 * row + 1, 0, 1, 2)
                field.problem.hide()
                self.tab_order.append(field.widget)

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
        used = {
            f.entry.option.section
            for name, f in self.fields.items()
            if name not in self._elsewhere and not f.widget.isHidden()
        }
        used |= {sheet.entry.option.section for sheet in sheets.values()}
        for title, section in self.sections.items():
            section.setVisible(title in used)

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
            self.sections[part.entry.option.section].button.setChecked(True)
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
