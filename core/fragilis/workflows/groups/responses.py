"""The options of responses that another program computed."""

from typing import Annotated, Literal, get_args

from fragilis.model.quantity import DRIFT, Quantity
from fragilis.options import GIVEN, Option, Options
from fragilis.workflows.groups.limit_states import STATES

EdpUnit = Literal["ratio", "%", "m", "cm", "mm", "in", "ft", "g", "m/s2", "cm/s2", "kN", "kip"]


class ResponseOptions(Options):
    edp_unit: Annotated[
        EdpUnit | None,
        Option(
            "EDP unit",
            "States or corrects the unit of the responses. A threshold with another unit is converted to it.",
            names={unit: Quantity.of_unit(unit).symbol for unit in get_args(EdpUnit)},
            when={"thresholds": GIVEN},
            section=STATES,
            empty="as the input says",
        ),
    ] = None

    def edp_quantity(self, given: Quantity) -> Quantity:
        """The input's, as the user corrects it."""
        if self.edp_unit is None:
            return given
        return DRIFT if self.edp_unit == "ratio" else Quantity.of_unit(self.edp_unit)
