"""Cloud analysis: fragility from pairs of IM and EDP."""

from dataclasses import replace
from functools import cache
from typing import Annotated

import numpy as np

from fragilis.files.inputs.base import Dataset
from fragilis.files.responses import runs
from fragilis.files.responses.cloud import measures_of, read_cloud
from fragilis.fragility.im_choice import best_alpha, np_measure
from fragilis.model.errors import AmbiguousInput
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.limit_states import Offered
from fragilis.model.notices import Remedy
from fragilis.model.wording import counted, listed
from fragilis.numerics.arrays import FloatArray
from fragilis.options import GIVEN, Option
from fragilis.runtime.progress import SILENT, Progress
from fragilis.tables import Table
from fragilis.workflows import slots
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.cloud.emulation import beside_regression
from fragilis.workflows.analyses.cloud.figures import cloud_figures
from fragilis.workflows.analyses.cloud.models import CloudModel, cloud_of, resolved, trainer
from fragilis.workflows.analyses.cloud.ranking import Action, ranking
from fragilis.workflows.analyses.run_checks import Strays, checked_runs
from fragilis.workflows.definition import Analysis, Context, Inputs, Preview, Slot, Workflow
from fragilis.workflows.figures import Figure
from fragilis.workflows.groups.cloud_fit import Alpha, CloudModelOptions, cloud_methods
from fragilis.workflows.groups.hazard import SharedRecords

_NP = "INp"


class CloudOptions(CloudModelOptions):
    im: Annotated[
        str, Option("IM", "Which of the table's IMs to use.", when={"measures": GIVEN}, empty="the first")
    ] = ""
    alpha: Alpha = 0.4
    column: Annotated[
        str,
        Option(
            "EDP column",
            "The EDP to use. With a pattern such as IDR*, the largest.",
            when={"columns": GIVEN},
            empty="the largest",
        ),
    ] = ""
    strays: Strays = "keep"
    shared_records: SharedRecords = "auto"


def _edp_columns(data: Dataset) -> list[str]:
    return [
        name
        for name in data.table.numeric_names()
        if name not in (*measures_of(data), runs.MAGNITUDE, runs.DISTANCE)
    ]


def _np_parts(data: Dataset) -> tuple[str, str] | None:
    """The columns of Sa(T1) and Sa,avg, from which INp follows."""
    averages, plain = (
        [name for name, m in data.measures.items() if m.kind == kind] for kind in ("AvgSA", "SA")
    )
    plain.sort(key=lambda name: not data.measures[name].is_first_mode)
    return (plain[0], averages[0]) if plain and averages else None


def _np_ordinates(data: Dataset, parts: tuple[str, str]) -> tuple[FloatArray, FloatArray]:
    """Both in the unit of Sa."""
    sa, average = (responses.intensities(data.table, name) for name in parts)
    return sa, average * data.measures[parts[1]].factor_to(data.measures[parts[0]])


def _measures(data: Dataset, alpha: float = 0.4) -> dict[str, IntensityMeasure]:
    """Each IM that can be chosen, by its column's name."""
    found = {name: data.measures.get(name, UNKNOWN) for name in measures_of(data)}
    if parts := _np_parts(data):
        found[_NP] = replace(found[parts[0]], kind=_NP, alpha=alpha, name=f"{_NP}, α = {alpha:g}")
    return found


def _chosen(data: Dataset, options: CloudOptions) -> str | None:
    return next(
        (name for name in _measures(data) if name.lower() == options.im.lower() or not options.im), None
    )


def _measure(inputs: Inputs, options: CloudOptions) -> IntensityMeasure:
    data = inputs.get("cloud")
    return _measures(data, options.alpha).get(_chosen(data, options) or "", UNKNOWN) if data else UNKNOWN


def _to_match(data: Dataset, hazard: IntensityMeasure) -> Remedy | None:
    fitting = [name for name, own in _measures(data).items() if own.kind and not own.differs(hazard)]
    return Remedy(f"Use {fitting[0]}", {"im": fitting[0]}) if fitting else None


def _offered(inputs: Inputs, options: CloudOptions) -> Offered:
    return Offered(dispersion=options.beta_capacity)


def _model(data: Dataset, options: CloudOptions, progress: Progress) -> CloudModel:
    table, names, name = data.table, _measures(data, options.alpha), _chosen(data, options)
    if name is None:
        raise AmbiguousInput(
            f"The table has no IM named '{options.im}'. Choose the IM: {listed(names, 12)}.", "im"
        )
    if name == _NP and (parts := _np_parts(data)):
        im = np_measure(*_np_ordinates(data, parts), options.alpha)
    else:
        im = responses.intensities(table, name)
    columns = responses.chosen_columns(_edp_columns(data), options.column)
    edp = responses.demands(table, columns).max(axis=-1)
    key = ("runs", name, options.alpha, options.column, options.shared_records, options.strays)
    found = data.remembered(key, lambda: checked_runs(data, im, edp, options.shared_records, options.strays))
    cloud = cloud_of(found)
    options, why = resolved(options, cloud, "cornell")
    return CloudModel(
        cloud,
        options,
        options.states(_offered({}, options)),
        names[name],
        responses.edp_name(columns),
        trainer(options, data.remembered, progress),
        runs=found,
        why=why,
    )


def _ranking(data: Dataset, options: CloudOptions, model: CloudModel) -> tuple[list[Table], list[Figure]]:
    table, columns = data.table.kept(), responses.chosen_columns(_edp_columns(data), options.column)
    edp = responses.demands(data.table, columns).max(axis=-1)
    found = checked_runs(
        data, table.numbers(measures_of(data)[0]), edp, "yes" if model.cloud.shares_records else "no", "keep"
    )
    edp[list(found.strays) if options.strays != "keep" else []] = np.inf
    measures: dict[str, tuple[FloatArray, Action]] = {
        name: (table.numbers(name), {"im": name}) for name in measures_of(data)
    }
    if (parts := _np_parts(data)) and (converged := np.isfinite(edp)).sum() > 3:
        sa, average = _np_ordinates(data, parts)
        alpha = best_alpha(sa[converged], average[converged], edp[converged])
        measures[f"{_NP}, best α = {alpha:g}"] = np_measure(sa, average, alpha), {"im": _NP, "alpha": alpha}
    magnitude, distance = (
        table.numbers(name) if name in table.columns else None for name in (runs.MAGNITUDE, runs.DISTANCE)
    )
    return ranking(measures, edp, magnitude, distance, cloud_of(found).record)


def analyse(inputs: Inputs, options: CloudOptions, progress: Progress) -> Analysis:
    data = inputs["cloud"]
    model = _model(data, options, progress)
    responses.require_states(model.states)
    ranked = cache(lambda: _ranking(data, options, model))
    beside = cache(lambda: beside_regression(model, data.remembered))
    return replace(
        model.analysis("Cloud"),
        figures=lambda: cloud_figures(model) + beside()[1] + ranked()[1],
        tables=lambda: model.table() + beside()[0] + ranked()[0],
        to_match=lambda hazard: _to_match(data, hazard),
    )


def preview(inputs: Inputs, options: CloudOptions) -> Preview:
    plain = options.changed({"method": "regression"}) if options.method == "emulator" else options
    return Preview(cloud_figures(_model(inputs["cloud"], plain, SILENT))[:1])


def _context(inputs: Inputs) -> Context:
    data = inputs.get("cloud")
    measures, columns = (list(_measures(data)), _edp_columns(data)) if data else ([], [])
    facts = {
        "measures": len(measures) > 1,
        "columns": len(columns) > 1,
        "thresholds": True,
        "runs": True,
        "methods": True,
        "sampled": True,
    }
    return Context(
        facts,
        {"im": measures, "column": responses.patterns(columns)},
        {"im": measures[0]} | data.texts if data else {},
    )


def _describe(data: Dataset) -> str:
    columns = _edp_columns(data)
    collapses = int(runs.is_collapse(data.table.numbers(columns[0])).sum()) if columns else 0
    return (
        f"{counted(len(data.table), 'run')}, {counted(collapses, 'collapse')}; {listed(columns, 2)} against "
        f"{listed(measures_of(data), 2)}"
    )


WORKFLOW = Workflow(
    "cloud",
    "Cloud",
    "Fragility and failure rate from unscaled records, by regression, GLM or emulator.",
    CloudOptions,
    (
        Slot(
            "cloud",
            "Cloud",
            "Columns of IM and EDP, or the workbook's sheet Cloud.",
            read_cloud,
            _describe,
            ("cloud",),
            ("sheet", "columns", "rows", "collapse_value", "load_case", "levels"),
            blank=slots.blank("cloud", "Cloud", runs.IM, runs.EDP),
            states_im=True,
        ),
        slots.HAZARD,
    ),
    analyse,
    preview,
    context=_context,
    methods=lambda inputs, options: cloud_methods(options),
    measure=_measure,
    offered=_offered,
)
