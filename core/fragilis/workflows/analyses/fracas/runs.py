"""FRACAS's backbones, the peaks of its runs, and its performance points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from fragilis.capacity.idealise import Deviation, idealise, ultimate_by_drop
from fragilis.model.backbone import Backbone
from fragilis.model.building import Building
from fragilis.model.demands import Response
from fragilis.model.errors import InputError
from fragilis.model.pushover import advancing
from fragilis.model.quantity import DRIFT, METRES, Quantity
from fragilis.model.records import Suite
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import MOST_POINTS, Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.workflows.analyses.capacity_input import LimitKind, limits_in, manual_backbone
from fragilis.workflows.analyses.fracas.options import EDP_NAMES, Edp, FracasOptions

LIMIT_KINDS: dict[Edp, LimitKind] = {"max-drift": "drift", "roof": "roof"}
MOST_RUNS = 2_000_000


@dataclass(frozen=True, eq=False)
class Capacity:
    """A building's curve in Sd and Sa, and the roof displacement at each of its points."""

    building: Building
    curve: Backbone
    roof: FloatArray

    @classmethod
    def of(cls, building: Building, options: FracasOptions) -> "Capacity":
        sd, sa = building.pushover.spectral(options.transformation == "adaptive" and not building.is_spectral)
        steps = advancing(sd)
        return cls(building, Backbone(sd[steps], sa[steps]), building.pushover.roof[steps])

    def responses(self, sd: FloatArray) -> dict[Edp | int, FloatArray]:
        """Every EDP that the input allows, and each storey's drift by its number.

        They are read from the pushover. Past its end they grow in proportion.
        """
        values: dict[Edp | int, FloatArray] = {"sd": sd}
        if self.building.is_spectral:
            return values
        pushover, beyond = self.building.pushover, np.maximum(sd / self.curve.d[-1], 1.0)
        roof = floats(np.interp(sd, self.curve.points[0], np.append(0, self.roof)))
        values["roof"] = roof * beyond
        if pushover.heights is not None:
            values["roof-drift"] = roof * beyond / pushover.heights.sum()
        if pushover.has_storeys and pushover.floors.shape[1] > 1:
            drifts = pushover.drifts_at(roof) * beyond[..., None]
            values["max-drift"] = drifts.max(axis=-1)
            for index in range(drifts.shape[-1]):
                values[index + 1] = drifts[..., index]
        return values


def edp_response(edp: Edp | int, values: FloatArray) -> Response:
    """A number stands for that storey's drift."""
    if isinstance(edp, int):
        return Response(f"Drift {edp}", values, DRIFT, storey=edp)
    return Response(EDP_NAMES[edp], values, edp_quantity(edp))


def edp_quantity(edp: Edp) -> Quantity:
    return METRES if edp in ("roof", "sd") else DRIFT


def chosen_edp(capacities: Sequence[Capacity], options: FracasOptions) -> Edp:
    known = [capacity.responses(np.zeros(1)) for capacity in capacities]
    usable: list[Edp] = [edp for edp in get_args(Edp) if all(edp in responses for responses in known)]
    if options.edp and options.edp not in usable:
        if any(capacity.building.is_spectral for capacity in capacities):
            raise InputError(
                "A backbone of Sd and Sa gives no other EDP than Sd. Choose that, or load a pushover.",
                settings=("edp=sd",),
            )
        raise InputError(
            f"The input does not give the {EDP_NAMES[options.edp].lower()}, which takes a pushover with "
            "floor displacements and storey heights. Give them, or choose another EDP.",
            settings=("heights", "edp"),
        )
    return options.edp or ("sd" if options.threshold_rule == "gem" and not options.threshold else usable[0])


def own_limits(building: Building, edp: Edp) -> FloatArray:
    """The input's thresholds of this EDP, with lengths in m, and under them their dispersions."""
    kind = LIMIT_KINDS.get(edp)
    limits = limits_in(building.data, kind)
    if limits is None:
        return floats(np.empty((2, 0)))
    thresholds = limits.values * (building.metres if kind == "roof" else 1)
    dispersions = 0 * thresholds if limits.dispersions is None else np.nan_to_num(limits.dispersions)
    return floats([thresholds, dispersions])[:, thresholds > 0]


def thresholds_for(building: Building, edp: Edp, options: FracasOptions) -> tuple[float, ...]:
    """The typed thresholds, or else the input's if they are of this EDP."""
    return options.thresholds_in(edp_quantity(edp)) or tuple(own_limits(building, edp)[0].tolist())


def backbone_of(capacity: Capacity, edp: Edp, options: FracasOptions) -> Backbone:
    curve = capacity.curve
    if options.points:
        return manual_backbone(options.points, 4)
    if capacity.building.is_idealised and curve.d.size <= MOST_POINTS[options.hysteresis]:
        return curve
    ultimate = curve.falls_to(0.0) if options.ultimate_rule != "drop" else ultimate_by_drop(curve)
    if options.ultimate_rule == "limit-state":
        if not (thresholds := thresholds_for(capacity.building, edp, options)):
            raise InputError(
                "The ultimate point is to lie at the last limit state, and none is set. Give the thresholds.",
                settings=("threshold",),
            )
        values = np.maximum.accumulate(capacity.responses(curve.d)[edp])
        ultimate = min(ultimate, float(np.interp(max(thresholds), np.append(0, values), curve.points[0])))
    deviation = Deviation(options.deviation, options.deviation_from == "previous")
    return idealise(curve, options.shape, options.yield_rule, ultimate, options.equal_energy, deviation)


def peaks_of(
    suite: Suite,
    oscillators: Sequence[Oscillator],
    scales: FloatArray,
    options: FracasOptions,
    progress: Progress,
) -> FloatArray:
    """Buildings by records by scales.

    The answer is remembered, so another threshold, IM or fit integrates nothing.
    """
    if len(oscillators) * scales.size > MOST_RUNS:
        raise InputError(
            f"That makes {len(oscillators) * scales.size:,} runs, and the limit is {MOST_RUNS:,}. Use fewer "
            "buildings, records or scales."
        )

    points = (options.analysis_points, options.elastic_points) if options.performance == "crossing" else None

    def integrate() -> FloatArray:
        motions = suite.records
        if not points:
            return peak_displacements(oscillators, motions, scales, progress)
        steps = [progress.step(index, len(oscillators)) for index in range(len(oscillators))]
        return floats(
            [
                response_curves(o, motions, *points, step).crossings(scales)
                for o, step in zip(oscillators, steps)
            ]
        )

    shapes = tuple(o.key for o in oscillators)
    return suite.remembered(("peaks", shapes, scales.tobytes(), points), integrate)
