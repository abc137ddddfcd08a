"""SPO2IDA: the fractile IDA curves of a four-branch backbone (Vamvatsikos and Cornell 2006).

Curves are built in x = ln μ and y = ln R. A parameter outside the fitted range is held at its edge.
"""

import numpy as np

from fragilis.capacity import spo2ida_coefficients as tables
from fragilis.capacity.static import STRENGTH_RATIO, Parameters, StrengthCurves, outside
from fragilis.model.steps import Working
from fragilis.numerics.arrays import FloatArray, floats

_T = np.linspace(0, 1, 300)


def _bezier(start: float, control: float, end: float) -> FloatArray:
    return floats((1 - _T) ** 2 * start + 2 * _T * (1 - _T) * control + _T**2 * end)


def _hardening(b0: float, b1: float, mu_c: float) -> tuple[FloatArray, FloatArray, float]:
    """ln μ = b0 ln R + b1 ln² R up to μ_c, and its slope there. Past a turning point R stays level."""
    x = _T * np.log(mu_c)
    slope = np.sqrt(np.maximum(b0**2 + 4 * b1 * x, 0.0))
    y = 2 * x / (b0 + slope)
    return x, np.minimum(y, -b0 / (2 * b1)) if b1 < 0 else y, float(slope[-1])


def _residual(
    x0: float, y0: float, slope: float, c0: float, c1: float, far: float
) -> tuple[FloatArray, FloatArray]:
    """From the end of softening onto the asymptote ln μ = c0 + c1 ln R."""
    gap = c0 + c1 * y0 - x0
    if gap * (slope - c1) <= 0:
        slope = c1 - 0.05 if slope > c1 else c1 + 0.05
    y1 = y0 + gap / (slope - c1)
    x1 = c0 + c1 * y1
    if c1 <= 0 or x1 < x0:
        return floats([x0, x0 + far]), floats([y0, y0])
    x = np.append(_bezier(x0, x1, 2 * x1), 2 * x1 + _T[1:] * far)
    return x, np.append(_bezier(y0, y1, (2 * x1 - c0) / c1), (x[_T.size :] - c0) / c1)


def spo2ida(backbone: Parameters) -> StrengthCurves:
    doubts = outside("the period T", backbone.period, 0.1, 4)
    doubts += outside("the hardening slope a", backbone.hardening, 0, 0.9)
    doubts += outside("the ductility at the start of softening μ_c", backbone.mu_c, 1, 9)
    if backbone.softening is not None:
        doubts += outside("the softening slope a_c", backbone.softening, 0.02, 4)
        doubts += outside("the residual strength ratio r", backbone.residual, 0, 0.95)
    curves = []
    for fractile in range(3):
        x, y = _fractile(backbone, fractile)
        x = np.maximum.accumulate(x)
        grid = np.union1d(_T * np.log(backbone.mu_f), x[x < np.log(backbone.mu_f)])
        curves.append((np.exp(grid), np.exp(np.interp(grid, x, np.maximum.accumulate(y)))))
    text = "R(μ) at 16, 50 and 84% follows from the SPO2IDA regressions for the idealised curve."
    relation = Working(STRENGTH_RATIO, "Vamvatsikos and Cornell (2006)").says(text)
    return StrengthCurves(tuple(curves), backbone.mu_f, tuple(doubts), relation)


def _fractile(backbone: Parameters, fractile: int) -> tuple[FloatArray, FloatArray]:
    """0 is the high capacity and 2 the low. The two softening tables run the other way."""
    period, a, mu_c = np.clip(backbone.period, 0.1, 4), np.clip(backbone.hardening, 0, 0.9), backbone.mu_c
    t = np.log(period)

    def regression(table: tuple[tuple[float, ...], ...], column: int, *factors: list[float]) -> float:
        regressors = floats([1.0])
        for factor in factors:
            regressors = np.outer(regressors, factor).ravel()
        return float(regressors @ floats(table)[:, column])

    terms = [1, a, np.sqrt(a)], [1, t, t**2, 1 / np.log(period + 1)]
    b0, b1 = (
        np.exp(regression(table, fractile, *terms)) for table in (tables.HARDENING_B0, tables.HARDENING_B1)
    )
    x, y, slope = _hardening(b0, b1 - 1, mu_c)
    if backbone.softening is None:
        return x, y

    a_c, r = np.clip(backbone.softening, 0.02, 4), min(backbone.residual, 0.95)
    s, peak = np.log(a_c), 1 + a * (mu_c - 1)
    mu_r, mu_end = mu_c + (peak - r) / a_c, mu_c + peak / a_c
    r0 = a_c * np.exp(regression(tables.SOFTENING_CAPACITY, 2 - fractile, [1, s, s**2, s**3], [1, t]))
    power = regression(tables.SOFTENING_FRACTION, 2 - fractile, [1, t, t**2], [1, a_c, a_c**2, 1 / a_c])
    fraction = (mu_end - 1 / a_c) ** power
    gain = (r0 - 1) * (fraction + a * (mu_end * a_c / (1 + a_c) - fraction))
    top = np.log(np.exp(y[-1]) + max(gain, 0.0))
    soft_x = _bezier(x[-1], min(x[-1] + slope * (top - y[-1]), np.log(mu_end)), np.log(mu_end))
    soft_y = _bezier(y[-1], top, top)
    if r < 1e-3:
        return np.append(x, soft_x), np.append(y, soft_y)

    x0, before = np.log(mu_r), soft_x < np.log(mu_r)
    y0, last = float(np.interp(x0, soft_x, soft_y)), int(before.sum())
    slope = (soft_x[last] - soft_x[last - 1]) / max(soft_y[last] - soft_y[last - 1], 1e-12)
    q = np.log(r / (1 + min(a, 0.05) * (mu_c - 1)))
    c0, c1 = (
        regression(table, fractile, [1, t, t**2], [1, q, 1 / q], [1, s])
        for table in (tables.RESIDUAL_C0, tables.RESIDUAL_C1)
    )
    rest_x, rest_y = _residual(x0, y0, slope, c0, c1, np.log(backbone.mu_f))
    return np.concatenate([x, soft_x[before], rest_x]), np.concatenate([y, soft_y[before], rest_y])
