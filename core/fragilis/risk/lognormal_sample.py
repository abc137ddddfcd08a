"""Uncertainty of a lognormal fitted to a complete sample, where η̂ is normal and β̂² scaled chi-squared."""

from dataclasses import replace
from functools import lru_cache
from math import exp, lgamma, sqrt

import numpy as np

from fragilis import normal
from fragilis.arrays import FloatArray, floats
from fragilis.fragility.curves import Lognormal
from fragilis.hazard.integral import rate_derivatives
from fragilis.risk.bootstrap import Setting
from fragilis.risk.uncertainty import Moments, Uncertainty, percentile_interval

_LATTICE_SIZE, _LATTICE_STEP = 2584, 1597


def _chi_squared(freedom: int, probability: FloatArray) -> FloatArray:
    from scipy.special import gammaincinv

    return floats(2 * gammaincinv(freedom / 2, probability))


def _parameter_moments(fitted: Lognormal, size: int) -> Uncertainty:
    beta = float(fitted.beta)
    mean = beta * sqrt(2 / (size - 1)) * exp(lgamma(size / 2) - lgamma((size - 1) / 2))
    return Uncertainty(Moments(float(fitted.eta), beta**2 / size), Moments(mean, beta**2 - mean**2))


def by_theory(fitted: Lognormal, size: int, setting: Setting) -> Uncertainty:
    """The rate's moments by quadrature over both estimators (Iervolino 2017, eq. 9)."""
    known = _parameter_moments(fitted, size)
    if setting.hazard is None:
        return known
    z = np.linspace(-7, 7, 43)
    betas = fitted.beta * np.sqrt(_chi_squared(size - 1, normal.cdf(z)) / (size - 1))
    rates = Lognormal((fitted.eta + fitted.beta * z / sqrt(size))[:, None], betas).rate(
        setting.hazard, setting.tail
    )
    weights = np.outer(normal.pdf(z), normal.pdf(z)) / normal.pdf(z).sum() ** 2
    mean = float((weights * rates).sum())
    return replace(known, rate=Moments(mean, float((weights * (rates - mean) ** 2).sum())))


def by_delta_method(fitted: Lognormal, size: int, setting: Setting) -> Uncertainty:
    """Iervolino (2017), eq. 10 and 13. A derivative in β² is half the second derivative in η."""
    known = _parameter_moments(fitted, size)
    if setting.hazard is None:
        return known
    beta = float(fitted.beta)
    _, first, second, _, fourth = rate_derivatives(setting.hazard, float(fitted.eta), beta, setting.tail)
    of_eta, of_square = beta**2 / size, 2 * beta**4 / (size - 1)
    mean = fitted.rate(setting.hazard, setting.tail) + of_eta * second / 2 + of_square * fourth / 8
    return replace(known, rate=Moments(float(mean), float(of_eta * first**2 + of_square * (second / 2) ** 2)))


@lru_cache(maxsize=32)
def _pivot_points(size: int) -> tuple[FloatArray, FloatArray]:
    """A Fibonacci lattice, which fills the plane of (Z, χ²) far more evenly than random draws."""
    index = np.arange(_LATTICE_SIZE)
    first = floats((index * _LATTICE_STEP + _LATTICE_SIZE // 2) % _LATTICE_SIZE + 0.5) / _LATTICE_SIZE
    second = floats(index + 0.5) / _LATTICE_SIZE
    return normal.quantile(first) / sqrt(size), np.sqrt((size - 1) / _chi_squared(size - 1, second))


def pivots(fitted: Lognormal, size: int, count: int = _LATTICE_SIZE) -> Lognormal:
    """Fragilities that could have given the sample: β*² = (n - 1) β̂²/χ² and η* = η̂ + β* Z/√n."""
    offsets, factors = _pivot_points(size)
    chosen = np.random.default_rng(0).permutation(_LATTICE_SIZE)[:count]
    beta = fitted.beta * factors[chosen]
    return Lognormal(np.clip(fitted.eta + beta * offsets[chosen], -700, 700), beta)


def with_pivot_interval(known: Uncertainty, fitted: Lognormal, size: int, setting: Setting) -> Uncertainty:
    """The pivot keeps its nominal coverage with few records, where percentiles do not."""
    if setting.hazard is None:
        return known
    interval, quantiles = percentile_interval(
        pivots(fitted, size).rate(setting.hazard, setting.tail), setting.level
    )
    return replace(known, interval=interval, rate_quantiles=quantiles)
