"""The rate integral against closed forms, quadrature and finite differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from fragilis import HazardCurve, InputError, Lognormal, failure_rate
from fragilis.hazard.integral import rate_derivatives
from fragilis.model.fragility import Empirical, Formula, Tabulated
from tests.support import HAZARD

TAILS = ["carry", "none", "fail", "extrapolate"]


def by_quadrature(probability, hazard, tail):
    """∫ P |dλ| segment by segment, which is not the form that the program integrates."""
    x, y = np.log(hazard.im), np.log(hazard.rate)
    slopes = -np.diff(y) / np.diff(x)

    def piece(index, start, end):
        k = slopes[index]
        return integrate.quad(
            lambda t: probability(np.exp(t)) * k * np.exp(y[index] - k * (t - x[index])), start, end, epsabs=0
        )[0]

    inside = sum(piece(i, x[i], x[i + 1]) for i in range(slopes.size))
    if tail == "extrapolate":
        return inside + piece(slopes.size - 1, x[-1], x[-1] + 12)
    return inside + hazard.rate[-1] * {"carry": probability(hazard.im[-1]), "none": 0, "fail": 1}[tail]


@given(st.floats(0.1, 3), st.floats(0.05, 0.8), st.floats(1, 5))
def test_a_power_law_hazard_gives_the_closed_form(median, beta, k):
    im = np.geomspace(1e-6, 1e4, 9)
    rate = failure_rate(Lognormal.from_median(median, beta), HazardCurve(im, 1e-4 * im**-k))
    assert rate == pytest.approx(1e-4 * median**-k * np.exp((k * beta) ** 2 / 2), rel=1e-8)


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize(("median", "beta"), [(0.02, 0.6), (0.8, 0.4), (7.0, 0.3), (20.0, 0.5)])
def test_every_tail_matches_quadrature(median, beta, tail):
    curve = Lognormal.from_median(median, beta)
    expected = by_quadrature(stats.lognorm(beta, scale=median).cdf, HAZARD, tail)
    assert failure_rate(curve, HAZARD, tail=tail) == pytest.approx(expected, rel=1e-6)
    assert failure_rate(Formula(curve.probability), HAZARD, tail=tail) == pytest.approx(expected, rel=1e-3)


def test_a_very_steep_segment_does_not_overflow():
    hazard = HazardCurve([0.1, 1, 1.2, 1.25], [1e-2, 1e-4, 1e-9, 1e-30])
    expected = by_quadrature(stats.lognorm(0.9, scale=0.7).cdf, hazard, "carry")
    assert failure_rate(Lognormal.from_median(0.7, 0.9), hazard) == pytest.approx(expected, rel=1e-6)


def test_a_dense_curve_keeps_a_batch_within_a_hundredth_of_a_percent(generator):
    im = np.geomspace(0.005, 6, 6000)
    hazard = HazardCurve(im, np.sort(HAZARD.rate_at(im) * generator.lognormal(0, 1e-3, im.size))[::-1])
    eta, beta = generator.normal(-0.3, 0.8, 300), generator.uniform(0.03, 1, 300)
    one_by_one = [float(Lognormal(e, b).rate(hazard)) for e, b in zip(eta, beta)]
    assert Lognormal(eta, beta).rate(hazard) == pytest.approx(one_by_one, rel=1e-4)


def test_steps_average_the_hazard_at_their_capacities():
    assert failure_rate(Lognormal.from_median(HAZARD.im[9], 0), HAZARD) == pytest.approx(HAZARD.rate[9])
    steps = Empirical.of(np.array([HAZARD.im[9], HAZARD.im[12], np.inf]))
    assert failure_rate(steps, HAZARD) == pytest.approx((HAZARD.rate[9] + HAZARD.rate[12]) / 3)


def test_the_stripe_sum_and_its_lower_bound():
    hazard = HazardCurve([0.1, 0.2, 0.4], [1e-2, 1e-3, 1e-4])
    curve = Tabulated(hazard.im, np.array([0.1, 0.5, 0.8]), "stripes")
    assert curve.rate(hazard) == pytest.approx(0.5 * 9e-3 + 0.8 * 9e-4 + 0.8e-4)
    assert curve.stripe_sum(hazard, "none", upper=False) == pytest.approx(0.1 * 9e-3 + 0.5 * 9e-4)


@pytest.mark.parametrize("tail", TAILS)
def test_derivatives_match_finite_differences(tail):
    eta, beta, h = 0.9, 0.45, 1e-3

    def rate(shift, square=beta**2):
        return float(Lognormal(eta + shift, np.sqrt(square)).rate(HAZARD, tail))

    found = rate_derivatives(HAZARD, eta, beta, tail)
    above, below = rate(0, beta**2 + h), rate(0, beta**2 - h)
    assert found[0] == pytest.approx(rate(0), rel=1e-8)
    assert found[1] == pytest.approx((rate(h) - rate(-h)) / (2 * h), rel=1e-4)
    assert found[2] / 2 == pytest.approx((above - below) / (2 * h), rel=1e-4)
    assert found[4] / 4 == pytest.approx((above - 2 * rate(0) + below) / h**2, rel=1e-3)


@pytest.mark.parametrize(
    ("im", "rate"), [([1], [1e-3]), ([2, 1], [1e-2, 1e-3]), ([1, 2], [1e-3, 1e-2]), ([1, 2], [1e-3, 0])]
)
def test_an_impossible_curve_is_refused(im, rate):
    with pytest.raises(InputError, match="hazard curve"):
        HazardCurve(im, rate)
