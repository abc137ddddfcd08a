"""The methods whose 95% interval covers the truth under 90% of the time, in the coverage study."""

from fragilis.wording import percent

# For each method, the measured coverage at those of 10, 20 and 40 records where it is under 90%.
LOW_COVERAGE: dict[str, dict[int, float]] = {}


def coverage_notice(method: str, records: int) -> list[str]:
    size = 10 if records < 20 else 20 if records < 40 else 40
    measured = LOW_COVERAGE.get(method, {}).get(size)
    if measured is None:
        return []
    return [
        f"In simulations with {size} records, this method's 95% interval held the true rate "
        f"{percent(measured)} of the time, so take the interval as too narrow. Compare methods, or add "
        "records."
    ]
