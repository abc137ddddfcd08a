"""The project file against its published schema, and after an edit by hand."""

import json

import pytest
from jsonschema import Draft202012Validator

from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import example_named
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
