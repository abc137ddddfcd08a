"""Fragility from the IM at which each record causes failure."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from fragilis.fragility import censored, posterior
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import (
    Fit,
    Records,
    Refitted,
    all_answered,
    answered,
)
from fragilis.model.errors import InputError
from fragilis.model.fragility import Empirical, Formula, Fragility
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, caution
from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio

# The records, and which of them each capacity belongs to; survivors come last.
RecordOf = tuple[Records, IntArray]


def by_moments(im_at_failure: FloatArray, ddof: int = 1, weights: FloatArray | None = None) -> Lognormal:
    """Moments of the logarithms, along the last axis (Iervolino 2017, eq. 4)."""
    logs = np.log(im_at_failure)
    if weights is None:
        return Lognormal.unchecked(logs.mean(axis=-1), logs.std(axis=-1, ddof=ddof))
    centre, count = logs.mean(axis=-1), weights.sum(axis=-1)
    first, second = (
        np.einsum("...i,...i->...", weights, (logs - centre[..., None]) ** power) for power in (1, 2)
    )
    squares = np.maximum(second - first * ratio(first, count), 0.0)
    return Lognormal.unchecked(
        centre + ratio(first, count), np.sqrt(ratio(squares, np.maximum(count - ddof, 0)))
    )


def moment_steps(im_at_failure: FloatArray, fitted: Lognormal, ddof: int = 1) -> tuple[Step, ...]:
    """The working of ``by_moments`` for one sample."""
    working, logs = Working("Fit", "Iervolino (2017), eq. 4"), np.log(im_at_failure)
    text = "η and β are the mean and the standard deviation of ln IM, over the n IMs at failure."
    count, squares = logs.size, ((logs - logs.mean()) ** 2).sum()
    freedom = "({n} − 1)" if ddof else "{n}"
    return (
        working.says(text),
        working.line("η", "{Σ ln IMᵢ}/{n}", logs.sum(), count, result=fitted.eta),
        working.line("β", f"√({{Σ (ln IMᵢ − η)²}}/{freedom})", squares, count, result=fitted.beta),
    )


def percentile_steps(
    text: str, low: float, median: float, high: float, fitted: Lognormal
) -> tuple[Step, ...]:
    """From the IMs at 16, 50 and 84%. ``text`` says how those were had."""
    working = Working("Fit", "Bakalis and Vamvatsikos (2018)")
    return (
        working.says(text),
        working.line("η", "ln({IM₅₀})", median, result=fitted.eta),
        working.line("β", "ln({IM₈₄}/{IM₁₆})/2", high, low, result=fitted.beta),
    )


def counting_steps(text: str, records: int) -> tuple[Step, ...]:
    working = Working("Fit", "Iervolino (2017), eq. 7")
    return working.says(text), working.datum("n", records)


def by_percentiles(im: FloatArray, hidden: BoolArray) -> Lognormal:
    """The counted median, and half the spread from 16 to 84%. NaN where a censored record is among them."""
    logs = np.log(im)
    low, median, high = np.quantile(np.where(hidden, 1e9, logs), normal.cdf([-1.0, 0.0, 1.0]), axis=-1)
    known = high <= np.where(hidden, logs, logs.max(axis=-1, keepdims=True)).min(axis=-1)
    return Lognormal.unchecked(np.where(known, median, np.nan), np.where(known, (high - low) / 2, np.nan))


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


def shifted_steps(im: FloatArray) -> tuple[Step, ...]:
    working, shift = Working("Fit", "Bakalis and Vamvatsikos (2018)"), float(lower_bound(im))
    text = (
        "IM − IM₀ is lognormal, and is fitted in the place of IM. IM₀ is kept between 0 and 99% of the "
        "least IM."
    )
    bound = working.datum("IM₀", shift)
    if 0 < shift < 0.99 * im.min():
        formula = "({min} × {max} − {median}²)/({min} + {max} − 2 × {median})"
        bound = working.line("IM₀", formula, im.min(), im.max(), np.median(im), result=shift)
    return working.says(text), bound, *moment_steps(im - shift, by_moments(im - shift))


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


def empirical_fit(im_at_failure: FloatArray, survivors: int = 0, of: RecordOf | None = None) -> Fit:
    """The counted fragility, with resampling of the records."""
    check_sample(im_at_failure)
    capacities = np.append(im_at_failure, np.full(survivors, np.inf))
    records, record = of or _own_records(capacities.size)

    def refit(weights: FloatArray) -> Refitted:
        own = weights[:, record]
        return all_answered(Empirical(capacities, own / own.sum(axis=-1, keepdims=True)), weights)

    notices = never_failing(survivors, capacities.size)
    steps = counting_steps("P is the share of the n records that have failed at an IM.", capacities.size)
    return Fit(
        Empirical.of(capacities),
        cost=capacities.size,
        notices=notices,
        records=records,
        refit=refit,
        steps=steps,
    )


def _own_records(count: int) -> RecordOf:
    return Records.numbered(count), np.arange(count)


def _with_records(fit: Fit, of: RecordOf, refit: Callable[[FloatArray], Lognormal]) -> Fit:
    """Capacities that share a record are resampled together; the model's own distributions do not hold."""
    records, record = of
    fit = replace(fit, records=records, refit=lambda weights: answered(refit(weights[:, record])))
    return (
        fit if len(records) == record.size else replace(fit, draw=None, posterior=None, cost=4 * record.size)
    )


def never_failing(survivors: int, records: int) -> tuple[Notice, ...]:
    """The doubt about a counted fragility in which some records were not run to failure."""
    doubt = caution(
        Kind.LOWER_BOUND,
        "Records that were not run to failure count as never failing, so the curve is a lower bound past "
        "their last IM.",
        f"With {survivors:,} of {records:,} such records, it is up to {survivors / records:.2f} too low "
        "there.",
        "Fit a lognormal, which takes them as censored.",
    )
    return (doubt,) if survivors else ()


def lognormal_fit(im_at_failure: FloatArray, of: RecordOf | None = None) -> Fit:
    """The lognormal by moments. Its parametric bootstrap draws η̂ and β̂ from their exact distributions."""
    check_sample(im_at_failure)
    fitted, size = by_moments(im_at_failure), im_at_failure.size

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        eta = fitted.eta + fitted.beta * generator.standard_normal(count) / np.sqrt(size)
        return Lognormal.unchecked(
            eta, fitted.beta * np.sqrt(generator.chisquare(size - 1, count) / (size - 1))
        )

    fit = Fit(
        fitted,
        draw,
        posterior=partial(posterior.of_complete_sample, fitted, size),
        steps=moment_steps(im_at_failure, fitted),
    )
    return _with_records(fit, of or _own_records(size), partial(by_moments, im_at_failure, 1))


def censored_fit(im_at_failure: FloatArray, limits: FloatArray, of: RecordOf | None = None) -> Fit:
    """Each survivor was run up to its own limit. Replicates resample the records."""
    check_sample(im_at_failure)
    low, high = np.append(im_at_failure, limits), np.append(im_at_failure, np.full(limits.size, np.inf))
    fitted = censored.by_likelihood(low, high)
    if not fitted.has_answer:
        raise InputError(
            "The records that fail do so at one IM, so no dispersion can be fitted. Add records."
        )
    fit = Fit(
        fitted,
        cost=4 * low.size,
        posterior=partial(censored.plausible, low, high, fitted),
        steps=censored.likelihood_steps(low, high, fitted),
    )
    return _with_records(fit, of or _own_records(low.size), partial(censored.by_likelihood, low, high))


def product_limit_fit(im_at_failure: FloatArray, limits: FloatArray, of: RecordOf | None = None) -> Fit:
    """The counted fragility of Kaplan and Meier (1958), in which a survivor counts up to its own limit."""
    check_sample(im_at_failure)
    order = np.argsort(im := np.append(im_at_failure, limits), kind="stable")
    records, record = of or _own_records(im.size)
    fails, steps = order < im_at_failure.size, np.append(im[order], np.inf)

    def counted(weights: FloatArray) -> Empirical:
        own = weights[..., record][..., order]
        at_risk = np.cumsum(own[..., ::-1], axis=-1)[..., ::-1]
        standing = np.cumprod(1 - own * fails / np.maximum(at_risk, 1e-300), axis=-1)
        return Empirical(steps, floats(-np.diff(standing, axis=-1, prepend=1.0, append=0.0)))

    curve = counted(np.ones(len(records)))
    notices = never_failing(round(float(curve.weights[-1]) * im.size), im.size)
    return Fit(
        curve,
        cost=4 * im.size,
        notices=notices,
        records=records,
        refit=lambda weights: all_answered(counted(weights), weights),
        steps=counting_steps(
            "P is Kaplan and Meier's product limit over the n records, in which a survivor counts up to "
            "its last IM.",
            im.size,
        ),
    )


def truncated_fit(
    im_at_failure: FloatArray, total: int, im_max: float | None, of: RecordOf | None = None
) -> Fit:
    """Truncated IDA, stopped at ``im_max`` or else at the last failure; replicates are stopped alike."""
    check_sample(im_at_failure)
    seen, largest = im_at_failure.size, float(im_at_failure.max())
    if im_max is not None and im_max < largest:
        raise InputError(
            f"The analyses are said to stop at IM = {im_max:g}, yet a record fails at {largest:g}. "
            "Raise the largest IM analysed, or leave it empty.",
            settings=("im_max",),
        )
    low, high = (np.append(im_at_failure, np.full(total - seen, end)) for end in (im_max or largest, np.inf))
    fitted = censored.by_likelihood(low, high)

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        sample = np.sort(np.exp(fitted.eta + fitted.beta * generator.standard_normal((count, total))))
        stop = sample[:, seen - 1 : seen] if im_max is None else im_max
        return censored.by_likelihood(
            np.minimum(sample, stop), np.where(sample > stop, np.inf, sample)
        ).found()

    fit = Fit(
        fitted,
        draw,
        4 * total,
        posterior=partial(censored.plausible, low, high, fitted),
        steps=censored.likelihood_steps(low, high, fitted),
    )
    return _with_records(fit, of or _own_records(total), partial(censored.by_likelihood, low, high))
