"""Incremental dynamic analysis: fragility from IDA curves."""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from fragilis.arrays import FloatArray, floats, ratio
from fragilis.errors import InputError
from fragilis.files.dataset import Dataset
from fragilis.files.responses import runs
from fragilis.files.responses.ida import read_ida
from fragilis.fragility import ida
from fragilis.fragility.fit import Fit
from fragilis.fragility.ida import Capacity, EdpMethod, ImMethod
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.options import GIVEN, Option, declared
from fragilis.progress import Progress
from fragilis.tables import Table
from fragilis.wording import counted, listed
from fragilis.workflows import figures as f
from fragilis.workflows import slots
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.im import capacity_goodness, counted_steps
from fragilis.workflows.assessment import state_names
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Slot, Target, Workflow
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.shared_options import BetaCapacity, ThresholdOptions, Thresholds
from fragilis.workflows.steps.panes import curve_series, fragility_axes, im_range, plot_levels

_NAMES = {
    "mle": "Maximum likelihood",
    "shifted": "Shifted lognormal",
    "power-law": "Closed form, local power law",
}


class IdaOptions(ThresholdOptions):
    threshold: Thresholds = ()
    instability: Annotated[bool, Option("Global instability", "Adds collapse as a last limit state.")] = False
    basis: Annotated[
        Literal["im", "edp"],
        Option(
            "Basis",
            "Fit each record's IM capacity, or the failures at each IM level.",
            names={"im": "IM capacities", "edp": "EDP at each level"},
        ),
    ] = "im"
    method: Annotated[
        ImMethod, Option("Method", "How the IM capacities are fitted.", names=_NAMES, when={"basis": ("im",)})
    ] = "moments"
    edp_method: Annotated[
        EdpMethod,
        Option(
            "Method", "How the failures at each level are fitted.", names=_NAMES, when={"basis": ("edp",)}
        ),
    ] = "mle"
    ends: Annotated[
        Literal["censored", "collapse"],
        Option(
            "A curve that just ends",
            "What the end of a curve with no collapse mark means.",
            names={"censored": "Was stopped", "collapse": "Collapsed"},
        ),
    ] = "censored"
    beta_capacity: BetaCapacity = 0.0
    capacities: Annotated[
        int,
        Option(
            "Capacities",
            "How many equally likely thresholds stand for the dispersion.",
            least=2,
            most=200,
            when={"beta_capacity": GIVEN},
        ),
    ] = 10
    column: Annotated[
        str,
        Option(
            "EDP columns",
            "The EDPs, such as storeys or failure modes, of which any can fail.",
            when={"columns": GIVEN},
            empty="all",
        ),
    ] = ""
    mode_thresholds: Annotated[
        tuple[float, ...],
        Option(
            "Threshold of each EDP",
            "Adds a limit state with its own threshold for each EDP column.",
            above=0,
            when={"columns": GIVEN},
        ),
    ] = ()
    correlation: Annotated[
        Literal["full", "independent"],
        Option(
            "Capacities of the EDPs",
            "Whether the uncertain capacities rise and fall together.",
            names={"full": "Fully correlated"},
            when={"columns": GIVEN, "beta_capacity": GIVEN},
        ),
    ] = "full"


def _edp_columns(data: Dataset) -> list[str]:
    return [name for name in data.table.numeric_names() if name != runs.IM]


def _curves(data: Dataset, options: IdaOptions) -> tuple[IdaCurves, list[str], tuple[FloatArray, FloatArray]]:
    """The curves, the names of their EDPs, and their fractiles."""
    columns = responses.chosen_columns(_edp_columns(data), options.column, ask=bool(options.threshold))

    def build() -> tuple[IdaCurves, list[str], tuple[FloatArray, FloatArray]]:
        im, edp = (
            responses.intensities(data.table, zero_is_fine=True),
            responses.demands(data.table, columns, zero_is_fine=True),
        )
        curves = IdaCurves.from_runs(
            data.table.kept().texts(runs.RECORD), im, edp, options.ends == "collapse"
        )
        if not curves.edp.max(axis=(1, 2)).all():
            raise InputError(
                f"Record {curves.names[curves.edp.max(axis=(1, 2)).argmin()]} has no response above zero. "
                "Correct it, or leave it out."
            )
        return curves, columns, curves.fractiles(floats([0.16, 0.5, 0.84]))

    return data.remembered(("curves", tuple(columns), options.ends), build)


def _capacity(medians: FloatArray, options: IdaOptions) -> Capacity:
    return Capacity(
        medians, options.beta_capacity, options.capacities, options.correlation == "full", options.seed
    )


def _fit(curves: IdaCurves, capacity: Capacity, options: IdaOptions) -> Fit:
    if options.basis == "im":
        return ida.im_basis_fit(curves, capacity, options.method)
    return ida.edp_basis_fit(curves, capacity, options.edp_method)


def _overlay(curves: IdaCurves, capacity: Capacity, options: IdaOptions) -> list[Series]:
    if options.basis == "edp":
        failed, survived = (outcome.sum(axis=0) for outcome in ida.level_outcomes(curves, capacity))
        return [f.points(curves.levels, ratio(failed, failed + survived), "Counted")]
    im, censored = ida.crossings(curves, capacity)
    if im.shape[0] == 1:
        return [] if options.method == "empirical" else counted_steps(im[~censored], im.size)
    some = np.unique(np.linspace(0, im.shape[0] - 1, 20).astype(int))
    singles, levels = (
        ida.single_curves(im[some], censored[some], "moments").found(),
        np.linspace(0, 2 * im.max(), 120)[1:],
    )
    return [f.lines(levels, singles.probability(levels), "Single capacities", 4)]


def _target(
    curves: IdaCurves, medians: FloatArray, options: IdaOptions, threshold: float | None, name: str = ""
) -> Target:
    capacity, (im, censored) = _capacity(medians, options), curves.crossings(medians)
    complete = options.basis == "im" and not censored.any() and capacity.factors.size == 1
    goodness = partial(capacity_goodness, im, options.seed) if complete else None
    return Target(
        threshold,
        partial(_fit, curves, capacity, options),
        name,
        None,
        partial(_overlay, curves, capacity, options),
        goodness,
    )


def _limit_states(options: IdaOptions, columns: list[str]) -> list[tuple[FloatArray, float | None, str]]:
    states: list[tuple[FloatArray, float | None, str]] = [
        (np.full(len(columns), t), t, "") for t in options.threshold
    ]
    if options.mode_thresholds:
        if len(options.mode_thresholds) != len(columns):
            raise InputError(
                f"There are {len(columns)} EDPs, {listed(columns)}. Give one threshold for each "
                "(--mode-thresholds)."
            )
        states.append((floats(options.mode_thresholds), None, "Any mode"))
    return states + [(np.full(len(columns), np.inf), None, "Instability")] * options.instability


def _curves_figure(data: Dataset, options: IdaOptions, im_name: str) -> Figure:
    curves, columns, (edp, fractiles) = _curves(data, options)
    largest = curves.edp.max(axis=-1)
    right = (
        float(max([min(largest.max(), 2.5 * max(options.threshold, default=np.inf)), *options.threshold]))
        * 1.05
    )
    ends = np.where(curves.collapsed, np.maximum(right, largest[:, -1]), largest[:, -1])
    series = [
        f.lines(np.column_stack([largest, ends]), np.column_stack([curves.im, curves.im[:, -1]]), "Records")
    ]
    series += [
        f.line(edp, fractiles[1], "Median", f.INK),
        f.line(edp, fractiles[0], "16 and 84%", f.INK, style="dashed"),
        f.line(edp, fractiles[2], colour=f.INK, style="dashed"),
    ]
    for index, threshold in enumerate(options.threshold):
        im, censored = curves.crossings(np.full(len(columns), threshold))
        series.append(f.points(np.full((~censored).sum(), threshold), im[~censored], colour=index))
    series += responses.threshold_lines(options.threshold, options.names, vertical=True)
    top = 1.1 * float(curves.crossings(np.full(len(columns), right))[0].max())
    return Figure(
        "response",
        "IDA curves",
        responses.edp_name(columns),
        im_name or "IM",
        tuple(series),
        x_range=(0, right),
        y_range=(0, top),
        legend="upper left",
    )


def _modes_figure(
    curves: IdaCurves, columns: list[str], medians: FloatArray, options: IdaOptions, im_name: str
) -> list[Figure]:
    """Each EDP's own curve, and their union."""
    cases = {name: (curves.mode(index), medians[index : index + 1]) for index, name in enumerate(columns)} | {
        "Union": (curves, medians)
    }
    fitted = {}
    for name, (own, capacity) in cases.items():
        try:
            fitted[name] = _fit(own, _capacity(capacity, options), options).fragility.stored(
                curves.analysed[0], curves.analysed[-1]
            )
        except InputError:
            continue
    if "Union" not in fitted:
        return []
    low, high = im_range([fitted["Union"]], None)
    series = [
        curve_series(curve, plot_levels(low, 2 * high), name, f.INK if name == "Union" else index)
        for index, (name, curve) in enumerate(fitted.items())
    ]
    return [fragility_axes("modes", "Failure modes", series, im_name or "IM", 2 * high)]


def _odd_curves(curves: IdaCurves) -> list[str]:
    """A mistyped name splits one run off as a record of its own."""
    runs_of = (np.diff(curves.im) > 0).sum(axis=-1)
    lone = [name for name, count in zip(curves.names, runs_of) if count == 1 and np.median(runs_of) > 3]
    return [f"Record {listed(lone)} has a single converged run. Check the records' names."] if lone else []


def analyse(inputs: Inputs, options: IdaOptions, progress: Progress) -> Analysis:
    data = inputs["curves"]
    (curves, columns, _), im_name = _curves(data, options), options.im_name or data.texts.get("im_name", "")
    states = _limit_states(options, columns)
    responses.require_thresholds([1.0] * len(states))
    shown = states[min(options.shown, len(states)) - 1][0]
    method = options.method if options.basis == "im" else options.edp_method

    def figures() -> list[Figure]:
        several = len(columns) > 1 and np.isfinite(shown).all()
        return [
            _curves_figure(data, options, im_name),
            *(_modes_figure(curves, columns, shown, options, im_name) if several else []),
        ]

    def tables() -> list[Table]:
        capacities, shares = {}, {}
        for name, (medians, _, _) in zip(state_names(options.names, [state[2] for state in states]), states):
            im, censored = curves.crossings(medians)
            failed, survived = (
                outcome.sum(axis=0) for outcome in ida.level_outcomes(curves, _capacity(medians, options))
            )
            capacities[f"IM at {name}"], shares[f"Share past {name}"] = (
                np.where(censored, np.nan, im),
                ratio(failed, failed + survived),
            )
        return [
            Table("IM capacities", {runs.RECORD: curves.names, **capacities}, bulk=True),
            Table("Exceeding fractions", {runs.IM: curves.levels, **shares}, bulk=True),
        ]

    return Analysis(
        f"IDA, {options.basis.upper()} basis: {declared(IdaOptions)['method'].choice_name(method)}",
        "Bakalis and Vamvatsikos (2018)",
        [_target(curves, medians, options, threshold, name) for medians, threshold, name in states],
        im_name,
        (float(curves.analysed[0]), float(curves.analysed[-1])),
        len(curves.names),
        figures,
        tables=tables,
        notices=_odd_curves(curves)
        + responses.unit_notices(
            curves.edp.max(axis=-1)[:, : max(2, curves.edp.shape[1] // 4)], options.threshold
        ),
        at_threshold=lambda threshold: _target(curves, np.full(len(columns), threshold), options, threshold),
        edp_name=responses.edp_name(columns),
        trial=f"ida {options.basis} {method}",
    )


def preview(inputs: Inputs, options: IdaOptions) -> Preview:
    data = inputs["curves"]
    return Preview([_curves_figure(data, options, options.im_name or data.texts.get("im_name", ""))])


def _context(inputs: Inputs) -> Context:
    data = inputs.get("curves")
    columns = _edp_columns(data) if data else []
    facts = {"columns": len(columns) > 1, "thresholds": True, "methods": True, "sampled": True}
    return Context(facts, {"column": responses.patterns(columns)}, data.texts if data else {})


def _methods(inputs: Inputs, options: IdaOptions) -> dict[str, dict[str, Any]]:
    return {
        f"{basis.upper()} basis, {entry.choice_name(method).lower()}": {"basis": basis, entry.name: method}
        for basis, entry in (
            ("im", declared(IdaOptions)["method"]),
            ("edp", declared(IdaOptions)["edp_method"]),
        )
        for method in entry.choices
    }


def _describe(data: Dataset) -> str:
    records = counted(len(set(data.table.texts(runs.RECORD))), "record")
    return f"{records}, {counted(len(data.table), 'run')}, {counted(len(_edp_columns(data)), 'EDP')}"


WORKFLOW = Workflow(
    "ida",
    "IDA curves",
    "Fragility and failure rate from incremental dynamic analysis.",
    IdaOptions,
    (
        Slot(
            "curves",
            "IDA curves",
            "A row per run, a matrix of levels by records, a column pair per record, or the workbook's "
            "sheet IDA.",
            read_ida,
            _describe,
            ("ida",),
            ("sheet", "layout", "columns", "levels"),
            slots.blank("ida", "IDA curves", runs.RECORD, runs.IM, runs.EDP),
        ),
        slots.HAZARD,
    ),
    analyse,
    preview,
    context=_context,
    methods=_methods,
)
