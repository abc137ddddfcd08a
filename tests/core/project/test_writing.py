"""No export or save costs the user a file, whatever the names and whatever goes wrong."""

import errno
import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import example_named
from fragilis.project.loading import from_settings
from fragilis.report import exports, models
from fragilis.workflows.registry import WORKFLOWS
from tests.support import ROOT, command

STEMS = [
    "frame",
    "Frame",
    "FRAME",
    "frame_results",
    "frame_2",
    "frame_limit_states",
    "summary",
    "é",
    "e\u0301",
    "pelicun",
]
NAMES = st.sampled_from(STEMS) | st.text(max_size=90)
FILES = st.tuples(st.sampled_from(STEMS), st.sampled_from([".txt", ".csv", ".xlsx", ".TXT"])).map("".join)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def case_from(path):
    if path.suffix == ".xlsx":
        shutil.copy(ROOT / "templates" / "results_filled.xlsx", path)
    else:
        path.write_text(f"0.4 0.5 0.{len(str(path))}")
    return solved(from_settings(WORKFLOWS["im"], {"capacities": path, "replicates": 10}))


@settings(max_examples=30)
@given(
    st.lists(st.tuples(FILES, NAMES), min_size=1, max_size=3, unique_by=lambda pair: pair[0].casefold()),
    st.lists(FILES, max_size=3),
    st.sampled_from(["data", "data/../data", "moved", "data/new"]),
    st.booleans(),
)
def test_no_export_changes_an_input_or_a_file_of_the_user(inputs, notes, place, overwrite):
    with tempfile.TemporaryDirectory() as scratch:
        (data := Path(scratch, "data")).mkdir()
        for name in notes:
            (data / name).write_text("my notes")
        cases = [replace(case_from(data / file), name=name) for file, name in inputs]
        if place == "moved":
            storage.save(storage.Project(cases), Path(scratch, "p.fragilis"))
            data, cases = data.rename(Path(scratch, place)), storage.load(Path(scratch, "p.fragilis"))
        before = {path: own for path, own in contents(data).items() if own != b"my notes" or not overwrite}
        written = [
            exports.write_all(
                cases, Path(scratch, place), ["txt", "csv", "xlsx", "pelicun"], overwrite=overwrite
            ).files
            for _ in range(2)
        ]
        assert before.items() <= contents(data).items()
        assert written[0] == written[1] and len({str(path).casefold() for path in written[0]}) == len(
            written[0]
        )


def test_an_edited_export_is_kept_until_the_user_agrees(write, tmp_path):
    arguments = ["im", write("in/frame.csv", "0.4 0.5 0.7"), "--out", tmp_path, "--formats", "txt"]
    assert "_results" not in command(*arguments)[1] + command(*arguments, "--seed", 2)[1]
    edited = write("frame.txt", "Checked, and signed")
    assert "frame_results.txt" in command(*arguments)[1] and edited.read_text() == "Checked, and signed"
    command(*arguments, "--overwrite")
    assert edited.read_text().startswith("Input file name")


def test_each_export_is_built_once(write, tmp_path, monkeypatch):
    calls, build = [], models.fragility_nrml
    monkeypatch.setattr(models, "fragility_nrml", lambda *given: calls.append(given[1]) or build(*given))
    mine = write("fragility_discrete.xml", "mine")
    exports.write_all([solved(example_named("known").case())], tmp_path, ["nrml"]).folder.replace_spared()
    assert sorted(calls) == [False, True] and b"<nrml" in mine.read_bytes()
    assert {path.name for path in tmp_path.iterdir()} == {mine.name, "fragility_continuous.xml"}


@pytest.mark.parametrize("flag", ["--save", "--out"])
@pytest.mark.parametrize(
    ("owner", "function", "number"),
    [(os, "fsync", errno.ENOSPC), (Path, "replace", errno.EACCES), (Path, "open", errno.EACCES)],
    ids=["full disk", "locked file", "unwritable folder"],
)
def test_a_failed_write_says_why_and_leaves_all_as_it_was(
    tmp_path, monkeypatch, flag, owner, function, number
):
    arguments = ["example", "known", flag, tmp_path / "own", "--formats", "txt,xlsx"]
    assert command(*arguments)[0] == 0
    before, real, tries = contents(tmp_path), getattr(owner, function), []

    def failing(*given, **others):
        if function == "open" and not (given[1:2] == ("xb",) and tmp_path in given[0].parents):
            return real(*given, **others)
        tries.append(given)
        raise OSError(number, os.strerror(number))

    with monkeypatch.context() as patch:
        patch.setattr(owner, function, failing)
        status, _, err = command(*arguments, "--seed", 3)
    assert status == 2 and f"cannot be written ({os.strerror(number)})" in err and 1 <= len(tries) <= 5
    assert contents(tmp_path) == before
