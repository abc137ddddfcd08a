"""Intervals that hold the true rate as often as they say: from a posterior, or from widened replicates."""

from dataclasses import replace

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Plausible, Records
from fragilis.fragility.posterior import equally_likely
from fragilis.model.hazard import HazardCurve
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, empty, floats, log
from fragilis.risk.bootstrap import Replicates, Setting
from fragilis.risk.uncertainty import PROBABILITIES, Uncertainty, percentile_interval

Span = tuple[tuple[float, float], FloatArray]
_FARTHEST, _BAND_CURVES = 30.0, 300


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


def widened_uncertainty(
    drawn: Replicates,
    fit: Fit,
    records: Records,
    rate: float,
    lower: float | None,
    hazard: HazardCurve,
    level: float,
) -> Uncertainty:
    """A bound's interval runs from the lower sum's lower limit to the upper sum's upper one."""
    offsets = deviations(drawn.every_rate, rate)
    values = widened(rate, offsets, records, level)
    if fit.is_counted and np.isfinite(drawn.every_rate).all():
        values = floats(rate * np.exp(np.quantile(offsets, shares_of(level))))
    if lower is not None:
        below = widened(lower, deviations(drawn.lower_sums, lower), records, level)
        values = np.where(shares_of(level) < 0.5, below, values)
    interval, quantiles = span_of(np.minimum(values, max(hazard.rate[0], rate)))
    unfitted = float(np.isnan(drawn.every_rate).mean())
    return replace(drawn.uncertainty, interval=interval, rate_quantiles=quantiles, unfitted=unfitted)


def band(
    plausible: Plausible | None,
    replicates: FloatArray,
    widening: Records | None,
    im: FloatArray,
    level: float,
) -> FloatArray:
    """The lower and the upper curve, to match the interval."""
    share = (1 + level) / 2
    if plausible and im.size and isinstance(plausible.curves, Lognormal):
        return _lognormal_band(plausible.curves, plausible.weights, im, share)
    if plausible and im.size:
        replicates = plausible.curves.probability(im)
        replicates = (
            replicates
            if plausible.weights is None
            else replicates[equally_likely(plausible.weights, _BAND_CURVES)]
        )
    elif widening:
        share = float(normal.cdf(student(widening, floats(share))))
    if len(replicates) < 20 or im.size == 0:
        return empty()
    return floats(
        np.sort(replicates, axis=0)[np.round(floats([1 - share, share]) * (len(replicates) - 1)).astype(int)]
    )


def _lognormal_band(
    curves: Lognormal, weights: FloatArray | None, im: FloatArray, share: float
) -> FloatArray:
    """Its edges are all but straight on probability paper, so they are found at a few levels there."""
    weights = np.full(curves.eta.size, 1 / curves.eta.size) if weights is None else weights
    order = np.argsort(curves.eta)
    chosen = order[equally_likely(weights[order], 2 * _BAND_CURVES)]
    x = np.log(im[np.unique(np.append(np.arange(0, im.size, 4), im.size - 1))])
    z = np.sort((x[:, None] - curves.eta[chosen]) / np.maximum(curves.beta[chosen], 1e-9))
    ranks = np.round(floats([1 - share, share]) * (chosen.size - 1)).astype(int)
    return normal.cdf([np.interp(np.log(im), x, z[:, rank]) for rank in ranks])
