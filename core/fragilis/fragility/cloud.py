"""Demand models for a cloud of (IM, EDP) pairs (Minas 2018, section 2.7).

Replicates resample whole records.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from fragilis.fragility import jeffreys, links, posterior
from fragilis.fragility.binomial import Line, fit_binomial, fit_or_explain, likelihood_steps
from fragilis.fragility.curves import Lognormal
from fragilis.fragility.fit import Fit, Plausible, Records, Refitted, answered
from fragilis.fragility.links import Link
from fragilis.fragility.stripes import exceedance, exceedance_steps
from fragilis.model.demands import Demands
from fragilis.model.errors import InputError
from fragilis.model.fragility import INTEGRATION_POINTS, Formula, Fragility
from fragilis.model.notices import note
from fragilis.model.steps import Step, Working
from fragilis.numerics import normal
from fragilis.numerics.arrays import BoolArray, FloatArray, IntArray, floats, log, ratio


@dataclass(frozen=True, eq=False)
class Cloud:
    """One entry per run. An infinite EDP is a collapse; ``record`` numbers the records from 0.

    ``names`` are the records', where they have any. ``weight`` is each run's share, 1 on average.
    """

    im: FloatArray
    edp: FloatArray
    record: IntArray
    names: tuple[str, ...] = ()
    weight: FloatArray | float = 1.0

    def __post_init__(self) -> None:
        if self.im.ndim != 1 or not self.im.shape == self.edp.shape == self.record.shape:
            raise InputError("Each run of a cloud needs one IM and one EDP.")
        if not (np.all(np.isfinite(self.im) & (self.im > 0)) and np.all(self.edp > 0)):
            raise InputError("A cloud's IM and EDP values must be positive. Correct or leave out the others.")
        if self.im.size < 3:
            raise InputError("A cloud needs at least three runs. Add runs, or type in a known fragility.")

    @classmethod
    def of(cls, im: FloatArray, edp: FloatArray, labels: np.ndarray | None = None) -> "Cloud":
        """Runs with the same label come from one record; without labels each is its own."""
        if labels is None:
            return cls(im, edp, np.arange(im.size))
        names, record = np.unique(labels, return_inverse=True)
        return cls(im, edp, record, tuple(map(str, names.tolist())))

    @classmethod
    def of_demands(cls, demands: Demands) -> "Cloud":
        is_distinct = demands.are_named and len(set(demands.records)) == len(demands)
        labels = np.array(demands.records) if demands.are_shared or is_distinct else None
        cloud = cls.of(demands.im, demands.edp, labels)
        return cloud if demands.are_named else replace(cloud, names=())

    @property
    def shares_records(self) -> bool:
        return self.records < self.im.size

    @cached_property
    def units(self) -> Records:
        return Records(self.names) if self.names else Records.numbered(self.records)

    def fit(
        self,
        fragility: Fragility,
        refit: Callable[[FloatArray], Refitted],
        cost: int,
        plausible: Callable[[], Plausible] | None = None,
        *,
        steps: Sequence[Step],
    ) -> Fit:
        """A posterior holds for independent runs only."""
        return Fit(
            fragility,
            cost=cost,
            records=self.units,
            refit=refit,
            posterior=None if self.shares_records else plausible,
            steps=tuple(steps),
        )

    @cached_property
    def records(self) -> int:
        return int(self.record.max()) + 1

    @cached_property
    def converged(self) -> BoolArray:
        return np.asarray(np.isfinite(self.edp))

    @cached_property
    def x(self) -> FloatArray:
        return np.log(self.im)

    @cached_property
    def y(self) -> FloatArray:
        """ln EDP, with 0 standing in for a collapse, which has no weight in any sum."""
        return np.log(np.where(self.converged, self.edp, 1.0))

    def sums(self, *terms: FloatArray) -> FloatArray:
        """Each term summed over the converged runs of each record: records by terms."""
        return np.stack(
            [np.bincount(self.record, t * self.converged * self.weight, self.records) for t in terms], axis=-1
        )

    @cached_property
    def _cell(self) -> IntArray:
        levels = np.unique(self.im, return_inverse=True)[1]
        return np.unique(levels * self.records + self.record, return_inverse=True)[1]

    def cells(self, *outcomes: FloatArray) -> tuple[FloatArray, IntArray, FloatArray]:
        """Runs of one record at one IM, as of many buildings, merged: IM, record, summed outcomes."""
        member = np.zeros(self._cell.max() + 1, dtype=int)
        member[self._cell] = np.arange(self.im.size)
        return (
            self.im[member],
            self.record[member],
            floats([np.bincount(self._cell, o * self.weight) for o in outcomes]),
        )


@lru_cache(maxsize=16)
def _chi_squared(freedom: float, count: int) -> FloatArray:
    return posterior.chi_squared(freedom, (np.arange(count) + 0.5) / count)


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """ln EDP = a + b ln IM, with residuals of standard deviation β_D on n - 2 degrees of freedom."""

    a: FloatArray
    b: FloatArray
    beta: FloatArray
    count: FloatArray
    mean_x: FloatArray
    spread_x: FloatArray

    @classmethod
    def from_sums(cls, sums: FloatArray) -> "PowerLaw":
        """From Σ of 1, x, y, x², xy and y², on the last axis."""
        n, x, y, xx, xy, yy = np.moveaxis(sums, -1, 0)
        mean_x, mean_y = ratio(x, n), ratio(y, n)
        spread, joint = xx - x * mean_x, xy - x * mean_y
        b = np.where((n > 2) & (spread > 1e-10 * n), ratio(joint, spread), np.nan)
        squares = np.maximum(yy - y * mean_y - b * joint, 0.0)
        return cls(mean_y - b * mean_x, b, np.sqrt(ratio(squares, n - 2)), n, mean_x, spread)

    def mean(self, x: FloatArray) -> FloatArray:
        return Line(self.a, self.b).at(x)

    def prediction_band(self, x: FloatArray, level: float = 0.95) -> tuple[FloatArray, FloatArray]:
        from scipy.special import stdtrit

        leverage = 1 + 1 / self.count + (x - self.mean_x) ** 2 / self.spread_x
        half = stdtrit(self.count - 2, (1 + level) / 2) * self.beta * np.sqrt(leverage)
        return self.mean(x) - half, self.mean(x) + half

    def plausible(self, count: int = 6 * posterior.POINTS) -> "PowerLaw":
        """The posterior under 1/σ, for a rising line: σ² from its scaled inverse χ², and then the line."""
        _, second, third = posterior.even_points(count, 3).T
        beta = self.beta * np.sqrt((self.count - 2) / _chi_squared(float(self.count) - 2, count))
        b = self.b + beta * normal.quantile(second) / np.sqrt(self.spread_x)
        middle = self.a + self.b * self.mean_x + beta * normal.quantile(third) / np.sqrt(self.count)
        return replace(self, a=middle - b * self.mean_x, b=b, beta=beta)

    def lognormal(self, threshold: float, beta_capacity: float) -> Lognormal:
        b = np.where(self.b > 1e-9, self.b, np.nan)
        return Lognormal.unchecked((np.log(threshold) - self.a) / b, np.hypot(self.beta, beta_capacity) / b)

    def lognormal_steps(self, threshold: float, beta_capacity: float) -> tuple[Step, ...]:
        working, curve = Working("Fit", "Minas (2018), section 2.7"), self.lognormal(threshold, beta_capacity)
        return (
            working.says("C is the threshold, and βC its dispersion."),
            working.line("η", "(ln({C}) − {a})/{b}", threshold, self.a, self.b, result=curve.eta),
            working.line("β", "√({βD}² + {βC}²)/{b}", self.beta, beta_capacity, self.b, result=curve.beta),
        )


def regression_sums(cloud: Cloud) -> FloatArray:
    x, y = cloud.x, cloud.y
    return cloud.sums(np.ones_like(x), x, y, x * x, x * y, y * y)


def power_law(cloud: Cloud) -> PowerLaw:
    """Least squares on the converged runs, or the reason why there is none."""
    if cloud.converged.sum() < 3:
        raise InputError(
            "Fewer than three runs converge, too few for a regression. Add runs at lower IM, or choose the "
            "GLM, which needs no EDP values."
        )
    law = PowerLaw.from_sums(regression_sums(cloud).sum(axis=0))
    if np.isnan(law.b):
        raise InputError(
            "All converged runs have the same IM, so no slope can be fitted. Add runs at other intensities, "
            "or choose another IM."
        )
    if law.b <= 1e-3:
        raise InputError(
            f"EDP does not rise with IM (the slope is {float(law.b):.3g}), so no fragility follows. Check "
            "that the IM and EDP columns are the right ones; if most strong runs collapse, choose the GLM."
        )
    return law


def regression_steps(cloud: Cloud, law: PowerLaw) -> tuple[Step, ...]:
    """The working of ``power_law``."""
    working = Working("Regression", "Minas (2018), section 2.7")
    weights = cloud.converged * cloud.weight
    mean_x, mean_y = np.average([cloud.x, cloud.y], axis=-1, weights=weights)
    across, up = cloud.x - mean_x, cloud.y - mean_y
    squares = weights @ (cloud.y - law.mean(cloud.x)) ** 2
    return (
        working.says(
            "ln EDP = a + b ln IM, by least squares over the n converged runs. With x = ln IM and y = ln "
            "EDP, Sxy is Σ (x − mean x)(y − mean y), Sxx is Σ (x − mean x)², and SSE the sum of the "
            "squared residuals."
        ),
        working.line("b", "{Sxy}/{Sxx}", weights @ (across * up), weights @ across**2, result=law.b),
        working.line("a", "{mean y} − {b} × {mean x}", mean_y, law.b, mean_x, result=law.a),
        working.line("βD", "√({SSE}/({n} − 2))", squares, weights.sum(), result=law.beta),
    )


def regression_fit(cloud: Cloud, threshold: float, beta_capacity: float = 0.0) -> Fit:
    sums, law = regression_sums(cloud), power_law(cloud)
    return cloud.fit(
        law.lognormal(threshold, beta_capacity),
        lambda weights: answered(PowerLaw.from_sums(weights @ sums).lognormal(threshold, beta_capacity)),
        cloud.records,
        lambda: Plausible(law.plausible().lognormal(threshold, beta_capacity).found()),
        steps=(*regression_steps(cloud, law), *law.lognormal_steps(threshold, beta_capacity)),
    )


def _joined(demand: Lognormal, collapse: Line) -> Fragility:
    def probability(at: FloatArray) -> FloatArray:
        share = links.probability("logit", collapse.at(log(at)))
        return share + (1 - share) * demand.probability(at)

    return Formula(probability)


def _joined_batch(demand: Lognormal, collapse: Line) -> Refitted:
    good = collapse.rising() & demand.has_answer
    kept = Lognormal.unchecked(demand.eta[good], demand.beta[good])
    return _joined(kept, Line(collapse.intercept[good], collapse.slope[good])), good


def collapse_line(cloud: Cloud) -> tuple[Line, bool]:
    """The logit of P_col in ln IM, and whether every collapse lies above every converged run.

    In that case the line is Firth's.
    """
    if cloud.converged.all():
        raise InputError(
            "No run collapses, so no probability of collapse can be fitted. Choose the regression."
        )
    im, _, (collapsed, converged) = cloud.cells(floats(~cloud.converged), floats(cloud.converged))
    is_separated = bool(im[converged > 0].max(initial=0) <= im[collapsed > 0].min())
    if is_separated and (line := jeffreys.penalised_line(np.log(im), collapsed, converged, "logit")).rising():
        return line, True
    return fit_or_explain(
        im, collapsed, converged, "logit", "the regression, which leaves collapses out"
    ), is_separated


def _collapse_steps(demand: Lognormal, collapse: Line, im: float) -> tuple[Step, ...]:
    """With the two parts joined at one IM."""
    working, at = Working("Collapse", "Bakalis and Vamvatsikos (2018), eq. 13"), f"IM = {im:.4g}"
    share = links.probability("logit", collapse.at(log([im])))[0]
    steps = (
        working.says(
            "The probability of collapse c is a logistic regression on ln IM. The runs that do not "
            "collapse fail by the lognormal of η and β."
        ),
        working.line(
            "c",
            "1/(1 + exp(−{c₀} − {c₁} × ln({IM})))",
            collapse.intercept,
            collapse.slope,
            im,
            result=share,
            subject=at,
        ),
    )
    if demand.beta == 0:
        return steps
    formula, chance = "{c} + (1 − {c}) × Φ((ln({IM}) − {η})/{β})", _joined(demand, collapse).probability(im)
    return *steps, working.line("P", formula, share, im, demand.eta, demand.beta, result=chance, subject=at)


def collapse_fit(cloud: Cloud, threshold: float, beta_capacity: float = 0.0) -> Fit:
    """P = P[EDP > C | no collapse] (1 - P_col) + P_col, with P_col logistic in ln IM (Bakalis, eq. 13)."""
    im, record, (collapsed, converged) = cloud.cells(floats(~cloud.converged), floats(cloud.converged))
    x, law, sums = np.log(im), power_law(cloud), regression_sums(cloud)
    line, is_separated = collapse_line(cloud)

    def refit(weights: FloatArray) -> Refitted:
        outcomes = weights[:, record] * collapsed, weights[:, record] * converged
        lines = (
            jeffreys.penalised_line(x, *outcomes, "logit")
            if is_separated
            else fit_binomial(x, *outcomes, "logit", line)
        )
        return _joined_batch(PowerLaw.from_sums(weights @ sums).lognormal(threshold, beta_capacity), lines)

    def plausible() -> Plausible:
        lines, weights = jeffreys.plausible_lines(x, collapsed, converged, "logit", line)
        chosen = np.random.default_rng(0).permutation(posterior.equally_likely(weights, 2 * posterior.POINTS))
        demand = law.plausible(2 * posterior.POINTS).lognormal(threshold, beta_capacity)
        return Plausible(_joined_batch(demand, Line(lines.intercept[chosen], lines.slope[chosen]))[0])

    of_converged = law.lognormal(threshold, beta_capacity)
    fitted = _joined(of_converged, line)
    steps = (
        *regression_steps(cloud, law),
        *law.lognormal_steps(threshold, beta_capacity),
        *_collapse_steps(of_converged, line, float(np.median(im))),
    )
    fit = cloud.fit(
        fitted, refit, (28 if is_separated else 4) * im.size + INTEGRATION_POINTS, plausible, steps=steps
    )
    cause = (
        "Collapses and converged runs do not overlap in IM, so the probability of collapse is a penalised "
        "fit."
    )
    return replace(fit, notices=(note(cause),)) if is_separated else fit


def glm_fit(cloud: Cloud, threshold: float, link: Link = "probit", beta_capacity: float = 0.0) -> Fit:
    """Binomial regression of exceedance on ln IM (Minas 2018, eq. 2.11). A collapse exceeds."""
    chance = exceedance(cloud.edp, threshold, beta_capacity)
    im, record, (failed, survived) = cloud.cells(chance, 1 - chance)
    x, line = (
        np.log(im),
        fit_or_explain(im, failed, survived, link, "the regression, which uses the EDP values"),
    )

    def refit(weights: FloatArray) -> Refitted:
        return fit_binomial(
            x, weights[:, record] * failed, weights[:, record] * survived, link, line
        ).refitted(link)

    plausible = None if beta_capacity else partial(jeffreys.plausible, x, failed, survived, link, line)
    return cloud.fit(
        line.fragility(link),
        refit,
        4 * im.size + (0 if link == "probit" else INTEGRATION_POINTS),
        plausible,
        steps=(*exceedance_steps(threshold, beta_capacity), *likelihood_steps(line, link)),
    )


def demand_exceedance(
    mean: FloatArray, beta: FloatArray, threshold: float, beta_capacity: float
) -> FloatArray:
    """P[EDP > capacity] for a lognormal demand with this mean and deviation of ln EDP."""
    return normal.exceeds(mean - np.log(threshold), np.hypot(beta, beta_capacity))
