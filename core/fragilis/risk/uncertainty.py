"""What is known about the scatter of an estimate, whichever method found it."""

from dataclasses import dataclass, field

import numpy as np

from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, empty, floats

QUANTILES = 400
PROBABILITIES = (np.arange(QUANTILES) + 0.5) / QUANTILES


@dataclass(frozen=True)
class Moments:
    mean: float
    variance: float

    @classmethod
    def of(cls, values: FloatArray) -> "Moments | None":
        return cls(float(values.mean()), float(values.var(ddof=1))) if values.size > 1 else None

    @property
    def cov(self) -> float | None:
        return float(np.sqrt(self.variance) / self.mean) if self.mean > 0 else None


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The estimators' moments, the rate's interval, and the single replicates where there are any.

    ``rate_quantiles`` are equally likely values of the distribution from which the interval is cut.
    ``unfitted`` is the share of replicates that a calibrated interval counts as lying outside it.
    """

    eta: Moments | None = None
    beta: Moments | None = None
    rate: Moments | None = None
    interval: tuple[float, float] | None = None
    rate_quantiles: FloatArray = field(default_factory=empty)
    requested: int | None = None
    used: int | None = None
    etas: FloatArray = field(default_factory=empty)
    betas: FloatArray = field(default_factory=empty)
    rates: FloatArray = field(default_factory=empty)
    unfitted: float = 0.0

    @property
    def steps(self) -> tuple[Step, ...]:
        if self.rate is None or self.rate.cov is None:
            return ()
        working = Working("Uncertainty of the rate", "Iervolino (2017)")
        return (
            working.says(
                "E and VAR are the mean and the variance of the rate's estimator. They and the interval "
                "cover the sampling of the data alone, and not errors of the model or of the hazard."
            ),
            working.line("CoV", "√({VAR})/{E}", self.rate.variance, self.rate.mean, result=self.rate.cov),
        )


def percentile_interval(rates: FloatArray, level: float) -> tuple[tuple[float, float], FloatArray]:
    """The central interval of a sample, and its equally likely quantiles."""
    shares = np.append([(1 - level) / 2, (1 + level) / 2], PROBABILITIES)
    values = np.interp(shares * (rates.size - 1), np.arange(rates.size), np.sort(rates))
    return (float(values[0]), float(values[1])), floats(values[2:])


def delta_interval(
    rate: float, variance: float, level: float, freedom: int | None = None
) -> tuple[tuple[float, float], FloatArray]:
    """rate · exp(±z σ/rate), and the quantiles of that lognormal. With ``freedom``, z is Student's."""
    from scipy.special import stdtrit

    shares = np.append([(1 - level) / 2, (1 + level) / 2], PROBABILITIES)
    z = normal.quantile(shares) if freedom is None else stdtrit(freedom, shares)
    values = rate * np.exp(np.clip(z * np.sqrt(variance) / rate, -200, 200)) if rate > 0 else np.zeros_like(z)
    return (float(values[0]), float(values[1])), floats(values[2:])
