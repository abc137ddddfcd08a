"""The equations that come before a fragility, or need none: oscillators, static procedures and portfolios."""

import math
from collections.abc import Iterator
from typing import Any

from fragilis.model.units import G
from fragilis.project.cases import Case
from fragilis.report.equations.step import Step, Worked, agrees, n
from fragilis.workflows.result import Result

_MOST = 10
_SIGMA = "σ = 1.957 (1/5.876 + 1/(11.749 (T + 0.1))) (1 − exp(−0.739 (R − 1))), in ln μ"
_STRENGTH = {
    "cr": f"μ = R (1 + (R − 1)/(79.12 T^1.98)), with {_SIGMA}.",
    "spo2ida": "R(μ) at 16, 50 and 84% follows from the SPO2IDA regressions for the idealised curve.",
    "r-mu-t": f"R(μ, T) is that of Dolšek and Fajfar for the idealised curve, with {_SIGMA}.",
}


def _rows(result: Result, name: str) -> list[dict[str, Any]]:
    table = result.table(name)
    return [dict(zip(table.columns, row)) for row in table.rows()] if table else []


def _motion(case: Case, force: str) -> str:
    return f"ü + 2ζω u̇ + {force} = −üg, with ω = 2π/T and ζ = {n(case.options.value('damping'))}."


def _fracas(case: Case, result: Result) -> Iterator[Step]:
    if "pushover" in case.inputs:
        yield Step(
            "Capacity curve",
            "Sd = u Σwφ²/Σwφ and Sa = V Σwφ²/(Σwφ)², for the roof's displacement u, the base shear V, "
            "floor weights w and a shape φ that is 1 at the roof. With T1 and Γ alone, Sd = u/Γ, and Sa is "
            "scaled to give T1.",
        )
    periods = [
        Worked(f"Building {row['Building']}", f"T = 2π √({n(sd)}/({n(sa)} × {n(G)}))", row["Period (s)"])
        for row in _rows(result, "Idealised curves")[:_MOST]
        if agrees(
            math.tau * math.sqrt((sd := row["Yield Sd (m)"]) / (sa := row["Yield Sa (g)"]) / G),
            row["Period (s)"],
        )
    ]
    yield Step("Period", "T = 2π √(Sd/(Sa g)) at the idealised curve's yield point, in s.", periods)
    yield Step(
        "Response",
        f"{_motion(case, 'f(u)/m')} The force f follows the idealised curve and the hysteresis rule. "
        "Newmark's linear acceleration method takes steps of at most T/50.",
    )


def _static(case: Case, result: Result) -> Iterator[Step]:
    buildings = {row["Building"]: row for row in _rows(result, "Buildings")}
    yields = [
        Worked(
            f"Building {name}",
            f"Say = 4π² × {n(row['dy (m)'])}/({n(G)} × {n(row['Γ'])} × {n(row['T1 (s)'])}²)",
            row["Say (g)"],
        )
        for name, row in list(buildings.items())[:_MOST]
    ]
    yield Step("Yield acceleration", "Say = 4π² dy/(g Γ T²), in g.", yields)
    worked = []
    for row in _rows(result, "Strength ratios")[: 2 * _MOST]:
        own, name = (
            buildings[row["Building"]],
            f"Building {row['Building']}, " * (len(buildings) > 1) + row["Limit state"],
        )
        moved = f" × {n(row['F'])}" * (abs(row["F"] - 1) > 1e-9)
        worked += [
            Worked(name, f"μ = {n(row['d (m)'])}/{n(own['dy (m)'])}", row["μ"]),
            Worked(
                name,
                f"median = {n(row['R'])} × {n(own['Say (g)'])}{moved}",
                row["R"] * own["Say (g)"] * row["F"],
            ),
            Worked(
                name,
                f"β = ln({n(row['R high'])}/{n(row['R low'])})/2",
                math.log(row["R high"] / row["R low"]) / 2,
            ),
        ][: 3 if len(buildings) == 1 else 2]
    yield Step(
        "Strength ratio",
        f"{_STRENGTH[case.options.value('method')]} R = μ up to yield, and is level past the ultimate "
        "point. At a limit state's ductility μ = d/dy the median is R Say F, and β = ½ ln(R high/R low). F "
        "is the spectral shape at the common period over that at T. These lines are at the median "
        "threshold; with a dispersion βC, the curve joins 25 quantiles of the threshold, and is wider.",
        worked,
    )
    if len(buildings) > 1:
        yield Step(
            "Class", "η = Σ w ηᵢ and β² = Σ w (βᵢ² + (ηᵢ − η)²), over the buildings with their weights w."
        )


def _portfolio(case: Case, result: Result) -> Iterator[Step]:
    yield Step(
        "Loss in an event",
        "L = Σ V ℓ(IM), over the assets with their values V. Each takes the IM of its nearest site, and "
        "the loss ratio ℓ of its class, which is straight in IM between the levels and drawn with its "
        "scatter.",
    )
    losses, total, value = (
        [row["Average annual loss"] for row in _rows(result, "Loss by class") if row["Class"] != "All"],
        result.numbers["aal"],
        result.numbers["total_value"],
    )
    terms = (
        " + ".join(map(n, losses)) if 1 < len(losses) <= _MOST and agrees(sum(losses), total) else "Σ w L/N"
    )
    worked = [Worked("All classes", f"AAL = {terms}", total)]
    worked += [Worked("As a ratio", f"{n(total)}/{n(value)}", total / value)] if value else []
    yield Step(
        "Average annual loss",
        "AAL = Σ w L/N, over the events of N years with their branches' weights w, at the mean loss ratios.",
        worked,
    )
    yield Step(
        "Loss at a return period",
        "The loss of T years is that which a share 1/T of the years reach, counting those with no loss. A "
        "year's loss is the sum of its events (AEP), or its largest one (OEP).",
    )


def _spectra(case: Case, result: Result) -> Iterator[Step]:
    yield Step(
        "Response spectrum",
        f"{_motion(case, 'ω² u')} Sd = max |u| and Sa = ω² Sd. Each step is exact for a record that is "
        "straight between its points.",
    )


def steps(case: Case, result: Result) -> list[Step]:
    own = {"fracas": _fracas, "pushover": _static, "portfolio": _portfolio, "spectrum": _spectra}
    return list(own[case.workflow.name](case, result)) if case.workflow.name in own else []
