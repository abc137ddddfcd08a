"""From a fit to a limit state's numbers, and the doubts about them."""

from dataclasses import dataclass, field

import numpy as np

from fragilis.arrays import FloatArray, empty, floats
from fragilis.fragility.curves import Empirical, Lognormal, StoredFragility, Tabulated
from fragilis.fragility.fit import Fit
from fragilis.hazard.curve import HazardCurve, probability_of_rate
from fragilis.progress import SILENT, Progress
from fragilis.risk.bootstrap import Setting, bootstrap
from fragilis.risk.lognormal_sample import pivots, with_pivot_interval
from fragilis.wording import number, percent, scientific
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


def doubts(state: LimitState, analysis: Analysis, setting: Setting) -> list[str]:
    found, curve, hazard, uncertainty = [], state.fragility, setting.hazard, state.uncertainty
    if curve is None:
        return [state.problem]
    if analysis.analysed and not isinstance(curve, Empirical):
        low, high = analysis.analysed
        if state.median is None:
            found.append("The curve does not pass through 50% within the analysed IMs, so it has no median.")
        elif not low <= state.median <= high:
            found.append(
                f"The median, {number(state.median)}, lies outside the analysed IMs, {number(low)} to "
                f"{number(high)}, so the curve is extrapolated. Add analyses near it."
            )
    if (
        uncertainty.requested
        and uncertainty.used is not None
        and uncertainty.used < 0.95 * uncertainty.requested
    ):
        found.append(
            f"Only {uncertainty.used:,} of {uncertainty.requested:,} replicates have a fit, so the "
            "uncertainty is understated. More records or IM levels would help."
        )
    if hazard is None or state.rate is None:
        return found
    if (first := float(curve.probability(hazard.im[0]))) > 0.01:
        found.append(
            f"The failure probability is already {percent(first)} at the hazard curve's first level, "
            f"{number(hazard.im[0])}. Weaker shaking is left out, so the rate is too low. Extend the curve "
            "downwards."
        )
    # A closed form's rate is not the curve's own.
    own = float(curve.rate(hazard, setting.tail)) if uncertainty.requested is None else state.rate
    if setting.tail != "fail":
        worst = float(curve.rate(hazard, "fail"))
        if worst > 1.1 * own:
            end = (
                min(hazard.im[-1], curve.im[-1])
                if state.rate_lower_bound is not None and isinstance(curve, Tabulated)
                else hazard.im[-1]
            )
            found.append(
                f"The integral ends at IM = {number(end)}, where the hazard curve or the stripes end, "
                "before failure is certain. If all stronger shaking counted as failure, the rate would be "
                f"{scientific(worst)} per year. Extend them, or choose the tail (--tail)."
            )
    if isinstance(curve, Lognormal) and state.rate > 0 and not state.rate / 1.5 < own < 1.5 * state.rate:
        found.append(
            "The closed form takes the hazard as a power law. Over the whole curve the same fragility "
            f"gives {scientific(own)} per year, which the regression method reports."
        )
    if state.rate_lower_bound is not None and state.rate > 2 * state.rate_lower_bound:
        found.append(
            "The sum over the stripes is an upper bound, and the lower one is "
            f"{scientific(state.rate_lower_bound)} per year. Closer stripes, or a fitted lognormal, would "
            "narrow this."
        )
    return found
