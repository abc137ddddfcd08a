"""The few numbers that stand above the plots."""

from fragilis.hazard.intensity import IntensityMeasure
from fragilis.risk.bootstrap import Setting
from fragilis.wording import number, percent, scientific
from fragilis.workflows.result import Headline, LimitState
from fragilis.workflows.shared_options import FragilityOptions


def headline_of(
    state: LimitState, count: int, options: FragilityOptions, setting: Setting, measure: IntensityMeasure
) -> list[Headline]:
    median = number(state.median) + (f" {measure.symbol}" if measure.unit and state.median else "")
    of, uncertainty = f", {state.name}" if count > 1 else "", state.uncertainty
    if state.fragility is None:
        return [Headline(state.name, "No fit", "see the notices")]
    shape = f"β = {number(state.beta)}" if state.beta is not None else "not lognormal"
    if state.rate is None:
        return [Headline(f"Median{of}", median, shape)]
    span = " to ".join(map(scientific, uncertainty.interval or ()))
    found = [
        Headline(
            f"Failure rate λf{of}",
            f"{scientific(state.rate)} /yr",
            span and f"{100 * setting.level:g}%: {span}",
        )
    ]
    if uncertainty.rate:
        found.append(
            Headline(
                "CoV of the rate", percent(uncertainty.rate.cov), f"mean {scientific(uncertainty.rate.mean)}"
            )
        )
    period = f"return period {number(1 / state.rate)} yr" if state.rate > 1e-12 else ""
    return [
        *found,
        Headline(f"In {options.lifetime:g} years", percent(state.probability), period),
        Headline("Median", median, shape),
    ]
