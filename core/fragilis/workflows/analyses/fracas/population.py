"""The buildings of a FRACAS case as oscillators, and the doubts about them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.capacity.idealise import KEPT_STRENGTH, Misfit
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.model.backbone import Backbone
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note, of_buildings
from fragilis.model.steps import Step
from fragilis.model.wording import compared, listed, number
from fragilis.motions.oscillators import Oscillator
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.workflows.analyses.capacity_input import (
    WORKED_BUILDINGS,
    building_steps,
    buildings_of,
    misfit_notices,
    naming,
    weights_of,
)
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import EDP_NAMES, Edp, FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity

_COUNTING = ("glm", "ordered", "collapse", "capacities")
# The cautions that hold for the runs themselves, whatever is fitted to them.
ABOUT_THE_RUNS = (
    Kind.PERIOD_FAR_FROM_T1,
    Kind.UNIT_OF_THE_HEIGHTS,
    Kind.POOR_IDEALISATION,
    Kind.IMPLAUSIBLE_CAPACITY,
    Kind.UNIT_OF_A_RECORD,
)


@dataclass(frozen=True, eq=False)
class Population:
    capacities: list[Capacity]
    oscillators: list[Oscillator]
    edp: Edp
    weights: FloatArray

    @property
    def periods(self) -> list[float]:
        """Each T1: as given, or else the idealised curve's."""
        return [
            c.building.pushover.given_period or o.period for c, o in zip(self.capacities, self.oscillators)
        ]

    @property
    def edp_name(self) -> str:
        return EDP_NAMES[self.edp]

    def shown(self, options: FracasOptions) -> int:
        return min(options.building, len(self.capacities)) - 1

    def edp_at(self, sd: Sequence[FloatArray] | FloatArray) -> FloatArray:
        """The EDP at each building's row of Sd."""
        return floats([capacity.responses(row)[self.edp] for capacity, row in zip(self.capacities, sd)])

    @property
    def period(self) -> float:
        """The weighted mean T1, at which all IMs are taken."""
        return float(np.average(self.periods, weights=self.weights))


def population_steps(population: Population, options: FracasOptions) -> list[Step]:
    named = []
    for capacity, oscillator in zip(population.capacities[:WORKED_BUILDINGS], population.oscillators):
        building, is_adaptive = capacity.building, options.transformation == "adaptive"
        of_curve = () if building.is_spectral else building.pushover.spectral_steps(is_adaptive)
        named.append((building.name, (*of_curve, *oscillator.steps)))
    return building_steps(named)


def capacities_of(data: BuildingInput, options: FracasOptions) -> list[Capacity]:
    buildings, capacities = buildings_of(data, options), []
    for building in buildings:
        with naming(building.name, len(buildings)):
            capacities.append(Capacity.of(building, options))
    return capacities


def population_of(data: BuildingInput, options: FracasOptions) -> Population:
    capacities, oscillators = capacities_of(data, options), []
    edp = fracas_runs.chosen_edp(capacities, options)
    for capacity in capacities:
        with naming(capacity.building.name, len(capacities)):
            backbone = fracas_runs.backbone_of(capacity, edp, options)
            oscillators.append(Oscillator(backbone.d, backbone.f, options.damping, options.rule))
    return Population(capacities, oscillators, edp, weights_of([c.building.data for c in capacities])[0])


def _of_building(capacity: Capacity, oscillator: Oscillator, options: FracasOptions) -> list[Notice]:
    notices, given = list(capacity.building.notices), capacity.building.pushover.given_period
    curve = capacity.curve
    notices += misfit_notices(Misfit.of(curve, Backbone(oscillator.sd, oscillator.sa)))
    automatic = not (options.points or capacity.building.is_idealised) and options.ultimate_rule == "drop"
    if automatic and curve.f[curve.d >= curve.peak[0]].min() > KEPT_STRENGTH * curve.peak[1]:
        notices.append(
            note("The pushover never loses 20% of its strength, so its last point is the ultimate one.")
        )
    if (
        (capacity.building.is_idealised or capacity.building.is_spectral)
        and not options.points
        and curve.d.size > oscillator.sd.size
    ):
        way_out = (
            "The pinching and the peak-oriented rule follow four."
            if curve.d.size == 4
            else "Another shape, or manual points, may follow it better."
        )
        notices.append(
            note(
                f"The backbone has {curve.d.size:,} points, more than the {options.hysteresis} rule takes, "
                f"so it is idealised to {oscillator.sd.size}. {way_out}",
                settings=("hysteresis", "shape", "points"),
            )
        )
    if given and abs(oscillator.period / given - 1) > 0.2:
        notices.append(
            caution(
                Kind.PERIOD_FAR_FROM_T1,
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
    notices += weights_of([c.building.data for c in population.capacities])[1]
    if len(pairs) > 1:
        notices.append(
            note(
                "The buildings are pooled by their weights, and the IMs are taken at their mean period, "
                f"{number(population.period)} s."
            )
        )
    reach = float(population.edp_at([o.sd[-1:] for o in population.oscillators]).max())
    beyond = [threshold for threshold in thresholds if threshold > reach * 1.001]
    if beyond and options.method != "censored":
        cause = (
            f"The ultimate point lies at an EDP of {number(reach)}, so only a collapse exceeds "
            f"{listed(f'{threshold:g}' for threshold in beyond)}."
        )
        doubt = caution(
            Kind.THRESHOLD_PAST_THE_CURVE,
            cause,
            f"A regression extrapolates to {max(beyond) / reach:.2g} times that EDP, so its rate is too low.",
            "Choose the GLM, or move the ultimate point.",
            Remedy("Use the GLM", {"method": "glm"}),
            settings=("ultimate_rule",),
        )
        notices.append(note(cause) if options.method in _COUNTING else doubt)
    return notices
