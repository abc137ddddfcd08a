"""All cases side by side: the summary table, the overlays, and the ratio of two rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fragilis.arrays import floats
from fragilis.errors import InputError
from fragilis.hazard.intensity import UNKNOWN, IntensityMeasure
from fragilis.project.cases import Case, checked
from fragilis.risk.decisions import ratio_interval
from fragilis.tables import Cell, Table
from fragilis.wording import number, percent
from fragilis.workflows import figures as f
from fragilis.workflows.analyses.portfolio.result import EXCEEDANCE
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import LimitState, Result
from fragilis.workflows.steps.panes import curve_series, fragility_axes, plot_levels
from fragilis.workflows.steps.tables import rate_cells

_NAMED = 8


def summary(cases: Sequence[Case], every_state: bool = True) -> Table:
    """A row for each limit state, or for each case's shown one."""
    rows: list[dict[str, Cell | None]] = []
    for case in cases:
        result = case.result if case.status != "error" else None
        states = (
            (result.limit_states if every_state else result.limit_states[result.shown :][:1])
            if result
            else ()
        )
        numbers = result.numbers if result else {}
        for state in states or [LimitState("")]:
            rows.append(
                {
                    "Case": case.name,
                    "Status": case.status,
                    "Limit state": state.name,
                    "Threshold": state.threshold,
                    **rate_cells(state),
                }
                | {
                    "Annual loss ratio": numbers.get("expected_annual_loss"),
                    "Average annual loss": numbers.get("aal"),
                }
                | {
                    "Notices": len(result.notices) if result else None,
                    "Method": result.method if result else "",
                    "Problem": case.error or state.problem,
                }
            )
    return Table.from_rows("Summary", rows)


def overlays(cases: Sequence[Case]) -> list[Figure]:
    """The figures that apply to the cases with a present result."""
    results = [(case.name, case.result) for case in cases if case.result and case.status == "done"]
    common = _common_measure(results)
    figures = _fragilities(results, common)
    rated = [(name, state, r.level) for name, r in results if (state := r.shown_state) and state.rate]
    if rated:
        spans = [state.uncertainty.interval or (np.nan, np.nan) for _, state, _ in rated]
        names = [name[:32] for name, *_ in rated]
        figures.append(
            f.interval_chart(
                "rates", "Failure rates", names, floats([s.rate for _, s, _ in rated]), spans, rated[0][2]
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
    if curves := [(i, name, table) for i, (name, r) in enumerate(results) if (table := r.table(EXCEEDANCE))]:
        series = tuple(
            f.line(t.numbers("Return period (yr)"), t.numbers("Median loss"), name, i)
            for i, name, t in curves
        )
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


def _fragilities(results: Sequence[tuple[str, Result]], common: IntensityMeasure) -> list[Figure]:
    """Few cases show all their limit states, with the shown one solid; many show that one alone."""
    fitted = [
        (index, name, result, state.fragility)
        for index, (name, result) in enumerate(results)
        if (state := result.shown_state) and state.fragility
    ]
    if not fitted:
        return []
    factors = {index: result.measure.factor_to(common) for index, _, result, _ in fitted}
    lows, highs = floats([np.multiply(r.im_range, factors[i]) for i, _, r, _ in fitted]).T
    im = plot_levels(float(lows.min()), float(np.quantile(highs, 0.95, method="higher")))
    if len(fitted) > _NAMED:
        drawn = [curve.probability(im / factors[i]) for i, *_, curve in fitted[:: len(fitted) // 200 + 1]]
        label = f"{len(drawn)} of " * (len(drawn) < len(fitted)) + f"{len(fitted):,} cases"
        series = [f.lines(im, drawn, label, 0)]
    else:
        series = [
            f.line(im, other.probability(im / factors[index]), colour=index, style="dashed")
            for index, _, result, curve in fitted
            for _, other in result.fitted
            if other is not curve and len(fitted) <= 4
        ]
        for i, name, r, curve in fitted:
            own = curve_series(curve, im / factors[i], f"{name[:32]}, {r.limit_states[r.shown].name}", i)
            series.append(replace(own, x=own.x * factors[i]))
    return [fragility_axes("fragilities", "Fragilities", series, common.label, float(im[-1]))]


@dataclass(frozen=True)
class RateRatio:
    """``confidence_lower`` is the confidence that the first case's true rate is the lower one."""

    first: str
    second: str
    ratio: float
    interval: tuple[float, float]
    level: float
    confidence_lower: float

    def __str__(self) -> str:
        return (
            f"The failure rate of {self.first} is {number(self.ratio)} times that of {self.second}; the "
            f"{100 * self.level:g}% interval is {number(self.interval[0])} to {number(self.interval[1])}. "
            f"The confidence that it is the lower one is {percent(min(self.confidence_lower, 0.9999))}. The "
            "two estimates are taken as independent."
        )


def rate_ratio(first: Case, second: Case) -> RateRatio:
    rates, samples = [], []
    for case in (first, second):
        state = checked(case).shown_state
        if state is None or not state.rate:
            raise InputError(
                f"The case '{case.name}' has no failure rate. Give it a hazard curve, and run it."
            )
        rates.append(state.rate)
        samples.append(
            state.uncertainty.rate_quantiles
            if state.uncertainty.rate_quantiles.size
            else floats([state.rate] * 2)
        )
    level = checked(first).level
    interval, lower = ratio_interval(samples[0], samples[1], level)
    return RateRatio(first.name, second.name, rates[0] / rates[1], interval, level, lower)


def ratio_table(cases: Sequence[Case]) -> Table | None:
    """Each case's rate over that of the first one that has a rate."""
    rated = [
        c
        for c in cases
        if c.status == "done" and c.result and c.result.shown_state and c.result.shown_state.rate
    ][:200]
    ratios = [rate_ratio(case, rated[0]) for case in rated[1:]]
    rows: list[dict[str, Cell]] = [
        {
            "Case": r.first,
            "Ratio": r.ratio,
            "Lower": r.interval[0],
            "Upper": r.interval[1],
            "Confidence that it is lower": r.confidence_lower,
        }
        for r in ratios
    ]
    return Table.from_rows(f"Rates over that of {rated[0].name}", rows) if rows else None
