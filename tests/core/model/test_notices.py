"""Notices are told apart by their kind, and name no flag."""

import re

from fragilis.model.kinds import Kind
from fragilis.project.cases import checked, solved
from fragilis.project.loading import from_settings
from fragilis.workflows.registry import WORKFLOWS
from tests.support import ROOT, TRIALS, case_of


def test_no_message_of_the_science_or_the_workflows_names_a_flag():
    packages = ("hazard", "fragility", "risk", "motions", "capacity", "loss", "model", "workflows")
    paths = [path for package in packages for path in (ROOT / "core" / "fragilis" / package).rglob("*.py")]
    naming = [path.name for path in paths if re.search(r"\(--[a-z{]", path.read_text(encoding="utf-8"))]
    assert naming == ["wording.py"]


def test_the_command_line_adds_the_flags_that_the_window_leaves_out():
    settings = {"median": 3, "beta": 0.4, "hazard": TRIALS / "hazard_short.csv"}
    (notice,) = checked(solved(from_settings(WORKFLOWS["known"], settings))).cautions
    assert notice.kind is Kind.HAZARD_ENDS_EARLY and "--" not in notice.text
    (text,) = case_of("known", *(word for key, value in settings.items() for word in (f"--{key}", value)))[
        "cautions"
    ]
    assert text.endswith("choose its tail (--tail extrapolate).")
