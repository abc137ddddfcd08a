"""How far a hazard curve of another period puts a rate off."""

from fragilis.model.wording import number


def period_effect(one: float, other: float) -> str:
    """How far a hazard of one period puts the rate at another off, where λ falls as IM⁻³ and Sa as 1/T."""
    ratio = max(one, other) / (min(one, other) or 1e-9)
    return (
        "The rate can be off by a factor of "
        f"{f'about {number(ratio**3, 2)}' if ratio < 2.15 else '10 or more'}."
    )
