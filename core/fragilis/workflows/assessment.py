"""Completes a workflow's analysis: rates, their uncertainty, vulnerability, studies, tables and panes."""

from collections.abc import Sequence
from dataclasses import replace

from fragilis.files.inputs.hazard import HazardInput
from fragilis.fragility.fit import Fit
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.intensity import UNKNOWN
from fragilis.model.limit_states import LimitStateRow, Offered
from fragilis.model.notices import of_states
from fragilis.risk.bootstrap import Setting
from fragilis.runtime.progress import Progress
from fragilis.workflows.definition import Analysis, Inputs, Workflow
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.shared_options import FragilityOptions, ThresholdOptions
from fragilis.workflows.steps import matching, ordering, studies
from fragilis.workflows.steps.doubts import doubts
from fragilis.workflows.steps.estimate import Estimate, estimate, setting_of, stored
from fragilis.workflows.steps.fitted import Addition, Fitted
from fragilis.workflows.steps.vulnerability import vulnerability_step
from fragilis.workflows.views import panes
from fragilis.workflows.views.headline import headline_of
from fragilis.workflows.views.states import state_tables


def _fits(analysis: Analysis, options: FragilityOptions) -> list[Fit | InputError]:
    """A limit state with no fit does not stop the others."""
    fits: list[Fit | InputError] = []
    for target in analysis.targets:
        try:
            fits.append(target.fit().widened(options.beta_modelling))
        except InputError as error:
            fits.append(error)
    errors = [fit for fit in fits if isinstance(fit, InputError)]
    if len(errors) == len(fits) and not analysis.stands_alone:
        raise errors[0]
    return fits


def assess(
    workflow: Workflow, analysis: Analysis, inputs: Inputs, options: FragilityOptions, progress: Progress
) -> Result:
    if (span := options.export_range) and (len(span) != 2 or span[1] <= 1.001 * span[0]):
        raise AmbiguousInput(
            "The range of the exports takes two numbers, the lower one first. Correct it.",
            "export_range",
        )
    measure, notices = matching.measure_of(analysis, options)
    hazard, of_hazard = None, UNKNOWN
    if site := HazardInput.among(inputs):
        taken = site.curve_for(measure)
        hazard, of_hazard = taken.curve, taken.stated
        notices += [*taken.notices, *matching.corrected("The hazard curve is", taken.given, of_hazard)]
        notices += matching.hazard_out_of_range(hazard.in_unit_of(of_hazard), of_hazard)
        notices += matching.against_hazard(measure, of_hazard, analysis) if analysis.targets else []
    setting, fits = setting_of(options, hazard), _fits(analysis, options)
    table = analysis.states or options.states(_offered_by(analysis))
    curves = {index: stored(fit, analysis) for index, fit in enumerate(fits) if isinstance(fit, Fit)}
    limits = panes.im_range(list(curves.values()), analysis.analysed)
    im = panes.plot_levels(*limits)
    has_studies = options.compare or (isinstance(options, ThresholdOptions) and options.sensitivity)
    main = progress.between(0, 0.3 if has_studies else 1)

    estimates, doubted = [], []
    for index, (row, target, fit) in enumerate(zip(table.rows, analysis.targets, fits)):
        if isinstance(fit, Fit):
            step = main.step(index, len(fits))
            found = estimate(row.name, target, fit, curves[index], setting, options.lifetime, im, step)
        else:
            found = Estimate(LimitState(row.name, target.threshold, problem=str(fit)))
        estimates.append(found)
        doubted.append((row.name, doubts(found.state, fit, target, analysis, setting)))
    about_inputs = (*notices, *(notice for data in inputs.values() for notice in data.notices))
    notices += [*analysis.notices, *table.notices(), *of_states(doubted)]
    notices += ordering.between([found.state for found in estimates])
    fitted = Fitted(
        analysis=analysis,
        options=options,
        setting=setting,
        table=table,
        states=tuple(found.state.in_measure(measure) for found in estimates),
        measure=measure,
        hazard_measure=of_hazard,
        im_range=limits,
        about_inputs=about_inputs,
    )
    vulnerability, loss = vulnerability_step(fitted)
    studied = studies.chosen(fitted, workflow, inputs, progress.between(0.3, 1)) if fitted.states else []
    additions = [loss, *studied]
    return Result(
        method=analysis.method,
        reference=analysis.reference,
        headline=(
            *headline_of(fitted),
            *analysis.headline,
            *(h for part in additions for h in part.headline),
        ),
        figures=_figures(fitted, estimates, additions),
        tables=(
            *(state_tables(fitted.states, options) if fitted.states else ()),
            *(t for part in studied for t in part.tables),
            *analysis.tables(),
            *loss.tables,
        ),
        notices=(*notices, *(notice for part in additions for notice in part.notices)),
        limit_states=fitted.states,
        shown=fitted.shown,
        measure=measure,
        hazard_measure=of_hazard,
        im_range=limits,
        level=setting.level,
        vulnerability=vulnerability,
        numbers={key: value for part in additions for key, value in part.numbers.items()},
        texts=analysis.texts,
        measures=analysis.measures,
    )


def _offered_by(analysis: Analysis) -> Offered:
    rows = [LimitStateRow(t.name, t.threshold, source=f"target {i}") for i, t in enumerate(analysis.targets)]
    return Offered(rows, fixed=True)


def _figures(
    fitted: Fitted, estimates: Sequence[Estimate], additions: Sequence[Addition]
) -> tuple[Figure, ...]:
    """The four panes, and then every other figure that has something to show."""
    analysis, shown, setting = fitted.analysis, fitted.shown, fitted.setting
    state = fitted.states[shown] if fitted.states else None
    overlay = analysis.targets[shown].overlay() if state and state.fragility else ()
    overlay = [replace(s, colour=shown) if s.kind == "points" else s for s in overlay]
    im = panes.plot_levels(*fitted.im_range)
    figures = [
        panes.hazard_figure(setting.hazard, fitted.hazard_measure, state, shown),
        *analysis.figures(),
        panes.fragility_figure(estimates, shown, overlay, im, fitted.measure.label, setting.level),
        *([panes.rate_figure(state, shown, setting.level, fitted.options.target_rate)] if state else []),
        *(figure for part in additions for figure in part.figures),
    ]
    by_key = {figure.key: figure for figure in figures}
    unfilled = {"vulnerability": "Give each limit state a loss ratio to get the loss."}
    first = [by_key.pop(key, panes.placeholder(key, unfilled.get(key, ""))) for key in analysis.panes]
    return (*first, *(figure for figure in by_key.values() if figure.series))


def refitted(
    workflow: Workflow, inputs: Inputs, options: FragilityOptions, state: int, progress: Progress
) -> tuple[Fit, Setting]:
    """One limit state's fit again, with what its rate is worked out against. A result holds neither."""
    analysis = workflow.analyse(inputs, options, progress)
    if not isinstance(analysis, Analysis):
        raise TypeError(f"the workflow {workflow.name} fits no fragility")
    hazard = HazardInput.needed_in(inputs).curve_for(matching.measure_of(analysis, options)[0]).curve
    return analysis.targets[state].fit().widened(options.beta_modelling), setting_of(options, hazard)
