"""A FRACAS case's buildings, records and runs, before anything is fitted."""

from dataclasses import dataclass

import numpy as np

from fragilis.files.inputs.records import RecordsInput
from fragilis.model.demands import Demands, Intensity
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.limit_states import LimitStates, require_dispersions
from fragilis.model.records import Suite
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.workflows.analyses.capacity_input import capacity_data
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.limits import offered, threshold_scales
from fragilis.workflows.analyses.fracas.measures import measures_at, record_measures
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import Population, population_of
from fragilis.workflows.definition import Inputs
from fragilis.workflows.findings import PerformancePoints


@dataclass(frozen=True, eq=False)
class Study:
    """``unscaled`` has each IM of each record, ``scales`` is records by scales, and ``peaks`` buildings by
    those. ``factors`` are those of ``threshold_scales``.
    """

    options: FracasOptions
    population: Population
    records: RecordsInput
    measures: dict[str, IntensityMeasure]
    unscaled: dict[str, FloatArray]
    scales: FloatArray
    peaks: FloatArray
    points: PerformancePoints
    states: LimitStates
    factors: dict[float, FloatArray]

    @property
    def measure(self) -> IntensityMeasure:
        return self.measures[self.options.im]

    @property
    def building(self) -> int:
        """The one that is shown."""
        return self.population.shown(self.options)


def _points(
    population: Population,
    suite: Suite,
    scales: FloatArray,
    peaks: FloatArray,
    intensities: dict[str, Intensity],
    options: FracasOptions,
) -> PerformancePoints:
    """A collapse has no EDP, unless it takes the last point's."""
    capacities, oscillators = population.capacities, population.oscillators
    first, ultimate = floats([(oscillator.sd[0], oscillator.sd[-1]) for oscillator in oscillators]).T[
        ..., None, None
    ]
    collapsed = (peaks > ultimate).ravel()
    by_building = [
        capacity.responses(sd.ravel()) for capacity, sd in zip(capacities, np.minimum(peaks, ultimate))
    ]
    edps, responses = list(dict.fromkeys(edp for values in by_building for edp in values)), []
    for edp in edps:
        values = np.concatenate([known.get(edp, np.full(scales.size, np.nan)) for known in by_building])
        values = values if options.collapses == "last-point" else np.where(collapsed, np.inf, values)
        responses.append(fracas_runs.edp_response(edp, values))
    building, record, _ = np.indices(peaks.shape).reshape(3, -1)
    demands = Demands(
        tuple(np.array(suite.names, dtype=object)[record]),
        tuple(intensities.values()),
        tuple(responses),
        are_shared=True,
        magnitude=suite.magnitude[record],
        distance=suite.distance[record],
    )
    names = np.array([capacity.building.name for capacity in capacities], dtype=object)
    return PerformancePoints(
        demands,
        im=list(intensities).index(options.im),
        edp=edps.index(population.edp),
        buildings=tuple(names[building]) if len(capacities) > 1 else (),
        scale=np.tile(scales.ravel(), len(capacities)),
        sd=peaks.ravel(),
        sa=np.concatenate([oscillator.force_at(sd.ravel()) for oscillator, sd in zip(oscillators, peaks)]),
        ductility=(peaks / first).ravel(),
        collapsed=floats(collapsed),
    )


def study_of(inputs: Inputs, options: FracasOptions, progress: Progress) -> Study:
    records, population = RecordsInput.needed_in(inputs), population_of(capacity_data(inputs), options)
    motions, measures = records.suite.records, measures_at(population.period, options)
    unscaled = record_measures(records.suite, population.period, options, progress.between(0, 0.1))
    if options.im_levels:
        scales = floats(options.im_levels) / unscaled[options.scale_by][:, None]
    else:
        scales = np.tile(floats(options.scale or [1.0]), (len(motions), 1))
    peaks = fracas_runs.peaks_of(
        records.suite, population.oscillators, scales, options, progress.between(0.1, 1)
    )
    per_run = {key: floats(values[:, None] * scales) for key, values in unscaled.items()}
    if options.im_levels:
        per_run[options.scale_by] = np.broadcast_to(floats(options.im_levels), scales.shape)
    count = len(population.oscillators)
    intensities = {
        key: Intensity(measures[key].label, measures[key], np.tile(values.ravel(), count))
        for key, values in per_run.items()
    }
    states = options.states(offered(inputs, options))
    require_dispersions(states, [row.dispersion for row in states.rows])
    return Study(
        options=options,
        population=population,
        records=records,
        measures=measures,
        unscaled=unscaled,
        scales=scales,
        peaks=peaks,
        points=_points(population, records.suite, scales, peaks, intensities, options),
        states=states,
        factors=threshold_scales(population, states, options),
    )
