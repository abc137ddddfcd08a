"""The options of every workflow that ends in a fragility."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from fragilis.files.choices import UNIT_NAMES
from fragilis.hazard.curve import Tail
from fragilis.hazard.intensity import IntensityMeasure, UnitName
from fragilis.options import GIVEN, Option, Options
from fragilis.risk.bootstrap import MOST_REPLICATES

RISK, LOSS, STUDIES, NAMES = "Rate and uncertainty", "Vulnerability", "Studies", "Names"
THESIS_LOSS_RATIOS, THESIS_DEVIATIONS = (0.003, 0.218, 0.410, 0.781), (0.033, 0.158, 0.211, 0.142)
UNSTATED: dict[str, Any] = {"im_name": "", "im_unit": None}
Seed = Annotated[
    int, Option("Seed", "The same seed gives the same numbers.", least=0, most=2**31 - 1, section=RISK)
]
Thresholds = Annotated[
    tuple[float, ...],
    Option(
        "Thresholds",
        "The EDP above which each limit state is reached. Each can be dragged on the plot.",
        above=0,
    ),
]
BetaCapacity = Annotated[
    float,
    Option(
        "Capacity dispersion βC", "The standard deviation of the logarithm of the threshold.", least=0, most=2
    ),
]


class FragilityOptions(Options):
    tail: Annotated[
        Tail,
        Option(
            "Hazard tail",
            "How shaking stronger than the hazard curve's last level counts.",
            names={
                "carry": "Keep the last probability",
                "none": "Leave it out",
                "fail": "Count it all as failure",
                "extrapolate": "Continue the last slope",
            },
            when={"hazard": GIVEN},
            section=RISK,
        ),
    ] = "carry"
    lifetime: Annotated[
        float,
        Option(
            "Time span",
            "The span for the probability of failure.",
            "years",
            above=0,
            most=1e5,
            when={"hazard": GIVEN},
            section=RISK,
        ),
    ] = 50.0
    beta_modelling: Annotated[
        float,
        Option(
            "Modelling dispersion βM",
            "A further known dispersion of the IM at failure, added in quadrature.",
            least=0,
            most=2,
            section=RISK,
        ),
    ] = 0.0
    consequence: Annotated[
        Literal["own", "thesis"],
        Option(
            "Consequence model",
            "A preset fills the two fields below, where it can be edited.",
            names={"own": "As below", "thesis": "Minas (2018), Table 7-2"},
            section=LOSS,
        ),
    ] = "own"
    loss_ratios: Annotated[
        tuple[float, ...],
        Option(
            "Mean loss ratios",
            "One for each limit state. One more in front is that of no damage.",
            least=0,
            most=1,
            section=LOSS,
            empty="from the input, or none",
        ),
    ] = ()
    loss_deviations: Annotated[
        tuple[float, ...],
        Option(
            "Standard deviations",
            "Of the loss ratio in each damage state.",
            least=0,
            most=0.5,
            section=LOSS,
            empty="zero",
        ),
    ] = ()
    loss_range: Annotated[
        tuple[float, ...],
        Option(
            "IM range",
            "The lowest and the highest IM of the vulnerability.",
            above=0,
            section=LOSS,
            empty="to suit the curves",
        ),
    ] = ()
    loss_levels: Annotated[
        int,
        Option(
            "IM levels", "How many levels, evenly spaced in the logarithm.", least=2, most=1000, section=LOSS
        ),
    ] = 50
    compare: Annotated[
        bool,
        Option(
            "Compare methods",
            "Also run every other method that suits the data.",
            when={"methods": GIVEN},
            section=STUDIES,
        ),
    ] = False
    target_rate: Annotated[
        float | None,
        Option(
            "Target rate",
            "Gives the confidence that the rate is below it.",
            "1/yr",
            above=0,
            when={"hazard": GIVEN, "sampled": GIVEN},
            section=STUDIES,
        ),
    ] = None
    names: Annotated[
        str, Option("Limit states", "Their names, parted by commas.", section=NAMES, empty="LS1, LS2, …")
    ] = ""
    shown: Annotated[
        int,
        Option(
            "Limit state shown",
            "The one in the headline, the rate's pane and the studies.",
            least=1,
            most=1000,
            section=NAMES,
        ),
    ] = 1
    im_name: Annotated[
        str,
        Option(
            "IM name",
            "States or corrects the IM of the responses, such as SA(1.0) or PGA.",
            section=NAMES,
            empty="as the input says",
        ),
    ] = ""

    im_unit: Annotated[
        UnitName | None,
        Option(
            "IM unit",
            "States or corrects the unit of the responses' IM. The hazard is converted to it.",
            names=UNIT_NAMES,
            when={"computed": (None,)},
            section=NAMES,
            empty="as the input says",
        ),
    ] = None

    def measure(self, given: IntensityMeasure) -> IntensityMeasure:
        """The input's IM, as the user corrects it."""
        return given.stated(self.im_name, self.im_unit)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A preset fills the consequence model, and editing the model leaves the preset.

        What was stated of one IM does not hold for another.
        """
        if "im" in changes and changes["im"] != getattr(self, "im", None):
            changes = {**UNSTATED, **changes}
        if changes.get("consequence") == "thesis":
            changes = {"loss_ratios": THESIS_LOSS_RATIOS, "loss_deviations": THESIS_DEVIATIONS, **changes}
        new = super().changed(changes)
        is_preset = (new.loss_ratios, new.loss_deviations) == (THESIS_LOSS_RATIOS, THESIS_DEVIATIONS)
        return new if is_preset or new.consequence == "own" else new.model_copy(update={"consequence": "own"})


class SampledOptions(FragilityOptions):
    """For fragilities that are estimated from records."""

    replicates: Annotated[
        int,
        Option(
            "Replicates", "How many bootstrap samples are drawn.", least=2, most=MOST_REPLICATES, section=RISK
        ),
    ] = 500
    confidence: Annotated[
        float, Option("Confidence level", "Of intervals and bands.", least=0.5, most=0.999, section=RISK)
    ] = 0.95
    seed: Seed = 1
    target_cov: Annotated[
        float | None,
        Option(
            "Target CoV",
            "Gives the number of records that it takes, such as for 0.1.",
            least=0.001,
            most=5,
            when={"hazard": GIVEN},
            section=STUDIES,
        ),
    ] = None


class ThresholdOptions(SampledOptions):
    """For limit states that are set by an EDP threshold."""

    sensitivity: Annotated[
        bool,
        Option(
            "Rate against threshold",
            "Also work out the rate for a range of thresholds.",
            when={"hazard": GIVEN, "thresholds": GIVEN},
            section=STUDIES,
        ),
    ] = False
