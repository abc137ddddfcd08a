"""The EDP-based approach: fragility from stripes of responses, or from counts of failures."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.responses import runs
from fragilis.files.responses.stripes import ANALYSES, read_stripes
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit
from fragilis.fragility.goodness import deviance_p_value
from fragilis.fragility.stripes import Stripes, likelihood_fit, stripe_fit
from fragilis.model.errors import AmbiguousInput, InputError, Unfitted
from fragilis.model.evidence import Counts
from fragilis.model.fragility import Fragility
from fragilis.model.limit_states import LimitStateRow, LimitStates, Offered
from fragilis.model.notices import Notice, Remedy, note
from fragilis.model.wording import counted, number
from fragilis.numerics.arrays import FloatArray
from fragilis.options import declared
from fragilis.runtime.progress import Progress
from fragilis.tables import Table
from fragilis.workflows import slots
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.edp.checks import against_counts, log_moments
from fragilis.workflows.analyses.edp.figures import counts_figure, shares, stripes_figure
from fragilis.workflows.analyses.edp.options import RESAMPLED, EdpOptions
from fragilis.workflows.analyses.run_checks import Runs, checked_runs, is_sorted
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Slot, Target, Workflow

_REFERENCE = "Iervolino (2017); R2R-EU user's manual (Iervolino, Baltzopoulos and Baraschino 2020)"


def _result_columns(data: Dataset) -> list[str]:
    return [name for name in data.table.numeric_names() if name not in (runs.IM, ANALYSES)]


def _grouped(found: Runs) -> Stripes:
    """The positions of sorted stripes stand for no records, and must not be paired with another case's."""
    if not (found.are_named or found.shared) and is_sorted(found.im, found.edp):
        found = replace(found, names=tuple(f"{name} {edp!r}" for name, edp in zip(found.names, found.edp)))
    return replace(
        Stripes.from_runs(found.im, found.edp, found.names), shared=found.shared, are_named=found.are_named
    )


def _absent(found: Runs, missing: FloatArray) -> list[str]:
    """Names for the runs that are filled in: the records that their stripe lacks, and then new ones."""
    names = []
    for level, size in zip(*np.unique(missing, return_counts=True)):
        lacking = sorted(set(found.names) - {name for name, im in zip(found.names, found.im) if im == level})
        names += [*lacking, *(f"missing {index}" for index in range(size))][:size]
    return names


def _stripes(data: Dataset, options: EdpOptions) -> tuple[Stripes, Runs, str]:
    columns, table = responses.chosen_columns(_result_columns(data), options.column), data.table
    im, edp = responses.intensities(table), responses.demands(table, columns).max(axis=-1)
    found = checked_runs(data, im, edp, options.shared_records, options.strays)
    total, notices = options.total_records or int(data.numbers.get("total_records", 0)), list(found.notices)
    if total:
        levels, sizes = np.unique(table.numbers(runs.IM), return_counts=True)
        if total < sizes.max():
            raise InputError(
                f"The total number of records is {total}, yet a stripe has {sizes.max()} results. Raise the "
                "total, or leave it empty.",
                settings=("total_records",),
            )
        missing = np.repeat(levels, np.where(np.isin(levels, im), total - sizes, 0))
        found = replace(
            found,
            im=np.append(found.im, missing),
            edp=np.append(found.edp, np.full(missing.size, np.inf)),
            names=(*found.names, *_absent(found, missing)),
        )
        if missing.size:
            notices.append(
                note(
                    f"{counted(missing.size, 'run')} short of the total of {total} records per stripe "
                    "counted as collapse."
                )
            )
    return _grouped(found), replace(found, notices=tuple(notices)), responses.edp_name(columns)


def _counts(data: Dataset, options: EdpOptions) -> dict[str, Counts]:
    im, table = responses.intensities(data.table), data.table.kept()
    total = options.total_records or data.numbers.get("total_records")
    if ANALYSES not in table.columns and not total:
        raise AmbiguousInput(
            "The table counts failures, but not the analyses. Give the total number of records.",
            "total_records",
        )
    analyses = table.numbers(ANALYSES) if ANALYSES in table.columns else np.full(im.size, float(total or 0))
    rows = np.flatnonzero(analyses != 0)
    rows = rows[np.argsort(im[rows], kind="stable")]
    names = responses.chosen_columns(_result_columns(data), options.column, ask=False)
    return {name: Counts(im[rows], analyses[rows], table.numbers(name)[rows]) for name in names}


def _offered(inputs: Inputs, options: EdpOptions) -> Offered:
    data = inputs.get("stripes")
    if data and data.kind == "counts":
        names = responses.chosen_columns(_result_columns(data), options.column, ask=False)
        return Offered.named(names if len(_result_columns(data)) > 1 else [""])
    own = data.numbers.get("threshold") if data else None
    return Offered(
        [LimitStateRow(threshold=own, source="the input")] if own else [], dispersion=options.beta_capacity
    )


def _goodness(counts: Counts, fragility: Fragility) -> str:
    deviance = counts.deviance(fragility)
    p = deviance_p_value(deviance, counts.im.size) if isinstance(fragility, Lognormal) else None
    return f"deviance {number(deviance)}" + ("" if p is None else f", p = {number(p, 2)}")


def _from_counts(data: Dataset, options: EdpOptions, states: LimitStates, im_name: str) -> Analysis:
    if options.method in RESAMPLED:
        raise Unfitted(
            "The table holds counts of failures and no EDP values, which only maximum likelihood can fit. "
            "Choose it.",
            Remedy("Use maximum likelihood", {"method": "mle"}),
            settings=("method=mle",),
        )
    counts = _counts(data, options)
    first, named = next(iter(counts.values())), len(_result_columns(data)) > 1
    unused = ANALYSES in data.table.columns and options.total_records
    return Analysis(
        f"EDP-based: {declared(EdpOptions)['method'].choice_name(options.method)}, on counts",
        _REFERENCE,
        [
            Target(
                None,
                partial(likelihood_fit, own, "another column", options.method == "penalised"),
                name if named else "",
                None,
                partial(shares, own),
                partial(_goodness, own),
            )
            for name, own in counts.items()
        ],
        data.measure,
        (float(first.im[0]), float(first.im[-1])),
        round(float(first.analyses.mean())),
        lambda: [counts_figure(counts, im_name)],
        notices=[
            note(
                "The table gives each stripe's number of analyses, so the total number of records is not "
                "used."
            )
        ]
        if unused
        else [],
        trial=f"edp {options.method}",
        states=states,
    )


def analyse(inputs: Inputs, options: EdpOptions, progress: Progress) -> Analysis:
    data = inputs["stripes"]
    im_name = options.measure(data.measure).label
    states = options.states(_offered(inputs, options))
    if data.kind == "counts":
        return _from_counts(data, options, states, im_name)
    stripes, found, edp_name = data.remembered(
        ("stripes", options.column, options.total_records, options.shared_records, options.strays),
        lambda: _stripes(data, options),
    )
    thresholds = states.thresholds
    responses.require_states(states)
    unit = responses.unit_notices(np.concatenate(stripes.edp), thresholds)

    def target(row: LimitStateRow) -> Target:
        threshold = row.threshold or 0.0
        counts = stripes.counts(threshold)

        def fit(own: Stripes) -> Fit:
            """A likelihood sees the counts alone, which most moves of a threshold leave as they are."""
            settings = options.method, options.collapse, row.dispersion or 0.0
            seen = (
                threshold
                if options.method in RESAMPLED or row.dispersion
                else own.counts(threshold).failures.tobytes()
            )
            return data.remembered(
                ("fit", own, seen, *settings), lambda: stripe_fit(own, threshold, *settings)
            )

        def check(curve: Fragility, rate_of: Callable[[Fragility], float]) -> list[Notice]:
            notices = list(found.steering(lambda others: fit(_grouped(others)), curve, rate_of))
            if options.method in ("probability-paper", "least-squares") and not row.dispersion:
                notices += against_counts(counts, fit(stripes).fragility, rate_of)
            return notices

        return Target(
            threshold,
            partial(fit, stripes),
            overlay=partial(shares, counts),
            goodness=partial(_goodness, counts),
            check=check,
        )

    def table() -> list[Table]:
        failures = {
            f"Failures at {threshold:g}": stripes.counts(threshold).failures for threshold in thresholds
        }
        failures |= log_moments(stripes) if options.method in RESAMPLED else {}
        return [
            Table(
                "Stripes",
                {"IM": stripes.im, "Analyses": stripes.sizes, "Collapses": stripes.collapses, **failures},
            )
        ]

    collapse = f", {options.collapse} collapse" if options.method in RESAMPLED else ""
    return Analysis(
        f"EDP-based: {declared(EdpOptions)['method'].choice_name(options.method)}{collapse}",
        _REFERENCE,
        [target(row) for row in states.rows],
        data.measure,
        (float(stripes.im[0]), float(stripes.im[-1])),
        len(stripes.records) if stripes.shared else round(float(stripes.sizes.mean())),
        lambda: [stripes_figure(stripes, states, im_name, edp_name)],
        tables=table,
        notices=[*unit, *found.notices],
        at_threshold=target,
        states=states,
        edp_name=edp_name,
        trial=f"edp {options.method}" + f" {options.collapse}" * bool(collapse) + " shared" * stripes.shared,
    )


def preview(inputs: Inputs, options: EdpOptions) -> Preview:
    data = inputs["stripes"]
    im_name = options.measure(data.measure).label
    if data.kind == "counts":
        return Preview([counts_figure(_counts(data, options), im_name)])
    stripes, _, edp_name = _stripes(data, options)
    return Preview([stripes_figure(stripes, options.states(_offered(inputs, options)), im_name, edp_name)])


def _context(inputs: Inputs) -> Context:
    data = inputs.get("stripes")
    names, has_edps = _result_columns(data) if data else [], data is None or data.kind != "counts"
    defaults = {key: f"{value:g}" for key, value in data.numbers.items()} | data.texts if data else {}
    facts = {
        "columns": len(names) > 1,
        "thresholds": has_edps,
        "runs": has_edps,
        "methods": True,
        "sampled": True,
    }
    return Context(facts, {"column": responses.patterns(names)}, defaults)


def _methods(inputs: Inputs, options: EdpOptions) -> dict[str, dict[str, Any]]:
    entry = declared(EdpOptions)["method"]
    methods: dict[str, dict[str, Any]] = {entry.choice_name("mle"): {"method": "mle"}}
    if inputs["stripes"].kind != "counts":
        collapses = _stripes(inputs["stripes"], options)[0].collapses.any()
        for method in RESAMPLED:
            methods[entry.choice_name(method)] = {"method": method, "collapse": "empirical"}
            if collapses:
                methods[f"{entry.choice_name(method)}, logistic"] = {"method": method, "collapse": "logistic"}
    return methods | {entry.choice_name("penalised"): {"method": "penalised"}}


def _describe(data: Dataset) -> str:
    stripes, names = counted(np.unique(data.table.numbers(runs.IM)).size, "stripe"), _result_columns(data)
    if data.kind == "counts":
        return f"{stripes}, counts of failures in {counted(len(names), 'column')}"
    collapses = int(runs.is_collapse(data.table.numbers(names[0])).sum()) if names else 0
    return f"{stripes}, {counted(len(data.table), 'run')}, {counted(collapses, 'collapse')}"


WORKFLOW = Workflow(
    "edp",
    "Stripes (EDP)",
    "Fragility and failure rate from several records at each of a few IM levels.",
    EdpOptions,
    (
        Slot(
            "stripes",
            "Stripes",
            "EDPs or counts of failures at each IM: a table, the workbook, or a folder with a file per "
            "stripe.",
            read_stripes,
            _describe,
            ("stripes", "counts"),
            slots.RUN_CHOICES,
            slots.blank("stripes", "Stripes", runs.RECORD, runs.IM, runs.EDP),
            many=True,
            states_im=True,
        ),
        slots.HAZARD,
    ),
    analyse,
    preview,
    context=_context,
    methods=_methods,
    offered=_offered,
)
