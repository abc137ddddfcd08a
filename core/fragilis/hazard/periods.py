"""The hazard curve at a period between two others."""

import numpy as np

from fragilis.numerics.arrays import FloatArray, floats

Curve = tuple[FloatArray, FloatArray]


def _levels_at(curve: Curve, log_rates: FloatArray, side: int) -> FloatArray:
    """ln IM at these rates: on a flat stretch the lowest level for ``side`` -1, and the highest for 1."""
    im, rate = np.log(curve[0])[::-1], np.log(curve[1])[::-1]
    return floats(np.interp(log_rates - side * 1e-12, rate, im))


def between_periods(period: float, curves: dict[float, Curve]) -> Curve:
    """Straight in the logarithms of period and IM at equal rates, over the rates that both curves span."""
    (first, one), (second, other) = curves.items()
    share = np.log(period / first) / np.log(second / first)
    rates = np.union1d(one[1], other[1])[::-1]
    rates = rates[(rates <= min(one[1][0], other[1][0])) & (rates >= max(one[1][-1], other[1][-1]))]
    ends = [
        (1 - share) * _levels_at(one, np.log(rates), side) + share * _levels_at(other, np.log(rates), side)
        for side in (-1, 1)
    ]
    levels, rates = np.stack(ends, axis=-1).ravel(), np.repeat(rates, 2)
    distinct = np.diff(levels, prepend=-np.inf) > 1e-7
    return floats(np.exp(levels[distinct])), floats(rates[distinct])
