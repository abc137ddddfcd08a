"""From a fit to a limit state's numbers, and the doubts about them."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fragilis.fragility.curves import Lognormal, StoredFragility, as_stored
from fragilis.fragility.fit import Fit, Plausible, Records
from fragilis.fragility.posterior import equally_likely
from fragilis.model.fragility import Tabulated
from fragilis.model.hazard import HazardCurve
from fragilis.model.steps import Step
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, empty, floats
from fragilis.risk import calibrated
from fragilis.risk.bootstrap import CURVES_DRAWN, Replicates, Setting, bootstrap
from fragilis.risk.rate import worked_probability, worked_rate
from fragilis.risk.uncertainty import Uncertainty
from fragilis.runtime.progress import SILENT, Progress
from fragilis.workflows.definition import Basis, Target
from fragilis.workflows.result import LimitState
from fragilis.workflows.shared_options import FragilityOptions, SampledOptions

_BAND_CURVES = 300


class Estimate(NamedTuple):
    state: LimitState
    steps: tuple[Step, ...] = ()


_LAST: WeakKeyDictionary[Fit, tuple[object, Estimate]] = WeakKeyDictionary()


def setting_of(options: FragilityOptions, hazard: HazardCurve | None) -> Setting:
    if isinstance(options, SampledOptions):
        return Setting(
            hazard, options.tail, options.confidence, options.replicates, options.seed, options.interval
        )
    return Setting(hazard, options.tail)


def stored(fit: Fit, basis: Basis) -> StoredFragility:
    return as_stored(fit.fragility, *(basis.analysed or (0.01, 10.0)))


def estimate(
    name: str,
    target: Target,
    fit: Fit,
    curve: StoredFragility,
    setting: Setting,
    lifetime: float,
    im: FloatArray,
    progress: Progress = SILENT,
) -> Estimate:
    """A fit that its workflow remembers is not worked out again under the same settings."""
    key, last = (setting, lifetime, im.tobytes()), _LAST.get(fit)
    if last is None or last[0] != key:
        last = _LAST[fit] = key, _estimate(target, fit, curve, setting, lifetime, im, progress)
    return Estimate(replace(last[1].state, name=name, threshold=target.threshold), last[1].steps)


def _estimate(
    target: Target,
    fit: Fit,
    curve: StoredFragility,
    setting: Setting,
    lifetime: float,
    im: FloatArray,
    progress: Progress = SILENT,
) -> Estimate:
    hazard, worked, lower, drawn = setting.hazard, None, None, None
    rate, chance = None, None
    steps = (*fit.steps, *(curve.steps if isinstance(curve, Lognormal) else ()))
    if target.estimator:
        worked, uncertainty = target.estimator(fit, setting)
    else:
        drawn = bootstrap(fit, setting, im, progress)
        uncertainty = drawn.uncertainty
    replicates = drawn.curves if drawn else floats(np.empty((0, im.size)))
    is_calibrated = setting.interval == "calibrated" or drawn is None
    plausible = fit.posterior() if fit.posterior and is_calibrated and not target.is_closed_form else None
    if hazard is not None:
        rate, of_rate = worked or worked_rate(fit.fragility, curve, hazard, setting.tail)
        chance, of_chance = worked_probability(rate, lifetime)
        steps += (*of_rate, *of_chance, *uncertainty.steps)
        if isinstance(curve, Tabulated) and curve.kind == "stripes":
            lower = float(curve.stripe_sum(hazard, setting.tail, upper=False))
        if plausible:
            interval, quantiles = calibrated.from_posterior(plausible, hazard, setting)
            uncertainty = replace(uncertainty, interval=interval, rate_quantiles=quantiles)
        elif drawn and drawn.every_rate.size and fit.records:
            uncertainty = _widened(drawn, fit, fit.records, rate, lower, hazard, setting.level)
    median = curve.im_at(0.5)
    eta, beta = (float(curve.eta), float(curve.beta)) if isinstance(curve, Lognormal) else (None, None)
    widening = fit.records if is_calibrated and not (fit.draw or fit.is_counted) else None
    state = LimitState(
        "",
        None,
        curve,
        median if np.isfinite(median) else None,
        eta,
        beta,
        rate,
        lower,
        chance,
        uncertainty,
        records=fit.records.fingerprint if fit.records and fit.refit else "",
        replicates=replicates[:CURVES_DRAWN].copy(),
        band=_band(plausible, replicates, widening, im, setting.level),
    )
    return Estimate(state, steps)


def _widened(
    drawn: Replicates,
    fit: Fit,
    records: Records,
    rate: float,
    lower: float | None,
    hazard: HazardCurve,
    level: float,
) -> Uncertainty:
    """A bound's interval runs from the lower sum's lower limit to the upper sum's upper one."""
    offsets = calibrated.deviations(drawn.every_rate, rate)
    values = calibrated.widened(rate, offsets, records, level)
    if fit.is_counted and np.isfinite(drawn.every_rate).all():
        values = floats(rate * np.exp(np.quantile(offsets, calibrated.shares_of(level))))
    if lower is not None:
        below = calibrated.widened(lower, calibrated.deviations(drawn.lower_sums, lower), records, level)
        values = np.where(calibrated.shares_of(level) < 0.5, below, values)
    interval, quantiles = calibrated.span_of(np.minimum(values, max(hazard.rate[0], rate)))
    unfitted = float(np.isnan(drawn.every_rate).mean())
    return replace(drawn.uncertainty, interval=interval, rate_quantiles=quantiles, unfitted=unfitted)


def _band(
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
        share = float(normal.cdf(calibrated.student(widening, floats(share))))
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
