"""Batches in the grid."""

import shutil

import pytest
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.driver import pick
from tests.support import EXAMPLES, TRIALS, state_of

STRIPES, HAZARD = TRIALS / "stripes_g.csv", TRIALS / "hazard.csv"


@pytest.fixture
def seven(user, tmp_path):
    """Six sound files and a bad one, dropped together."""
    paths = [shutil.copy(STRIPES, tmp_path / f"frame {number}.csv") for number in range(1, 7)]
    (bad := tmp_path / "frame 7.csv").write_text("IM,EDP\n0.1,0.002\n0.1,oops\n0.2,0.004\n0.2,0.005\n")
    user.drop(*paths, bad)
    return user.space.summary


def column(grid, name):
    table, order = grid.view.rows.table, grid.view.rows.order
    return [table.columns[name][row] for row in order]


def select(grid, *rows):
    grid.view.clearSelection()
    flags = QItemSelectionModel.SelectionFlag
    for row in rows:
        grid.view.selectionModel().select(grid.view.rows.index(row, 0), flags.Select | flags.Rows)


def run_with_threshold(user, grid):
    user.act("run_all")
    QGuiApplication.clipboard().setText("0.02")
    user.dialog.table.paste()
    user.answer_dialog()
    assert user.dialog is None
    user.until(lambda: column(grid, "Status")[5].startswith("done"))


def test_a_bad_file_is_announced_and_a_missing_threshold_is_asked_once(user, seven):
    assert "1 of the 7 cases could not be read" in user.window.banner.text.text()
    assert user.space.tabs.currentWidget() is seven and column(seven, "Status") == ["new"] * 6 + ["bad file"]
    run_with_threshold(user, seven)
    median = state_of("edp", STRIPES, "--threshold", 0.02)["median"]
    assert column(seven, "LS1: median")[:6] == pytest.approx([median] * 6)
    assert "oops" in column(seven, "Problem")[6] and column(seven, "Method")[0] == "Maximum likelihood"


def test_selected_rows_take_an_option_a_hazard_and_limit_states_each_with_one_undo(user, seven):
    run_with_threshold(user, seven)
    session = user.window.session
    select(seven, 1, 3)
    user.act("set_option")
    pick(user.dialog.field.widget, "least-squares")
    user.answer_dialog()
    user.act("set_hazard", HAZARD)
    user.act("set_states")
    QGuiApplication.clipboard().setText("Slight\t0.01\nHeavy\t0.03")
    user.dialog.table.paste()
    user.answer_dialog()
    user.act("run_selected")
    user.until(
        lambda: "Heavy: rate (/yr)" in seven.view.rows.table.columns and column(seven, "Status")[3] != "stale"
    )
    rate = state_of("edp", STRIPES, "--threshold", 0.03, "--method", "least-squares", "--hazard", HAZARD)[
        "rate"
    ]
    assert column(seven, "Heavy: rate (/yr)")[3] == pytest.approx(rate)
    assert column(seven, "Hazard")[:4] == ["none", "hazard.csv"] * 2
    for is_set in (
        lambda c: c.options.threshold == (0.01, 0.03),
        lambda c: "hazard" in c.inputs,
        lambda c: c.options.method != "mle",
    ):
        assert [index for index, case in enumerate(session.cases) if is_set(case)] == [1, 3]
        user.act("undo")
        assert not any(map(is_set, session.cases))


def test_a_value_that_cannot_be_changes_no_case(user, seven):
    before = user.window.session.cases
    user.act("set_option")
    pick(user.dialog.option, "replicates")
    user.dialog.field.line.setText("many")
    user.answer_dialog()
    assert "is not a number" in user.dialog.problem.text() and user.window.session.cases == before
    user.dialog.reject()
    user.act("set_hazard", EXAMPLES / "index.json")
    assert user.window.session.cases == before


def test_sorting_keeps_the_selection_and_the_copy_is_in_the_order_on_screen(user, seven):
    run_with_threshold(user, seven)
    select(seven, 0, 1)
    seven.view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    assert [case.name for case in user.window.batches.selected()] == ["frame 1", "frame 2"]
    seven.view.selectAll()
    QTest.keyClick(seven.view, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    header, first, *_, last = (line.split("\t") for line in QGuiApplication.clipboard().text().split("\n"))
    assert (first[0], last[0]) == ("frame 7", "frame 1")
    assert float(last[header.index("LS1: median (g)")]) == pytest.approx(column(seven, "LS1: median")[-1])


def test_a_batch_is_set_up_and_run_by_keyboard(user, seven):
    user.press(Qt.Key.Key_9)
    user.press(Qt.Key.Key_A)
    assert len(seven.selected_keys) == 7
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_F5, Qt.KeyboardModifier.ShiftModifier)
    user.until(lambda: user.dialog and user.dialog.isActiveWindow())
    for key in "0.02":
        QTest.keyClicks(QApplication.focusWidget(), key)
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    user.until(lambda: QApplication.focusWidget() is user.dialog.table.view)
    QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
    user.until(lambda: [case.status for case in user.window.session.cases].count("done") == 6)
    assert user.dialog is None
