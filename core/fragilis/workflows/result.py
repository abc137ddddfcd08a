"""What a run gives: plain data that the window shows, a project saves and a report prints."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from fragilis.fragility.curves import StoredFragility
from fragilis.loss.vulnerability import Vulnerability
from fragilis.model.intensity import UNKNOWN, IntensityMeasure
from fragilis.model.notices import Notice
from fragilis.risk.uncertainty import Uncertainty
from fragilis.tables import Table
from fragilis.workflows.figures import Figure


@dataclass(frozen=True, eq=False)
class LimitState:
    """``median`` is the IM at which P = ½; ``eta`` and ``beta`` exist for a lognormal.

    With no fit, ``problem`` says why. ``records`` is the fingerprint of those that it was fitted to.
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

    def in_measure(self, measure: IntensityMeasure) -> "LimitState":
        """The same, with a fragility that knows its IM."""
        if self.fragility is None:
            return self
        return replace(self, fragility=replace(self.fragility, measure=measure))


def severity(states: Sequence[LimitState]) -> list[float]:
    """What the limit states are ranked by: their thresholds if all have one, and else their medians."""
    thresholds = [state.threshold for state in states if state.threshold is not None]
    return thresholds if len(thresholds) == len(states) else [state.median or math.inf for state in states]


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True, eq=False)
class Result:
    """The first four figures are the panes. ``shown`` is the limit state that the headline speaks of.

    ``measure`` is the IM of the fragilities, and ``measures`` that of each column of IMs in a table.
    """

    method: str
    reference: str
    headline: tuple[Headline, ...]
    figures: tuple[Figure, ...]
    tables: tuple[Table, ...]
    notices: tuple[Notice, ...] = ()
    limit_states: tuple[LimitState, ...] = ()
    shown: int = 0
    measure: IntensityMeasure = UNKNOWN
    hazard_measure: IntensityMeasure = UNKNOWN
    im_range: tuple[float, float] = (0.01, 10.0)
    level: float = 0.95
    vulnerability: Vulnerability | None = None
    numbers: dict[str, float] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    measures: dict[str, IntensityMeasure] = field(default_factory=dict)

    def table(self, name: str) -> Table | None:
        return next((table for table in self.tables if table.name == name), None)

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
