"""The options of the IDA workflow."""

from typing import Annotated, Literal

from fragilis.fragility.ida import EdpMethod, ImMethod
from fragilis.model.quantity import OfCase
from fragilis.options import GIVEN, Option
from fragilis.workflows.groups.responses import ResponseOptions
from fragilis.workflows.shared_options import ThresholdOptions

_NAMES = {
    "mle": "Maximum likelihood",
    "shifted": "Shifted lognormal",
    "power-law": "Closed form, local power law",
}


class IdaOptions(ThresholdOptions, ResponseOptions):
    instability: Annotated[bool, Option("Global instability", "Adds collapse as a last limit state.")] = False
    basis: Annotated[
        Literal["im", "edp"],
        Option(
            "Basis",
            "Fit each record's IM capacity, or the failures at each IM level.",
            names={"im": "IM capacities", "edp": "EDP at each level"},
        ),
    ] = "im"
    method: Annotated[
        ImMethod, Option("Method", "How the IM capacities are fitted.", names=_NAMES, when={"basis": ("im",)})
    ] = "moments"
    edp_method: Annotated[
        EdpMethod,
        Option(
            "Method", "How the failures at each level are fitted.", names=_NAMES, when={"basis": ("edp",)}
        ),
    ] = "mle"
    ends: Annotated[
        Literal["censored", "collapse"],
        Option(
            "A curve that just ends",
            "What the end of a curve with no collapse mark means.",
            names={"censored": "Was stopped", "collapse": "Collapsed"},
        ),
    ] = "censored"
    collapse_at: Annotated[
        Literal["last", "between"],
        Option(
            "A collapse lies",
            "At the last converged IM, which is safe but low with coarse steps, or anywhere in the step "
            "after it.",
            names={"last": "At the last converged IM", "between": "Within the last step"},
            when={"basis": ("im",)},
        ),
    ] = "last"
    capacities: Annotated[
        int,
        Option(
            "Capacities",
            "How many equally likely thresholds stand for the dispersion. Ten put the rate about 5% low.",
            least=2,
            most=200,
            when={"is_uncertain": GIVEN},
        ),
    ] = 100
    column: Annotated[
        str,
        Option(
            "EDP columns",
            "The EDPs, such as storeys or failure modes, of which any can fail.",
            when={"columns": GIVEN},
            empty="all",
        ),
    ] = ""
    mode_thresholds: Annotated[
        tuple[float, ...],
        Option(
            "Threshold of each EDP",
            "Adds a limit state with its own threshold for each EDP column.",
            above=0,
            when={"columns": GIVEN},
            of=OfCase.RESPONSE,
        ),
    ] = ()
    correlation: Annotated[
        Literal["full", "independent"],
        Option(
            "Capacities of the EDPs",
            "Whether the uncertain capacities rise and fall together.",
            names={"full": "Fully correlated"},
            when={"columns": GIVEN, "is_uncertain": GIVEN},
        ),
    ] = "full"
