"""FRACAS: fragility from a pushover curve and accelerograms (Minas 2018, chapter 4)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from fragilis.arrays import FloatArray, floats
from fragilis.capacity.idealise import KEPT_STRENGTH
from fragilis.errors import InputError
from fragilis.files.capacity import buildings as b
from fragilis.files.dataset import Dataset
from fragilis.files.records.accelerograms import STEP, records_of
from fragilis.files.responses import runs
from fragilis.fragility.cloud import Cloud
from fragilis.fragility.im_choice import best_alpha, np_measure
from fragilis.motions.crossing import response_curves
from fragilis.motions.oscillators import Oscillator
from fragilis.progress import SILENT, Progress
from fragilis.tables import Cell, Table
from fragilis.wording import counted, listed, number, percent
from fragilis.workflows import figures as f
from fragilis.workflows import slots
from fragilis.workflows.analyses.capacity_input import (
    buildings_of,
    capacity_context,
    capacity_data,
    editor_series,
    naming,
)
from fragilis.workflows.analyses.cloud.models import CloudModel, cloud_methods, trainer
from fragilis.workflows.analyses.cloud.ranking import Action, ranking
from fragilis.workflows.analyses.fracas import runs as fracas_runs
from fragilis.workflows.analyses.fracas.options import FracasOptions
from fragilis.workflows.analyses.fracas.runs import Capacity
from fragilis.workflows.analyses.spectrum import history_figure, shown_record, spectra_figure
from fragilis.workflows.definition import Analysis, Inputs, Preview, Workflow
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.result import Headline
from fragilis.workflows.steps.panes import TITLES, placeholder

_PANES = ("capacity", "spectra", "response", "fragility")


@dataclass(frozen=True, eq=False)
class _Population:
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


def _capacities(data: Dataset, options: FracasOptions) -> list[Capacity]:
    buildings, capacities = buildings_of(data, options), []
    for building in buildings:
        with naming(building.name, len(buildings)):
            capacities.append(Capacity.of(building, options))
    return capacities


def _population(data: Dataset, options: FracasOptions) -> _Population:
    capacities, oscillators = _capacities(data, options), []
    edp = fracas_runs.edp_column(capacities, options)
    for capacity in capacities:
        with naming(capacity.building.name, len(capacities)):
            backbone = fracas_runs.backbone_of(capacity, edp, options)
            oscillators.append(Oscillator(backbone.d, backbone.f, options.damping))
    return _Population(capacities, oscillators, edp)


def _capacity_figure(
    capacities: Sequence[Capacity], options: FracasOptions, over: Sequence[Series] = ()
) -> Figure:
    shown = capacities[min(options.building, len(capacities)) - 1]
    title, backbone = (
        TITLES["capacity"] + (f", building {shown.building.name}" if len(capacities) > 1 else ""),
        None,
    )
    try:
        backbone = fracas_runs.backbone_of(shown, fracas_runs.edp_column(capacities, options), options)
    except InputError:
        title += ", not idealised"
    reach = (
        max(shown.curve.d[-1], backbone.d[-1] if backbone else 0),
        max(shown.curve.f.max(), backbone.f.max() if backbone else 0),
    )
    series = editor_series(shown.curve, backbone, len(capacities) == 1)
    return Figure(
        "capacity",
        title,
        "Sd (m)",
        "Sa (g)",
        (*series[:2], *over, *series[2:]),
        x_range=(0, 1.05 * reach[0]),
        y_range=(0, 1.5 * reach[1]),
        legend="upper right",
    )


def _demand_series(
    records: Dataset, oscillator: Oscillator, peaks: FloatArray, scales: FloatArray, shown: int
) -> list[Series]:
    """All performance points, and the response curve of one record at its largest scale that does not
    collapse.
    """
    record, standing = records_of(records)[shown], peaks <= oscillator.sd[-1]
    key = ("response", oscillator.sd.tobytes(), oscillator.sa.tobytes(), oscillator.damping, shown)
    curve = records.remembered(key, lambda: response_curves(oscillator, [record]))
    scale = float(scales[shown][standing[shown]].max(initial=scales[shown].min()))
    sd, sa = curve.demand(0, scale)
    forces = np.interp(peaks[standing], np.append(0, oscillator.sd), np.append(0, oscillator.sa))
    return [
        f.points(peaks[standing], forces, "Performance points"),
        f.line(sd[sd > 0], sa[sd > 0], f"Response, {record.name[:16]} × {scale:.3g}", 1),
    ]


def _notices(population: _Population, thresholds: Sequence[float], options: FracasOptions) -> list[str]:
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


def _ranking(
    table: Table, kept: np.ndarray, names: dict[str, str], edp: FloatArray
) -> tuple[list[Table], list[Figure]]:
    measures: dict[str, tuple[FloatArray, Action]] = {
        name: (table.numbers(name)[kept], {"im": key}) for key, name in names.items()
    }
    sa, average, converged = measures[names["sa"]][0], measures[names["sa-avg"]][0], np.isfinite(edp)
    if converged.sum() > 3:
        alpha = best_alpha(sa[converged], average[converged], edp[converged])
        measures[f"INp, best α = {alpha:g}"] = np_measure(sa, average, alpha), {"im": "inp", "alpha": alpha}
    return ranking(measures, edp, table.numbers(runs.MAGNITUDE)[kept], table.numbers(runs.DISTANCE)[kept])


def _tables(population: _Population, records: Dataset, name: str, sa: FloatArray) -> list[Table]:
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
        )
    kept = records.table.kept()
    listing = {key: kept.columns[key] for key in (runs.RECORD, STEP, "Length (s)", "PGA (g)")}
    return [Table.from_rows("Idealised curves", rows), Table("Records", {**listing, name: sa})]


def analyse(inputs: Inputs, options: FracasOptions, progress: Progress) -> Analysis:
    records, population = inputs["records"], _population(capacity_data(inputs), options)
    motions, oscillators, edp_name = records_of(records), population.oscillators, population.edp
    measures = fracas_runs.record_measures(records, population.period, options, progress.between(0, 0.05))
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
    kept = table.numbers("Ductility") > (1 if options.inelastic_only else 0)
    edp, im_name = (
        np.nan_to_num(table.numbers(edp_name)[kept], nan=np.inf),
        options.im_name or names[options.im],
    )
    thresholds = fracas_runs.thresholds_for(population.capacities[0].building, edp_name, options)
    shown, building = shown_record(records, options.record), min(options.building, len(oscillators)) - 1
    ranked = cache(lambda: _ranking(table, kept, names, edp))
    model, analysis = None, Analysis("FRACAS: performance points", "", [])
    if kept.sum() >= 3:
        record = np.broadcast_to(np.arange(len(motions))[:, None], peaks.shape).ravel()[kept]
        cloud = Cloud.of(table.numbers(names[options.im])[kept], edp, record)
        model = CloudModel(
            cloud,
            options,
            thresholds,
            im_name,
            edp_name,
            trainer(cloud, options, records.remembered, progress.between(0.9, 1)),
        )
        analysis = model.analysis("FRACAS", must_be_reached=True) if thresholds else analysis
    notices = [*_notices(population, thresholds, options), *analysis.notices]
    elastic = float(np.mean(table.numbers("Ductility")[kept] <= 1)) if kept.any() else 0.0
    if thresholds and elastic > 0.5:
        notices.insert(
            0,
            f"{percent(elastic)} of the runs stay elastic, so the dispersion past yield is understated. "
            "Scale the records higher (--scale), or leave the elastic runs out.",
        )
    if thresholds and (model is None or len(motions) < 3):
        notices.append(
            "A fragility and its uncertainty take at least three records, and three runs to fit. Add records."
        )

    def figures() -> list[Figure]:
        demand = _demand_series(records, oscillators[building], peaks[building], scales, shown)
        own = [
            _capacity_figure(population.capacities, options, demand),
            spectra_figure(records, options.record, 0.05, population.period),
        ]
        clouds = (
            model.figures()
            if model
            else [placeholder("response", "There are fewer than three runs to plot.")]
        )
        return [*own, *clouds, *ranked()[1], history_figure(motions[shown])]

    return replace(
        analysis,
        reference="Minas (2018), chapter 4" + (f"; fit: {analysis.reference}" if analysis.reference else ""),
        im_name=im_name,
        figures=figures,
        panes=_PANES,
        tables=lambda: [
            *(model.table() if model else []),
            *ranked()[0],
            *_tables(population, records, *measures["sa"]),
            table,
        ],
        notices=notices,
        consequence=population.capacities[0].building.rows.tables.get(b.CONSEQUENCE),
        stands_alone=True,
        headline=[
            Headline("Runs", f"{peaks.size:,}", counted(int(table.numbers("Collapsed").sum()), "collapse"))
        ],
        texts={"edp": edp_name, "im": names[options.im], "measures": "\n".join(names.values())},
    )


def preview(inputs: Inputs, options: FracasOptions) -> Preview:
    figures, columns, period = [], {}, None
    if data := inputs.get("pushover") or inputs.get("backbone"):
        try:
            figures.append(_capacity_figure(_capacities(data, options), options))
            period = _population(data, options).period
        except InputError as error:
            figures.append(placeholder("response" if figures else "capacity", str(error)))
    if records := inputs.get("records"):
        figures += [
            spectra_figure(records, options.record, 0.05, period),
            history_figure(records_of(records)[shown_record(records, options.record)]),
        ]
        if period:
            name, kept = fracas_runs.record_measures(records, period, options, SILENT)["sa"]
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
)
