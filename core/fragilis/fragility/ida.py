"""Fragility from IDA curves (Bakalis and Vamvatsikos 2018). Replicates resample whole records."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from fragilis import normal
from fragilis.arrays import BoolArray, FloatArray, floats, ratio
from fragilis.errors import InputError
from fragilis.fragility import capacities
from fragilis.fragility.binomial import Line, fit_binomial, fit_or_explain
from fragilis.fragility.cloud import Cloud, regression_fit
from fragilis.fragility.curves import (
    INTEGRATION_POINTS,
    Empirical,
    Fragility,
    Lognormal,
    Tabulated,
    first_crossing,
)
from fragilis.fragility.fit import Fit, resampled, resampling_weights
from fragilis.fragility.ida_curves import IdaCurves
from fragilis.notices import Remedy, caution, note
from fragilis.wording import counted, percent

ImMethod = Literal["moments", "percentiles", "mle", "shifted", "empirical", "power-law"]
EdpMethod = Literal["mle", "percentiles", "empirical"]
_INDEPENDENT_SAMPLES = 200


@dataclass(frozen=True, eq=False)
class Capacity:
    """The median capacity of each EDP (infinite for global instability), and how uncertain it is."""

    medians: FloatArray
    beta: float = 0.0
    count: int = 10
    correlated: bool = True
    seed: int = 1

    @property
    def factors(self) -> FloatArray:
        """Equally likely multiples of the median, at the quantiles (k - ½)/N."""
        uncertain = self.beta > 0 and np.isfinite(self.medians).any()
        return floats(np.exp(self.beta * normal.midpoint_quantiles(self.count))) if uncertain else np.ones(1)

    def samples(self) -> FloatArray:
        """Samples by EDPs. Independent capacities are paired as in a Latin hypercube."""
        factors = self.factors
        if self.correlated or self.medians.size == 1 or factors.size == 1:
            return factors[:, None] * self.medians
        repeated = np.tile(factors[:, None], (-(-_INDEPENDENT_SAMPLES // factors.size), self.medians.size))
        return floats(np.random.default_rng(self.seed).permuted(repeated, axis=0) * self.medians)

    def exceeded_by(self, edp: FloatArray) -> FloatArray:
        """The probability that any EDP, on the last axis, is above its capacity (eq. 25 to 28)."""
        demand = np.where(np.isinf(edp), np.inf, ratio(edp, self.medians))
        chance = np.searchsorted(self.factors, demand, side="left") / self.factors.size
        return floats(chance.max(axis=-1) if self.correlated else 1 - np.prod(1 - chance, axis=-1))


def crossings(curves: IdaCurves, capacity: Capacity) -> tuple[FloatArray, BoolArray]:
    """IM capacities and censoring, samples by records."""
    found = [curves.crossings(sample) for sample in capacity.samples()]
    return floats([im for im, _ in found]), np.array([censored for _, censored in found])


def smeared(singles: Lognormal) -> Lognormal:
    """One lognormal for equally likely ones on the last axis (eq. 18 and 19)."""
    return Lognormal(
        singles.eta.mean(axis=-1), np.hypot(singles.beta.mean(axis=-1), singles.eta.std(axis=-1))
    )


def single_curves(im: FloatArray, censored: BoolArray, method: ImMethod) -> Lognormal:
    """A lognormal for each row of capacities. Moments give way to the likelihood in a censored row."""
    if method == "percentiles":
        return capacities.by_percentiles(im, censored)
    plain = capacities.by_moments(im, ddof=0 if method == "mle" else 1)
    rows = censored.any(axis=-1)
    if rows.any():
        likely = capacities.by_likelihood(im[rows], censored[rows])
        plain.eta[rows], plain.beta[rows] = likely.eta, likely.beta
    return plain


def im_basis_fit(curves: IdaCurves, capacity: Capacity, method: ImMethod) -> Fit:
    if method == "power-law":
        return _local_power_law_fit(curves, capacity)
    im, censored = crossings(curves, capacity)
    records, hidden = im.shape[-1], int(censored.any(axis=0).sum())
    if (~censored).sum(axis=-1).min() < 2:
        raise InputError(
            "Fewer than two records reach this limit state or collapse, so there is nothing to fit. Check "
            "the threshold and its unit, run the records to higher IM, or say that curves end in collapse "
            "(--ends)."
        )
    notice = f"{counted(hidden, 'record')} of {records} neither reached the limit state nor collapsed"
    if method == "empirical":
        pooled = np.where(censored, np.inf, im).ravel()

        def reweighted(generator: np.random.Generator, count: int) -> Fragility:
            return Empirical(
                pooled, np.tile(resampling_weights(generator, count, records), im.shape[0]) / im.size
            )

        return Fit(
            Empirical.of(pooled), reweighted, im.size, notices=capacities.never_failing(hidden, records)
        )
    if method == "shifted":
        return _shifted_fit(im, notice if hidden else "")
    fitted = smeared(single_curves(im, censored, method))
    if np.isnan(fitted.eta):
        raise InputError(
            f"{notice}, too many for this fit. Choose maximum likelihood, or run them to higher IM."
        )

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        picks = resampled(generator, count, records)
        return smeared(
            single_curves(im[:, picks].swapaxes(0, 1), censored[:, picks].swapaxes(0, 1), method)
        ).found()

    fit = Fit(fitted, draw, 4 * im.size)
    if hidden and method != "percentiles":
        cause = "Records that end too early are censored at their last IM, and the fit is by likelihood."
        return replace(fit, notices=(note(cause, f"{notice}."),))
    return replace(fit, sample_size=records) if method == "moments" and im.shape[0] == 1 else fit


def _shifted_fit(im: FloatArray, censoring: str) -> Fit:
    records = im.shape[-1]
    if censoring:
        raise InputError(f"{censoring}, and the shifted lognormal needs them all. Choose maximum likelihood.")
    if records < 5:
        raise InputError("The shifted lognormal needs at least five records. Add records, or fit by moments.")
    bound = float(capacities.lower_bound(im.ravel()))
    notice = note(
        f"The shifted lognormal's lower bound is IM = {bound:.4g}."
        if bound
        else "The capacities suggest no lower bound above zero, so the shifted lognormal is the plain one."
    )
    return Fit(
        capacities.shifted(im.ravel()),
        lambda generator, count: capacities.shifted(
            im.T[resampled(generator, count, records)].reshape(count, -1)
        ),
        im.size + INTEGRATION_POINTS,
        notices=(notice,),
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
    im, censored = curves.crossings(capacity.medians)
    if censored.mean() > 0.5:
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
    if np.isinf(edp).mean() < 0.05:
        return fit
    notice = caution(
        "Collapses left out",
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
    estimate: Callable[[FloatArray, FloatArray], Fragility]

    def shares(failures: FloatArray, survivals: FloatArray) -> FloatArray:
        counted_shares = ratio(failures, failures + survivals)
        return np.where(
            np.isnan(counted_shares),
            np.fmax.accumulate(np.nan_to_num(counted_shares), axis=-1),
            counted_shares,
        )

    def by_percentiles(failures: FloatArray, survivals: FloatArray) -> Lognormal:
        low, median, high = (
            first_crossing(x, shares(failures, survivals), p) for p in normal.cdf([-1, 0, 1])
        )
        fitted = Lognormal(median, (high - low) / 2)
        return fitted.found() if median.ndim else fitted

    def by_likelihood(start: Line, failures: FloatArray, survivals: FloatArray) -> Fragility:
        return fit_binomial(x, failures, survivals, start=start).fragility("probit")

    def by_counting(failures: FloatArray, survivals: FloatArray) -> Fragility:
        return Tabulated(levels, shares(failures, survivals))

    totals = failed.sum(axis=0), survived.sum(axis=0)
    if method == "mle":
        line = fit_or_explain(levels, *totals, "probit", "the IM basis")
        estimate = partial(by_likelihood, line)
    elif method == "percentiles":
        estimate = by_percentiles
        if np.isnan(by_percentiles(*totals).beta):
            raise InputError(
                "The share of failures does not pass from 16 to 84% within the analysed levels. "
                "Choose maximum likelihood."
            )
    elif totals[0].sum() == 0:
        raise InputError(
            "No run reaches this limit state. Check the threshold and its unit, or run to higher IM."
        )
    else:
        estimate = by_counting

    def draw(generator: np.random.Generator, count: int) -> Fragility:
        weights = resampling_weights(generator, count, records)
        return estimate(weights @ failed, weights @ survived)

    notices = (
        ()
        if curves.shares_levels
        else (note("The records were run at different IMs, so EDPs are interpolated to common levels."),)
    )
    return Fit(estimate(*totals), draw, 8 * levels.size + records, notices=notices)
