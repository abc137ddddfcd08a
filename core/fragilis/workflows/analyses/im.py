"""The IM-based approach: fragility from the IM at which each record causes failure."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.responses import runs
from fragilis.files.responses.capacities import AT_FAILURE, CENSORED, read_capacities
from fragilis.fragility import capacities
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Records
from fragilis.fragility.goodness import lilliefors
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.fragility import Fragility
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import Offered
from fragilis.model.notices import Remedy, caution, note
from fragilis.model.wording import counted, number, percent
from fragilis.numerics.arrays import BoolArray, FloatArray
from fragilis.options import GIVEN, Option, declared
from fragilis.risk.bootstrap import Setting
from fragilis.risk.lognormal_sample import by_delta_method, by_theory
from fragilis.risk.uncertainty import Uncertainty
from fragilis.runtime.progress import Progress
from fragilis.workflows import figures as f
from fragilis.workflows import slots
from fragilis.workflows.analyses.responses import checked, chosen_columns
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Slot, Target, Workflow
from fragilis.workflows.figures import Figure, Series
from fragilis.workflows.groups.hazard import SharedRecords
from fragilis.workflows.shared_options import SampledOptions


class ImOptions(SampledOptions):
    method: Annotated[
        Literal["empirical", "theory", "bootstrap", "delta"],
        Option(
            "Method",
            "The fragility model, and how its uncertainty is found.",
            names={
                "empirical": "Empirical, bootstrap",
                "theory": "Lognormal, theory",
                "bootstrap": "Lognormal, bootstrap",
                "delta": "Lognormal, delta method",
            },
        ),
    ] = "bootstrap"
    column: Annotated[
        str,
        Option(
            "Column", "Which of the table's columns are limit states.", when={"columns": GIVEN}, empty="all"
        ),
    ] = ""
    total_records: Annotated[
        int | None,
        Option(
            "Total records",
            "For a truncated IDA: all records, with those that never failed.",
            least=2,
            most=100_000,
            empty="all failed",
        ),
    ] = None
    im_max: Annotated[
        float | None,
        Option(
            "Largest IM analysed", "Where a truncated IDA was stopped.", above=0, empty="the last failure"
        ),
    ] = None

    shared_records: SharedRecords = "auto"

    def applies(self, name: str, facts: Mapping[str, object]) -> bool:
        """Theory and the delta method draw nothing, where the sample is complete."""
        draws = self.compare or self.total_records or self.beta_modelling or facts.get("truncated")
        idle = name in ("replicates", "seed") and self.method in ("theory", "delta") and not draws
        return super().applies(name, facts) and not idle


def _samples(data: Dataset, options: ImOptions) -> dict[str, FloatArray]:
    samples = {}
    for name in chosen_columns(data.table.numeric_names(), options.column, ask=False):
        values = data.table.numbers(name)
        checked(
            data.table,
            name,
            np.isnan(values) | ((values > 0) & np.isfinite(values)),
            "must be a positive number",
        )
        values = values[data.table.kept_rows()]
        samples[name] = values[~np.isnan(values) & ~_is_censored(data)]
    return samples


def _is_censored(data: Dataset) -> BoolArray:
    """Of the rows that are analysed."""
    table = data.table
    marks = (
        [text.lower() for text in table.texts(CENSORED)] if CENSORED in table.columns else [""] * len(table)
    )
    checked(table, CENSORED, np.isin(marks, ("yes", "no", "")), "must be yes or no")
    return np.asarray(np.isin(marks, "yes")[table.kept_rows()])


def _limits(data: Dataset, options: ImOptions) -> FloatArray:
    """The last IM of each record that had not failed, where the table gives any."""
    values = data.table.kept().numbers(data.table.numeric_names()[0])
    limits = values[_is_censored(data) & ~np.isnan(values)]
    others = max(_total(data, options) - int((~np.isnan(values)).sum()), 0) if limits.size else 0
    return np.append(limits, np.full(others, options.im_max or np.nanmax(values, initial=0)))


def _measure(data: Dataset, options: ImOptions) -> IntensityMeasure:
    """That of the chosen columns, which must have one IM."""
    if len(names := data.table.numeric_names()) == 1:
        return data.measure
    chosen = chosen_columns(names, options.column, ask=False)
    try:
        return runs.one_measure(data.label, [data.measures.get(name, data.measure) for name in chosen])
    except InputError as error:
        raise AmbiguousInput(f"{error} Or choose the column.", "column") from None


def _known_measure(inputs: Inputs, options: ImOptions) -> IntensityMeasure:
    try:
        return _measure(inputs["capacities"], options) if "capacities" in inputs else UNKNOWN
    except InputError:
        return UNKNOWN


def _offered(inputs: Inputs, options: ImOptions) -> Offered:
    if (data := inputs.get("capacities")) is None:
        return Offered(fixed=True)
    names = chosen_columns(data.table.numeric_names(), options.column, ask=False)
    return Offered.named(names if len(data.table.numeric_names()) > 1 else [""])


def _records(data: Dataset, column: str, total: int, options: ImOptions) -> capacities.RecordOf | None:
    """The record of each capacity of a column and of each survivor, where the table names its records."""
    table = data.table.kept()
    names = np.array(table.texts(runs.RECORD) if runs.RECORD in table.columns else [""])
    if "" in names:
        # The positions of a sorted list stand for no records, and must not be paired with another's.
        values = table.numbers(column)[~np.isnan(table.numbers(column))]
        steps = np.diff(values)
        is_sorted = np.all(steps >= 0) or np.all(steps <= 0)
        own = tuple(f"{index} of {values.sum()!r}" for index in range(total))
        return (Records(own, are_named=False), np.arange(total)) if is_sorted else None
    failed, censored = ~np.isnan(table.numbers(column)), _is_censored(data)
    found = [
        *names[failed & ~censored],
        *names[failed & censored],
        *names[~failed],
        *(f"survivor {index}" for index in range(total)),
    ][:total]
    if options.shared_records == "no" or len(set(found)) < max(3, total / 20):
        found = [name if found.count(name) == 1 else f"{name} ({index})" for index, name in enumerate(found)]
    labels, record = np.unique(found, return_inverse=True)
    if labels.size == total:
        return Records(tuple(map(str, found))), np.arange(total)
    return Records(tuple(labels.tolist())), record


def _total(data: Dataset, options: ImOptions) -> int:
    """Records that are left out do not count as survivors."""
    total = options.total_records or int(data.numbers.get("total_records", 0))
    if 0 < total < len(data.table):
        raise InputError(
            f"The total number of records is {total}, yet {len(data.table)} of them fail. Raise the total, "
            "or leave it empty.",
            settings=("total_records",),
        )
    if not total and _is_censored(data).any():
        values = data.table.kept().numbers(data.table.numeric_names()[0])
        return int((~np.isnan(values)).sum())
    return total - len(data.table.left_out) if total else 0


def capacity_goodness(sample: FloatArray, seed: int, fragility: Fragility) -> str:
    if not isinstance(fragility, Lognormal) or sample.size < 4:
        return ""
    distance, p = lilliefors(sample, seed)
    return f"Lilliefors D = {distance:.3f}, p = {number(p, 2)}"


def counted_steps(sample: FloatArray, total: int) -> list[Series]:
    return [f.points(np.sort(sample), np.arange(1, sample.size + 1) / total, "Counted")]


def _closed_form(method: str, size: int, fit: Fit, setting: Setting) -> tuple[None, Uncertainty]:
    fitted = fit.fragility
    if not isinstance(fitted, Lognormal):
        return None, Uncertainty()
    return None, (by_theory if method == "theory" else by_delta_method)(fitted, size, setting)


def _target(
    name: str,
    sample: FloatArray,
    total: int,
    options: ImOptions,
    limits: FloatArray,
    of: capacities.RecordOf | None = None,
) -> Target:
    if limits.size:
        steps = partial(capacities.product_limit_fit, sample, limits, of)
        if options.method == "empirical":
            return Target(None, steps, name)
        fit, levels = partial(capacities.censored_fit, sample, limits, of), np.sort(sample)
        return Target(
            None,
            fit,
            name,
            overlay=lambda: [f.points(levels, steps().fragility.probability(levels), "Counted")],
        )
    overlay = partial(counted_steps, sample, total)
    if options.method == "empirical":
        return Target(None, partial(capacities.empirical_fit, sample, total - sample.size, of), name)
    if total > sample.size:
        return Target(
            None, partial(capacities.truncated_fit, sample, total, options.im_max, of), name, overlay=overlay
        )
    closed = (
        options.method != "bootstrap" and not options.beta_modelling and (of is None or len(of[0]) == total)
    )
    estimator = partial(_closed_form, options.method, total) if closed else None
    return Target(
        None,
        partial(capacities.lognormal_fit, sample, of),
        name,
        estimator,
        overlay,
        partial(capacity_goodness, sample, options.seed),
    )


def _histogram(data: Dataset, options: ImOptions) -> Figure:
    samples, total, series = _samples(data, options), _total(data, options), []
    im_name, limits = options.measure(_measure(data, options)).label, _limits(data, options)
    for index, (name, sample) in enumerate(samples.items()):
        if sample.size == 0:
            continue
        counts, edges = np.histogram(sample, int(np.clip(np.sqrt(sample.size) + 2, 4, 30)))
        series.append(f.bars(edges, counts, name if len(samples) > 1 else "Records", index))
        try:
            fitted = _target(name, sample, max(total, sample.size), options, limits).fit().fragility
        except InputError:
            continue
        if isinstance(fitted, Lognormal):
            fine = np.linspace(0.5 * sample.min(), 1.4 * sample.max(), 100)
            expected = (
                np.gradient(fitted.probability(fine), fine) * max(total, sample.size) * (edges[1] - edges[0])
            )
            label = f"Lognormal, η = {float(fitted.eta):.3f}, β = {float(fitted.beta):.3f}"
            series.append(
                f.line(
                    fine, expected, label if len(samples) == 1 else "", index if len(samples) > 1 else f.INK
                )
            )
    top = 1.35 * max((float(each.y.max()) for each in series), default=1.0)
    return Figure("response", "IM at failure", im_name, "Records", tuple(series), y_range=(0, top))


def analyse(inputs: Inputs, options: ImOptions, progress: Progress) -> Analysis:
    data = inputs["capacities"]
    samples, total = _samples(data, options), _total(data, options)
    every, limits = np.concatenate(list(samples.values())), _limits(data, options)
    capacities.check_sample(every)
    sizes = [sample.size for sample in samples.values()]
    records = {
        name: _records(data, name, max(total, sample.size), options) for name, sample in samples.items()
    }
    count = min((len(of[0]) for of in records.values() if of and len(of[0]) < of[1].size), default=0)
    truncated = total > min(sizes)
    notices = [note(f"The capacities share {count:,} records, which are resampled whole.")] if count else []
    method = declared(ImOptions)["method"].choice_name(options.method)
    if options.method in ("theory", "delta") and (truncated or options.beta_modelling or count):
        notices.append(
            note(
                "Theory and the delta method need a complete, independent sample and no modelling "
                "dispersion, so the bootstrap is used."
            )
        )
        method = "Lognormal, bootstrap"
    if options.im_max and not truncated:
        notices.append(
            note(
                "The largest IM analysed is not used, since every record fails. For a truncated IDA give the "
                "total number of records.",
                settings=("total_records",),
            )
        )
    if not total and min(sizes) < max(sizes):
        notices.append(
            caution(
                Kind.SURVIVORS_NOT_COUNTED,
                "The columns differ in length, and each is taken as complete.",
                f"If records survived, up to {percent(1 - min(sizes) / max(sizes))} of a column, its "
                "strongest, are missing, and its rate is too high.",
                "Then give the total number of records.",
                Remedy(f"Take {max(sizes):,} records in all", {"total_records": max(sizes)}),
                settings=("total_records",),
            )
        )
    return Analysis(
        f"IM-based: {method}{', truncated IDA' if truncated else ''}",
        "Iervolino (2017); R2R-EU user's manual (Iervolino, Baltzopoulos and Baraschino 2020)",
        [
            _target(
                name if len(data.table.numeric_names()) > 1 else "",
                s,
                max(total, s.size),
                options,
                limits,
                records[name],
            )
            for name, s in samples.items()
        ],
        _measure(data, options),
        (float(every.min()), float(max(every.max(), *limits, options.im_max or 0))),
        count or max(total, *sizes),
        lambda: [_histogram(data, options)],
        notices=notices,
        states=options.states(_offered(inputs, options)),
        trial="im empirical"
        if options.method == "empirical"
        else "im truncated"
        if truncated
        else "im lognormal",
    )


def preview(inputs: Inputs, options: ImOptions) -> Preview:
    return Preview([_histogram(inputs["capacities"], options)])


def _context(inputs: Inputs) -> Context:
    data = inputs.get("capacities")
    names = data.table.numeric_names() if data else []
    defaults = {key: f"{value:g}" for key, value in data.numbers.items()} | data.texts if data else {}
    facts = {
        "columns": len(names) > 1,
        "truncated": "total_records" in defaults or (data is not None and CENSORED in data.table.columns),
        "runs": data is not None and runs.RECORD in data.table.columns,
        "methods": True,
        "sampled": True,
    }
    return Context(facts, {"column": names}, defaults)


def _methods(inputs: Inputs, options: ImOptions) -> dict[str, dict[str, Any]]:
    entry, data = declared(ImOptions)["method"], inputs["capacities"]
    complete = _total(data, options) <= len(data.table.kept()) and not (
        options.beta_modelling or _is_censored(data).any()
    )
    return {
        entry.choice_name(m): {"method": m}
        for m in entry.choices
        if complete or m in ("empirical", "bootstrap")
    }


def _describe(data: Dataset) -> str:
    censored = data.table.texts(CENSORED).count("yes") if CENSORED in data.table.columns else 0
    total, columns = data.numbers.get("total_records"), len(data.table.numeric_names())
    return (
        counted(len(data.table) - censored, "IM")
        + " at failure"
        + (f", {censored:,} censored" if censored else "")
        + (f", of {total:g} records" if total else "")
        + (f", in {columns} columns" if columns > 1 else "")
    )


WORKFLOW = Workflow(
    "im",
    "IM at failure",
    "Fragility and failure rate from the IM at which each record causes failure.",
    ImOptions,
    (
        Slot(
            "capacities",
            "IM at failure",
            "A row or column of IM values, or the workbook's sheet IM_based.",
            read_capacities,
            _describe,
            ("capacities",),
            ("sheet", "columns", "rows"),
            blank=slots.blank("capacities", "Capacities", AT_FAILURE),
            states_im=True,
        ),
        slots.HAZARD,
    ),
    analyse,
    preview,
    context=_context,
    methods=_methods,
    measure=_known_measure,
    offered=_offered,
)
