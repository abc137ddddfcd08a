"""Counts of failures under Jeffreys's prior: its mode (Firth 1993), and its whole posterior.

Both exist where failures and survivals do not overlap, and maximum likelihood has no answer.
"""

import numpy as np

from fragilis.fragility import links, posterior
from fragilis.fragility.binomial import Line
from fragilis.fragility.fit import Plausible
from fragilis.fragility.links import Link
from fragilis.fragility.newton import line_terms, maximise
from fragilis.numerics.arrays import FloatArray, IntArray, floats

_STEP = 1e-3
# The points at which the slope and the curvature of the prior are taken.
_AROUND = _STEP * floats([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
_VALUES_AT_ONCE = 500_000


def _moments(x: FloatArray, z: FloatArray, trials: FloatArray, link: Link) -> FloatArray:
    """The information matrix in intercept and slope, as its three entries on the first axis."""
    return np.moveaxis(
        (trials * links.information(link, z)) @ np.stack([np.ones_like(x), x, x * x], -1), -1, 0
    )


def _log_prior(x: FloatArray, z: FloatArray, trials: FloatArray, link: Link) -> FloatArray:
    first, mixed, second = _moments(x, z, trials, link)
    return floats(np.log(first * second - mixed * mixed) / 2)


def penalised_line(x: FloatArray, failed: FloatArray, survived: FloatArray, link: Link = "probit") -> Line:
    """Maximise the likelihood times √det of the information, along the last axis."""
    shape = failed.shape[:-1]
    failed, survived = failed.reshape(-1, x.size), survived.reshape(-1, x.size)
    centre, spread = x.mean(), x.std() or 1.0
    scaled = (x - centre) / spread

    def objective(line: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        near = line + _AROUND[:, None]
        z = near[..., :1] + near[..., 1:] * scaled
        terms = links.binomial_terms(link, z[0], failed[rows], survived[rows])
        gradient, curvature = line_terms(scaled, terms.score, terms.weight)
        at, a_up, a_down, b_up, b_down, up, down = _log_prior(scaled, z, failed[rows] + survived[rows], link)
        in_a, in_b = 2 * at - a_up - a_down, 2 * at - b_up - b_down
        mixed = (2 * at - up - down - in_a - in_b) / 2
        whole = curvature + np.stack([in_a, mixed, in_b], -1)[:, [[0, 1], [1, 2]]] / _STEP**2
        concave = (whole[:, 0, 0] > 0) & (whole[:, 0, 0] * whole[:, 1, 1] > whole[:, 0, 1] ** 2)
        gradient = gradient + np.stack([a_up - a_down, b_up - b_down], -1) / (2 * _STEP)
        return (
            terms.value.sum(axis=-1) + at,
            gradient,
            np.where(concave[:, None, None], whole, curvature + 0.1 * np.eye(2)),
        )

    found = maximise(objective, np.tile([0.0, 1.0], (len(failed), 1)), np.arange(len(failed)), iterations=200)
    slope = found[:, 1] / spread
    return Line(floats(found[:, 0] - slope * centre).reshape(shape), floats(slope).reshape(shape))


def plausible_lines(
    x: FloatArray, failed: FloatArray, survived: FloatArray, link: Link, near: Line
) -> tuple[Line, FloatArray]:
    """The posterior of rising lines, with their weights. The search starts from a line ``near`` it."""
    centre, trials = x.mean(), failed + survived
    offsets = x - centre

    def log_density(lines: FloatArray) -> FloatArray:
        parts = []
        for some in np.array_split(lines, len(lines) * x.size // _VALUES_AT_ONCE + 1):
            z = some[:, :1] + some[:, 1:] * offsets
            parts.append(
                links.log_likelihood(link, z, failed, survived).sum(axis=-1)
                + _log_prior(offsets, z, trials, link)
            )
        return np.where(lines[:, 1] > 1e-3, np.concatenate(parts), -np.inf)

    start = floats([near.intercept + near.slope * centre, near.slope])
    information = _moments(offsets, start[0] + start[1] * offsets, trials, link)[[[0, 1], [1, 2]],]
    lines, weights = posterior.sample(log_density, start, np.linalg.inv(information + 1e-6 * np.eye(2)))
    found = Line(lines[:, 0] - lines[:, 1] * centre, lines[:, 1])
    kept = found.lognormal().has_answer
    return Line(found.intercept[kept], found.slope[kept]), weights[kept] / weights[kept].sum()


def plausible(x: FloatArray, failed: FloatArray, survived: FloatArray, link: Link, near: Line) -> Plausible:
    lines, weights = plausible_lines(x, failed, survived, link, near)
    return Plausible(lines.fragility(link), weights)
