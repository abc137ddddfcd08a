"""Estimation uncertainty against published values, closed forms and plain simulation."""

import numpy as np
import pytest
from scipy import stats

from fragilis import HazardCurve, Lognormal
from fragilis.fragility import capacities
from fragilis.fragility.cloud import PowerLaw
from fragilis.risk import decisions
from fragilis.risk.bootstrap import Setting, bootstrap
from fragilis.risk.cornell import PowerHazard, cornell_rate, cornell_uncertainty
from fragilis.risk.lognormal_sample import by_delta_method, by_theory
from fragilis.risk.uncertainty import PROBABILITIES
from tests.support import HAZARD

WIDE = np.geomspace(1e-8, 1e6, 5)
POWER_LAW = Setting(HazardCurve(WIDE, 1e-4 * WIDE**-3.0))


def test_cornell_gives_the_values_of_iervolino_2017():
    rate = cornell_rate(-2.55, 0.88, 0.25, PowerHazard(4.65e-7, 3.41), 0.03, 0.0).value
    assert rate == pytest.approx(3.03e-5, rel=2e-3)
    # The paper gives, rounded, VAR[a] = 0.0195, VAR[b] = 0.0027, COV[a, b] = 0.0069 and VAR[β²] = 0.00028.
    law = PowerLaw(*np.array([-2.55, 0.88, 0.25, 30, -0.0069 / 0.0027, 0.25**2 / 0.0027]))
    moments = cornell_uncertainty(law, 3.41, rate, 0.03, 0.0, 0.95).rate
    assert moments.mean == pytest.approx(3.15e-5, rel=0.01)
    assert moments.variance == pytest.approx(9.43e-11, rel=0.05)


def test_cornell_delta_method_matches_simulation_with_many_records(generator):
    x = generator.normal(-1, 0.6, 2000)
    law = PowerLaw(*np.array([-3, 0.9, 0.3, x.size, x.mean(), x.var() * x.size]))
    b = generator.normal(0.9, 0.3 / np.sqrt(law.spread_x), 400_000)
    a = -3 - (b - 0.9) * x.mean() + generator.normal(0, 0.3 / np.sqrt(x.size), b.size)
    total = 0.09 * generator.chisquare(x.size - 2, b.size) / (x.size - 2) + 0.04
    eta, beta = (np.log(0.04) - a) / b, np.sqrt(total) / b
    rates = 1e-4 * np.exp(-3 * eta + 4.5 * beta**2)
    found = cornell_uncertainty(
        law, 3, cornell_rate(-3, 0.9, 0.3, PowerHazard(1e-4, 3), 0.04, 0.2).value, 0.04, 0.2, 0.95
    )
    for moments, sample in ((found.rate, rates), (found.eta, eta), (found.beta, beta)):
        assert moments.mean == pytest.approx(sample.mean(), rel=3e-4)
        assert moments.variance == pytest.approx(sample.var(), rel=0.01)


def exact_moment(power, size, beta=0.4):
    """E[rate^power] under a power-law hazard, from the normal and chi-squared generating functions."""
    t = power * 9 * beta**2 / 2 / (size - 1)
    return 1e-4**power * np.exp((3 * power * beta) ** 2 / size / 2) * (1 - 2 * t) ** (-(size - 1) / 2)


@pytest.mark.parametrize(
    ("method", "size", "tolerance"), [(by_theory, 20, 1e-4), (by_delta_method, 2000, 5e-3)]
)
def test_moments_of_the_rate_match_the_closed_form(method, size, tolerance):
    found = method(Lognormal(0.0, 0.4), size, POWER_LAW).rate
    assert found.mean == pytest.approx(exact_moment(1, size), rel=1e-5)
    assert found.variance == pytest.approx(exact_moment(2, size) - exact_moment(1, size) ** 2, rel=tolerance)


def test_resampling_has_the_variance_of_a_mean(generator):
    sample = generator.lognormal(0, 0.3, 25)
    found = bootstrap(
        capacities.empirical_fit(sample), Setting(HAZARD, replicates=60_000), np.empty(0)
    ).uncertainty
    rates = HAZARD.rate_at(sample)
    assert [found.rate.mean, found.rate.variance] == pytest.approx([rates.mean(), rates.var() / 25], rel=0.02)


def test_decisions_match_lognormal_rates():
    before, after = (stats.lognorm(0.3, scale=scale).ppf(PROBABILITIES) for scale in (2e-4, 1e-4))
    ratio = stats.lognorm(0.3 * np.sqrt(2), scale=0.5)
    interval, lower = decisions.ratio_interval(after, before, 0.95)
    assert [*interval, lower] == pytest.approx([*ratio.interval(0.95), ratio.cdf(1)], rel=5e-3)
    assert decisions.confidence_below(after, 1e-4 * np.exp(0.3)) == pytest.approx(stats.norm.cdf(1), abs=1e-3)
    assert decisions.records_for(0.1, 0.3, 20) == 180


def test_the_parts_of_the_rate_add_up_to_it():
    curve = Lognormal.from_median(0.8, 0.4)
    assert decisions.rate_from_above(curve, HAZARD)[1][0] == pytest.approx(curve.rate(HAZARD), rel=2e-3)
