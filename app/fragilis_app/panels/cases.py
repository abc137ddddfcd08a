"""The list of cases, each with its tick and its status."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QAbstractItemView, QHeaderView

from fragilis.model.notices import titles
from fragilis.model.wording import without_flags
from fragilis.project.cases import Case
from fragilis_app import theme
from fragilis_app.panels.notices import SIGN
from fragilis_app.panels.table_view import ROOT, Index, Role, TableView
from fragilis_app.session import Session


def _cautions(case: Case) -> str:
    return titles(case.result.notices) if case.result and case.status != "error" else ""


def _look(case: Case) -> tuple[str, bool, str, str]:
    return case.name, case.ticked, case.status, _cautions(case)


class _CaseModel(QAbstractTableModel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.cases: list[Case] = []

    def refresh(self) -> None:
        cases = self._session.cases
        if [case.key for case in cases] == [case.key for case in self.cases]:
            pairs = enumerate(zip(cases, self.cases))
            changed = [row for row, (new, old) in pairs if new is not old and _look(new) != _look(old)]
            self.cases = cases
            if changed:
                self.dataChanged.emit(
                    self.index(changed[0], 0), self.index(changed[-1], 1), [Role.DisplayRole]
                )
        else:
            self.beginResetModel()
            self.cases = cases
            self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.cases)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 2

    def flags(self, index: Index) -> Qt.ItemFlag:
        own = Qt.ItemFlag.ItemIsUserCheckable | Qt.ItemFlag.ItemIsEditable
        return super().flags(index) | own if index.column() == 0 else super().flags(index)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        case = self.cases[index.row()]
        if role in (Role.DisplayRole, Role.EditRole):
            return f"{case.status} {SIGN * bool(_cautions(case))}".strip() if index.column() else case.name
        if role == Role.CheckStateRole and index.column() == 0:
            return Qt.CheckState.Checked if case.ticked else Qt.CheckState.Unchecked
        if role == Role.ForegroundRole and index.column():
            shades = theme.colours()
            return QColor(
                {"error": shades.error, "stale": shades.warning}.get(
                    case.status, shades.warning if _cautions(case) else shades.quiet
                )
            )
        return (
            theme.tip(without_flags(case.error) or _cautions(case) or f"{case.name}: {case.workflow.title}")
            if role == Role.ToolTipRole
            else None
        )

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        case = self._session.case(self.cases[index.row()].key)
        if case and role == Role.CheckStateRole:
            self._session.update("Tick case", [replace(case, ticked=not case.ticked)])
        elif case and str(value).strip() not in ("", case.name):
            self._session.update("Rename case", [replace(case, name=str(value).strip())])
        return True


class CaseList(TableView):
    def __init__(self, session: Session) -> None:
        super().__init__("Cases")
        self._session, self._model, self._following = session, _CaseModel(session), False
        self.setModel(self._model)
        self.setShowGrid(False)
        self.setAlternatingRowColors(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked | QAbstractItemView.EditTrigger.EditKeyPressed
        )
        self.horizontalHeader().hide()
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(1, self.fontMetrics().horizontalAdvance(f" done {SIGN} ") + 8)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.selectionModel().currentRowChanged.connect(self._chosen)

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid() and not self._following:
            self._session.select(self._model.cases[index.row()].key)

    def selected_keys(self) -> set[int]:
        return {self._model.cases[index.row()].key for index in self.selectionModel().selectedRows()} or {
            self._session.current_key
        }

    def refresh(self) -> None:
        self._following = True
        self._model.refresh()
        row = next(
            (row for row, case in enumerate(self._model.cases) if case.key == self._session.current_key), -1
        )
        if row != self.currentIndex().row():
            flags = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(
                self._model.index(row, 0), flags.ClearAndSelect | flags.Rows
            )
            self.doItemsLayout()
            self.scrollTo(self.currentIndex())
        self._following = False
