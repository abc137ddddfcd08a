"""The project file against its published schema, and after an edit by hand."""

import json

import pytest
from jsonschema import Draft202012Validator

from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import example_named
from fragilis.report.as_json import case_json
from fragilis.report.document import document as report_of
from tests.support import ROOT

SCHEMA = json.loads((ROOT / "docs" / "project.schema.json").read_text(encoding="utf-8"))
SAVED = sorted((ROOT / "tests" / "projects" / "format_2").glob("*.fragilis"))


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_saved_project_meets_the_published_schema(path, tmp_path):
    storage.save(storage.opened(path), tmp_path / "p.fragilis")
    document = json.loads((tmp_path / "p.fragilis").read_text(encoding="utf-8"))
    assert [error.message[:200] for error in Draft202012Validator(SCHEMA).iter_errors(document)] == []
    document["cases"][0]["result"]["method"] = 3
    assert not Draft202012Validator(SCHEMA).is_valid(document)


def status_after(edit, folder):
    path = folder / "p.fragilis"
    storage.save(storage.Project([solved(example_named("edp").case())]), path)
    document = json.loads(path.read_text(encoding="utf-8"))
    edit(document)
    path.write_text(json.dumps(document, indent=2), encoding="utf-8")
    return storage.load(path)[0].status


EDITS = {
    "an option": lambda document: document["cases"][0]["options"].update(seed=99),
    "a threshold": lambda document: document["cases"][0]["options"]["limit_states"][0].update(threshold=0.5),
    "the hazard's unit": lambda document: document["inputs"][1]["data"]["choices"].update(hazard_unit="m/s2"),
    "a row left out": lambda document: document["inputs"][0]["data"]["tables"]["Stripes"].update(
        left_out=[3]
    ),
}


@pytest.mark.parametrize("name", EDITS)
def test_a_result_whose_inputs_were_edited_in_the_file_opens_stale(name, tmp_path):
    assert status_after(EDITS[name], tmp_path) == "stale"


def test_a_new_name_and_other_spacing_leave_a_result_as_it_is(tmp_path):
    assert status_after(lambda document: document["cases"][0].update(name="School"), tmp_path) == "done"


def test_the_order_of_keys_does_not_matter(tmp_path):
    def sort(document):
        document["cases"][0]["options"] = dict(sorted(document["cases"][0]["options"].items()))

    assert status_after(sort, tmp_path) == "done"


def tables_of(case):
    return {table.name: table.frame() for table in case.presentation.tables}


@pytest.mark.parametrize("name", ["cloud", "fracas", "class"])
def test_a_stale_case_keeps_all_of_its_tables(name, tmp_path):
    done = solved(example_named(name).case())
    storage.save(storage.Project([done.with_options({"lifetime": 75})]), tmp_path / "p.fragilis")
    (opened,) = storage.load(tmp_path / "p.fragilis")
    assert opened.status == "stale" and list(tables_of(opened)) == list(tables_of(done))
    assert all(frame.equals(tables_of(opened)[title]) for title, frame in tables_of(done).items())


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_stale_case_of_format_2_keeps_the_tables_that_it_was_saved_with(path, tmp_path):
    document = json.loads(path.read_text(encoding="utf-8"))
    document["cases"][0]["stale"] = True
    (tmp_path / "p.fragilis").write_text(json.dumps(document), encoding="utf-8")
    (opened,) = storage.load(tmp_path / "p.fragilis")
    names = [table.name for table in opened.presentation.tables]
    assert sorted(names) == sorted(
        {*names, *(table["name"] for table in document["cases"][0]["result"]["tables"])}
    )


def test_an_earlier_result_gets_its_working_only_where_a_new_run_gives_its_numbers(tmp_path):
    path = ROOT / "tests" / "projects" / "format_2" / "edp.fragilis"
    (case,) = storage.load(path)
    rates = [step.result for step in case.presentation.worked_result.steps if step.symbol == "λf"]
    assert rates == pytest.approx([state.rate for state in case.result.limit_states])
    document = json.loads(path.read_text(encoding="utf-8"))
    document["cases"][0]["result"]["limit_states"][0]["rate"] *= 1.01
    (tmp_path / "p.fragilis").write_text(json.dumps(document), encoding="utf-8")
    assert storage.load(tmp_path / "p.fragilis")[0].presentation.worked_result.steps == ()


def test_the_flags_in_an_earlier_caution_stay_in_its_json_and_out_of_its_report(tmp_path):
    saved = json.loads(
        (ROOT / "tests" / "projects" / "format_2" / "known.fragilis").read_text(encoding="utf-8")
    )
    text = "The hazard curve ends early. Choose its tail (--tail extrapolate)."
    saved["cases"][0]["result"]["notices"] = [{"cause": text, "title": "Hazard ends early"}]
    (tmp_path / "p.fragilis").write_text(json.dumps(saved), encoding="utf-8")
    cases = storage.load(tmp_path / "p.fragilis")
    printed = [block.text for block in report_of(cases).blocks if getattr(block, "is_caution", False)]
    assert printed == ["The hazard curve ends early. Choose its tail."]
    assert case_json(cases[0])["cautions"] == [text]
