"""Maximum likelihood for failures counted at known intensities (R2R-EU manual, eq. 5)."""

from dataclasses import dataclass

import numpy as np

from fragilis.fragility import links
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Refitted
from fragilis.fragility.links import Link
from fragilis.fragility.newton import line_terms, maximise
from fragilis.model.errors import InputError, Unfitted
from fragilis.model.fragility import Formula, Fragility
from fragilis.model.notices import Remedy
from fragilis.model.steps import Step, Working
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio

_SOME = 1e-9
_LINKS = {"probit": "Φ⁻¹(P)", "logit": "ln(P/(1 − P))", "cloglog": "ln(−ln(1 − P))"}


@dataclass(frozen=True, eq=False)
class Line:
    """z = intercept + slope · x. Both are NaN where there is no finite answer."""

    intercept: FloatArray
    slope: FloatArray

    def at(self, x: FloatArray) -> FloatArray:
        return floats(self.intercept[..., None] + self.slope[..., None] * x)

    def rising(self) -> BoolArray:
        return np.asarray(self.slope > 1e-9)

    def lognormal(self) -> Lognormal:
        slope = np.where(self.rising(), self.slope, np.nan)
        return Lognormal.unchecked(-self.intercept / slope, 1 / slope)

    def refitted(self, link: Link) -> Refitted:
        return self.fragility(link), self.lognormal().has_answer if link == "probit" else self.rising()

    def fragility(self, link: Link) -> Fragility:
        """The curve for x = ln IM. Members of a batch that do not rise are dropped."""
        if link == "probit":
            return self.lognormal().found() if self.slope.ndim else self.lognormal()
        kept = Line(self.intercept[self.rising()], self.slope[self.rising()]) if self.slope.ndim else self
        return Formula(lambda im: links.probability(link, kept.at(log(im))))

    def steps(self, link: Link, working: Working, how: str) -> tuple[Step, ...]:
        """From one fitted line to its curve. ``how`` says by what the line was found."""
        a, b = self.intercept, self.slope
        steps = (
            working.says(f"The line {_LINKS[link]} = a + b ln IM is fitted {how}."),
            working.datum("a", a),
            working.datum("b", b),
        )
        if link != "probit":
            return steps
        curve = self.lognormal()
        return (
            *steps,
            working.line("η", "−{a}/{b}", a, b, result=curve.eta),
            working.line("β", "1/{b}", b, result=curve.beta),
        )


def overlaps(x: FloatArray, failed: FloatArray, survived: FloatArray) -> BoolArray:
    """Whether some survival lies above some failure, and some failure above some survival."""
    return _above(x, survived, failed) & _above(x, failed, survived)


def _above(x: FloatArray, upper: FloatArray, lower: FloatArray) -> BoolArray:
    highest = np.where(upper > _SOME, x, -np.inf).max(axis=-1)
    return np.asarray(highest > np.where(lower > _SOME, x, np.inf).min(axis=-1))


def fit_binomial(
    x: FloatArray, failed: FloatArray, survived: FloatArray, link: Link = "probit", start: Line | None = None
) -> Line:
    """Fit P = link⁻¹(a + b x) to counts, which may be fractional, along the last axis."""
    shape = failed.shape[:-1]
    failed, survived = failed.reshape(-1, x.size), survived.reshape(-1, x.size)
    centre, spread = x.mean(), x.std() or 1.0
    scaled = (x - centre) / spread

    def objective(line: FloatArray, rows: IntArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        terms = links.binomial_terms(link, line[:, :1] + line[:, 1:] * scaled, failed[rows], survived[rows])
        return terms.value.sum(axis=-1), *line_terms(scaled, terms.score, terms.weight)

    first = np.zeros((failed.shape[0], 2))
    if start is not None and np.isfinite(start.slope):
        first[:] = [start.intercept + start.slope * centre, start.slope * spread]
    else:
        first[:, 1] = 1.5
    found = maximise(objective, first, np.flatnonzero(overlaps(x, failed, survived)))
    slope = found[:, 1] / spread
    return Line((found[:, 0] - slope * centre).reshape(shape), slope.reshape(shape))


def fit_or_explain(
    im: FloatArray,
    failed: FloatArray,
    survived: FloatArray,
    link: Link,
    instead: str,
    separated: Remedy | None = None,
) -> Line:
    """Fit the user's own counts against ln IM, or say why no curve exists and what to do ``instead``.

    ``separated`` is the remedy, if there is one, for failures and survivals that do not overlap.
    """
    line = fit_binomial(np.log(im), failed, survived, link)
    if line.rising() and abs(line.intercept / line.slope) < 700:
        return line
    fails, survives = im[failed > _SOME], im[survived > _SOME]
    if fails.size == 0:
        raise InputError(
            f"No analysis fails, up to IM = {im.max():g}, so there is nothing to fit. Check the threshold "
            f"and its unit, add analyses at higher IM, or choose {instead}."
        )
    if survives.size == 0:
        raise InputError(
            f"Every analysis fails, from IM = {im.min():g} on, so there is nothing to fit. Check the "
            "threshold and its unit, or add analyses at lower IM."
        )
    if survives.max() <= fails.min():
        gap = (
            f"Every record survives up to IM = {survives.max():g} and every record fails from {fails.min():g}"
            if survives.max() < fails.min()
            else f"Only IM = {fails.min():g} has both failures and survivals"
        )
        way_out = "the penalised likelihood" if separated else instead
        raise Unfitted(
            f"{gap}, so the stripes do not overlap and no dispersion can be fitted. Add analyses near that "
            f"IM, or choose {way_out}.",
            separated,
            settings=("method=penalised",) if separated else (),
        )
    raise InputError(
        "The share of failures does not rise with IM, so no fragility can be fitted. Check that the IM "
        "levels belong to these results, or add analyses over a wider range."
    )


def likelihood_steps(line: Line, link: Link, penalised: bool = False) -> tuple[Step, ...]:
    """The working of a line that was fitted to counts."""
    how = (
        "by maximum likelihood, ln L = Σ [z ln P + (n − z) ln(1 − P)], with z failures among the n runs "
        "at each IM"
    )
    if penalised:
        return line.steps(
            link, Working("Fit", "Firth (1993)"), f"{how}, to which ½ ln |information| is added"
        )
    return line.steps(link, Working("Fit", "R2R-EU manual, eq. 5"), how)


def collapse_probability(
    x: FloatArray, collapsed: FloatArray, converged: FloatArray, start: Line | None = None
) -> FloatArray:
    """Logistic regression at the stripes. Where it has no finite answer its limit is the counted share."""
    fitted = links.probability("logit", fit_binomial(x, collapsed, converged, "logit", start).at(x))
    return np.where(np.isnan(fitted), ratio(collapsed, collapsed + converged), fitted)
