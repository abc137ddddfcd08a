"""IMs, limit states and cautions in the window."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from tests.app.driver import pick
from tests.support import TRIALS, table_of


def stripes_against(user, hazard):
    user.drop(TRIALS / "stripes_g.csv", hazard)
    user.enter(threshold=0.02)
    user.act("run")


def test_a_hazard_in_another_unit_is_converted(user):
    stripes_against(user, TRIALS / "hazard_other_unit.csv")
    assert "7.91e-4 /yr" in user.headline and "⚠" not in user.headline and user.space.cautions.isHidden()


def test_a_hazard_of_another_im_is_a_caution_beside_the_rate_until_it_is_corrected(user):
    stripes_against(user, TRIALS / "hazard_pga.csv")
    assert "/yr ⚠" in user.headline and "The hazard curve is in PGA" in user.space.cautions.text.text()
    assert user.space.cases.model().index(0, 1).data() == "done ⚠"
    name = user.row("hazard").fields[0].line
    QTest.keyClicks(name, "Sa(1 s)")
    QTest.keyClick(name, Qt.Key.Key_Return)
    user.settle()
    assert "7.91e-4 /yr" in user.headline and user.space.cautions.isHidden()
    user.act("undo")
    assert "⚠" in user.headline and name.text() == ""


def test_the_unit_of_either_input_is_stated_beside_it(user, write):
    stripes_against(user, write("bare.csv", (TRIALS / "hazard_other_unit.csv").read_text().split("\n", 1)[1]))
    pick(user.row("hazard").fields[1].widget, "m/s2")
    user.settle()
    assert "7.91e-4 /yr" in user.headline
    user.enter(im_unit="m/s2")
    assert "0.691 m/s²" in user.headline and "7.91e-4" not in user.headline
    user.load("stripes", TRIALS / "stripes_other_unit.csv")
    assert "69.1 %g" in user.headline and "7.91e-4 /yr" in user.headline


@pytest.mark.parametrize("where", ["bar", "tab"])
def test_a_remedy_is_a_button_and_is_undone(user, where):
    stripes_against(user, TRIALS / "hazard_short.csv")
    user.act("tab_2")
    (
        user.space.cautions.remedy
        if where == "bar"
        else user.space.notices.buttons["Continue the last slope"]
    ).click()
    user.settle()
    assert "7.91e-4 /yr" in user.headline and user.space.cautions.isHidden()
    user.act("undo")
    assert user.case.options.tail == "carry" and not user.space.cautions.isHidden()


def test_the_window_asks_what_an_unnamed_column_means(user):
    stripes_against(user, TRIALS / "hazard_unnamed_probabilities.txt")
    dialog = user.window.importer.dialog
    assert "may be probabilities" in dialog.message.text() and not dialog.load.isEnabled()
    dialog.reject()
    user.space.cautions.remedy.click()
    user.settle()
    dialog = user.window.importer.dialog
    pick(dialog.controls["hazard_kind"], "probability")
    user.settle()
    QTest.keyClicks(dialog.controls["years"], "50")
    dialog.controls["years"].editingFinished.emit()
    user.settle()
    dialog.load.click()
    user.settle()
    assert user.case.result.limit_states[0].rate == pytest.approx(7.91e-4, rel=0.005)


@pytest.mark.parametrize(("header", "is_kept"), [("PGA (g)", False), ("Sa(1.0) (gal)", True)])
def test_a_new_case_takes_over_only_a_hazard_of_its_im(user, write, header, is_kept):
    stripes_against(user, TRIALS / "hazard.csv")
    user.enter(im_name="SA(1.0)")
    user.drop(write("other.csv", (TRIALS / "stripes_g.csv").read_text().replace("Sa(1.0) (g)", header)))
    assert user.case.name == "other" and ("hazard" in user.case.inputs) == is_kept
    assert any("not taken over" in notice.text for notice in user.case.inputs["stripes"].notices) != is_kept


def test_every_edit_of_a_table_is_undone_in_one_step(user):
    user.act("example_edp")
    table, steps = user.table(), [user.case.options]
    QGuiApplication.clipboard().setText("Heavy\t0,03\t0,2\t70%\r\nWorse\t0,035\t0,2\t80%\r\n")
    for edit in (
        lambda: user.type_in("threshold", 1, "0.025"),
        lambda: (user.cell("names", 3), table.buttons["Paste"].click()),
        lambda: (user.cell("names", 2), table.buttons["↓"].click()),
        lambda: (user.cell("names", 0), table.buttons["Delete"].click()),
        lambda: QTest.keyClick(user.cell("dispersion", 1), Qt.Key.Key_Delete),
    ):
        edit()
        user.settle()
        steps.append(user.case.options)
    assert user.case.options.value("names") == ("Moderate", "Heavy", "Complete", "Worse")
    assert (
        user.case.options.value("loss_ratios") == (0.4, 0.7, 1, 0.8)
        and "Expected annual loss" in user.headline
    )
    table.view.setFocus()
    for expected in reversed(steps[:-1]):
        assert user.case.options != expected
        user.press(Qt.Key.Key_Z)
        assert user.case.options == expected


@pytest.mark.parametrize(("name", "text"), [("replicates", "1.000"), ("im_name", "PGA")])
def test_undo_works_from_the_field_that_was_just_entered(user, name, text):
    user.act("example_im")
    before = user.case.options
    user.field(name).widget.setFocus()
    user.enter(**{name: text})
    assert user.case.options != before
    user.press(Qt.Key.Key_Z)
    assert user.case.options == before


def test_a_value_that_cannot_be_is_refused_beside_its_table(user):
    user.act("example_edp")
    user.type_in("loss_ratios", 0, "40")
    assert "Row 1, Loss ratio: 40" in user.table().problem.text()
    assert user.case.options.value("loss_ratios") == (0.1, 0.4, 1)


def test_storeys_and_points_are_tables_that_start_from_the_input(user):
    user.act("example_fracas")
    QGuiApplication.clipboard().setText(
        "Storey\tMass (t)\tHeight (m)\n" + "".join(f"{i}\t200\t3\n" for i in range(1, 5))
    )
    user.table("storeys").buttons["Paste"].click()
    user.act("run")
    assert (user.case.options.value("masses"), user.case.options.value("heights")) == ((200,) * 4, (3,) * 4)
    points = user.table("points").model
    yielding = table_of(user.case, "Idealised curves").numbers("Yield Sd (m)")[0]
    points.setData(points.index(1, 0), "0.3")
    user.act("run")
    curve = table_of(user.case, "Idealised curves")
    assert (curve.numbers("Yield Sd (m)")[0], curve.numbers("Ultimate Sd (m)")[0]) == (yielding, 0.3)


def test_the_ratio_names_its_limit_state(user):
    user.act("example_edp")
    user.act("duplicate")
    user.cell("names", 0)
    user.table().buttons["Delete"].click()
    user.settle()
    dialog = user.window.editor.ratio()
    user.settle()
    assert dialog.answer.text().startswith("For Moderate") and "is 1.00 times" in dialog.answer.text()
    dialog.state.setCurrentIndex(1)
    dialog.state.activated.emit(1)
    user.settle()
    assert dialog.answer.text().startswith("For Complete")


def test_a_refusal_offers_its_remedy(user):
    user.drop(TRIALS / "separated_counts.csv", TRIALS / "hazard.csv")
    user.act("run")
    assert user.case.status == "error" and user.space.cautions.remedy.text() == "Use the penalised likelihood"
    user.space.cautions.remedy.click()
    user.settle()
    assert "0.632" in user.headline and "The prior sets β" in user.space.cautions.text.text()


def test_a_diverged_run_is_left_out_by_a_click(user):
    user.drop(TRIALS / "cloud_diverged.csv", TRIALS / "hazard.csv")
    user.enter(threshold=0.02)
    user.act("run")
    assert "line 13" in user.space.cautions.text.text()
    user.space.cautions.other.click()
    user.settle()
    assert user.case.options.strays == "leave-out" and user.space.cautions.isHidden()


def test_an_edit_that_would_adopt_a_value_out_of_range_is_refused_in_words(user):
    user.act("example_fracas")
    data = user.case.inputs["pushover"]
    limits = data.tables["Drift limits"]
    column = list(limits.columns).index("Dispersion")
    wrong = limits.with_cells({(row, column): 30.0 for row in range(len(limits))})
    user.window.session.update("Edit", [user.case.with_input("pushover", data.with_table(wrong))])
    user.settle()
    before, table = user.case.options, user.space.sidebar.page.form.tables["limit_states"]
    table.model.setData(table.model.index(0, table.model.sheet.columns.index("threshold")), "0.005")
    assert "30 is not a number from 0 to 2" in user.window.banner.text.text()
    assert user.case.options == before
