"""The options by which a pushover becomes the backbone of an oscillator."""

from typing import Annotated, Literal

from fragilis.capacity.idealise import Deviation, Shape, UltimateRule, YieldRule
from fragilis.options import GIVEN, Option, Options

_CURVE = "Idealisation"
_AUTOMATIC: dict[str, tuple[object, ...]] = {"raw": GIVEN}
_DEVIATION = {"yield_rule": ("deviation",)}


class IdealisationOptions(Options):
    """The transformation to Sd and Sa, and the straight lines that follow the curve."""

    transformation: Annotated[
        Literal["conventional", "adaptive"],
        Option(
            "Transformation",
            "To Sd and Sa: with one shape, or with each step's own.",
            when={"pushover": GIVEN},
            section=_CURVE,
        ),
    ] = "conventional"
    shape: Annotated[
        Shape,
        Option(
            "Shape",
            "Of the idealised curve.",
            names={"epp": "Elastic-perfectly plastic"},
            when=_AUTOMATIC,
            section=_CURVE,
        ),
    ] = "epp"
    yield_rule: Annotated[
        YieldRule,
        Option(
            "Yield point",
            "The secant through 60% of the peak, the initial stiffness up to the peak, or where the tangent "
            "has first lost stiffness.",
            names={
                "secant": "Secant stiffness",
                "intersection": "Initial stiffness",
                "deviation": "First deviation",
            },
            when=_AUTOMATIC,
            section=_CURVE,
        ),
    ] = "secant"
    deviation: Annotated[
        float,
        Option(
            "Tolerance",
            "The share of the stiffness that the tangent has lost at yield.",
            least=0.001,
            most=0.99,
            when=_DEVIATION,
            section=_CURVE,
        ),
    ] = Deviation.tolerance
    deviation_from: Annotated[
        Literal["initial", "previous"],
        Option(
            "Measured from",
            "The thesis's absolute or its relative deviation.",
            names={"initial": "The initial stiffness", "previous": "The step before"},
            when=_DEVIATION,
            section=_CURVE,
        ),
    ] = "initial"
    ultimate_rule: Annotated[
        UltimateRule,
        Option(
            "Ultimate point",
            "Where the idealised curve ends, and collapse begins.",
            names={"drop": "20% drop in strength", "last": "Last point", "limit-state": "Last limit state"},
            when=_AUTOMATIC,
            section=_CURVE,
        ),
    ] = "drop"
    equal_energy: Annotated[
        bool,
        Option(
            "Equal energy",
            "Adjust the strength so that both curves enclose the same area.",
            when=_AUTOMATIC,
            section=_CURVE,
        ),
    ] = True
