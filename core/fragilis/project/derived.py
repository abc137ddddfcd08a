"""Inputs that one case's result gives to another."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.inputs.hazard import HazardInput
from fragilis.files.inputs.models import VulnerabilityInput
from fragilis.files.inputs.responses import ResponseInput
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice
from fragilis.project.cases import Case, checked
from fragilis.workflows.analyses.capacity_input import capacity_data
from fragilis.workflows.analyses.fracas.limits import censoring_of, threshold_scales
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import ABOUT_THE_RUNS, Population, population_of
from fragilis.workflows.registry import WORKFLOWS
from fragilis.workflows.result import Result
from fragilis.workflows.shared_options import FragilityOptions


def exported_measure(result: Result) -> IntensityMeasure:
    """The fragility's IM. What it leaves open is the hazard's, which the rate has taken it to be."""
    own, hazard = result.measure, result.hazard_measure
    return own if own.differs(hazard) else own.over(hazard)


def openquake_factor(result: Result) -> float:
    """From the IM's unit, where it is known, to OpenQuake's: g, cm/s and cm."""
    measure = exported_measure(result)
    return measure.factor_to(measure.in_standard_unit())


def _carried(case: Case, only: Collection[Kind] | None = None) -> tuple[Notice, ...]:
    """A case's cautions, or those of some kinds, for an input that is made of its result."""
    return tuple(
        replace(
            notice,
            cause=f"From the case '{case.name}': {notice.cause}",
            states=(),
            remedy=None,
            other_remedy=None,
        )
        for notice in checked(case).cautions
        if only is None or notice.kind in only
    )


def vulnerability_of(case: Case, name: str) -> Vulnerability:
    result = checked(case)
    if result.vulnerability is None:
        raise InputError(
            f"The case '{case.name}' has no vulnerability. Give it a consequence model, and run it."
        )
    measure, im = (
        exported_measure(result).in_standard_unit(),
        result.vulnerability.im * openquake_factor(result),
    )
    return replace(result.vulnerability, name=name, measure=measure, im=im)


def vulnerabilities(classes: Mapping[str, Case], earlier: list[Vulnerability]) -> Dataset:
    """A copy of each class's case's vulnerability, beside the earlier ones of other classes."""
    models = [vulnerability_of(case, name) for name, case in classes.items()]
    models += [model for model in earlier if model.name not in classes]
    cases = {case.name: case for case in classes.values()}
    doubts = tuple(notice for case in cases.values() for notice in _carried(case))
    return VulnerabilityInput.of_models(models, label=f"cases {', '.join(cases)}", notices=doubts)


def _successor(case: Case, workflow: str, name: str, data: Dataset, settings: Mapping[str, Any]) -> Case:
    """A case of a FRACAS case's runs, with its hazard, its limit states and the cautions about those runs."""
    new = Case.new(WORKFLOWS[workflow], f"{case.name}, {name}")
    shared = {
        key: value
        for key, value in case.options
        if key in new.workflow.options.model_fields and key not in ("im", "method", "alpha")
    }
    if isinstance(case.options, FragilityOptions):
        states = case.workflow.states(case.inputs, case.options)
        shared["limit_states"] = [replace(row, source="") for row in states.rows]
        shared["no_damage_loss"], shared["no_damage_deviation"] = states.no_damage
    of_runs = {
        *ABOUT_THE_RUNS,
        *(n.kind for d in case.inputs.values() if d.kind != "hazard" for n in d.notices),
    }
    data = replace(data, label=f"case {case.name}", notices=_carried(case, of_runs))
    return (
        new.with_input(new.workflow.slots[0].name, data)
        .with_input("hazard", case.inputs.get("hazard"))
        .with_options({**shared, **settings})
    )


def from_sweep(case: Case) -> Case:
    """The IDA curves of the building that is shown, as an IDA case with that building's thresholds."""
    result, options = checked(case), case.options
    sweep = result.findings.sweep
    if sweep is None or not isinstance(options, FracasOptions):
        raise InputError(
            f"The case '{case.name}' has no IDA curves. Choose the method of capacities in FRACAS."
        )
    data = ResponseInput.of_demands("ida", "IDA curves", sweep)
    population, states = (
        population_of(capacity_data(case.inputs), options),
        case.workflow.states(case.inputs, options),
    )
    shown, name = population.shown(options), "IDA"
    settings: dict[str, Any] = {"method": options.capacity_fit}
    if population.weights[shown] == 0:
        raise InputError("The building that is shown has no weight, and was not swept. Show another.")
    if len(population.capacities) > 1:
        name = f"IDA of building {population.capacities[shown].building.name}"
    if factors := threshold_scales(population, states, options):
        settings["limit_states"] = [
            replace(row, source="", threshold=threshold / factors[threshold][shown])
            for row, threshold in zip(states.rows, states.thresholds)
        ]
    return _successor(case, "ida", name, data, settings)


def _censoring(population: Population, options: FracasOptions) -> dict[str, float]:
    """A table of runs has one floor and one limit for all buildings."""
    floor, limit = censoring_of(population, options)
    if np.ptp(floor) or np.ptp(limit):
        raise InputError(
            "The buildings are censored at their own values, which a table of runs cannot hold. Type a "
            "common limit and floor, or stay with this case."
        )
    return {"floor": float(floor[0]), "censor": float(limit[0])}


def from_performance_points(case: Case, workflow: str) -> Case:
    """A FRACAS result as a cloud case with all its IMs, or as a stripe case."""
    result, options = checked(case), case.options
    points = result.findings.points
    if points is None or not isinstance(options, FracasOptions):
        raise InputError(f"The case '{case.name}' has no performance points. Choose a FRACAS case.")
    demands = replace(points.demands, responses=(points.response,))
    if options.inelastic_only:
        demands = demands.take(np.flatnonzero(points.ductility > 1))
    population = population_of(capacity_data(case.inputs), options)
    states = case.workflow.states(case.inputs, options)
    if np.ptp(population.weights) > 1e-12 or threshold_scales(population, states, options):
        raise InputError(
            "The buildings have their own thresholds or weights, which a table of runs cannot hold. Type "
            "common thresholds and give equal weights, or stay with this case."
        )
    settings: dict[str, Any] = {"shared_records": "yes"}
    if workflow == "cloud":
        data = ResponseInput.of_demands("cloud", "Cloud", demands)
        method = result.findings.chosen_method or options.method
        settings |= {"im": points.intensity.name, "method": "auto" if method == "capacities" else method}
        return _successor(
            case,
            workflow,
            "cloud",
            data,
            settings | (_censoring(population, options) if method == "censored" else {}),
        )
    demands = replace(demands, intensities=(demands.intensities[points.im],))
    if np.unique(demands.im).size > len(demands) / 2:
        raise InputError(
            "Stripes need records that are scaled to IM levels of the chosen IM. Give the IM levels, and "
            "run again."
        )
    data = ResponseInput.of_demands("stripes", "Stripes", demands)
    return _successor(case, workflow, "stripes", data, settings)


def site_hazards(case: Case) -> dict[str, HazardInput]:
    """A portfolio case's hazard curve in each simulated IM, by a name to choose it by."""
    portfolio = case.result.findings.portfolio if case.result and case.status == "done" else None
    if portfolio is None:
        return {}
    site, hazards = portfolio.site, {}
    for measure, rates in zip(site.measures, site.rates):
        if (reached := rates > 0).sum() > 1:
            name = f"{case.name}, site {site.name}, {measure.code or measure.name}"
            hazards[name] = HazardInput.of_curve(
                site.levels[reached],
                rates[reached],
                measure,
                meaning="counted annual rates",
                label=name,
                notices=_carried(case, [Kind.FEW_EVENTS]),
            )
    return hazards
