"""A result as a project file holds it."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from fragilis.fragility.curves import Lognormal
from fragilis.loss.vulnerability import Consequence, Vulnerability
from fragilis.model.fragility import Empirical, Tabulated
from fragilis.model.hazard import HazardCurve
from fragilis.model.steps import Step
from fragilis.numerics.arrays import empty
from fragilis.project.schema.findings import StoredFindings
from fragilis.project.schema.stored import Array, Stored, StoredMeasure, StoredNotice, StoredQuantity
from fragilis.risk.uncertainty import Moments, Uncertainty
from fragilis.workflows.result import (
    AtThreshold,
    ComparedMethod,
    Confidence,
    LimitState,
    Loss,
    Plan,
    Result,
    Studies,
    Summary,
)


class StoredLognormal(Stored):
    makes = Lognormal
    kind: Literal["lognormal"]
    eta: Array
    beta: Array


class StoredEmpirical(Stored):
    makes = Empirical
    kind: Literal["empirical"]
    capacities: Array
    weights: Array


class StoredTabulated(Stored):
    makes = Tabulated
    kind: Literal["tabulated", "stripes"]
    im: Array
    values: Array


StoredCurve = Annotated[StoredLognormal | StoredEmpirical | StoredTabulated, Field(discriminator="kind")]


class StoredMoments(Stored):
    makes = Moments
    mean: float
    variance: float


class StoredUncertainty(Stored):
    makes = Uncertainty
    eta: StoredMoments | None = None
    beta: StoredMoments | None = None
    rate: StoredMoments | None = None
    interval: tuple[float, float] | None = None
    rate_quantiles: Array = Field(default_factory=empty)
    requested: int | None = None
    used: int | None = None
    etas: Array = Field(default_factory=empty)
    betas: Array = Field(default_factory=empty)
    rates: Array = Field(default_factory=empty)
    unfitted: float = 0.0


class StoredLimitState(Stored):
    makes = LimitState
    name: str
    threshold: float | None = None
    fragility: StoredCurve | None = None
    median: float | None = None
    eta: float | None = None
    beta: float | None = None
    rate: float | None = None
    rate_lower_bound: float | None = None
    probability: float | None = None
    uncertainty: StoredUncertainty
    problem: str = ""
    records: str = ""
    replicates: Array = Field(default_factory=empty)
    band: Array = Field(default_factory=empty)


class StoredHazardCurve(Stored):
    makes = HazardCurve
    im: Array
    rate: Array
    measure: StoredMeasure


class StoredConsequence(Stored):
    makes = Consequence
    mean: Array
    deviation: Array


class StoredVulnerability(Stored):
    makes = Vulnerability
    name: str
    measure: StoredMeasure
    im: Array
    mean: Array
    cov: Array


class StoredLoss(Stored):
    makes = Loss
    order: list[int]
    consequence: StoredConsequence
    probabilities: Array
    vulnerability: StoredVulnerability
    annual: float | None = None


class StoredSummary(Stored):
    makes = Summary
    median: float | None = None
    beta: float | None = None
    rate: float | None = None
    interval: tuple[float, float] | None = None
    cov: float | None = None


class StoredComparedMethod(Stored):
    makes = ComparedMethod
    name: str
    changes: dict[str, str | float]
    summary: StoredSummary
    fragility: StoredCurve | None = None
    goodness: str = ""
    cautions: str = ""


class StoredAtThreshold(Stored):
    makes = AtThreshold
    threshold: float
    summary: StoredSummary


class StoredConfidence(Stored):
    makes = Confidence
    target: float
    chance: float


class StoredPlan(Stored):
    makes = Plan
    target: float
    cov: float
    records: int
    needed: int


class StoredStudies(Stored):
    makes = Studies
    comparison: list[StoredComparedMethod] = []
    sensitivity: list[StoredAtThreshold] = []
    confidence: StoredConfidence | None = None
    plan: StoredPlan | None = None


class StoredStep(Stored):
    """A line of working. The formula has the name of each of its values in braces."""

    makes = Step
    title: str
    source: str = ""
    text: str = ""
    subject: str = ""
    symbol: str = ""
    formula: str = ""
    values: dict[str, float] = {}
    result: float | None = None
    unit: str = ""
    table: dict[str, Array] = {}


class StoredResult(Stored):
    """What was computed. Every IM is in the unit of measure."""

    makes = Result
    method: str
    reference: str
    notices: list[StoredNotice]
    limit_states: list[StoredLimitState]
    shown: int
    measure: StoredMeasure
    edp_name: str
    edp_quantity: StoredQuantity
    hazard: StoredHazardCurve | None
    im_range: tuple[float, float]
    level: float
    lifetime: float
    loss: StoredLoss | None
    studies: StoredStudies
    findings: StoredFindings
    steps: list[StoredStep] = []

    def made(self) -> Result:
        result = Result(**self.parts())
        states = tuple(state.in_measure(result.measure) for state in result.limit_states)
        return replace(result, limit_states=states)
