"""The title block and the figure editor."""

import re

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QImage

from fragilis.figures import legends
from fragilis.project import storage
from tests.support import ROOT

LOGO = next((ROOT / "resources").rglob("*.png"))


def test_the_title_block_is_saved_undone_and_printed(user, tmp_path):
    user.act("example_laquila")
    user.act("title_block", LOGO)
    user.dialog.choose.click()
    user.answer_dialog(project="School, block B", job_number="J-2041", revision="C", checked_by="Çağrı Ş.")
    user.act("undo")
    assert user.window.session.title.project == ""
    user.act("redo")
    user.act("save_as", tmp_path / "job.fragilis")
    user.act("new")
    assert user.window.session.title.project == ""
    user.act("open", tmp_path / "job.fragilis")
    user.act("report", tmp_path / "job.pdf")
    page = PdfReader(tmp_path / "job.pdf").pages[0]
    assert all(part in page.extract_text() for part in ("School, block B", "J-2041", "Rev. C", "Çağrı Ş."))
    assert QImage(str(LOGO)).width() in [image.image.width for image in page.images]


def test_a_file_that_is_no_picture_is_refused_as_a_logo(user):
    user.act("example_known")
    user.act("title_block", ROOT / "README.md")
    user.dialog.choose.click()
    assert "README.md cannot be read as a picture" in user.dialog.problem.text()


def test_a_report_with_no_title_block_offers_to_fill_it_in(user, tmp_path):
    user.act("example_known")
    user.act("report", tmp_path / "job.html")
    user.window.banner.buttons["Fill it in…"].click()
    user.answer_dialog(prepared_by="A <b> C")
    assert "A &lt;b&gt; C" in (tmp_path / "job.html").read_text(encoding="utf-8")


def saved_svg(user, pane, path):
    user.answer = [path]
    next(action for action in pane.menu().actions() if "Save the picture" in action.text()).trigger()
    user.settle()
    return path.read_text(encoding="utf-8")


def test_an_edited_figure_holds_on_screen_in_its_file_and_in_the_project(user, tmp_path):
    user.act("example_edp")
    result, pane = user.case.result, user.space.plots.panes[2]
    user.act("figure")
    user.answer_dialog(x_scale="log", x_from=0)
    assert "cannot start at 0" in user.dialog.problem.text()
    user.answer_dialog(
        title="Block B", x_label="Sa", x_from=0.1, x_to=3, legend="none", width=12.7, height=5.08
    )
    assert user.dialog is None and user.case.result is result and user.case.status == "done"
    assert (pane.title.text(), pane.across.is_log) == ("Block B", True)
    assert pane.zoomed.x_range == pytest.approx((0.1, 3))
    svg = saved_svg(user, pane, tmp_path / "figure.svg")
    assert 'width="360pt" height="144pt"' in svg and ">Block B</text>" in svg and "Moderate" not in svg
    user.act("save_as", tmp_path / "job.fragilis")
    assert storage.load(tmp_path / "job.fragilis")[0].figures[2].title == "Block B"
    user.act("undo")
    assert (pane.title.text(), pane.across.is_log) == ("Fragility", False)


def test_a_saved_figure_has_the_zoom(user, tmp_path):
    user.act("example_edp")
    pane = user.space.plots.panes[2]
    pane.view.setRange(xRange=(0.41, 0.49), padding=0)
    ticks = re.findall(r">([\d.]+)</text>", saved_svg(user, pane, tmp_path / "figure.svg"))
    assert {"0.42", "0.48"} <= set(ticks) and "1.5" not in ticks


def test_an_overlay_is_edited_too(user):
    user.act("example_edp")
    user.act("example_ida")
    user.act("overlay")
    user.act("figure")
    user.answer_dialog(title="Both frames")
    assert user.space.plots.panes[0].title.text() == "Both frames"


def test_thresholds_bear_their_names(user):
    user.act("example_edp")
    pane = user.space.plots.panes[1]
    assert [handle.label.textItem.toPlainText() for handle in pane.handles] == [
        "Slight",
        "Moderate",
        "Complete",
    ]
    assert "Slight" not in [series.label for series in legends.entries(pane.figure)]
