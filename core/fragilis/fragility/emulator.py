"""The Bayesian emulator (Minas 2018, chapter 6): a linear trend, a Gaussian process and a nugget.

With a flat prior on the trend and 1/σ² on the sill, the prediction for a given range and nugget ratio is
Student's t with n - 2 degrees of freedom. These are averaged over a grid of both by marginal likelihood.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragilis.fragility.cloud import Cloud, PowerLaw, demand_exceedance, power_law, regression_sums
from fragilis.fragility.covariance import Covariance, correlation, reach
from fragilis.fragility.fit import Fit, Refitted
from fragilis.model.errors import InputError
from fragilis.model.fragility import INTEGRATION_POINTS, Formula, Fragility, interpolate
from fragilis.model.steps import Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats, log
from fragilis.runtime.progress import SILENT, Progress

MOST_RUNS = 2000
_OUTSIDE = np.geomspace(0.05, 12, 14)
_RANGES = np.geomspace(0.08, 1.5, 8)
_NUGGET_RATIOS = np.geomspace(1e-3, 1e3, 16)


def _continued(values: FloatArray, slope: FloatArray | float) -> FloatArray:
    """Values on the grid: straight below the data, and kept from turning back above it.

    Outside the data the prediction only widens, and would make weak and frequent shaking seem to cause
    failure.
    """
    edge = _OUTSIDE.size
    below = values[..., edge : edge + 1] - slope * _OUTSIDE[::-1]
    above = np.maximum.accumulate(values[..., -edge - 1 :], axis=-1)
    return np.concatenate([below, values[..., edge : -edge - 1], above], axis=-1)


@dataclass(frozen=True, eq=False)
class _Component:
    """The posterior of the mean curve on the grid, for one range and nugget ratio, per unit of sill."""

    log_evidence: float
    mean: FloatArray
    covariance: FloatArray
    nugget_ratio: float
    sill: float

    @cached_property
    def root(self) -> FloatArray:
        jitter = 1e-6 * self.nugget_ratio + 1e-10 * self.covariance.diagonal().max()
        return floats(np.linalg.cholesky(self.covariance + jitter * np.eye(self.mean.size)))


@dataclass(frozen=True, eq=False)
class Emulator:
    """The predictive distribution of ln EDP on a grid of ln IM."""

    grid: FloatArray
    components: tuple[_Component, ...]
    weights: FloatArray
    freedom: int
    cloud: Cloud

    @cached_property
    def _means(self) -> FloatArray:
        return floats([part.mean for part in self.components])

    @cached_property
    def _scales(self) -> FloatArray:
        return np.sqrt([p.sill * (p.covariance.diagonal() + p.nugget_ratio) for p in self.components])

    def mean(self, x: FloatArray) -> FloatArray:
        return interpolate(x, self.grid, self.weights @ self._means)

    def _exceedance(self, y: FloatArray | float, beta_capacity: float = 0.0) -> FloatArray:
        from scipy.special import stdtr

        return floats(
            self.weights @ stdtr(self.freedom, (self._means - y) / np.hypot(self._scales, beta_capacity))
        )

    def prediction_band(self, x: FloatArray, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        """Quantiles of the mixture, by secant steps on the probit scale, where it is all but straight."""
        centre, scale = self.weights @ self._means, self.weights @ self._scales
        ends = []
        for z in normal.quantile([(1 - level) / 2, (1 + level) / 2]):
            offset = z * scale
            for _ in range(3):
                offset = offset * z / -normal.quantile(self._exceedance(centre + offset))
            ends.append(interpolate(x, self.grid, centre + offset))
        return ends[0], ends[1]

    def falls_between(self, low: float, high: float) -> tuple[float, float] | None:
        """The IM range in which the mean curve falls, within the given one."""
        x = np.linspace(np.log(low), np.log(high), 60)
        falling = np.flatnonzero(np.diff(self.mean(x)) < 0)
        return (float(np.exp(x[falling[0]])), float(np.exp(x[falling[-1] + 1]))) if falling.size else None

    def fit(self, threshold: float, beta_capacity: float = 0.0) -> Fit:
        """The predictive probability of exceedance. Replicates are draws from the posterior.

        Where runs share records, these are resampled instead, and move the curve as they move a line through
        its residuals.
        """
        z = normal.quantile(np.clip(self._exceedance(np.log(threshold), beta_capacity), 1e-300, 1 - 1e-16))
        cloud, law = self.cloud, power_law(self.cloud)
        z = _continued(z, float(law.b / np.hypot(law.beta, beta_capacity)))

        def draw(generator: np.random.Generator, count: int) -> Fragility:
            chosen = generator.choice(self.weights.size, count, p=self.weights)
            noise = generator.standard_normal((count, self.grid.size))
            factor = self.freedom / generator.chisquare(self.freedom, (count, 1))
            means, betas = np.empty_like(noise), np.empty((count, 1))
            for index in np.unique(chosen):
                part, rows = self.components[index], chosen == index
                means[rows] = part.mean + np.sqrt(part.sill * factor[rows]) * (noise[rows] @ part.root.T)
                betas[rows] = np.sqrt(part.sill * factor[rows] * part.nugget_ratio)
            slopes = law.b + law.beta * np.sqrt(factor / law.spread_x) * generator.standard_normal((count, 1))
            means[:] = _continued(means, np.maximum(slopes, 0.1 * law.b))
            return Formula(
                lambda im: demand_exceedance(
                    interpolate(log(im), self.grid, means), betas, threshold, beta_capacity
                )
            )

        def refit(weights: FloatArray) -> Refitted:
            residuals = replace(cloud, edp=cloud.edp / np.exp(self.mean(cloud.x)))
            sums = regression_sums(residuals)
            own, moved = PowerLaw.from_sums(sums.sum(axis=0)), PowerLaw.from_sums(weights @ sums)
            good = np.isfinite(moved.b) & (moved.beta > 0) & (law.b + moved.b - own.b > 0)
            shift = (moved.mean(self.grid) - own.mean(self.grid))[good]
            values = (z * np.hypot(own.beta, beta_capacity) + shift) / np.hypot(
                moved.beta[good, None], beta_capacity
            )
            return Formula(lambda im: normal.cdf(interpolate(log(im), self.grid, values))), good

        working = Working("Fit", "Minas (2018), chapter 6")
        steps = (
            working.says(
                "P is the probability that ln EDP passes ln C, under Student's t prediction of a Gaussian "
                "process with a linear trend and a nugget. The threshold's dispersion βC is added to its "
                "scale in quadrature."
            ),
            working.datum("Degrees of freedom", self.freedom),
            working.datum("C", threshold),
            working.datum("βC", beta_capacity),
        )
        fit = cloud.fit(
            Formula(lambda im: normal.cdf(interpolate(log(im), self.grid, z))),
            refit,
            INTEGRATION_POINTS,
            steps=steps,
        )
        return fit if cloud.shares_records else replace(fit, draw=draw)


def train(cloud: Cloud, model: Covariance = "gaussian", progress: Progress = SILENT) -> Emulator:
    """Fit the converged runs. One eigendecomposition per range serves all nugget ratios."""
    x, y = cloud.x[cloud.converged], cloud.y[cloud.converged]
    if x.size < 8:
        raise InputError(
            "The emulator needs at least eight converged runs. Add runs, or choose the regression."
        )
    if x.size > MOST_RUNS:
        raise InputError(
            f"The emulator takes at most {MOST_RUNS:,} converged runs, and there are {x.size:,}. "
            "Use fewer scales or buildings, or choose the bilinear regression."
        )
    if power_law(cloud).beta < 1e-6:
        raise InputError(
            "The runs lie exactly on a line, which leaves the emulator nothing to learn. Choose the "
            "regression."
        )
    grid = np.concatenate([x.min() - _OUTSIDE[::-1], np.linspace(x.min(), x.max(), 60), x.max() + _OUTSIDE])
    trend, grid_trend = (np.stack([np.ones_like(v), v - x.mean()], axis=-1) for v in (x, grid))
    parts, root = [], np.sqrt(np.broadcast_to(cloud.weight, cloud.x.shape)[cloud.converged])
    for index, length in enumerate(_RANGES * np.ptp(x) / reach(model)):
        progress(index / _RANGES.size, "Training the emulator")
        values, vectors = np.linalg.eigh(
            correlation(model, np.abs(x[:, None] - x) / length) * np.outer(root, root)
        )
        vectors = vectors * root[:, None]
        cross = correlation(model, np.abs(grid[:, None] - x) / length) @ vectors
        prior = correlation(model, np.abs(grid[:, None] - grid) / length)
        design, data = vectors.T @ trend, vectors.T @ y
        for nugget in _NUGGET_RATIOS:
            precision = 1 / (np.maximum(values, 0.0) + nugget)
            information = (design.T * precision) @ design
            coefficients = np.linalg.solve(information, design.T @ (precision * data))
            residual = data - design @ coefficients
            squares = float(precision @ residual**2)
            gain = cross * precision
            drift = grid_trend - gain @ design
            evidence = (
                np.log(precision).sum() - np.linalg.slogdet(information)[1] - (x.size - 2) * np.log(squares)
            )
            covariance = prior - gain @ cross.T + drift @ np.linalg.solve(information, drift.T)
            mean = grid_trend @ coefficients + gain @ residual
            parts.append(_Component(evidence / 2, mean, covariance, nugget, squares / (x.size - 2)))
    evidences = floats([part.log_evidence for part in parts])
    weights = np.exp(evidences - evidences.max())
    kept = np.flatnonzero(weights > 1e-5)
    return Emulator(
        grid, tuple(parts[i] for i in kept), weights[kept] / weights[kept].sum(), x.size - 2, cloud
    )
