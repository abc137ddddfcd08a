"""The model's quantities and its runs."""

import numpy as np
import pytest
from scipy import constants

from fragilis import InputError
from fragilis.model.demands import Demands, Intensity, Response
from fragilis.model.intensity import UNKNOWN
from fragilis.model.quantity import Amount, Quantity


@pytest.mark.parametrize(
    ("unit", "other", "factor"),
    [
        ("in", "m", constants.inch),
        ("ft", "mm", 1000 * constants.foot),
        ("g", "m/s²", constants.g),
        ("gal", "m/s2", 0.01),
        ("kip", "kN", constants.pound_force),
        ("%", "‰", 10),
    ],
)
def test_units_convert_as_scipys_constants_do(unit, other, factor):
    assert Amount(1, Quantity.of_unit(unit).unit).to(Quantity.of_unit(other)) == pytest.approx(factor)


@pytest.mark.parametrize(("unit", "other"), [("mm", "%"), ("g", "m"), ("t", "kN"), ("mm", "")])
def test_a_value_is_not_converted_to_another_kind_or_to_an_unstated_one(unit, other):
    assert Amount(1, unit).to(Quantity.of_unit(other)) is None


def runs_with(*responses):
    return Demands(("Kobe", "Loma"), (Intensity("IM", UNKNOWN, np.array([0.2, 0.4])),), responses)


def test_a_run_is_judged_by_its_largest_response_and_a_collapse_in_one_is_that_of_all():
    runs = runs_with(
        Response("Drift 1", np.array([0.01, 0.03]), storey=1, direction="X"),
        Response("Drift 1", np.array([0.02, np.inf]), storey=1, direction="Y"),
        Response("Drift 2", np.array([0.005, 0.01]), storey=2, direction="X"),
    )
    assert (runs.edp.tolist(), runs.collapsed.tolist()) == ([0.02, np.inf], [False, True])
    by_storey = {response.storey: response.values.tolist() for response in runs.over_directions().responses}
    assert by_storey == {1: [0.02, np.inf], 2: [0.005, 0.01]}


def test_runs_of_unequal_lengths_are_refused():
    with pytest.raises(InputError, match="Each run needs"):
        runs_with(Response("Drift", np.array([0.01])))
