"""What the steps after the fit take."""

from dataclasses import dataclass

from fragilis.model.intensity import IntensityMeasure
from fragilis.model.limit_states import LimitStates
from fragilis.model.notices import Notice
from fragilis.risk.bootstrap import Setting
from fragilis.workflows.definition import Analysis
from fragilis.workflows.result import LimitState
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
    im_range: tuple[float, float]
    about_inputs: tuple[Notice, ...]

    @property
    def shown(self) -> int:
        return max(min(self.options.shown, len(self.states)) - 1, 0)
