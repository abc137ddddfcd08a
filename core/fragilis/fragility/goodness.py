"""How well a lognormal suits a sample of capacities."""

import numpy as np

from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats


def _distance(samples: FloatArray) -> FloatArray:
    size = samples.shape[-1]
    z = (samples - samples.mean(axis=-1, keepdims=True)) / samples.std(axis=-1, ddof=1, keepdims=True)
    gaps = normal.cdf(np.sort(z)) - (np.arange(size) + 0.5) / size
    return floats(np.abs(gaps).max(axis=-1) + 0.5 / size)


def lilliefors(im_at_failure: FloatArray, seed: int) -> tuple[float, float]:
    """Lilliefors's distance of the logarithms from a normal, and its p-value by simulation."""
    observed = _distance(np.log(im_at_failure))
    trials = int(np.clip(2_000_000 // im_at_failure.size, 200, 10_000))
    simulated = _distance(np.random.default_rng(seed).standard_normal((trials, im_at_failure.size)))
    return float(observed), float((1 + (simulated >= observed).sum()) / (1 + trials))


def deviance_p_value(deviance: float, stripes: int) -> float | None:
    """The chi-squared approximation for a two-parameter curve; rough where stripes have few failures."""
    from scipy.special import chdtrc

    return float(chdtrc(stripes - 2, deviance)) if stripes > 2 else None
