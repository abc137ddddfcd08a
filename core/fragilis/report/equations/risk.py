"""The equations from a fragility to its rate, its probability and the loss."""

import math
from collections.abc import Iterator

import numpy as np

from fragilis.files.inputs.hazard import HazardInput
from fragilis.fragility.curves import StoredFragility
from fragilis.model.fragility import Tabulated
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.project.cases import Case
from fragilis.report.equations.step import Step, Worked, agrees, n
from fragilis.risk.cornell import PowerHazard
from fragilis.tables import Table
from fragilis.workflows.result import Result

_MOST_LEVELS = 30
_TAILS = {
    "carry": "keeps the last probability",
    "none": "is left out",
    "fail": "all counts as failure",
    "extrapolate": "follows the curve's last slope",
}


def _up_to(curve: StoredFragility, hazard: HazardCurve, levels: list[int]) -> FloatArray:
    """The rate from the shaking below each of these levels."""
    parts = (HazardCurve(hazard.im[: level + 1], hazard.rate[: level + 1]) for level in levels[1:])
    return floats([0.0, *(curve.integral(part, "none") for part in parts)])


def _rates(result: Result, hazard: HazardCurve, tail: Tail) -> Iterator[Step]:
    levels = np.unique(np.linspace(0, hazard.im.size - 1, _MOST_LEVELS).round().astype(int)).tolist()
    columns: dict[str, Cells] = {"From IM": hazard.im[levels], "λ (/yr)": hazard.rate[levels]}
    summed, closed, bounded = list[Worked](), list[Worked](), list[Worked]()
    for state, curve in result.fitted:
        if state.rate is None:
            continue
        if isinstance(curve, Tabulated) and curve.kind == "stripes":
            bounded.append(Worked(state.name, f"λf over {curve.im.size} stripes", state.rate))
            continue
        if "Cornell" in result.method and state.eta is not None and state.beta is not None:
            power = PowerHazard.around(hazard, math.exp(state.eta))
            values = (
                f"λf = {n(power.k0)} exp(−{n(power.k)} × {n(state.eta)} + {n(power.k)}² × {n(state.beta)}²/2)"
            )
            exponent = min(-power.k * state.eta + (power.k * state.beta) ** 2 / 2, 700)
            closed.append(
                Worked(
                    state.name,
                    values if agrees(power.k0 * math.exp(exponent), state.rate) else "λf",
                    state.rate,
                )
            )
            continue
        if agrees(whole := float(curve.integral(hazard, tail)), state.rate, 5e-3):
            below = _up_to(curve, hazard, levels)
            parts = np.maximum(np.diff(np.append(below, whole)), 0)
            columns[f"P, {state.name}"] = curve.probability(hazard.im[levels])
            columns[f"Δλf, {state.name} (/yr)"] = parts
            summed.append(
                Worked(
                    state.name, f"λf = {n(below[-1])} within the curve + {n(parts[-1])} beyond it", state.rate
                )
            )
        else:
            summed.append(Worked(state.name, "λf", state.rate))
    beyond = f"Shaking beyond the last level {_TAILS[tail]}."
    if summed:
        yield Step(
            "Failure rate",
            "λf = ∫ P |dλ| = Σ Δλf, with the hazard curve λ straight between its levels in log-log space. "
            f"{beyond} Each row's Δλf is from its IM up to the next; the last row's is from beyond.",
            summed,
            Table("The rate, level by level", columns) if len(columns) > 2 else None,
        )
    if closed:
        yield Step(
            "Failure rate",
            "λf = k₀ exp(−kη + k²β²/2), where λ = k₀ IM^−k is the hazard's secant over ±0.1 in ln IM "
            "around η.",
            closed,
        )
    if bounded:
        yield Step(
            "Failure rate",
            "λf = Σ Pⱼ (λⱼ₋₁ − λⱼ) over the stripes, which is an upper bound. The lower one takes Pⱼ₋₁. "
            f"{beyond}",
            bounded,
        )


def _interval(result: Result) -> Iterator[Step]:
    covs = [
        Worked(state.name, f"CoV = √{n(of.variance)}/{n(of.mean)}", of.cov)
        for state in result.limit_states
        if (of := state.uncertainty.rate) and of.cov is not None
    ]
    if covs:
        yield Step(
            "Uncertainty of the rate",
            f"CoV = √VAR[λf]/E[λf], from the Estimators table. The {100 * result.level:g}% interval covers "
            "the sampling of the data alone, and not errors of the model or of the hazard.",
            covs,
        )


def _loss(result: Result) -> Iterator[Step]:
    if not (table := result.table("Consequence model")):
        return
    ratios, ranked = table.numbers("Mean loss ratio"), result.by_severity
    terms = [f"{n(rise)} P[{name}]" for rise, name in zip(np.diff(ratios), table.texts("Damage state")[1:])]
    formula = (
        f"ℓ = ℓ₀ + Σ (ℓₖ − ℓₖ₋₁) Pₖ = {' + '.join([n(ratios[0]), *terms])}. A curve that crosses the one "
        "before it is capped there, and a class mixes its buildings' own curves."
    )
    yield from [Step("Mean loss ratio", formula)] if ranked else []
    if (loss := result.numbers.get("expected_annual_loss")) is None:
        return
    rates = [state.rate or 0.0 for state, _ in ranked]
    worked = [Worked("As a ratio", "EAL", float(loss))]
    if len(rates) == ratios.size - 1 and agrees(rough := float(np.diff(ratios) @ rates), loss, 0.05):
        values = " + ".join(f"{n(rise)} × {n(rate)}" for rise, rate in zip(np.diff(ratios), rates))
        worked.append(Worked("A check from the rates", f"Σ (ℓₖ − ℓₖ₋₁) λfₖ = {values}", rough))
    yield Step("Expected annual loss", "EAL = ∫ ℓ |dλ|.", worked)


def steps(case: Case, result: Result) -> Iterator[Step]:
    rated = [
        (s.name, s.rate, s.probability)
        for s in result.limit_states
        if s.rate is not None and s.probability is not None
    ]
    if rated:
        years = case.options.value("lifetime")
        yield from _rates(
            result,
            HazardInput.needed_in(case.inputs).curve_for(result.measure).curve,
            case.options.value("tail"),
        )
        chances = [
            Worked(name, f"P = 1 − exp(−{n(rate)} × {n(years)})", chance) for name, rate, chance in rated
        ]
        yield Step("Probability of failure", "P = 1 − exp(−λf t), in t years.", chances)
        yield from _interval(result)
    yield from _loss(result)
