"""Bilinear regression in log-log space, continuous at the break (Minas 2018, eq. 2.2)."""

from dataclasses import dataclass, replace

import numpy as np

from fragilis.fragility.cloud import Cloud, demand_exceedance, regression_fit
from fragilis.fragility.fit import Fit, Refitted
from fragilis.model.errors import InputError
from fragilis.model.fragility import INTEGRATION_POINTS, Formula, Fragility
from fragilis.model.steps import Step, Working
from fragilis.numerics.arrays import FloatArray, floats, log, ratio

_LEAST_PER_SIDE = 4


@dataclass(frozen=True, eq=False)
class Bilinear:
    """ln EDP is ``height`` at ln IM = ``knot``; slopes and dispersions are given below, then above it."""

    knot: FloatArray
    height: FloatArray
    slopes: FloatArray
    betas: FloatArray
    squares: FloatArray

    def _sided(self, values: FloatArray, x: FloatArray) -> FloatArray:
        return np.where(x <= self.knot[..., None], values[..., :1], values[..., 1:])

    def mean(self, x: FloatArray) -> FloatArray:
        return floats(self.height[..., None] + self._sided(self.slopes, x) * (x - self.knot[..., None]))

    def beta(self, x: FloatArray) -> FloatArray:
        return self._sided(self.betas, x)

    def pick(self, index: object) -> "Bilinear":
        return Bilinear(*(floats(part[index]) for part in vars(self).values()))

    def fragility(self, threshold: float, beta_capacity: float) -> Fragility:
        return Formula(
            lambda im: demand_exceedance(self.mean(log(im)), self.beta(log(im)), threshold, beta_capacity)
        )


def _side_sums(cloud: Cloud, knots: FloatArray) -> FloatArray:
    """Σ of 1, d, y, d², dy and y², with d the distance from the knot: records by knots by sides by terms."""
    sums = []
    for knot in knots:
        d, y = cloud.x - knot, cloud.y
        terms = (np.ones_like(d), d, y, d * d, d * y, y * y)
        sums.append([cloud.sums(*(term * side for term in terms)) for side in (d <= 0, d > 0)])
    return np.moveaxis(floats(sums), 2, 0)


def _solve(sums: FloatArray, knots: FloatArray) -> Bilinear:
    """Least squares at each knot. Each side's dispersion gives up two degrees of freedom."""
    n, d, y, dd, dy, yy = np.moveaxis(sums, -1, 0)
    with np.errstate(all="ignore"):
        height = (y - d * dy / dd).sum(axis=-1) / (n - d * d / dd).sum(axis=-1)
        slopes = (dy - height[..., None] * d) / dd
        level = height[..., None]
        squares = np.maximum(yy - 2 * level * y + level**2 * n - slopes**2 * dd, 0.0)
        betas = np.sqrt(ratio(squares, n - 2))
    total = squares.sum(axis=-1)
    usable = (n.min(axis=-1) >= _LEAST_PER_SIDE) & np.isfinite(total)
    return Bilinear(
        np.broadcast_to(knots, height.shape), height, slopes, betas, np.where(usable, total, np.inf)
    )


def _knots(cloud: Cloud, count: int) -> FloatArray:
    x = np.sort(cloud.x[cloud.converged])
    return np.unique(np.quantile(x[_LEAST_PER_SIDE - 1 : 1 - _LEAST_PER_SIDE], np.linspace(0, 1, count)))


def bilinear_model(cloud: Cloud) -> Bilinear:
    """The break is sought on a grid of the data's quantiles, which is then refined around the best."""
    if cloud.converged.sum() < 2 * _LEAST_PER_SIDE + 2:
        raise InputError(
            "A bilinear regression needs at least ten converged runs. Add runs, or choose the regression."
        )
    knots = _knots(cloud, 120 if cloud.im.size < 5000 else 20)
    for _ in range(4):
        models = _solve(_side_sums(cloud, knots).sum(axis=0), knots)
        best = int(np.argmin(models.squares))
        knots = np.append(
            np.linspace(knots[max(best - 1, 0)], knots[best], 6)[:-1],
            np.linspace(knots[best], knots[min(best + 1, knots.size - 1)], 6),
        )
    model = models.pick(best)
    if np.isinf(model.squares):
        raise InputError("The runs lie at too few different IMs for two slopes. Choose the regression.")
    if model.slopes.min() <= 0:
        side = "below" if model.slopes[0] <= 0 else "above"
        raise InputError(
            f"The bilinear regression falls {side} its break at IM = {np.exp(model.knot):.3g}, so no "
            "fragility follows. Choose the regression or the GLM."
        )
    return model


def _steps(model: Bilinear, threshold: float, beta_capacity: float) -> tuple[Step, ...]:
    """With the probability at one IM on either side of the break."""
    working, curve = Working("Fit", "Minas (2018), eq. 2.2"), model.fragility(threshold, beta_capacity)
    steps = [
        working.says(
            "ln EDP follows two lines of least squares, which meet at the height h where ln IM = k. Each "
            "side has its slope b and its scatter βD. C is the threshold, and βC its dispersion."
        )
    ]
    formula = "Φ(({h} + {b} × (ln({IM}) − {k}) − ln({C}))/√({βD}² + {βC}²))"
    for im, slope, beta in zip(np.exp(model.knot) * floats([0.8, 1.25]), model.slopes, model.betas):
        if beta + beta_capacity > 0:
            values = model.height, slope, im, model.knot, threshold, beta, beta_capacity
            steps.append(
                working.line("P", formula, *values, result=curve.probability(im), subject=f"IM = {im:.4g}")
            )
    return tuple(steps)


def bilinear_fit(cloud: Cloud, model: Bilinear, threshold: float, beta_capacity: float = 0.0) -> Fit:
    """Each replicate finds its own break, among 24 quantiles and the break of the data."""
    knots = np.append(_knots(cloud, 24), model.knot)
    sums = _side_sums(cloud, knots)

    def refit(weights: FloatArray) -> Refitted:
        models = _solve(np.tensordot(weights, sums, 1), knots)
        best = models.pick((np.arange(len(weights)), np.argmin(models.squares, axis=-1)))
        good = np.isfinite(best.squares) & (best.slopes.min(axis=-1) > 0)
        return best.pick(good).fragility(threshold, beta_capacity), good

    fit = cloud.fit(
        model.fragility(threshold, beta_capacity),
        refit,
        cloud.records + INTEGRATION_POINTS,
        steps=_steps(model, threshold, beta_capacity),
    )
    return replace(fit, simpler=regression_fit(cloud, threshold, beta_capacity))
