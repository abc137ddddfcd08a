"""The options of the static procedures, and one building under one of them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

import numpy as np

from fragilis.capacity import idealise, static
from fragilis.capacity.spo2ida import spo2ida
from fragilis.fragility.curves import Lognormal
from fragilis.model.backbone import Backbone
from fragilis.model.building import Building
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.limit_states import LimitStateRow, LimitStates, Offered, require_dispersions
from fragilis.model.quantity import DRIFT, OfCase, Quantity
from fragilis.model.steps import Step
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.options import GIVEN, Option
from fragilis.workflows.analyses.capacity_input import (
    LimitKind,
    building_units,
    buildings_of,
    capacity_data,
    limits_in,
    manual_backbone,
    offered_limits,
)
from fragilis.workflows.definition import Inputs
from fragilis.workflows.groups.building import BuildingOptions
from fragilis.workflows.groups.limit_states import (
    STATES,
    dispersion_column,
    limit_state_table,
    threshold_column,
)
from fragilis.workflows.shared_options import FragilityOptions, nothing_offered


class PushoverOptions(BuildingOptions, FragilityOptions):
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
    limit_states: Annotated[
        tuple[LimitStateRow, ...],
        limit_state_table(
            threshold=threshold_column("Of each limit state.", empty="from the input"),
            dispersion=dispersion_column("from the input, or zero"),
        ),
    ] = ()
    threshold_kind: Annotated[
        Literal["drift", "roof"],
        Option(
            "Thresholds are",
            "What the typed thresholds measure.",
            names={"drift": "Storey drift ratios", "roof": "Roof displacements"},
            when={"threshold": GIVEN},
            section=STATES,
        ),
    ] = "drift"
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

    def changed(self, changes: Mapping[str, Any], offer: Callable[[Self], Offered] = nothing_offered) -> Self:
        """Thresholds that are typed with a unit say what they measure."""
        new = super().changed(changes, offer)
        kinds = {Quantity.of_unit(row.unit).kind for row in new.limit_states if row.threshold is not None}
        is_typed = changes.keys() & {"threshold", "limit_states"} and "threshold_kind" not in changes
        if is_typed and kinds in ({"length"}, {"ratio"}):
            return new.model_copy(update={"threshold_kind": "roof" if kinds == {"length"} else "drift"})
        return new


@dataclass(frozen=True, eq=False)
class Model:
    """One building under one procedure."""

    building: Building
    backbone: Backbone
    period: float
    yield_sa: float
    curves: static.StrengthCurves
    steps: tuple[Step, ...]

    @cached_property
    def misfit(self) -> idealise.Misfit:
        return idealise.Misfit.of(self.building.pushover.curve, self.backbone)


def backbone_of(building: Building, options: PushoverOptions) -> Backbone:
    if options.points:
        return manual_backbone(options.points, 4)
    curve = building.pushover.curve
    return (
        curve
        if building.is_idealised
        else idealise.bilinear(curve)
        if options.method == "cr"
        else idealise.quadrilinear(curve)
    )


def model_of(building: Building, options: PushoverOptions) -> Model:
    backbone, pushover = backbone_of(building, options), building.pushover
    period = pushover.period
    parameters = static.Parameters.of(backbone, period)
    if options.method == "r-mu-t" and options.td <= options.tc:
        raise InputError("The corner period Td must be longer than Tc. Correct them.", settings=("td", "tc"))
    procedure: dict[str, Callable[[static.Parameters], static.StrengthCurves]] = {
        "cr": static.c_r,
        "spo2ida": spo2ida,
        "r-mu-t": partial(static.r_mu_t, corner=options.tc, long_corner=options.td),
    }
    yield_sa, steps = static.yield_acceleration(backbone.d[0], pushover.gamma, period)
    return Model(building, backbone, period, yield_sa, procedure[options.method](parameters), steps)


def _limit_kind(building: Building) -> LimitKind:
    """Of the input's limit states. Storey drifts need the floors' displacements."""
    data = building.data
    return (
        "drift" if data.drift_limits and (building.pushover.has_storeys or not data.roof_limits) else "roof"
    )


def offered(inputs: Inputs, options: PushoverOptions) -> Offered:
    """The input's thresholds are of the input's kind, and typed ones of the kind that is chosen."""
    limits, kind = Offered(), options.threshold_kind
    with suppress(InputError):
        of_input = _limit_kind(chosen_buildings(inputs, options)[0])
        limits = replace(
            offered_limits(capacity_data(inputs), of_input), typed_as={"threshold_kind": of_input}
        )
        kind = of_input if limits.rows and not options.threshold else kind
    return replace(
        limits, quantity=DRIFT if kind == "drift" else building_units(inputs, options)[OfCase.LENGTH]
    )


def limits_of(
    building: Building, options: PushoverOptions, states: LimitStates
) -> tuple[FloatArray, FloatArray, bool]:
    """Thresholds, their dispersions, and whether they are drifts."""
    typed = floats([states.typed[place].dispersion for place in states.places])
    if options.threshold:
        thresholds, dispersions, drift = floats(states.thresholds), None, options.threshold_kind == "drift"
    else:
        given = limits_in(building.data, kind := _limit_kind(building))
        if given is None:
            raise AmbiguousInput(
                "No limit state is set yet. Give the thresholds, as storey drifts or roof displacements.",
                "threshold",
            )
        thresholds, dispersions, drift = given.values, given.dispersions, kind == "drift"
    if drift and not building.raw.has_storeys:
        raise InputError(
            "Drift thresholds need each floor's displacement and the storey heights. Give "
            "those, or state the thresholds as roof displacements.",
            settings=("heights", "threshold_kind=roof"),
        )
    if thresholds.size != typed.size:
        raise InputError(
            f"It has {thresholds.size} limit states, and the first building {typed.size}. Give all the same "
            "number."
        )
    dispersions = np.nan_to_num(
        typed if dispersions is None else np.where(np.isnan(typed), dispersions, typed)
    )
    if not (np.all(thresholds > 0) and np.all(dispersions >= 0)):
        raise InputError(
            f"There are {thresholds.size} limit states. Give each a positive threshold, and no negative "
            "dispersion."
        )
    require_dispersions(states, dispersions)
    return thresholds, dispersions, drift


def roof_at(building: Building, threshold: float, drift: bool, factors: FloatArray) -> FloatArray:
    return building.raw.roof_at(threshold * factors) if drift else threshold * factors * building.metres


def fragilities(
    model: Model, options: PushoverOptions, states: LimitStates
) -> list[tuple[Lognormal, tuple[Step, ...]]]:
    """Of each limit state at the building's own period, with its working."""
    thresholds, dispersions, drift = limits_of(model.building, options, states)
    return [
        model.curves.fragility(
            partial(roof_at, model.building, threshold, drift),
            dispersion,
            model.backbone.d[0],
            model.yield_sa,
        )
        for threshold, dispersion in zip(thresholds, dispersions)
    ]


def chosen_buildings(inputs: Inputs, options: PushoverOptions) -> list[Building]:
    return buildings_of(capacity_data(inputs), options, options.curve == "idealised")
