"""The emulator beside the regression: their predictions and their fragilities, in one table and figure."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fragilis.figures.description import Figure
from fragilis.fragility.curves import as_stored
from fragilis.fragility.prediction import cross_validated
from fragilis.model.errors import InputError
from fragilis.model.quantity import OfCase
from fragilis.tables import Cell, Table
from fragilis.workflows.analyses.cloud.models import CloudModel
from fragilis.workflows.groups.cloud_fit import METHOD
from fragilis.workflows.result import plot_levels
from fragilis.workflows.views.panes import curve_series, fragility_axes, im_range

TITLE = "Emulator and regression"


def beside_regression(model: CloudModel, remember: Callable[..., Any]) -> tuple[list[Table], list[Figure]]:
    """Nothing unless the emulator is chosen or methods are compared, or where the runs are too few."""
    options, cloud = model.options, model.cloud
    if options.method != "emulator" and not options.compare:
        return [], []
    key = ("skill", options.covariance, *(values.tobytes() for values in (cloud.im, cloud.edp, cloud.record)))
    try:
        skills = remember(key, lambda: cross_validated(cloud, options.covariance))
    except InputError:
        return [], []
    rows, curves = [], []
    for method, skill in zip(("emulator", "regression"), skills):
        by_method = replace(model, options=options.changed({"method": method}))
        row: dict[str, Cell] = {
            "Method": METHOD.names[method],
            "Mean squared error": skill.squared_error,
            "Length of 95% band": skill.length,
            "Share inside": skill.coverage,
        }
        for index, state in enumerate(model.states.rows):
            with suppress(InputError):
                fit = by_method.target(state).fit().widened(options.beta_modelling)
                curve = as_stored(fit.fragility, float(cloud.im.min()), float(cloud.im.max()))
                row[f"Median, {state.name}"] = curve.im_at(0.5)
                curves.append((curve, f"{state.name}, {method}", index, method))
        rows.append(row)
    im = plot_levels(*im_range([curve for curve, *_ in curves], None))
    series = [
        replace(curve_series(curve, im, label, index), style="solid" if method == "emulator" else "dashed")
        for curve, label, index, method in curves
    ]
    table = Table.from_rows(
        TITLE,
        rows,
        actions=({"method": "emulator"}, {"method": "regression"}),
        quantities={f"Median, {state.name}": OfCase.IM for state in model.states.rows},
    )
    return [table], [fragility_axes("emulator", TITLE, series, model.im_name, float(np.max(im)))]
