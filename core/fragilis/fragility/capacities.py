"""Fragility from the IM at which each record causes failure."""

import numpy as np

from fragilis import normal
from fragilis.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio
from fragilis.errors import InputError
from fragilis.fragility.curves import Empirical, Formula, Fragility, Lognormal
from fragilis.fragility.fit import Fit, resampling_weights
from fragilis.fragility.links import binomial_terms
from fragilis.fragility.newton import maximise
from fragilis.notices import Notice, caution


def by_moments(im_at_failure: FloatArray, ddof: int = 1) -> Lognormal:
    """Moments of the logarithms, along the last axis (Iervolino 2017, eq. 4)."""
    logs = np.log(im_at_failure)
    return Lognormal(logs.mean(axis=-1), logs.std(axis=-1, ddof=ddof))


def by_percentiles(im: FloatArray, censored: BoolArray) -> Lognormal:
    """The counted median, and half the spread from 16 to 84%. NaN where a censored record is among them."""
    logs = np.log(im)
    low, median, high = np.quantile(np.where(censored, 1e9, logs), normal.cdf([-1.0, 0.0, 1.0]), axis=-1)
    known = high <= np.where(censored, logs, logs.max(axis=-1, keepdims=True)).min(axis=-1)
    return Lognormal(np.where(known, median, np.nan), np.where(known, (high - low) / 2, np.nan))


def by_likelihood(im: FloatArray, censored: BoolArray) -> Lognormal:
    """Maximum likelihood, where a censored record is only known to survive its IM (Iervolino 2017, eq. 5).

    The likelihood is concave in (a, b) of z = a + b ln IM, so Newton's method finds the one maximum.
    """
    shape = im.shape[:-1]
    logs = np.log(im).reshape(-1, im.shape[-1])
    hidden = np.broadcast_to(censored, im.shape).reshape(logs.shape).astype(float)
    seen = 1 - hidden
    count = seen.sum(axis=-1)
    centre, spread = logs.mean(axis=-1), logs.std(axis=-1)
    scaled = ratio(logs - centre[:, None], spread[:, None])

    def objective(line: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        x, slope = scaled[rows], line[:, 1]
        z = line[:, :1] + line[:, 1:] * x
        terms = binomial_terms("probit", z, np.zeros_like(z), hidden[rows])
        score, weight = terms.score - seen[rows] * z, terms.weight + seen[rows]
        value = (terms.value - seen[rows] * z * z / 2).sum(axis=-1) + count[rows] * np.log(slope)
        gradient = np.stack([score.sum(axis=-1), (score * x).sum(axis=-1) + count[rows] / slope], axis=-1)
        sums = [weight.sum(-1), (weight * x).sum(-1), (weight * x * x).sum(-1) + count[rows] / slope**2]
        return value, gradient, np.stack(sums, axis=-1)[:, [[0, 1], [1, 2]]]

    start = np.tile([0.0, 1.0], (logs.shape[0], 1))
    line = maximise(objective, start, np.flatnonzero((count >= 2) & (spread > 1e-12)))
    beta = spread / line[:, 1]
    equal = (spread <= 1e-12) & (hidden.sum(axis=-1) == 0)
    eta = np.where(equal, centre, centre - line[:, 0] * beta)
    return Lognormal(eta.reshape(shape), np.where(equal, 0.0, beta).reshape(shape))


def lower_bound(im: FloatArray) -> FloatArray:
    """The shift of a three-parameter lognormal, from the least, median and largest value, or 0."""
    least, median, most = im.min(axis=-1), np.median(im, axis=-1), im.max(axis=-1)
    skew = least + most - 2 * median
    shift = np.where(skew > 0, ratio(least * most - median**2, skew), 0.0)
    return floats(np.clip(shift, 0.0, 0.99 * least))


def shifted(im: FloatArray) -> Fragility:
    """The lognormal of IM minus a lower bound, under which nothing fails."""
    shift = lower_bound(im)[..., None]
    rest = by_moments(im - shift)
    return Formula(
        lambda at: normal.exceeds(
            log(np.maximum(at - shift, 0.0)) - rest.eta[..., None], rest.beta[..., None]
        )
    )


def check_sample(im_at_failure: FloatArray) -> None:
    if im_at_failure.ndim != 1 or not np.all(np.isfinite(im_at_failure) & (im_at_failure > 0)):
        raise InputError("The IMs at failure must be one list of positive numbers. Correct the others.")
    if im_at_failure.size < 2:
        raise InputError(
            "Fewer than two records reach failure, and a dispersion needs at least two. Add records, "
            "or type in a known fragility."
        )
    if np.ptp(np.log(im_at_failure)) < 1e-12:
        raise InputError(
            f"Every record fails at the same IM, {im_at_failure[0]:g}, so no dispersion can be fitted. "
            "Run finer IM steps, or type in a known fragility."
        )


def empirical_fit(im_at_failure: FloatArray, survivors: int = 0) -> Fit:
    """The counted fragility, with resampling of the records."""
    check_sample(im_at_failure)
    capacities = np.append(im_at_failure, np.full(survivors, np.inf))
    size = capacities.size
    return Fit(
        Empirical.of(capacities),
        lambda generator, count: Empirical(capacities, resampling_weights(generator, count, size) / size),
        size,
        notices=never_failing(survivors, size),
    )


def never_failing(survivors: int, records: int) -> tuple[Notice, ...]:
    """The doubt about a counted fragility in which some records were not run to failure."""
    doubt = caution(
        "Lower bound",
        "Records that were not run to failure count as never failing, so the curve is a lower bound past "
        "their last IM.",
        f"With {survivors:,} of {records:,} such records, it is up to {survivors / records:.2f} too low "
        "there.",
        "Fit a lognormal, which takes them as censored.",
    )
    return (doubt,) if survivors else ()


def lognormal_fit(im_at_failure: FloatArray) -> Fit:
    """The lognormal by moments. Its parametric bootstrap draws η̂ and β̂ from their exact distributions."""
    check_sample(im_at_failure)
    fitted, size = by_moments(im_at_failure), im_at_failure.size

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        eta = fitted.eta + fitted.beta * generator.standard_normal(count) / np.sqrt(size)
        return Lognormal(eta, fitted.beta * np.sqrt(generator.chisquare(size - 1, count) / (size - 1)))

    return Fit(fitted, draw, sample_size=size)


def truncated_fit(im_at_failure: FloatArray, total: int, im_max: float | None) -> Fit:
    """Truncated IDA, stopped at ``im_max`` or else at the last failure; replicates are stopped alike."""
    check_sample(im_at_failure)
    seen, largest = im_at_failure.size, float(im_at_failure.max())
    if im_max is not None and im_max < largest:
        raise InputError(
            f"The analyses are said to stop at IM = {im_max:g}, yet a record fails at {largest:g}. "
            "Raise the largest IM analysed (--im-max), or leave it empty."
        )
    censored = np.arange(total) >= seen
    fitted = by_likelihood(np.append(im_at_failure, np.full(total - seen, im_max or largest)), censored)

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        sample = np.sort(np.exp(fitted.eta + fitted.beta * generator.standard_normal((count, total))))
        stop = sample[:, seen - 1 : seen] if im_max is None else im_max
        return by_likelihood(np.minimum(sample, stop), sample > stop).found()

    return Fit(fitted, draw, 4 * total)
