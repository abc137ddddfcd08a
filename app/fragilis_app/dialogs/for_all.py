"""Dialogs that set one thing for several cases."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PySide6.QtWidgets import QHBoxLayout, QWidget

from fragilis.model.errors import InputError
from fragilis.model.wording import counted, listed
from fragilis.project import batch
from fragilis.project.cases import Case
from fragilis.project.sheets import sheets_of
from fragilis_app.dialogs.form_dialog import Asking
from fragilis_app.panels.fields import Choice, Field
from fragilis_app.panels.row_table import RowTable


def _names(cases: Sequence[Case]) -> str:
    return listed((case.name for case in cases), 4)


class OptionDialog(Asking):
    """``done`` takes the change."""

    def __init__(
        self, parent: QWidget, cases: Sequence[Case], done: Callable[[Mapping[str, Any]], object]
    ) -> None:
        super().__init__(
            parent,
            f"Set an option for {counted(len(cases), 'case')}",
            f"For {_names(cases)}. Their other options stay as they are.",
        )
        self._first, self._done, self._entries = (
            cases[0],
            done,
            {e.name: e for e in batch.common_options(cases)},
        )
        self.option, self._place = Choice(), QHBoxLayout()
        self.field: Field | None = None
        for entry in sorted(self._entries.values(), key=lambda own: (own.name != "method", own.option.label)):
            self.option.addItem(entry.option.label, entry.name)
        self.form.addRow("&Option", self.option)
        self.form.addRow("Value", self._place)
        self.option.currentIndexChanged.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        if self.field:
            self.field.widget.hide()
            self.field.widget.deleteLater()
        if entry := self._entries.get(self.option.currentData()):
            self.field = Field(entry, self)
            self.field.show_value(self._first.options.value(entry.name), afresh=True)
            self._place.addWidget(self.field.widget)
            QWidget.setTabOrder(self.option, self.field.widget)
        else:
            self.problem.setText("These cases have no option in common. Select cases of one workflow.")

    def take(self) -> None:
        if self.field:
            self._done({self.field.entry.name: self.field.value})


class LimitStatesDialog(Asking):
    """It edits the table of ``source``, which ``done`` then takes."""

    def __init__(
        self, parent: QWidget, cases: Sequence[Case], source: Case, why: str, done: Callable[[Case], object]
    ) -> None:
        super().__init__(
            parent, f"Limit states of {counted(len(cases), 'case')}", f"For {_names(cases)}. {why}"
        )
        self._source, self._done = source, done
        self.table = RowTable(sheets_of(source)["limit_states"].entry, is_titled=False)
        self.table.proposed.connect(lambda _, changes: self.tried(lambda: self._show(changes)))
        self.form.addRow(self.table)
        self.setMinimumHeight(300)
        self._show({})
        self.table.view.setFocus()

    def _show(self, changes: Mapping[str, Any]) -> None:
        self._source = self._source.with_options(changes)
        self.table.show_sheet(sheets_of(self._source)["limit_states"], "", afresh=False)

    def take(self) -> None:
        self.table.view.commit()
        if refused := self.table.problem.text():
            raise InputError(refused)
        self._done(self._source)
