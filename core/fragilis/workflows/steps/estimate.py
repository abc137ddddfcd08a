"""From a fit to a limit state's numbers, and the doubts about them."""

from dataclasses import dataclass, field

import numpy as np

from fragilis.arrays import FloatArray, empty, floats
from fragilis.fragility.curves import Lognormal, StoredFragility, Tabulated
from fragilis.fragility.fit import Fit
from fragilis.hazard.curve import HazardCurve, probability_of_rate
from fragilis.progress import SILENT, Progress
from fragilis.risk.bootstrap import Setting, bootstrap
from fragilis.risk.lognormal_sample import pivots, with_pivot_interval
from fragilis.workflows.definition import Analysis, Target
from fragilis.workflows.result import LimitState
from fragilis.workflows.shared_options import FragilityOptions, SampledOptions


@dataclass(frozen=True, eq=False)
class Estimate:
    """``replicates`` are curves at the levels asked for, and ``band`` their lower and upper bound."""

    state: LimitState
    replicates: FloatArray = field(default_factory=empty)
    band: FloatArray = field(default_factory=empty)


def setting_of(options: FragilityOptions, hazard: HazardCurve | None) -> Setting:
    if isinstance(options, SampledOptions):
        return Setting(hazard, options.tail, options.confidence, options.replicates, options.seed)
    return Setting(hazard, options.tail)


def stored(fit: Fit, analysis: Analysis) -> StoredFragility:
    return fit.fragility.stored(*(analysis.analysed or (0.01, 10.0)))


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
    hazard, rate, replicates = setting.hazard, None, floats(np.empty((0, im.size)))
    if target.estimator:
        rate, uncertainty = target.estimator(fit, setting)
    else:
        uncertainty, replicates = bootstrap(fit, setting, im, progress)
    plausible = replicates
    if fit.sample_size and isinstance(curve, Lognormal):
        uncertainty = with_pivot_interval(uncertainty, curve, fit.sample_size, setting)
        plausible = pivots(curve, fit.sample_size, 1000).probability(im)
    lower = None
    if hazard is not None:
        rate = float(fit.fragility.rate(hazard, setting.tail)) if rate is None else rate
        if isinstance(curve, Tabulated) and curve.kind == "stripes":
            lower = float(curve.stripe_sum(hazard, setting.tail, upper=False))
    median = curve.im_at(0.5)
    eta, beta = (float(curve.eta), float(curve.beta)) if isinstance(curve, Lognormal) else (None, None)
    chance = None if rate is None else probability_of_rate(rate, lifetime)
    state = LimitState(
        name,
        target.threshold,
        curve,
        median if np.isfinite(median) else None,
        eta,
        beta,
        rate,
        lower,
        chance,
        uncertainty,
    )
    if len(plausible) < 20 or im.size == 0:
        return Estimate(state, replicates)
    ranks = np.round(np.array([1 - setting.level, 1 + setting.level]) / 2 * (len(plausible) - 1)).astype(int)
    return Estimate(state, replicates, np.sort(plausible, axis=0)[ranks])
