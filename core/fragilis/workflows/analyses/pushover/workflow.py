"""Fragility from a pushover curve alone, for a building or a class (RMTK manual, chapter 1)."""

from dataclasses import replace
from typing import Any

import numpy as np

from fragilis.capacity import classes, static
from fragilis.capacity.idealise import ultimate_by_drop
from fragilis.figures import description as f
from fragilis.files.inputs.records import SpectrumInput
from fragilis.fragility.curves import Lognormal
from fragilis.model.errors import InputError
from fragilis.model.intensity import IntensityMeasure
from fragilis.model.kinds import Kind
from fragilis.model.limit_states import LimitStates, Offered
from fragilis.model.notices import Notice, Remedy, caution, note, of_buildings
from fragilis.model.quantity import DRIFT, IN_G, OfCase, Quantity
from fragilis.model.spectrum import Spectrum
from fragilis.model.wording import compared, counted, listed, number, percent
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.options import declared
from fragilis.runtime.progress import Progress
from fragilis.tables import Cell, Table
from fragilis.workflows import slots
from fragilis.workflows.analyses.capacity_as_read import curve_peaks, raw_figure
from fragilis.workflows.analyses.capacity_input import (
    building_steps,
    building_units,
    capacity_context,
    capacity_data,
    misfit_cells,
    misfit_notices,
    naming,
    range_notices,
    weights_of,
)
from fragilis.workflows.analyses.pushover.figures import figures_of
from fragilis.workflows.analyses.pushover.model import (
    Model,
    PushoverOptions,
    chosen_buildings,
    fragilities,
    limits_of,
    model_of,
    offered,
    roof_at,
)
from fragilis.workflows.definition import Analysis, Basis, Context, Inputs, Preview, Target, Workflow
from fragilis.workflows.findings import Findings
from fragilis.workflows.views.panes import placeholder

_PANES = ("capacity", "ida", "fragility", "vulnerability")
_LISTED = 10
_REFERENCES = {
    "cr": "Ruiz-García and Miranda (2007)",
    "spo2ida": "Vamvatsikos and Cornell (2006)",
    "r-mu-t": "Dolšek and Fajfar (2004)",
}


def _too_strong(model: Model) -> list[Notice]:
    """The yield Sa follows from T1 and the yield displacement, so both must have one stiffness."""
    try:
        carried = float(model.building.pushover.spectral()[1].max())
    except InputError:
        return []
    if model.yield_sa <= 1.2 * carried:
        return []
    period = model.period * np.sqrt(model.yield_sa / carried)
    effect = (
        f"It yields at {number(model.yield_sa)} g, and the pushover carries {number(carried)} g at most, so "
        f"the medians are up to {compared(model.yield_sa, carried)}. Its own period is {number(period)} s."
    )
    cause = "The idealised curve is softer than the period T1 says, and so its yield Sa is too high."
    advice = "Give that period, with the masses, or place the points by hand."
    has_masses = (
        model.building.pushover.weights is not None
        and not model.building.is_spectral
        and 0.02 <= period <= 20
    )
    remedy = Remedy(f"Take T1 = {period:.3g} s", {"t1": float(f"{period:.3g}")}) if has_masses else None
    return [caution(Kind.POOR_IDEALISATION, cause, effect, advice, remedy, settings=("t1", "points"))]


def _notices(
    model: Model, options: PushoverOptions, states: LimitStates, fitted: list[Lognormal]
) -> list[Notice]:
    thresholds, _, drift = limits_of(model.building, options, states)
    names, notices = [row.name for row in states.rows], list(model.building.notices)
    notices += [*misfit_notices(model.misfit), *_too_strong(model)]
    doubts = list(model.curves.out_of_range)
    largest = max(float(curve.median) for curve in fitted) / model.yield_sa
    doubts += static.outside("the strength ratio R", largest, 0, 6) if options.method == "cr" else []
    if doubts:
        notices.append(
            caution(
                Kind.OUTSIDE_THE_PROCEDURES_RANGE,
                f"Outside the range of {options.chosen('method')}, its coefficients are extrapolated.",
                f"Here {'; '.join(doubts)}.",
                "Compare the procedures, or run FRACAS.",
            )
        )
    curve = model.building.pushover.curve
    ends = floats([model.backbone.d[0], curve.d[-1]])
    at_yield, at_end = (
        model.building.raw.drifts_at(ends).max(axis=-1) if drift else ends / model.building.metres
    )
    rows = [replace(row, threshold=threshold) for row, threshold in zip(states.rows, thresholds)]
    notices += range_notices(rows, at_yield, at_end, states.offered.quantity)
    weakened = ultimate_by_drop(curve)
    roofs = [float(roof_at(model.building, t, drift, np.ones(1))[0]) for t in thresholds]
    softened = [name for name, roof in zip(names, roofs) if min(roof, curve.d[-1]) > weakened]
    if options.method == "cr" and softened:
        notices.append(
            caution(
                Kind.CR_IGNORES_SOFTENING,
                "CR takes no account of a loss of strength, and overstates the capacity.",
                f"The curve has lost over 20% of its strength before {listed(softened)}.",
                "Choose SPO2IDA.",
                Remedy("Use SPO2IDA", {"method": "spo2ida"}),
            )
        )
    capped = [
        n for n, roof in zip(names, roofs) if roof > model.backbone.d[-1] * (1 - 1e-9) + (not drift) * 1e-6
    ]
    if capped:
        notices.append(
            note(
                "Past the curve's ultimate point, capacities are capped at it.",
                f"The curve ends before {listed(capped)}.",
            )
        )
    return notices


def _strength_ratios(
    models: list[Model], options: PushoverOptions, states: LimitStates, factors: FloatArray
) -> Table:
    """At each median threshold, for a check by hand. F takes a building to the common period."""
    rows: list[dict[str, Cell]] = []
    for model, factor in zip(models, factors):
        thresholds, _, drift = limits_of(model.building, options, states)
        for row, threshold in zip(states.rows, thresholds):
            roof = roof_at(model.building, threshold, drift, np.ones(1))
            mu = roof / model.backbone.d[0]
            values = [roof[0], mu[0], *model.curves.at(mu)[::-1, 0], factor]
            rows.append(
                {"Building": model.building.name, "Limit state": row.name}
                | dict(zip(("d (m)", "μ", "R low", "R", "R high", "F"), values))
            )
    return Table.from_rows("Strength ratios", rows)


def analyse(inputs: Inputs, options: PushoverOptions, progress: Progress) -> Analysis:
    data, buildings = capacity_data(inputs), chosen_buildings(inputs, options)
    states = options.states(offered(inputs, options))
    models, fitted, doubted, working = [], [], [], []
    for index, building in enumerate(buildings):
        progress(index / len(buildings), "Applying the procedure")
        with naming(building.name, len(buildings)):
            models.append(model_of(building, options))
            curves, steps = zip(*fragilities(models[-1], options, states))
        fitted.append(list(curves))
        working.append(steps)
        doubted.append((building.name, _notices(models[-1], options, states, fitted[-1])))
    notices = of_buildings(doubted)
    if len(buildings) > 1:
        # One period cannot serve a whole class.
        notices = [
            replace(notice, remedy=None) if notice.kind is Kind.POOR_IDEALISATION else notice
            for notice in notices
        ]
    weights, scaled = weights_of([building.data for building in buildings])
    notices += scaled
    if 1 < len(buildings) < 5:
        notices.append(
            caution(
                Kind.SMALL_CLASS,
                f"A class of {len(buildings)} buildings shows little of its variety.",
                "The scatter between buildings is known only to "
                f"±{percent((2 * len(buildings) - 2) ** -0.5)}.",
                "The RMTK advises at least five.",
            )
        )
    if data.has_pushover and data.has_idealised and options.curve == "raw":
        notices.append(
            note(
                "The input has both a pushover and an idealised curve. The pushover is used.",
                settings=("curve",),
            )
        )
    common = options.common_period or float(weights @ [model.period for model in models])
    factors = floats([classes.shape_ratio(_spectrum(inputs), model.period, common) for model in models])
    moved = [
        [classes.at_common_period(curve, factor) for curve in curves]
        for curves, factor in zip(fitted, factors)
    ]
    eta = floats([[worked.value for worked in row] for row in moved])
    beta = floats([[curve.beta for curve in curves] for curves in fitted])
    periods = [common, *(model.period for model in models)]
    if SpectrumInput.among(inputs) and not all(map(_spectrum(inputs).spans, periods)):
        notices.append(
            caution(
                Kind.SPECTRAL_SHAPE_TOO_SHORT,
                "The spectral shape does not span the buildings' periods, and is held level beyond its ends.",
                "Where Sa falls as 1/T, a median is off by the ratio of its period to that end.",
                "Extend the shape.",
            )
        )
    thresholds = floats([limits_of(building, options, states)[0] for building in buildings])
    names = [row.name for row in states.rows]

    def target(state: int) -> Target:
        singles, levels = (
            Lognormal(eta[:, state], beta[:, state]),
            np.geomspace(0.05, 8, 100) * np.exp(eta[:, state].mean()),
        )
        overlay = (
            [f.lines(levels, singles.probability(levels)[:50], "Buildings")] if len(buildings) > 1 else []
        )
        shared = float(thresholds[0, state]) if np.ptp(thresholds[:, state]) == 0 else None
        by_building = [
            (building.name, (*steps[state], *row[state].steps))
            for building, steps, row in zip(buildings, working, moved)
        ]
        fit = classes.combined(singles, weights)
        fit = replace(fit, steps=(*building_steps(by_building), *fit.steps))
        return Target(shared, lambda: fit, overlay=lambda: overlay)

    def tables() -> list[Table]:
        rows: list[dict[str, Cell]] = [
            {
                "Building": m.building.name,
                "Weight": w,
                "T1 (s)": m.period,
                "Γ": m.building.pushover.gamma,
                "dy (m)": m.backbone.d[0],
                "du (m)": m.backbone.d[-1],
                "Fy": m.backbone.f[0],
                "Say (g)": m.yield_sa,
                **misfit_cells(m.misfit),
            }
            for m, w in zip(models, weights)
        ]
        by_building_rows: list[dict[str, Cell]] = [
            {"Building": m.building.name, "Limit state": name, "Median": np.exp(eta[i, j]), "β": beta[i, j]}
            for i, m in enumerate(models)
            for j, name in enumerate(names)
        ]
        return [
            Table.from_rows(
                "Buildings", rows, quantities={"Fy": building_units(inputs, options)[OfCase.FORCE]}
            ),
            _strength_ratios(models[:_LISTED], options, states, factors),
            *(
                [Table.from_rows("Fragility of each building", by_building_rows, quantities={"Median": IN_G})]
                if len(models) > 1
                else []
            ),
        ]

    return Analysis(
        (
            f"Pushover: {options.chosen('method')}"
            + (f", class of {counted(len(models), 'building')}" if len(models) > 1 else "")
        ),
        f"{_REFERENCES[options.method]}, as in the OpenQuake RMTK manual",
        [target(state) for state in range(eta.shape[1])],
        Basis(
            _measure(common),
            is_computed=True,
            edp_name="Storey drift" if states.offered.quantity == DRIFT else "Roof displacement",
            to_match=_to_match,
        ),
        figures=lambda: figures_of(inputs, options),
        tables=tables,
        notices=notices,
        members=[
            (weight, [Lognormal(e, s) for e, s in zip(eta[i], beta[i])]) for i, weight in enumerate(weights)
        ],
        states=states,
        steps=building_steps([(model.building.name, model.steps) for model in models]),
        findings=Findings(buildings=curve_peaks(data, options, buildings, periods[1:])),
    )


def _measure(period: float | None) -> IntensityMeasure:
    return (
        IntensityMeasure.spectral(period, "g", f"Sa({period:.4g} s)")
        if period
        else IntensityMeasure("SA", unit="g")
    )


def _to_match(hazard: IntensityMeasure) -> Remedy | None:
    fits = hazard.period is not None and 0.02 <= hazard.period <= 20
    return Remedy(f"Use {hazard.code}", {"common_period": hazard.periods[0]}) if fits else None


def _spectrum(inputs: Inputs) -> Spectrum:
    data = SpectrumInput.among(inputs)
    return data.spectrum if data else classes.FAR_FIELD


def _preview(inputs: Inputs, options: PushoverOptions) -> Preview:
    try:
        return Preview(figures_of(inputs, options))
    except InputError as error:
        return Preview([raw_figure(capacity_data(inputs)), placeholder("ida", str(error))])


class PushoverWorkflow(Workflow):
    def units(self, inputs: Inputs, options: Any) -> dict[OfCase, Quantity]:
        return super().units(inputs, options) | building_units(inputs, options)

    def methods(self, inputs: Inputs, options: PushoverOptions) -> dict[str, dict[str, Any]]:
        entry = declared(PushoverOptions)["method"]
        return {entry.choice_name(method): {"method": method} for method in entry.choices}

    def offered(self, inputs: Inputs, options: PushoverOptions) -> Offered:
        return offered(inputs, options)

    def context(self, inputs: Inputs) -> Context:
        return capacity_context(inputs, {"methods": True})

    def measure(self, inputs: Inputs, options: PushoverOptions) -> IntensityMeasure:
        return _measure(options.common_period)


WORKFLOW = PushoverWorkflow(
    "pushover",
    "Pushover",
    "Fragility and vulnerability from pushover curves alone, for a building or a class.",
    PushoverOptions,
    (
        slots.PUSHOVER,
        slots.BACKBONE,
        slots.HAZARD,
        slots.spectrum_slot(
            "spectrum",
            "Spectral shape",
            "Period and Sa, for moving to the common period. The default is the FEMA P-695 far-field mean.",
        ),
    ),
    analyse,
    _preview,
    _PANES,
)
