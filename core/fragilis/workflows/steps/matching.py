"""Whether the hazard and the responses are in one IM and one unit, and what is said where they may not be."""

from dataclasses import replace

from fragilis.files.choices import UNIT_NAMES
from fragilis.hazard.mismatch import period_effect
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import CASE_SCALE, IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.wording import number
from fragilis.workflows.definition import Basis
from fragilis.workflows.shared_options import FragilityOptions

_MOST_G = 30.0
_FAR_OFF = "The rate is not valid: it can be off by a factor of 10 or more."


def measure_of(basis: Basis, options: FragilityOptions) -> tuple[IntensityMeasure, list[Notice]]:
    """The fragility's IM. Values that were computed here have a known unit, whatever they are called."""
    given, stated = basis.measure, options.measure(basis.measure)
    if not basis.is_computed:
        top = basis.analysed[1] if basis.analysed else 0.0
        doubts = out_of_range("The responses reach", top, stated, "im_unit", "")
        return stated, [*corrected("The responses are", given, stated), *doubts]
    if stated.quantity != given.quantity:
        return given, [
            note(f"The IM is computed as {given.described}, so the name {stated.label} is not used.")
        ]
    notices = []
    if stated.unit != given.unit:
        notices.append(
            note(f"The IM is computed in {given.symbol}, so the unit {stated.symbol} is not used.")
        )
    if stated.differs(given):
        cause = (
            f"The IM is computed as {given.code}, but is named {stated.code} for the hazard and the exports."
        )
        remedy = basis.to_match(stated) or Remedy("Drop the name", {"im_name": ""})
        notices.append(
            caution(Kind.IM_RENAMED, cause, _effect(given, stated), "Compute that IM instead.", remedy)
        )
    return replace(stated, unit=given.unit), notices


def out_of_range(
    subject: str, top: float, measure: IntensityMeasure, option: str, input: str
) -> list[Notice]:
    """No ground motion reaches 30 g, so such a number is in another unit."""
    if measure.unit != "g" or top <= _MOST_G:
        return []
    unit = "%g" if top < 300 else "cm/s2"
    cause = f"{subject} an IM of {number(top)} g, which no earthquake gives."
    effect = "If the values are in m/s², %g or cm/s², every IM is 10 to 1,000 times too high."
    remedy = Remedy(f"They are in {UNIT_NAMES[unit]}", {option: unit}, input)
    return [
        caution(Kind.IM_OUT_OF_RANGE, cause, effect, "Correct it, or its unit.", remedy, settings=(option,))
    ]


def hazard_out_of_range(curve: HazardCurve, measure: IntensityMeasure) -> list[Notice]:
    """A curve may go on to any level, but not at a rate of once in 100,000 years."""
    top = float(curve.im[curve.rate >= 1e-5].max(initial=0))
    return out_of_range("The hazard curve reaches", top, measure, "hazard_unit", "hazard")


def corrected(subject: str, given: IntensityMeasure, stated: IntensityMeasure) -> list[Notice]:
    if not (stated.differs(given) or stated.factor_to(given) != 1):
        return []
    return [note(f"{subject} taken as {stated.described}, as you stated. The file says {given.described}.")]


def _effect(one: IntensityMeasure, other: IntensityMeasure) -> str:
    if one.kind == other.kind and one.periods and other.periods and one.alpha == other.alpha:
        pairs = zip(one.periods, other.periods)
        return period_effect(*max(pairs, key=lambda pair: max(pair) / (min(pair) or 1e-9)))
    return _FAR_OFF


def _other_average(measure: IntensityMeasure, hazard: IntensityMeasure, basis: Basis) -> list[Notice]:
    """An average that is named by one period T is OpenQuake's, from 0.2 T to 1.5 T."""
    if measure.kind != "AvgSA" or {len(measure.periods), len(hazard.periods)} != {1, 2}:
        return []
    (period,), span = sorted((measure.periods, hazard.periods), key=len)
    gem = replace(measure, periods=(0.2 * period, 1.5 * period))
    if not gem.differs(replace(measure, periods=span)):
        return []
    cause = (
        f"The hazard curve is in {hazard.code} and the fragility in {measure.code}, but in OpenQuake "
        f"AvgSA({period:g}) is the average from {gem.periods[0]:.3g} to {gem.periods[1]:.3g} s."
    )
    advice = "Use the same average for both, or state the hazard's periods."
    return [
        caution(
            Kind.HAZARD_OF_ANOTHER_IM,
            cause,
            _effect(gem, replace(measure, periods=span)),
            advice,
            basis.to_match(hazard),
            settings=("hazard_im",),
        )
    ]


def against_hazard(measure: IntensityMeasure, hazard: IntensityMeasure, basis: Basis) -> list[Notice]:
    if hazard.differs(measure):
        cause = (
            f"The hazard curve is in {hazard.code or hazard.symbol} but the fragility is in "
            f"{measure.code or measure.symbol}."
        )
        advice = "Use the same IM for both, or correct the one that is misnamed."
        return [
            caution(
                Kind.HAZARD_OF_ANOTHER_IM,
                cause,
                _effect(measure, hazard),
                advice,
                basis.to_match(hazard),
                settings=("hazard_im", "im_name"),
            )
        ]
    notices = _other_average(measure, hazard, basis) if basis.is_computed else []
    if measure == CASE_SCALE:
        cause = "The IM is the number in each load case's name, which may only be a factor on the record."
        advice = "Give each record's IM, or if the number is the IM, state which."
        return [caution(Kind.SCALE_FACTOR_AS_IM, cause, _FAR_OFF, advice, settings=("levels", "im_name"))]
    if hazard.factor_to(measure) != 1:
        notices.append(note(f"The hazard curve is converted from {hazard.symbol} to {measure.symbol}."))
    stated = measure if measure.unit else hazard
    usual = stated.in_standard_unit()
    if bool(measure.unit) != bool(hazard.unit) and stated.unit != "g":
        if measure.unit:
            cause = (
                f"The responses are in {measure.symbol}. The hazard curve states no unit, and is taken "
                "to be too."
            )
            remedy = Remedy(f"The hazard is in {usual.symbol}", {"hazard_unit": usual.unit}, "hazard")
        else:
            cause = (
                f"The hazard curve is in {hazard.symbol}. The responses state no unit, and are taken to be "
                "too."
            )
            remedy = Remedy(f"The responses are in {usual.symbol}", {"im_unit": usual.unit})
        factor = stated.factor_to(usual)
        if factor != 1:
            effect = (
                f"If that one is in {usual.symbol}, its IMs are off by a factor of "
                f"{number(max(factor, 1 / factor))}, and the rate by far more."
            )
            unstated = "hazard_unit" if measure.unit else "im_unit"
            return [
                *notices,
                caution(Kind.UNIT_NOT_STATED, cause, effect, "State its unit.", remedy, settings=(unstated,)),
            ]
    if measure.is_same(hazard) and measure.unit and hazard.unit:
        return notices
    if measure.described != hazard.described or measure.kind:
        said = [f"is {m.described}" if m.described else "is not stated" for m in (measure, hazard)]
        notices.append(
            note(
                f"The fragility's IM {said[0]}, and the hazard's {said[1]}. The rate takes them to be the "
                "same."
            )
        )
    return notices
