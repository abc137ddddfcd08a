"""Where a method's 95% interval is known to miss the truth too often, or too seldom."""

from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution
from fragilis.risk.bootstrap import Interval

CALIBRATE = Remedy("Use the calibrated interval", {"interval": "calibrated"})
# From the coverage study: each method's coverage at those of 10, 20 and 40 records where it is off.
OFF_COVERAGE: dict[str, dict[int, float]] = {
    "edp three-parameter empirical": {10: 1.0, 20: 1.0, 40: 1.0},
    "edp three-parameter empirical shared": {10: 0.995, 20: 0.998, 40: 1.0},
    "edp three-parameter logistic": {10: 1.0, 20: 1.0, 40: 1.0},
    "edp three-parameter logistic shared": {10: 0.995, 20: 0.998, 40: 1.0},
    "cloud collapse": {10: 0.9},
    "cloud glm logit": {10: 0.916},
    "cloud glm cloglog shared": {10: 0.891, 20: 0.914},
    "cloud ordered": {10: 0.914},
}


def coverage_notices(method: str, records: int, interval: Interval) -> list[Notice]:
    size = 10 if records < 20 else 20 if records < 40 else 40
    if interval == "percentile":
        cause, effect = (
            "Plain percentiles make too narrow an interval.",
            "With under 40 records, one of 95% holds the true rate about 80 to 93% of the time.",
        )
        is_doubted = size < 40 and method != "cloud cornell"
        return [
            caution(
                Kind.INTERVAL_TOO_NARROW,
                cause,
                effect,
                "Choose the calibrated one.",
                CALIBRATE,
                settings=("interval",),
            )
        ] * is_doubted
    if (measured := OFF_COVERAGE.get(method, {}).get(size)) is None:
        return []
    kind, fault = (
        (Kind.INTERVAL_TOO_NARROW, "narrow") if measured < 0.95 else (Kind.INTERVAL_TOO_WIDE, "wide")
    )
    effect = f"In simulations with {size} records it held the true rate {100 * measured:.1f}% of the time."
    return [caution(kind, f"This method's 95% interval is too {fault}.", effect, "Compare methods.")]
