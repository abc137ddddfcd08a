"""The few numbers that stand above the plots."""

from fragilis.model.wording import number, percent, scientific
from fragilis.workflows.result import Headline
from fragilis.workflows.steps.fitted import Fitted


def headline_of(fitted: Fitted) -> list[Headline]:
    if not fitted.states:
        return []
    state, count, measure = fitted.states[fitted.shown], len(fitted.states), fitted.measure
    options, setting, hazard = fitted.options, fitted.setting, fitted.hazard_measure
    median = number(state.median) + (f" {measure.symbol}" if measure.unit and state.median else "")
    of, uncertainty = f", {state.name}" if count > 1 else "", state.uncertainty
    if state.fragility is None:
        return [
            Headline(state.name, "No fit", "see the notices" + ", and the table for the others" * (count > 1))
        ]
    shape = f"β = {number(state.beta)}" if state.beta is not None else "not lognormal"
    if state.rate is None:
        return [Headline(f"Median{of}", median, shape)]
    span = " to ".join(map(scientific, uncertainty.interval or ()))
    found = [
        Headline(
            f"{'Failure rate' if state.rate_lower_bound is None else 'Upper bound of'} λf{of}",
            f"{scientific(state.rate)} /yr",
            f"Not valid: the hazard is in {hazard.code or hazard.symbol}"
            if hazard.differs(measure)
            else span and f"{100 * setting.level:g}%: {span}",
        )
    ]
    if state.rate_lower_bound is not None:
        found.append(
            Headline("Lower bound", f"{scientific(state.rate_lower_bound)} /yr", "the rate lies between")
        )
    elif uncertainty.rate:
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
