"""Fragility from an idealised pushover: the C_R and R-μ-T procedures, and what all three procedures share."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fragilis.fragility.curves import Lognormal
from fragilis.model.backbone import Backbone
from fragilis.model.steps import Step, Worked, Working
from fragilis.model.units import G
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats

_QUANTILES = 25
_SIGMA = "σ = 1.957 (1/5.876 + 1/(11.749 (T + 0.1))) (1 − exp(−0.739 (R − 1))) in ln μ"
STRENGTH_RATIO = "Strength ratio"


@dataclass(frozen=True)
class Parameters:
    """A backbone over its yield point.

    One that never softens has ``mu_c`` = ``mu_f`` and no ``softening``.
    """

    period: float
    hardening: float
    mu_c: float
    softening: float | None
    residual: float
    mu_f: float

    @classmethod
    def of(cls, backbone: Backbone, period: float) -> "Parameters":
        mu, force = backbone.d / backbone.d[0], backbone.f / backbone.f[0]
        slopes = np.diff(force) / np.diff(mu)
        if slopes.min() > -1e-9:
            return cls(period, float((force[-1] - 1) / (mu[-1] - 1)), float(mu[-1]), None, 1.0, float(mu[-1]))
        top, bottom = int(np.argmax(slopes < -1e-9)), int(np.flatnonzero(slopes < -1e-9)[-1]) + 1
        hardening = float((force[top] - 1) / (mu[top] - 1)) if top else 0.0
        softening = float((force[top] - force[bottom]) / (mu[bottom] - mu[top]))
        return cls(period, hardening, float(mu[top]), softening, float(force[bottom]), float(mu[-1]))


@dataclass(frozen=True, eq=False)
class StrengthCurves:
    """Ductility and strength ratio R of the high, median and low capacity, and what is out of range.

    ``relation`` says in words how they were found.
    """

    curves: tuple[tuple[FloatArray, FloatArray], ...]
    mu_f: float
    out_of_range: tuple[str, ...]
    relation: Step

    def at(self, mu: FloatArray) -> FloatArray:
        """R of the three curves. It equals μ up to 1, and stays level past the ultimate ductility."""
        capped = np.minimum(mu, self.mu_f)
        return floats([np.where(mu <= 1, mu, np.interp(capped, *curve)) for curve in self.curves])

    def fragility(
        self,
        roof_at: Callable[[FloatArray], FloatArray],
        dispersion: float,
        yield_roof: float,
        yield_sa: float,
    ) -> tuple[Lognormal, tuple[Step, ...]]:
        """``roof_at`` maps multiples of the median threshold to the roof's displacement."""
        z = normal.midpoint_quantiles(_QUANTILES) if dispersion else np.zeros(1)
        roof = roof_at(np.exp(dispersion * z))
        mu, working, middle = floats(roof / yield_roof), Working(STRENGTH_RATIO), z.size // 2
        high, median, low = self.at(mu)
        eta, beta = np.log(median * yield_sa), np.abs(np.log(high / low)) / 2
        lesser, greater = sorted((low[middle], high[middle]))
        steps = (
            self.relation,
            working.says(
                "R = μ up to yield, and is level past the ultimate point. d is the roof's displacement at "
                "the threshold."
            ),
            working.line("μ", "{d}/{dy}", roof[middle], yield_roof, result=mu[middle]),
            working.line("η", "ln({R} × {Say})", median[middle], yield_sa, result=eta[middle]),
            working.line("β", "ln({R high}/{R low})/2", greater, lesser, result=beta[middle]),
        )
        if not dispersion:
            return Lognormal(eta[0], beta[0]), steps
        logs, working = eta[:, None] + beta[:, None] * z, Working("Uncertain threshold", "RMTK manual")
        curve = Lognormal(floats(np.median(logs)), logs.std(ddof=1))
        text = (
            f"The same is done at {_QUANTILES} quantiles of the threshold, whose dispersion is βC. η and β "
            "are the median and the standard deviation of ln IM over as many quantiles of each curve."
        )
        joined = (
            working.says(text),
            working.datum("βC", dispersion),
            working.datum("η", curve.eta),
            working.datum("β", curve.beta),
        )
        return curve, (*steps, *joined)


def outside(name: str, value: float, low: float, high: float) -> list[str]:
    inside = low - 1e-9 <= value <= high + 1e-9
    return [] if inside else [f"{name} is {value:.3g}, outside {low:g} to {high:g}"]


def _dispersion(period: float, strength_ratio: FloatArray) -> FloatArray:
    return floats(
        1.957 * (1 / 5.876 + 1 / (11.749 * (period + 0.1))) * -np.expm1(-0.739 * (strength_ratio - 1))
    )


def c_r(backbone: Parameters) -> StrengthCurves:
    """Ruiz-García and Miranda (2007), as given in the RMTK manual."""
    period, r = backbone.period, np.geomspace(1, 4 * backbone.mu_f, 2000)
    median, sigma = r * (1 + (r - 1) / (79.12 * period**1.98)), _dispersion(period, r)
    curves = tuple((np.maximum.accumulate(median * np.exp(side * sigma)), r) for side in (-1, 0, 1))
    text = f"μ = R (1 + (R − 1)/(79.12 T^1.98)), with {_SIGMA}."
    relation = Working(STRENGTH_RATIO, "Ruiz-García and Miranda (2007)").says(text)
    return StrengthCurves(curves, backbone.mu_f, tuple(outside("the period T", period, 0.15, 3)), relation)


def r_mu_t(backbone: Parameters, corner: float, long_corner: float) -> StrengthCurves:
    """Dolšek and Fajfar (2004), with the dispersion of C_R. The corners are the spectrum's T_c and T_d."""
    period, mu_c, residual = backbone.period, backbone.mu_c, float(np.clip(backbone.residual, 1e-3, 1))
    root = np.sqrt(residual)
    if period <= corner:
        c1, c2 = 0.7 * period / corner, 0.7 * root * (period / corner) ** (1 / root)
    else:
        share = min((period - corner) / (long_corner * np.sqrt(2 - residual) - corner), 1.0)
        c1, c2 = 0.7 + 0.3 * share, 0.7 * root * (1 - share) + share
    r_c = 1 + c1 * (mu_c - 1)
    r = floats([r_c, max(2 * r_c, 6)])
    mean = floats([mu_c, mu_c + (r[1] - r_c) / max(c2, 1e-12)])
    sigma = _dispersion(period, floats([min(r_c, 6), 6]))
    curves = []
    for side in (-1, 0, 1):
        mu = np.maximum(mean * np.exp(side * sigma - sigma**2 / 2), 1.0)
        onward = backbone.mu_f * (r[1] - r[0]) / (mu[1] - mu[0])
        curves.append((floats([1, *mu, mu[1] + backbone.mu_f]), floats([1, *r, r[1] + onward])))
    doubts = outside("the ductility at the start of softening μ_c", mu_c, 1, 2.5)
    doubts += outside("the residual strength ratio r", backbone.residual, 0.25, 1)
    text = f"R(μ, T) is that of an infilled frame with this idealised curve, with {_SIGMA}."
    relation = Working(STRENGTH_RATIO, "Dolšek and Fajfar (2004)").says(text)
    return StrengthCurves(tuple(curves), backbone.mu_f, tuple(doubts), relation)


def yield_acceleration(yield_roof: float, gamma: float, period: float) -> Worked:
    """In g, from the idealised curve's yield displacement in m."""
    sa, working = (
        float(4 * np.pi**2 * yield_roof / (G * gamma * period**2)),
        Working("Yield acceleration", "RMTK manual"),
    )
    line = working.line(
        "Say", "4 × π² × {dy}/({g} × {Γ} × {T}²)", yield_roof, G, gamma, period, result=sa, unit="g"
    )
    return Worked(sa, (line,))
