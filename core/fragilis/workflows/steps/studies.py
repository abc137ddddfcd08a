"""The questions that come next: how sensitive is the rate, does the method matter, and how many records are
needed.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from fragilis.fragility.fit import Fit
from fragilis.model.errors import InputError
from fragilis.model.notices import note, titles
from fragilis.model.wording import percent, scientific
from fragilis.numerics.arrays import empty, floats
from fragilis.risk import decisions
from fragilis.risk.bootstrap import Setting
from fragilis.runtime.progress import Progress
from fragilis.tables import Cell, Table
from fragilis.workflows import figures as f
from fragilis.workflows.definition import Analysis, Inputs, Target, Workflow
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import Headline, LimitState
from fragilis.workflows.shared_options import FragilityOptions, SampledOptions, ThresholdOptions
from fragilis.workflows.steps.doubts import doubts
from fragilis.workflows.steps.estimate import estimate, stored
from fragilis.workflows.steps.fitted import Addition, Fitted
from fragilis.workflows.views.panes import RATE_LABEL, curve_series, fragility_axes, plot_levels
from fragilis.workflows.views.states import CAUTIONS, rate_cells

_MOST_STUDY_REPLICATES = 2000


def chosen(fitted: Fitted, workflow: Workflow, inputs: Inputs, progress: Progress) -> list[Addition]:
    """The studies that the options ask for, on the limit state that is shown."""
    options, state, found = fitted.options, fitted.states[fitted.shown], []

    def analyse(changes: dict[str, str | float], step: Progress) -> Analysis:
        other = workflow.analyse(inputs, options.changed(changes), step)
        return other if isinstance(other, Analysis) else fitted.analysis

    if options.compare and (methods := workflow.methods(inputs, options)):
        found.append(comparison(fitted, methods, analyse, progress.between(0, 0.5)))
    if isinstance(options, ThresholdOptions) and options.sensitivity:
        found.append(sensitivity(fitted, progress.between(0.5, 1)))
    if options.target_rate:
        found.append(confidence(state, options.target_rate))
    if isinstance(options, SampledOptions) and options.target_cov:
        found.append(plan(state, fitted.analysis.records, options.target_cov))
    return found


def _solved(
    analysis: Analysis, target: Target, options: FragilityOptions, setting: Setting, progress: Progress
) -> tuple[LimitState, Fit]:
    fit = target.fit().widened(options.beta_modelling)
    setting = replace(setting, replicates=min(setting.replicates, _MOST_STUDY_REPLICATES))
    return estimate(
        "", target, fit, stored(fit, analysis), setting, options.lifetime, empty(), progress
    ).state, fit


def sensitivity(fitted: Fitted, progress: Progress) -> Addition:
    """The rate and its interval from half to twice the threshold."""
    analysis, options, setting = fitted.analysis, fitted.options, fitted.setting
    state, row = fitted.states[fitted.shown], fitted.table.rows[fitted.shown]
    if analysis.at_threshold is None or state.threshold is None or setting.hazard is None:
        return Addition(
            notices=[
                note(
                    "The rate against the threshold needs a hazard curve, and a limit state that is set by a "
                    "threshold."
                )
            ]
        )
    thresholds, rows = state.threshold * 2 ** np.linspace(-1, 1, 17), []
    for index, threshold in enumerate(thresholds.tolist()):
        try:
            found, _ = _solved(
                analysis,
                analysis.at_threshold(replace(row, threshold=threshold)),
                options,
                setting,
                progress.step(index, thresholds.size),
            )
        except InputError:
            found = LimitState("", problem="no fit")
        rows.append({"Threshold": threshold, **rate_cells(found), "Note": found.problem})
    rate, low, high = (
        floats([cells[name] or np.nan for cells in rows])
        for name in ("Rate (/yr)", "Lower (/yr)", "Upper (/yr)")
    )
    known = np.isfinite(low + high)
    series = (
        f.band(thresholds[known], low[known], high[known], f"{100 * setting.level:g}% interval"),
        f.line(thresholds, rate, "Failure rate"),
        f.vline(state.threshold, state.name, style="dashed"),
    )
    figure = Figure(
        "sensitivity",
        f"Rate against threshold, {state.name}",
        f"Threshold of {analysis.edp_name}",
        RATE_LABEL,
        series,
        log_y=True,
    )
    return Addition([figure], [Table.from_rows("Rate against threshold", rows)])


def comparison(
    fitted: Fitted,
    methods: Mapping[str, dict[str, str | float]],
    analyse: Callable[[dict[str, str | float], Progress], Analysis],
    progress: Progress,
) -> Addition:
    """Every method on the limit state that is shown.

    One that the data cannot support is listed with its reason.
    """
    shown, options, setting = fitted.shown, fitted.options, fitted.setting
    im, im_name, of = plot_levels(*fitted.im_range), fitted.measure.label, fitted.states[shown].name
    rows: list[dict[str, Cell | None]] = []
    states: dict[str, LimitState] = {}
    for index, (name, changes) in enumerate(methods.items()):
        step = progress.step(index, len(methods))
        try:
            analysis = analyse(changes, step.between(0, 0.5))
            target = analysis.targets[shown]
            state, of_fit = _solved(analysis, target, options, setting, step.between(0.5, 1))
        except InputError as error:
            rows.append({"Method": name, "Goodness of fit": f"No fit: {str(error).split('. ')[0]}."})
        else:
            goodness = target.goodness(state.fragility) if target.goodness and state.fragility else ""
            states[name], notices = (
                state,
                [*fitted.about_inputs, *analysis.notices, *doubts(state, of_fit, target, analysis, setting)],
            )
            rows.append(
                {
                    "Method": name,
                    **rate_cells(state),
                    CAUTIONS: titles(notices, of),
                    "Goodness of fit": goodness,
                }
            )
    order = ["Method", *rate_cells(LimitState("")), CAUTIONS, "Goodness of fit"]
    table = Table.from_rows(
        "Comparison of methods",
        [
            {key: row.get(key) for key in order} | {"Limit state": of if len(fitted.states) > 1 else ""}
            for row in rows
        ],
        actions=tuple(methods.values()),
    )
    curves = [
        curve_series(s.fragility, im, name, index)
        for index, (name, s) in enumerate(states.items())
        if s.fragility
    ]
    figures = [fragility_axes("methods", f"Fragility by method, {of}", curves, im_name, float(im[-1]))]
    if setting.hazard is not None:
        spans = [state.uncertainty.interval or (np.nan, np.nan) for state in states.values()]
        rates = floats([state.rate for state in states.values()])
        figures.append(
            f.interval_chart(
                "method-rates", f"Failure rate by method, {of}", list(states), rates, spans, setting.level
            )
        )
    return Addition(figures, [table])


def confidence(state: LimitState, target: float) -> Addition:
    if state.uncertainty.rate_quantiles.size == 0:
        return Addition(
            notices=[
                note(
                    "The confidence in a target rate needs a hazard curve, and a fragility that is estimated "
                    "from records."
                )
            ]
        )
    chance = decisions.confidence_below(state.uncertainty.rate_quantiles, target)
    text = "over 99.8%" if chance > 0.998 else "under 0.2%" if chance < 0.002 else percent(chance)
    table = Table.from_rows(
        "Target rate",
        [{"Limit state": state.name, "Rate (/yr)": state.rate, "Target (/yr)": target, "Confidence": chance}],
    )
    return Addition(
        tables=[table],
        headline=[Headline("Confidence", text, f"that λf < {scientific(target)}")],
        numbers={"confidence_below_target": chance},
    )


def plan(state: LimitState, records: int | None, target: float) -> Addition:
    cov = state.uncertainty.rate.cov if state.uncertainty.rate else None
    if not (cov and records):
        return Addition(
            notices=[
                note("The number of records for a target CoV needs a hazard curve, and a rate with a CoV.")
            ]
        )
    needed = decisions.records_for(target, cov, records)
    counts = np.unique(np.round(np.geomspace(max(min(needed, records) / 2, 2), 2 * max(needed, records), 40)))
    series = (
        f.line(counts, decisions.cov_with(counts, cov, records), "CoV ∝ 1/√n"),
        f.hline(target, "Target", style="dashed"),
        f.points([records], [cov], "This analysis", 1),
        f.points([needed], decisions.cov_with(floats([needed]), cov, records), "Needed", 2),
    )
    listed = np.unique([records, needed, 2 * records, 4 * records]).astype(float)
    return Addition(
        [
            Figure(
                "plan",
                "CoV against records",
                "Number of records",
                "CoV of the failure rate",
                series,
                log_x=True,
            )
        ],
        [Table("Records needed", {"Records": listed, "CoV": decisions.cov_with(listed, cov, records)})],
        headline=[Headline("Records needed", f"{needed:,}", f"for CoV {percent(target)}; now {records:,}")],
        numbers={"records_needed": needed},
    )
