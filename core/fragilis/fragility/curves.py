"""The lognormal fragility, and the kinds of curve that a result can hold."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fragilis.hazard.integral import lognormal_rate
from fragilis.model.errors import InputError
from fragilis.model.fragility import Empirical, Fragility, Tabulated
from fragilis.model.hazard import HazardCurve, Tail
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import BoolArray, FloatArray, floats, log


@dataclass(frozen=True, eq=False, repr=False)
class Lognormal(Fragility):
    """P = Φ((ln IM - η)/β). With β = 0 it is a step at the median."""

    eta: FloatArray
    beta: FloatArray
    kind: Literal["lognormal"] = "lognormal"
    measure: IntensityMeasure = field(default=UNKNOWN, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "eta", floats(self.eta))
        object.__setattr__(self, "beta", floats(self.beta))
        if not (np.isfinite(self.eta).all() and np.isfinite(self.beta).all()):
            raise InputError("A fragility's median and dispersion must be finite numbers. Correct them.")
        if np.any(self.beta < 0):
            raise InputError("A fragility's dispersion β cannot be negative.")

    @classmethod
    def unchecked(cls, eta: ArrayLike, beta: ArrayLike) -> "Lognormal":
        """For the fits, in which NaN marks one with no answer."""
        made = object.__new__(cls)
        made.__dict__.update(eta=floats(eta), beta=floats(beta), kind="lognormal")
        return made

    @classmethod
    def from_median(
        cls, median: float, beta: float, imt: str | None = None, unit: str | None = None
    ) -> "Lognormal":
        if not median > 0:
            raise InputError(f"A fragility's median must be positive, not {median:g}.")
        return cls(log(median), floats(beta), measure=IntensityMeasure.of_words(imt, unit))

    @property
    def _facts(self) -> dict[str, str]:
        if self.eta.ndim:
            return {"curves": str(self.eta.size), **super()._facts}
        return {"median": f"{self.median:.4g}", "β": f"{self.beta:.3g}", **super()._facts}

    @property
    def median(self) -> FloatArray:
        return floats(np.exp(self.eta))

    def probability(self, im: ArrayLike) -> FloatArray:
        x = log(im)
        eta, beta = (self.eta[..., None], self.beta[..., None]) if x.ndim else (self.eta, self.beta)
        return 1 - normal.exceeds(eta - x, beta) if np.any(beta == 0) else normal.cdf((x - eta) / beta)

    def integral(self, hazard: HazardCurve, tail: Tail) -> FloatArray:
        return lognormal_rate(hazard, self.eta, self.beta, tail)

    def im_at(self, probability: float) -> float:
        return float(np.exp(np.minimum(self.eta + self.beta * normal.quantile(probability), 700)))

    def widened(self, beta: float) -> "Lognormal":
        return Lognormal.unchecked(self.eta, np.hypot(self.beta, beta))

    @property
    def steps(self) -> tuple[Step, ...]:
        working = Working("Fragility")
        text = working.says("P = Φ((ln IM − η)/β), where Φ is the standard normal distribution.")
        return text, working.line("Median", "exp({η})", self.eta, result=self.median)

    @property
    def has_answer(self) -> BoolArray:
        return np.asarray((np.abs(self.eta) < 700) & np.isfinite(self.beta))

    def first(self, count: int) -> "Lognormal":
        return Lognormal.unchecked(self.eta[:count], self.beta[:count])

    def found(self) -> "Lognormal":
        """The members of a batch for which the fit has an answer."""
        good = self.has_answer
        return Lognormal.unchecked(self.eta[good], self.beta[good])


StoredFragility = Lognormal | Empirical | Tabulated


def equivalent_lognormal(fragility: StoredFragility) -> Lognormal | None:
    """The lognormal with the same median and the same 16 to 84% spread, where the curve reaches them."""
    if isinstance(fragility, Lognormal):
        return fragility
    low, median, high = (fragility.im_at(float(p)) for p in normal.cdf([-1.0, 0.0, 1.0]))
    return Lognormal.from_median(median, np.log(high / low) / 2) if np.isfinite(low + median + high) else None


def as_stored(curve: Fragility, low: float, high: float) -> StoredFragility:
    """The curve as plain data. ``low`` and ``high`` are the ends of the analysed IMs."""
    return curve if isinstance(curve, Lognormal | Empirical | Tabulated) else curve.tabulated(low, high)
