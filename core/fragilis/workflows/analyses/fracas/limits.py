"""The limit states that a FRACAS case's buildings bring."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragilis.files.inputs.buildings import BuildingInput
from fragilis.model.building import Building
from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStateRow, LimitStates, Offered
from fragilis.model.quantity import UNSTATED_QUANTITY
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows.analyses.capacity_input import buildings_of, capacity_data, offered_limits, weights_of
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import Edp, FracasOptions
from fragilis.workflows.analyses.fracas.population import Population, capacities_of, population_of
from fragilis.workflows.analyses.fracas.runs import edp_quantity
from fragilis.workflows.definition import Inputs

# The shares of Sdy and of Sdu in each threshold.
_GEM_STATES = {
    "Slight": (0.75, 0.0),
    "Moderate": (0.5, 0.33),
    "Extensive": (0.25, 0.67),
    "Complete": (0.0, 1.0),
}
# The floor over Sdy, and the censoring limit over Sdu.
_GEM_BOUNDS = (0.1, 1.5)


def _own_limits(buildings: Sequence[Building], edp: Edp) -> tuple[FloatArray, FloatArray]:
    """The input's thresholds of this EDP and their dispersions, buildings by limit states."""
    limits = []
    for building in buildings:
        limits.append(fracas_runs.own_limits(building, edp))
        if limits[-1].shape != limits[0].shape:
            raise InputError(
                f"Building {building.name} has {limits[-1].shape[1]} limit states, and building "
                f"{buildings[0].name} {limits[0].shape[1]}. Give all the same number, or type the "
                "thresholds.",
                settings=("threshold",),
            )
    return floats(limits)[:, 0], floats(limits)[:, 1]


def _gem_corners(population: Population) -> FloatArray:
    """Each building's Sdy and Sdu. GEM's Sdy is the first corner of a bilinear curve, and else the second."""
    return floats([(o.sd[int(o.sd.size > 2)], o.sd[-1]) for o in population.oscillators])


def _gem_thresholds(population: Population) -> FloatArray:
    """Buildings by limit states."""
    return population.edp_at(_gem_corners(population) @ floats(list(_GEM_STATES.values())).T)


def _means(thresholds: FloatArray, weights: FloatArray) -> list[float]:
    means = np.where(np.ptp(thresholds, axis=0) == 0, thresholds[0], np.exp(weights @ np.log(thresholds)))
    return [float(mean) for mean in means]


def _by_gem_rule(inputs: Inputs, options: FracasOptions) -> Offered:
    """The rows are there before the backbone is, so that they can take loss ratios."""
    rows = [LimitStateRow(name, source=f"GEM, {name}") for name in _GEM_STATES]
    with suppress(InputError):
        population = population_of(capacity_data(inputs), options)
        means = _means(_gem_thresholds(population), population.weights)
        rows = [replace(row, threshold=mean) for row, mean in zip(rows, means)]
    return Offered(rows, dispersion=options.beta_capacity, typed_as={"edp": options.edp or "sd"})


def _edp(data: BuildingInput, options: FracasOptions) -> Edp:
    is_gems = options.threshold_rule == "gem" and not options.threshold
    key = ("edp", options.edp, is_gems, tuple(buildings_of(data, options)))
    return data.remembered(key, lambda: fracas_runs.chosen_edp(capacities_of(data, options), options))


def offered(inputs: Inputs, options: FracasOptions) -> Offered:
    """The input's limit states, if they are of this EDP.

    Where the buildings have their own, a row shows the geometric mean of their thresholds, and the root mean
    square of their dispersions. A capacity dispersion βC takes the place of those.
    """
    if options.threshold_rule == "gem":
        quantity = UNSTATED_QUANTITY
        with suppress(InputError):
            quantity = edp_quantity(_edp(capacity_data(inputs), options))
        return replace(_by_gem_rule(inputs, options), quantity=quantity)
    data = capacity_data(inputs)
    buildings, edp = buildings_of(data, options), _edp(data, options)
    of_input = replace(
        offered_limits(data, fracas_runs.LIMIT_KINDS.get(edp)),
        dispersion=options.beta_capacity,
        quantity=edp_quantity(edp),
    )
    try:
        thresholds, dispersions = _own_limits(buildings, edp)
    except InputError:
        if not options.threshold:
            raise
        return of_input
    weights = weights_of([building.data for building in buildings])[0]
    means = _means(thresholds, weights)
    rows = [
        replace(row, threshold=mean, dispersion=None if options.beta_capacity else spread or None)
        for row, mean, spread in zip(of_input.rows, means, np.sqrt(weights @ dispersions**2).tolist())
    ]
    return replace(of_input, rows=rows)


def threshold_scales(
    population: Population, states: LimitStates, options: FracasOptions
) -> dict[float, FloatArray]:
    """For each threshold, the factor on each building's EDPs that holds them against its own instead."""
    if options.threshold or not states.rows:
        return {}
    if options.threshold_rule == "gem":
        thresholds = _gem_thresholds(population)
    else:
        thresholds = _own_limits([capacity.building for capacity in population.capacities], population.edp)[0]
    return (
        {t: t / column for t, column in zip(states.thresholds, thresholds.T)}
        if np.ptp(thresholds, axis=0).any()
        else {}
    )


def censoring_of(population: Population, options: FracasOptions) -> tuple[FloatArray, FloatArray]:
    """Each building's floor and limit of the censored regression."""
    shares = _GEM_BOUNDS if options.censor_rule == "gem" else (0.0, 1.0)
    floor, limit = population.edp_at(_gem_corners(population) * shares).T
    return (
        floor if options.floor is None else np.full_like(floor, options.floor),
        np.full_like(limit, options.censor) if options.censor else limit,
    )
