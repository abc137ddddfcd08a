"""Completes a workflow's analysis: rates, their uncertainty, vulnerability, studies, tables and panes."""

from collections.abc import Sequence
from dataclasses import replace

from fragilis.errors import InputError
from fragilis.files.hazard.curves import hazard_curve, hazard_measure
from fragilis.fragility.fit import Fit
from fragilis.hazard.intensity import UNKNOWN
from fragilis.notices import of_states
from fragilis.progress import Progress
from fragilis.risk.bootstrap import Setting
from fragilis.risk.coverage import coverage_notice
from fragilis.workflows.definition import Analysis, Inputs, Workflow
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.shared_options import FragilityOptions, SampledOptions, ThresholdOptions
from fragilis.workflows.steps import matching, panes, studies
from fragilis.workflows.steps.doubts import doubts
from fragilis.workflows.steps.estimate import Estimate, estimate, setting_of, stored
from fragilis.workflows.steps.headline import headline_of
from fragilis.workflows.steps.tables import state_tables
from fragilis.workflows.steps.vulnerability import Addition, vulnerability_step


def state_names(typed: str, own: Sequence[str]) -> list[str]:
    """The user's names, else the input's, else LS1, LS2, …"""
    given = [name.strip() for name in typed.replace(";", ",").split(",")] + [""] * len(own)
    names = [given[index] or name or f"LS{index + 1}" for index, name in enumerate(own)]
    return [name if names.count(name) == 1 else f"{name} {index + 1}" for index, name in enumerate(names)]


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
    measure, renamed = matching.measure_of(analysis, options)
    hazard, of_hazard, mended = None, UNKNOWN, list(renamed)
    if data := inputs.get("hazard"):
        (hazard, cleaned), of_hazard = hazard_curve(data, measure), hazard_measure(data)
        mended += [
            *cleaned,
            *matching.corrected("The hazard curve is", data.measure, of_hazard),
            *(matching.against_hazard(measure, of_hazard, analysis) if analysis.targets else ()),
        ]
    setting, fits = setting_of(options, hazard), _fits(analysis, options)
    im_name = measure.label
    names = state_names(options.names, [target.name for target in analysis.targets])
    curves = {index: stored(fit, analysis) for index, fit in enumerate(fits) if isinstance(fit, Fit)}
    shown = max(min(options.shown, len(fits)) - 1, 0)
    limits = panes.im_range(list(curves.values()), analysis.analysed)
    im = panes.plot_levels(*limits)
    has_studies = options.compare or (isinstance(options, ThresholdOptions) and options.sensitivity)
    main = progress.between(0, 0.3 if has_studies else 1)

    estimates, doubted = [], []
    for index, (name, target, fit) in enumerate(zip(names, analysis.targets, fits)):
        if isinstance(fit, Fit):
            found = estimate(
                name, target, fit, curves[index], setting, options.lifetime, im, main.step(index, len(fits))
            )
        else:
            found = Estimate(LimitState(name, target.threshold, problem=str(fit)))
        estimates.append(found)
        own = fit.notices if isinstance(fit, Fit) else ()
        doubted.append((name, [*own, *doubts(found.state, target, analysis, setting)]))
    notices = [*mended, *analysis.notices, *of_states(doubted)]
    states = tuple(found.state for found in estimates)
    headline = headline_of(states[shown], len(states), options, setting, measure) if states else []
    if shown in curves and of_hazard.differs(measure):
        headline[0] = replace(
            headline[0], detail=f"Not valid: the hazard is in {of_hazard.code or of_hazard.symbol}"
        )
    if hazard and curves and analysis.records:
        notices += coverage_notice(analysis.trial, analysis.records)

    vulnerability, loss = vulnerability_step(analysis, states, options, setting, measure, limits)
    additions = [loss]
    figures = [
        panes.hazard_figure(hazard, of_hazard, states[shown] if states else None, shown),
        *analysis.figures(),
    ]
    overlay = analysis.targets[shown].overlay() if shown in curves else ()
    figures.append(
        panes.fragility_figure(
            estimates,
            shown,
            [replace(s, colour=shown) if s.kind == "points" else s for s in overlay],
            im,
            im_name,
            setting.level,
        )
    )
    if states:
        figures.append(panes.rate_figure(states[shown], shown, setting.level, options.target_rate))
        additions += _studies(
            workflow,
            analysis,
            inputs,
            options,
            setting,
            states,
            shown,
            im_name,
            limits,
            progress.between(0.3, 1),
        )
    by_key = {
        figure.key: figure
        for figure in [*figures, *(figure for part in additions for figure in part.figures)]
    }
    unfilled = {"vulnerability": "Give a consequence model, under Vulnerability, to get the loss."}
    ordered = [by_key.pop(key, panes.placeholder(key, unfilled.get(key, ""))) for key in analysis.panes]
    return Result(
        analysis.method,
        analysis.reference,
        (
            *headline,
            *analysis.headline,
            *(h for part in additions for h in part.headline),
        ),
        (*ordered, *(figure for figure in by_key.values() if figure.series)),
        (
            *(state_tables(states, options) if states else ()),
            *(t for part in additions[1:] for t in part.tables),
            *analysis.tables(),
            *loss.tables,
        ),
        (*notices, *(notice for part in additions for notice in part.notices)),
        states,
        shown,
        measure,
        of_hazard,
        limits,
        setting.level,
        vulnerability,
        {key: value for part in additions for key, value in part.numbers.items()},
        analysis.texts,
        analysis.measures,
    )


def _studies(
    workflow: Workflow,
    analysis: Analysis,
    inputs: Inputs,
    options: FragilityOptions,
    setting: Setting,
    states: Sequence[LimitState],
    shown: int,
    im_name: str,
    limits: tuple[float, float],
    progress: Progress,
) -> list[Addition]:
    def analyse(changes: dict[str, str | float], step: Progress) -> Analysis:
        other = workflow.analyse(inputs, options.changed(changes), step)
        return other if isinstance(other, Analysis) else analysis

    found = []
    if options.compare and (methods := workflow.methods(inputs, options)):
        im = panes.plot_levels(*limits)
        found.append(
            studies.comparison(
                methods, analyse, shown, options, setting, im, im_name, progress.between(0, 0.5)
            )
        )
    if isinstance(options, ThresholdOptions) and options.sensitivity:
        found.append(studies.sensitivity(analysis, states[shown], options, setting, progress.between(0.5, 1)))
    if options.target_rate:
        found.append(studies.confidence(states[shown], options.target_rate))
    if isinstance(options, SampledOptions) and options.target_cov:
        found.append(studies.plan(states[shown], analysis.records, options.target_cov))
    return found
