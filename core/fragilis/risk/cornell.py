"""Cornell's closed form for a cloud, and its delta method (Iervolino 2017, eq. 16 to 19)."""

from dataclasses import dataclass

import numpy as np

from fragilis.fragility.cloud import PowerLaw
from fragilis.model.errors import InputError
from fragilis.model.hazard import HazardCurve
from fragilis.model.steps import Worked, Working
from fragilis.numerics.arrays import FloatArray, floats
from fragilis.risk.uncertainty import Moments, Uncertainty, delta_interval


@dataclass(frozen=True)
class PowerHazard:
    """λ = k0 · IM^-k."""

    k0: float
    k: float

    @classmethod
    def around(cls, hazard: HazardCurve, im: float) -> "PowerHazard":
        """The secant over ±0.1 in ln IM, put through the curve at this IM."""
        with np.errstate(all="ignore"):
            below, at, above = hazard.rate_at(im * np.exp([-0.1, 0.0, 0.1]))
            k = np.log(below / above) / 0.2
            return cls(float(at * im**k), float(k))


def cornell_rate(
    a: float, b: float, beta_demand: float, hazard: PowerHazard, capacity: float, beta_capacity: float
) -> Worked:
    """The annual failure rate, with ``a`` the intercept of ln EDP."""
    power = hazard.k / b
    exponent = -power * (np.log(capacity) - a) + power**2 * (beta_demand**2 + beta_capacity**2) / 2
    if not (hazard.k0 > 0 and abs(np.log(hazard.k0) + exponent) < 300):
        raise InputError(
            "Cornell's closed form breaks down here: the hazard is too steep at the capacity, or the "
            "regression too flat. Check the threshold and the units, or choose the regression, which "
            "integrates the whole curve."
        )
    rate, working = (
        float(np.exp(np.log(hazard.k0) + exponent)),
        Working("Failure rate", "Iervolino (2017), eq. 16 to 19"),
    )
    formula = "{k₀} × exp(−{k}/{b} × (ln({C}) − {a}) + ({k}/{b})² × ({βD}² + {βC}²)/2)"
    steps = (
        working.says(
            "λ = k₀ IM^−k is the hazard's secant over ±0.1 in ln IM around the median. Here βC includes b "
            "times any modelling dispersion."
        ),
        working.line(
            "λf",
            formula,
            hazard.k0,
            hazard.k,
            b,
            capacity,
            a,
            beta_demand,
            beta_capacity,
            result=rate,
            unit="/yr",
        ),
    )
    return Worked(rate, steps)


def _covariance(law: PowerLaw, by_record: FloatArray | None) -> FloatArray:
    """Of a, b and β_D². For shared records it is the jackknife's, from each record's regression sums."""
    square, count, mean_x = float(law.beta) ** 2, float(law.count), float(law.mean_x)
    if by_record is not None:
        without = PowerLaw.from_sums(by_record.sum(axis=0) - by_record)
        if np.isfinite(values := floats([without.a, without.b, without.beta**2])).all():
            return floats(np.cov(values, bias=True) * (len(by_record) - 1))
    var_b = square / float(law.spread_x)
    covariance = np.diag([square / count + mean_x**2 * var_b, var_b, 2 * square**2 / (count - 2)])
    covariance[0, 1] = covariance[1, 0] = -mean_x * var_b
    return floats(covariance)


def cornell_uncertainty(
    law: PowerLaw,
    k: float,
    rate: float,
    capacity: float,
    beta_capacity: float,
    level: float,
    by_record: FloatArray | None = None,
) -> Uncertainty:
    """Second-order mean and first-order variance in a, b and β_D², with k and k0 fixed."""
    a, b, covariance = float(law.a), float(law.b), _covariance(law, by_record)
    margin, total = np.log(capacity) - a, float(law.beta) ** 2 + beta_capacity**2
    (var_a, var_b, var_square), cov_ab = covariance.diagonal(), covariance[0, 1]
    # Derivatives of ln rate.
    slopes = floats([k / b, k * margin / b**2 - k**2 * total / b**3, k**2 / (2 * b**2)])
    in_bb, in_ab = -2 * k * margin / b**3 + 3 * k**2 * total / b**4, -k / b**2
    relative = float(slopes @ covariance @ slopes)
    mean = rate * (1 + relative / 2 + var_b * in_bb / 2 + cov_ab * in_ab)
    freedom = None if by_record is None else len(by_record) - 1
    interval, quantiles = delta_interval(rate, rate**2 * relative, level, freedom)
    # The same expansion for η = (ln C - a)/b and β = √total / b.
    eta, beta = margin / b, np.sqrt(total) / b
    of_eta = Moments(
        float(eta + (eta * var_b + cov_ab) / b**2), float((var_a + eta**2 * var_b + 2 * eta * cov_ab) / b**2)
    )
    share = var_square / total**2 if total else 0.0
    of_beta = Moments(
        float(beta * (1 + var_b / b**2 - share / 8)), float(beta**2 * (var_b / b**2 + share / 4))
    )
    return Uncertainty(of_eta, of_beta, Moments(float(mean), float(rate**2 * relative)), interval, quantiles)
