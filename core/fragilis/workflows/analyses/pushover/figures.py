"""The pushover with its idealisation, and the IDA curves that a procedure gives."""

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.model.building import Building
from fragilis.model.errors import InputError
from fragilis.model.limit_states import LimitStates
from fragilis.workflows.analyses.capacity_input import capacity_data, editor_series
from fragilis.workflows.analyses.pushover.model import (
    PushoverOptions,
    backbone_of,
    chosen_buildings,
    limits_of,
    model_of,
    offered,
    roof_at,
)
from fragilis.workflows.definition import Inputs


def _limit_lines(building: Building, options: PushoverOptions, states: LimitStates) -> list[Series]:
    try:
        thresholds, _, drift = limits_of(building, options, states)
    except InputError:
        return []
    return [
        f.vline(
            float(roof_at(building, t, drift, np.ones(1))[0]), colour=index, style="dashed", texts=(row.name,)
        )
        for index, (t, row) in enumerate(zip(thresholds, states.rows))
    ]


def figures_of(inputs: Inputs, options: PushoverOptions) -> list[Figure]:
    buildings, states = chosen_buildings(inputs, options), options.states(offered(inputs, options))
    building = buildings[min(options.building, len(buildings)) - 1]
    of, limits = (
        f", building {building.name}" if len(buildings) > 1 else "",
        _limit_lines(building, options, states),
    )
    unit = options.force_unit or capacity_data(inputs).force_unit
    x_label, y_label = (
        ("Sd (m)", "Sa (g)")
        if building.is_spectral
        else ("Roof displacement (m)", f"Base shear ({unit})" if unit else "Base shear")
    )
    others = [
        f.line(*other.pushover.curve.points, colour=f.GREY, style="faint")
        for other in buildings[:30]
        if other is not building and other.is_idealised
    ]
    backbone, second = None, None
    try:
        backbone = backbone_of(building, options)
        model = model_of(building, options)
    except InputError as error:
        second = Figure("ida", "IDA curves", message=str(error))
    else:
        mu = np.union1d(np.linspace(0, model.curves.mu_f, 150), [1.0])
        mu = np.append(mu, 1.15 * mu[-1])
        high, median, low = model.curves.at(mu) * model.yield_sa
        d = mu * model.backbone.d[0]
        curves = [
            f.line(d, median, "Median", f.INK),
            f.line(d, high, "16 and 84%", f.INK, style="dashed"),
            f.line(d, low, colour=f.INK, style="dashed"),
        ]
        second = Figure(
            "ida",
            f"IDA curves{of}",
            x_label,
            f"Sa({model.period:.3g} s) (g)",
            (*limits, *curves),
            legend="upper left",
        )
    series = (*others, *limits, *editor_series(building.pushover.curve, backbone, len(buildings) == 1))
    return [
        Figure("capacity", f"Pushover and idealisation{of}", x_label, y_label, series, legend="lower right"),
        second,
    ]
