"""Fragility from IDA curves (Bakalis and Vamvatsikos 2018). Replicates resample whole records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from fragilis.fragility import capacities, censored, posterior
from fragilis.fragility.binomial import Line, fit_binomial, fit_or_explain, likelihood_steps
from fragilis.fragility.cloud import Cloud, regression_fit
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Records, Refitted, all_answered, answered
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.model.errors import InputError
from fragilis.model.fragility import INTEGRATION_POINTS, Empirical, Tabulated, first_crossing
from fragilis.model.kinds import Kind
from fragilis.model.notices import Remedy, caution, note
from fragilis.model.steps import Step, Working
from fragilis.model.wording import counted, percent
from fragilis.numerics import normal
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio

ImMethod = Literal["moments", "percentiles", "mle", "shifted", "empirical", "power-law"]
EdpMethod = Literal["mle", "percentiles", "empirical"]
_INDEPENDENT_SAMPLES = 200


@dataclass(frozen=True, eq=False)
class Capacity:
    """The median capacity of each EDP (infinite for global instability), and how uncertain it is.

    With ``between``, a collapse lies anywhere in its last step, and not at the last converged IM.
    """

    medians: FloatArray
    beta: float = 0.0
    count: int = 100
    correlated: bool = True
    between: bool = False

    @property
    def factors(self) -> FloatArray:
        """Equally likely multiples of the median, at the quantiles (k - ½)/N."""
        uncertain = self.beta > 0 and np.isfinite(self.medians).any()
        return floats(np.exp(self.beta * normal.midpoint_quantiles(self.count))) if uncertain else np.ones(1)

    @property
    def is_independent(self) -> bool:
        return not self.correlated and self.medians.size > 1 and self.factors.size > 1

    def exceeded_by(self, edp: FloatArray) -> FloatArray:
        """The probability that any EDP, on the last axis, is above its capacity (eq. 25 to 28).

        The weakest of independent capacities lies far in their tail, which a few quantiles do not reach.
        """
        demand = np.where(np.isinf(edp), np.inf, ratio(edp, self.medians))
        if self.is_independent:
            return floats(1 - np.prod(normal.cdf(-log(demand) / self.beta), axis=-1))
        return floats(np.searchsorted(self.factors, demand.max(axis=-1), side="left") / self.factors.size)


def _weakest_crossings(curves: IdaCurves, capacity: Capacity) -> tuple[FloatArray, BoolArray]:
    """Quantiles of the IM at which each record first passes any of its independent capacities."""
    shares = (np.arange(_INDEPENDENT_SAMPLES) + 0.5) / _INDEPENDENT_SAMPLES
    found, crossed = [], []
    for im, edp in zip(curves.im, curves.edp):
        fine = np.union1d(im, np.geomspace(im[1] / 300, im[-1], 1500))
        peaks = np.maximum.accumulate([np.interp(fine, im, own) for own in edp.T], axis=-1)
        chance = capacity.exceeded_by(peaks.T)
        found.append(np.interp(shares, chance, fine, right=im[-1]))
        crossed.append(shares <= chance[-1])
    return floats(found).T, np.array(crossed).T


def crossings(curves: IdaCurves, capacity: Capacity) -> tuple[FloatArray, FloatArray]:
    """The range of each IM capacity, samples by records. It is open above for a record that is censored."""
    if capacity.is_independent:
        low, crossed = _weakest_crossings(curves, capacity)
    else:
        found = [curves.first_crossings(factor * capacity.medians) for factor in capacity.factors]
        low, crossed = floats([im for im, _ in found]), np.array([own for _, own in found])
    ends = curves.collapse_im if capacity.between else np.where(curves.collapsed, curves.im[:, -1], np.inf)
    return low, np.where(crossed, low, ends)


def middle(low: FloatArray, high: FloatArray) -> FloatArray:
    """Of each range in ln IM; the last IM for a record that is censored."""
    return np.where(np.isfinite(high) & (high > low), np.sqrt(low * high), low)


def smeared(singles: Lognormal) -> Lognormal:
    """One lognormal for equally likely ones on the last axis (eq. 18 and 19)."""
    return Lognormal.unchecked(
        singles.eta.mean(axis=-1), np.hypot(singles.beta.mean(axis=-1), singles.eta.std(axis=-1))
    )


def single_curves(
    low: FloatArray, high: FloatArray, method: ImMethod, weights: FloatArray | None = None
) -> Lognormal:
    """A lognormal for each row of capacities, and for each row of weights on a first axis.

    Moments give way to the likelihood in a row whose capacities are not all seen.
    """
    if method == "percentiles":
        im, hidden = middle(low, high), np.isinf(high)
        if weights is not None:
            im, hidden = (values[:, _picks(weights)].swapaxes(0, 1) for values in (im, hidden))
        return capacities.by_percentiles(im, hidden)
    each = None if weights is None else weights[:, None]
    plain = capacities.by_moments(low, 0 if method == "mle" else 1, each)
    unseen = high > low * (1 + 1e-6)
    rows = np.broadcast_to((unseen if each is None else unseen * each).any(axis=-1), plain.eta.shape)
    if rows.any():
        whole = (*rows.shape, low.shape[-1])
        own = [np.broadcast_to(values, whole)[rows] for values in (low, high, 1.0 if each is None else each)]
        likely = censored.by_likelihood(own[0], own[1], own[2])
        plain.eta[rows], plain.beta[rows] = likely.eta, likely.beta
    return plain


def _picks(weights: FloatArray) -> IntArray:
    """The records that weights stand for, as many as there are records."""
    count = weights.shape[-1]
    steps = (
        np.cumsum(weights, axis=-1) * count / weights.sum(axis=-1, keepdims=True)
        + count * np.arange(len(weights))[:, None]
    )
    return np.asarray(np.searchsorted(steps.ravel(), np.arange(steps.size) + 0.5) % count).reshape(
        weights.shape
    )


def _capacity_steps(capacity: Capacity) -> tuple[Step, ...]:
    working = Working("Fit", "Bakalis and Vamvatsikos (2018)")
    text = "A record's capacity is the IM at which its curve first passes the threshold, or collapses."
    if capacity.factors.size == 1:
        return (working.says(text),)
    uncertain = f"{text} The threshold has the dispersion βC, and takes N equally likely values."
    return working.says(uncertain), working.datum("βC", capacity.beta), working.datum("N", capacity.count)


def _lognormal_steps(
    low: FloatArray, high: FloatArray, method: ImMethod, singles: Lognormal, fitted: Lognormal
) -> tuple[Step, ...]:
    """The working of ``single_curves``, or where there are several, of ``smeared``."""
    if len(low) > 1:
        working = Working("Fit", "Bakalis and Vamvatsikos (2018), eq. 18 and 19")
        return (
            working.says(
                "A lognormal ηₖ, βₖ is fitted at each of those N values, and they are joined. βmean is "
                "the mean of βₖ."
            ),
            working.line("η", "({Σ ηₖ})/{N}", singles.eta.sum(), singles.eta.size, result=fitted.eta),
            working.line(
                "β", "√({βmean}² + {VAR ηₖ})", singles.beta.mean(), singles.eta.var(), result=fitted.beta
            ),
        )
    if method == "percentiles":
        first, median, last = np.exp(np.quantile(np.log(middle(low, high)), normal.cdf([-1.0, 0.0, 1.0])))
        text = "The percentiles of the capacities are counted."
        return capacities.percentile_steps(text, first, median, last, fitted)
    if (high > low * (1 + 1e-6)).any():
        return censored.likelihood_steps(low[0], high[0], fitted)
    return capacities.moment_steps(low[0], fitted, 0 if method == "mle" else 1)


def im_basis_fit(curves: IdaCurves, capacity: Capacity, method: ImMethod) -> Fit:
    if method == "power-law":
        return _local_power_law_fit(curves, capacity)
    low, high = crossings(curves, capacity)
    records, is_open = Records(curves.names), np.isinf(high)
    hidden = int(is_open.any(axis=0).sum())
    if (~is_open).sum(axis=-1).min() < 2:
        raise InputError(
            "Fewer than two records reach this limit state or collapse, so there is nothing to fit. Check "
            "the threshold and its unit, run the records to higher IM, or say that curves end in collapse.",
            settings=("ends",),
        )
    notice = f"{counted(hidden, 'record')} of {len(records)} neither reached the limit state nor collapsed"
    if method == "empirical":
        pooled = np.where(is_open, np.inf, middle(low, high)).ravel()
        return Fit(
            Empirical.of(pooled),
            cost=low.size,
            notices=capacities.never_failing(hidden, len(records)),
            records=records,
            refit=lambda weights: all_answered(
                Empirical(pooled, np.tile(weights, len(low)) / low.size), weights
            ),
            steps=(
                *_capacity_steps(capacity),
                *capacities.counting_steps(
                    "P is the share of the capacities that lie at or under an IM, over the n records.",
                    len(records),
                ),
            ),
        )
    if method == "shifted":
        fit = _shifted_fit(middle(low, high), records, notice if hidden else "")
        pooled_text = "The capacities at all N values are pooled, so n counts each record N times."
        pooling = (Working("Fit").says(pooled_text),) if len(low) > 1 else ()
        return replace(fit, steps=(*_capacity_steps(capacity), *pooling, *fit.steps))
    singles = single_curves(low, high, method)
    fitted = smeared(singles)
    if np.isnan(fitted.eta):
        raise InputError(
            f"{notice}, too many for this fit. Choose maximum likelihood, or run them to higher IM."
            if hidden
            else "One IM lies in every record's last step, so no dispersion can be fitted. Run finer steps."
        )
    fit = Fit(
        fitted,
        cost=4 * low.size,
        records=records,
        refit=lambda weights: answered(smeared(single_curves(low, high, method, weights))),
        steps=(*_capacity_steps(capacity), *_lognormal_steps(low, high, method, singles, fitted)),
    )
    if method == "percentiles":
        return replace(fit, is_counted=True)
    if hidden:
        cause = "Records that end too early are censored at their last IM, and the fit is by likelihood."
        fit = replace(fit, notices=(note(cause, f"{notice}."),))
    if len(low) > 1:
        return fit
    if (high > low * (1 + 1e-6)).any():
        return replace(fit, posterior=partial(censored.plausible, low[0], high[0], fitted))
    return replace(
        fit, posterior=partial(posterior.of_complete_sample, capacities.by_moments(low[0]), len(records))
    )


def _shifted_fit(im: FloatArray, records: Records, censoring: str) -> Fit:
    if censoring:
        raise InputError(f"{censoring}, and the shifted lognormal needs them all. Choose maximum likelihood.")
    if len(records) < 5:
        raise InputError("The shifted lognormal needs at least five records. Add records, or fit by moments.")
    bound = float(capacities.lower_bound(im.ravel()))
    notice = note(
        f"The shifted lognormal's lower bound is IM = {bound:.4g}."
        if bound
        else "The capacities suggest no lower bound above zero, so the shifted lognormal is the plain one."
    )
    return Fit(
        capacities.shifted(im.ravel()),
        cost=im.size + INTEGRATION_POINTS,
        notices=(notice,),
        records=records,
        refit=lambda weights: all_answered(
            capacities.shifted(im.T[_picks(weights)].reshape(len(weights), -1)), weights
        ),
        steps=capacities.shifted_steps(im.ravel()),
    )


def _local_power_law_fit(curves: IdaCurves, capacity: Capacity) -> Fit:
    """The closed form of eq. 22 and 23, fitted between the 16 and 84% fractiles of the IM capacity."""
    if np.isinf(capacity.medians).all() or (
        capacity.medians.size > 1 and capacity.beta and not capacity.correlated
    ):
        raise InputError(
            "The closed form needs an EDP threshold, with fully correlated capacities if there are several "
            "EDPs. Fit by moments instead."
        )
    im, is_open = curves.crossings(capacity.medians)
    if is_open.mean() > 0.5:
        raise InputError(
            "Most records never reach the threshold, so no power law can be fitted near it. Choose maximum "
            "likelihood."
        )
    low, median, high = np.quantile(im, [0.16, 0.5, 0.84])
    levels = np.geomspace(min(low, median / 1.1), max(high, median * 1.1), 7)
    demand = (curves.edp / capacity.medians).max(axis=-1)
    edp = floats([np.interp(levels, x, y, right=np.inf) for x, y in zip(curves.im, demand)])
    cloud = Cloud.of(
        np.tile(levels, im.size), np.where(edp > 0, edp, np.inf).ravel(), np.repeat(np.arange(im.size), 7)
    )
    fit = regression_fit(cloud, 1.0, capacity.beta)
    text = (
        "The runs are read from the curves at seven levels between the 16 and 84% capacities. Their EDP "
        "is the response over its threshold."
    )
    near = Working("Regression", "Bakalis and Vamvatsikos (2018), eq. 22 and 23").says(text)
    fit = replace(fit, records=Records(curves.names), steps=(near, *fit.steps))
    if np.isinf(edp).mean() < 0.05:
        return fit
    notice = caution(
        Kind.COLLAPSES_LEFT_OUT,
        "Records collapse or end near the threshold, and the power law leaves those runs out.",
        f"They are {percent(float(np.isinf(edp).mean()))} of the runs there, so the rate is too low.",
        "Fit by moments to count them.",
        Remedy("Fit by moments", {"method": "moments"}),
    )
    return replace(fit, notices=(notice,))


def level_outcomes(curves: IdaCurves, capacity: Capacity) -> tuple[FloatArray, FloatArray]:
    """Failures and survivals, records by levels.

    Past its end, a curve that has not failed counts as neither.
    """
    failed = capacity.exceeded_by(curves.stripes)
    return failed, np.where(curves.past_end, 0.0, 1 - failed)


def edp_basis_fit(curves: IdaCurves, capacity: Capacity, method: EdpMethod) -> Fit:
    failed, survived = level_outcomes(curves, capacity)
    levels, records = curves.levels, failed.shape[0]
    x = np.log(levels)
    estimate: Callable[[FloatArray, FloatArray], Refitted]

    def shares(failures: FloatArray, survivals: FloatArray) -> FloatArray:
        counted_shares = ratio(failures, failures + survivals)
        return np.where(
            np.isnan(counted_shares),
            np.fmax.accumulate(np.nan_to_num(counted_shares), axis=-1),
            counted_shares,
        )

    def by_percentiles(failures: FloatArray, survivals: FloatArray) -> tuple[Lognormal, BoolArray]:
        low, median, high = (
            first_crossing(x, shares(failures, survivals), p) for p in normal.cdf([-1, 0, 1])
        )
        fitted = Lognormal.unchecked(median, (high - low) / 2)
        return fitted.found() if median.ndim else fitted, fitted.has_answer

    def by_likelihood(start: Line, failures: FloatArray, survivals: FloatArray) -> Refitted:
        return fit_binomial(x, failures, survivals, start=start).refitted("probit")

    def by_counting(failures: FloatArray, survivals: FloatArray) -> Refitted:
        return all_answered(Tabulated(levels, shares(failures, survivals)), failures)

    totals = failed.sum(axis=0), survived.sum(axis=0)
    if method == "mle":
        line = fit_or_explain(levels, *totals, "probit", "the IM basis")
        estimate, steps = partial(by_likelihood, line), likelihood_steps(line, "probit")
    elif method == "percentiles":
        estimate = by_percentiles
        if not by_percentiles(*totals)[1]:
            raise InputError(
                "The share of failures does not pass from 16 to 84% within the analysed levels. "
                "Choose maximum likelihood."
            )
        first, median, last = np.exp([first_crossing(x, shares(*totals), p) for p in normal.cdf([-1, 0, 1])])
        text = (
            "The percentiles are where the share of the records that are past the threshold first "
            "reaches them."
        )
        steps = capacities.percentile_steps(text, first, median, last, by_percentiles(*totals)[0])
    elif totals[0].sum() == 0:
        raise InputError(
            "No run reaches this limit state. Check the threshold and its unit, or run to higher IM."
        )
    else:
        estimate = by_counting
        steps = capacities.counting_steps(
            "At each level P is the share of the n records that are past the threshold.", records
        )

    def refit(weights: FloatArray) -> Refitted:
        return estimate(weights @ failed, weights @ survived)

    notices = (
        ()
        if curves.shares_levels
        else (note("The records were run at different IMs, so EDPs are interpolated to common levels."),)
    )
    return Fit(
        estimate(*totals)[0],
        cost=8 * levels.size + records,
        notices=notices,
        records=Records(curves.names),
        refit=refit,
        is_counted=method == "percentiles",
        steps=steps,
    )
