"""Fragility from stripes: several records run at each of a few IM levels (R2R-EU manual, eq. 5 to 9)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fragilis import normal
from fragilis.arrays import FloatArray, IntArray, floats, log, ratio
from fragilis.errors import InputError
from fragilis.fragility.binomial import Line, collapse_probability, fit_binomial, fit_or_explain
from fragilis.fragility.curves import Fragility, Lognormal, Tabulated
from fragilis.fragility.fit import Fit, resampled
from fragilis.fragility.newton import line_terms, maximise
from fragilis.notices import Notice, caution, note

Collapse = Literal["empirical", "logistic"]
StripeMethod = Literal["mle", "three-parameter", "probability-paper", "least-squares"]
_CERTAIN = 1e-15


@dataclass(frozen=True, eq=False)
class Counts:
    """How many of the analyses fail at each IM."""

    im: FloatArray
    analyses: FloatArray
    failures: FloatArray

    def __post_init__(self) -> None:
        if not self.im.shape == self.analyses.shape == self.failures.shape or self.im.ndim != 1:
            raise InputError("Each stripe needs an IM, a number of analyses and a number of failures.")
        if self.im.size < 2:
            raise InputError("A fragility needs at least two stripes. Add results at another IM.")
        good = (self.im > 0) & np.isfinite(self.im) & (self.failures >= 0) & (self.failures <= self.analyses)
        if not good.all():
            first = int(np.argmin(good))
            raise InputError(
                f"The stripe at IM = {self.im[first]:g} has {self.failures[first]:g} failures in "
                f"{self.analyses[first]:g} analyses. IM must be positive, and failures must lie between 0 "
                "and the number of analyses. Correct the row, or the total number of records "
                "(--total-records)."
            )

    def deviance(self, fragility: Fragility) -> float:
        """Twice the log-likelihood that the curve loses against the counted shares."""
        from scipy.special import rel_entr

        expected = self.analyses * np.clip(fragility.probability(self.im), 1e-300, 1 - 1e-16)
        lost = rel_entr(self.failures, expected) + rel_entr(
            self.analyses - self.failures, self.analyses - expected
        )
        return float(2 * lost.sum())


@dataclass(frozen=True, eq=False)
class Stripes:
    """The EDP of each analysis, stripe by stripe, in rising IM. An infinite EDP is a collapse."""

    im: FloatArray
    edp: tuple[FloatArray, ...]

    def __post_init__(self) -> None:
        if self.im.size != len(self.edp) or not all(stripe.size for stripe in self.edp):
            raise InputError("Each stripe needs an IM and at least one result.")
        if not (
            np.all(self.im > 0) and np.all(np.diff(self.im) > 0) and all(np.all(e > 0) for e in self.edp)
        ):
            raise InputError("IM levels and EDP values must be positive, and each IM must occur once.")

    @classmethod
    def from_runs(cls, im: FloatArray, edp: FloatArray) -> "Stripes":
        levels = np.unique(im)
        return cls(levels, tuple(edp[im == level] for level in levels))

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


def likelihood_fit(counts: Counts, instead: str = "the three-parameter model") -> Fit:
    """The lognormal of greatest likelihood; replicates are binomial draws from it."""
    line = fit_or_explain(counts.im, counts.failures, counts.analyses - counts.failures, "probit", instead)
    fitted = line.lognormal()
    x, chances, trials = np.log(counts.im), fitted.probability(counts.im), counts.analyses.astype(int)

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        failures = floats(generator.binomial(trials[:, None], chances[:, None], (x.size, count)).T.copy())
        return fit_binomial(x, failures, counts.analyses - failures, start=line).lognormal().found()

    return Fit(fitted, draw, 8 * x.size)


def _smeared_likelihood_fit(stripes: Stripes, threshold: float, beta_capacity: float) -> Fit:
    """Fractional failures are not binomial, so the records are resampled instead."""
    counts = stripes.counts(threshold, beta_capacity)
    line = fit_or_explain(
        counts.im, counts.failures, counts.analyses - counts.failures, "probit", "the three-parameter model"
    )
    chances = [exceedance(stripe, threshold, beta_capacity) for stripe in stripes.edp]

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        failures = np.stack([p[resampled(generator, count, p.size)].sum(axis=-1) for p in chances], axis=-1)
        return (
            fit_binomial(np.log(counts.im), failures, counts.analyses - failures, start=line)
            .lognormal()
            .found()
        )

    return Fit(line.lognormal(), draw, int(counts.analyses.sum()))


@dataclass(frozen=True, eq=False)
class ThreeParameter:
    """Per stripe, a share of collapses and a lognormal for the rest (R2R-EU manual)."""

    stripes: Stripes
    threshold: float
    collapse: Collapse = "empirical"
    beta_capacity: float = 0.0

    def probabilities(self, picks: list[IntArray] | None = None) -> FloatArray:
        """P at each stripe, for the data or for a batch of resampled records."""
        converged, exceeding = [], []
        for index, stripe in enumerate(self.stripes.edp):
            margins = np.log(stripe / self.threshold)
            margins = margins if picks is None else margins[picks[index]]
            finite = np.isfinite(margins)
            count = finite.sum(axis=-1)
            mean = np.where(finite, margins, 0.0).sum(axis=-1) / np.maximum(count, 1)
            squares = (np.where(finite, margins - mean[..., None], 0.0) ** 2).sum(axis=-1)
            deviation = np.sqrt(squares / np.maximum(count - 1, 1) + self.beta_capacity**2)
            converged.append(count)
            exceeding.append(np.where(count > 0, normal.exceeds(mean, deviation), 1.0))
        survived, sizes = floats(np.stack(converged, axis=-1)), self.stripes.sizes
        share = floats(1 - survived / sizes)
        if self.collapse == "logistic":
            im, collapses = self.stripes.im, self.stripes.collapses
            share = collapse_probability(
                im, sizes - survived, survived, fit_binomial(im, collapses, sizes - collapses, "logit")
            )
        return floats(share + (1 - share) * np.stack(exceeding, axis=-1))

    def resampled(self, generator: np.random.Generator, count: int) -> FloatArray:
        return self.probabilities([resampled(generator, count, stripe.size) for stripe in self.stripes.edp])


def on_probability_paper(x: FloatArray, probabilities: FloatArray) -> Line:
    """Regress z = Φ⁻¹(P) on ln IM, leaving out the stripes whose P is 0 or 1."""
    usable = (probabilities > _CERTAIN) & (probabilities < 1 - _CERTAIN)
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


def _best_least_squares(x: FloatArray, probabilities: FloatArray) -> Line:
    """The sum of squares can have several minima, so the data's own fit starts from a grid."""
    slopes = np.tile([1.0, 3.0, 8.0], 8)
    starts = Line(-np.repeat(np.linspace(x[0], x[-1] + 0.5, 8), 3) * slopes, slopes)
    lines = by_least_squares(x, np.tile(probabilities, (slopes.size, 1)), starts)
    errors = np.where(lines.rising(), ((probabilities - normal.cdf(lines.at(x))) ** 2).sum(axis=-1), np.inf)
    best = int(np.argmin(errors))
    informative = ((probabilities > _CERTAIN) & (probabilities < 1 - _CERTAIN)).sum() >= 2
    return Line(lines.intercept[best], floats(lines.slope[best] if informative else np.nan))


def stripe_fit(
    stripes: Stripes,
    threshold: float,
    method: StripeMethod = "mle",
    collapse: Collapse = "empirical",
    beta_capacity: float = 0.0,
) -> Fit:
    """Fit one limit state by any of R2R-EU's EDP-based methods."""
    counts = stripes.counts(threshold)
    if method == "mle":
        return (
            _smeared_likelihood_fit(stripes, threshold, beta_capacity)
            if beta_capacity
            else likelihood_fit(counts)
        )
    model = ThreeParameter(stripes, threshold, collapse, beta_capacity)
    probabilities, x, cost = model.probabilities(), np.log(stripes.im), int(stripes.sizes.sum())
    notices = _stripe_notices(model, counts, probabilities)
    if method == "three-parameter":
        return Fit(
            Tabulated(stripes.im, probabilities, "stripes"),
            lambda generator, count: Tabulated(stripes.im, model.resampled(generator, count), "stripes"),
            cost,
            notices=notices,
        )
    paper = method == "probability-paper"
    line = on_probability_paper(x, probabilities) if paper else _best_least_squares(x, probabilities)
    if not line.rising() or abs(line.intercept / line.slope) > 700:
        raise InputError(
            "No rising lognormal fits the stripes: that takes two with a failure probability between 0 and "
            "1, and the larger one at the higher IM. Check the threshold, add stripes, or choose the "
            "three-parameter model."
        )

    def draw(generator: np.random.Generator, count: int) -> Lognormal:
        sample = model.resampled(generator, count)
        return (
            (on_probability_paper(x, sample) if paper else by_least_squares(x, sample, line))
            .lognormal()
            .found()
        )

    return Fit(line.lognormal(), draw, cost, notices=notices)


def _stripe_notices(model: ThreeParameter, counts: Counts, probabilities: FloatArray) -> tuple[Notice, ...]:
    notices = []
    stripes = model.stripes
    if counts.failures.sum() == 0:
        notices.append(
            caution(
                "No analysis fails",
                "No analysis fails, so the result rests wholly on the lognormal tails of the stripes.",
                "The rate can be off by a factor of 10 or more.",
                "Check the threshold, or add stripes at higher IM.",
            )
        )
    if (fall := float(-np.diff(probabilities).min())) > 0.05:
        notices.append(
            caution(
                "Probability falls",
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
