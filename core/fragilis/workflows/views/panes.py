"""The figures that all fragility workflows share: hazard, fragility, and the distribution of the rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.fragility.curves import StoredFragility
from fragilis.model.fragility import Empirical, Tabulated
from fragilis.model.hazard import HazardCurve
from fragilis.model.quantity import shared_unit
from fragilis.model.site import HazardSet
from fragilis.model.wording import scientific
from fragilis.numerics.arrays import FloatArray
from fragilis.risk.decisions import rate_from_above
from fragilis.workflows.result import LimitState, Result

RATE_LABEL = "Failure rate λf (1/yr)"
TITLES = {
    "hazard": "Hazard curve",
    "response": "Structural response",
    "fragility": "Fragility",
    "rate": "Distribution of the failure rate",
    "vulnerability": "Vulnerability",
    "capacity": "Capacity curve",
    "spectra": "Response spectra",
    "history": "Time history",
    "ida": "IDA curves",
    "map": "Assets",
    "exceedance": "Loss exceedance curve",
    "classes": "Loss by class",
    "table": "Peak values",
}
NO_HAZARD = "Load a hazard curve to get the failure rate."


def placeholder(key: str, message: str) -> Figure:
    return Figure(key, TITLES.get(key, key.capitalize()), message=message)


def im_range(curves: Sequence[StoredFragility], analysed: tuple[float, float] | None) -> tuple[float, float]:
    """The IMs over which the curves rise."""
    lows, highs = [], []
    for curve in curves:
        low, high, median = (curve.im_at(p) for p in (0.005, 0.97, 0.5))
        stepped = isinstance(curve, Empirical) or (isinstance(curve, Tabulated) and curve.kind == "stripes")
        if stepped and analysed:
            low, high = analysed[0] * 0.8, min(analysed[1] * 1.05, np.nan_to_num(1.5 * high, nan=np.inf))
        lows += [low, median / 1.5]
        highs += [min(high, 3.5 * median) if np.isfinite(median) and not stepped else high, 1.2 * median]
    low, high = analysed or (0.01, 1.0)
    high = max((v for v in highs if np.isfinite(v)), default=high)
    low = min((v for v in lows if np.isfinite(v)), default=low)
    return float(np.clip(low, high / 1000, high / 2)), float(high)


def curve_series(curve: StoredFragility, im: FloatArray, label: str, colour: int) -> Series:
    """Steps are drawn as steps, and the stripes' probabilities only where there are stripes."""
    if isinstance(curve, Tabulated) and curve.kind == "stripes":
        return f.line(curve.im, curve.values, label, colour)
    steps = (
        curve.capacities[np.isfinite(curve.capacities)][:2000]
        if isinstance(curve, Empirical)
        else [curve.im_at(0.5)]
    )
    edges = np.outer(steps, [1 - 1e-9, 1 + 1e-9]).ravel()
    im = np.union1d(im, edges[np.isfinite(edges)])
    return f.line(im, curve.probability(im), label, colour)


def fragility_axes(key: str, title: str, series: Sequence[Series], im_name: str, high: float) -> Figure:
    return Figure(
        key,
        title,
        im_name,
        "P[failure | IM]",
        tuple(series),
        x_range=(0, high),
        y_range=(0, 1.02),
        legend="lower right",
    )


def fragility_figure(result: Result, overlay: Sequence[Series]) -> Figure:
    """``overlay`` is the data of the limit state that is shown."""
    behind: list[Series] = []
    front: list[Series] = []
    im = result.levels
    for index, state in enumerate(result.limit_states):
        curve, is_shown = state.fragility, index == result.shown
        if curve is None:
            continue
        inside = im > 0
        if isinstance(curve, Tabulated) and curve.kind == "stripes":
            inside = (im >= curve.im[0]) & (im <= curve.im[-1])
        if is_shown and state.replicates.size:
            behind.insert(0, f.lines(im[inside], state.replicates[:, inside], "Replicates"))
        if state.band.size:
            label = f"{100 * result.level:g}% band" if is_shown else ""
            behind.append(f.band(im[inside], state.band[0, inside], state.band[1, inside], label, index))
        front.append(curve_series(curve, im, state.name, index))
    if not front:
        states = result.limit_states
        return placeholder(
            "fragility", states[0].problem if states else "Give a threshold to fit a fragility."
        )
    data = [replace(series, colour=result.shown) if series.kind == "points" else series for series in overlay]
    return fragility_axes(
        "fragility", TITLES["fragility"], [*behind, *data, *front], result.measure.label, float(im[-1])
    )


def hazard_figure(hazard: HazardCurve | None, state: LimitState | None = None, colour: int = 0) -> Figure:
    """With a limit state it also shows which IM levels the failure rate comes from."""
    if hazard is None:
        return placeholder("hazard", NO_HAZARD)
    step = hazard.im.size // 300 + 1
    series = [
        f.line(
            np.append(hazard.im[::step], hazard.im[-1]),
            np.append(hazard.rate[::step], hazard.rate[-1]),
            "Hazard",
            f.INK,
        )
    ]
    if hazard.im.size <= 40:
        series.append(f.points(hazard.im, hazard.rate, colour=f.INK))
    floor = max(hazard.rate[-1], min(1e-9, hazard.rate[0] / 100)) / 3
    if state and state.fragility and state.rate:
        im, above = rate_from_above(state.fragility, hazard)
        if above[0] > 0:
            floor = min(floor, max(above[0] / 10, floor / 1000))
            main = (above <= 0.9 * above[0]) & (np.append(above[0], above[:-1]) >= 0.1 * above[0])
            if main.sum() > 1:
                series.insert(
                    0,
                    f.band(
                        im[main],
                        np.full(main.sum(), floor),
                        hazard.rate_at(im[main]),
                        "Source of 80% of λf",
                        colour,
                    ),
                )
            series.append(f.line(im[::2], above[::2], "Failures above this IM", colour, style="dashed"))
    limits = float(floor), float(hazard.rate[0] * 3)
    return Figure(
        "hazard",
        TITLES["hazard"],
        hazard.measure.label,
        "Annual rate λ (1/yr)",
        tuple(series),
        True,
        True,
        y_range=limits,
        legend="lower left",
    )


def rate_figure(state: LimitState, colour: int, level: float, target: float | None) -> Figure:
    uncertainty = state.uncertainty
    sample = uncertainty.rates if uncertainty.rates.size > 1 else uncertainty.rate_quantiles
    if state.rate is None or state.fragility is None:
        return placeholder("rate", state.problem or NO_HAZARD)
    if not (sample > 0).any() or uncertainty.interval is None:
        return placeholder(
            "rate",
            f"λf = {scientific(state.rate)} per year. There is no sample of records to estimate its "
            "uncertainty from.",
        )
    logs = np.log(sample[sample > 0])
    low, high = np.quantile(logs, [0.002, 0.998])
    edges = np.linspace(max(low, high - 14) - 0.01, high + 0.01, 31)
    counts = np.histogram(logs, edges)[0]
    series = [
        f.bars(
            np.exp(edges),
            counts / sample.size,
            "Replicates" if uncertainty.rates.size > 1 else "Distribution",
            colour,
        ),
        f.vline(state.rate, "Estimate"),
        f.vline(uncertainty.interval[0], f"{100 * level:g}% interval", style="dashed"),
        f.vline(uncertainty.interval[1], style="dashed"),
    ]
    if target:
        series.append(f.vline(target, "Target", colour + 1))
    top = 1.4 * float(counts.max()) / sample.size
    return Figure(
        "rate",
        f"{TITLES['rate']}, {state.name}",
        RATE_LABEL,
        "Share",
        tuple(series),
        log_x=True,
        y_range=(0, top),
    )


def site_figure(site: HazardSet) -> Figure:
    """All of a site's curves, for a case that has not said which is its own."""
    unit = shared_unit([curve.measure.amounts for curve in site.curves])
    series = [
        f.line(curve.im, curve.rate, curve.measure.code if unit.kind else curve.measure.label, colour)
        for colour, curve in enumerate(site.curves)
    ]
    top = 3 * max(float(curve.rate[0]) for curve in site.curves)
    limits = max(min(float(curve.rate[-1]) for curve in site.curves), min(1e-9, top / 100)) / 3, top
    figure = hazard_figure(site.curves[0])
    return replace(figure, series=tuple(series), x_label=unit.heading("IM"), y_range=limits)
