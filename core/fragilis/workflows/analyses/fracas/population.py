"""The buildings of a FRACAS case as oscillators, and the doubts about them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.capacity.idealise import KEPT_STRENGTH
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.motions.oscillators import Oscillator
from fragilis.wording import listed, number
from fragilis.workflows.analyses.capacity_input import (
    buildings_of,
    naming,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity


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


def capacity_notices(
    population: Population, thresholds: Sequence[float], options: FracasOptions
) -> list[str]:
    notices, several = [], len(population.capacities) > 1
    for capacity, oscillator in zip(population.capacities, population.oscillators):
        own, given = list(capacity.building.notices), capacity.building.pushover.given_period
        curve = capacity.curve
        automatic = not (options.points or capacity.building.ready) and options.ultimate_rule == "drop"
        if automatic and curve.f[curve.d >= curve.peak[0]].min() > KEPT_STRENGTH * curve.peak[1]:
            own.append("The pushover never loses 20% of its strength, so its last point is the ultimate one.")
        if given and abs(oscillator.period / given - 1) > 0.2:
            own.append(
                f"The idealised curve's period, {number(oscillator.period)} s, is far from T1 = "
                f"{number(given)} s. Check the masses, units and yield point."
            )
        notices += [f"Building {capacity.building.name}: {text}" if several else text for text in own]
    if several:
        notices.append(
            "The buildings are pooled with equal weights, and the IMs are taken at their mean period, "
            f"{number(population.period)} s."
        )
    reach = max(
        float(c.responses(o.sd[-1:])[population.edp][0])
        for c, o in zip(population.capacities, population.oscillators)
    )
    if beyond := [f"{threshold:g}" for threshold in thresholds if threshold > reach * 1.001]:
        notices.append(
            f"The ultimate point lies at an EDP of {number(reach)}, so only a collapse exceeds "
            f"{listed(beyond)}. A regression extrapolates there; the GLM does not. Or move the ultimate "
            "point (--ultimate-rule)."
        )
    spread = population.capacities[0].building.rows.column(b.DRIFT_LIMITS, b.DISPERSION)
    if (
        thresholds
        and not options.threshold
        and spread is not None
        and spread.any()
        and not options.beta_capacity
    ):
        notices.append(
            "The thresholds are the input's. Their dispersions are not used; give a capacity dispersion "
            "(--beta-capacity) for that."
        )
    return notices
