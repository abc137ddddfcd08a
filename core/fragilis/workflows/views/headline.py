"""The few numbers that stand above the plots."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fragilis.model.wording import counted, number, percent, scientific
from fragilis.workflows.findings import Findings, PortfolioLoss
from fragilis.workflows.result import LimitState, Result


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str = ""


def _of_state(result: Result, state: LimitState) -> list[Headline]:
    measure, hazard, uncertainty = result.measure, result.hazard_measure, state.uncertainty
    has_others = len(result.limit_states) > 1
    if state.fragility is None:
        detail = "see the notices, and the table for the others" if has_others else "see the notices"
        return [Headline(state.name, "No fit", detail)]
    median = f"{number(state.median)} {measure.symbol}".strip() if state.median else number(None)
    shape = "not lognormal" if state.beta is None else f"β = {number(state.beta)}"
    of_state = f", {state.name}" if has_others else ""
    if state.rate is None:
        return [Headline(f"Median{of_state}", median, shape)]
    detail = ""
    if hazard.differs(measure):
        detail = f"Not valid: the hazard is in {hazard.code or hazard.symbol}"
    elif uncertainty.interval:
        detail = f"{100 * result.level:g}%: {' to '.join(map(scientific, uncertainty.interval))}"
    name = "Failure rate" if state.rate_lower_bound is None else "Upper bound of"
    items = [Headline(f"{name} λf{of_state}", f"{scientific(state.rate)} /yr", detail)]
    if state.rate_lower_bound is not None:
        items.append(
            Headline("Lower bound", f"{scientific(state.rate_lower_bound)} /yr", "the rate lies between")
        )
    elif moments := uncertainty.rate:
        items.append(Headline("CoV of the rate", percent(moments.cov), f"mean {scientific(moments.mean)}"))
    period = f"return period {number(1 / state.rate)} yr" if state.rate > 1e-12 else ""
    chance = Headline(f"In {result.lifetime:g} years", percent(state.probability), period)
    return [*items, chance, Headline("Median", median, shape)]


def _of_portfolio(losses: PortfolioLoss) -> Iterator[Headline]:
    aal, value, asked = losses.aal, losses.total_value, losses.of_sum.asked
    yield Headline("Average annual loss", number(aal), f"standard deviation {number(losses.aal_deviation)}")
    yield Headline("Of the value", percent(aal / value if value else None, 3), f"total value {number(value)}")
    for index in np.flatnonzero(np.isfinite(asked.fractiles[1]))[-2:]:
        low, median, high = map(number, asked.fractiles[:, index])
        yield Headline(f"{asked.periods[index]:,g}-year loss (AEP)", median, f"16 to 84%: {low} to {high}")


def _of_findings(findings: Findings) -> Iterator[Headline]:
    if (points := findings.points) and not findings.sweep:
        yield Headline("Runs", f"{points.sd.size:,}", counted(int(points.collapsed.sum()), "collapse"))
    if spectra := findings.spectra:
        shown, step = spectra.shown, spectra.dt[spectra.shown]
        yield Headline("PGA", f"{number(spectra.pga[shown])} g", spectra.names[shown])
        yield Headline("Duration", f"{number(step * (spectra.points[shown] - 1))} s", f"step {step:g} s")
    if findings.portfolio:
        yield from _of_portfolio(findings.portfolio)


def headline_of(result: Result) -> Iterator[Headline]:
    if state := result.shown_state:
        yield from _of_state(result, state)
    yield from _of_findings(result.findings)
    if result.annual_loss_ratio is not None:
        yield Headline(
            "Expected annual loss", percent(result.annual_loss_ratio, 3), "of the building's value"
        )
    if confidence := result.studies.confidence:
        chance = confidence.chance
        text = "over 99.8%" if chance > 0.998 else "under 0.2%" if chance < 0.002 else percent(chance)
        yield Headline("Confidence", text, f"that λf < {scientific(confidence.target)}")
    if plan := result.studies.plan:
        yield Headline(
            "Records needed", f"{plan.needed:,}", f"for CoV {percent(plan.target)}; now {plan.records:,}"
        )
