"""The emulator, in an experiment like that of Minas (2018), section 6.3."""

from typing import get_args

import numpy as np
import pytest

from fragilis import InputError
from fragilis.fragility import emulator
from fragilis.fragility.cloud import Cloud, power_law
from fragilis.fragility.covariance import Covariance, correlation


def truth(x):
    return x + 0.35 * np.sin(2 * x) + 0.12 * x**2


def runs(generator, size):
    x = generator.uniform(-2, 1.5, size)
    return x, truth(x) + generator.normal(0, 0.25, size)


def test_the_band_covers_and_the_mean_beats_regression_on_a_curved_truth(generator):
    held, errors = [], []
    for _ in range(40):
        cloud, (x, y) = Cloud.of(*np.exp(runs(generator, 100))), runs(generator, 500)
        trained = emulator.train(cloud)
        low, high = trained.prediction_band(x)
        held.append(np.mean((low < y) & (y < high)))
        errors.append([np.mean((model.mean(x) - truth(x)) ** 2) for model in (trained, power_law(cloud))])
    assert 0.93 <= np.mean(held) <= 0.97
    own, regression = np.sqrt(np.mean(errors, axis=0))
    assert own < regression / 2


def test_the_fragility_does_not_turn_back_below_the_data(generator):
    x = generator.uniform(-2, 1, 120)
    cloud = Cloud.of(np.exp(x), np.exp(np.maximum(x, -1) + generator.normal(0, 0.15, x.size)))
    fit, im = emulator.train(cloud).fit(1.0), np.geomspace(1e-4, cloud.im.min(), 40)
    for curve in (fit.fragility, fit.draw(generator, 200)):
        assert np.diff(curve.probability(im)).min() >= -1e-15 and curve.probability(im).max() < 1e-4


def test_a_pure_nugget_is_the_regression_with_its_t_band(generator):
    x, y = runs(generator, 30)
    cloud = Cloud.of(np.exp(x), np.exp(y))
    band = emulator.train(cloud, "pure-nugget").prediction_band(x)
    assert np.array(band) == pytest.approx(np.array(power_law(cloud).prediction_band(x)), abs=2e-3)


@pytest.mark.parametrize("model", get_args(Covariance))
def test_every_covariance_model_is_valid_and_gives_a_fragility(model, generator):
    x, y = runs(generator, 60)
    assert np.linalg.eigvalsh(correlation(model, np.abs(x[:, None] - x))).min() > -1e-9
    fit = emulator.train(Cloud.of(np.exp(x), np.exp(y)), model).fit(np.exp(truth(0.0)))
    low, middle, high = fit.fragility.probability(np.exp([-1.5, 0, 1.4]))
    assert low < 0.01 and 0.25 < middle < 0.75 and high > 0.99
    assert np.isfinite(fit.draw(generator, 20).probability([1.0])).all()


@pytest.mark.parametrize(("size", "words"), [(6, "at least eight"), (2001, "at most 2,000")])
def test_a_size_out_of_reach_names_another_model(size, words, generator):
    with pytest.raises(InputError, match=f"{words}.*regression"):
        emulator.train(Cloud.of(*np.exp(runs(generator, size))))
