"""FRACAS's backbones, the peaks of its runs, and its table of performance points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.capacity.idealise import Deviation, idealise, ultimate_by_drop
from fragilis.files.inputs import buildings as b
from fragilis.files.inputs.responses import RECORD
from fragilis.model.backbone import Backbone
from fragilis.model.building import Building
from fragilis.model.errors import InputError
from fragilis.model.pushover import advancing
from fragilis.model.records import Suite
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import MOST_POINTS, Oscillator
from fragilis.motions.response import peak_displacements
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.tables import Table
from fragilis.workflows.analyses.capacity_input import LimitKind, limits_in, manual_backbone
from fragilis.workflows.analyses.fracas.options import EDP_NAMES, FracasOptions

PERFORMANCE_POINTS = "Performance points"
LIMIT_KINDS: dict[str, LimitKind] = {EDP_NAMES["max-drift"]: "drift", EDP_NAMES["roof"]: "roof"}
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

    def responses(self, sd: FloatArray) -> dict[str, FloatArray]:
        """Every EDP that the input allows, read from the pushover. Past its end they grow in proportion."""
        found, pushover = {EDP_NAMES["sd"]: sd}, self.building.pushover
        if self.building.is_spectral:
            return found
        beyond = np.maximum(sd / self.curve.d[-1], 1.0)
        roof = floats(np.interp(sd, self.curve.points[0], np.append(0, self.roof)))
        found[EDP_NAMES["roof"]] = roof * beyond
        if pushover.heights is not None:
            found[EDP_NAMES["roof-drift"]] = roof * beyond / pushover.heights.sum()
        if pushover.has_storeys and pushover.floors.shape[1] > 1:
            drifts = pushover.drifts_at(roof) * beyond[..., None]
            found[EDP_NAMES["max-drift"]] = drifts.max(axis=-1)
            found |= {f"Drift {index + 1}": drifts[..., index] for index in range(drifts.shape[-1])}
        return found


def edp_column(capacities: Sequence[Capacity], options: FracasOptions) -> str:
    known = [capacity.responses(np.zeros(1)) for capacity in capacities]
    usable = [name for name in EDP_NAMES.values() if all(name in own for own in known)]
    if options.edp and EDP_NAMES[options.edp] not in usable:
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
    chosen = options.edp or ("sd" if options.threshold_rule == "gem" and not options.threshold else None)
    return EDP_NAMES[chosen] if chosen else usable[0]


def own_limits(building: Building, edp: str) -> FloatArray:
    """The input's thresholds of this EDP, with lengths in m, and under them their dispersions."""
    kind = LIMIT_KINDS.get(edp)
    limits = limits_in(building.data, kind)
    if limits is None:
        return floats(np.empty((2, 0)))
    thresholds = limits.values * (building.metres if kind == "roof" else 1)
    dispersions = 0 * thresholds if limits.dispersions is None else np.nan_to_num(limits.dispersions)
    return floats([thresholds, dispersions])[:, thresholds > 0]


def thresholds_for(building: Building, edp: str, options: FracasOptions) -> tuple[float, ...]:
    """The typed thresholds, or else the input's if they are of this EDP."""
    return options.threshold or tuple(own_limits(building, edp)[0].tolist())


def backbone_of(capacity: Capacity, edp: str, options: FracasOptions) -> Backbone:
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


def performance_table(
    capacities: Sequence[Capacity],
    oscillators: Sequence[Oscillator],
    names: Sequence[str],
    scales: FloatArray,
    peaks: FloatArray,
    measures: dict[str, FloatArray],
    last_point: bool,
) -> Table:
    """Building by building, record by record, scale by scale.

    A collapse has no EDP, unless it takes the last point's.
    """
    ultimate, first = (floats([o.sd[index] for o in oscillators])[:, None, None] for index in (-1, 0))
    collapsed, count = peaks > ultimate, scales.size
    found = [capacity.responses(sd.ravel()) for capacity, sd in zip(capacities, np.minimum(peaks, ultimate))]
    columns: dict[str, Cells] = {}
    if len(capacities) > 1:
        columns[b.BUILDING] = tuple(c.building.name for c in capacities for _ in range(count))
    columns[RECORD] = tuple(name for name in names for _ in range(scales.shape[-1])) * len(capacities)
    columns["Scale"] = np.tile(scales.ravel(), len(capacities))
    columns["Peak Sd (m)"] = peaks.ravel()
    columns["Peak Sa (g)"] = np.concatenate([o.force_at(sd.ravel()) for o, sd in zip(oscillators, peaks)])
    columns["Ductility"], columns["Collapsed"] = (peaks / first).ravel(), floats(collapsed).ravel()
    for name in dict.fromkeys(name for own in found for name in own):
        values = np.concatenate([own.get(name, np.full(count, np.nan)) for own in found])
        columns[name] = values if last_point else np.where(collapsed.ravel(), np.nan, values)
    columns |= {name: np.tile(values.ravel(), len(capacities)) for name, values in measures.items()}
    return Table(PERFORMANCE_POINTS, columns, bulk=True)
