"""What a run gives, as typed data. Tables, headline and figures are derived from it, in ``views``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from fragilis.fragility.curves import StoredFragility
from fragilis.loss.vulnerability import Consequence, Vulnerability
from fragilis.model.hazard import HazardCurve
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.notices import Notice
from fragilis.model.quantity import UNSTATED_QUANTITY, OfCase, Quantity, Units
from fragilis.model.steps import Step
from fragilis.numerics.arrays import FloatArray, empty
from fragilis.risk.uncertainty import Uncertainty
from fragilis.workflows.findings import Findings


@dataclass(frozen=True)
class Summary:
    """The numbers by which estimates are compared."""

    median: float | None = None
    beta: float | None = None
    rate: float | None = None
    interval: tuple[float, float] | None = None
    cov: float | None = None


@dataclass(frozen=True, eq=False)
class LimitState:
    """``median`` is the IM at which P = ½; ``eta`` and ``beta`` exist for a lognormal.

    With no fit, ``problem`` says why. ``records`` is the fingerprint of those that it was fitted to.
    ``replicates`` are some of the bootstrap's curves, and ``band`` their lower and upper bound, at the
    result's ``levels``.
    """

    name: str
    threshold: float | None = None
    fragility: StoredFragility | None = None
    median: float | None = None
    eta: float | None = None
    beta: float | None = None
    rate: float | None = None
    rate_lower_bound: float | None = None
    probability: float | None = None
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    problem: str = ""
    records: str = ""
    replicates: FloatArray = field(default_factory=empty)
    band: FloatArray = field(default_factory=empty)

    @property
    def summary(self) -> Summary:
        of_rate = self.uncertainty.rate
        return Summary(
            self.median, self.beta, self.rate, self.uncertainty.interval, of_rate.cov if of_rate else None
        )

    def in_measure(self, measure: IntensityMeasure) -> "LimitState":
        """The same, with a fragility that knows its IM."""
        if self.fragility is None:
            return self
        return replace(self, fragility=replace(self.fragility, measure=measure))


def severity(states: Sequence[LimitState]) -> list[float]:
    """What the limit states are ranked by: their thresholds if all have one, and else their medians."""
    thresholds = [state.threshold for state in states if state.threshold is not None]
    return thresholds if len(thresholds) == len(states) else [state.median or math.inf for state in states]


@dataclass(frozen=True, eq=False)
class Loss:
    """``order`` has the limit states from the lightest up. ``probabilities`` are those of no damage and then
    of each of them, at the vulnerability's levels. ``annual`` is the expected annual loss ratio.
    """

    order: tuple[int, ...]
    consequence: Consequence
    probabilities: FloatArray
    vulnerability: Vulnerability
    annual: float | None = None


@dataclass(frozen=True, eq=False)
class ComparedMethod:
    """``changes`` are the options that choose it."""

    name: str
    changes: dict[str, str | float]
    summary: Summary = Summary()
    fragility: StoredFragility | None = None
    goodness: str = ""
    cautions: str = ""


@dataclass(frozen=True)
class AtThreshold:
    """With no fit at this threshold, the summary is empty."""

    threshold: float
    summary: Summary = Summary()


@dataclass(frozen=True)
class Confidence:
    """The chance that the true rate is below the target."""

    target: float
    chance: float


@dataclass(frozen=True)
class Plan:
    """The records that are ``needed`` for the ``target`` CoV, where so many ``records`` give ``cov``."""

    target: float
    cov: float
    records: int
    needed: int


@dataclass(frozen=True, eq=False)
class Studies:
    """Of the limit state that is shown."""

    comparison: tuple[ComparedMethod, ...] = ()
    sensitivity: tuple[AtThreshold, ...] = ()
    confidence: Confidence | None = None
    plan: Plan | None = None


@lru_cache(maxsize=4)
def plot_levels(low: float, high: float) -> FloatArray:
    return np.union1d(np.linspace(0, high, 61)[1:], np.geomspace(low, high, 25))


@dataclass(frozen=True, eq=False)
class Result:
    """``shown`` is the limit state that the headline speaks of, and ``measure`` the IM of the fragilities.

    ``hazard`` is the curve that the rates are of, in that IM's unit. ``level`` is the intervals' confidence.
    A result of a project of format 1 or 2 has no ``steps``.
    """

    method: str
    reference: str
    notices: tuple[Notice, ...] = ()
    limit_states: tuple[LimitState, ...] = ()
    shown: int = 0
    measure: IntensityMeasure = UNKNOWN
    edp_name: str = "EDP"
    edp_quantity: Quantity = UNSTATED_QUANTITY
    hazard: HazardCurve | None = None
    im_range: tuple[float, float] = (0.01, 10.0)
    level: float = 0.95
    lifetime: float = 50.0
    loss: Loss | None = None
    studies: Studies = field(default_factory=Studies)
    findings: Findings = field(default_factory=Findings)
    steps: tuple[Step, ...] = ()

    @property
    def levels(self) -> FloatArray:
        """The IMs at which its curves are drawn."""
        return plot_levels(*self.im_range)

    @property
    def units(self) -> Units:
        return {OfCase.IM: self.measure.amounts, OfCase.RESPONSE: self.edp_quantity}

    @property
    def hazard_measure(self) -> IntensityMeasure:
        return self.hazard.measure if self.hazard else UNKNOWN

    @property
    def vulnerability(self) -> Vulnerability | None:
        return self.loss.vulnerability if self.loss else None

    @property
    def annual_loss_ratio(self) -> float | None:
        return self.loss.annual if self.loss else None

    def state_named(self, name: str) -> LimitState | None:
        """In any letter case."""
        return next((state for state in self.limit_states if state.name.casefold() == name.casefold()), None)

    @property
    def by_severity(self) -> list[tuple[LimitState, StoredFragility]]:
        """The fitted limit states from the lightest up, as other programs take them."""
        fitted = self.fitted
        ranks = severity([state for state, _ in fitted])
        return [fitted[index] for index in sorted(range(len(fitted)), key=ranks.__getitem__)]

    @property
    def cautions(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.is_caution]

    @property
    def shown_state(self) -> LimitState | None:
        return self.limit_states[self.shown] if self.shown < len(self.limit_states) else None

    @property
    def fitted(self) -> list[tuple[LimitState, StoredFragility]]:
        return [(state, state.fragility) for state in self.limit_states if state.fragility is not None]
