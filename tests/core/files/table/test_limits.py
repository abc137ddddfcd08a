"""Each limit is refused before the work that it guards begins."""

import struct
from pathlib import Path

import openpyxl
import pytest

from tests.core.files.forms import workbook
from tests.support import EXAMPLES, refusal, state_of

KNOWN = ["known", "--median", 1, "--beta", 0.4, "--hazard"]


def test_a_table_over_200_mb_is_not_even_read(tmp_path, monkeypatch):
    with (tmp_path / "big.txt").open("wb") as stream:
        stream.truncate(201_000_000)
    monkeypatch.setattr(Path, "read_bytes", lambda path: pytest.fail("the file was read"))
    assert "limit is 200 MB" in refusal("im", tmp_path / "big.txt")


def test_a_workbook_over_500_mb_is_not_unpacked(write, monkeypatch):
    data = bytearray(workbook({"IM_based": [["0.4"], ["0.5"]]}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 600_000_000)
    monkeypatch.setattr("openpyxl.load_workbook", lambda *_, **__: pytest.fail("the workbook was unpacked"))
    assert "limit for a workbook is 500 MB" in refusal("im", write("big.xlsx", bytes(data)))


def test_too_many_replicates():
    assert "1,000,000" in refusal("im", EXAMPLES / "synthetic_im.txt", "--replicates", 1_000_001)


@pytest.mark.parametrize("arguments", [KNOWN, ["run"]])
def test_json_nested_too_deep(write, arguments):
    assert "100 levels" in refusal(*arguments, write("deep.json", '{"a":' + "[" * 100_000))


@pytest.mark.parametrize("arguments", [KNOWN, ["known", "--fragility"]])
def test_xml_with_entities(write, arguments):
    text = '<?xml version="1.0"?><!DOCTYPE n [<!ENTITY a "b">]><nrml>&a;</nrml>'
    assert "entities" in refusal(*arguments, write("model.xml", text))


def test_too_many_fracas_runs():
    files = ["--pushover", EXAMPLES / "synthetic_frame.xlsx", "--records", EXAMPLES / "synthetic_records"]
    assert "2,000,000" in refusal("fracas", *files, "--scale", ",".join(["1"] * 130_000))


def test_a_workbook_past_the_cell_limit_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD4000"] = 1, 2
    book.save(tmp_path / "far.xlsx")
    book.active["XFD4000"], book.active["A2"] = None, 2
    book.active["XFD4000"].number_format = "0.00"
    book.save(tmp_path / "styled.xlsx")
    assert state_of("im", tmp_path / "styled.xlsx")["median"] == pytest.approx(2**0.5)
    monkeypatch.delattr(openpyxl, "load_workbook")
    assert "50,000,000 cells" in refusal("im", tmp_path / "far.xlsx")
