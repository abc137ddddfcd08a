"""Whether runs that bear one record's name respond alike, and so are one observation."""

from dataclasses import dataclass

import numpy as np

from fragilis.numerics.arrays import FloatArray, IntArray, floats


@dataclass(frozen=True)
class Likeness:
    """The rank correlation between the runs of one record, and the chance of so much without any."""

    correlation: float = 0.0
    p_value: float = 1.0
    runs: float = 1.0

    @property
    def widening(self) -> float:
        """By how much a standard error is understated if the runs are taken as independent."""
        return float(np.sqrt(1 + max(self.correlation, 0) * (self.runs - 1)))


def _ranks(values: FloatArray) -> FloatArray:
    """From 0 to 1, with ties at their mean."""
    ordered = np.sort(values)
    return floats(np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / (
        2 * values.size
    )


def likeness(im: FloatArray, edp: FloatArray, record: IntArray) -> Likeness:
    """By a one-way analysis of variance of ranks.

    They are ranks within each IM level, or where the runs have no common levels, of the residuals from a
    power law. Collapses are left out, since a short row puts them last whichever record they belong to.
    """
    from scipy.special import fdtrc

    x, y, record = (values[np.isfinite(edp)] for values in (np.log(im), np.log(edp), record))
    record, (levels, level) = np.unique(record, return_inverse=True)[1], np.unique(x, return_inverse=True)
    sizes = np.bincount(record)
    if not 1 < sizes.size < x.size or levels.size < 2:
        return Likeness()
    if levels.size > x.size / 3:
        scores = _ranks(y - np.polynomial.Polynomial.fit(x, y, 1)(x))
    else:
        scores = np.empty(x.size)
        for index in range(levels.size):
            scores[level == index] = _ranks(y[level == index])
    means = np.bincount(record, scores) / sizes
    between = sizes @ (means - scores.mean()) ** 2 / (sizes.size - 1)
    within = max(((scores - means[record]) ** 2).sum() / (x.size - sizes.size), 1e-12)
    runs = x.size / sizes.size
    chance = float(fdtrc(sizes.size - 1, x.size - sizes.size, between / within))
    return Likeness(float((between - within) / (between + (runs - 1) * within)), chance, runs)
