"""Uncertainty of a lognormal fitted to a complete sample, where η̂ is normal and β̂² scaled chi-squared."""

from dataclasses import replace
from math import exp, lgamma, sqrt

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.posterior import chi_squared
from fragilis.hazard.integral import rate_derivatives
from fragilis.numerics import normal
from fragilis.risk.bootstrap import Setting
from fragilis.risk.uncertainty import Moments, Uncertainty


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
    betas = fitted.beta * np.sqrt(chi_squared(size - 1, normal.cdf(z)) / (size - 1))
    rates = Lognormal.unchecked((fitted.eta + fitted.beta * z / sqrt(size))[:, None], betas).rate(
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
