"""The standard normal distribution. SciPy is imported on first use, to keep start-up short."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fragilis.numerics.arrays import FloatArray, floats, ratio

ROOT_TWO_PI = math.sqrt(2 * math.pi)


def pdf(z: ArrayLike) -> FloatArray:
    return floats(np.exp(-0.5 * floats(z) ** 2) / ROOT_TWO_PI)


def cdf(z: ArrayLike) -> FloatArray:
    from scipy.special import ndtr

    return floats(ndtr(z))


def log_cdf(z: ArrayLike) -> FloatArray:
    from scipy.special import log_ndtr

    return floats(log_ndtr(z))


def quantile(p: ArrayLike) -> FloatArray:
    from scipy.special import ndtri

    return floats(ndtri(p))


def midpoint_quantiles(count: int) -> FloatArray:
    """Equally likely values, at the probabilities (k - ½)/N."""
    return quantile((np.arange(count) + 0.5) / count)


def exceeds(margin: ArrayLike, deviation: ArrayLike) -> FloatArray:
    """Φ(margin / deviation), which is a step where the deviation is zero; a margin of 0 does not exceed."""
    z = ratio(margin, deviation)
    return cdf(np.where((floats(deviation) == 0) & (floats(margin) == 0), -np.inf, z))
