"""What holds a fit to the stripes' probabilities against the runs themselves."""

from collections.abc import Callable

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.fragility.stripes import Stripes, likelihood_fit
from fragilis.model.errors import InputError
from fragilis.model.evidence import Counts
from fragilis.model.fragility import Fragility
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution
from fragilis.model.wording import compared
from fragilis.numerics.arrays import FloatArray, floats

# The 99% quantile of χ² on two degrees of freedom, and the ratio of rates or dispersions that matters.
_UNLIKELY, _FACTOR = 9.21, 1.5


def against_counts(counts: Counts, curve: Fragility, rate_of: Callable[[Fragility], float]) -> list[Notice]:
    """By the ratio of its likelihood to the greatest."""
    try:
        best = likelihood_fit(counts).fragility
    except InputError:
        return []
    if counts.deviance(curve) - counts.deviance(best) < _UNLIKELY or not (
        isinstance(curve, Lognormal) and isinstance(best, Lognormal)
    ):
        return []
    rates, betas = (rate_of(curve), rate_of(best)), (float(curve.beta), float(best.beta))
    if all(max(pair) < _FACTOR * min(pair) for pair in (rates, betas)):
        return []
    return [
        caution(
            Kind.FIT_CONTRADICTS_THE_COUNTS,
            "Under this curve the counted failures would be very unlikely.",
            f"Against maximum likelihood, β is {compared(*betas)} and the rate {compared(*rates)}.",
            "Fit by maximum likelihood.",
            Remedy("Use maximum likelihood", {"method": "mle"}),
        )
    ]


def log_moments(stripes: Stripes) -> dict[str, FloatArray]:
    """Of the converged runs of each stripe."""
    logs = [np.log(edp[np.isfinite(edp)]) for edp in stripes.edp]
    return {
        "Mean ln EDP": floats([stripe.mean() if stripe.size else np.nan for stripe in logs]),
        "Deviation of ln EDP": floats([stripe.std(ddof=1) if stripe.size > 1 else np.nan for stripe in logs]),
    }
