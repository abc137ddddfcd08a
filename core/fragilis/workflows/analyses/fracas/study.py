"""A FRACAS case's buildings, records and runs, before anything is fitted."""

from dataclasses import dataclass

import numpy as np

from fragilis.files.inputs.records import RecordsInput
from fragilis.files.inputs.responses import DISTANCE, MAGNITUDE
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.limit_states import LimitStates, require_dispersions
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.runtime.progress import Progress
from fragilis.tables import Table
from fragilis.workflows.analyses.capacity_input import capacity_data
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.limits import offered, threshold_scales
from fragilis.workflows.analyses.fracas.measures import measures_at, record_measures
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import Population, population_of
from fragilis.workflows.definition import Inputs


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
    table: Table
    states: LimitStates
    factors: dict[float, FloatArray]

    @property
    def measure(self) -> IntensityMeasure:
        return self.measures[self.options.im]

    @property
    def building(self) -> int:
        """The one that is shown."""
        return self.population.shown(self.options)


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
    per_run = {measures[key].label: floats(values[:, None] * scales) for key, values in unscaled.items()}
    if options.im_levels:
        per_run[measures[options.scale_by].label] = np.broadcast_to(floats(options.im_levels), scales.shape)
    per_run |= {
        name: np.broadcast_to(values[:, None], scales.shape)
        for name, values in ((MAGNITUDE, records.suite.magnitude), (DISTANCE, records.suite.distance))
    }
    table = fracas_runs.performance_table(
        population.capacities,
        population.oscillators,
        [m.name for m in motions],
        scales,
        peaks,
        per_run,
        options.collapses == "last-point",
    )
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
        table=table,
        states=states,
        factors=threshold_scales(population, states, options),
    )
