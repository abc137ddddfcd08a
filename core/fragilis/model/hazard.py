"""A site's hazard curve: straight between its points in log-log space."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fragilis.model.errors import InputError
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.sketch import html_table, sketch
from fragilis.numerics.arrays import FloatArray, floats, log

Tail = Literal["carry", "none", "fail", "extrapolate"]


@dataclass(frozen=True, eq=False, repr=False)
class HazardCurve:
    """Annual rates of exceeding rising IM levels.

    Give the IM as ``measure``, or in words as ``imt`` and ``unit``. The one follows from the other.
    """

    im: FloatArray
    rate: FloatArray
    imt: str | None = None
    unit: str | None = None
    measure: IntensityMeasure = field(default=UNKNOWN, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "im", floats(self.im))
        object.__setattr__(self, "rate", floats(self.rate))
        if self.measure == UNKNOWN:
            object.__setattr__(self, "measure", IntensityMeasure.of_words(self.imt, self.unit))
        else:
            object.__setattr__(self, "imt", self.measure.imt or self.measure.name or None)
            object.__setattr__(self, "unit", self.measure.unit or None)
        if self.im.ndim != 1 or self.im.shape != self.rate.shape or self.im.size < 2:
            raise InputError("A hazard curve needs at least two levels, each with an IM and a rate.")
        if not (np.all(np.isfinite(self.im) & (self.im > 0)) and np.all(np.diff(np.log(self.im)) > 0)):
            raise InputError("A hazard curve's IM levels must be positive and rising. Sort or correct them.")
        if not (np.all(np.isfinite(self.rate) & (self.rate > 0)) and np.all(np.diff(self.rate) <= 0)):
            raise InputError("A hazard curve's rates must be positive and must not rise. Correct them.")

    def __repr__(self) -> str:
        return f"<HazardCurve: {'; '.join(f'{name} {text}' for name, text in self._facts.items())}>"

    def _repr_html_(self) -> str:
        return html_table("Hazard curve", self._facts)

    @property
    def _facts(self) -> dict[str, str]:
        return {
            "IM": self.measure.described or "not stated",
            "levels": f"{self.im.size}, from {self.im[0]:.3g} to {self.im[-1]:.3g}",
            "rates": f"from {self.rate[0]:.3g} to {self.rate[-1]:.3g} /yr",
        }

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the curve with matplotlib, and return the axes."""
        labels = {"xlabel": self.measure.label, "ylabel": "Annual rate λ (1/yr)"}
        return sketch(ax, self.im, self.rate, style, xscale="log", yscale="log", **labels)

    def in_unit_of(self, measure: IntensityMeasure) -> "HazardCurve":
        """The curve with its levels in that IM's unit, where both units are known."""
        factor = self.measure.factor_to(measure)
        if factor == 1:
            return self
        return HazardCurve(self.im * factor, self.rate, measure=replace(self.measure, unit=measure.unit))

    @cached_property
    def log_im(self) -> FloatArray:
        return np.log(self.im)

    @cached_property
    def log_rate(self) -> FloatArray:
        return np.log(self.rate)

    @cached_property
    def slopes(self) -> FloatArray:
        """k of each segment, where λ falls as IM^-k."""
        return -np.diff(self.log_rate) / np.diff(self.log_im)

    def rate_at(self, im: ArrayLike) -> FloatArray:
        """λ, with the first and the last segment continued outside the curve."""
        x = log(im)
        inside = np.clip(x, self.log_im[0], self.log_im[-1])
        slope = np.where(x < inside, self.slopes[0], self.slopes[-1])
        return floats(np.exp(np.interp(inside, self.log_im, self.log_rate) - slope * (x - inside)))

    def step_rate(self, capacity: ArrayLike, tail: Tail = "carry") -> FloatArray:
        """The failure rate of a structure that fails exactly at this IM. Every other rate averages it."""
        capacity = floats(capacity)
        rate = self.rate_at(np.clip(capacity, self.im[0], 1e300))
        if tail == "extrapolate":
            return rate
        beyond = self.rate[-1] if tail == "fail" else 0.0
        within = np.maximum(rate - self.rate[-1], 0.0) if tail == "none" else rate
        return np.where(capacity <= self.im[-1], within, beyond)

    def mean_step_rates(self, log_grid: FloatArray, tail: Tail) -> FloatArray:
        """The exact mean of ``step_rate`` over each interval of a rising grid of ln IM."""
        inside = self.log_im[(self.log_im > log_grid[0]) & (self.log_im < log_grid[-1])]
        edges = np.union1d(log_grid, inside)
        middle, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        segment = np.clip(np.searchsorted(self.log_im, middle) - 1, 0, self.slopes.size - 1)
        sloping = (middle > self.log_im[0]) & ((middle < self.log_im[-1]) | (tail == "extrapolate"))
        half = np.clip(self.slopes[segment] * width / 2, 1e-12, 300)
        # The mean of an exponential is its middle value times sinh(u)/u.
        excess = np.where(sloping, self.rate_at(np.exp(middle)) * (np.sinh(half) / half - 1), 0.0)
        areas = (self.step_rate(np.exp(middle), tail) + excess) * width
        return floats(np.add.reduceat(areas, np.searchsorted(edges, log_grid[:-1])) / np.diff(log_grid))


def rate_of_probability(probability: ArrayLike, years: float) -> FloatArray:
    """The annual rate of a Poisson process that has this probability in so many years."""
    with np.errstate(divide="ignore"):
        return floats(-np.log1p(-floats(probability)) / years)


def probability_of_rate(rate: float, years: float) -> float:
    return float(-np.expm1(-rate * years))
