"""The options that say what the fragility is in, and what is shown and exported of it."""

from typing import Annotated, Any

from fragilis.files.choices import UNIT_NAMES
from fragilis.model.intensity import IntensityMeasure, UnitName
from fragilis.model.quantity import OfCase
from fragilis.options import Option, Options

NAMES = "Names and exports"
UNSTATED: dict[str, Any] = {"im_name": "", "im_unit": None}


class NamingOptions(Options):
    """The IM as the user states it, the limit state that is shown, and the range of the exports."""

    export_range: Annotated[
        tuple[float, ...],
        Option(
            "Range of the exports",
            "The lowest and the highest IM of the exported curves and models.",
            above=0,
            section=NAMES,
            empty="to hold the curves",
            of=OfCase.IM,
        ),
    ] = ()
    shown: Annotated[
        int,
        Option(
            "Limit state shown",
            "The one in the headline, the rate's pane and the studies.",
            least=1,
            most=1000,
            section=NAMES,
        ),
    ] = 1
    im_name: Annotated[
        str,
        Option(
            "IM name",
            "States or corrects the IM of the responses, such as SA(1.0) or PGA.",
            section=NAMES,
            empty="as the input says",
        ),
    ] = ""
    im_unit: Annotated[
        UnitName | None,
        Option(
            "IM unit",
            "States or corrects the unit of the responses' IM. The hazard is converted to it.",
            names=UNIT_NAMES,
            when={"computed": (None,)},
            section=NAMES,
            empty="as the input says",
        ),
    ] = None

    def measure(self, given: IntensityMeasure) -> IntensityMeasure:
        """The input's IM, as the user corrects it."""
        return given.stated(self.im_name, self.im_unit)
