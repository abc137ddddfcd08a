"""FRACAS: fragility from a pushover curve and accelerograms (Minas 2018, chapter 4)."""

from dataclasses import replace
from functools import cache

import numpy as np

from fragilis.arrays import FloatArray, IntArray, floats
from fragilis.capacity.backbone import Backbone
from fragilis.capacity.idealise import Misfit
from fragilis.errors import InputError
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.files.records.accelerograms import STEP, records_of
from fragilis.files.responses import runs
from fragilis.fragility.cloud import Cloud
from fragilis.fragility.im_choice import best_alpha, np_measure
from fragilis.notices import Remedy, caution, note
from fragilis.progress import SILENT, Progress
from fragilis.tables import Cell, Table
from fragilis.wording import counted, percent
from fragilis.workflows import slots
from fragilis.workflows.analyses.capacity_as_read import peaks_table, raw_figure
from fragilis.workflows.analyses.capacity_input import (
    capacity_context,
    capacity_data,
    misfit_cells,
)
from fragilis.workflows.analyses.cloud.figures import cloud_figures
from fragilis.workflows.analyses.cloud.models import CloudModel, resolved, trainer
from fragilis.workflows.analyses.cloud.options import cloud_methods
from fragilis.workflows.analyses.cloud.ranking import Action, ranking
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.figures import capacity_figure, demand_series
from fragilis.workflows.analyses.fracas.limits import offered, threshold_scales
from fragilis.workflows.analyses.fracas.measures import measures_at, record_measures, to_match
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.population import (
    Population,
    capacities_of,
    capacity_notices,
    population_of,
)
from fragilis.workflows.analyses.plausibility import record_notices
from fragilis.workflows.analyses.spectrum import history_figure, shown_record, spectra_figure
from fragilis.workflows.definition import Analysis, Inputs, Preview, Workflow
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import Headline
from fragilis.workflows.steps.panes import placeholder

_PANES = ("capacity", "spectra", "response", "fragility")


def _ranking(
    table: Table, kept: np.ndarray, names: dict[str, str], edp: FloatArray, record: IntArray
) -> tuple[list[Table], list[Figure]]:
    measures: dict[str, tuple[FloatArray, Action]] = {
        name: (table.numbers(name)[kept], {"im": key}) for key, name in names.items()
    }
    sa, average, converged = measures[names["sa"]][0], measures[names["sa-avg"]][0], np.isfinite(edp)
    if converged.sum() > 3:
        alpha = best_alpha(sa[converged], average[converged], edp[converged])
        measures[f"INp, best α = {alpha:g}"] = np_measure(sa, average, alpha), {"im": "inp", "alpha": alpha}
    return ranking(
        measures, edp, table.numbers(runs.MAGNITUDE)[kept], table.numbers(runs.DISTANCE)[kept], record
    )


def _tables(population: Population, records: Dataset, name: str, sa: FloatArray) -> list[Table]:
    rows: list[dict[str, Cell | None]] = []
    for capacity, o in zip(population.capacities, population.oscillators):
        middle = {"Middle Sd (m)": o.sd[1], "Middle Sa (g)": o.sa[1]} if o.sd.size > 2 else {}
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
    kept = records.table.kept()
    listing = {key: kept.columns[key] for key in (runs.RECORD, STEP, "Length (s)", "PGA (g)")}
    return [Table.from_rows("Idealised curves", rows), Table("Records", {**listing, name: sa})]


def analyse(inputs: Inputs, options: FracasOptions, progress: Progress) -> Analysis:
    records, population = inputs["records"], population_of(capacity_data(inputs), options)
    motions, oscillators, edp_name = records_of(records), population.oscillators, population.edp
    measures = record_measures(records, population.period, options, progress.between(0, 0.05))
    if options.im_levels:
        scales = floats(options.im_levels) / measures[options.scale_by][1][:, None]
    else:
        scales = np.tile(floats(options.scale or [1.0]), (len(motions), 1))
    peaks = fracas_runs.peaks_of(
        records, oscillators, scales, options.performance == "crossing", progress.between(0.05, 0.9)
    )
    per_run = {name: floats(values[:, None] * scales) for name, values in measures.values()}
    if options.im_levels:
        per_run[measures[options.scale_by][0]] = np.broadcast_to(floats(options.im_levels), scales.shape)
    per_run |= {
        name: np.broadcast_to(records.table.kept().numbers(name)[:, None], scales.shape)
        for name in (runs.MAGNITUDE, runs.DISTANCE)
    }
    table = fracas_runs.performance_table(
        population.capacities,
        oscillators,
        [m.name for m in motions],
        scales,
        peaks,
        per_run,
        options.collapses == "last-point",
    )
    names = {key: name for key, (name, _) in measures.items()}
    of_building, record = (index.ravel() for index in np.indices(peaks.shape)[:2])
    kept = (table.numbers("Ductility") > (1 if options.inelastic_only else 0)) & (
        population.weights[of_building] > 0
    )
    edp = np.nan_to_num(table.numbers(edp_name)[kept], nan=np.inf)
    known = measures_at(population.period, options)
    states = options.states(offered(inputs, options))
    thresholds = states.thresholds
    shown, building = shown_record(records, options.record), min(options.building, len(oscillators)) - 1
    ranked = cache(lambda: _ranking(table, kept, names, edp, record[kept]))
    model, analysis = None, Analysis("FRACAS: performance points", "", [])
    if kept.sum() >= 3:
        cloud, weight = (
            Cloud.of(table.numbers(names[options.im])[kept], edp, record[kept]),
            population.weights[of_building[kept]],
        )
        cloud = replace(
            cloud,
            names=tuple(motions[index].name for index in np.unique(record[kept])),
            weight=weight / weight.mean(),
        )
        options, why = resolved(options, cloud, "regression")
        own = threshold_scales(population, states, options)
        text = "Each building is held against its own thresholds. Those shown are their geometric means."
        model = CloudModel(
            cloud,
            options,
            states,
            known[options.im],
            edp_name,
            trainer(options, records.remembered, progress.between(0.9, 1)),
            scales={threshold: factors[of_building[kept]] for threshold, factors in own.items()},
            why=[*why, *[note(text)] * bool(own)],
        )
        analysis = model.analysis("FRACAS", must_be_reached=True) if thresholds else analysis
    notices = [
        *record_notices(records, shakes_building=True),
        *capacity_notices(population, thresholds, options),
        *analysis.notices,
    ]
    elastic = float(np.mean(table.numbers("Ductility")[kept] <= 1)) if kept.any() else 0.0
    if thresholds and elastic > 0.5:
        notices.insert(
            0,
            caution(
                "Mostly elastic runs",
                "Most runs stay elastic, so the dispersion past yield is understated, and the rate with it.",
                f"{percent(elastic)} of the runs have almost no scatter.",
                "Scale the records higher (--scale), or leave the elastic runs out.",
                Remedy("Leave out the elastic runs", {"inelastic_only": True}),
            ),
        )
    if thresholds and (model is None or len(motions) < 3):
        notices.append(
            caution(
                "Too few records",
                "A fragility and its uncertainty take at least three records, and three runs to fit.",
                "With fewer, the dispersion is unknown.",
                "Add records.",
            )
        )
    if (
        thresholds
        and options.collapses == "last-point"
        and (capped := int(table.numbers("Collapsed")[kept].sum()))
    ):
        cause = (
            f"The EDP of {counted(capped, 'collapse')} is set to the last point's, which shrinks the scatter."
        )
        effect = (
            "Near collapse the capacity is overstated, and the rate can be a third to a half of the true one."
        )
        remedy = Remedy("Count the collapses", {"collapses": "collapse", "method": "auto"})
        notices.append(
            caution("Collapses not counted", cause, effect, "Count them (--collapses collapse).", remedy)
        )

    def figures() -> list[Figure]:
        demand = demand_series(records, oscillators[building], peaks[building], scales, shown)
        own = [
            capacity_figure(population.capacities, options, demand),
            spectra_figure(records, options.record, 0.05, population.period),
        ]
        clouds = (
            cloud_figures(model)
            if model
            else [placeholder("response", "There are fewer than three runs to plot.")]
        )
        return [*own, *clouds, *ranked()[1], history_figure(motions[shown])]

    return replace(
        analysis,
        reference="Minas (2018), chapter 4" + (f"; fit: {analysis.reference}" if analysis.reference else ""),
        measure=known[options.im],
        measures={measure.label: measure for measure in known.values()},
        is_computed=True,
        to_match=lambda hazard: to_match(hazard, population.period, options),
        figures=figures,
        panes=_PANES,
        tables=lambda: [
            *(model.table() if model else []),
            *ranked()[0],
            *_tables(population, records, *measures["sa"]),
            peaks_table(
                capacity_data(inputs),
                options,
                [own.building for own in population.capacities],
                population.periods,
            ),
            table,
        ],
        notices=notices,
        states=states,
        stands_alone=True,
        headline=[
            Headline("Runs", f"{peaks.size:,}", counted(int(table.numbers("Collapsed").sum()), "collapse"))
        ],
        texts={"method": options.method, "edp": edp_name, "im": names[options.im]},
    )


def preview(inputs: Inputs, options: FracasOptions) -> Preview:
    figures, columns, period = [], {}, None
    if data := inputs.get("pushover") or inputs.get("backbone"):
        try:
            figures.append(capacity_figure(capacities_of(data, options), options))
            period = population_of(data, options).period
        except InputError as error:
            figures = [*(figures or [raw_figure(data)]), placeholder("response", str(error))]
    if records := inputs.get("records"):
        figures += [
            spectra_figure(records, options.record, 0.05, period),
            history_figure(records_of(records)[shown_record(records, options.record)]),
        ]
        if period:
            name, kept = record_measures(records, period, options, SILENT)["sa"]
            values = np.full(len(records.table), np.nan)
            values[records.table.kept_rows()] = kept
            columns["records"] = Table("Derived", {name: values})
    return Preview(figures, columns)


WORKFLOW = Workflow(
    "fracas",
    "FRACAS",
    "Fragility and failure rate from a pushover curve and accelerograms.",
    FracasOptions,
    (slots.PUSHOVER, slots.BACKBONE, slots.RECORDS, slots.HAZARD),
    analyse,
    preview,
    _PANES,
    lambda inputs: capacity_context(inputs, {"thresholds": True, "methods": True, "sampled": True}),
    lambda inputs, options: cloud_methods(options),
    file_per_case=False,
    offered=offered,
    measure=lambda inputs, options: measures_at(options.t1, options)[options.im],
)
