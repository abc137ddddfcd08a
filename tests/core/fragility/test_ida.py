"""IDA curves: crossings, uncertain capacities and several EDPs."""

import numpy as np
import pytest
from scipy import stats

from fragilis import analyse
from fragilis.fragility.ida import Capacity, edp_basis_fit, im_basis_fit
from fragilis.fragility.ida_curves import IdaCurves
from tests.support import SHARED, needs_shared

LEVELS = np.arange(1, 61) / 10


def straight(slopes):
    """Records by EDPs."""
    names = np.repeat(np.arange(len(slopes)), LEVELS.size).astype(str).tolist()
    edp = (slopes[:, None, :] * LEVELS[:, None]).reshape(-1, slopes.shape[1])
    return IdaCurves.from_runs(names, np.tile(LEVELS, len(slopes)), edp)


def test_first_crossing_collapse_and_censoring():
    edp = np.array([1, 3, 1.5, 4, 0.5, 1, np.inf, 3, 0.2, 0.4, 0.6, 0.8, 4, 5, 6, 7])[:, None]
    curves = IdaCurves.from_runs(list("aaaabbbbccccdddd"), np.tile([1.0, 2, 3, 4], 4), edp)
    im, censored = curves.crossings(np.array([2.0]))
    assert im == pytest.approx([1.5, 2, 4, 0.5])
    assert censored.tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("fit", "method"), [(im_basis_fit, "moments"), (im_basis_fit, "empirical"), (edp_basis_fit, "mle")]
)
def test_correlated_modes_are_their_maximum_and_independent_ones_lie_left(fit, method, generator):
    slopes, im = generator.lognormal(0, 0.2, (30, 3)), np.geomspace(0.6, 1.4, 12)
    single = fit(straight(slopes.max(axis=1, keepdims=True)), Capacity(np.ones(1), 0.3), method).fragility
    full, independent = (
        fit(straight(slopes), Capacity(np.ones(3), 0.3, correlated=correlated), method).fragility
        for correlated in (True, False)
    )
    assert full.probability(im) == pytest.approx(single.probability(im))
    assert np.all(independent.probability(im) > full.probability(im))


@pytest.mark.parametrize("method", ["moments", "mle", "percentiles", "power-law"])
def test_straight_curves_add_the_dispersions_in_quadrature(method):
    slopes = stats.lognorm(0.3).ppf((np.arange(200) + 0.5) / 200)[:, None]
    fitted = im_basis_fit(straight(slopes), Capacity(np.ones(1), 0.25, 100), method).fragility
    assert [fitted.median, fitted.beta] == pytest.approx([1, np.hypot(0.3, 0.25)], rel=0.01)


@needs_shared
def test_exceeding_fractions_match_the_matlab_file():
    folder = SHARED / "response" / "ida_44"
    thresholds = [0.005, 0.01, 0.02, 0.04, 0.06, 0.08]
    outcome = analyse(
        "ida", folder / "EDPval.csv", levels=folder / "IMval.csv", threshold=thresholds, basis="edp"
    )
    found = outcome.tables["Exceeding fractions"].to_numpy()[:, 1:].T
    expected = np.loadtxt(folder / "DiscreteFragility_matlab.csv", delimiter=",")
    assert found == pytest.approx(expected[:, -found.shape[1] :], abs=1e-5)
    assert found.shape[1] >= 80
