"""The options of FRACAS."""

from typing import Annotated, Literal

from fragilis.capacity.idealise import Shape, UltimateRule, YieldRule
from fragilis.options import GIVEN, Option
from fragilis.workflows.analyses.capacity_options import CapacityOptions
from fragilis.workflows.analyses.cloud.options import Alpha, CloudModelOptions
from fragilis.workflows.analyses.spectrum import RecordShown

Measure = Literal["sa", "pga", "pgv", "pgd", "sa-fixed", "sa-avg", "cordova", "inp"]
Edp = Literal["max-drift", "roof-drift", "roof", "sd"]
EDP_NAMES = {
    "max-drift": "Max. storey drift",
    "roof-drift": "Roof drift",
    "roof": "Roof displacement (m)",
    "sd": "Sd (m)",
}
_MEASURES = {
    "sa": "Sa(T1)",
    "pga": "PGA",
    "pgv": "PGV",
    "pgd": "PGD",
    "sa-fixed": "Sa at the fixed period",
    "sa-avg": "Sa,avg",
    "cordova": "Cordova's",
    "inp": "INp",
}
_CURVE, _RECORDS = "Idealisation", "Records"
_AUTOMATIC: dict[str, tuple[object, ...]] = {"raw": GIVEN}


class FracasOptions(CloudModelOptions, CapacityOptions):
    edp: Annotated[
        Edp | None,
        Option(
            "EDP",
            "The response that the thresholds refer to. By default, the first of these that the input gives.",
            names=EDP_NAMES,
            empty="storey drift, if known",
        ),
    ] = None
    im: Annotated[Measure, Option("IM", "The intensity measure of the fragility.", names=_MEASURES)] = "sa"
    alpha: Alpha = 0.4
    scale: Annotated[
        tuple[float, ...],
        Option(
            "Scale factors",
            "Each record is run at each.",
            above=0,
            most=1000,
            when={"im_levels": ((),)},
            section=_RECORDS,
            empty="unscaled",
        ),
    ] = ()
    im_levels: Annotated[
        tuple[float, ...],
        Option(
            "or IM levels",
            "Each record is scaled to each.",
            above=0,
            most=1000,
            section=_RECORDS,
            empty="none",
        ),
    ] = ()
    scale_by: Annotated[
        Measure,
        Option(
            "Levels are of",
            "The IM by which records are scaled.",
            names=_MEASURES,
            when={"im_levels": GIVEN},
            section=_RECORDS,
        ),
    ] = "sa"
    fixed_period: Annotated[
        float,
        Option("Fixed period", "Of the second Sa among the IMs.", "s", least=0.01, most=20, section=_RECORDS),
    ] = 1.0
    damping: Annotated[
        float,
        Option(
            "Damping ratio",
            "Of the oscillator, on its initial stiffness.",
            least=0,
            most=0.5,
            section=_RECORDS,
        ),
    ] = 0.05
    performance: Annotated[
        Literal["direct", "crossing"],
        Option(
            "Performance point",
            "The peak of a direct run, or the original's crossing of analysis points.",
            names={"direct": "Direct run", "crossing": "Analysis points"},
            section=_RECORDS,
        ),
    ] = "direct"
    collapses: Annotated[
        Literal["collapse", "last-point"],
        Option(
            "Past the ultimate point",
            "The original puts the last point's EDP there, which shrinks the scatter.",
            names={"collapse": "Is a collapse", "last-point": "Takes the last point"},
            section=_RECORDS,
        ),
    ] = "collapse"
    inelastic_only: Annotated[
        bool, Option("Leave out elastic runs", "Fit only the runs that yield.", section=_RECORDS)
    ] = False
    record: RecordShown = 1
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
            "has lost 30%.",
            names={
                "secant": "Secant stiffness",
                "intersection": "Initial stiffness",
                "deviation": "First deviation",
            },
            when=_AUTOMATIC,
            section=_CURVE,
        ),
    ] = "secant"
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
