"""The tables and figures of the studies."""

from collections.abc import Iterator

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.numerics.arrays import floats
from fragilis.risk.decisions import cov_with
from fragilis.tables import Table
from fragilis.workflows.result import LimitState, Plan, Result
from fragilis.workflows.views.panes import RATE_LABEL, curve_series, fragility_axes
from fragilis.workflows.views.states import CAUTIONS, SUMMARY_QUANTITIES, Row, summary_cells


def study_tables(result: Result) -> Iterator[Table]:
    studies, state = result.studies, result.shown_state
    if state is None:
        return
    if methods := studies.comparison:
        rows: list[Row] = [
            {
                "Method": method.name,
                **summary_cells(method.summary),
                CAUTIONS: method.cautions,
                "Goodness of fit": method.goodness,
                "Limit state": state.name if len(result.limit_states) > 1 else "",
            }
            for method in methods
        ]
        yield Table.from_rows(
            "Comparison of methods",
            rows,
            actions=tuple(method.changes for method in methods),
            quantities=SUMMARY_QUANTITIES,
        )
    if studies.sensitivity:
        rows = [
            {
                "Threshold": point.threshold,
                **summary_cells(point.summary),
                "Note": "no fit" if point.summary.rate is None else "",
            }
            for point in studies.sensitivity
        ]
        yield Table.from_rows("Rate against threshold", rows, quantities=SUMMARY_QUANTITIES)
    if confidence := studies.confidence:
        row: Row = {
            "Limit state": state.name,
            "Rate (/yr)": state.rate,
            "Target (/yr)": confidence.target,
            "Confidence": confidence.chance,
        }
        yield Table.from_rows("Target rate", [row])
    if plan := studies.plan:
        counts = floats(np.unique([plan.records, plan.needed, 2 * plan.records, 4 * plan.records]))
        yield Table("Records needed", {"Records": counts, "CoV": cov_with(counts, plan.cov, plan.records)})


def _comparison_figures(result: Result, state: LimitState) -> Iterator[Figure]:
    curves = {method: method.fragility for method in result.studies.comparison if method.fragility}
    im = result.levels
    series = [
        curve_series(curve, im, method.name, index) for index, (method, curve) in enumerate(curves.items())
    ]
    yield fragility_axes(
        "methods", f"Fragility by method, {state.name}", series, result.measure.label, float(im[-1])
    )
    if result.hazard:
        names, rates = [method.name for method in curves], floats([method.summary.rate for method in curves])
        spans = [method.summary.interval or (np.nan, np.nan) for method in curves]
        yield f.interval_chart(
            "method-rates", f"Failure rate by method, {state.name}", names, rates, spans, result.level
        )


def _sensitivity_figure(result: Result, state: LimitState) -> Figure:
    points = result.studies.sensitivity
    thresholds = floats([point.threshold for point in points])
    rate, low, high = floats(
        [(point.summary.rate, *(point.summary.interval or (None, None))) for point in points]
    ).T
    known = (low > 0) & (high > 0)
    series = (
        f.band(thresholds[known], low[known], high[known], f"{100 * result.level:g}% interval"),
        f.line(thresholds, np.where(rate > 0, rate, np.nan), "Failure rate"),
        f.vline(state.threshold or 0.0, state.name, style="dashed"),
    )
    title, x_label = (
        f"Rate against threshold, {state.name}",
        result.edp_quantity.heading(f"Threshold of {result.edp_name}"),
    )
    return Figure("sensitivity", title, x_label, RATE_LABEL, series, log_y=True)


def _plan_figure(plan: Plan) -> Figure:
    least, most = sorted((plan.needed, plan.records))
    counts = np.unique(np.round(np.geomspace(max(least / 2, 2), 2 * most, 40)))
    series = (
        f.line(counts, cov_with(counts, plan.cov, plan.records), "CoV ∝ 1/√n"),
        f.hline(plan.target, "Target", style="dashed"),
        f.points([plan.records], [plan.cov], "This analysis", 1),
        f.points([plan.needed], cov_with(floats([plan.needed]), plan.cov, plan.records), "Needed", 2),
    )
    return Figure(
        "plan", "CoV against records", "Number of records", "CoV of the failure rate", series, log_x=True
    )


def study_figures(result: Result) -> Iterator[Figure]:
    studies, state = result.studies, result.shown_state
    if state and studies.comparison:
        yield from _comparison_figures(result, state)
    if state and studies.sensitivity:
        yield _sensitivity_figure(result, state)
    if studies.plan:
        yield _plan_figure(studies.plan)
