"""The fits against statsmodels and SciPy, and the properties that any fit must have."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from statsmodels.miscmodels.ordinal_model import OrderedModel
from statsmodels.stats import diagnostic

from fragilis import InputError, fit_capacities, fit_cloud, fit_stripes
from fragilis.fragility import bilinear, capacities, cloud, goodness, links, stripes
from fragilis.fragility.binomial import fit_binomial
from fragilis.fragility.ordered import ordered_fits

LINKS = {
    "probit": sm.families.links.Probit,
    "logit": sm.families.links.Logit,
    "cloglog": sm.families.links.CLogLog,
}
LEVELS = np.geomspace(0.2, 2, 6)
seeds = st.integers(0, 10**6)


def binomial_peer(x, failed, survived, link):
    family = sm.families.Binomial(LINKS[link]())
    return sm.GLM(np.column_stack([failed, survived]), sm.add_constant(x), family).fit(tol=1e-13)


def a_cloud(seed, size=80):
    generator = np.random.default_rng(seed)
    im = generator.lognormal(-0.5, 0.7, size)
    return im, 0.02 * im**1.1 * generator.lognormal(0, 0.35, size)


@pytest.mark.parametrize("link", LINKS)
@given(seeds)
def test_binomial_fits_match_statsmodels(link, seed):
    failed = np.random.default_rng(seed).binomial(40, np.linspace(0.1, 0.85, 6)).astype(float)
    line = fit_binomial(np.log(LEVELS), failed, 40 - failed, link)
    expected = binomial_peer(np.log(LEVELS), failed, 40 - failed, link).params
    assert [line.intercept, line.slope] == pytest.approx(expected, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize("link", LINKS)
def test_link_derivatives_match_finite_differences(link):
    z, h = np.linspace(-6, 2.5, 18), 1e-5
    at, above, below = (
        links.binomial_terms(link, z + s, np.full(18, 3.0), np.full(18, 5.0)) for s in (0, h, -h)
    )
    assert at.score == pytest.approx((above.value - below.value) / (2 * h), rel=1e-6)
    assert at.weight == pytest.approx((below.score - above.score) / (2 * h), rel=1e-5)


@given(st.lists(st.integers(0, 8), min_size=6, max_size=6), st.floats(1e-3, 1e3))
def test_any_counts_give_a_fit_that_follows_the_unit_or_a_reason(failures, unit):
    try:
        fitted = fit_stripes(LEVELS, 8, failures)
    except InputError as error:
        assert any(words in str(error) for words in ("overlap", "not rise", "nothing to fit"))
        return
    other = fit_stripes(unit * LEVELS[::-1], 8, failures[::-1])
    assert other.beta == pytest.approx(fitted.beta, rel=1e-6)
    assert other.eta == pytest.approx(fitted.eta + np.log(unit), rel=1e-6, abs=1e-6)


def test_a_batch_equals_its_members_and_marks_those_with_no_answer():
    failed = np.array([[0, 1, 3, 5, 7, 8], [0, 0, 0, 8, 8, 8], [1, 0, 2, 2, 6, 8.0]])
    batch = fit_binomial(np.log(LEVELS), failed, 8 - failed)
    assert np.isnan(batch.slope[1])
    for row in (0, 2):
        assert batch.slope[row] == pytest.approx(1 / fit_stripes(LEVELS, 8, failed[row]).beta)


def test_deviance_matches_statsmodels():
    failed = np.array([0, 1, 3, 5, 7, 8.0])
    found = stripes.Counts(LEVELS, np.full(6, 8.0), failed).deviance(fit_stripes(LEVELS, 8, failed))
    assert found == pytest.approx(binomial_peer(np.log(LEVELS), failed, 8 - failed, "probit").deviance)


@given(seeds, st.integers(3, 19))
def test_the_censored_fit_matches_scipy(seed, seen):
    sample = np.sort(np.random.default_rng(seed).lognormal(0, 0.4, 20))[:seen]
    logs = np.log(sample)
    fitted = capacities.truncated_fit(sample, 20, None).fragility
    expected = stats.norm.fit(stats.CensoredData(logs, right=np.full(20 - seen, logs[-1])))
    assert [fitted.eta, fitted.beta] == pytest.approx(expected, abs=5e-4)


@given(st.lists(st.integers(1, 5000), min_size=2, max_size=30, unique=True))
def test_moments_are_those_of_the_logarithms(values):
    described, fitted = stats.describe(np.log(values)), fit_capacities(values)
    assert [fitted.eta, fitted.beta**2] == pytest.approx([described.mean, described.variance])


def test_lilliefors_matches_statsmodels(generator):
    sample = generator.gamma(2, size=30)
    distance, p = goodness.lilliefors(sample, 1)
    expected = diagnostic.lilliefors(np.log(sample))
    assert distance == pytest.approx(expected[0])
    assert p == pytest.approx(expected[1], abs=0.03)


def test_the_three_fits_to_stripe_probabilities(generator):
    edp = LEVELS[:, None] * generator.lognormal(0, 0.5, (6, 15))
    edp[-1, :4] = np.inf
    data, margins = stripes.Stripes(LEVELS, tuple(edp)), np.ma.masked_invalid(np.log(edp / 0.7))
    standing = margins.count(axis=1) / 15
    chances = 1 - standing * stats.norm.sf((margins.mean(axis=1) / margins.std(axis=1, ddof=1)).filled())
    paper = stats.linregress(np.log(LEVELS), stats.norm.ppf(chances))
    squares = optimize.curve_fit(stats.norm.cdf, np.log(LEVELS), chances, p0=[0, 1])[0]
    fits = {
        m: stripes.stripe_fit(data, 0.7, m).fragility
        for m in ("three-parameter", "probability-paper", "least-squares")
    }
    assert fits["three-parameter"].values == pytest.approx(chances)
    assert fits["probability-paper"].beta == pytest.approx(1 / paper.slope)
    assert [fits["least-squares"].eta, fits["least-squares"].beta] == pytest.approx(squares, rel=1e-4)


def test_stripes_with_one_converged_run_or_none():
    data = stripes.Stripes(LEVELS[:3], (np.array([0.1, 0.1]), np.array([0.2, np.inf]), np.full(2, np.inf)))
    assert stripes.stripe_fit(data, 1, "three-parameter").fragility.values == pytest.approx([0, 0.5, 1])


@given(seeds)
def test_regression_matches_statsmodels(seed):
    im, edp = a_cloud(seed)
    peer = sm.OLS(np.log(edp), sm.add_constant(np.log(im))).fit()
    (a, b), fitted = peer.params, fit_cloud(im, edp, 0.015, beta_capacity=0.2)
    assert [fitted.eta, fitted.beta] == pytest.approx(
        [(np.log(0.015) - a) / b, np.sqrt(peer.scale + 0.04) / b]
    )
    band = cloud.power_law(cloud.Cloud.of(im, edp)).prediction_band(np.log(im))
    assert np.transpose(band) == pytest.approx(peer.get_prediction().conf_int(obs=True))


def test_regression_with_collapses_joins_two_peer_fits(generator):
    im, edp = a_cloud(1, 200)
    collapsed = generator.random(200) < stats.logistic.cdf(3 * np.log(im / 1.3))
    x = sm.add_constant(np.log(im))
    demand, collapse = (
        sm.OLS(np.log(edp[~collapsed]), x[~collapsed]).fit(),
        sm.Logit(collapsed, x).fit(disp=0),
    )
    survives = stats.norm.cdf(np.log(0.02), demand.predict(x), np.sqrt(demand.scale)) * (
        1 - collapse.predict(x)
    )
    fitted = cloud.collapse_fit(cloud.Cloud.of(im, np.where(collapsed, np.inf, edp)), 0.02).fragility
    assert fitted.probability(im) == pytest.approx(1 - survives, rel=1e-5)


@pytest.mark.parametrize("link", ["probit", "logit"])
def test_the_ordered_glm_matches_statsmodels(link):
    (im, edp), thresholds = a_cloud(2, 200), [0.006, 0.012, 0.025]
    model = OrderedModel(np.searchsorted(thresholds, edp), np.log(im)[:, None], distr=link)
    expected = 1 - np.cumsum(model.fit(method="bfgs", gtol=1e-9, disp=0).predict(), axis=1)[:, :3]
    fits = ordered_fits(cloud.Cloud.of(im, edp), thresholds, link, 0.0)
    assert np.transpose([fits[t].fragility.probability(im) for t in thresholds]) == pytest.approx(
        expected, abs=1e-5
    )


def test_the_bilinear_break_has_the_least_squares(generator):
    x = generator.uniform(-2, 1, 150)
    y = 0.8 * x + 0.9 * np.maximum(x + 0.4, 0) + generator.normal(0, 0.15, 150)

    def squares(knot):
        return np.linalg.lstsq(np.column_stack([np.ones(150), x, np.maximum(x - knot, 0)]), y)[1][0]

    model = bilinear.bilinear_model(cloud.Cloud.of(np.exp(x), np.exp(y)))
    assert model.squares == pytest.approx(min(map(squares, np.linspace(-1.5, 0.5, 2001))), rel=1e-5)
    assert model.slopes == pytest.approx([0.8, 1.7], abs=0.12)


def test_the_shifted_lognormal_recovers_its_bound():
    sample = 0.5 + stats.lognorm(0.5, scale=0.4).ppf((np.arange(41) + 0.5) / 41)
    assert capacities.lower_bound(sample) == pytest.approx(0.5)
    assert capacities.shifted(sample).probability([0.49, 0.9]) == pytest.approx([0, 0.5])


def test_widening_any_curve_agrees_with_the_lognormal_rule():
    from fragilis.fragility.curves import Lognormal
    from fragilis.model.fragility import Formula

    curve = Lognormal.from_median(0.7, 0.3)
    expected = stats.lognorm(0.5, scale=0.7).cdf(LEVELS)
    assert Formula(curve.probability).widened(0.4).probability(LEVELS) == pytest.approx(expected, abs=1e-5)
    assert curve.widened(0.4).probability(LEVELS) == pytest.approx(expected)
