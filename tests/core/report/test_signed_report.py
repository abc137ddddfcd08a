"""What is signed and what is checked: page 1, the equations, the fonts and the workbook."""

import io
import re
from dataclasses import replace

import openpyxl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from pypdf import PdfReader

from fragilis.project.cases import solved
from fragilis.project.examples import examples
from fragilis.project.loading import from_settings
from fragilis.project.title_block import UNTITLED, TitleBlock
from fragilis.report import checking, exports, fonts, setting
from fragilis.report.blocks import Grid, Paragraph
from fragilis.report.document import document
from fragilis.workflows.registry import WORKFLOWS
from tests.support import TRIALS


def example(name, **options):
    return solved(examples()[name].case().with_options(options))


def pdf_of(*cases, title=UNTITLED):
    notice = exports.write_report(cases, "pdf", stream := io.BytesIO(), title=title)
    return [" ".join(page.extract_text().split()) for page in PdfReader(stream).pages], notice


def test_page_1_of_the_laquila_report_can_be_signed():
    case = example("laquila")
    pages, notice = pdf_of(case)
    assert all(
        part in pages[0] for part in ("Prepared by", "Checked by", "Job number", "Revision", "1.25e-5")
    )
    assert "so it is extrapolated" in pages[0] and len(case.result.cautions) == 2 and not notice
    assert all(caution.cause in pages[0] for caution in case.result.cautions)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    rest = " ".join(pages[1:])
    assert case.inputs["stripes"].sources[0].sha256 in rest and "Seed: 1." in rest and "1711–1723" in rest


def test_a_batch_report_starts_with_its_summary_and_prints_no_stale_number():
    stale = example("im").with_options({"seed": 2})
    first, *others = pdf_of(example("laquila"), example("edp"), stale)[0]
    assert re.search("Summary.*Moderate.*so it is extrapolated.*No result: Synthetic IM.*Comparison", first)
    assert f"{stale.result.limit_states[0].median:.4f}" not in " ".join([first, *others])


def test_what_the_user_left_out_or_changed_is_listed_by_its_place():
    case = examples()["im"].case()
    data = case.inputs["capacities"]
    was, out = data.table.numbers(name := data.table.numeric_names()[0])[[2, 4]]
    edited = data.with_table(data.table.with_cells({(2, 0): 9.5}))
    edited = edited.with_table(replace(edited.table, left_out=frozenset({4})))
    assert list(checking.changes(case.with_input("capacities", edited)).rows()) == [
        ("Capacities", data.table.place(4), f"Left out: {out:.10g}"),
        ("Capacities", data.table.place(2), f"{name} changed from {was:.10g} to 9.5"),
    ]
    shorter = data.with_table(data.table.take(row for row in range(len(data.table)) if row != 2))
    assert checking.changes(case.with_input("capacities", shorter)).texts("Change") == (
        f"Removed: {was:.10g}",
    )


def test_the_workbook_holds_what_the_report_does_with_numbers_as_numbers(tmp_path):
    case, title = example("laquila"), TitleBlock(job_number="0042")
    book = openpyxl.load_workbook(exports.write_all([case], tmp_path, ["xlsx"], title=title).files[0])
    rows = {sheet.title: list(sheet.values) for sheet in book}
    assert book.sheetnames[0] == "Limit states" and ("Job number", "0042", None) in rows["Report"]
    assert ("Seed", None, 1) in rows["Report"] and ("Time span", None, 50, "years", "yes") in rows["Options"]
    assert len(rows["Data, Stripes"]) == 201 and rows["Data, Hazard"][1] == (0.128, 0.1)
    assert pytest.approx(case.result.limit_states[0].rate) in [row[-1] for row in rows["Equations"]]
    assert rows["Files"][1][2] == case.inputs["stripes"].sources[0].sha256 and "Figure, Fragility" in rows
    cells = " ".join(str(cell) for sheet in rows.values() for row in sheet for cell in row)
    said = [
        b.text
        for b in document([case], title).blocks
        if isinstance(b, Paragraph) and (b.is_notice or b.is_caution)
    ]
    assert said and all(text in cells for text in said)


@pytest.fixture
def system_font(tmp_path, monkeypatch):
    """A system whose one font has PostScript outlines, for 東 alone."""
    pen, builder = T2CharStringPen(1000, None), FontBuilder(1000, isTTF=False)
    pen.moveTo((100, 0))
    pen.curveTo((100, 800), (900, 800), (900, 0))
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "east"])
    builder.setupCharacterMap({ord("東"): "east"})
    builder.setupCFF(
        "Own", {}, {".notdef": T2CharStringPen(500, None).getCharString(), "east": pen.getCharString()}, {}
    )
    builder.setupHorizontalMetrics({".notdef": (500, 0), "east": (1000, 100)})
    builder.setupHorizontalHeader()
    builder.setupNameTable({"familyName": "Own", "styleName": "Regular"})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(tmp_path / "own.otf")
    (tmp_path / "broken.ttf").write_bytes(b"no font")
    monkeypatch.setattr(fonts, "system_fonts", lambda: [tmp_path / "broken.ttf", tmp_path / "own.otf"])
    fonts._borrow.cache_clear()
    yield
    fonts._borrow.cache_clear()


def test_letters_come_from_the_system_or_are_said_to_be_missing(system_font):
    case = example("known")
    pages, notice = pdf_of(case, title=TitleBlock(project="東 Ακρόπολη Iğdır"))
    assert "東 Ακρόπολη Iğdır" in pages[0] and notice == ""
    pages, notice = pdf_of(replace(case, name="東京"))
    assert "U+4EAC" in notice and "U+6771" not in notice and notice in pages[0]
    figure = replace(case.figures[2], title="東")
    assert exports.write_figure(figure, "pdf", stream := io.BytesIO()) == ""
    assert "東" in PdfReader(stream).pages[0].extract_text()
    assert "U+4EAC" in exports.write_figure(replace(figure, title="京"), "png", io.BytesIO())


def test_arabic_is_joined_and_runs_from_the_right():
    """Beh, yeh and teh become the initial, medial and final forms of Unicode's chart, last letter first."""
    assert setting.visual("Block \u0628\u064a\u062a, 3") == "Block \ufe96\ufef4\ufe91, 3"
    assert setting.visual("\u0628 (\u062a 2) (\u0628)") == "(\ufe8f)\u00a0(2\u00a0\ufe95)\u00a0\ufe8f"
    assert setting.visual("\u0628 (2) A") == "(2)\u00a0\ufe8f A"
    assert setting.visual("A (\u0628)") == "A (\ufe8f)"
    assert not fonts.borrowed(setting.visual("\u0639\u0628\u062f \u0627\u0644\u0644\u0647")).letters


def test_runs_with_no_names_of_records_print_no_empty_column():
    case = solved(from_settings(WORKFLOWS["edp"], {"stripes": TRIALS / "stripes_g.csv", "threshold": 0.02}))
    runs = next(b for b in document([case]).blocks if isinstance(b, Grid) and b.caption == "Stripes")
    assert runs.header == ["IM (g)", "Drift"] * runs.parts
    assert sum(map(bool, (cell for row in runs.rows for cell in row))) == 2 * 210
