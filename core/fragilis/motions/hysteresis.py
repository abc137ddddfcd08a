"""The hysteresis rules, each with Newmark's linear acceleration method around it. It imports numba.

A step must solve u + c f(u) = s for the displacement u, where s is known and c is a constant. So all is
worked in the plane of s and g = (1 + c) f. There a rule's pieces are still straight, the elastic one has
slope 1, and the force follows from s with no iteration. The unit of both is such that the record enters as
it is.

A rule takes a table from ``run_table`` and loads from ``newmark_loads``, and gives the peak ductility of each
column. It fills a ``trace`` that has room with the first run's ductility and force over the yield force.
"""

from typing import Any

import numpy as np

from fragilis.motions.lanes import (
    any_lane,
    compiled,
    first,
    inlined,
    lane_count,
    least,
    load_at,
    mirrored,
    most,
    read,
    where,
    write,
)

# The rows of a table: the step's constants, the backbone's corners, and the pinching.
_KEEP, _SOFT, _PULL, _LAG, _S, _G, _REACH, _FORCE, _UNLOADED, _UNLOADED_LATE = (
    0,
    1,
    2,
    3,
    4,
    8,
    12,
    13,
    14,
    15,
)
_TINY = 1e-30


@compiled
def run_table(runs: Any, shapes: Any, oscillator: Any, dt: Any, scales: Any, lanes: int) -> Any:
    """A column for each of these entries of ``scales``, whose rows have an oscillator and a step each.

    ``shapes`` are those of ``Oscillator.shape``. The last run fills up the lanes.
    """
    table = np.empty((_UNLOADED_LATE + 1, runs.size + -runs.size % lanes))
    for column in range(table.shape[1]):
        pair, place = divmod(runs[min(column, runs.size - 1)], scales.shape[1])
        shape, own = shapes[oscillator[pair]], table[:, column]
        theta = shape[0] * dt[pair]
        friction = shape[1] * theta
        c, keep = theta**2 / 6 / (1 + friction), (1 - friction) / (1 + friction)
        unit, soft = shape[2] / (6 * c * max(scales[pair, place], _TINY)), c / (1 + c)
        own[_KEEP], own[_SOFT], own[_PULL], own[_LAG] = keep, soft, soft * (5 + keep), soft * (1 - keep)
        for point in range(4):
            own[_S + point] = unit * (shape[3 + point] + c * shape[7 + point])
            own[_G + point] = unit * (1 + c) * shape[7 + point]
        own[_REACH], own[_FORCE] = shape[11], shape[12]
        own[_UNLOADED], own[_UNLOADED_LATE] = unit * (1 + c) * shape[13], unit * (1 + c) * shape[14]
    return table


@inlined
def _four(table: Any, row: int, start: int, loads: Any) -> Any:
    return (
        read(table, row, start, loads),
        read(table, row + 1, start, loads),
        read(table, row + 2, start, loads),
        read(table, row + 3, start, loads),
    )


@inlined
def _slope(rise: Any, run: Any) -> Any:
    return rise / most(run, _TINY)


@inlined
def _ramps(s: Any, g: Any) -> Any:
    """The backbone past yield as a + Σ bᵢ min(x, sᵢ), which is level after the last corner."""
    k1 = _slope(g[1] - g[0], s[1] - s[0])
    k2 = _slope(g[2] - g[1], s[2] - s[1])
    k3 = _slope(g[3] - g[2], s[3] - s[2])
    b1, b2 = k1 - k2, k2 - k3
    return g[0] - k1 * s[0], b1, b2, k3


@inlined
def _backbone(x: Any, s: Any, ramps: Any) -> Any:
    a, b1, b2, b3 = ramps
    return a + b1 * least(x, s[1]) + b2 * least(x, s[2]) + b3 * least(x, s[3])


@inlined
def _ductility(x: Any, force: Any, soft: Any, at_yield: Any) -> Any:
    return (x - soft * force) / ((1 - soft) * at_yield)


@inlined
def _peak(far: Any, soft: Any, s: Any, g: Any) -> Any:
    """The largest displacement is always reached on the backbone."""
    return _ductility(far, where(far < s[0], far, _backbone(far, s, _ramps(s, g))), soft, s[0])


@inlined
def _note(trace: Any, step: int, x: Any, force: Any, soft: Any, at_yield: Any) -> None:
    trace[0, step], trace[1, step] = first(_ductility(x, force, soft, at_yield)), first(force / at_yield)


@compiled
def bilinear(table: Any, loads: Any, trace: Any) -> Any:
    """Kinematic hardening on two rising lines: a linear spring k x beside one that is perfectly plastic."""
    peaks = np.empty((1, table.shape[1]))
    for start in range(0, table.shape[1], lane_count(loads)):
        keep, soft, pull, lag = _four(table, _KEEP, start, loads)
        s, g = _four(table, _S, start, loads), _four(table, _G, start, loads)
        k = _slope(g[1] - g[0], s[1] - s[0])
        keep, spring, rest = keep - pull * k, (pull + lag) * k, 1 - k
        pull, lag, upper, lower = pull * rest, lag * rest, s[0], 0 - s[0]
        x = elastic = carried = far = 0 * keep
        for step in range(loads.shape[-1]):
            move = carried + load_at(loads, step) - pull * elastic
            x, carried = x + move, keep * move - (lag * elastic + spring * x)
            elastic = least(most(elastic + move, lower), upper)
            far = most(far, mirrored(x, x))
            if trace.size:
                _note(trace, step, x, k * x + rest * elastic, soft, s[0])
        write(peaks, 0, start, _peak(far, soft, s, g))
    return peaks[0]


@compiled
def trilinear(table: Any, loads: Any, trace: Any) -> Any:
    """Kinematic hardening between the backbone and the first line past yield, level if that falls."""
    peaks = np.empty((1, table.shape[1]))
    for start in range(0, table.shape[1], lane_count(loads)):
        keep, soft, pull, lag = _four(table, _KEEP, start, loads)
        s, g = _four(table, _S, start, loads), _four(table, _G, start, loads)
        k1, k2 = _slope(g[1] - g[0], s[1] - s[0]), _slope(g[2] - g[1], s[2] - s[1])
        k0 = most(k1, 0)
        gap, b0, b1 = g[0] - k0 * s[0], k0 - k1, k1 - k2
        x = force = carried = far = 0 * keep
        for step in range(loads.shape[-1]):
            move = carried + load_at(loads, step) - pull * force
            x, carried = x + move, keep * move - lag * force
            size = mirrored(x, x)
            upper = gap + b0 * least(size, s[0]) + b1 * least(size, s[1]) + k2 * least(size, s[2])
            force = mirrored(least(most(mirrored(force + move, x), k0 * size - gap), upper), x)
            far = most(far, size)
            if trace.size:
                _note(trace, step, x, force, soft, s[0])
        write(peaks, 0, start, _peak(far, soft, s, g))
    return peaks[0]


@inlined
def _pinched(x: Any, force: Any, target: Any, strength: Any, soft: Any, rule: Any, third: Any) -> Any:
    """The two corners between a reversal and the target (Lowes, Mitra and Altoontash 2003)."""
    reach, share, unloaded, unloaded_late = rule
    g1, g2 = most(where(third < target, unloaded_late, unloaded), force), share * strength
    x1 = x + (g1 - force)
    x2 = least(reach * target + (share - reach) * soft * strength, target - (strength - g2))
    is_straight = (soft * force < x) | (g2 < g1) | (x2 - x1 < g2 - g1)
    x1, g1 = where(is_straight, x, x1), where(is_straight, force, g1)
    return x1, g1, where(is_straight, x, x2), where(is_straight, force, g2)


@inlined
def _oriented(x: Any, force: Any, target: Any, strength: Any, aim: Any) -> Any:
    """Where the elastic line from a reversal meets the line of slope ``aim`` that ends at the target."""
    rise = least(most(_slope(strength - aim * (target - x) - force, 1 - aim), 0), target - x)
    return x + rise, force + rise, x + rise, force + rise


@compiled
def remembering(table: Any, loads: Any, trace: Any, pinches: bool) -> Any:
    """The pinching or the peak-oriented rule. A run is mirrored at each reversal, so that x always rises."""
    peaks = np.empty((1, table.shape[1]))
    for start in range(0, table.shape[1], lane_count(loads)):
        keep, soft, pull, lag = _four(table, _KEEP, start, loads)
        s, g = _four(table, _S, start, loads), _four(table, _G, start, loads)
        rule, ramps = _four(table, _REACH, start, loads), _ramps(s, g)
        x = force = carried = far = a = b1 = b2 = x1 = x2 = 0 * keep
        sign = b3 = aim = other_aim = 1 + x
        target = behind = s[0]
        for step in range(loads.shape[-1]):
            move = carried + sign * load_at(loads, step) - pull * force
            turns = move < 0
            if any_lane(turns):
                far = most(far, x)
                sign, x, force = mirrored(sign, move), mirrored(x, move), mirrored(force, move)
                target, behind = where(turns, behind, target), where(turns, most(target, 0 - x), behind)
                move, strength = mirrored(move, move), _backbone(target, s, ramps)
                if pinches:
                    new1, g1, new2, g2 = _pinched(x, force, target, strength, soft, rule, s[2])
                else:
                    again = where(force < 0, _slope(strength, target - x + force), other_aim)
                    aim, other_aim = where(turns, again, aim), where(turns, aim, other_aim)
                    new1, g1, new2, g2 = _oriented(x, force, target, strength, aim)
                k2 = least(most(_slope(g2 - g1, new2 - new1), 0), 1)
                k3 = least(most(_slope(strength - g2, target - new2), 0), 1)
                x1, x2, b3 = where(turns, new1, x1), where(turns, new2, x2), where(turns, k3, b3)
                b1, b2 = where(turns, 1 - k2, b1), where(turns, k2 - k3, b2)
                a = where(turns, force - x, a)
            x, carried = x + move, keep * move - lag * force
            path = a + b3 * x + b2 * least(x, x2) + b1 * least(x, x1)
            force = where(target < x, _backbone(x, s, ramps), path)
            if trace.size:
                _note(trace, step, sign * x, sign * force, soft, s[0])
        write(peaks, 0, start, _peak(most(far, x), soft, s, g))
    return peaks[0]
