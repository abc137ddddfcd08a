"""Posterior distributions under reference priors, on fixed sets of points that fill space evenly.

Nothing here is random, so an interval depends on the data alone.
"""

from collections.abc import Callable
from functools import lru_cache
from math import sqrt

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Plausible
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, IntArray, floats

POINTS = 377
_LATTICE_SIZE, _LATTICE_STEP = 2584, 1597
# The logistic distribution of this scale is a little wider than the standard normal, with longer tails.
_SCALE = 0.75
_EFFECTIVE = 0.45
_ROUNDS = 6


@lru_cache(maxsize=16)
def even_points(count: int, dimensions: int) -> FloatArray:
    """Points by dimensions in the unit cube: one even row, and Kronecker's sequence in the others."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / max(dimensions, 2))
    index = np.arange(count)[:, None] + 0.5
    others = (index * root ** -np.arange(1.0, dimensions) % 1).argsort(axis=0).argsort(axis=0)
    return floats(np.hstack([index, others + 0.5]) / count)


def chi_squared(freedom: float, probability: FloatArray) -> FloatArray:
    from scipy.special import gammaincinv

    return floats(2 * gammaincinv(freedom / 2, probability))


@lru_cache(maxsize=16)
def _logistic_points(count: int, dimensions: int) -> tuple[FloatArray, FloatArray]:
    uniform = even_points(count, dimensions)
    return floats(_SCALE * np.log(uniform / (1 - uniform))), floats(
        np.log(uniform * (1 - uniform)).sum(axis=-1)
    )


def sample(
    log_density: Callable[[FloatArray], FloatArray], centre: FloatArray, covariance: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Parameters and their weights, by importance sampling that moves and widens until it fits.

    ``log_density`` takes points by parameters, and is NaN or -inf where the prior is zero. The last parameter
    is the slope; where that is well known, fewer points do.
    """
    is_tight = centre.size == 2 and covariance[-1, -1] < (0.2 * centre[-1]) ** 2
    count = POINTS * (1 if is_tight else 6)
    for _ in range(_ROUNDS):
        offsets, proposal = _logistic_points(count, centre.size)
        points = centre + offsets @ np.linalg.cholesky(covariance).T
        with np.errstate(all="ignore"):
            logs = np.nan_to_num(log_density(points) - proposal, nan=-np.inf, posinf=-np.inf, neginf=-np.inf)
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        if 1 / (weights @ weights) > _EFFECTIVE * POINTS and weights.max() < 4 / POINTS:
            break
        centre, count = weights @ points, min(2 * count, 12 * POINTS)
        covariance = ((points - centre).T * weights) @ (points - centre) + 0.2 * covariance
    kept = weights > 0.02 / count
    return floats(points[kept]), floats(weights[kept] / weights[kept].sum())


def equally_likely(weights: FloatArray, count: int) -> IntArray:
    """Which of the weighted points stand for them all, by systematic resampling."""
    return np.minimum(np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count), weights.size - 1)


@lru_cache(maxsize=32)
def _pivot_points(size: int) -> tuple[FloatArray, FloatArray]:
    """A Fibonacci lattice, which fills the plane of (Z, χ²) far more evenly than random draws."""
    index = np.arange(_LATTICE_SIZE)
    first = floats((index * _LATTICE_STEP + _LATTICE_SIZE // 2) % _LATTICE_SIZE + 0.5) / _LATTICE_SIZE
    second = floats(index + 0.5) / _LATTICE_SIZE
    return normal.quantile(first) / sqrt(size), np.sqrt((size - 1) / chi_squared(size - 1, second))


def of_complete_sample(fitted: Lognormal, size: int) -> Plausible:
    """β*² = (n - 1) β̂²/χ² and η* = η̂ + β* Z/√n: the pivot, which is also the posterior under 1/β."""
    offsets, factors = _pivot_points(size)
    beta = fitted.beta * factors
    return Plausible(Lognormal.unchecked(np.clip(fitted.eta + beta * offsets, -700, 700), beta))
