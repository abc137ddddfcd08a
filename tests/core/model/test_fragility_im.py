"""A fragility carries its IM, so a rate against another is converted or warned of."""

import pytest

from fragilis import analyse, failure_rate, read_hazard
from fragilis.model.hazard import HazardCurve
from tests.support import TRIALS


@pytest.fixture(scope="module")
def outcome():
    settings = {"hazard": TRIALS / "hazard_other_unit.csv", "threshold": 0.02, "replicates": 20}
    return analyse("edp", TRIALS / "stripes_g.csv", **settings)


def test_a_hazard_in_another_unit_is_converted(outcome):
    curve, rate = outcome.fragilities[0], outcome.limit_states["rate"][0]
    assert failure_rate(curve, read_hazard(TRIALS / "hazard_other_unit.csv")) == pytest.approx(rate)
    assert failure_rate(curve, read_hazard(TRIALS / "hazard.csv")) == pytest.approx(rate, rel=1e-4)


def test_a_typed_unit_is_converted_too(outcome):
    hazard = read_hazard(TRIALS / "hazard.csv")
    in_gal = HazardCurve(hazard.im * 980.665, hazard.rate, unit="cm/s²")
    assert failure_rate(outcome.fragilities[0], in_gal) == pytest.approx(
        outcome.limit_states["rate"][0], rel=1e-4
    )


def test_a_hazard_of_another_im_is_warned_of(outcome):
    with pytest.warns(UserWarning, match="PGA.*not valid"):
        failure_rate(outcome.fragilities[0], read_hazard(TRIALS / "hazard_pga.csv"))
