"""From a fit to a limit state's numbers, and the doubts about them."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from fragilis.fragility.curves import Lognormal, StoredFragility, as_stored
from fragilis.fragility.fit import Fit
from fragilis.model.fragility import Tabulated
from fragilis.model.hazard import HazardCurve
from fragilis.model.steps import Step
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.risk import calibrated
from fragilis.risk.bootstrap import CURVES_DRAWN, Setting, bootstrap
from fragilis.risk.rate import worked_probability, worked_rate
from fragilis.runtime.progress import SILENT, Progress
from fragilis.workflows.definition import Basis, Target
from fragilis.workflows.result import LimitState
from fragilis.workflows.shared_options import FragilityOptions, SampledOptions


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
            uncertainty = calibrated.widened_uncertainty(
                drawn, fit, fit.records, rate, lower, hazard, setting.level
            )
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
        band=calibrated.band(plausible, replicates, widening, im, setting.level),
    )
    return Estimate(state, steps)
