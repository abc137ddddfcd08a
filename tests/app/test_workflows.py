"""Each workflow, from its files to its exports."""

import re

import pypdf
import pytest

from fragilis.options import declared
from fragilis.project.examples import TEMPLATES, examples
from fragilis.workflows.registry import WORKFLOWS
from tests.support import EXAMPLES, ROOT, SHARED, needs_shared, state_of, table_of

HAZARD = EXAMPLES / "synthetic_hazard.txt"
WORKBOOK = ROOT / "templates" / "results_filled.xlsx"


@pytest.mark.parametrize("name", examples())
def test_every_example_opens_with_one_click(user, name):
    user.window.start.examples[name].click()
    user.settle()
    assert user.case.status == "done"
    assert user.filled == [True, True, True, name != "known"]
    for index in range(user.space.plots.tabs.count()):
        user.space.plots.tabs.setCurrentIndex(index)
        user.space.tabs.setCurrentIndex(index % 4)
        assert not user.window.grab().isNull() and user.filled[0]


@pytest.mark.parametrize("in_workbook", [False, True])
@pytest.mark.parametrize(
    ("workflow", "file"),
    [("im", "im.txt"), ("edp", "stripes.txt"), ("cloud", "cloud.csv"), ("ida", "ida.csv")],
)
def test_from_a_file_to_the_exported_text(user, workflow, file, in_workbook, tmp_path):
    path, flags = WORKBOOK if in_workbook else EXAMPLES / f"synthetic_{file}", ["--hazard", HAZARD]
    user.window.start.workflows[workflow].click()
    user.load(WORKFLOWS[workflow].slots[0].name, path)
    if not in_workbook:
        user.load("hazard", HAZARD)
    assert user.filled == [True, True, False, False]
    assert "24 levels, annual rates, SA(1.0)" in user.row("hazard").summary.text()
    if workflow != "im":
        user.enter(threshold="0,02")
        flags += ["--threshold", 0.02]
    user.act("run")
    user.act("export_txt", tmp_path)
    rate = re.search(r"Point estimates.* (\S+)", (tmp_path / f"{path.stem}.txt").read_text(encoding="utf-8"))[
        1
    ]
    assert all(user.filled)
    assert float(rate) == pytest.approx(state_of(workflow, path, *flags)["rate"], rel=1e-4)


def test_a_typed_fragility_goes_to_text_and_to_loss(user, tmp_path):
    user.act("new_known")
    user.load("hazard", HAZARD)
    user.enter(median="0.3, 0.6, 1.2", beta="0.4, 0.4, 0.4", consequence="thesis")
    user.act("run")
    user.act("export_txt", tmp_path)
    assert user.case.options.value("loss_ratios") == (0.218, 0.41, 0.781)
    assert user.field("no_damage_loss").line.text() == "0.003"
    assert "Expected annual loss" in user.headline
    assert (tmp_path / "Known fragility.txt").read_text(encoding="utf-8").count("Point estimates") == 3


@needs_shared
def test_the_rintc_workbook_dropped_and_run(user):
    user.drop(SHARED / "r2r" / "rintc.xlsx")
    user.act("run")
    assert all(user.filled) and "1.25e-5 /yr" in user.headline


def test_only_the_options_that_apply_are_shown_each_with_a_tooltip(user):
    user.act("example_edp")
    assert user.field("collapse").widget.isHidden()
    user.enter(method="least-squares", collapse="logistic")
    assert "logistic" in user.case.result.method
    for name, workflow in WORKFLOWS.items():
        user.act(f"new_{name}")
        fields = user.space.sidebar.page.form.fields
        assert fields.keys() | user.space.sidebar.page.form.tables.keys() == declared(workflow.options).keys()
        assert all(field.widget.toolTip() and field.widget.accessibleName() for field in fields.values())


@needs_shared
def test_the_rmtk_building_by_three_procedures_beside_its_fracas_result(user, tmp_path):
    user.drop(SHARED / "pushover" / "rmtk_7_storey", SHARED / "records" / "far_field")
    user.enter(scale="0.5, 1, 2, 3")
    user.act("run")
    user.act("report", tmp_path / "fracas.pdf")
    assert all(user.filled) and "84" in user.headline
    assert "FRACAS" in pypdf.PdfReader(tmp_path / "fracas.pdf").pages[0].extract_text()
    fracas = user.case.result.limit_states[0].median
    user.act("new_pushover")
    user.load("pushover", SHARED / "pushover" / "rmtk_7_storey")
    for method in ("cr", "spo2ida", "r-mu-t"):
        user.enter(method=method)
        user.act("run")
        assert all(user.filled) and user.case.result.vulnerability.mean[-1] > 0.5
        assert user.case.result.limit_states[0].median == pytest.approx(fracas, rel=0.35)
    user.act("overlay")
    assert sum(bool(series.label) for series in user.space.plots.panes[0].figure.series) == 2


@needs_shared
def test_opensees_recorders_through_to_a_report(user, tmp_path):
    user.drop(SHARED / "pushover" / "opensees_3_storey", SHARED / "records" / "far_field")
    user.act("run")
    assert "length unit" in user.field("length_unit").problem.text()
    user.enter(length_unit="in", force_unit="kip", mass_unit="weight", masses="990.9, 980.5, 844.8")
    user.enter(heights="180, 144, 144", threshold="0.01, 0.02", scale="0.5, 1, 2")
    user.act("run")
    user.act("report", tmp_path / "frame.html")
    assert table_of(user.case, "Idealised curves").numbers("Period (s)")[0] == pytest.approx(0.936, rel=0.06)
    assert all(user.filled) and "XReactions.out" in (tmp_path / "frame.html").read_text(encoding="utf-8")


def test_fracas_points_become_a_cloud_and_a_click_refits_with_another_im(user):
    user.act("example_fracas")
    rate, results = user.case.result.limit_states[0].rate, user.space.results
    results.cloud.click()
    user.settle()
    assert user.case.workflow.name == "cloud" and user.case.result.limit_states[0].rate == pytest.approx(rate)
    results.chooser.setCurrentRow(results.chooser.names.index("Choice of IM"))
    row = results.view.rows.table.texts("IM").index("PGA (g)")
    results.view.clicked.emit(results.view.rows.index(row, 0))
    user.settle()
    assert user.case.result.measure.label == "PGA (g)"
    assert any("same IM" in notice.text for notice in user.case.result.notices)


def test_a_portfolio_takes_a_vulnerability_and_gives_a_hazard(user):
    user.act("example_known")
    user.enter(loss_ratios=1, median=0.05, im_name="SA(0.9)")
    user.act("example_town")
    before = user.case.result.findings.portfolio.aal
    dialog = user.window.editor.vulnerability_from_cases()
    dialog.choices["Low-code"].setCurrentIndex(1)
    dialog.accept()
    user.act("run")
    assert user.case.result.findings.portfolio.aal > 2 * before
    user.act("previous")
    user.more("hazard", "SA(0.9)")
    assert "counted annual rates, SA(0.9)" in user.row("hazard").summary.text() and user.case.status == "done"


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_is_copied_and_opened(user, name, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr("fragilis_app.exporting.open_outside", opened.append)
    user.act(name, tmp_path / "mine.xlsx")
    assert [path.read_bytes() for path in opened] == [(ROOT / "templates" / name).read_bytes()]


def test_help_opens_at_the_current_workflow_and_about_lists_versions(user):
    from fragilis_app.dialogs.manual import about_text

    for name in WORKFLOWS:
        user.act(f"new_{name}")
        user.act("help")
        assert user.window.manual.browser.source().fileName() == f"{name}.md"
    assert re.search(r"Qt 6\.\d+.*numpy \d", about_text())


def test_a_pinching_backbone_is_swept_and_becomes_an_ida_case(user):
    user.act("new_fracas")
    user.enter(preset="gem")
    user.load("backbone", EXAMPLES / "synthetic_backbone.csv")
    user.load("records", EXAMPLES / "synthetic_records")
    user.enter(method="capacities", pinch_force=0.3, target_ag=0.25)
    user.act("run")
    swept = user.case.result
    assert [state.name for state in swept.limit_states] == ["Slight", "Moderate", "Extensive", "Complete"]
    assert user.space.plots.panes[2].figure.title == "IDA curves" and swept.vulnerability
    user.enter(record=3)
    user.act("run")
    user.space.plots.choose("loops")
    loops = user.space.plots.panes[0].figure.series[1]
    assert loops.label.startswith("synthetic_03")
    assert abs(loops.x).max() == pytest.approx(swept.findings.points.sd[2])
    user.space.results.ida.click()
    user.settle()
    assert user.case.workflow.name == "ida"
    assert user.case.result.limit_states[3].median == pytest.approx(swept.limit_states[3].median)
