"""The compiled loops. Importing this module imports numba, so its users import it on first use.

A block of oscillators advances together with no branches, which compiles to vector instructions. All of a
block's numbers sit in one local array at fixed offsets, so the compiler can see that they do not overlap.
The loops are serial and release the interpreter lock; ``fragilis.threads`` spreads them over the cores.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

LANES = 64
PERIOD_LANES = 16
# Offsets of the rows that ``lane_rules`` supplies, then of the state and of four steps' loads.
_KEEP, _SOFT, _GAIN, _ELASTIC, _PULL, _K0, _GAP, _S1, _K1, _S2, _K2, _S3 = range(0, 12 * LANES, LANES)
_U, _CARRIED, _F, _PEAK, _GROUND = range(12 * LANES, 17 * LANES, LANES)


def _compiled(function: Callable[..., Any]) -> Any:
    settings = {"nogil": True, "fastmath": {"contract", "nnan", "ninf", "nsz"}, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **settings)(function)
    except RuntimeError:  # No folder for the cache is writable.
        return numba.njit(**settings)(function)


def _inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(inline="always")(function)


@_compiled
def refined(record: Any, substeps: int, lead: int) -> Any:
    """The record at finer steps, after ``lead`` zeros."""
    fine = np.zeros(lead + (record.size - 1) * substeps + 1)
    for k in range(substeps):
        share, target = k / substeps, fine[lead + k :: substeps]
        for i in range(record.size - 1):
            target[i] = record[i] + share * (record[i + 1] - record[i])
    fine[-1] = record[-1]
    return fine


@_compiled
def newmark_load(record: Any, substeps: int) -> Any:
    """(aₙ₊₁ + 4aₙ + aₙ₋₁)/6, the load in the three-term form of the linear acceleration method.

    Steps at rest come first, to make the length a multiple of four.
    """
    fine = refined(record, substeps, 1 + -((record.size - 1) * substeps) % 4)
    load = np.empty(fine.size - 2)
    for i in range(load.size):
        load[i] = (fine[i] + 4 * fine[i + 1] + fine[i + 2]) * (1 / 6)
    return load


@_compiled
def lane_rules(theta: Any, gain: Any, shapes: Any) -> Any:
    """A block's rows, from each lane's θ = ωh, its scale over its strength, its damping and its backbone.

    With displacement and force over their yield values, a step solves d' + c f' = r for the increment d'.
    The bounds are straight in s = u' + c f', with these slopes and corners.
    """
    m = np.zeros(_U)
    for j in range(theta.size):
        damping, mu2, force2, mu3, force3, first, second = shapes[j]
        c = theta[j] ** 2 / 6 / (1 + damping * theta[j])
        keep = (1 - damping * theta[j]) / (1 + damping * theta[j])
        m[_KEEP + j], m[_SOFT + j], m[_GAIN + j] = keep, c, 6 * c * gain[j]
        m[_ELASTIC + j], m[_PULL + j] = 1 / (1 + c), c * (4 + keep)
        m[_K1 + j], m[_K2 + j] = first / (1 + first * c), second / (1 + second * c)
        m[_S1 + j], m[_S2 + j], m[_S3 + j] = 1 + c, mu2 + c * force2, mu3 + c * force3
        m[_K0 + j] = max(m[_K1 + j], 0.0)
        m[_GAP + j] = 1 - m[_K0 + j] * (1 + c)
    return m


@_inlined
def _step(rule: Any, bounds: Any, state: Any, ground: float, trilinear: bool) -> Any:
    """Solve d' + c f' = r on the elastic branch and on both bounds, and take the force that lies between.

    All of the next r that does not hang on the new force is carried, which keeps the chain of dependent
    operations short. It takes numbers only: an array would bring reference counting into the loop.
    """
    keep, c, gain, elastic_share, pull = rule
    k0, gap, s1, k1, s2, k2, s3 = bounds
    u, carried, f, peak = state
    r = (carried - gain * ground) - pull * f
    elastic, s = (f + r) * elastic_share, u + r
    if trilinear:
        far, sign = abs(s), math.copysign(1.0, s)
        backbone = 1 + k0 * min(far - s1, 0.0) + k1 * max(min(far, s2) - s1, 0.0)
        backbone += k2 * max(min(far, s3) - s2, 0.0)
        force = sign * min(max(sign * elastic, k0 * far - gap), backbone)
    else:
        force = min(max(elastic, k0 * s - gap), k0 * s + gap)
    u = s - c * force
    return u, keep * r - c * f, force, max(peak, abs(u))


@_inlined
def _two_steps(m: Any, row: int, lanes: int, trilinear: bool) -> None:
    """Two at a time is the measured best between traffic to memory and waiting on each step's result."""
    for j in range(lanes):
        rule = m[_KEEP + j], m[_SOFT + j], m[_GAIN + j], m[_ELASTIC + j], m[_PULL + j]
        bounds = m[_K0 + j], m[_GAP + j], m[_S1 + j], m[_K1 + j], m[_S2 + j], m[_K2 + j], m[_S3 + j]
        state = m[_U + j], m[_CARRIED + j], m[_F + j], m[_PEAK + j]
        state = _step(rule, bounds, state, m[row + j], trilinear)
        state = _step(rule, bounds, state, m[row + LANES + j], trilinear)
        m[_U + j], m[_CARRIED + j], m[_F + j], m[_PEAK + j] = state


@_compiled
def peak_ductilities(loads: Any, ends: Any, lengths: Any, rules: Any, trilinear: bool) -> Any:
    """One block, longest run first. Lane j takes the ``lengths[j]`` loads before ``ends[j]``.

    Lengths are multiples of four. Shorter runs start later, at rest, and cost nothing until then.
    """
    m, count, started = np.zeros(_GROUND + 4 * LANES), ends.size, 0
    for i in range(_U):
        m[i] = rules[i]
    for left in range(lengths[0], 0, -4):
        while started < count and lengths[started] >= left:
            started += 1
        if ends[count - 1] == ends[0]:
            for t in range(4):
                value = loads[ends[0] - left + t]
                for j in range(LANES):
                    m[_GROUND + t * LANES + j] = value
        else:
            for j in range(started):
                for t in range(4):
                    m[_GROUND + t * LANES + j] = loads[np.uint64(ends[j] - left + t)]
        lanes = min((started + 7) & ~7, LANES)
        if trilinear:
            _two_steps(m, _GROUND, lanes, True)
            _two_steps(m, _GROUND + 2 * LANES, lanes, True)
        else:
            _two_steps(m, _GROUND, lanes, False)
            _two_steps(m, _GROUND + 2 * LANES, lanes, False)
    return m[_PEAK : _PEAK + count].copy()


@_compiled
def elastic_peaks(record: Any, substeps: int, coefficients: Any) -> Any:
    """One block of periods: yₙ₊₁ = p₁yₙ + p₂yₙ₋₁ + q₀aₙ₊₁ + q₁aₙ + q₂aₙ₋₁, four steps at a time."""
    n = PERIOD_LANES
    a = refined(record, substeps, 2 + -((record.size - 1) * substeps + 1) % 4)
    m = np.zeros(8 * n)
    for i in range(5 * n):
        m[i] = coefficients[i]
    for i in range(0, a.size - 2, 4):
        a0, a1, a2, a3, a4, a5 = a[i], a[i + 1], a[i + 2], a[i + 3], a[i + 4], a[i + 5]
        for j in range(n):
            p1, p2, q0, q1, q2 = m[j], m[n + j], m[2 * n + j], m[3 * n + j], m[4 * n + j]
            y0, y1 = m[5 * n + j], m[6 * n + j]
            y2 = q0 * a2 + q1 * a1 + q2 * a0 + p2 * y0 + p1 * y1
            y3 = q0 * a3 + q1 * a2 + q2 * a1 + p2 * y1 + p1 * y2
            y4 = q0 * a4 + q1 * a3 + q2 * a2 + p2 * y2 + p1 * y3
            y5 = q0 * a5 + q1 * a4 + q2 * a3 + p2 * y3 + p1 * y4
            m[5 * n + j], m[6 * n + j] = y4, y5
            m[7 * n + j] = max(m[7 * n + j], max(max(abs(y2), abs(y3)), max(abs(y4), abs(y5))))
    return m[7 * n :].copy()
