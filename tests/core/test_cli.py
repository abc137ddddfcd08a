"""The command line and the Python API."""

import inspect
import json
import subprocess
import sys

import pytest

import fragilis
from fragilis.cli import main
from fragilis.options import flags
from fragilis.workflows.registry import WORKFLOWS
from tests.support import EXAMPLES, case_of, cases_of, command, refusal, state_of

HAZARD = ["--hazard", EXAMPLES / "synthetic_hazard.txt"]
STRIPES = ["edp", EXAMPLES / "synthetic_stripes.txt", *HAZARD]


def test_the_default_example_is_the_laquila_building():
    assert state_of("example")["rate"] == pytest.approx(1.25e-5, rel=5e-3)
    assert "1.25e-5" in command("example")[1]


@pytest.mark.parametrize("name", WORKFLOWS)
def test_help_lists_every_option(name, capsys):
    with pytest.raises(SystemExit):
        fragilis.cli.main([name, "--help"])
    text = capsys.readouterr().out
    assert all(entry.flag in text for entry in flags(WORKFLOWS[name].options).values())


def test_one_bad_file_does_not_stop_a_batch(write, tmp_path):
    for name, text in {"a": "0.4 0.5 0.7", "b": "0.4 oops 0.7", "c": "0.4 0.5 0.7"}.items():
        write(f"batch/{name}.txt", text)
    write("batch/hazard.txt", "0.1 0.01\n2 0.00001\n")
    write("batch/c_hazard.txt", "0.1 0.02\n2 0.00002\n")
    status, out, err = command(
        "im", tmp_path / "batch", "--json", "--out", tmp_path / "out", "--formats", "txt"
    )
    a, b, c = json.loads(out)["cases"]
    assert status == 2 and "b.txt" in err and "oops" in b["error"]
    assert c["limit_states"][0]["rate"] == pytest.approx(2 * a["limit_states"][0]["rate"])
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.txt", "c.txt", "summary.txt"]


def test_the_seed_alone_sets_the_numbers():
    first, again, other = (state_of(*STRIPES, "--threshold", 0.02, "--seed", seed) for seed in (3, 3, 4))
    assert (
        first == again and first["rate"] == other["rate"] and first["rate_variance"] != other["rate_variance"]
    )


def test_with_no_hazard_what_does_not_apply_is_null():
    state = state_of("im", EXAMPLES / "synthetic_im.txt")
    assert state["beta_variance"] > 0
    assert [state[key] for key in ("rate", "rate_mean", "rate_cov", "rate_interval", "threshold")] == [
        None
    ] * 5


def test_the_studies_have_commands(tmp_path):
    project = tmp_path / "p.fragilis"
    files = [*STRIPES[:2], STRIPES[1], *HAZARD]
    state = cases_of(*files, "--threshold", 0.02, "--save", project)[0]["limit_states"][0]
    methods = case_of("compare", project)["comparison"]
    assert len(methods) == 8 and methods[0]["rate"] == state["rate"] and "deviance" in methods[0]["goodness"]
    curve = case_of("sensitivity", project)["sensitivity"]
    assert curve[0]["rate"] == pytest.approx(state_of(*STRIPES, "--threshold", 0.01)["rate"])
    upper = state["rate_interval"][1]
    assert case_of("confidence", project, "--target-rate", upper)["confidence_below_target"] == pytest.approx(
        0.975, abs=3e-3
    )
    assert case_of("plan", project, "--target-cov", state["rate_cov"] / 2)["records_needed"] == 4 * 24
    ratio = json.loads(command("ratio", project, "--json")[1])["ratio"]
    assert ratio["ratio"] == 1 and ratio["interval"][0] * ratio["interval"][1] == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["known", "--median", 0.01, "--beta", 0.5, *HAZARD], "first level"),
        (["known", "--median", 9, "--beta", 0.3, *HAZARD], "ends at IM"),
        (["known", "--median", 1, "--beta", 0.3, "--im-name", "PGA", *HAZARD], "same IM"),
        (["cloud", EXAMPLES / "synthetic_cloud.csv", "--threshold", 0.9], "outside the analysed"),
        ([*STRIPES, "--threshold", 0.02, "--method", "three-parameter"], "upper bound"),
        ([*STRIPES, "--threshold", 0.02, "--collapse", "logistic"], "--collapse does not apply"),
        (["example"], "replicates have a fit"),
    ],
)
def test_a_doubtful_result_carries_a_notice(arguments, words):
    assert any(words in notice for notice in case_of(*arguments)["notices"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["im", "nowhere.txt"], "nowhere.txt"),
        (["im"], "No file"),
        (["known", "--median", "x", "--beta", 1], "--median"),
        ([*STRIPES, "--method", "best"], "least-squares"),
        ([*STRIPES, "--colour"], "--colour"),
        (["example", "none"], "laquila"),
    ],
)
def test_a_wrong_command_gets_one_message(arguments, words):
    assert words in refusal(*arguments)


@pytest.mark.parametrize(
    ("text", "values"),
    [("0.01,0.02", (0.01, 0.02)), ("0,01", (0.01,)), ("0,01; 0,02", (0.01, 0.02)), ("1,2", (1, 2))],
)
def test_lists_take_decimal_commas(text, values):
    assert WORKFLOWS["edp"].options().changed({"threshold": text}).threshold == values


def test_the_released_api_keeps_its_names_and_arguments():
    released = {
        "analyse": "workflow data settings",
        "failure_rate": "fragility hazard tail",
        "fit_capacities": "im_at_failure",
        "fit_cloud": "im edp threshold beta_capacity",
        "fit_stripes": "im analyses failures",
        "read_hazard": "path settings",
        "run_project": "path",
        "HazardCurve": "im rate imt",
        "Lognormal": "eta beta",
    }
    for name, arguments in released.items():
        assert " ".join(inspect.signature(getattr(fragilis, name)).parameters).startswith(arguments)
    outcome = fragilis.analyse("edp", STRIPES[1], hazard=HAZARD[1], threshold=0.02)
    assert outcome.to_dict() == case_of(*STRIPES, "--threshold", 0.02)


def test_the_core_starts_without_its_heavy_libraries():
    script = "import sys, fragilis.cli.commands; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"numba", "matplotlib", "pandas", "scipy.stats", "PySide6"}


def test_help_shows_the_common_flags_first(capsys):
    with pytest.raises(SystemExit):
        main(["fracas", "--help"])
    text = capsys.readouterr().out
    order = [
        text.index(f"  {flag} ") for flag in ("--pushover", "--threshold", "--scale", "--json", "--tail")
    ]
    assert order == sorted(order) and text.index("  --pushover") < 300
