"""FRACAS: fragility from a pushover curve and accelerograms (Minas 2018, chapter 4)."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from fragilis.capacity.idealise import Misfit
from fragilis.files.inputs import buildings as b
from fragilis.files.inputs.buildings import BuildingInput
from fragilis.files.inputs.records import RecordsInput
from fragilis.files.inputs.responses import RECORD
from fragilis.model.backbone import Backbone
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import Offered
from fragilis.model.notices import Notice, caution, note
from fragilis.model.quantity import IN_G, OfCase, Quantity
from fragilis.model.records import Suite
from fragilis.numerics.arrays import Cells, FloatArray, floats
from fragilis.runtime.progress import SILENT, Progress
from fragilis.tables import Cell, Table
from fragilis.workflows import slots
from fragilis.workflows.analyses.capacity_as_read import curve_peaks, raw_figure
from fragilis.workflows.analyses.capacity_input import (
    building_units,
    capacity_context,
    capacity_data,
    misfit_cells,
    range_notices,
)
from fragilis.workflows.analyses.cloud.emulation import beside_regression
from fragilis.workflows.analyses.cloud.figures import cloud_figures
from fragilis.workflows.analyses.fracas.capacities import SweptCapacities
from fragilis.workflows.analyses.fracas.demand import RunsAsCloud
from fragilis.workflows.analyses.fracas.figures import capacity_figure, demand_series, loops_figure
from fragilis.workflows.analyses.fracas.limits import offered
from fragilis.workflows.analyses.fracas.measures import measures_at, record_measures, to_match
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import (
    Population,
    capacities_of,
    capacity_notices,
    population_of,
    population_steps,
)
from fragilis.workflows.analyses.fracas.runs import edp_quantity
from fragilis.workflows.analyses.fracas.study import Study, study_of
from fragilis.workflows.analyses.plausibility import record_notices
from fragilis.workflows.analyses.spectrum import history_figure, match_of, spectra_figure
from fragilis.workflows.analyses.target_spectrum import target_of
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Workflow
from fragilis.workflows.findings import Findings
from fragilis.workflows.groups.cloud_fit import cloud_methods
from fragilis.workflows.views.panes import placeholder

_PANES = ("capacity", "spectra", "response", "fragility")


def _tables(population: Population, suite: Suite, name: str, sa: FloatArray) -> list[Table]:
    rows: list[dict[str, Cell | None]] = []
    for capacity, o in zip(population.capacities, population.oscillators):
        middle = {
            f"{name} {quantity}": values[index + 1]
            for index, name in enumerate(["Middle", "Third"][: o.sd.size - 2])
            for quantity, values in (("Sd (m)", o.sd), ("Sa (g)", o.sa))
        }
        rows.append(
            {
                b.BUILDING: capacity.building.name,
                "Period (s)": o.period,
                "Yield Sd (m)": o.sd[0],
                "Yield Sa (g)": o.sa[0],
                **middle,
            }
            | {"Ultimate Sd (m)": o.sd[-1], "Ultimate Sa (g)": o.sa[-1]}
            | misfit_cells(Misfit.of(capacity.curve, Backbone(o.sd, o.sa)))
        )
    listing: dict[str, Cells] = {
        RECORD: suite.names,
        "Step (s)": floats([record.dt for record in suite.records]),
        "Length (s)": floats([record.duration for record in suite.records]),
        "PGA (g)": floats([record.pga for record in suite.records]),
    }
    return [Table.from_rows("Idealised curves", rows), Table("Records", {**listing, name: sa})]


def _notices(study: Study, options: FracasOptions, has_fit: bool) -> list[Notice]:
    thresholds = study.states.thresholds
    notices = [
        *record_notices(study.records.suite, shakes_building=True),
        *capacity_notices(study.population, thresholds, options),
    ]
    population = study.population
    at_yield, at_end = population.edp_at([oscillator.sd[[0, -1]] for oscillator in population.oscillators]).T
    notices += range_notices(study.states.rows, at_yield.min(), at_end.max(), edp_quantity(population.edp))
    if study.factors:
        notices.append(
            note("Each building is held against its own thresholds. Those shown are their geometric means.")
        )
    if options.threshold_rule == "gem" and options.threshold:
        notices.append(note("The thresholds are the typed ones, and not those of GEM's rule."))
    if thresholds and (not has_fit or len(study.records.suite.records) < 3):
        notices.append(
            caution(
                Kind.TOO_FEW_RECORDS,
                "A fragility and its uncertainty take at least three records, and three runs to fit.",
                "With fewer, the dispersion is unknown.",
                "Add records.",
            )
        )
    return notices


def _by_capacities(study: Study, progress: Progress) -> Analysis:
    swept = SweptCapacities.of(study, progress)
    return replace(
        swept.analysis(),
        figures=lambda: [swept.figure("response")],
        tables=swept.tables,
        notices=[*_notices(study, study.options, True), *swept.notices()],
        findings=Findings(sweep=swept.shown_runs(), chosen_method="capacities"),
    )


def _by_cloud(study: Study, has_hazard: bool, progress: Progress) -> Analysis:
    demand = RunsAsCloud(study)
    model, rows = demand.model(progress.between(0.8, 1)), study.states.rows
    options = study.options.changed({"method": model.options.method}) if model else study.options
    notices = _notices(study, options, model is not None)
    findings = Findings(ranking=demand.ranked() if model else (), chosen_method=options.method)
    unfitted = Analysis("FRACAS: performance points", "", notices=notices, findings=findings)
    if model is None:
        return replace(
            unfitted, figures=lambda: [placeholder("response", "There are fewer than three runs to plot.")]
        )
    if not study.states.thresholds:
        return replace(unfitted, figures=partial(cloud_figures, model), tables=model.table)
    fitted, beside = (
        model.analysis("FRACAS", must_be_reached=True),
        cache(lambda: beside_regression(model, study.records.remembered)),
    )
    swept = SweptCapacities.of(study, progress.between(0, 0.8)) if options.sweeps else None
    return replace(
        fitted,
        targets=[
            swept.checking(target, row, has_hazard) if swept else target
            for target, row in zip(fitted.targets, rows)
        ],
        figures=lambda: [
            *cloud_figures(model),
            *([swept.figure("ida")] if swept else []),
            *beside()[1],
        ],
        tables=lambda: [*model.table(), *beside()[0]],
        notices=[*demand.notices(model), *notices, *fitted.notices, *(swept.notices() if swept else [])],
        findings=findings,
    )


def analyse(inputs: Inputs, options: FracasOptions, progress: Progress) -> Analysis:
    is_swept = options.method == "capacities"
    share = 0.05 if is_swept else 0.5
    study = study_of(inputs, options, progress.between(0, share))
    records, population, rest = (
        study.records,
        study.population,
        progress.between(share, 1),
    )
    fitted = _by_capacities(study, rest) if is_swept else _by_cloud(study, "hazard" in inputs, rest)
    target = target_of(inputs, options, 0.05)
    suite = cache(lambda: match_of(records.suite, population.period, 0.05, target))
    buildings = [capacity.building for capacity in population.capacities]
    peaks = curve_peaks(capacity_data(inputs), options, buildings, population.periods)
    return replace(
        fitted,
        reference="Minas (2018), chapter 4" + (f"; fit: {fitted.reference}" if fitted.reference else ""),
        basis=replace(
            fitted.basis,
            edp_name=population.edp_name,
            measure=study.measure,
            is_computed=True,
            to_match=lambda hazard: to_match(hazard, population.period, options),
        ),
        findings=replace(fitted.findings, buildings=peaks, points=study.points),
        figures=lambda: [
            capacity_figure(population.capacities, options, demand_series(study)),
            spectra_figure(records, options.record, 0.05, population.period, target),
            loops_figure(study),
            *fitted.figures(),
            *suite().figures(),
            history_figure(records.suite.records[records.position_of(options.record)]),
        ],
        tables=lambda: [
            *fitted.tables(),
            *_tables(population, records.suite, study.measures["sa"].label, study.unscaled["sa"]),
            *suite().tables(),
        ],
        states=study.states,
        steps=population_steps(population, options),
    )


def preview(inputs: Inputs, options: FracasOptions) -> Preview:
    figures, columns, period = [], {}, None
    if data := BuildingInput.among(inputs):
        try:
            figures.append(capacity_figure(capacities_of(data, options), options))
            period = population_of(data, options).period
        except InputError as error:
            figures = [*(figures or [raw_figure(data)]), placeholder("response", str(error))]
    if records := RecordsInput.among(inputs):
        figures += [
            spectra_figure(records, options.record, 0.05, period, target_of(inputs, options, 0.05)),
            history_figure(records.suite.records[records.position_of(options.record)]),
        ]
        if period:
            name = measures_at(period, options)["sa"].label
            kept = record_measures(records.suite, period, options, SILENT)["sa"]
            values = np.full(len(records.table), np.nan)
            values[records.table.kept_rows()] = kept
            columns["records"] = Table("Derived", {name: values})
    return Preview(figures, columns)


class FracasWorkflow(Workflow):
    def units(self, inputs: Inputs, options: Any) -> dict[OfCase, Quantity]:
        of_runs = {OfCase.FORCE: IN_G, OfCase.SCALED_IM: measures_at(None, options)[options.scale_by].amounts}
        return super().units(inputs, options) | building_units(inputs, options) | of_runs

    def context(self, inputs: Inputs) -> Context:
        facts: dict[str, object] = {
            "thresholds": True,
            "methods": True,
            "sampled": True,
            "target": "target" in inputs,
        }
        if (data := BuildingInput.among(inputs)) and not data.has_pushover:
            curves = [building.curve() for building in data.buildings]
            facts["corners"] = max(
                (int(np.count_nonzero(curve.displacements)) for curve in curves), default=0
            )
        return capacity_context(inputs, facts)

    def offered(self, inputs: Inputs, options: FracasOptions) -> Offered:
        return offered(inputs, options)

    def methods(self, inputs: Inputs, options: FracasOptions) -> dict[str, dict[str, Any]]:
        return cloud_methods(options)

    def measure(self, inputs: Inputs, options: FracasOptions) -> IntensityMeasure:
        return measures_at(options.t1, options)[options.im]


WORKFLOW = FracasWorkflow(
    "fracas",
    "FRACAS",
    "Fragility and failure rate from a pushover curve and accelerograms.",
    FracasOptions,
    (slots.PUSHOVER, slots.BACKBONE, slots.RECORDS, slots.HAZARD, slots.TARGET),
    analyse,
    preview,
    _PANES,
    file_per_case=False,
)
