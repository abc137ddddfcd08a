"""Dragging, reruns, Stop, and the studies."""

from dataclasses import astuple

import pytest
from PySide6.QtGui import QGuiApplication

from fragilis.project.cases import solved
from fragilis.report.as_json import case_json


def test_dragging_the_threshold_out_of_range_and_back(user):
    user.act("example_laquila")
    pane, first = user.space.plots.panes[1], user.case.result.limit_states[0]
    x, (low, _) = sum(pane.figure.limits("x")) / 2, pane.figure.limits("y")
    user.mouse(pane, "hover", x, 0.632)
    user.mouse(pane, "press", x, 0.632)
    user.mouse(pane, "move", x, 0.3)
    moved = user.case.result.limit_states[0]
    assert moved.threshold == pytest.approx(0.3, rel=0.05) and moved.rate > first.rate and all(user.filled)
    user.mouse(pane, "move", x, low)
    assert "Every analysis fails" in user.space.plots.panes[2].message.text() and user.filled[1]
    user.mouse(pane, "move", x, 0.3)
    user.mouse(pane, "release", x, 0.3)
    assert user.case.result.limit_states[0].rate == moved.rate and all(user.filled)
    user.act("undo")
    assert user.case.result.limit_states[0].rate == first.rate and "1.25e-5" in user.headline


def test_dragging_the_yield_point_before_any_run(user):
    from tests.support import EXAMPLES

    user.drop(EXAMPLES / "synthetic_frame.xlsx")
    pane = user.space.plots.panes[0]
    x, y = pane.handles[0].pos().x(), pane.handles[0].pos().y()
    for kind, factor in (("hover", 1), ("press", 1), ("move", 0.8), ("release", 0.8)):
        user.mouse(pane, kind, x * factor, y * factor)
    idealised = next(series for series in pane.figure.series if series.label == "Idealised")
    first = astuple(user.case.options.points[0])
    assert first == pytest.approx([0.8 * x, 0.8 * y], rel=0.05)
    assert (idealised.x[1], idealised.y[1]) == first


def test_the_result_shown_is_always_that_of_the_last_options(user, generator):
    user.act("example_edp")
    for _ in range(8):
        for _ in range(6):
            method = str(generator.choice(["mle", "least-squares", "probability-paper"]))
            user.enter(
                wait=False,
                method=method,
                replicates=generator.choice([20, 3000]),
                seed=generator.integers(99),
            )
            user.until(lambda: generator.random() < 0.3)
        user.settle()
        assert user.case.status == "done"
        expected = solved(user.case)
        assert case_json(user.case) == case_json(expected)
        assert expected.presentation.headline[0].detail in user.headline


def test_stop_leaves_the_old_result_marked_stale(user):
    user.act("example_edp")
    old = user.case.result
    user.enter(wait=False, replicates=1_000_000)
    user.until(user.window.progress.isVisible)
    user.act("stop")
    assert user.case.result is old and user.case.status == "stale" and "Stale" in user.headline


@pytest.mark.parametrize(
    ("action", "figure", "table"),
    [
        ("compare", "method-rates", "Comparison of methods"),
        ("sensitivity", "sensitivity", "Rate against threshold"),
        ("target_rate", "rate", "Target rate"),
        ("target_cov", "plan", "Records needed"),
    ],
)
def test_a_study_is_one_click_and_goes_into_the_report(user, action, figure, table, tmp_path):
    user.act("example_im" if action == "compare" else "example_cloud")
    user.act(action)
    user.act("report", tmp_path / "report.html")
    assert figure in [pane.figure.key for pane in user.space.plots.panes if pane.isVisible()]
    assert user.space.results.view.rows.table.name == table
    assert f"<caption>{table}" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_ratio_of_two_cases(user):
    user.act("example_cloud")
    before = user.case.result.limit_states[0].rate
    user.act("duplicate")
    user.enter(threshold=0.03)
    ratio = user.case.result.limit_states[0].rate / before
    dialog = user.window.editor.ratio()
    user.settle()
    assert f"is {ratio:.3f} times" in dialog.answer.text() and "resampled together" in dialog.answer.text()


def test_a_pane_enlarges_and_gives_its_picture_and_its_data(user, tmp_path):
    user.act("example_im")
    panes = user.space.plots.panes
    user.act("pane_3")
    assert [pane.isVisible() for pane in panes] == [False, False, True, False]
    actions = {action.text().replace("&", ""): action for action in panes[2].menu().actions()}
    user.answer = [tmp_path / "curve.svg"]
    actions["Save the picture…"].trigger()
    actions["Copy the data"].trigger()
    user.settle()
    assert "<svg" in (tmp_path / "curve.svg").read_text(encoding="utf-8")
    assert QGuiApplication.clipboard().text().startswith("Series\tSa(1.0 s) (g)\tP[failure | IM]")
