"""The nine correlation models of Minas (2018, section 6.4.5), in distance over range."""

from typing import Literal

import numpy as np

from fragilis.numerics.arrays import FloatArray, floats

Covariance = Literal[
    "gaussian", "matern", "spherical", "cubic", "exponential", "cauchy", "gneiting", "circular", "pure-nugget"
]


def correlation(model: Covariance, h: FloatArray) -> FloatArray:
    """Matérn has smoothness 3/2 and Cauchy has shape 1. The Gaussian is that of the thesis's eq. 6.2."""
    t = np.minimum(h, 1.0)
    match model:
        case "gaussian":
            return floats(np.exp(-np.minimum(h * h / 2, 100.0)))
        case "matern":
            return floats((1 + h) * np.exp(-h))
        case "exponential":
            return floats(np.exp(-h))
        case "cauchy":
            return floats(1 / (1 + h * h))
        case "spherical":
            return floats(1 - 1.5 * t + 0.5 * t**3)
        case "cubic":
            return floats(1 - (7 * t**2 - 8.75 * t**3 + 3.5 * t**5 - 0.75 * t**7))
        case "circular":
            return floats(1 - 2 / np.pi * (t * np.sqrt(1 - t * t) + np.arcsin(t)))
        case "gneiting":
            s = np.minimum(0.301187465825 * h, 1.0)
            return floats((1 + 8 * s + 25 * s**2 + 32 * s**3) * (1 - s) ** 8)
        case "pure-nugget":
            return np.zeros_like(h)


def reach(model: Covariance) -> float:
    """The distance over range at which the correlation is down to a half, to put the models on one scale."""
    h = np.linspace(0, 5, 501)
    return float(h[np.argmax(correlation(model, h) <= 0.5)]) or 1.0
