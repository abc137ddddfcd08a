"""Every kind of table, in every form, is read as the clean file is."""

import csv

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.files.choices import Choices
from fragilis.project.loading import read_pasted, read_slot
from fragilis.workflows.registry import WORKFLOWS
from tests.core.files.forms import FORMS, TEXT_FORMS, saved, workbook
from tests.support import SHARED, needs_shared, state_of

SLOTS = {slot.name: slot for workflow in WORKFLOWS.values() for slot in workflow.slots}
TABLES = {
    "hazard": "IM,Annual rate|0.05,0.02|0.2,0.0015|0.8,0.00004|1.6,0.0000025",
    "hazard, bare": "0.05,0.02|0.2,0.0015|0.8,0.00004",
    "capacities": "0.48|0.61|0.35|0.92|0.77",
    "capacities, row": "0.48,0.61,0.35,0.92,0.77",
    "stripes": "0.2,0.004,0.006,0.005|0.4,0.011,-1,0.013|0.8,0.025,0.031,0.044",
    "stripes, counts": "IM,Analyses,Failures|0.2,20,0|0.4,20,6|0.8,18,15",
    "stripes, long": "Record,IM,Drift|a,0.2,0.004|b,0.2,0.006|a,0.4,0.011|b,0.4,0.016",
    "cloud": "PGA,Drift|0.31,0.004|0.12,0.002|0.75,0.016|0.44,0.009",
    "curves": "Record,IM,EDP|a,0.2,0.004|a,0.4,0.011|b,0.2,0.006|b,0.4,0.016|b,0.6,-1",
    "curves, matrix": "IM,gm1,gm2|0.2,0.004,0.005|0.4,0.011,0.009|0.6,0.02,0.03",
    "curves, pairs": "IM1,EDP1,IM2,EDP2|0.2,0.004,0.25,0.005|0.4,0.011,0.5,0.009",
    "pushover": "Shear,Floor1,Floor2|100.5,0.005,0.01|180.5,0.012,0.02|200.5,0.06,0.09",
    "backbone": "Sd,Sa|0.02,0.25|0.15,0.3",
    "exposure": "id,lon,lat,taxonomy,number,structural|a,10.5,45.25,RC,2,1000.5|b,10.6,45.35,URM,1,800.5",
    "sites": "site_id,lon,lat|0,10.5,45.25|1,10.6,45.35",
    "fields": "event_id,site_id,gmv_PGA|0,0,0.25|0,1,0.15|1,0,0.05",
    "events": "event_id,year|0,12|1,40",
}


def content(loaded):
    """The numbers, column by column."""
    assert loaded.problem is None, loaded.problem.message
    tables = loaded.data.tables.values()
    return np.concatenate([table.numbers(name) for table in tables for name in table.numeric_names()])


def read(name, path):
    return read_slot(SLOTS[name.split(",")[0]], [path], Choices())


@pytest.mark.parametrize("name", TABLES)
def test_every_form_gives_the_clean_table(name, write):
    rows = [line.split(",") for line in TABLES[name].split("|")]
    clean = content(read(name, saved(write, rows, "tabs")))
    assert {float(cell) for cell in rows[-1][1:] if "." in cell} <= set(clean)
    for form in FORMS:
        loaded = read(name, saved(write, rows, form))
        assert loaded.problem is None, form
        assert content(loaded) == pytest.approx(clean, nan_ok=True), form


@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.floats(1e-4, 90), st.floats(1e-6, 0.9)), min_size=3, max_size=12),
    st.sampled_from(list(TEXT_FORMS)),
    st.booleans(),
)
def test_any_numbers_survive_any_form(write, pairs, form, has_header):
    rows = [[f"{im:.5f}", f"{edp:.7f}"] for im, edp in pairs]
    loaded = read("cloud", saved(write, [["IM", "EDP"]] * has_header + rows, form))
    assert content(loaded) == pytest.approx(np.array(rows, dtype=float).T.ravel())


@settings(max_examples=150)
@pytest.mark.parametrize("name", SLOTS)
@given(
    st.lists(
        st.sampled_from([*'0123456789.,;\t -e"#[]', "\n", "\n", "0.5 ", "IM", "NaN", "1,2\n"]), max_size=50
    )
)
def test_any_text_gives_data_or_a_plain_message(name, pieces):
    loaded = read_pasted(SLOTS[name], "".join(pieces))
    assert loaded.data or "unexpected" not in loaded.problem.message


@given(
    st.sampled_from([name for name in TABLES if "row" not in name]),
    st.integers(0, 99),
    st.sampled_from(["0.O4", "#N/A", "1.2.3"]),
)
def test_a_damaged_number_is_never_read_in_silence(write, name, position, text):
    rows = [line.split(",") for line in TABLES[name].split("|")]
    places = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if "." in cell] or [(1, 1)]
    row, column = places[position % len(places)]
    rows[row][column] = text
    loaded = read(name, saved(write, rows, "tabs"))
    assert "table.txt" in (loaded.problem.message if loaded.problem else str(loaded.data.notices))


@pytest.mark.parametrize("form", TEXT_FORMS)
def test_rows_of_a_thousand_values(write, form):
    rows = [[f"{level}", *(f"{level * (1 + i / 1000):.5f}" for i in range(1000))] for level in (0.2, 0.4)]
    table = read("stripes", saved(write, rows, form)).data.table
    assert table.numbers("EDP") == pytest.approx(np.array(rows, dtype=float)[:, 1:].ravel())


def test_a_row_of_units_under_the_header(write):
    loaded = read("cloud", write("c.csv", "Sa,Drift,Distance\ng,-,km\n0.1,0.002,12\n0.2,0.004,30\n"))
    assert list(loaded.data.table.columns) == ["Sa (g)", "Drift", "Distance (km)"]


def test_a_header_wrapped_in_its_cell(write):
    loaded = read("hazard", write("h.csv", '"Annual\nrate","Sa(1.0)\n[g]"\n0.02,0.05\n0.001,0.3\n'))
    assert content(loaded) == pytest.approx([0.05, 0.3, 0.02, 0.001])


@pytest.mark.parametrize(("cell", "words"), [("=1+1", "no stored value"), ("#DIV/0!", "error #DIV/0!")])
def test_a_broken_cell_is_refused_by_name(write, cell, words):
    path = write(
        "c.xlsx", workbook({"Cloud": [["IM", "EDP"], ["0.1", "0.002"], ["0.2", cell], ["0.3", "0.006"]]})
    )
    assert "cell B3" in (message := read("cloud", path).problem.message) and words in message


def test_a_unit_beside_each_number_is_refused(write):
    loaded = read(
        "cloud", write("c.csv", "IM,Drift,PGA\n0.1 g,0.002,0.3\n0.2 g,0.004,0.2\n0.3 g,0.005,0.4\n")
    )
    assert "Move the unit to the header" in loaded.problem.message


SAMPLES = {
    "r2r/Hazard.txt": "hazard",
    "r2r/IM_based.txt": "capacities",
    "r2r/EDP_based.txt": "stripes",
    "r2r/Cloud.txt": "cloud",
    "hazard/rate_Sa3.66s.txt": "hazard",
    "hazard/rate_for_stripes.txt": "hazard",
    "hazard/poe_SA1.0.out": "hazard",
    "hazard/nshmp_SA1P0_total.csv": "hazard",
    "response/msa_wood_frame.csv": "stripes",
    "response/bridge_ALR10_CL0.csv": "stripes",
    "response/cloud_200.csv": "cloud",
    "pushover/4story_concrete.csv": "pushover",
    "pushover/backbone_epp.txt": "backbone",
    "openquake/exposure_model.csv": "exposure",
}


@needs_shared
@pytest.mark.parametrize("sample", SAMPLES)
def test_real_text_files_in_every_form(sample, write):
    slot, choices = SLOTS[SAMPLES[sample]], Choices(site=1)
    lines = (SHARED / sample).read_text(encoding="utf-8-sig").splitlines()
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    rows = (
        list(csv.reader(lines))
        if sample.endswith(".csv")
        else [line.replace(",", " ").split() for line in lines]
    )
    clean = content(read_slot(slot, [SHARED / sample], choices))
    for form in FORMS:
        loaded = read_slot(slot, [saved(write, rows, form)], choices)
        if loaded.problem and "spaces" in form:
            assert "table.txt" in loaded.problem.message
        else:
            assert content(loaded) == pytest.approx(clean, nan_ok=True), form


@needs_shared
@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize(
    "arguments",
    [
        "edp r2r/rintc.xlsx",
        "im r2r/im.xlsx",
        "edp r2r/edp.xlsx --threshold 0.03",
        "cloud r2r/cloud.xlsx --threshold 0.03",
        "edp response/baker_p_collapse_from_msa.xlsx",
    ],
)
def test_real_workbooks_with_other_sheet_names_and_numbers_as_text(arguments, as_text, write):
    workflow, name, *rest = arguments.split()
    sheets = {
        f" {sheet.title.upper()} ": [
            ["" if cell is None else str(cell) for cell in row] for row in sheet.values
        ]
        for sheet in openpyxl.load_workbook(SHARED / name, data_only=True)
    }
    write("~$book.xlsx", b"the lock file of an open workbook")
    assert state_of(workflow, write("book.xlsx", workbook(sheets, as_text)), *rest) == state_of(
        workflow, SHARED / name, *rest
    )
