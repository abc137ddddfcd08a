"""The next questions: how sensitive is the rate, does the method matter, and how many records are needed."""

from dataclasses import replace

import numpy as np

from fragilis.fragility.fit import Fit
from fragilis.model.errors import InputError
from fragilis.model.notices import Notice, note, titles
from fragilis.numerics.arrays import empty
from fragilis.risk import decisions
from fragilis.runtime.progress import Progress
from fragilis.workflows.definition import Basis, Inputs, Target, Workflow
from fragilis.workflows.result import AtThreshold, ComparedMethod, Confidence, LimitState, Plan, Studies
from fragilis.workflows.shared_options import SampledOptions, ThresholdOptions
from fragilis.workflows.steps.doubts import doubts
from fragilis.workflows.steps.estimate import estimate, stored
from fragilis.workflows.steps.fitted import Fitted

_MOST_STUDY_REPLICATES = 2000


def studies_of(
    fitted: Fitted, workflow: Workflow, inputs: Inputs, progress: Progress
) -> tuple[Studies, list[Notice]]:
    """Those that the options ask for, and a note for each that cannot be made."""
    studies, lacks = Studies(), []
    if not fitted.states:
        return studies, []
    options, state = fitted.options, fitted.states[fitted.shown]
    if options.compare:
        studies = replace(studies, comparison=_comparison(fitted, workflow, inputs, progress.between(0, 0.5)))
    if isinstance(options, ThresholdOptions) and options.sensitivity:
        studies = replace(studies, sensitivity=_sensitivity(fitted, progress.between(0.5, 1)))
        if not studies.sensitivity:
            lacks.append(
                "The rate against the threshold needs a hazard curve, and a limit state that is set by a "
                "threshold."
            )
    if options.target_rate and state.uncertainty.rate_quantiles.size:
        chance = decisions.confidence_below(state.uncertainty.rate_quantiles, options.target_rate)
        studies = replace(studies, confidence=Confidence(options.target_rate, chance))
    elif options.target_rate:
        lacks.append(
            "The confidence in a target rate needs a hazard curve, and a fragility that is estimated from "
            "records."
        )
    if isinstance(options, SampledOptions) and (target := options.target_cov):
        cov, records = state.summary.cov, fitted.analysis.basis.records
        if cov and records:
            studies = replace(
                studies, plan=Plan(target, cov, records, decisions.records_for(target, cov, records))
            )
        else:
            lacks.append(
                "The number of records for a target CoV needs a hazard curve, and a rate with a CoV."
            )
    return studies, [note(text) for text in lacks]


def _estimated(fitted: Fitted, basis: Basis, target: Target, progress: Progress) -> tuple[LimitState, Fit]:
    """Another target under the case's own settings."""
    options, fit = fitted.options, target.fit().widened(fitted.options.beta_modelling)
    setting = replace(fitted.setting, replicates=min(fitted.setting.replicates, _MOST_STUDY_REPLICATES))
    return estimate(
        "", target, fit, stored(fit, basis), setting, options.lifetime, empty(), progress
    ).state, fit


def _sensitivity(fitted: Fitted, progress: Progress) -> tuple[AtThreshold, ...]:
    """The rate and its interval from half to twice the threshold."""
    analysis, state, row = fitted.analysis, fitted.states[fitted.shown], fitted.table.rows[fitted.shown]
    if analysis.at_threshold is None or state.threshold is None or fitted.setting.hazard is None:
        return ()
    thresholds, points = (state.threshold * 2 ** np.linspace(-1, 1, 17)).tolist(), []
    for index, threshold in enumerate(thresholds):
        try:
            target = analysis.at_threshold(replace(row, threshold=threshold))
            moved, _ = _estimated(fitted, analysis.basis, target, progress.step(index, len(thresholds)))
        except InputError:
            points.append(AtThreshold(threshold))
        else:
            points.append(AtThreshold(threshold, moved.summary))
    return tuple(points)


def _comparison(
    fitted: Fitted, workflow: Workflow, inputs: Inputs, progress: Progress
) -> tuple[ComparedMethod, ...]:
    """Every method that suits. One that the data cannot support is listed with its reason."""
    methods, compared_methods = workflow.methods(inputs, fitted.options), []
    for index, (name, changes) in enumerate(methods.items()):
        part = progress.step(index, len(methods))
        try:
            analysis = workflow.analyse(inputs, fitted.options.changed(changes), part.between(0, 0.5))
            target = analysis.targets[fitted.shown]
            state, fit = _estimated(fitted, analysis.basis, target, part.between(0.5, 1))
        except InputError as error:
            compared_methods.append(
                ComparedMethod(name, changes, goodness=f"No fit: {str(error).split('. ')[0]}.")
            )
            continue
        goodness = target.goodness(state.fragility) if target.goodness and state.fragility else ""
        notices = [
            *fitted.about_inputs,
            *analysis.notices,
            *doubts(state, fit, target, analysis.basis, fitted.setting),
        ]
        cautions = titles(notices, fitted.states[fitted.shown].name)
        compared_methods.append(
            ComparedMethod(name, changes, state.summary, state.fragility, goodness, cautions)
        )
    return tuple(compared_methods)
