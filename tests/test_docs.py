"""The manual's commands and code run, its links lead somewhere, and its option tables are current."""

import re
import shlex
import shutil

import pytest

import fragilis
from tests.support import ROOT, case_of, command
from tools.make_reference import pages

PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text_of(name), re.S | re.M))


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for name in ("resources", "templates"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "sh")])
def test_the_commands_run(name, checkout):
    for line in blocks(name, "sh").splitlines():
        program, *arguments = shlex.split(line)
        status, out, err = command(*arguments)
        assert (program, status, err) == ("fragilis", 0, ""), line
        assert out


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_the_code_runs(name, checkout, capsys):
    exec(blocks(name, "python"), {"__name__": __name__})
    assert capsys.readouterr().out


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_somewhere_and_every_page_is_listed(name):
    for target in re.findall(r"\]\(([^):]+)\)", text_of(name)):
        assert (PAGES[name].parent / target).is_file(), target
    assert name in ("README", "index") or f"({name}.md)" in text_of("index")


def test_the_option_tables_are_current():
    for path, content in pages().items():
        assert path.read_text(encoding="utf-8") == content, "run python -m tools.make_reference"


def test_the_public_names_and_keys_are_documented():
    assert all(f"`{name}" in text_of("python") for name in fragilis.__all__ if name != "__version__")
    case = case_of("example", "fracas")
    for key in [*case, *case["limit_states"][0], *case["performance_points"][0]]:
        assert f"`{key}`" in text_of("command-line")
