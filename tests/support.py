"""What many tests need: the shared data, and the command line as a function."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import pytest

from fragilis import HazardCurve
from fragilis.cli import main

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "data"
EXAMPLES = ROOT / "resources" / "examples"
TRIALS = ROOT / "tests" / "validation" / "trials"
_LEVELS = np.geomspace(0.01, 8, 24)
HAZARD = HazardCurve(_LEVELS, 1.5e-4 * np.exp(-2.5 * np.log(_LEVELS) - 0.22 * np.log(_LEVELS) ** 2))
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the shared test data (../shared/data) is absent"
)


def command(*arguments):
    """The exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return status, out.getvalue(), err.getvalue()


def _refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


def cases_of(*arguments):
    status, out, err = command(*arguments, "--json")
    assert status == 0, err
    return json.loads(out, parse_constant=_refuse_constant)["cases"]


def case_of(*arguments):
    return cases_of(*arguments)[0]


def state_of(*arguments):
    return case_of(*arguments)["limit_states"][0]


def refusal(*arguments):
    status, out, err = command(*arguments)
    assert (status, out) == (2, "")
    assert "unexpected" not in err
    return err


def reference_cases():
    path = SHARED / "reference.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else []


def value_at(case, path):
    for key in path.split("."):
        case = len(case) if key == "#" else case[int(key) if key.isdigit() else key]
    return case


def flattened(value, path=""):
    """Nested JSON as one dictionary of paths."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {inner: leaf for key, item in items for inner, leaf in flattened(item, f"{path}.{key}").items()}


def table_of(case, title):
    """A table of the Results tab."""
    return next(table for table in case.presentation.tables if table.name == title)
