"""The likelihood of capacities that are seen, or only known to lie in a range (Iervolino 2017, eq. 5)."""

from dataclasses import dataclass

import numpy as np

from fragilis.fragility import posterior
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Plausible
from fragilis.fragility.newton import maximise
from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, ratio

_FAR = 60.0


@dataclass(frozen=True, eq=False)
class _Ranges:
    """Data sets by records: the ends of each capacity's range in scaled ln IM, and each record's weight."""

    low: FloatArray
    high: FloatArray
    weights: FloatArray
    seen: BoolArray
    open: BoolArray

    def terms(self, line: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The log-likelihood of z = a + b x, with its gradient and its curvature."""
        low, high, seen, weights = self.low[rows], self.high[rows], self.seen[rows], self.weights[rows]
        a, b = line[:, :1], line[:, 1:]
        lower = a + b * low
        upper = np.where(self.open[rows] | seen, np.maximum(lower, 0) + _FAR, a + b * high)
        flip = np.where(lower + upper > 0, -1.0, 1.0)
        near, far = (
            normal.log_cdf(np.maximum(flip * lower, flip * upper)),
            normal.log_cdf(np.minimum(flip * lower, flip * upper)),
        )
        inside = near + np.log1p(-np.exp(far - near))
        at_low, at_high = (np.exp(-z * z / 2 - inside) / normal.ROOT_TWO_PI for z in (lower, upper))
        in_a, in_b = at_high - at_low, at_high * high - at_low * low
        bend = [upper * at_high * high**power - lower * at_low * low**power for power in range(3)]
        value = np.where(seen, np.log(b) - lower * lower / 2, inside)
        first = np.where(seen, [-lower, 1 / b - lower * low], [in_a, in_b])
        second = np.where(
            seen,
            [np.ones_like(low), low, low * low + 1 / b**2],
            [bend[0] + in_a**2, bend[1] + in_a * in_b, bend[2] + in_b**2],
        )
        curvature = (weights * second).sum(axis=-1).T[:, [[0, 1], [1, 2]]]
        return (weights * value).sum(axis=-1), (weights * first).sum(axis=-1).T, curvature


def _scaled(
    low: FloatArray, high: FloatArray, weights: FloatArray | float
) -> tuple[_Ranges, FloatArray, FloatArray]:
    low, high, counts = (
        each.reshape(-1, low.shape[-1]) for each in np.broadcast_arrays(np.log(low), np.log(high), weights)
    )
    is_open = np.isinf(high)
    high = np.where(is_open, low, high)
    centre, spread = ((low + high) / 2).mean(axis=-1), ((low + high) / 2).std(axis=-1)
    scaled = [ratio(end - centre[:, None], spread[:, None]) for end in (low, high)]
    return (
        _Ranges(scaled[0], scaled[1], floats(counts), ~is_open & (high - low < 1e-6), is_open),
        centre,
        spread,
    )


def by_likelihood(low: FloatArray, high: FloatArray, weights: FloatArray | float = 1.0) -> Lognormal:
    """Along the last axis. A capacity that was seen has ``high`` = ``low``, and a survivor an infinite one.

    The likelihood is concave in (a, b) of z = a + b ln IM, so Newton's method finds the one maximum. It has
    none where one IM lies in every range.
    """
    shape = np.broadcast_shapes(low.shape, high.shape, np.shape(weights))[:-1]
    ranges, centre, spread = _scaled(low, high, weights)
    counted = ranges.weights > 0
    closed = counted & ~ranges.open
    apart = (
        np.where(counted, ranges.low, -np.inf).max(axis=-1)
        > np.where(closed, ranges.high, np.inf).min(axis=-1) + 1e-9
    )
    solvable = apart & ((ranges.weights * closed).sum(axis=-1) >= 2 - 1e-9)
    line = maximise(ranges.terms, np.tile([0.0, 1.0], (centre.size, 1)), np.flatnonzero(solvable))
    beta = spread / line[:, 1]
    return Lognormal.unchecked((centre - line[:, 0] * beta).reshape(shape), beta.reshape(shape))


def plausible(low: FloatArray, high: FloatArray, fitted: Lognormal) -> Plausible:
    """The posterior under the prior 1/β, which is 1/b² in (a, b)."""
    ranges, (centre,), (spread,) = _scaled(low, high, 1.0)
    start = floats([(centre - fitted.eta) / fitted.beta, spread / fitted.beta])

    def log_density(lines: FloatArray) -> FloatArray:
        parts = np.array_split(lines, len(lines) * low.size // 100_000 + 1)
        values = np.concatenate([ranges.terms(some, np.zeros(len(some), dtype=int))[0] for some in parts])
        return np.where(lines[:, 1] > 0.01 * start[1], values - 2 * np.log(lines[:, 1]), -np.inf)

    curvature = ranges.terms(start[None], np.zeros(1, dtype=int))[2][0]
    lines, weights = posterior.sample(log_density, start, np.linalg.inv(curvature))
    beta = spread / lines[:, 1]
    return Plausible(Lognormal.unchecked(np.clip(centre - lines[:, 0] * beta, -690, 690), beta), weights)


def likelihood_steps(low: FloatArray, high: FloatArray, fitted: Lognormal) -> tuple[Step, ...]:
    """The working of ``by_likelihood`` for one sample."""
    working, is_seen = Working("Fit", "Iervolino (2017), eq. 5"), high <= low * (1 + 1e-6)
    return (
        working.says(
            "η and β maximise Σ ln(φ(z)/β) over the capacities that are seen, plus Σ ln(Φ(z at the upper "
            "end) − Φ(z at the lower end)) over those that are known to lie in a range, with z = (ln IM − "
            "η)/β."
        ),
        working.datum("Capacities seen", int(is_seen.sum())),
        working.datum("Capacities in a range", int((~is_seen).sum())),
        working.datum("η", fitted.eta),
        working.datum("β", fitted.beta),
    )
