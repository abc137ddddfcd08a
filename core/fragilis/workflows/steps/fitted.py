"""What the steps after the fit take, and what each of them gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fragilis.model.intensity import IntensityMeasure
from fragilis.model.limit_states import LimitStates
from fragilis.model.notices import Notice
from fragilis.risk.bootstrap import Setting
from fragilis.tables import Table
from fragilis.workflows.definition import Analysis
from fragilis.workflows.figures import Figure
from fragilis.workflows.result import Headline, LimitState
from fragilis.workflows.shared_options import FragilityOptions


@dataclass(frozen=True, eq=False)
class Fitted:
    """An analysis with the numbers of its limit states: one of ``states`` for each row of ``table``.

    ``about_inputs`` are the notices that hold whichever method is chosen.
    """

    analysis: Analysis
    options: FragilityOptions
    setting: Setting
    table: LimitStates
    states: tuple[LimitState, ...]
    measure: IntensityMeasure
    hazard_measure: IntensityMeasure
    im_range: tuple[float, float]
    about_inputs: tuple[Notice, ...]

    @property
    def shown(self) -> int:
        return max(min(self.options.shown, len(self.states)) - 1, 0)


@dataclass(frozen=True, eq=False)
class Addition:
    """What a further step adds to a result."""

    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    notices: Sequence[Notice] = ()
    headline: Sequence[Headline] = ()
    numbers: dict[str, float] = field(default_factory=dict)
