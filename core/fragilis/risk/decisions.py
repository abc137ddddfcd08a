"""What engineers ask of a rate once they have it."""

import math

import numpy as np

from fragilis.model.fragility import Fragility
from fragilis.model.hazard import HazardCurve
from fragilis.numerics.arrays import FloatArray, floats, ratio
from fragilis.risk.uncertainty import PROBABILITIES, percentile_interval


def confidence_below(rate_quantiles: FloatArray, target: float) -> float:
    """The confidence that the true rate is under the target. It is resolved to about 0.1%."""
    return float(np.interp(target, rate_quantiles, PROBABILITIES))


def ratio_interval(top: FloatArray, bottom: FloatArray, level: float) -> tuple[tuple[float, float], float]:
    """The interval of the ratio of two independent rates, and the confidence that it is under 1."""
    ratios = ratio(top[:, None], np.maximum(bottom, 1e-150)).ravel()
    return percentile_interval(ratios, level)[0], float(np.mean(ratios < 1) + np.mean(ratios == 1) / 2)


def cov_with(records: FloatArray, cov: float, analysed: int) -> FloatArray:
    """CoV falls as 1/√n."""
    return floats(cov * np.sqrt(analysed / records))


def records_for(target: float, cov: float, analysed: int) -> int:
    return max(2, math.ceil(analysed * (cov / target) ** 2 - 1e-9))


def rate_from_above(fragility: Fragility, hazard: HazardCurve) -> tuple[FloatArray, FloatArray]:
    """IM levels, and the part of the failure rate that stronger shaking than each causes."""
    im = np.geomspace(hazard.im[0], hazard.im[-1], 200)
    rates = hazard.rate_at(im)
    parts = fragility.probability(np.append(np.sqrt(im[1:] * im[:-1]), im[-1])) * -np.diff(rates, append=0.0)
    return im, np.cumsum(parts[::-1])[::-1]
