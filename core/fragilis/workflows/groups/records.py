"""The options of a suite of records: its IMs, how it is scaled, and its target spectrum."""

from typing import Annotated, Literal

from fragilis.model.quantity import OfCase
from fragilis.motions.spectra import AVERAGED_PERIODS
from fragilis.motions.suites import Ground, SpectrumType
from fragilis.options import GIVEN, Option, Options
from fragilis.workflows.groups.cloud_fit import Alpha

RECORDS_SECTION, _MEASURE, _TARGET = "Records", "Periods of the IMs", "Target spectrum"
MeasureName = Literal["sa", "pga", "pgv", "pgd", "sa-fixed", "sa-avg", "cordova", "inp", "avgsa"]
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


class MeasureOptions(Options):
    """The IM that is computed from each record."""

    im: Annotated[MeasureName, Option("IM", "The intensity measure of the fragility.", names=_MEASURES)] = (
        "sa"
    )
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
    fixed_period: Annotated[
        float,
        Option("Fixed period", "Of the second Sa among the IMs.", "s", least=0.01, most=20, section=_MEASURE),
    ] = 1.0


class ScalingOptions(Options):
    """The runs that are made of each record."""

    scale: Annotated[
        tuple[float, ...],
        Option(
            "Scale factors",
            "Each record is run at each.",
            above=0,
            most=1000,
            when={"im_levels": ((),)},
            section=RECORDS_SECTION,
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
            section=RECORDS_SECTION,
            empty="none",
            of=OfCase.SCALED_IM,
        ),
    ] = ()
    scale_by: Annotated[
        MeasureName,
        Option(
            "Levels are of",
            "The IM by which records are scaled.",
            names=_MEASURES,
            when={"im_levels": GIVEN},
            section=RECORDS_SECTION,
        ),
    ] = "sa"


class TargetOptions(Options):
    target_ag: Annotated[
        float | None,
        Option(
            "Eurocode 8, ag",
            "The design acceleration on rock. It draws that code's spectrum as the target.",
            "g",
            above=0,
            most=5,
            when={"target": (None, False)},
            section=_TARGET,
            empty="none",
        ),
    ] = None
    target_ground: Annotated[
        Ground, Option("Ground type", "Of Eurocode 8.", when={"target_ag": GIVEN}, section=_TARGET)
    ] = "B"
    target_type: Annotated[
        SpectrumType,
        Option(
            "Spectrum type",
            "Type 2 is for magnitudes up to 5.5.",
            when={"target_ag": GIVEN},
            section=_TARGET,
        ),
    ] = "1"


RecordShown = Annotated[
    int,
    Option(
        "Record shown",
        "The row of the record table that is plotted.",
        least=1,
        most=100_000,
        section="Records",
    ),
]
