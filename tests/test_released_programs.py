"""Programs that were written against a release, through its Python names or its flags, keep working."""

import re
import runpy
import shutil

import pytest

from fragilis.cli.parser import build_parser
from tests.support import ROOT

PROGRAMS = ROOT / "tests" / "programs"


@pytest.mark.parametrize("path", sorted(PROGRAMS.glob("*.py")), ids=lambda path: path.stem)
def test_the_documented_code_runs(path, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "resources", tmp_path / "resources")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(path))
    assert capsys.readouterr().out


@pytest.mark.parametrize(
    "line",
    (PROGRAMS / "flags.txt").read_text(encoding="utf-8").splitlines(),
    ids=lambda line: line.split()[0],
)
def test_each_command_keeps_its_flags(line, capsys):
    command, *flags = line.split()
    with pytest.raises(SystemExit):
        build_parser().parse_args([command, "--help"])
    assert set(flags) <= set(re.findall(r"--[\w-]+", capsys.readouterr().out))
