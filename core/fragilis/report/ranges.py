"""The IMs over which a case's curves are exported, and what OpenQuake makes of a continuous one."""

from collections.abc import Sequence

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.model.wording import compared, percent
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.project.cases import Case, checked

STEP_BETA = 1e-4
# In dispersions from the median: where the rate's integral begins to count, and where 99.9% have failed.
_BELOW, _ABOVE = 5.0, 3.1
_ENGINE_LEVELS = 20


def own_range(case: Case) -> tuple[float, ...]:
    """The one that the user has set, if any."""
    return tuple(getattr(case.options, "export_range", ()))


def continuous_range(case: Case, curves: Sequence[Lognormal]) -> tuple[float, ...]:
    """No wider than holds the curves, since OpenQuake spreads few steps evenly over it."""
    eta, beta = floats([(curve.eta, max(float(curve.beta), 0.01)) for curve in curves]).T
    return own_range(case) or (
        float(np.exp(eta - _BELOW * beta).min()),
        float(np.exp(eta + _ABOVE * beta).max()),
    )


def discrete_levels(case: Case) -> FloatArray:
    """Wide and fine enough that OpenQuake's clipping and interpolation change nothing that matters."""
    result = checked(case)
    low, high = own_range(case) or (result.im_range[0] / 3, result.im_range[1] * 4)
    steps = [
        float(c.median) * f
        for _, c in result.fitted
        if isinstance(c, Lognormal) and c.beta < 0.05
        for f in np.exp(max(float(c.beta), STEP_BETA) * np.linspace(-3.5, 3.5, 22))
    ]
    levels = np.union1d(np.geomspace(low, high, 150), np.clip(steps, low, high))
    return floats(levels[np.append(True, np.diff(np.log(levels)) > 1e-6)])


def cut_notices(case: Case) -> list[str]:
    if not (span := own_range(case)):
        return []
    first, last = floats([curve.probability(floats(span)) for _, curve in checked(case).fitted]).T
    if max(first.max(), 1 - last.min()) <= 0.01:
        return []
    return [
        f"{case.name}: the range of the exports cuts the curves. One starts at "
        f"{percent(float(first.max()))} and one ends at {percent(float(last.min()))}, so OpenQuake's "
        "probabilities will differ."
    ]


def step_notices(case: Case, curves: Sequence[Lognormal]) -> list[str]:
    """With steps_per_interval above 1, its classical damage sums over evenly spaced levels of that range."""
    if (hazard := checked(case).hazard) is None:
        return []
    exact, span = (
        floats([curve.integral(hazard, "carry") for curve in curves]),
        continuous_range(case, curves),
    )

    def summed(count: int) -> FloatArray:
        im = np.clip(np.linspace(span[0], span[1], count), hazard.im[0], hazard.im[-1])
        rates = np.interp(im, hazard.im, hazard.rate)
        shares = -np.diff(np.concatenate([rates[:1], (rates[1:] + rates[:-1]) / 2, rates[-1:]]))
        return floats([curve.probability(im) @ shares for curve in curves])

    found = summed(_ENGINE_LEVELS)
    worst = int(np.argmax(np.abs(np.log(np.maximum(found, 1e-300) / np.maximum(exact, 1e-300)))))
    if not exact[worst] > 0 < found[worst] or abs(found[worst] / exact[worst] - 1) <= 0.05:
        return []
    return [
        f"{case.name}: with steps_per_interval above 1, OpenQuake takes {_ENGINE_LEVELS} even steps over a "
        "continuous curve, and a rate comes out about "
        f"{compared(float(found[worst]), float(exact[worst]))}. Use the discrete file, or raise "
        "continuous_fragility_discretization to 500."
    ]
