"""A cloud with its demand model, and the residuals."""

import numpy as np

from fragilis.figures import description as f
from fragilis.figures.description import Figure, Series
from fragilis.numerics.arrays import floats
from fragilis.workflows.analyses import responses
from fragilis.workflows.analyses.cloud.models import CloudModel


def _model_series(model: CloudModel) -> list[Series]:
    x = np.linspace(model.cloud.x.min(), model.cloud.x.max(), 80)
    im, mean, method = np.exp(x), model.mean(x), model.options.method
    if model.law is None or mean is None or method in ("glm", "ordered"):
        return []
    low, high = np.exp(model.law.prediction_band(x))
    if method == "emulator":
        edges, (lower, upper) = (
            f.lines(im, [low, high]),
            np.exp(model.trained(model.cloud).prediction_band(x)),
        )
        return [
            f.band(im, lower, upper, "Emulator, 95% band", 5),
            f.line(edges.x, edges.y, "Regression, 95% band", f.INK, style="dashed"),
            f.line(im, np.exp(mean), "Emulator", f.INK),
        ]
    if method == "bilinear":
        low, high = np.exp(mean + floats([[-1.96], [1.96]]) * model.two_lines.beta(x))
    return [f.band(im, low, high, "95% band", f.GREY), f.line(im, np.exp(mean), "Regression", f.INK)]


def cloud_figures(model: CloudModel) -> list[Figure]:
    cloud, converged = model.cloud, model.cloud.converged
    is_censored = model.options.method == "censored"
    fitted = (
        converged & (cloud.edp >= model.bounds.floor) & (cloud.edp <= model.bounds.limit)
        if is_censored
        else converged
    )
    series = [f.points(cloud.im[fitted], cloud.edp[fitted], "Runs", f.GREY), *_model_series(model)]
    if (unseen := converged & ~fitted).any():
        series.insert(
            0,
            f.points(
                cloud.im[unseen], cloud.edp[unseen], "Censored, or under the floor", f.GREY, style="cross"
            ),
        )
    if not converged.all():
        top = 1.5 * max([cloud.edp[converged].max(initial=1e-9), *model.states.thresholds])
        series.append(
            f.points(
                cloud.im[~converged],
                np.full((~converged).sum(), top),
                f"Collapses: {(~converged).sum():,}",
                f.INK,
                style="cross",
            )
        )
    series += responses.threshold_lines(model.states.rows)
    figures = [
        Figure(
            "response",
            "EDP against IM",
            model.im_name,
            model.edp_name,
            tuple(series),
            True,
            True,
            legend="lower right",
        )
    ]
    if (mean := model.mean(cloud.x[fitted])) is not None:
        residuals = (f.points(cloud.im[fitted], cloud.y[fitted] - mean), f.hline(0.0))
        figures.append(
            Figure("residuals", "Residuals", model.im_name, "Residual of ln EDP", residuals, log_x=True)
        )
    return figures
