"""What is typed belongs to the case that it was typed for, whenever its field loses the focus."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from fragilis.project.examples import examples


def focus(user, widget):
    user.window.activateWindow()
    user.until(user.window.isActiveWindow)
    widget.setFocus()
    assert widget.hasFocus()


def begin(user, line, text):
    """Type, and leave Enter unpressed."""
    focus(user, line)
    line.selectAll()
    QTest.keyClicks(line, text)


def begin_cell(user, view, text):
    focus(user, view)
    QTest.keyClick(view, Qt.Key.Key_F2)
    begin(user, view.indexWidget(view.currentIndex()), text)


def in_an_option(user):
    begin(user, user.space.sidebar.page.form.focus("lifetime"), "75")
    return lambda case: case.options.lifetime == 75


def in_the_hazards_im(user):
    field = user.row("hazard").fields[0]
    begin(user, field.line, "SA(2.5)")
    return lambda case: case.inputs["hazard"].choices.hazard_im == "SA(2.5)"


def in_a_threshold(user):
    begin_cell(user, user.cell("threshold", 0), "0.0123")
    return lambda case: case.options.limit_states[0].threshold == 0.0123


def in_the_data(user):
    user.act("tab_1")
    data = user.space.data
    data.view.setCurrentIndex(data.model.index(0, data.model.columnCount() - 1))
    begin_cell(user, data.view, "0.0123")
    return lambda case: 0.0123 in next(iter(case.inputs["stripes"].table.rows()))


def is_untouched(case, example):
    fresh = examples()[example].case()
    return case.options == fresh.options and all(
        not data.edited and data.choices == fresh.inputs[name].choices for name, data in case.inputs.items()
    )


@pytest.mark.parametrize("typing", [in_an_option, in_the_hazards_im, in_a_threshold, in_the_data])
@pytest.mark.parametrize("other", ["cloud", "laquila"], ids=["another workflow", "the same workflow"])
def test_a_half_typed_value_stays_with_its_case(user, other, typing):
    for leave in ("previous", f"example_{other}", "undo"):
        user.act(f"example_{other}")
        user.act("example_edp")
        key, is_taken = user.case.key, typing(user)
        user.act(leave)
        user.window.editor.commit()
        assert user.case.key != key and is_untouched(user.case, other), leave
        assert not user.row("hazard").fields[0].line.text(), leave
        assert leave == "undo" or is_taken(user.window.session.case(key)), leave


def test_a_value_at_fault_does_not_follow_to_another_case(user):
    user.act("example_im")
    user.act("example_edp")
    user.enter(export_range="2")
    user.act("run")
    assert user.field("export_range").problem.text()
    user.act("previous")
    user.act("next")
    focus(user, user.space.sidebar.page.form.focus("export_range"))
    user.act("previous")
    assert is_untouched(user.case, "im")
