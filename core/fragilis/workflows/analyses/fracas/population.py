"""The buildings of a FRACAS case as oscillators, and the doubts about them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.capacity.idealise import KEPT_STRENGTH
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.motions.oscillators import Oscillator
from fragilis.notices import Notice, Remedy, caution, note, of_buildings
from fragilis.wording import compared, listed, number
from fragilis.workflows.analyses.capacity_input import (
    ODD_HEIGHTS,
    buildings_of,
    capacity_data,
    naming,
    offered_limits,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity
from fragilis.workflows.definition import Inputs
from fragilis.workflows.limit_states import Offered

_FAR_PERIOD = "Period far from T1"
# The cautions that hold for the runs themselves, whatever is fitted to them.
ABOUT_THE_RUNS = (_FAR_PERIOD, ODD_HEIGHTS)


@dataclass(frozen=True, eq=False)
class Population:
    capacities: list[Capacity]
    oscillators: list[Oscillator]
    edp: str

    @property
    def period(self) -> float:
        """The mean T1, at which all records' IMs are taken: as given, or else the idealised curve's."""
        return float(
            np.mean(
                [
                    c.building.pushover.given_period or o.period
                    for c, o in zip(self.capacities, self.oscillators)
                ]
            )
        )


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
    return Population(capacities, oscillators, edp)


def _of_building(capacity: Capacity, oscillator: Oscillator, options: FracasOptions) -> list[Notice]:
    notices, given = list(capacity.building.notices), capacity.building.pushover.given_period
    curve = capacity.curve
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
    if len(pairs) > 1:
        notices.append(
            note(
                "The buildings are pooled with equal weights, and the IMs are taken at their mean period, "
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


def offered(inputs: Inputs, options: FracasOptions) -> Offered:
    """The first building's limit states, if they are of this EDP."""
    data = capacity_data(inputs)
    buildings = buildings_of(data, options)
    edp = fracas_runs.edp_column([Capacity.of(buildings[0], options)], options)
    table = fracas_runs.LIMIT_TABLES.get(edp, "")
    found = offered_limits(data, table, buildings[0].metres if table == b.ROOF_LIMITS else 1.0)
    own = fracas_runs.thresholds_for(buildings[0], edp, options.model_copy(update={"limit_states": ()}))
    rows = [replace(row, threshold=value, dispersion=None) for row, value in zip(found.rows, own)]
    return replace(found, rows=rows, dispersion=options.beta_capacity)
