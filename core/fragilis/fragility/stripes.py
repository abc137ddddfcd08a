"""Fragility from stripes: several records run at each of a few IM levels (R2R-EU manual, eq. 5 to 9)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from fragilis.fragility import jeffreys
from fragilis.fragility.binomial import (
    Line,
    collapse_probability,
    fit_binomial,
    fit_or_explain,
    likelihood_steps,
)
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Records, Refitted, all_answered, answered
from fragilis.fragility.through_points import best_least_squares, by_least_squares, on_probability_paper
from fragilis.model.demands import Demands
from fragilis.model.errors import InputError, Unfitted
from fragilis.model.evidence import Counts
from fragilis.model.fragility import Tabulated
from fragilis.model.kinds import Kind
from fragilis.model.notices import Notice, Remedy, caution, note
from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import FloatArray, IntArray, floats, log

Collapse = Literal["empirical", "logistic"]
StripeMethod = Literal["mle", "penalised", "three-parameter", "probability-paper", "least-squares"]
_PENALISE = Remedy("Use the penalised likelihood", {"method": "penalised"})


@dataclass(frozen=True, eq=False)
class Stripes:
    """The EDP of each analysis, stripe by stripe, in rising IM. An infinite EDP is a collapse.

    ``names`` has the record of each analysis. With ``shared``, those of one name are one observation.
    """

    im: FloatArray
    edp: tuple[FloatArray, ...]
    names: tuple[str, ...] = ()
    shared: bool = False
    are_named: bool = True

    def __post_init__(self) -> None:
        if self.im.size != len(self.edp) or not all(stripe.size for stripe in self.edp):
            raise InputError("Each stripe needs an IM and at least one result.")
        if not (
            np.all(self.im > 0) and np.all(np.diff(self.im) > 0) and all(np.all(e > 0) for e in self.edp)
        ):
            raise InputError("IM levels and EDP values must be positive, and each IM must occur once.")

    @classmethod
    def from_runs(cls, im: FloatArray, edp: FloatArray, names: Sequence[str] = ()) -> "Stripes":
        levels, order = np.unique(im), np.argsort(im, kind="stable")
        return cls(
            levels,
            tuple(edp[im == level] for level in levels),
            tuple(names[i] for i in order) if len(names) else (),
        )

    @classmethod
    def of_demands(cls, demands: Demands) -> "Stripes":
        stripes = cls.from_runs(demands.im, demands.edp, demands.records)
        return replace(stripes, shared=demands.are_shared, are_named=demands.are_named)

    @cached_property
    def _places(self) -> tuple[IntArray, IntArray, Records]:
        """The stripe and the record of each analysis."""
        sizes = tuple(stripe.size for stripe in self.edp)
        stripe = np.repeat(np.arange(len(sizes)), sizes)
        if self.shared:
            names, record = np.unique(self.names, return_inverse=True)
            return stripe, record, Records(tuple(names.tolist()), are_named=self.are_named)
        own = tuple(f"{index}: {name}" for index, name in zip(stripe.tolist(), self.names))
        is_clear = len(set(own)) == stripe.size
        return (
            stripe,
            np.arange(stripe.size),
            Records(own, sizes, self.are_named) if is_clear else Records.numbered(stripe.size, sizes),
        )

    @property
    def records(self) -> Records:
        return self._places[2]

    def sums(self, values: FloatArray, weights: FloatArray | None) -> FloatArray:
        """A value of each analysis, summed in each stripe: for the data, or with weights of the records."""
        stripe, record, _ = self._places
        if weights is None:
            return floats(np.bincount(stripe, values))
        if not self.shared:
            return floats(
                np.add.reduceat(weights * values, np.searchsorted(stripe, np.arange(self.im.size)), axis=-1)
            )
        by_record = np.bincount(record * self.im.size + stripe, values, len(self.records) * self.im.size)
        return floats(weights @ by_record.reshape(-1, self.im.size))

    @property
    def sizes(self) -> FloatArray:
        return floats([stripe.size for stripe in self.edp])

    @property
    def collapses(self) -> FloatArray:
        return floats([np.isinf(stripe).sum() for stripe in self.edp])

    def counts(self, threshold: float, beta_capacity: float = 0.0) -> Counts:
        """With an uncertain threshold, an analysis counts as its probability of failing."""
        return Counts(
            self.im, self.sizes, floats([exceedance(e, threshold, beta_capacity).sum() for e in self.edp])
        )


def exceedance(edp: FloatArray, threshold: float, beta_capacity: float) -> FloatArray:
    """The probability that each EDP is above a lognormal capacity."""
    if beta_capacity == 0:
        return floats(edp > threshold)
    return normal.cdf(log(edp / threshold) / beta_capacity)


def exceedance_steps(threshold: float, beta_capacity: float) -> tuple[Step, ...]:
    working = Working("Fit")
    if beta_capacity == 0:
        return working.says(
            "A run fails if it collapses, or its EDP is above the threshold C."
        ), working.datum("C", threshold)
    text = "The threshold C is uncertain, so each run counts as its probability of failing, Φ(ln(EDP/C)/βC)."
    return working.says(text), working.datum("C", threshold), working.datum("βC", beta_capacity)


def _line(counts: Counts, instead: str, penalised: bool) -> tuple[Line, tuple[Notice, ...]]:
    outcomes = counts.failures, counts.analyses - counts.failures
    try:
        line, notices = (
            fit_or_explain(counts.im, *outcomes, "probit", instead, _PENALISE),
            tuple[Notice, ...](),
        )
    except Unfitted:
        if not penalised:
            raise
        doubt = caution(
            Kind.PRIOR_SETS_BETA,
            "Failures and survivals do not overlap, so the data gives no dispersion, and the prior sets β.",
            "The true one can be any smaller value, or about twice as large.",
            "Add analyses near the median.",
        )
        notices = (doubt,)
    if penalised:
        line = jeffreys.penalised_line(np.log(counts.im), *outcomes)
        if not line.rising():
            raise InputError("The penalised likelihood has no rising curve here. Add analyses at other IMs.")
    return line, notices


def _refit(
    x: FloatArray, failed: FloatArray, survived: FloatArray, start: Line, penalised: bool
) -> Lognormal:
    lines = (
        jeffreys.penalised_line(x, failed, survived)
        if penalised
        else fit_binomial(x, failed, survived, start=start)
    )
    return lines.lognormal()


def likelihood_fit(
    counts: Counts, instead: str = "the three-parameter model", penalised: bool = False
) -> Fit:
    """The lognormal of greatest likelihood, or Firth's; replicates are binomial draws from it."""
    line, notices = _line(counts, instead, penalised)
    fitted = line.lognormal()
    x, chances, trials = np.log(counts.im), fitted.probability(counts.im), counts.analyses.astype(int)

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        failures = floats(generator.binomial(trials[:, None], chances[:, None], (x.size, count)).T.copy())
        # With few stripes most draws repeat, and each is fitted once.
        _, first, again = np.unique(
            failures @ np.sqrt(2 + np.pi * np.arange(x.size)), return_index=True, return_inverse=True
        )
        fits = _refit(x, failures[first], counts.analyses - failures[first], line, penalised)
        return Lognormal.unchecked(fits.eta[again], fits.beta[again]).found()

    plausible = partial(
        jeffreys.plausible, x, counts.failures, counts.analyses - counts.failures, "probit", line
    )
    table = {
        "IM": counts.im,
        "Runs n": counts.analyses,
        "Failures z": counts.failures,
        "Fitted n P": counts.analyses * chances,
    }
    steps = (*likelihood_steps(line, "probit", penalised), Step("Fit", table=table))
    return Fit(fitted, draw, (56 if penalised else 8) * x.size, notices, posterior=plausible, steps=steps)


def _stripes_likelihood_fit(stripes: Stripes, threshold: float, beta_capacity: float, penalised: bool) -> Fit:
    """Fractional failures are not binomial, nor are those of shared records, so the records are resampled."""
    counts, x = stripes.counts(threshold, beta_capacity), np.log(stripes.im)
    fit = likelihood_fit(counts, penalised=penalised)

    def refit(weights: FloatArray) -> Refitted:
        line = _line(counts, "", penalised)[0]
        chances = exceedance(np.concatenate(stripes.edp), threshold, beta_capacity)
        return answered(
            _refit(x, stripes.sums(chances, weights), stripes.sums(1 - chances, weights), line, penalised)
        )

    fit = replace(
        fit,
        records=stripes.records,
        refit=refit,
        steps=(*exceedance_steps(threshold, beta_capacity), *fit.steps),
    )
    if not (beta_capacity or stripes.shared):
        return fit
    # Resampling cannot show what separated stripes leave open, so these keep the posterior.
    return replace(
        fit, draw=None, cost=int(counts.analyses.sum()), posterior=fit.posterior if fit.notices else None
    )


@dataclass(frozen=True, eq=False)
class ThreeParameter:
    """Per stripe, a share of collapses and a lognormal for the rest (R2R-EU manual)."""

    stripes: Stripes
    threshold: float
    collapse: Collapse = "empirical"
    beta_capacity: float = 0.0

    def _parameters(self, weights: FloatArray | None) -> tuple[FloatArray, FloatArray, FloatArray]:
        """At each stripe the share of collapses, and the mean and the variance of ln(EDP/C) of the rest."""
        stripes = self.stripes
        margins = [np.log(stripe / self.threshold) for stripe in stripes.edp]
        centres = floats([own[np.isfinite(own)].mean() if np.isfinite(own).any() else 0.0 for own in margins])
        offsets = np.concatenate([own - centre for own, centre in zip(margins, centres)])
        finite = np.isfinite(offsets)
        offsets = np.where(finite, offsets, 0.0)
        count, collapses, first, second = (
            stripes.sums(floats(term), weights) for term in (finite, ~finite, offsets, offsets**2)
        )
        mean = first / np.maximum(count, 1e-9)
        squares = second - first * mean
        variance = np.where(squares > 1e-12 * second, squares, 0.0) / np.maximum(count - 1, 1)
        share = collapses / np.maximum(count + collapses, 1e-9)
        if self.collapse == "logistic":
            start = fit_binomial(stripes.im, stripes.collapses, stripes.sizes - stripes.collapses, "logit")
            share = np.nan_to_num(collapse_probability(stripes.im, collapses, count, start))
        return floats(share), np.where(count > 0, centres + mean, np.inf), floats(variance)

    def probabilities(self, weights: FloatArray | None = None) -> FloatArray:
        """P at each stripe, for the data or for a batch of weights of the records."""
        share, margin, variance = self._parameters(weights)
        return floats(share + (1 - share) * normal.exceeds(margin, np.sqrt(variance + self.beta_capacity**2)))

    def steps(self) -> tuple[Step, ...]:
        working = Working("Probability at each stripe", "R2R-EU manual")
        shares = "counted" if self.collapse == "empirical" else "from a logistic regression on IM"
        steps = [
            working.says(
                f"c is the share of collapses, {shares}. m and s are the mean and the standard deviation of "
                "ln(EDP/C) over the other runs, for the threshold C with the dispersion βC."
            )
        ]
        formula = "{c} + (1 − {c}) × Φ({m}/√({s}² + {βC}²))"
        for im, chance, share, margin, variance in zip(
            self.stripes.im, self.probabilities(), *self._parameters(None)
        ):
            if np.isfinite(margin) and variance + self.beta_capacity > 0:
                step = working.line(
                    "P", formula, share, margin, np.sqrt(variance), self.beta_capacity, result=chance
                )
            else:
                step = working.datum("P", chance)
            steps.append(step.about(f"IM = {im:g}"))
        return tuple(steps)


def stripe_fit(
    stripes: Stripes,
    threshold: float,
    method: StripeMethod = "mle",
    collapse: Collapse = "empirical",
    beta_capacity: float = 0.0,
) -> Fit:
    """Fit one limit state by any of R2R-EU's EDP-based methods."""
    if method in ("mle", "penalised"):
        return _stripes_likelihood_fit(stripes, threshold, beta_capacity, method == "penalised")
    counts = stripes.counts(threshold)
    model = ThreeParameter(stripes, threshold, collapse, beta_capacity)
    probabilities, x, cost = model.probabilities(), np.log(stripes.im), int(stripes.sizes.sum())
    notices = _stripe_notices(model, counts, probabilities)
    if method == "three-parameter":
        return Fit(
            Tabulated(stripes.im, probabilities, "stripes"),
            cost=cost,
            notices=notices,
            records=stripes.records,
            refit=lambda weights: all_answered(
                Tabulated(stripes.im, model.probabilities(weights), "stripes"), weights
            ),
            steps=model.steps(),
        )
    paper = method == "probability-paper"
    line = on_probability_paper(x, probabilities) if paper else best_least_squares(x, probabilities)
    if not line.rising() or abs(line.intercept / line.slope) > 700:
        raise InputError(
            "No rising lognormal fits the stripes: that takes two with a failure probability between 0 and "
            "1, and the larger one at the higher IM. Check the threshold, add stripes, or choose the "
            "three-parameter model."
        )

    def refit(weights: FloatArray) -> Refitted:
        sample = model.probabilities(weights)
        return answered(
            (on_probability_paper(x, sample) if paper else by_least_squares(x, sample, line)).lognormal()
        )

    how = "by least squares on probability paper" if paper else "so that Σ (P − Φ(a + b ln IM))² is least"
    steps = (*model.steps(), *line.steps("probit", Working("Fit", "R2R-EU manual"), how))
    return Fit(
        line.lognormal(), cost=cost, notices=notices, records=stripes.records, refit=refit, steps=steps
    )


def _stripe_notices(model: ThreeParameter, counts: Counts, probabilities: FloatArray) -> tuple[Notice, ...]:
    notices = []
    stripes = model.stripes
    if counts.failures.sum() == 0:
        notices.append(
            caution(
                Kind.NO_ANALYSIS_FAILS,
                "No analysis fails, so the result rests wholly on the lognormal tails of the stripes.",
                "The rate can be off by a factor of 10 or more.",
                "Check the threshold, or add stripes at higher IM.",
            )
        )
    if (fall := float(-np.diff(probabilities).min())) > 0.05:
        notices.append(
            caution(
                Kind.PROBABILITY_FALLS,
                "The failure probability falls from one stripe to the next.",
                f"One of the two is off by {fall / 2:.2f} or more.",
                "More records would steady it.",
            )
        )
    if model.collapse == "logistic" and stripes.collapses.any():
        line = fit_binomial(stripes.im, stripes.collapses, stripes.sizes - stripes.collapses, "logit")
        if np.isnan(line.slope):
            notices.append(
                note(
                    "Collapses and converged runs do not overlap in IM, so the logistic regression has no "
                    "finite answer. Its limit, the counted share of collapses, is used."
                )
            )
    return tuple(notices)
