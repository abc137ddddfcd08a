"""The conditions of Windows and macOS, imitated."""

import importlib.util
import plistlib
import sys
import tempfile
from pathlib import Path

import pytest

from fragilis.motions import caching, lanes
from tests.support import ROOT, cases_of, refusal


def installer(name):
    spec = importlib.util.spec_from_file_location(name, ROOT / "installer" / f"{name}.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_a_pattern_that_the_shell_left_alone_is_expanded(write, tmp_path):
    for name in ("b10.txt", "b2.txt", "other.csv"):
        write(f"runs [x]/{name}", "0.4 0.5 0.7")
    assert [case["name"] for case in cases_of("im", tmp_path / "runs [x]" / "*.txt")] == ["b2", "b10"]
    assert "*.dat" in refusal("im", tmp_path / "*.dat")


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """The launcher under a home folder whose name is not ASCII, with pip's calls noted."""
    module, root = installer("launch"), tmp_path / "Çağrı 田中"
    (libraries := root / ".venv" / "Lib" / "site-packages").mkdir(parents=True)
    for name in ("pyproject.toml", "constraints.txt"):
        (root / name).touch()
    module.ROOT, module.ENVIRONMENT, module.calls, module.failing = root, root / ".venv", [], ()

    def succeeds(*command):
        module.calls.append(words := list(map(str, command)))
        (libraries / "_editable_impl_fragilis.pth").write_text(f"{root / 'core'}\n", encoding="utf-8")
        return not any(word in words for word in module.failing)

    monkeypatch.setattr(module, "succeeds", succeeds)
    return module


@pytest.mark.parametrize("code_page", ["cp1252", "cp1254", "cp932"])
def test_the_checkout_is_found_in_any_code_page(launch, monkeypatch, code_page):
    launch.prepare(set())
    line = next(launch.ENVIRONMENT.rglob("*.pth")).read_text(encoding=code_page)
    monkeypatch.setattr(sys, "path", [])
    exec(line)
    assert sys.path == [str(launch.ROOT / "core"), str(launch.ROOT / "app")]


def test_with_no_wheel_the_launcher_takes_another_version_or_names_a_python(launch):
    launch.failing = ["--constraint"]
    launch.prepare(set())
    installs = [call for call in launch.calls if "pip" in call]
    assert len(installs) == 2 and all("--only-binary=:all:" in call for call in installs)
    launch.failing = ["pip"]
    with pytest.raises(SystemExit, match=r"Python 3\.12 or 3\.13"):
        launch.prepare({"test"})


def test_the_macos_bundle_owns_projects_and_holds_the_licences():
    bundle = installer("bundle")
    plist = plistlib.loads(plistlib.dumps(bundle.INFO_PLIST))
    (declared,), owned = plist["UTExportedTypeDeclarations"], plist["CFBundleDocumentTypes"][0]
    assert declared["UTTypeTagSpecification"]["public.filename-extension"] == ["fragilis"]
    assert owned["LSItemContentTypes"] == [declared["UTTypeIdentifier"]]
    licences = [Path(source) for source, place in bundle.data_files(ROOT) if place == "licences"]
    assert all(path.exists() for path in licences) and {"LICENSE", "licences"} <= {p.name for p in licences}


@pytest.mark.parametrize("is_writable", [True, False])
def test_numba_is_never_handed_a_folder_that_cannot_be_written(tmp_path, monkeypatch, is_writable):
    tried, make = [], tempfile.TemporaryFile
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(caching, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(caching, "is_writable", lambda folder: is_writable and folder == tmp_path)
    monkeypatch.setattr(lanes, "kernel_folder", caching.kernel_folder.__wrapped__)
    monkeypatch.setattr(
        tempfile, "TemporaryFile", lambda dir: tried.append(Path(dir).parent) or make(dir=dir)
    )
    assert lanes.compiled(lambda x: x + 1)(1) == 2
    assert set(tried) == ({tmp_path} if is_writable else set())
