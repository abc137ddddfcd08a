"""Each printed line of working comes out on a calculator, and would not with another input."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from fragilis.fragility.cloud import PowerLaw
from fragilis.fragility.curves import Lognormal
from fragilis.model.hazard import HazardCurve
from fragilis.options import declared
from fragilis.project import storage
from fragilis.project.cases import solved
from fragilis.project.examples import examples
from fragilis.project.loading import from_settings
from fragilis.report.blocks import Grid, words_of
from fragilis.report.document import document
from fragilis.report.working import working_blocks
from fragilis.risk.rate import worked_rate
from fragilis.workflows.registry import WORKFLOWS
from tests.support import ROOT, TRIALS

NAMES = {"ln": math.log, "exp": math.exp, "sqrt": math.sqrt, "π": math.pi, "Φ": norm.cdf}


SAMPLED = ("im", "edp", "cloud", "ida", "survey", "laquila", "fracas", "pinching")


def example(name, **options):
    return solved(
        examples()[name]
        .case()
        .with_options({"replicates": 20} if name in SAMPLED else {})
        .with_options(options)
    )


def by_hand(text):
    for sign, operator in (("−", "-"), ("×", "*"), ("²", "**2"), ("√", "sqrt")):
        text = text.replace(sign, operator)
    return eval(text, dict(NAMES))


def printed_sums(case):
    """The numbers and the result of each line of the report that has a formula."""
    lines = [
        row[-1]
        for block in working_blocks(case.result)
        if isinstance(block, Grid) and not block.header
        for row in block.rows
    ]
    for sides in (line.split(" = ") for line in lines):
        if len(sides) == 4:
            yield sides[2], by_hand(sides[3].split()[0])


def comes_out(numbers, result):
    """A sum with a logarithm can be near zero, and is as good as the sixth digit of its argument."""
    rounding = 5e-6 if "+ ln(" in numbers else 1e-15
    try:
        return by_hand(numbers) == pytest.approx(result, rel=1.5e-3, abs=rounding)
    except (ValueError, OverflowError, ZeroDivisionError):
        return False


def methods():
    for name in ("im", "edp", "cloud", "ida", "survey", "class"):
        options = declared(examples()[name].case().workflow.options)
        yield from (
            (name, {"method": method}) for method in options["method"].choices if method != "collapse"
        )
    yield from (
        ("ida", {"basis": "edp", "edp_method": method}) for method in ("mle", "percentiles", "empirical")
    )
    yield from (
        ("cloud", {"method": method, "beta_capacity": 0.2, "beta_modelling": 0.3})
        for method in ("regression", "cornell")
    )
    yield from (("laquila", {"tail": tail}) for tail in ("carry", "none", "fail", "extrapolate"))
    yield "survey", {"link": "logit"}
    yield from ((name, {"beta_capacity": 0.2}) for name in ("edp", "ida"))
    yield "edp", {"method": "three-parameter", "beta_capacity": 0.2, "collapse": "logistic"}
    yield "fracas", {"transformation": "adaptive", "method": "collapse"}
    yield from ((name, {}) for name in ("fracas", "pinching", "town", "known"))


@pytest.mark.parametrize(("name", "options"), list(methods()), ids=str)
def test_each_printed_line_gives_its_printed_result_and_no_other(name, options):
    case = example(name, **options)
    assert case.status == "done", case.error
    sums = list(printed_sums(case))
    assert len(sums) == sum(bool(step.formula) for step in case.result.steps) > 0
    for numbers, result in sums:
        assert comes_out(numbers, result), (numbers, result)
    for step in case.result.steps:
        if step.formula and 1e-9 < abs(step.result) != pytest.approx(1, abs=1e-3):
            slips = (
                replace(step, values=step.values | {name: 2 * value + 0.1})
                for name, value in step.values.items()
            )
            assert not all(comes_out(slip.in_numbers, step.result) for slip in slips), step.line


def line_of(case, title, symbol):
    return next(step for step in case.result.steps if (step.title, step.symbol) == (title, symbol))


def test_the_inputs_of_the_working_are_those_that_were_given():
    case = example("cloud", method="regression", threshold=0.02, beta_capacity=0.25, lifetime=30)
    demands, (state,) = case.inputs["cloud"].demands, case.result.limit_states
    slope, intercept = np.polyfit(np.log(demands.im), np.log(demands.edp), 1)
    eta, beta = line_of(case, "Fit", "η"), line_of(case, "Fit", "β")
    assert eta.values == pytest.approx({"C": 0.02, "a": intercept, "b": slope})
    assert beta.values["βC"] == 0.25 and (eta.result, beta.result) == (state.eta, state.beta)
    assert line_of(case, "Probability of failure", "P").values == {"λf": state.rate, "t": 30}


def test_a_wrong_fit_shows_in_its_working(monkeypatch):
    """A report that worked its inputs back from the answer would hide this."""
    right = PowerLaw.lognormal
    monkeypatch.setattr(PowerLaw, "lognormal", lambda law, threshold, beta: right(law, threshold, beta + 0.1))
    case = example("cloud", method="regression", threshold=0.02, beta_capacity=0.25)
    assert not all(comes_out(numbers, result) for numbers, result in printed_sums(case))


def test_a_wrong_rate_shows_in_its_working(monkeypatch):
    right = Lognormal.integral
    monkeypatch.setattr(Lognormal, "integral", lambda *arguments: 1.01 * right(*arguments))
    assert not all(comes_out(numbers, result) for numbers, result in printed_sums(example("known")))


def test_a_static_procedures_working_gives_its_fragility():
    settings = {
        "pushover": TRIALS / "etabs_curve.xlsx",
        "t1": 0.6,
        "gamma": 1.3,
        "threshold": 60,
        "threshold_kind": "roof",
    }
    case = solved(from_settings(WORKFLOWS["pushover"], settings))
    (state,) = case.result.limit_states
    assert line_of(case, "Strength ratio", "μ").values["d"] == pytest.approx(0.06)
    assert [line_of(case, "Strength ratio", symbol).result for symbol in "ηβ"] == pytest.approx(
        [state.eta, state.beta]
    )
    assert all(comes_out(numbers, result) for numbers, result in printed_sums(case))


def test_a_result_with_no_working_says_how_to_get_it():
    cases = storage.load(ROOT / "tests" / "projects" / "format_2" / "portfolio.fragilis")
    assert "Run the case again to have it" in words_of(document(cases))


def test_the_rows_of_a_long_hazard_curve_each_hold_a_small_part_of_the_rate():
    levels = np.geomspace(1e-4, 30, 3000)
    curve, hazard = Lognormal.from_median(0.5, 0.3), HazardCurve(levels, 1e-4 * levels**-2.5)
    rate, steps = worked_rate(curve, curve, hazard, "carry")
    parts = next(step.table["Δ (/yr)"] for step in steps if step.table)
    assert parts.size <= 31 and parts.max() < 0.06 * rate and parts.sum() == pytest.approx(rate, rel=1e-3)
