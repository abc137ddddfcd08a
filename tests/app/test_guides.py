"""The start page, and the steps of FRACAS, the static procedures and the portfolio."""

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support import EXAMPLES, TRIALS

CURVE, RECORDS = TRIALS / "etabs_curve.xlsx", EXAMPLES / "synthetic_records"


def form(user):
    return user.space.sidebar.page.form


def marks(user):
    return [step.mark.text() for step in form(user).steps]


def on_show(user):
    return [name for name, field in form(user).fields.items() if field.widget.isVisible()]


def test_fracas_leads_from_a_pushover_and_records_to_a_result_in_six_entries(user):
    user.window.start.workflows["fracas"].click()
    user.settle()
    assert marks(user)[:3] == ["Load the pushover.", "Load the records.", "to do"] and on_show(user) == []
    user.load("pushover", CURVE)
    assert "Give the floor masses" in form(user).steps[0].hint.text() and user.filled[0]
    assert on_show(user) == ["length_unit", "force_unit", "t1", "gamma", "mass_unit"]
    user.enter(t1=0.6, gamma=1.3)
    assert marks(user)[0] == "✓ etabs_curve.xlsx" and user.row("records").button.isVisible()
    user.load("records", RECORDS)
    assert user.filled[:2] == [True, True] and user.table().isVisible()
    assert "as Roof displacement (m)" in form(user).steps[2].hint.text()
    user.enter(scale="0.5, 1, 2", threshold=0.04)
    assert all(mark.startswith("✓") for mark in marks(user)[:3]) and user.space.sidebar.page.run.isVisible()
    user.space.sidebar.page.run.click()
    user.settle()
    assert user.case.status == "done" and user.case.result.limit_states[0].median > 0


def test_fracas_is_done_by_keyboard(user):
    def tab_to(widget):
        for _ in range(60):
            if widget.hasFocus():
                return
            assert QApplication.focusWidget(), "the focus is lost"
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        pytest.fail(f"Tab does not reach {widget.accessibleName()}")

    def use(widget, text="", *answer):
        tab_to(widget)
        user.answer = answer
        for key in text:
            QTest.keyClicks(QApplication.focusWidget(), key)
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return if text else Qt.Key.Key_Space)
        user.settle()

    user.window.activateWindow()
    user.until(user.window.isActiveWindow)
    use(user.window.start.workflows["fracas"])
    use(user.row("pushover").button, "", CURVE)
    use(user.field("t1").widget, "0.6")
    use(user.field("gamma").widget, "1.3")
    use(user.row("records").button, "", *sorted(RECORDS.iterdir()))
    use(user.table().view, "0.04")
    user.until(lambda: user.case.options.threshold == (0.04,))
    use(user.space.sidebar.page.run)
    assert user.case.status == "done" and user.case.result.limit_states[0].median > 0


def test_the_static_procedures_lead_too(user):
    user.window.start.workflows["pushover"].click()
    user.load("pushover", CURVE)
    user.enter(t1=0.6, gamma=1.3)
    assert marks(user)[:2] == ["✓ etabs_curve.xlsx", "to do"]
    user.enter(threshold=60)
    assert "Drift thresholds need each floor's" in form(user).steps[1].hint.text()
    user.enter(threshold_kind="roof")
    user.space.sidebar.page.run.click()
    user.settle()
    assert marks(user)[1] == "✓ LS1" and user.case.status == "done"


def test_the_portfolio_leads_from_its_template_to_a_loss(user, tmp_path):
    user.answer = [path := tmp_path / "mine.xlsx"]
    user.window.start.templates["exposure"].click()
    user.settle()
    book = openpyxl.load_workbook(path)
    book["Exposure"].append(["a0", 13, 42, "RC", 3, 800])
    book["Exposure"].append(["a1", 13, 42, "RC", 5, 1200])
    book.save(path)
    user.drop(path)
    assert "What are the values" in form(user).steps[0].hint.text() and user.filled[0]
    user.enter(values="totals")
    user.drop(*(TRIALS / "exposure" / name for name in ("vulnerability.xml", "fields.csv", "sites.csv")))
    assert form(user).steps[2].hint.text() == "Give the years simulated." and "years" in on_show(user)
    user.enter(years=1)
    user.space.sidebar.page.run.click()
    user.settle()
    assert user.case.result.findings.portfolio.aal == pytest.approx(600)


def test_a_folded_group_says_what_is_changed_in_it(user):
    user.act("example_fracas")
    section = form(user).sections["Oscillator"]
    assert section.mark.text() == ""
    user.enter(damping=0.02)
    assert section.mark.isVisible() and section.mark.text() == "changed: Damping ratio"


def test_the_start_page_and_six_limit_states_fit_a_small_screen(user):
    start = user.window.start
    user.settle()
    assert start.verticalScrollBar().maximum() == start.horizontalScrollBar().maximum() == 0
    user.act("example_ida")
    user.window.editor.set_options({"threshold": "0.005, 0.01, 0.015, 0.02, 0.03"})
    user.act("run")
    view = user.space.results.view
    assert (
        view.rows.rowCount() == 6
        and view.rowViewportPosition(5) + view.rowHeight(5) <= view.viewport().height()
    )
