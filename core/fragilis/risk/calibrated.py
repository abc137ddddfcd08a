"""Intervals that hold the true rate as often as they say: from a posterior, or from widened replicates."""

import numpy as np

from fragilis.fragility.fit import Plausible, Records
from fragilis.model.hazard import HazardCurve
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats, log
from fragilis.risk.bootstrap import Setting
from fragilis.risk.uncertainty import PROBABILITIES, percentile_interval

Span = tuple[tuple[float, float], FloatArray]
_FARTHEST = 30.0


def shares_of(level: float) -> FloatArray:
    """The interval's two ends, and then the equally likely quantiles."""
    return np.append([(1 - level) / 2, (1 + level) / 2], PROBABILITIES)


def span_of(values: FloatArray) -> Span:
    return (float(values[0]), float(values[1])), floats(values[2:])


def weighted_span(values: FloatArray, weights: FloatArray | None, level: float) -> Span:
    """With no weights the values are equally likely."""
    if weights is None:
        return percentile_interval(values, level)
    order = np.argsort(values)
    return span_of(np.interp(shares_of(level), np.cumsum(weights[order]) - weights[order] / 2, values[order]))


def from_posterior(plausible: Plausible, hazard: HazardCurve, setting: Setting) -> Span:
    return weighted_span(plausible.curves.rate(hazard, setting.tail), plausible.weights, setting.level)


def student(records: Records, shares: FloatArray) -> FloatArray:
    """Student's quantiles, in units of a resampled standard deviation, which is too small by √(1 - 1/n)."""
    from scipy.special import stdtrit

    return floats(stdtrit(records.freedom, shares) * np.sqrt(len(records) / records.freedom))


def deviations(replicates: FloatArray, estimate: float) -> FloatArray:
    """ln(replicate / estimate). One with no fit lies as far off as any can."""
    with np.errstate(invalid="ignore"):
        return floats(
            np.clip(np.nan_to_num(log(replicates) - log(estimate), nan=_FARTHEST), -_FARTHEST, _FARTHEST)
        )


def widened(estimate: float, offsets: FloatArray, records: Records, level: float) -> FloatArray:
    """The values at ``shares_of(level)``, from the replicates' deviations: their wider side, both ways."""
    shares = shares_of(level)
    spread = np.abs(np.quantile(offsets, [shares, 1 - shares])).max(axis=0)
    return floats(
        estimate
        * np.exp(
            np.clip(
                spread * student(records, shares) / np.abs(normal.quantile(shares)), -_FARTHEST, _FARTHEST
            )
        )
    )
