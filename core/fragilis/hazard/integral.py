"""The failure rate of a lognormal fragility: rate = P(x₁) λ₁ + ∫ λ dP, with x = ln IM."""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, hermite_e, legendre

from fragilis.model.hazard import HazardCurve, Tail
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, floats

_VALUES_AT_ONCE = 100_000
_FEW_SEGMENTS = 48
_FEW_CURVES = 32
_NODES = 8


def lognormal_rate(hazard: HazardCurve, eta: FloatArray, beta: FloatArray, tail: Tail) -> FloatArray:
    """The annual failure rate for each (η, β). β = 0 is a step."""
    shape = np.broadcast_shapes(np.shape(eta), np.shape(beta))
    eta, beta = np.broadcast_to(eta, shape).ravel(), np.broadcast_to(beta, shape).ravel()
    step = beta < 1e-9
    rate = np.empty(eta.size)
    rate[step] = hazard.step_rate(np.exp(eta[step]), tail)
    eta, beta = eta[~step], beta[~step]
    x = hazard.log_im
    total = _over_curve(hazard, eta, beta) + normal.cdf((x[0] - eta) / beta) * hazard.rate[0]
    last = (x[-1] - eta) / beta
    if tail == "none":
        total = np.maximum(total - normal.cdf(last) * hazard.rate[-1], 0.0)
    elif tail == "fail":
        total += normal.cdf(-last) * hazard.rate[-1]
    elif tail == "extrapolate":
        shift = hazard.slopes[-1] * beta
        total += np.exp(hazard.log_rate[-1] + shift * (last + shift / 2) + normal.log_cdf(-last - shift))
    rate[~step] = total
    return rate.reshape(shape)


def _over_curve(hazard: HazardCurve, eta: FloatArray, beta: FloatArray) -> FloatArray:
    """∫ λ dP over the curve: segment by segment, or on panels when both segments and curves are many."""
    result = np.empty(eta.size)
    exact = np.ones(eta.size, dtype=bool)
    if hazard.slopes.size > _FEW_SEGMENTS and eta.size > _FEW_CURVES:
        x = hazard.log_im
        level = np.floor(np.log2(np.minimum(beta, 0.5)))
        too_narrow = (x[-1] - x[0]) / 2**level * _NODES > 8 * x.size
        exact = too_narrow | (eta < x[0] - 3 * beta) | (eta > x[-1] + 3 * beta)
        for value in np.unique(level[~exact]):
            nodes, weights = _panels(hazard, 2.0**value)
            for rows in _pieces(np.flatnonzero(~exact & (level == value)), nodes.size):
                z = (nodes - eta[rows, None]) / beta[rows, None]
                density = np.exp(np.maximum(-0.5 * z * z, -600.0))
                result[rows] = np.einsum("ij,j->i", density, weights) / (beta[rows] * normal.ROOT_TWO_PI)
    for rows in _pieces(np.flatnonzero(exact), hazard.slopes.size):
        result[rows] = _by_segments(hazard, eta[rows, None], beta[rows, None])
    return result


def _pieces(rows: np.ndarray, width: int) -> list[np.ndarray]:
    size = max(1, _VALUES_AT_ONCE // width)
    return [rows[start : start + size] for start in range(0, rows.size, size)]


def _by_segments(hazard: HazardCurve, eta: FloatArray, beta: FloatArray) -> FloatArray:
    """Σ λᵢ exp(k(xᵢ - η) + k²β²/2) [Φ(zᵢ₊₁ + kβ) - Φ(zᵢ + kβ)].

    The exponential overflows on steep curves, so it is merged with each Φ through the scaled
    complementary error function: at either end the product is λ exp(-z²/2) erfcx(|z + kβ|/√2)/2.
    """
    from scipy.special import erfcx

    z = (hazard.log_im - eta) / beta
    shift = hazard.slopes * beta
    low, high = z[:, :-1] + shift, z[:, 1:] + shift
    height = 0.5 * np.exp(hazard.log_rate - 0.5 * z * z)
    at_low = np.copysign(height[:, :-1] * erfcx(np.abs(low) / np.sqrt(2)), low)
    at_high = np.copysign(height[:, 1:] * erfcx(np.abs(high) / np.sqrt(2)), high)
    straddles = np.signbit(low) & ~np.signbit(high)
    exponent = hazard.log_rate[:-1] + shift * (z[:, :-1] + shift / 2)
    whole = np.exp(exponent, where=straddles, out=np.zeros_like(exponent))
    return floats((at_low - at_high + whole).sum(axis=-1))


@lru_cache(maxsize=16)
def _panels(hazard: HazardCurve, width: float) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights that integrate λ times any function that is smooth over this width of ln IM.

    The function is interpolated at Chebyshev nodes on each panel; λ, with all its kinks, goes into the
    weights. So the cost per fragility does not grow with the number of hazard levels.
    """
    x = hazard.log_im
    edges = np.linspace(x[0], x[-1], int(np.ceil((x[-1] - x[0]) / width)) + 1)
    half, centres = (edges[1] - edges[0]) / 2, (edges[1:] + edges[:-1]) / 2
    cuts = np.union1d(edges, x)
    points, masses = _gauss_points(cuts, 5)
    panel = np.clip(np.searchsorted(edges, cuts[:-1], side="right") - 1, 0, centres.size - 1)
    basis = chebyshev.chebvander((points - centres[panel, None]) / half, _NODES - 1)
    masses = masses * np.exp(np.interp(points, x, hazard.log_rate))
    moments = np.add.reduceat(np.einsum("ij,ijk->ik", masses, basis), np.searchsorted(cuts, edges[:-1]))
    local = chebyshev.chebpts1(_NODES)
    weights = moments @ np.linalg.inv(chebyshev.chebvander(local, _NODES - 1))
    return (centres[:, None] + half * local).ravel(), weights.ravel()


def _gauss_points(cuts: FloatArray, order: int) -> tuple[FloatArray, FloatArray]:
    nodes, weights = legendre.leggauss(order)
    half = np.diff(cuts)[:, None] / 2
    return cuts[:-1, None] + half * (nodes + 1), half * weights


def rate_derivatives(hazard: HazardCurve, eta: float, beta: float, tail: Tail) -> FloatArray:
    """The rate and its first four derivatives in η: the nth is E[λ_step(η + βZ) Heₙ(Z)] / βⁿ."""
    knots = (hazard.log_im - eta) / beta
    start = max(min(knots[0], 0.0) - 9, -38)
    z, weights = _gauss_points(np.union1d(np.arange(start, 9, 0.2), knots[(knots > start) & (knots < 9)]), 8)
    masses = weights * normal.pdf(z) * hazard.step_rate(np.exp(eta + beta * z), tail)
    return floats(masses.ravel() @ hermite_e.hermevander(z.ravel(), 4) / beta ** np.arange(5))
