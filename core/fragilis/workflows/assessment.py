"""Completes a workflow's analysis: rates, their uncertainty, the loss and the studies."""

from fragilis.files.inputs.hazard import HazardInput
from fragilis.fragility.fit import Fit
from fragilis.model.errors import AmbiguousInput, InputError
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.limit_states import LimitStateRow, Offered
from fragilis.model.notices import Notice, of_states
from fragilis.model.steps import of_subjects
from fragilis.risk.bootstrap import Setting
from fragilis.runtime.progress import Progress
from fragilis.workflows.definition import Analysis, Inputs, Workflow
from fragilis.workflows.result import LimitState, Result, plot_levels
from fragilis.workflows.shared_options import FragilityOptions, ThresholdOptions
from fragilis.workflows.steps import matching, ordering
from fragilis.workflows.steps.doubts import doubts
from fragilis.workflows.steps.estimate import estimate, setting_of, stored
from fragilis.workflows.steps.fitted import Fitted
from fragilis.workflows.steps.studies import studies_of
from fragilis.workflows.steps.vulnerability import loss_of
from fragilis.workflows.views.panes import im_range


def _fits(analysis: Analysis, options: FragilityOptions) -> list[Fit | InputError]:
    """A limit state with no fit does not stop the others, and FRACAS's runs stand with no fit at all."""
    fits: list[Fit | InputError] = []
    for target in analysis.targets:
        try:
            fits.append(target.fit().widened(options.beta_modelling))
        except InputError as error:
            fits.append(error)
    errors = [fit for fit in fits if isinstance(fit, InputError)]
    if len(errors) == len(fits) and not analysis.findings.points:
        raise errors[0]
    return fits


def _hazard(
    inputs: Inputs, analysis: Analysis, measure: IntensityMeasure
) -> tuple[HazardCurve | None, list[Notice]]:
    """The curve at the fragility's IM and in its unit, and what is said of how the two go together."""
    site = HazardInput.among(inputs)
    if site is None:
        return None, []
    taken = site.curve_for(measure)
    notices = [*taken.notices, *matching.corrected("The hazard curve is", taken.given, taken.stated)]
    notices += matching.hazard_out_of_range(taken.curve.in_unit_of(taken.stated), taken.stated)
    if analysis.targets:
        notices += matching.against_hazard(measure, taken.stated, analysis.basis)
    return taken.curve, notices


def assess(
    workflow: Workflow, analysis: Analysis, inputs: Inputs, options: FragilityOptions, progress: Progress
) -> Result:
    if (span := options.export_range) and (len(span) != 2 or span[1] <= 1.001 * span[0]):
        raise AmbiguousInput(
            "The range of the exports takes two numbers, the lower one first. Correct it.", "export_range"
        )
    basis, table = analysis.basis, analysis.states or options.states(_offered_by(analysis))
    measure, of_measure = matching.measure_of(basis, options)
    hazard, of_hazard = _hazard(inputs, analysis, measure)
    setting, fits = setting_of(options, hazard), _fits(analysis, options)
    curves = {index: stored(fit, basis) for index, fit in enumerate(fits) if isinstance(fit, Fit)}
    limits = im_range(list(curves.values()), basis.analysed)
    has_studies = options.compare or (isinstance(options, ThresholdOptions) and options.sensitivity)
    estimating = progress.between(0, 0.3 if has_studies else 1)
    states, doubted, worked = [], [], []
    for index, (row, target, fit) in enumerate(zip(table.rows, analysis.targets, fits)):
        if isinstance(fit, Fit):
            im, part = plot_levels(*limits), estimating.step(index, len(fits))
            state, steps = estimate(row.name, target, fit, curves[index], setting, options.lifetime, im, part)
            worked.append((row.name, steps))
        else:
            state = LimitState(row.name, target.threshold, problem=str(fit))
        states.append(state)
        doubted.append((row.name, doubts(state, fit, target, basis, setting)))
    of_inputs = (*of_measure, *of_hazard, *(notice for data in inputs.values() for notice in data.notices))
    fitted = Fitted(analysis, options, setting, table, tuple(states), measure, limits, of_inputs)
    loss, of_loss, loss_steps = loss_of(fitted)
    studied, of_studies = studies_of(fitted, workflow, inputs, progress.between(0.3, 1))
    of_fits = [*analysis.notices, *table.notices(), *of_states(doubted), *ordering.between(states)]
    return Result(
        method=analysis.method,
        reference=analysis.reference,
        notices=(*of_measure, *of_hazard, *of_fits, *of_loss, *of_studies),
        limit_states=tuple(state.in_measure(measure) for state in states),
        shown=fitted.shown,
        measure=measure,
        edp_name=basis.edp_name,
        edp_quantity=table.offered.quantity,
        hazard=hazard,
        im_range=limits,
        level=setting.level,
        lifetime=options.lifetime,
        loss=loss,
        studies=studied,
        findings=analysis.findings,
        steps=(*analysis.steps, *of_subjects(worked), *loss_steps),
    )


def _offered_by(analysis: Analysis) -> Offered:
    rows = [LimitStateRow(t.name, t.threshold, source=f"target {i}") for i, t in enumerate(analysis.targets)]
    return Offered(rows, fixed=True)


def refitted(
    workflow: Workflow, inputs: Inputs, options: FragilityOptions, state: int, progress: Progress
) -> tuple[Fit, Setting]:
    """One limit state's fit again, with what its rate is worked out against. A result holds neither."""
    analysis = workflow.analyse(inputs, options, progress)
    hazard = HazardInput.needed_in(inputs).curve_for(matching.measure_of(analysis.basis, options)[0]).curve
    return analysis.targets[state].fit().widened(options.beta_modelling), setting_of(options, hazard)
