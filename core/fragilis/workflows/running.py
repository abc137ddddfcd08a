"""Runs a workflow, or draws what can be drawn before a run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.files.inputs.hazard import HazardInput
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.notices import Notice, note, ordered
from fragilis.model.steps import Step
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.options import Options
from fragilis.runtime.progress import SILENT, Progress
from fragilis.tables import Table
from fragilis.workflows.assessment import assess
from fragilis.workflows.definition import Inputs, Preview, Workflow
from fragilis.workflows.result import Result
from fragilis.workflows.shared_options import FragilityOptions
from fragilis.workflows.views.panes import NO_HAZARD, hazard_figure, placeholder, site_figure
from fragilis.workflows.views.presentation import Exhibits, Presentation


def run(workflow: Workflow, inputs: Inputs, options: Options, progress: Progress = SILENT) -> Presentation:
    """Cautions come first, and those about reading the inputs before those about the result."""
    if missing := workflow.missing(inputs):
        raise AmbiguousInput(f"The input '{missing[0].label}' is missing. Load it.", missing[0].name)
    if isinstance(options, FragilityOptions):
        options.states(workflow.offered(inputs, options)).require_units()
    analysis = workflow.analyse(inputs, options, progress.between(0, 0.5))
    if isinstance(options, FragilityOptions):
        result = assess(workflow, analysis, inputs, options, progress.between(0.5, 1))
    elif analysis.targets:
        raise TypeError(
            f"the workflow {workflow.name} fits fragilities, so its options must extend FragilityOptions"
        )
    else:
        result = Result(
            analysis.method,
            analysis.reference,
            tuple(analysis.notices),
            findings=analysis.findings,
            steps=tuple(analysis.steps),
        )
    result = replace(result, notices=ordered([*input_notices(inputs), *result.notices]))
    exhibits = analysis.exhibits(result)
    return Presentation(result, workflow.panes, lambda: exhibits).drawn()


def reopened(
    workflow: Workflow, inputs: Inputs, options: Options, result: Result, tables: Sequence[Table]
) -> Presentation:
    """Of a saved result of these inputs and options."""

    def exhibit() -> Exhibits:
        try:
            return workflow.exhibits(inputs, options, result)
        except InputError:
            drawn = preview(workflow, inputs, options).figures
            return Exhibits([figure for figure in drawn if figure.series and figure.key != "hazard"])

    def rework() -> tuple[Step, ...]:
        """Those of a new run, if it gives the saved numbers. A portfolio would take too long."""
        if result.findings.portfolio:
            return ()
        try:
            again = run(workflow, inputs, options).result
        except InputError:
            return ()
        saved, new = _main_numbers(result), _main_numbers(again)
        is_same = saved.shape == new.shape and np.allclose(saved, new, rtol=1e-5, atol=0, equal_nan=True)
        return again.steps if is_same else ()

    return Presentation(result, workflow.panes, exhibit, tables, rework)


def _main_numbers(result: Result) -> FloatArray:
    of_states = [(state.median, state.beta, state.rate) for state in result.limit_states]
    return floats([result.annual_loss_ratio, *(value for values in of_states for value in values)])


def input_notices(inputs: Inputs) -> list[Notice]:
    notices = [notice for data in inputs.values() for notice in data.notices]
    for table in (table for data in inputs.values() for table in data.tables.values() if table.left_out):
        notices.append(
            note(
                f"{len(table.left_out):,} of the {len(table):,} rows of the {table.name} table are left out "
                "by choice."
            )
        )
    return notices


def stated_measure(workflow: Workflow, inputs: Inputs, options: Options) -> IntensityMeasure:
    """As much of the fragility's IM as is known before a run."""
    given = workflow.measure(inputs, options)
    return options.measure(given) if isinstance(options, FragilityOptions) else given


def preview(workflow: Workflow, inputs: Inputs, options: Options) -> Preview:
    """All four panes and any further figures. What cannot be drawn says why."""
    first_pane = next(key for key in workflow.panes if key != "hazard")
    waiting = {key: "Press Run." if not workflow.missing(inputs) else "" for key in workflow.panes}
    waiting["hazard"] = NO_HAZARD
    for slot in workflow.missing(inputs)[:1]:
        waiting[first_pane] = f"Load the input '{slot.label}'."
    figures, drawn = {key: placeholder(key, waiting[key]) for key in workflow.panes}, Preview()
    try:
        if not workflow.file_per_case or not workflow.missing(inputs):
            drawn = workflow.preview(inputs, options)
    except InputError as error:
        figures[first_pane] = placeholder(first_pane, str(error))
    figures |= {figure.key: figure for figure in drawn.figures}
    try:
        if hazard := HazardInput.among(inputs):
            measure = stated_measure(workflow, inputs, options)
            if hazard.has_several and not measure.is_complete:
                figures["hazard"] = site_figure(hazard.site)
            else:
                figures["hazard"] = hazard_figure(hazard.curve_for(measure).curve)
    except InputError as error:
        figures["hazard"] = placeholder("hazard", str(error))
    return Preview(list(figures.values()), drawn.columns)
