"""The censored regression against SciPy's optimiser, and against least squares where nothing is censored."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from fragilis.fragility.censored_cloud import Censoring
from fragilis.fragility.cloud import Cloud
from tests.support import case_of, refusal


def sample(seed, size=40):
    generator = np.random.default_rng(seed)
    im = generator.lognormal(0, 0.7, size)
    return im, 0.01 * im ** generator.uniform(0.8, 2) * generator.lognormal(
        0, generator.uniform(0.2, 0.6), size
    )


def by_scipy(im, edp, limit):
    def misfit(p):
        mean, sigma = p[0] + p[1] * np.log(im), np.exp(p[2])
        seen = stats.norm.logpdf(np.log(np.minimum(edp, limit)), mean, sigma)
        return -np.where(edp > limit, stats.norm.logsf(np.log(limit), mean, sigma), seen).sum()

    a, b, log_sigma = optimize.minimize(misfit, [-4, 1, -1], method="BFGS", tol=1e-9).x
    return a, b, np.exp(log_sigma)


@given(st.integers(0, 10**6), st.floats(0.3, 1), st.floats(0, 0.1))
def test_the_line_is_the_most_likely_one(seed, seen, dropped):
    im, edp = sample(seed)
    floor, limit = np.quantile(edp, [dropped, seen])
    law = Censoring(limit, floor).of(Cloud.of(im, np.where(edp > 2 * limit, np.inf, edp))).law
    assert [law.a, law.b, law.beta] == pytest.approx(
        by_scipy(im[edp >= floor], edp[edp >= floor], limit), rel=1e-4
    )


def test_with_nothing_censored_it_is_least_squares():
    im, edp = sample(1)
    law, line = Censoring(np.inf).of(Cloud.of(im, edp)).law, stats.linregress(np.log(im), np.log(edp))
    residuals = np.log(edp) - line.intercept - line.slope * np.log(im)
    assert [law.a, law.b, law.beta] == pytest.approx([line.intercept, line.slope, residuals.std()])


def test_a_replicate_is_the_fit_of_the_records_that_it_draws(generator):
    im, edp = sample(2)
    fit = Censoring(0.015).of(Cloud.of(im, edp)).fit(0.012)
    weights = fit.records.weights(generator, 3)
    batch = fit.refit(weights)[0]
    for row, eta, beta in zip(weights.astype(int), batch.eta, batch.beta):
        a, b, sigma = by_scipy(np.repeat(im, row), np.repeat(edp, row), 0.015)
        assert [eta, beta] == pytest.approx([(np.log(0.012) - a) / b, sigma / b], abs=1e-4)


@pytest.fixture
def arguments(write):
    rows = "".join(f"{im},{edp if edp < 0.03 else 'inf'}\n" for im, edp in zip(*sample(3)))
    return ["cloud", write("cloud.csv", f"IM,EDP\n{rows}"), "--method", "censored", "--threshold", 0.01]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], None),
        (["--censor", 0.5], "no converged run comes near"),
        (["--censor", 0.008], "past the censoring limit"),
        (["--floor", 0.011], "under the floor"),
    ],
)
def test_a_threshold_outside_the_bounds_carries_a_caution(arguments, flags, words):
    case = case_of(*arguments, *flags)
    assert any(words in text for text in case["cautions"]) if words else case["cautions"] == []
    assert any("censored, and only known to lie above" in text for text in case["notices"])


def test_bounds_that_leave_no_runs_are_refused(arguments):
    assert "Lower the floor" in refusal(*arguments, "--floor", 0.02, "--censor", 0.02)
