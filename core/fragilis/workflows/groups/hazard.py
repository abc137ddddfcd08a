"""The options of the failure rate, and of the sampling that gives its uncertainty."""

from typing import Annotated, Literal

from fragilis.model.hazard import Tail
from fragilis.options import GIVEN, Option, Options
from fragilis.risk.bootstrap import MOST_REPLICATES, Interval

RISK = "Rate and uncertainty"
SharedRecords = Annotated[
    Literal["auto", "yes", "no"],
    Option(
        "Shared records",
        "Whether runs of one record are one observation. Automatic: if the table names its records, and "
        "their runs respond alike. With no names, the position in each stripe stands for the record.",
        names={"auto": "Automatic"},
        when={"runs": GIVEN},
        section=RISK,
    ),
]


class HazardOptions(Options):
    """How a fragility meets the hazard."""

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


class SamplingOptions(Options):
    """How the interval of an estimate is found."""

    replicates: Annotated[
        int,
        Option(
            "Replicates", "How many bootstrap samples are drawn.", least=2, most=MOST_REPLICATES, section=RISK
        ),
    ] = 500
    confidence: Annotated[
        float, Option("Confidence level", "Of intervals and bands.", least=0.5, most=0.999, section=RISK)
    ] = 0.95
    interval: Annotated[
        Interval,
        Option(
            "Interval",
            "A calibrated one holds the true rate as often as it says. Plain percentiles of the replicates "
            "are too narrow with few records.",
            names={"percentile": "Plain percentiles"},
            section=RISK,
        ),
    ] = "calibrated"
    seed: Annotated[
        int, Option("Seed", "The same seed gives the same numbers.", least=0, most=2**31 - 1, section=RISK)
    ] = 1
