"""The one interface of all fragilities, and the curves that are given by points or by a function."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.polynomial import hermite_e
from numpy.typing import ArrayLike

from fragilis.model.hazard import HazardCurve, Tail
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.sketch import html_table, sketch
from fragilis.numerics.arrays import FloatArray, floats, log, ratio

INTEGRATION_POINTS = 700


class Fragility(ABC):
    """The probability of failure at each IM. One object holds one curve, or a batch on a leading axis.

    ``measure`` is its IM, as far as that is known.
    """

    measure: IntensityMeasure = UNKNOWN

    @abstractmethod
    def probability(self, im: ArrayLike) -> FloatArray:
        """P[failure | IM], with the levels on the last axis."""

    def rate(self, hazard: HazardCurve, tail: Tail = "carry") -> FloatArray:
        """The annual failure rate. A hazard in another unit is converted, and one of another IM warned of."""
        return self.integral(self.matched(hazard), tail)

    def matched(self, hazard: HazardCurve) -> HazardCurve:
        """The hazard in this curve's unit."""
        if self.measure is not UNKNOWN and hazard.measure.differs(self.measure):
            text = (
                f"The hazard curve is {hazard.measure.described}, and the fragility {self.measure.described}"
            )
            warnings.warn(f"{text}. The rate is not valid.", stacklevel=3)
        return hazard.in_unit_of(self.measure)

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the curve with matplotlib, up to where it levels off, and return the axes."""
        wide = np.geomspace(1e-5, 1e5, 2000)
        chances = np.atleast_2d(self.probability(wide)).mean(axis=0)
        im = np.linspace(0, 1.1 * wide[np.argmax(chances >= 0.99 * chances.max())], 400)[1:]
        labels = {"xlabel": self.measure.label, "ylabel": "P[failure | IM]"}
        return sketch(ax, im, self.probability(im).T, style, **labels)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {'; '.join(f'{name} {text}' for name, text in self._facts.items())}>"

    def _repr_html_(self) -> str:
        return html_table(f"{type(self).__name__} fragility", self._facts)

    @property
    def _facts(self) -> dict[str, str]:
        return {"IM": self.measure.described or "not stated"}

    def integral(self, hazard: HazardCurve, tail: Tail) -> FloatArray:
        """∫ P |dλ|, with the hazard's levels taken as they are."""
        end = hazard.im[-1] * (20 if tail == "extrapolate" else 1)
        im = np.geomspace(hazard.im[0], end, INTEGRATION_POINTS)
        return Tabulated(im, self.probability(im)).integral(hazard, tail)

    def widened(self, beta: float) -> "Fragility":
        """The curve with a further lognormal dispersion of its IM capacity (Minas 2018, eq. 2.7)."""
        if beta == 0:
            return self
        nodes, weights = hermite_e.hermegauss(21)
        return Formula(
            lambda im: floats(
                sum(
                    w * self.probability(im * np.exp(beta * z))
                    for z, w in zip(nodes, weights / weights.sum())
                )
            )
        )

    def tabulated(self, low: float, high: float) -> "Tabulated":
        """The curve at fine steps, far beyond the analysed IMs, low to high."""
        im = np.geomspace(low / 300, high * 50, 1600)
        return Tabulated(im, self.probability(im), measure=self.measure)


@dataclass(frozen=True, eq=False, repr=False)
class Empirical(Fragility):
    """Steps at the observed capacities (Iervolino 2017, eq. 7). An infinite capacity never fails."""

    capacities: FloatArray
    weights: FloatArray
    kind: Literal["empirical"] = "empirical"
    measure: IntensityMeasure = field(default=UNKNOWN, kw_only=True)

    @classmethod
    def of(cls, capacities: FloatArray) -> "Empirical":
        return cls(capacities, np.full(capacities.size, 1 / capacities.size))

    def probability(self, im: ArrayLike) -> FloatArray:
        order = np.argsort(self.capacities)
        steps = np.insert(np.cumsum(self.weights[..., order], axis=-1), 0, 0.0, axis=-1)
        return np.minimum(steps[..., np.searchsorted(self.capacities[order], floats(im), side="right")], 1.0)

    def integral(self, hazard: HazardCurve, tail: Tail) -> FloatArray:
        return floats((self.weights * hazard.step_rate(self.capacities, tail)).sum(axis=-1))

    def im_at(self, probability: float) -> float:
        im = np.sort(self.capacities[np.isfinite(self.capacities)])
        reached = self.probability(im) >= probability - 1e-12
        return float(im[reached.argmax()]) if reached.any() else np.nan


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(Fragility):
    """Straight in ln IM between its levels, zero below the first and constant above the last."""

    im: FloatArray
    values: FloatArray
    kind: Literal["tabulated", "stripes"] = "tabulated"
    measure: IntensityMeasure = field(default=UNKNOWN, kw_only=True)

    def probability(self, im: ArrayLike) -> FloatArray:
        x, grid = log(im), np.log(self.im)
        return np.where(x < grid[0] - 1e-12, 0.0, interpolate(x, grid, self.values))

    def integral(self, hazard: HazardCurve, tail: Tail) -> FloatArray:
        if self.kind == "stripes":
            return self.stripe_sum(hazard, tail, upper=True)
        steps = np.append(hazard.step_rate(self.im[0], tail), hazard.mean_step_rates(np.log(self.im), tail))
        never = hazard.rate[-1] if tail == "fail" else 0.0
        weights = steps - np.append(steps[1:], never)
        return floats(np.einsum("...j,j->...", self.values, weights) + never)

    def stripe_terms(self, hazard: HazardCurve, tail: Tail, upper: bool) -> tuple[FloatArray, FloatArray]:
        """Each Pⱼ with its λⱼ₋₁ - λⱼ, and last the tail. The lower bound takes Pⱼ₋₁ instead."""
        end = np.inf if tail == "extrapolate" else hazard.im[-1]
        rates = hazard.rate_at(np.clip(self.im, hazard.im[0], end))
        last = self.probability(min(self.im[-1], end))
        beyond = np.broadcast_to({"none": 0.0, "fail": 1.0}.get(tail, last), last.shape)
        chances = self.values[..., 1:] if upper else self.values[..., :-1]
        return np.concatenate([chances, beyond[..., None]], axis=-1), floats(-np.diff(rates, append=0.0))

    def stripe_sum(self, hazard: HazardCurve, tail: Tail, upper: bool) -> FloatArray:
        """The R2R-EU manual's eq. 12."""
        chances, widths = self.stripe_terms(hazard, tail, upper)
        return floats((chances * widths).sum(axis=-1))

    def im_at(self, probability: float) -> float:
        return float(np.exp(first_crossing(np.log(self.im), self.values, probability)))


@dataclass(frozen=True, eq=False, repr=False)
class Formula(Fragility):
    """A smooth curve given by a function of a row of IM levels."""

    function: Callable[[FloatArray], FloatArray]

    def probability(self, im: ArrayLike) -> FloatArray:
        values = self.function(np.atleast_1d(floats(im)))
        return values if np.ndim(im) else values[..., 0]


def interpolate(x: FloatArray, grid: FloatArray, values: FloatArray) -> FloatArray:
    """Linear interpolation along the last axis of a batch, constant outside the grid."""
    position = np.interp(x, grid, np.arange(grid.size))
    left = np.minimum(position.astype(int), max(grid.size - 2, 0))
    right = np.minimum(left + 1, grid.size - 1)
    return floats(values[..., left] + (position - left) * (values[..., right] - values[..., left]))


def first_crossing(x: FloatArray, values: FloatArray, level: float) -> FloatArray:
    """Where a batch of curves first reaches a level; NaN if it starts above it or never gets there."""
    after = np.argmax(values >= level, axis=-1)
    before = np.maximum(after - 1, 0)
    low, high = (np.take_along_axis(values, index[..., None], -1)[..., 0] for index in (before, after))
    share = np.where(after > 0, ratio(level - low, high - low), np.where(high == level, 0.0, np.nan))
    return floats(x[before] + share * (x[after] - x[before]))
