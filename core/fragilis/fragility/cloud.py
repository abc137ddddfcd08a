"""Demand models for a cloud of (IM, EDP) pairs (Minas 2018, section 2.7).

Replicates resample whole records.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragilis import normal
from fragilis.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio
from fragilis.errors import InputError
from fragilis.fragility import links
from fragilis.fragility.binomial import Line, fit_binomial, fit_or_explain
from fragilis.fragility.curves import INTEGRATION_POINTS, Formula, Fragility, Lognormal
from fragilis.fragility.fit import Fit, resampling_weights
from fragilis.fragility.links import Link
from fragilis.fragility.stripes import exceedance


@dataclass(frozen=True, eq=False)
class Cloud:
    """One entry per run. An infinite EDP is a collapse; ``record`` numbers the records from 0."""

    im: FloatArray
    edp: FloatArray
    record: IntArray

    def __post_init__(self) -> None:
        if self.im.ndim != 1 or not self.im.shape == self.edp.shape == self.record.shape:
            raise InputError("Each run of a cloud needs one IM and one EDP.")
        if not (np.all(np.isfinite(self.im) & (self.im > 0)) and np.all(self.edp > 0)):
            raise InputError("A cloud's IM and EDP values must be positive. Correct or leave out the others.")
        if self.im.size < 3:
            raise InputError("A cloud needs at least three runs. Add runs, or type in a known fragility.")

    @classmethod
    def of(cls, im: FloatArray, edp: FloatArray, labels: np.ndarray | None = None) -> "Cloud":
        """Runs with the same label come from one record; without labels each is its own."""
        return cls(
            im, edp, np.arange(im.size) if labels is None else np.unique(labels, return_inverse=True)[1]
        )

    @cached_property
    def records(self) -> int:
        return int(self.record.max()) + 1

    @cached_property
    def converged(self) -> BoolArray:
        return np.asarray(np.isfinite(self.edp))

    @cached_property
    def x(self) -> FloatArray:
        return np.log(self.im)

    @cached_property
    def y(self) -> FloatArray:
        """ln EDP, with 0 standing in for a collapse, which has no weight in any sum."""
        return np.log(np.where(self.converged, self.edp, 1.0))

    def sums(self, *terms: FloatArray) -> FloatArray:
        """Each term summed over the converged runs of each record: records by terms."""
        return np.stack([np.bincount(self.record, t * self.converged, self.records) for t in terms], axis=-1)

    @cached_property
    def _cell(self) -> IntArray:
        levels = np.unique(self.im, return_inverse=True)[1]
        return np.unique(levels * self.records + self.record, return_inverse=True)[1]

    def cells(self, *outcomes: FloatArray) -> tuple[FloatArray, IntArray, FloatArray]:
        """Runs of one record at one IM, as of many buildings, merged: IM, record, summed outcomes."""
        member = np.zeros(self._cell.max() + 1, dtype=int)
        member[self._cell] = np.arange(self.im.size)
        return self.im[member], self.record[member], floats([np.bincount(self._cell, o) for o in outcomes])

    def weights(self, generator: np.random.Generator, count: int) -> FloatArray:
        return resampling_weights(generator, count, self.records)


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """ln EDP = a + b ln IM, with residuals of standard deviation β_D on n - 2 degrees of freedom."""

    a: FloatArray
    b: FloatArray
    beta: FloatArray
    count: FloatArray
    mean_x: FloatArray
    spread_x: FloatArray

    @classmethod
    def from_sums(cls, sums: FloatArray) -> "PowerLaw":
        """From Σ of 1, x, y, x², xy and y², on the last axis."""
        n, x, y, xx, xy, yy = np.moveaxis(sums, -1, 0)
        mean_x, mean_y = ratio(x, n), ratio(y, n)
        spread, joint = xx - x * mean_x, xy - x * mean_y
        b = np.where((n > 2) & (spread > 1e-10 * n), ratio(joint, spread), np.nan)
        squares = np.maximum(yy - y * mean_y - b * joint, 0.0)
        return cls(mean_y - b * mean_x, b, np.sqrt(ratio(squares, n - 2)), n, mean_x, spread)

    def mean(self, x: FloatArray) -> FloatArray:
        return Line(self.a, self.b).at(x)

    def prediction_band(self, x: FloatArray, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        from scipy.special import stdtrit

        leverage = 1 + 1 / self.count + (x - self.mean_x) ** 2 / self.spread_x
        half = stdtrit(self.count - 2, (1 + level) / 2) * self.beta * np.sqrt(leverage)
        return self.mean(x) - half, self.mean(x) + half

    def lognormal(self, threshold: float, beta_capacity: float) -> Lognormal:
        b = np.where(self.b > 1e-9, self.b, np.nan)
        return Lognormal((np.log(threshold) - self.a) / b, np.hypot(self.beta, beta_capacity) / b)


def regression_sums(cloud: Cloud) -> FloatArray:
    x, y = cloud.x, cloud.y
    return cloud.sums(np.ones_like(x), x, y, x * x, x * y, y * y)


def power_law(cloud: Cloud) -> PowerLaw:
    """Least squares on the converged runs, or the reason why there is none."""
    if cloud.converged.sum() < 3:
        raise InputError(
            "Fewer than three runs converge, too few for a regression. Add runs at lower IM, or choose the "
            "GLM, which needs no EDP values."
        )
    law = PowerLaw.from_sums(regression_sums(cloud).sum(axis=0))
    if np.isnan(law.b):
        raise InputError(
            "All converged runs have the same IM, so no slope can be fitted. Add runs at other intensities, "
            "or choose another IM."
        )
    if law.b <= 1e-3:
        raise InputError(
            f"EDP does not rise with IM (the slope is {float(law.b):.3g}), so no fragility follows. Check "
            "that the IM and EDP columns are the right ones; if most strong runs collapse, choose the GLM."
        )
    return law


def regression_fit(cloud: Cloud, threshold: float, beta_capacity: float = 0.0) -> Fit:
    sums = regression_sums(cloud)
    return Fit(
        power_law(cloud).lognormal(threshold, beta_capacity),
        lambda generator, count: (
            PowerLaw.from_sums(cloud.weights(generator, count) @ sums)
            .lognormal(threshold, beta_capacity)
            .found()
        ),
        cloud.records,
    )


def collapse_fit(cloud: Cloud, threshold: float, beta_capacity: float = 0.0) -> Fit:
    """P = P[EDP > C | no collapse] (1 - P_col) + P_col, with P_col logistic in ln IM (Bakalis, eq. 13)."""
    if cloud.converged.all():
        raise InputError(
            "No run collapses, so no probability of collapse can be fitted. Choose the regression."
        )
    im, record, (collapsed, converged) = cloud.cells(floats(~cloud.converged), floats(cloud.converged))
    line = fit_or_explain(im, collapsed, converged, "logit", "the regression, which leaves collapses out")
    sums = regression_sums(cloud)

    def joined(demand: Lognormal, collapse: Line) -> Fragility:
        def probability(at: FloatArray) -> FloatArray:
            share = links.probability("logit", collapse.at(log(at)))
            return share + (1 - share) * demand.probability(at)

        return Formula(probability)

    def draw(generator: np.random.Generator, count: int) -> Fragility:
        weights = cloud.weights(generator, count)
        demand = PowerLaw.from_sums(weights @ sums).lognormal(threshold, beta_capacity)
        refit = fit_binomial(
            np.log(im), weights[:, record] * collapsed, weights[:, record] * converged, "logit", line
        )
        good = refit.rising() & np.isfinite(demand.eta)
        return joined(
            Lognormal(demand.eta[good], demand.beta[good]), Line(refit.intercept[good], refit.slope[good])
        )

    fitted = joined(power_law(cloud).lognormal(threshold, beta_capacity), line)
    return Fit(fitted, draw, 4 * im.size + INTEGRATION_POINTS)


def glm_fit(cloud: Cloud, threshold: float, link: Link = "probit", beta_capacity: float = 0.0) -> Fit:
    """Binomial regression of exceedance on ln IM (Minas 2018, eq. 2.11). A collapse exceeds."""
    chance = exceedance(cloud.edp, threshold, beta_capacity)
    im, record, (failed, survived) = cloud.cells(chance, 1 - chance)
    line = fit_or_explain(im, failed, survived, link, "the regression, which uses the EDP values")

    def draw(generator: np.random.Generator, count: int) -> Fragility:
        weights = cloud.weights(generator, count)[:, record]
        return fit_binomial(np.log(im), weights * failed, weights * survived, link, line).fragility(link)

    return Fit(line.fragility(link), draw, 4 * im.size + (0 if link == "probit" else INTEGRATION_POINTS))


def demand_exceedance(
    mean: FloatArray, beta: FloatArray, threshold: float, beta_capacity: float
) -> FloatArray:
    """P[EDP > capacity] for a lognormal demand with this mean and deviation of ln EDP."""
    return normal.exceeds(mean - np.log(threshold), np.hypot(beta, beta_capacity))
