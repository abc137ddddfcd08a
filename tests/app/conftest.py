"""A window for each test. An exception in a slot, or an unexpected error in a worker, fails the test."""

import gc

import pytest

from tests.app.driver import Driver


@pytest.fixture
def user(qtbot, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("fragilis_app.exporting.open_outside", lambda path: None)
    gc.disable()  # As in the program, no worker thread may collect a widget.
    driver = Driver(tmp_path / "settings")
    yield driver
    driver.close()
    gc.enable()
    gc.collect()
    assert [record.exc_text for record in caplog.get_records("call") if record.name == "fragilis"] == []
