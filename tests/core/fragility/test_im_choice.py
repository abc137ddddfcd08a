"""Efficiency, sufficiency and the best α."""

import numpy as np
import pytest
from scipy import stats

from fragilis.fragility.im_choice import best_alpha, rank_measures


def test_merits_match_scipy_and_the_ratio_of_dispersions(generator):
    good, magnitude = generator.lognormal(0, 0.8, 90), generator.uniform(5, 7.5, 90)
    poor = good * generator.lognormal(0.2 * magnitude, 0.4)
    edp = good * generator.lognormal(0, 0.2, 90)
    first, second = rank_measures({"poor": poor, "good": good}, edp, magnitude)
    line = stats.linregress(np.log(poor), np.log(edp))
    residuals = np.log(edp) - line.intercept - line.slope * np.log(poor)
    assert (first.name, second.name, second.p_distance) == ("good", "poor", None)
    assert [second.beta, second.r_squared] == pytest.approx([residuals.std(ddof=2), line.rvalue**2])
    assert second.p_magnitude == pytest.approx(stats.linregress(magnitude, residuals).pvalue)
    assert second.relative_sufficiency == pytest.approx(np.log2(first.beta / second.beta))


def test_the_best_alpha_is_the_one_that_made_the_data(generator):
    sa, shape = generator.lognormal(0, 0.7, 500), generator.lognormal(0, 0.4, 500)
    assert best_alpha(sa, sa * shape, sa * shape**0.37 * generator.lognormal(0, 0.01, 500)) == 0.37
