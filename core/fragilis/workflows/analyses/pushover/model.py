"""The options of the static procedures, and one building under one of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.capacity import idealise, static
from fragilis.capacity.backbone import Backbone
from fragilis.capacity.spo2ida import spo2ida
from fragilis.errors import AmbiguousInput, InputError
from fragilis.files.capacity import buildings as b
from fragilis.fragility.curves import Lognormal
from fragilis.options import GIVEN, Option
from fragilis.units import G
from fragilis.workflows.analyses.capacity_input import (
    Building,
    CapacityOptions,
    buildings_of,
    capacity_data,
    manual_backbone,
)
from fragilis.workflows.definition import Inputs
from fragilis.workflows.shared_options import FragilityOptions


class PushoverOptions(CapacityOptions, FragilityOptions):
    method: Annotated[
        Literal["cr", "spo2ida", "r-mu-t"],
        Option(
            "Procedure",
            "The relation between strength and ductility.",
            names={"cr": "CR", "spo2ida": "SPO2IDA", "r-mu-t": "R-μ-T"},
        ),
    ] = "cr"
    curve: Annotated[
        Literal["raw", "idealised"],
        Option(
            "Curve",
            "Which one to use where the input has both.",
            names={"raw": "The pushover", "idealised": "The input's idealised curve"},
            when={"both": GIVEN},
        ),
    ] = "raw"
    threshold: Annotated[
        tuple[float, ...], Option("Thresholds", "Of each limit state.", above=0, empty="from the input")
    ] = ()
    threshold_kind: Annotated[
        Literal["drift", "roof"],
        Option(
            "Thresholds are",
            "What the typed thresholds measure.",
            names={"drift": "Storey drift ratios", "roof": "Roof displacements"},
            when={"threshold": GIVEN},
        ),
    ] = "drift"
    dispersion: Annotated[
        tuple[float, ...],
        Option(
            "Their dispersions",
            "One for each threshold, or one for all.",
            least=0,
            most=2,
            empty="from the input, or zero",
        ),
    ] = ()
    common_period: Annotated[
        float | None,
        Option(
            "Common period",
            "The period of the fragility's Sa.",
            "s",
            least=0.02,
            most=20,
            empty="the weighted mean of T1",
        ),
    ] = None
    tc: Annotated[
        float,
        Option(
            "Corner period Tc",
            "Where the spectrum's plateau ends.",
            "s",
            least=0.05,
            most=5,
            when={"method": ("r-mu-t",)},
        ),
    ] = 0.5
    td: Annotated[
        float,
        Option(
            "Corner period Td",
            "Where its constant displacement starts.",
            "s",
            least=0.1,
            most=20,
            when={"method": ("r-mu-t",)},
        ),
    ] = 1.8


@dataclass(frozen=True, eq=False)
class Model:
    """One building under one procedure."""

    building: Building
    backbone: Backbone
    period: float
    yield_sa: float
    curves: static.StrengthCurves


def backbone_of(building: Building, options: PushoverOptions) -> Backbone:
    if options.points:
        return manual_backbone(options.points, 4)
    curve = building.pushover.curve
    return (
        curve
        if building.ready
        else idealise.bilinear(curve)
        if options.method == "cr"
        else idealise.quadrilinear(curve)
    )


def model_of(building: Building, options: PushoverOptions) -> Model:
    backbone, pushover = backbone_of(building, options), building.pushover
    period = pushover.period
    parameters = static.Parameters.of(backbone, period)
    if options.method == "r-mu-t" and options.td <= options.tc:
        raise InputError("The corner period Td (--td) must be longer than Tc (--tc). Correct them.")
    procedure: dict[str, Callable[[static.Parameters], static.StrengthCurves]] = {
        "cr": static.c_r,
        "spo2ida": spo2ida,
        "r-mu-t": partial(static.r_mu_t, corner=options.tc, long_corner=options.td),
    }
    yield_sa = 4 * np.pi**2 * backbone.d[0] / (G * pushover.gamma * period**2)
    return Model(building, backbone, period, float(yield_sa), procedure[options.method](parameters))


def limits_of(building: Building, options: PushoverOptions) -> tuple[FloatArray, FloatArray, bool]:
    """Thresholds, their dispersions, and whether they are drifts.

    Storey drifts need the floors' displacements.
    """
    rows, has_storeys = building.rows, building.pushover.has_storeys
    if options.threshold:
        thresholds, dispersions, drift = floats(options.threshold), None, options.threshold_kind == "drift"
    else:
        drift = b.DRIFT_LIMITS in rows.tables and (has_storeys or b.ROOF_LIMITS not in rows.tables)
        table = b.DRIFT_LIMITS if drift else b.ROOF_LIMITS
        given, dispersions = rows.column(table, b.THRESHOLD), rows.column(table, b.DISPERSION)
        if given is None:
            raise AmbiguousInput(
                "No limit state is set yet. Give the thresholds (--threshold), as storey drifts or roof "
                "displacements.",
                "threshold",
            )
        thresholds = given
    if drift and not building.storeys.has_storeys:
        raise InputError(
            "Drift thresholds need each floor's displacement and the storey heights (--heights). Give "
            "those, or state the thresholds as roof displacements (--threshold-kind roof)."
        )
    dispersions = (
        floats(options.dispersion)
        if options.dispersion
        else np.zeros(1)
        if dispersions is None
        else np.nan_to_num(dispersions)
    )
    if dispersions.size not in (1, thresholds.size) or not (
        np.all(thresholds > 0) and np.all(dispersions >= 0)
    ):
        raise InputError(
            f"There are {thresholds.size} limit states. Give each a positive threshold, and one dispersion "
            "(--dispersion) for each or for all."
        )
    return thresholds, np.broadcast_to(dispersions, thresholds.shape), drift


def roof_at(building: Building, threshold: float, drift: bool, factors: FloatArray) -> FloatArray:
    return building.storeys.roof_at(threshold * factors) if drift else threshold * factors * building.metres


def fragilities(model: Model, options: PushoverOptions) -> list[Lognormal]:
    thresholds, dispersions, drift = limits_of(model.building, options)

    def ductility(threshold: float, factors: FloatArray) -> FloatArray:
        return floats(roof_at(model.building, threshold, drift, factors) / model.backbone.d[0])

    return [
        model.curves.fragility(partial(ductility, threshold), dispersion, model.yield_sa)
        for threshold, dispersion in zip(thresholds, dispersions)
    ]


def chosen_buildings(inputs: Inputs, options: PushoverOptions) -> list[Building]:
    return buildings_of(capacity_data(inputs), options, options.curve == "idealised")
