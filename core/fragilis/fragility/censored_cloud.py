"""A cloud's line by maximum likelihood, where some responses are only known to lie above a value.

This is Tobit regression. In Olsen's parameters, (1, a, b)/σ, the likelihood is concave, so Newton's method
finds its one maximum.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fragilis.fragility.cloud import Cloud, PowerLaw, regression_sums
from fragilis.fragility.fit import Fit, answered
from fragilis.fragility.newton import maximise
from fragilis.model.errors import InputError
from fragilis.model.steps import Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, IntArray, floats, ratio


@dataclass(frozen=True, eq=False)
class Censoring:
    """For all runs or for each: the EDP past which a run is censored, and that under which it is dropped."""

    limit: FloatArray | float
    floor: FloatArray | float = 0.0

    def of(self, cloud: Cloud, factors: FloatArray | float = 1.0) -> "CensoredCloud":
        """``factors`` multiply the EDPs, and the limits with them."""
        seen = replace(
            cloud,
            edp=np.where(cloud.edp > self.limit, np.inf, cloud.edp * factors),
            weight=cloud.weight * (cloud.edp >= self.floor),
        )
        return CensoredCloud(seen, floats(np.broadcast_to(np.log(self.limit * factors), cloud.im.shape)))


@dataclass(frozen=True, eq=False)
class CensoredCloud:
    """A run of ``cloud`` with no EDP has an ln EDP over its entry of ``above``."""

    cloud: Cloud
    above: FloatArray

    @cached_property
    def _sums(self) -> FloatArray:
        return regression_sums(self.cloud)

    @cached_property
    def _hidden(self) -> tuple[FloatArray, IntArray, FloatArray]:
        """(-ln limit, 1, ln IM), the record and the weight of the censored runs, with like ones merged."""
        cloud, hidden = self.cloud, ~self.cloud.converged
        runs = np.column_stack([-self.above, np.ones_like(cloud.x), cloud.x, cloud.record])[hidden]
        kinds, kind = np.unique(runs, axis=0, return_inverse=True)
        weights = np.bincount(kind.ravel(), np.broadcast_to(cloud.weight, hidden.shape)[hidden])
        return kinds[:, :3], kinds[:, 3].astype(np.int64), floats(weights)

    def _terms(self, point: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The log-likelihood, its gradient and its curvature, for rows of parameters and of weights."""
        n, x, y, xx, xy, yy = (weights @ self._sums).T
        squares = np.moveaxis(floats([[yy, -y, -xy], [-y, n, x], [-xy, x, xx]]), -1, 0)
        pulled, (design, record, own) = (squares @ point[..., None])[..., 0], self._hidden
        z, counts = point @ design.T, weights[:, record] * own
        logs = normal.log_cdf(z)
        mills = np.exp(-z * z / 2 - logs) / normal.ROOT_TWO_PI
        value = n * np.log(point[:, 0]) - (point * pulled).sum(axis=-1) / 2 + (counts * logs).sum(axis=-1)
        gradient = (counts * mills) @ design - pulled
        products = (design[:, :, None] * design[:, None, :]).reshape(-1, 9)
        curvature = squares + ((counts * mills * (z + mills)) @ products).reshape(-1, 3, 3)
        gradient[:, 0] += n / point[:, 0]
        curvature[:, 0, 0] += n / point[:, 0] ** 2
        return value, gradient, curvature

    def _solved(self, weights: FloatArray, start: FloatArray) -> FloatArray:
        solvable = np.flatnonzero(PowerLaw.from_sums(weights @ self._sums).beta > 1e-6)
        starts = np.tile(start, (len(weights), 1))
        return maximise(lambda point, rows: self._terms(point, weights[rows]), starts, solvable)

    @cached_property
    def _seen(self) -> PowerLaw:
        """Least squares on the runs that are seen, from which the search starts."""
        law = PowerLaw.from_sums(self._sums.sum(axis=0))
        if not law.beta > 1e-6:
            raise InputError(
                "The runs between the floor and the censoring limit are fewer than three, or have no "
                "scatter, so no line can be fitted. Lower the floor, raise the limit, "
                "or add runs.",
                settings=("floor", "censor"),
            )
        return law

    @cached_property
    def _best(self) -> FloatArray:
        seen = self._seen
        start = floats([1.0, seen.a, seen.b]) / max(float(seen.beta), 0.1)
        best = self._solved(np.ones((1, self.cloud.records)), start)[0]
        if not best[2] > 1e-3 * best[0]:
            raise InputError(
                "EDP does not rise with IM, so no fragility follows. Check that the IM and EDP columns are "
                "the right ones."
            )
        return floats(best)

    def _law(self, point: FloatArray) -> PowerLaw:
        precision, a, b = np.moveaxis(point, -1, 0)
        return replace(self._seen, a=ratio(a, precision), b=ratio(b, precision), beta=ratio(1.0, precision))

    @property
    def law(self) -> PowerLaw:
        return self._law(self._best)

    def fit(self, threshold: float, beta_capacity: float = 0.0) -> Fit:
        """It has no posterior: that under 1/σ puts the rate too high where few runs are seen."""
        working, law = Working("Regression", "Tobit regression"), self.law
        line = (
            working.says(
                "ln EDP = a + b ln IM with the scatter βD, by maximum likelihood. A collapse, or a run "
                "past the limit, is only known to lie above that limit."
            ),
            working.datum("a", law.a),
            working.datum("b", law.b),
            working.datum("βD", law.beta),
        )
        return self.cloud.fit(
            self.law.lognormal(threshold, beta_capacity),
            lambda weights: answered(
                self._law(self._solved(weights, self._best)).lognormal(threshold, beta_capacity)
            ),
            self.cloud.records + 4 * len(self._hidden[1]),
            steps=(*line, *law.lognormal_steps(threshold, beta_capacity)),
        )
