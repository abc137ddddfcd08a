"""The limit states that a FRACAS case's buildings bring."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.arrays import FloatArray, empty, floats
from fragilis.errors import InputError
from fragilis.files.capacity import buildings as b
from fragilis.workflows.analyses.capacity_input import (
    Building,
    buildings_of,
    capacity_data,
    offered_limits,
    weights_of,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import Population, capacities_of
from fragilis.workflows.definition import Inputs
from fragilis.workflows.limit_states import LimitStates, Offered


def own_limits(buildings: Sequence[Building], edp: str) -> tuple[FloatArray, FloatArray]:
    """The input's thresholds of this EDP and their dispersions, buildings by limit states."""
    table, found = fracas_runs.LIMIT_TABLES.get(edp, ""), []
    for building in buildings:
        thresholds, spread = (building.rows.column(table, name) for name in (b.THRESHOLD, b.DISPERSION))
        thresholds = (
            empty() if thresholds is None else thresholds * (building.metres if table == b.ROOF_LIMITS else 1)
        )
        own = floats(
            [thresholds, 0 * thresholds if spread is None else np.nan_to_num(spread[: thresholds.size])]
        )
        found.append(own[:, thresholds > 0])
        if found[-1].shape != found[0].shape:
            raise InputError(
                f"Building {building.name} has {found[-1].shape[1]} limit states, and building "
                f"{buildings[0].name} {found[0].shape[1]}. Give all the same number, or type the thresholds "
                "(--threshold)."
            )
    return floats(found)[:, 0], floats(found)[:, 1]


def offered(inputs: Inputs, options: FracasOptions) -> Offered:
    """The input's limit states, if they are of this EDP.

    Where the buildings have their own, a row shows the geometric mean of their thresholds, and the root mean
    square of their dispersions. A capacity dispersion βC takes the place of those.
    """
    data = capacity_data(inputs)
    buildings = buildings_of(data, options)
    key = ("edp", options.edp, tuple(buildings))
    edp = data.remembered(key, lambda: fracas_runs.edp_column(capacities_of(data, options), options))
    found = replace(
        offered_limits(data, fracas_runs.LIMIT_TABLES.get(edp, "")), dispersion=options.beta_capacity
    )
    try:
        thresholds, dispersions = own_limits(buildings, edp)
    except InputError:
        if not options.threshold:
            raise
        return found
    weights = weights_of([building.rows for building in buildings])[0]
    means = np.where(np.ptp(thresholds, axis=0) == 0, thresholds[0], np.exp(weights @ np.log(thresholds)))
    rows = [
        replace(row, threshold=mean, dispersion=None if options.beta_capacity else spread or None)
        for row, mean, spread in zip(found.rows, means.tolist(), np.sqrt(weights @ dispersions**2).tolist())
    ]
    return replace(found, rows=rows)


def threshold_scales(
    population: Population, states: LimitStates, options: FracasOptions
) -> dict[float, FloatArray]:
    """For each threshold, the factor on each building's EDPs that holds them against its own instead."""
    if options.threshold or not states.rows:
        return {}
    own = own_limits([capacity.building for capacity in population.capacities], population.edp)[0]
    return {t: t / column for t, column in zip(states.thresholds, own.T)} if np.ptp(own, axis=0).any() else {}
