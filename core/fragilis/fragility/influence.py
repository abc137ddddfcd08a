"""Runs that steer a regression alone, such as one that diverged or was mistyped."""

import numpy as np

from fragilis.fragility.cloud import PowerLaw
from fragilis.numerics.arrays import FloatArray, floats, ratio

_CHANCE, _LEAST_T, _MOST_RUNS = 1e-3, 4.5, 10


def stray_runs(im: FloatArray, edp: FloatArray) -> list[int]:
    """The converged runs that lie further from the others' line than chance allows.

    The furthest are taken out one by one, as in Rosner's (1983) test, so that two cannot hide each other.
    """
    from scipy.special import stdtrit

    rows = np.flatnonzero(np.isfinite(edp))
    x, y = np.log(im[rows]), np.log(edp[rows])
    terms, kept = (
        np.stack([np.ones_like(x), x, y, x * x, x * y, y * y], axis=-1),
        np.ones(rows.size, dtype=bool),
    )
    taken, strays = [], 0
    for _ in range(min(max(rows.size // 8, 2), _MOST_RUNS, rows.size - 5)):
        others = PowerLaw.from_sums(terms[kept].sum(axis=0) - terms)
        spread = np.maximum(others.beta, 0.05) * np.sqrt(
            1 + 1 / others.count + ratio((x - others.mean_x) ** 2, np.abs(others.spread_x))
        )
        distance = np.where(kept, np.nan_to_num(np.abs(floats(y - others.a - others.b * x)) / spread), 0.0)
        taken.append(worst := int(distance.argmax()))
        if distance[worst] > max(_LEAST_T, stdtrit(kept.sum() - 3, 1 - _CHANCE / rows.size)):
            strays = len(taken)
        kept[worst] = False
    return sorted(rows[taken[:strays]].tolist())
