"""The failure rate and the probability of failure, with their working."""

import numpy as np

from fragilis.fragility.curves import Lognormal, StoredFragility
from fragilis.model.fragility import Empirical, Fragility, Tabulated
from fragilis.model.hazard import HazardCurve, Tail, probability_of_rate
from fragilis.model.steps import Step, Worked, Working, subscript
from fragilis.numerics.arrays import FloatArray, IntArray, floats

_MOST_BANDS, _FINE_STEPS = 29, 1000
_TAILS = {
    "carry": "keeps the last probability",
    "none": "is left out",
    "fail": "all counts as failure",
    "extrapolate": "follows the curve's last slope",
}
_RATE = Working("Failure rate", "Iervolino (2017), eq. 1")


def _bends(curve: StoredFragility) -> FloatArray:
    """The IMs between which the curve is all but straight."""
    if isinstance(curve, Lognormal):
        return floats(np.exp(np.clip(curve.eta + curve.beta * np.linspace(-8, 8, 500), -700, 700)))
    return curve.capacities if isinstance(curve, Empirical) else curve.im


def _parts(curve: StoredFragility, hazard: HazardCurve, edges: FloatArray) -> FloatArray:
    """The rate from each band of IM, as Σ P Δλ over fine steps."""
    im = np.concatenate([np.geomspace(edges[0], edges[-1], _FINE_STEPS), edges, _bends(curve)])
    im = np.unique(im[(im >= edges[0]) & (im <= edges[-1])])
    parts = curve.probability(np.sqrt(im[1:] * im[:-1])) * np.maximum(-np.diff(hazard.rate_at(im)), 0)
    return floats(np.add.reduceat(parts, np.searchsorted(im, edges[:-1])))


def _beyond(curve: StoredFragility, hazard: HazardCurve, tail: Tail) -> Step:
    last, rate = hazard.im[-1], hazard.rate[-1]
    if tail == "carry":
        chance = curve.probability(last)
        return _RATE.line("Δbeyond", "{P} × {λ}", chance, rate, result=chance * rate, unit="/yr")
    if tail == "extrapolate":
        onward = HazardCurve(last * floats([1, 2]), hazard.rate_at(last * floats([1, 2])))
        return _RATE.datum("Δbeyond", curve.integral(onward, tail), "/yr")
    return _RATE.datum("Δbeyond", rate if tail == "fail" else 0.0, "/yr")


def _listed_levels(curve: StoredFragility, hazard: HazardCurve) -> IntArray:
    """All levels of a short hazard curve. Of a long one, those that part the rate into even shares."""
    last = hazard.im.size - 1
    if last <= _MOST_BANDS:
        return np.arange(last + 1)
    below = np.append(0.0, np.cumsum(_parts(curve, hazard, hazard.im)))
    shares = np.append(np.linspace(0.001, 0.95, _MOST_BANDS - 3), [0.99, 0.999])
    return np.unique([0, *np.searchsorted(below, shares * below[-1]).tolist(), last])


def _integral_steps(curve: StoredFragility, hazard: HazardCurve, tail: Tail, rate: float) -> tuple[Step, ...]:
    """The parts are summed apart from the integral itself, so the last line checks it."""
    levels = _listed_levels(curve, hazard)
    edges = hazard.im[levels]
    parts, beyond = _parts(curve, hazard, edges), _beyond(curve, hazard, tail)
    parts = np.append(parts, beyond.result or 0.0)
    table = {
        "From IM": edges,
        "λ (/yr)": hazard.rate[levels],
        "P": curve.probability(edges),
        "Δ (/yr)": parts,
    }
    names = [*(f"Δ{subscript(row)}" for row in range(1, parts.size)), "Δbeyond"]
    counted = np.flatnonzero(parts >= 1e-6 * parts.max())
    formula = " + ".join(f"{{{names[row]}}}" for row in counted)
    return (
        _RATE.says(
            "λf = ∫ P |dλ|, with the hazard curve λ straight between its levels in log-log space. Each "
            f"row's Δ is the part from its IM up to the next. Shaking beyond the last level {_TAILS[tail]}."
        ),
        Step(_RATE.title, table=table),
        beyond,
        _RATE.line("λf", formula, *parts[counted], result=rate, unit="/yr"),
    )


def _stripe_steps(curve: Tabulated, hazard: HazardCurve, tail: Tail, rate: float) -> tuple[Step, ...]:
    working, (chances, widths) = (
        Working("Failure rate", "R2R-EU manual, eq. 12"),
        curve.stripe_terms(hazard, tail, upper=True),
    )
    terms = [f"{{P{subscript(row)}}} × {{Δλ{subscript(row)}}}" for row in range(2, chances.size + 1)]
    formula = " + ".join([*terms, "{Pbeyond} × {λlast}"])
    return (
        working.says(
            "Each stripe's probability stands for all IMs down to the stripe before it, over which the "
            f"hazard falls by Δλ. That is an upper bound. Shaking beyond the last level {_TAILS[tail]}."
        ),
        working.line("λf", formula, *np.column_stack([chances, widths]).ravel(), result=rate, unit="/yr"),
    )


def worked_rate(fitted: Fragility, curve: StoredFragility, hazard: HazardCurve, tail: Tail) -> Worked:
    """``curve`` is the fitted one as a result holds it."""
    rate = float(fitted.rate(hazard, tail))
    if isinstance(curve, Tabulated) and curve.kind == "stripes":
        return Worked(rate, _stripe_steps(curve, hazard, tail, rate))
    return Worked(rate, _integral_steps(curve, hazard, tail, rate))


def worked_probability(rate: float, years: float) -> Worked:
    working, chance = Working("Probability of failure"), probability_of_rate(rate, years)
    text = working.says("Failures are a Poisson process, over t years.")
    return Worked(chance, (text, working.line("P", "1 − exp(−{λf} × {t})", rate, years, result=chance)))
