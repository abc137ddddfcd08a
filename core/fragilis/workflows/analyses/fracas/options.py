"""The options of FRACAS."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from fragilis.capacity.idealise import Deviation, Shape, UltimateRule, YieldRule
from fragilis.model.limit_states import Offered
from fragilis.motions.oscillators import MOST_POINTS, Hysteresis, Rule
from fragilis.motions.spectra import AVERAGED_PERIODS
from fragilis.options import GIVEN, Option
from fragilis.workflows.analyses.capacity_options import CapacityOptions
from fragilis.workflows.analyses.cloud.options import METHOD, Alpha, CloudMethod, CloudModelOptions
from fragilis.workflows.analyses.spectrum import RecordShown
from fragilis.workflows.analyses.target_spectrum import TargetOptions
from fragilis.workflows.shared_options import STATES, nothing_offered

Measure = Literal["sa", "pga", "pgv", "pgd", "sa-fixed", "sa-avg", "cordova", "inp", "avgsa"]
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
    "avgsa": "AvgSA, as GEM's",
}
_CURVE, _RECORDS, _OSCILLATOR, _MEASURE = "Idealisation", "Records", "Oscillator", "Periods of the IMs"
_AUTOMATIC: dict[str, tuple[object, ...]] = {"raw": GIVEN}
_PINCHING = {"hysteresis": ("pinching",)}
_DEVIATION = {"yield_rule": ("deviation",)}
_CROSSING = {"performance": ("crossing",)}
_CLOUD = {"method": get_args(CloudMethod)}
# As in GEM's Vulnerability Modeller's ToolKit and the European Seismic Risk Model 2020.
GEM: dict[str, Any] = {
    "hysteresis": "pinching",
    "im": "avgsa",
    "method": "censored",
    "censor_rule": "gem",
    "threshold_rule": "gem",
    "consequence": "gem",
    "beta_modelling": 0.3,
}


class FracasOptions(CloudModelOptions, CapacityOptions, TargetOptions):
    preset: Annotated[
        Literal["own", "gem"],
        Option(
            "Conventions",
            "GEM's set the pinching rule, AvgSA, the censored fit and its bounds, the thresholds, the loss "
            "ratios and their scatter, and a dispersion βM of 0.3 between buildings. Each can then be "
            "changed.",
            names={"own": "As set here", "gem": "GEM"},
        ),
    ] = "own"
    method: Annotated[Literal[CloudMethod, "capacities"], METHOD] = "auto"  # type: ignore[assignment]
    capacity_fit: Annotated[
        Literal["moments", "percentiles", "mle", "shifted", "empirical"],
        Option(
            "Fit of the capacities",
            "As for IDA curves.",
            names={"mle": "Maximum likelihood", "shifted": "Shifted lognormal"},
            when={"method": ("capacities",)},
        ),
    ] = "moments"
    censor_rule: Annotated[
        Literal["own", "gem"],
        Option(
            "Bounds left empty",
            "Where the limit and the floor lie unless they are given.",
            names={"own": "Ultimate point, no floor", "gem": "GEM: 1.5 Sdu and 0.1 Sdy"},
            when={"method": ("censored",)},
        ),
    ] = "own"
    hysteresis: Annotated[
        Rule,
        Option(
            "Hysteresis",
            "Kinematic hardening suits steel. Concrete and masonry lose stiffness, and pinch.",
            names={"kinematic": "Kinematic hardening", "peak-oriented": "Peak-oriented"},
        ),
    ] = "kinematic"
    threshold_rule: Annotated[
        Literal["own", "gem"],
        Option(
            "Thresholds from",
            "GEM's four follow from the backbone: 0.75 Sdy, 0.5 Sdy + 0.33 Sdu, 0.25 Sdy + 0.67 Sdu and Sdu.",
            names={"own": "The table, or the input", "gem": "GEM's rule"},
            section=STATES,
        ),
    ] = "own"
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
    avgsa_period: Annotated[
        float | None,
        Option(
            "Period of AvgSA",
            "AvgSA(T) is the geometric mean of Sa at ten periods from 0.2 T to 1.5 T.",
            "s",
            least=0.02,
            most=20,
            section=_MEASURE,
            empty="T1",
        ),
    ] = None
    np_periods: Annotated[
        tuple[float, ...],
        Option(
            "Periods of INp",
            "Those of Sa,avg, as multiples of T1.",
            "× T1",
            least=0.05,
            most=5,
            section=_MEASURE,
        ),
    ] = AVERAGED_PERIODS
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
        Option("Fixed period", "Of the second Sa among the IMs.", "s", least=0.01, most=20, section=_MEASURE),
    ] = 1.0
    damping: Annotated[
        float,
        Option(
            "Damping ratio",
            "Of the oscillator, on its initial stiffness.",
            least=0,
            most=0.5,
            section=_OSCILLATOR,
        ),
    ] = 0.05
    pinch_displacement: Annotated[
        float,
        Option(
            "Pinch displacement",
            "The pinch point's share of the largest displacement so far.",
            least=0,
            most=1,
            when=_PINCHING,
            section=_OSCILLATOR,
        ),
    ] = Hysteresis.pinch_displacement
    pinch_force: Annotated[
        float,
        Option(
            "Pinch force",
            "Its share of the backbone's force there.",
            least=0,
            most=1,
            when=_PINCHING,
            section=_OSCILLATOR,
        ),
    ] = Hysteresis.pinch_force
    unloading_force: Annotated[
        float,
        Option(
            "Unloading force",
            "The force at which elastic unloading ends, as a share of the third point's.",
            least=0,
            most=1,
            when=_PINCHING,
            section=_OSCILLATOR,
        ),
    ] = Hysteresis.unloading_force
    performance: Annotated[
        Literal["direct", "crossing"],
        Option(
            "Performance point",
            "The peak of a direct run, or the original's crossing of analysis points.",
            names={"direct": "Direct run", "crossing": "Analysis points"},
            section=_OSCILLATOR,
        ),
    ] = "direct"
    elastic_points: Annotated[
        int,
        Option(
            "Points up to yield",
            "How many analysis points. The thesis advises at least 5.",
            least=1,
            most=100,
            when=_CROSSING,
            section=_OSCILLATOR,
        ),
    ] = 5
    analysis_points: Annotated[
        int,
        Option(
            "Points after yield",
            "How many, besides the corners. The thesis advises at least 25.",
            least=1,
            most=500,
            when=_CROSSING,
            section=_OSCILLATOR,
        ),
    ] = 25
    check: Annotated[
        Literal["sweep", "none"],
        Option(
            "Check of the fit",
            "Sweeps every record to collapse, and cautions where the fit differs from those capacities.",
            names={"sweep": "Against a sweep"},
            when=_CLOUD,
            section=_OSCILLATOR,
        ),
    ] = "sweep"
    largest_scale: Annotated[
        float,
        Option(
            "Largest scale",
            "Where a sweep stops. A record that has brought no collapse by then is censored.",
            above=0,
            most=100_000,
            when={"sweeps": GIVEN},
            section=_OSCILLATOR,
        ),
    ] = 100.0
    collapses: Annotated[
        Literal["collapse", "last-point"],
        Option(
            "Past the ultimate point",
            "The original puts the last point's EDP there, which shrinks the scatter.",
            names={"collapse": "Is a collapse", "last-point": "Takes the last point"},
            when=_CLOUD,
            section=_RECORDS,
        ),
    ] = "collapse"
    inelastic_only: Annotated[
        bool, Option("Leave out elastic runs", "Fit only the runs that yield.", when=_CLOUD, section=_RECORDS)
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

    @property
    def sweeps(self) -> bool:
        return self.method == "capacities" or self.check == "sweep"

    @property
    def rule(self) -> Hysteresis:
        return Hysteresis(self.hysteresis, self.pinch_displacement, self.pinch_force, self.unloading_force)

    def applies(self, name: str, facts: Mapping[str, object]) -> bool:
        """A ready backbone is only idealised if it has more corners than the rule can follow."""
        if isinstance(corners := facts.get("corners"), int):
            facts = {**facts, "raw": corners > MOST_POINTS[self.hysteresis]}
        return super().applies(name, facts)

    def changed(self, changes: Mapping[str, Any], offer: Callable[[Self], Offered] = nothing_offered) -> Self:
        """The preset sets what the changes do not, and a later change leaves it.

        A threshold rule takes the place of thresholds that were typed before it.
        """
        if changes.get("preset") == "gem":
            changes = {**GEM, **changes}
        if changes.get("threshold_rule") == "gem" and self.threshold and "limit_states" not in changes:
            return self.model_copy(update={"limit_states": ()}).changed(changes, offer)
        new = super().changed(changes, offer)
        is_preset = all(getattr(new, name) == value for name, value in GEM.items())
        return new if is_preset else new.model_copy(update={"preset": "own"})
