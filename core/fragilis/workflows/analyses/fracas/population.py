"""The buildings of a FRACAS case as oscillators, and the doubts about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import FloatArray, empty, floats
from fragilis.capacity.backbone import Backbone
from fragilis.capacity.idealise import KEPT_STRENGTH, Misfit
from fragilis.errors import InputError
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.motions.oscillators import Oscillator
from fragilis.notices import Notice, Remedy, caution, note, of_buildings
from fragilis.wording import compared, listed, number
from fragilis.workflows.analyses.capacity_input import (
    ODD_HEIGHTS,
    POOR_FIT,
    Building,
    buildings_of,
    capacity_data,
    misfit_notices,
    naming,
    offered_limits,
    weights_of,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity
from fragilis.workflows.analyses.plausibility import IMPLAUSIBLE, ODD_RECORD
from fragilis.workflows.definition import Inputs
from fragilis.workflows.limit_states import LimitStates, Offered

_FAR_PERIOD = "Period far from T1"
# The cautions that hold for the runs themselves, whatever is fitted to them.
ABOUT_THE_RUNS = (_FAR_PERIOD, ODD_HEIGHTS, POOR_FIT, IMPLAUSIBLE, ODD_RECORD)


@dataclass(frozen=True, eq=False)
class Population:
    capacities: list[Capacity]
    oscillators: list[Oscillator]
    edp: str
    weights: FloatArray

    @property
    def periods(self) -> list[float]:
        """Each T1: as given, or else the idealised curve's."""
        return [
            c.building.pushover.given_period or o.period for c, o in zip(self.capacities, self.oscillators)
        ]

    @property
    def period(self) -> float:
        """The weighted mean T1, at which all IMs are taken."""
        return float(np.average(self.periods, weights=self.weights))


def capacities_of(data: Dataset, options: FracasOptions) -> list[Capacity]:
    buildings, capacities = buildings_of(data, options), []
    for building in buildings:
        with naming(building.name, len(buildings)):
            capacities.append(Capacity.of(building, options))
    return capacities


def population_of(data: Dataset, options: FracasOptions) -> Population:
    capacities, oscillators = capacities_of(data, options), []
    edp = fracas_runs.edp_column(capacities, options)
    for capacity in capacities:
        with naming(capacity.building.name, len(capacities)):
            backbone = fracas_runs.backbone_of(capacity, edp, options)
            oscillators.append(Oscillator(backbone.d, backbone.f, options.damping))
    return Population(capacities, oscillators, edp, weights_of([c.building.rows for c in capacities])[0])


def _of_building(capacity: Capacity, oscillator: Oscillator, options: FracasOptions) -> list[Notice]:
    notices, given = list(capacity.building.notices), capacity.building.pushover.given_period
    curve = capacity.curve
    notices += misfit_notices(Misfit.of(curve, Backbone(oscillator.sd, oscillator.sa)))
    automatic = not (options.points or capacity.building.ready) and options.ultimate_rule == "drop"
    if automatic and curve.f[curve.d >= curve.peak[0]].min() > KEPT_STRENGTH * curve.peak[1]:
        notices.append(
            note("The pushover never loses 20% of its strength, so its last point is the ultimate one.")
        )
    if given and abs(oscillator.period / given - 1) > 0.2:
        notices.append(
            caution(
                _FAR_PERIOD,
                "The idealised curve's period is far from T1.",
                f"It is {number(oscillator.period)} s against {number(given)} s, so the stiffness is "
                f"{compared(given**2, oscillator.period**2)}.",
                "Check the masses, units and yield point.",
            )
        )
    return notices


def capacity_notices(
    population: Population, thresholds: Sequence[float], options: FracasOptions
) -> list[Notice]:
    pairs = list(zip(population.capacities, population.oscillators))
    notices = of_buildings([(c.building.name, _of_building(c, o, options)) for c, o in pairs])
    notices += weights_of([c.building.rows for c in population.capacities])[1]
    if len(pairs) > 1:
        notices.append(
            note(
                "The buildings are pooled by their weights, and the IMs are taken at their mean period, "
                f"{number(population.period)} s."
            )
        )
    reach = max(float(c.responses(o.sd[-1:])[population.edp][0]) for c, o in pairs)
    if beyond := [threshold for threshold in thresholds if threshold > reach * 1.001]:
        cause = (
            f"The ultimate point lies at an EDP of {number(reach)}, so only a collapse exceeds "
            f"{listed(f'{threshold:g}' for threshold in beyond)}."
        )
        doubt = caution(
            "Threshold past the curve",
            cause,
            f"A regression extrapolates to {max(beyond) / reach:.2g} times that EDP, so its rate is too low.",
            "Choose the GLM, or move the ultimate point (--ultimate-rule).",
            Remedy("Use the GLM", {"method": "glm"}),
        )
        notices.append(note(cause) if options.method in ("glm", "ordered", "collapse") else doubt)
    return notices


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
