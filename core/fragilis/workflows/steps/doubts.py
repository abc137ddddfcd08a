"""The doubts about one limit state's numbers, each with how far off they may be."""

from functools import partial

import numpy as np

from fragilis.fragility.curves import Lognormal, StoredFragility
from fragilis.fragility.fit import Fit
from fragilis.model.errors import InputError
from fragilis.model.fragility import Empirical, Fragility, Tabulated
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import compared, number, percent, scientific
from fragilis.numerics.arrays import floats
from fragilis.risk.bootstrap import Setting
from fragilis.risk.coverage import CALIBRATE, coverage_notices
from fragilis.risk.decisions import rate_from_above
from fragilis.workflows.definition import Basis, Target
from fragilis.workflows.result import LimitState

# A rate that may be off by less than this factor gets a note at most.
_MATTERS = 1.1
_USUAL_HAZARD = HazardCurve(floats([1e-4, 1e4]), floats([1e8, 1e-16]))


def doubts(
    state: LimitState, fit: Fit | InputError, target: Target, basis: Basis, setting: Setting
) -> list[Notice]:
    curve, hazard = state.fragility, setting.hazard
    if curve is None or isinstance(fit, InputError):
        remedy, settings = getattr(fit, "remedy", None), getattr(fit, "settings", ())
        return [caution(Kind.NO_FIT, state.problem, "", "", remedy, settings=settings)]
    notices = [
        *fit.notices,
        *target.check(fit.fragility, partial(_rate_of, setting)),
        *_extrapolated(state, curve, basis.analysed, hazard),
        *_lost_replicates(state, setting),
    ]
    if hazard is None or state.rate is None:
        return notices
    if (
        state.uncertainty.interval
        and basis.records
        and not (fit.posterior and target.estimator and not target.is_closed_form)
    ):
        notices += coverage_notices(basis.trial, basis.records, setting.interval)
    if state.rate > hazard.rate[0] * (1 + 1e-9):
        cause = (
            "The rate is above the hazard curve's highest: the structure would fail more often than it is "
            "shaken."
        )
        effect = f"It is at least {compared(state.rate, float(hazard.rate[0]))}."
        notices.append(
            caution(
                Kind.RATE_ABOVE_THE_HAZARD, cause, effect, "Check the data, the threshold and their units."
            )
        )
    notices += _start_of_hazard(curve, hazard, setting.tail)
    if isinstance(curve, Tabulated) and state.rate_lower_bound is not None:
        return notices + _stripe_sum(state.rate, state.rate_lower_bound, curve, hazard)
    if target.is_closed_form and isinstance(curve, Lognormal):
        return notices + _closed_form(state.rate, curve, hazard)
    if _MATTERS * hazard.rate[-1] < (_MATTERS - 1) * state.rate:
        return notices  # All that lies past the curve's end could not matter.
    return notices + _end_of_hazard(curve, hazard, setting.tail)


def hazard_doubts(curve: Fragility, hazard: HazardCurve, tail: Tail) -> list[Notice]:
    """Whether the hazard curve reaches far enough, down and up, for this fragility."""
    return [*_start_of_hazard(curve, hazard, tail), *_end_of_hazard(curve, hazard, tail)]


def _rate_of(setting: Setting, curve: Fragility) -> float:
    """With no hazard, two curves are still compared: against a usual one, in which λ falls as IM⁻³."""
    return float(curve.rate(setting.hazard or _USUAL_HAZARD, setting.tail))


def _differ(one: float, other: float, factor: float = _MATTERS) -> bool:
    return max(one, other) > factor * min(one, other)


def _extrapolated(
    state: LimitState,
    curve: StoredFragility,
    analysed: tuple[float, float] | None,
    hazard: HazardCurve | None,
) -> list[Notice]:
    if analysed is None or isinstance(curve, Empirical):
        return []
    low, high = analysed
    if state.median is None:
        return [note("The curve does not pass through 50% within the analysed IMs, so it has no median.")]
    if low <= state.median <= high:
        return []
    effect = (
        f"It is {number(state.median)}, a factor of {max(low / state.median, state.median / high):.3g} "
        "beyond them"
    )
    if hazard is not None:
        im, above = rate_from_above(curve, hazard)
        if above[0] > 0:
            inside = float(np.interp(low, im, above) - np.interp(high, im, above)) / above[0]
            effect += f", and {percent(1 - inside)} of the rate comes from IMs that were not analysed"
    cause = (
        f"The median lies outside the analysed IMs, {number(low)} to {number(high)}, so it is extrapolated."
    )
    return [caution(Kind.MEDIAN_EXTRAPOLATED, cause, f"{effect}.", "Add analyses near it.")]


def _lost_replicates(state: LimitState, setting: Setting) -> list[Notice]:
    used, requested = state.uncertainty.used, state.uncertainty.requested
    if not requested or used is None or used >= 0.95 * requested:
        return []
    effect = f"Only {used:,} of {requested:,} replicates have a fit."
    if setting.interval == "percentile":
        cause = "The uncertainty is understated, since many replicates are lost."
        return [
            caution(Kind.INTERVAL_TOO_NARROW, cause, effect, "The calibrated interval loses none.", CALIBRATE)
        ]
    if state.uncertainty.unfitted > (1 - setting.level) / 2:
        cause = "So many replicates have no fit that the data sets no limit to the rate."
        return [caution(Kind.NO_INTERVAL, cause, effect, "Add records, or choose another method.")]
    return [note("The mean and the CoV leave out the replicates with no fit. The interval does not.", effect)]


def _start_of_hazard(curve: Fragility, hazard: HazardCurve, tail: Tail) -> list[Notice]:
    if (first := float(curve.probability(hazard.im[0]))) <= 0.01:
        return []
    lowest = hazard.im[0] / 10
    longer = HazardCurve(np.append(lowest, hazard.im), np.append(hazard.rate_at(lowest), hazard.rate))
    as_given, whole = float(curve.rate(hazard, tail)), float(curve.rate(longer, tail))
    cause = (
        f"Failure is already likely at the hazard curve's first level, {number(hazard.im[0])}, and weaker "
        "shaking is left out."
    )
    effect = f"The probability there is {percent(first)}"
    if not _differ(as_given, whole):
        return [note(cause, f"{effect}, and the rate under 10% too low.")]
    effect += f"; if the curve's first slope goes on, the rate is {compared(as_given, whole)}."
    return [caution(Kind.HAZARD_STARTS_LATE, cause, effect, "Extend the hazard curve downwards.")]


def _ends_at(hazard: HazardCurve) -> str:
    return f"The hazard curve ends at IM = {number(hazard.im[-1])}, before failure is certain"


def _end_of_hazard(curve: Fragility, hazard: HazardCurve, tail: Tail) -> list[Notice]:
    """The last slope, continued, is the best guess at the missing part; certain failure is its bound."""
    least, worst = float(curve.rate(hazard, "none")), float(curve.rate(hazard, "fail"))
    if not _differ(least, worst):
        return []
    as_given, continued = float(curve.rate(hazard, tail)), float(curve.rate(hazard, "extrapolate"))
    bound = f"If all stronger shaking counted as failure, the rate would be {scientific(worst)} per year."
    if _differ(as_given, continued):
        effect = (
            f"With its last slope continued the rate is {scientific(continued)} per year, so this one is "
            f"{compared(as_given, continued)}."
        )
        advice = "Extend the hazard curve, or choose its tail."
        remedy = Remedy("Continue the last slope", {"tail": "extrapolate"})
        return [
            caution(
                Kind.HAZARD_ENDS_EARLY,
                f"{_ends_at(hazard)}.",
                effect,
                advice,
                remedy,
                settings=("tail=extrapolate",),
            )
        ]
    if tail == "extrapolate" and _differ(least, as_given):
        share = f"{percent(1 - least / as_given)} of the rate comes from there."
        return [note(f"{_ends_at(hazard)}, and its last slope is continued.", f"{share} {bound}")]
    return [note(f"{_ends_at(hazard)}.", bound)] if _differ(as_given, worst) else []


def _closed_form(rate: float, curve: Lognormal, hazard: HazardCurve) -> list[Notice]:
    """It takes the hazard as a power law with no end, whatever the tail."""
    notices, within, whole = [], float(curve.rate(hazard, "carry")), float(curve.rate(hazard, "extrapolate"))
    if _differ(within, whole):
        effect = f"{percent(1 - within / whole)} of the rate rests on that."
        cause = f"{_ends_at(hazard)}, and the closed form continues it."
        notices.append(caution(Kind.HAZARD_ENDS_EARLY, cause, effect, "Extend the hazard curve."))
    if rate > 0 and _differ(rate, whole, 1.5):
        notices.append(
            caution(
                Kind.HAZARD_IS_NO_POWER_LAW,
                "The closed form takes the hazard as a power law.",
                f"Over the whole curve the same fragility gives {scientific(whole)} per year, so this rate "
                f"is {compared(rate, whole)}.",
                "The regression method integrates the curve itself.",
                Remedy("Use the regression", {"method": "regression"}),
            )
        )
    return notices


def _stripe_sum(rate: float, lower: float, curve: Tabulated, hazard: HazardCurve) -> list[Notice]:
    notices, remedy = [], Remedy("Fit a lognormal", {"method": "mle"})
    if _differ(rate, worst := float(curve.rate(hazard, "fail"))):
        notices.append(
            caution(
                Kind.STRIPES_END_EARLY,
                f"The sum ends at IM = {number(min(hazard.im[-1], curve.im[-1]))}, where the hazard curve or "
                "the stripes end, before failure is certain.",
                f"If all stronger shaking counted as failure, the rate would be {scientific(worst)} per "
                "year.",
                "Extend them, or choose the tail.",
                remedy,
                settings=("tail",),
            )
        )
    if rate > 2 * lower:
        notices.append(
            caution(
                Kind.UPPER_BOUND,
                "The sum over the stripes is an upper bound.",
                f"The lower one is {scientific(lower)} per year, so it may be {compared(rate, lower)}.",
                "Closer stripes, or a fitted lognormal, would narrow this.",
                remedy,
            )
        )
    return notices
