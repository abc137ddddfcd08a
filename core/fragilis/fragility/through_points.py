"""A lognormal through probabilities at a few IMs: on probability paper, or by least squares."""

import numpy as np

from fragilis.fragility.binomial import Line
from fragilis.fragility.newton import line_terms, maximise
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, IntArray, floats, ratio

CERTAIN = 1e-15


def on_probability_paper(x: FloatArray, probabilities: FloatArray) -> Line:
    """Regress z = Φ⁻¹(P) on ln IM, leaving out the stripes whose P is 0 or 1."""
    usable = (probabilities > CERTAIN) & (probabilities < 1 - CERTAIN)
    z = normal.quantile(np.where(usable, probabilities, 0.5))
    count = usable.sum(axis=-1)
    mean_x = ratio((usable * x).sum(axis=-1), count)
    offsets = np.where(usable, x - mean_x[..., None], 0.0)
    slope = np.where(count >= 2, ratio((offsets * z).sum(axis=-1), (offsets**2).sum(axis=-1)), np.nan)
    return Line(ratio(z.sum(axis=-1), count) - slope * mean_x, slope)


def by_least_squares(x: FloatArray, probabilities: FloatArray, start: Line) -> Line:
    """Minimise Σ (Pⱼ - Φ(a + b xⱼ))² for a batch, by Newton where it is convex, else Gauss-Newton."""
    centre = x.mean()
    offsets = x - centre

    def objective(line: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        z = line[:, :1] + line[:, 1:] * offsets
        error, slope = probabilities[rows] - normal.cdf(z), normal.pdf(z)
        gradient, exact = line_terms(offsets, error * slope, slope * (slope + error * z))
        convex = (exact[:, 0, 0] > 0) & (exact[:, 0, 0] * exact[:, 1, 1] > exact[:, 0, 1] ** 2)
        curvature = np.where(convex[:, None, None], exact, line_terms(offsets, error, slope**2)[1])
        return -(error**2).sum(axis=-1) / 2, gradient, curvature

    first = np.empty((probabilities.shape[0], 2))
    first[:, 0], first[:, 1] = start.intercept + start.slope * centre, start.slope
    found = maximise(objective, first, np.arange(first.shape[0]), iterations=60)
    return Line(found[:, 0] - found[:, 1] * centre, found[:, 1])


def best_least_squares(x: FloatArray, probabilities: FloatArray) -> Line:
    """The sum of squares can have several minima, so the data's own fit starts from a grid."""
    slopes = np.tile([1.0, 3.0, 8.0], 8)
    starts = Line(-np.repeat(np.linspace(x[0], x[-1] + 0.5, 8), 3) * slopes, slopes)
    lines = by_least_squares(x, np.tile(probabilities, (slopes.size, 1)), starts)
    errors = np.where(lines.rising(), ((probabilities - normal.cdf(lines.at(x))) ** 2).sum(axis=-1), np.inf)
    best = int(np.argmin(errors))
    informative = ((probabilities > CERTAIN) & (probabilities < 1 - CERTAIN)).sum() >= 2
    return Line(lines.intercept[best], floats(lines.slope[best] if informative else np.nan))
