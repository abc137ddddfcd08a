"""The options of FRACAS."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from fragilis.model.limit_states import Offered
from fragilis.motions.oscillators import MOST_POINTS
from fragilis.options import GIVEN, Option
from fragilis.workflows.groups.building import BuildingOptions
from fragilis.workflows.groups.cloud_fit import METHOD, CloudMethod, CloudModelOptions
from fragilis.workflows.groups.hysteresis import OSCILLATOR, HysteresisOptions
from fragilis.workflows.groups.idealisation import IdealisationOptions
from fragilis.workflows.groups.limit_states import STATES
from fragilis.workflows.groups.records import (
    RECORDS_SECTION,
    MeasureOptions,
    RecordShown,
    ScalingOptions,
    TargetOptions,
)
from fragilis.workflows.shared_options import nothing_offered

Edp = Literal["max-drift", "roof-drift", "roof", "sd"]
EDP_NAMES = {
    "max-drift": "Max. storey drift",
    "roof-drift": "Roof drift",
    "roof": "Roof displacement (m)",
    "sd": "Sd (m)",
}
_CROSSING = {"performance": ("crossing",)}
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


_CLOUD = {"method": get_args(CloudMethod)}


class FracasOptions(
    HysteresisOptions,
    MeasureOptions,
    ScalingOptions,
    IdealisationOptions,
    CloudModelOptions,
    BuildingOptions,
    TargetOptions,
):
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
    performance: Annotated[
        Literal["direct", "crossing"],
        Option(
            "Performance point",
            "The peak of a direct run, or the original's crossing of analysis points.",
            names={"direct": "Direct run", "crossing": "Analysis points"},
            section=OSCILLATOR,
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
            section=OSCILLATOR,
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
            section=OSCILLATOR,
        ),
    ] = 25
    check: Annotated[
        Literal["sweep", "none"],
        Option(
            "Check of the fit",
            "Sweeps every record to collapse, and cautions where the fit differs from those capacities.",
            names={"sweep": "Against a sweep"},
            when=_CLOUD,
            section=OSCILLATOR,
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
            section=OSCILLATOR,
        ),
    ] = 100.0
    collapses: Annotated[
        Literal["collapse", "last-point"],
        Option(
            "Past the ultimate point",
            "The original puts the last point's EDP there, which shrinks the scatter.",
            names={"collapse": "Is a collapse", "last-point": "Takes the last point"},
            when=_CLOUD,
            section=RECORDS_SECTION,
        ),
    ] = "collapse"
    inelastic_only: Annotated[
        bool,
        Option(
            "Leave out elastic runs", "Fit only the runs that yield.", when=_CLOUD, section=RECORDS_SECTION
        ),
    ] = False
    record: RecordShown = 1

    @property
    def sweeps(self) -> bool:
        return self.method == "capacities" or self.check == "sweep"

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
