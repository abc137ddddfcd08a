"""The methods whose 95% interval covers the truth under 90% of the time, in the coverage study."""

import math

from fragilis.notices import Notice, caution

# For each method, the measured coverage at those of 10, 20 and 40 records where it is under 90%.
LOW_COVERAGE: dict[str, dict[int, float]] = {
    "im truncated": {10: 0.855},
    "im empirical": {10: 0.833, 20: 0.883},
    "edp three-parameter empirical": {10: 0.433, 20: 0.153, 40: 0.018},
    "edp three-parameter logistic": {10: 0.419, 20: 0.147, 40: 0.016},
    "cloud regression": {10: 0.876},
    "cloud collapse": {10: 0.826},
    "cloud bilinear": {10: 0.888},
    "cloud glm probit": {10: 0.78, 20: 0.818, 40: 0.874},
    "cloud glm logit": {10: 0.758, 20: 0.831, 40: 0.89},
    "cloud glm cloglog": {10: 0.765, 20: 0.864, 40: 0.898},
    "cloud ordered": {10: 0.781, 20: 0.841, 40: 0.898},
    "ida im mle": {10: 0.87},
    "ida im shifted": {10: 0.855, 20: 0.89},
    "ida im empirical": {10: 0.848, 20: 0.89},
    "ida im power-law": {10: 0.871},
    "ida edp mle": {10: 0.868},
    "ida edp empirical": {10: 0.857, 20: 0.891},
}


def coverage_notice(method: str, records: int) -> list[Notice]:
    size = 10 if records < 20 else 20 if records < 40 else 40
    measured = LOW_COVERAGE.get(method, {}).get(size)
    if measured is None:
        return []
    advice = (
        "It is the interval of an upper bound. For the rate itself, choose a lognormal fit."
        if "three-parameter" in method
        else "Compare methods, or add records."
    )
    effect = (
        f"In simulations with {size} records it held the true rate {math.floor(100 * measured)}% of the time."
    )
    return [caution("Interval too narrow", "This method's 95% interval is too narrow.", effect, advice)]
