"""All cases side by side: the summary table and the overlays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure
from fragilis.figures.layouts import Layout, laid_out
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.notices import titles
from fragilis.model.quantity import Quantity, shared_unit
from fragilis.numerics.arrays import floats
from fragilis.project.cases import Case
from fragilis.tables import Cell, Table
from fragilis.workflows.result import LimitState, Result, plot_levels
from fragilis.workflows.views.panes import curve_series, fragility_axes
from fragilis.workflows.views.states import CAUTIONS, SUMMARY_QUANTITIES, Row, summary_cells

_NAMED = 8


def loss_cells(result: Result | None) -> dict[str, Cell | None]:
    portfolio = result.findings.portfolio if result else None
    return {
        "Annual loss ratio": result.annual_loss_ratio if result else None,
        "Average annual loss": portfolio.aal if portfolio else None,
    }


def _unit_cell(quantity: Quantity, of_column: Quantity) -> str:
    """A case's own unit, where the column has none for all."""
    return "" if quantity == of_column else quantity.symbol or ("ratio" if quantity.is_ratio else "")


def summary(cases: Sequence[Case]) -> Table:
    """A row for each limit state of each case."""
    results = [case.result if case.status != "error" else None for case in cases]
    units = [result.units for result in results if result and result.limit_states]
    shared = {
        name: shared_unit([of_case[of] for of_case in units]) for name, of in SUMMARY_QUANTITIES.items()
    }
    rows: list[Row] = []
    for case, result in zip(cases, results):
        for state in (result.limit_states if result else ()) or [LimitState("")]:
            row: Row = {"Case": case.name, "Status": case.status, "Limit state": state.name}
            for name, cell in {"Threshold": state.threshold, **summary_cells(state.summary)}.items():
                row[name] = cell
                if name in shared:
                    unit = result.units[SUMMARY_QUANTITIES[name]] if result and cell else shared[name]
                    row[f"{name} in"] = _unit_cell(unit, shared[name])
            row[CAUTIONS] = titles(result.notices, state.name or None) if result else ""
            row |= loss_cells(result) | {"Notices": len(result.notices) if result else None}
            rows.append(
                row | {"Method": result.method if result else "", "Problem": case.error or state.problem}
            )
    return Table.from_rows("Summary", rows, quantities=shared)


def overlay_layouts(cases: Sequence[Case]) -> dict[str, Layout]:
    """An overlay's layout is kept with each of its cases, and the first one counts."""
    return {key: layout for case in reversed(cases) for key, layout in case.layouts.items()}


def overlays(cases: Sequence[Case]) -> list[Figure]:
    return laid_out(plain_overlays(cases), overlay_layouts(cases))


def plain_overlays(cases: Sequence[Case]) -> list[Figure]:
    """The figures that apply to the cases with a present result."""
    results = [(case.name, case.result) for case in cases if case.result and case.status == "done"]
    common = _common_measure(results)
    wanted = next((state.name for _, result in results if (state := result.shown_state)), "")
    figures = _fragilities(results, common, wanted)
    rated = [(name, state, r) for name, r in results if (state := _compared(r, wanted)) and state.rate]
    if rated:
        spans = [state.uncertainty.interval or (np.nan, np.nan) for _, state, _ in rated]
        is_one = len({state.name for _, state, _ in rated}) == 1
        title = f"Failure rates, {rated[0][1].name if is_one else 'of different limit states'}"
        names = [
            (name[:32] if is_one else f"{name[:24]}, {state.name}")
            + " ⚠" * bool(titles(r.notices, state.name))
            for name, state, r in rated
        ]
        figures.append(
            f.interval_chart(
                "rates", title, names, floats([s.rate for _, s, _ in rated]), spans, rated[0][2].level
            )
        )
    # A case has one colour in all of the figures.
    if models := [(i, name, r.vulnerability) for i, (name, r) in enumerate(results) if r.vulnerability][:60]:
        series = tuple(
            f.line(m.im * m.measure.factor_to(common), m.mean, name if len(models) <= _NAMED else "", i)
            for i, name, m in models
        )
        figures.append(
            Figure(
                "vulnerabilities",
                "Vulnerabilities",
                common.label,
                "Mean loss ratio",
                series,
                y_range=(0, 1.02),
                legend="lower right",
            )
        )
    series = tuple(
        f.line(losses.of_sum.whole.periods, losses.of_sum.whole.fractiles[1], name, index)
        for index, (name, result) in enumerate(results)
        if (losses := result.findings.portfolio)
    )
    if series:
        figures.append(
            Figure(
                "losses",
                "Loss exceedance curves",
                "Return period (yr)",
                "Median annual loss",
                series,
                log_x=True,
                legend="upper left",
            )
        )
    return figures


def _compared(result: Result, name: str) -> LimitState | None:
    """The limit state of this name or, in a case that has none such, the one that it shows."""
    return result.state_named(name) or result.shown_state


def _common_measure(results: Sequence[tuple[str, Result]]) -> IntensityMeasure:
    """The IM of a shared axis. It takes the first unit that a case states, and the others are converted."""
    measures = list(dict.fromkeys(result.measure for _, result in results if result.limit_states))
    first = next((measure for measure in measures if measure.unit), next(iter(measures), UNKNOWN))
    if any(
        measure.quantity != first.quantity or bool(measure.unit) != bool(first.unit) for measure in measures
    ):
        return IntensityMeasure(name="IM of each case")
    alike = all(measure.is_same(first) or measure.name == first.name != "" for measure in measures)
    return first if alike or len(measures) == 1 else IntensityMeasure(unit=first.unit, name="IM of each case")


def _fragilities(
    results: Sequence[tuple[str, Result]], common: IntensityMeasure, wanted: str
) -> list[Figure]:
    """Few cases show all their limit states, with the compared one solid; many show that one alone."""
    fitted = [
        (index, f"{name[:32]}, {state.name}", result, state.fragility)
        for index, (name, result) in enumerate(results)
        if (state := _compared(result, wanted)) and state.fragility
    ]
    if not fitted:
        return []
    factors = {index: result.measure.factor_to(common) for index, _, result, _ in fitted}
    lows, highs = floats([np.multiply(r.im_range, factors[i]) for i, _, r, _ in fitted]).T
    im = plot_levels(float(lows.min()), float(np.quantile(highs, 0.95, method="higher")))
    if len(fitted) > _NAMED:
        drawn = [curve.probability(im / factors[i]) for i, *_, curve in fitted[:: len(fitted) // 200 + 1]]
        label = f"{len(drawn)} of " * (len(drawn) < len(fitted)) + f"{len(fitted):,} cases, {wanted}"
        series = [f.lines(im, drawn, label, 0)]
    else:
        series = [
            f.line(im, other.probability(im / factors[index]), colour=index, style="dashed")
            for index, _, result, curve in fitted
            for _, other in result.fitted
            if other is not curve and len(fitted) <= 4
        ]
        for i, name, _, curve in fitted:
            own = curve_series(curve, im / factors[i], name, i)
            series.append(replace(own, x=own.x * factors[i]))
    return [fragility_axes("fragilities", "Fragilities", series, common.label, float(im[-1]))]
