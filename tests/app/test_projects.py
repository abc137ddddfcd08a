"""Saving, recovery, and the program as a process."""

import os
import subprocess
import sys

import pytest

from fragilis.project import storage
from fragilis.project.examples import example_named
from fragilis_app.application import switch_interval
from tests.app.driver import Driver


def test_save_new_and_open_again(user, tmp_path):
    user.act("example_edp")
    user.enter(seed=9)
    headline, path = user.headline, tmp_path / "work.fragilis"
    assert user.window.isWindowModified()
    user.act("save", path)
    user.act("new")
    assert user.case is None and user.asked == 0 and user.window.settings.recent == [path]
    user.drop(path)
    assert user.headline == headline and all(user.filled) and not user.window.isWindowModified()


def test_unsaved_work_is_asked_about(user, tmp_path):
    user.act("example_im")
    user.keep = None
    user.act("new")
    assert not user.window.close() and user.case is not None and user.asked == 2
    user.keep = True
    user.act("new", tmp_path / "kept.fragilis")
    assert user.case is None and storage.load(tmp_path / "kept.fragilis")[0].status == "done"


def test_a_damaged_project_leaves_the_open_one_alone(user, write):
    user.act("example_im")
    user.act("open", write("bad.fragilis", '{"format": "fragilis-project", "format_ver'))
    assert "damaged" in user.window.banner.text.text() and user.case.status == "done"


def test_an_unexpected_error_is_logged_and_the_work_can_be_saved(user, tmp_path, monkeypatch, caplog):
    user.act("example_im")
    monkeypatch.setattr("fragilis.project.cases.run", lambda *_: 1 / 0)
    user.enter(seed=2)
    assert "unexpected problem" in user.headline and "ZeroDivisionError" in caplog.text
    caplog.clear()
    user.act("save", tmp_path / "p.fragilis")
    assert storage.load(tmp_path / "p.fragilis")[0].options.seed == 2


SCRIPT = """
import os, sys
from pathlib import Path
from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from fragilis_app import analyses, main, settings, window

analyses.QUICK_SECONDS = 0.0
settings.Settings.of_user = classmethod(lambda cls: cls(Path(sys.argv[1])))
show, scene = window.MainWindow.show, sys.argv[2]

def play(self):
    show(self)
    self.prompts.keep_changes = lambda: False
    def when(condition, then):
        then() if condition() else QTimer.singleShot(5, lambda: when(condition, then))
    def ran():
        if scene == "crash":
            self.documents.autosave()
            when(lambda: not self.workers.jobs, lambda: os._exit(7))
        elif scene == "running":
            # A change runs by itself only after a quick run, which on a busy machine the first is not.
            self.editor.set_options({"replicates": 1_000_000})
            self.editor.run()
            when(self.progress.isVisible, self.close)
        else:
            self.close()
    if scene == "empty":
        QTimer.singleShot(0, self.close)
    elif scene == "opened":
        event = QFileOpenEvent(QUrl.fromLocalFile(str(Path(sys.argv[1], "clicked.fragilis"))))
        QApplication.sendEvent(QApplication.instance(), event)
        when(lambda: self.session.current, lambda: (print(self.documents.path.name), self.close()))
    else:
        self.menus.actions["example_edp"].trigger()
        when(lambda: self.session.current and self.session.current.result, ran)

window.MainWindow.show = play
sys.exit(main.main([]))
"""


def play(folder, scene):
    return subprocess.run(
        [sys.executable, "-c", SCRIPT, folder, scene], capture_output=True, text=True, timeout=150
    )


@pytest.mark.parametrize("scene", ["empty", "idle", "running"])
def test_the_program_exits_with_status_0(tmp_path, scene):
    ended = play(tmp_path, scene)
    assert ended.returncode == 0 and "Traceback" not in ended.stderr
    assert not (tmp_path / "fragilis.log").exists() and not list((tmp_path / "recovery").iterdir())


def test_a_project_that_macos_hands_over_is_opened(tmp_path):
    storage.save(storage.Project([example_named("known").case()]), tmp_path / "clicked.fragilis")
    assert play(tmp_path, "opened").stdout.strip() == "clicked.fragilis"


def test_the_switch_interval_is_not_rounded_to_nothing_on_windows():
    assert int(switch_interval("win32") * 1e6) // 1000 > 0


def test_a_read_only_project_is_not_saved_over(user, tmp_path):
    user.act("example_known")
    user.act("save", path := tmp_path / "kept.fragilis")
    saved = path.read_bytes()
    path.chmod(0o444)
    user.enter(beta_modelling=0.2)
    user.act("save")
    assert "read-only" in user.window.banner.text.text() and user.window.isWindowModified()
    assert path.read_bytes() == saved


def test_work_is_recovered_after_a_crash(user, tmp_path):
    assert play(tmp_path / "crashed", "crash").returncode == 7
    later = Driver(tmp_path / "crashed")
    later.window.banner.buttons["Recover"].click()
    later.settle()
    assert later.case.name == "Synthetic stripes" and later.window.isWindowModified()
    later.close()


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux can lack a display")
def test_with_no_display_it_says_what_to_do():
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    ended = subprocess.run(
        [sys.executable, "-m", "fragilis"], env=environment, capture_output=True, text=True
    )
    assert ended.returncode == 2 and "no display" in ended.stderr and "fragilis example" in ended.stderr


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="only Linux can lack Qt's libraries")
def test_a_missing_library_names_its_package(monkeypatch):
    from fragilis_app import system

    monkeypatch.setattr(system, "_loads", lambda library: "cursor" not in library)
    assert "sudo apt-get install libxcb-cursor0" in system.missing_libraries(x11=True)


@pytest.fixture
def overtaken(user, tmp_path):
    """A project with changes in this window, which another window has saved since."""
    path = tmp_path / "shared.fragilis"
    user.act("example_im")
    user.act("save", path)
    other = Driver(tmp_path / "other")
    other.act("open", path)
    other.enter(seed=7)
    other.act("save")
    other.close()
    user.enter(seed=9)
    return path


def seed_in(path):
    return storage.load(path)[0].options.seed


@pytest.mark.parametrize(("replaces", "seed"), [(None, 7), (True, 9)])
def test_what_another_window_saved_is_replaced_only_on_request(user, overtaken, replaces, seed):
    user.window.prompts.replace_newer = lambda path: replaces
    user.act("save")
    assert seed_in(overtaken) == seed and user.window.isWindowModified() == (replaces is None)


def test_both_windows_work_is_kept_under_two_names(user, overtaken, tmp_path):
    user.window.prompts.replace_newer = lambda path: False
    user.act("save", tmp_path / "mine.fragilis")
    assert (seed_in(overtaken), seed_in(tmp_path / "mine.fragilis")) == (7, 9)


def test_a_window_is_not_asked_about_its_own_saves(user, tmp_path):
    user.window.prompts.replace_newer = lambda path: pytest.fail("asked")
    user.act("example_im")
    user.act("save", tmp_path / "own.fragilis")
    for seed in (3, 4):
        user.enter(seed=seed, wait=False)
        user.act("save", wait=False)
    user.settle()
    assert seed_in(tmp_path / "own.fragilis") == 4
