"""Projects: the round trip, released formats, and saves that go wrong."""

import errno
import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from fragilis import InputError
from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import example_named, examples
from fragilis.project.schema.document import FORMAT_VERSION
from fragilis.project.title_block import UNTITLED
from fragilis.report.as_json import case_json
from fragilis.report.document import document
from fragilis.report.workbook import sheets
from fragilis.workflows.registry import WORKFLOWS
from tests.support import EXAMPLES, ROOT, cases_of, flattened, refusal

RELEASED = sorted((ROOT / "tests" / "projects").glob("format_*"))


@pytest.mark.parametrize("name", examples())
def test_a_project_holds_its_results_and_reruns_to_them(name, tmp_path):
    case, first, second = solved(example_named(name).case()), tmp_path / "a.fragilis", tmp_path / "b.fragilis"
    storage.save(storage.Project([case]), first)
    (opened,) = storage.load(first)
    assert opened.status == "done"
    assert case_json(opened) == case_json(case) == case_json(solved(opened))
    storage.save(storage.Project([opened]), second)
    assert second.read_bytes() == first.read_bytes()


def test_a_project_runs_elsewhere_with_its_inputs_gone(tmp_path):
    inputs = shutil.copytree(EXAMPLES, tmp_path / "inputs")
    files = ["--pushover", inputs / "synthetic_frame.xlsx", "--records", inputs / "synthetic_records"]
    before = cases_of("fracas", *files, "--scale", "1,3", "--seed", 5, "--save", inputs / "p.fragilis")
    moved = (inputs / "p.fragilis").rename(tmp_path / "p.fragilis")
    shutil.rmtree(inputs)
    assert cases_of("run", moved) == before
    assert str(tmp_path) not in moved.read_text(encoding="utf-8")


def test_every_format_version_keeps_a_project_of_every_workflow():
    assert [folder.name for folder in RELEASED] == [
        f"format_{version + 1}" for version in range(FORMAT_VERSION)
    ]
    assert {path.stem for path in RELEASED[-1].glob("*.fragilis")} >= set(WORKFLOWS)


def test_a_released_title_block_and_layout_open():
    project = storage.opened(ROOT / "tests" / "projects" / "format_2" / "edp.fragilis")
    figure = project.cases[0].figures[2]
    assert (project.title.job_number, figure.title, figure.log_x, figure.size_cm[0]) == (
        "0001",
        "Own title",
        True,
        12,
    )


@pytest.mark.parametrize(
    "path", [p for folder in RELEASED for p in sorted(folder.glob("*.fragilis"))], ids=lambda p: p.stem
)
def test_a_released_project_opens_whole_and_keeps_its_json(path):
    (case,) = storage.load(path)
    released = flattened(json.loads(path.with_suffix(".json").read_text(encoding="utf-8")))
    assert case.status == "done" and len(case.presentation.figures) >= 4
    assert len(document([case]).blocks) > 15 and len(sheets(case, UNTITLED)) > 5
    stored, rerun = flattened(case_json(case)), flattened(case_json(solved(case)))
    assert {key: stored[key] for key in released} == released
    numbers = {key: value for key, value in released.items() if isinstance(value, float)}
    if (path.parent.name, path.stem) == ("format_1", "portfolio"):
        # One of its classes is in INp, whose loss that release understated.
        numbers = {key: value for key, value in numbers.items() if key.endswith(("value", "period"))}
        assert rerun[".aal"] > released[".aal"]
    assert {key: rerun[key] for key in numbers} == pytest.approx(numbers, rel=1e-5)


def test_edits_staleness_and_unread_files_are_kept(tmp_path, write):
    case = solved(example_named("cloud").case())
    data = case.inputs["cloud"]
    table = replace(data.table.with_cells({(0, 0): 0.123}), left_out=frozenset({4}))
    storage.save(storage.Project([case.with_input("cloud", data.with_table(table))]), tmp_path / "p.fragilis")
    (opened,) = storage.load(tmp_path / "p.fragilis")
    kept = opened.inputs["cloud"].table
    assert (opened.status, next(kept.rows())[0], kept.left_out) == ("stale", 0.123, {4})


@pytest.fixture
def project(tmp_path):
    storage.save(storage.Project([solved(example_named("im").case())]), tmp_path / "p.fragilis")
    return tmp_path / "p.fragilis"


def test_a_full_disk_leaves_the_old_file_whole(project, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = project.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"No space left.*untouched"):
        storage.save(storage.Project(storage.load(project) * 2), project)
    assert project.read_bytes() == before and list(project.parent.iterdir()) == [project]


def test_a_kill_in_mid_save_leaves_the_old_file_whole(project):
    script = (
        "import os, pathlib, sys; from fragilis.project import storage;"
        "from fragilis.runtime.progress import Progress;"
        "path = pathlib.Path(sys.argv[1]);"
        "storage.save(storage.Project(storage.load(path) * 9), path, Progress(lambda done, text: done > "
        "0.5 and os._exit(9)))"
    )
    before = project.read_bytes()
    assert subprocess.run([sys.executable, "-c", script, project]).returncode == 9
    assert project.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (
            lambda text: text.replace('"format_version": 3', '"format_version": 99'),
            "format 99, saved by a newer",
        ),
        (lambda text: text.replace('"workflow":"im"', '"workflow":"edp"'), "damaged in case 1"),
        (lambda text: text.replace('"replicates":500', '"replicates":5000000000'), "damaged in case 1"),
        (lambda text: text.replace('"shape":[30]', '"shape":[31]'), "damaged"),
        (lambda text: "0.4 0.5 0.6", "not a Fragilis project"),
    ],
)
def test_a_damaged_or_newer_project_is_explained_and_never_overwritten(project, damage, words):
    project.write_text(text := damage(project.read_text(encoding="utf-8")), encoding="utf-8")
    assert words in refusal("run", project)
    assert "not overwritten" in refusal("example", "--save", project)
    assert project.read_text(encoding="utf-8") == text


def test_a_file_that_is_held_for_a_moment_is_still_saved(project, monkeypatch):
    refusals, real = [PermissionError(errno.EACCES, "Access is denied")] * 2, Path.replace

    def held(source, target):
        if refusals:
            raise refusals.pop()
        return real(source, target)

    monkeypatch.setattr(Path, "replace", held)
    storage.save(storage.Project(storage.load(project) * 2), project)
    assert len(storage.load(project)) == 2
