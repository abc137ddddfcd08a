"""The options of the stripes' workflow."""

from typing import Annotated

from fragilis.fragility.stripes import Collapse, StripeMethod
from fragilis.options import GIVEN, Option
from fragilis.workflows.analyses.run_checks import Strays
from fragilis.workflows.groups.hazard import SharedRecords
from fragilis.workflows.groups.responses import ResponseOptions
from fragilis.workflows.shared_options import ThresholdOptions

RESAMPLED = ("three-parameter", "probability-paper", "least-squares")


class EdpOptions(ThresholdOptions, ResponseOptions):
    method: Annotated[
        StripeMethod,
        Option(
            "Method",
            "How the fragility is fitted. The penalised likelihood also fits stripes that do not overlap.",
            names={
                "mle": "Maximum likelihood",
                "penalised": "Penalised likelihood",
                "three-parameter": "Three-parameter model",
            },
        ),
    ] = "mle"
    collapse: Annotated[
        Collapse,
        Option(
            "Collapse probability",
            "Counted at each stripe, or by logistic regression on IM.",
            when={"method": RESAMPLED},
        ),
    ] = "empirical"
    column: Annotated[
        str,
        Option(
            "Column",
            "The EDP, or the counts, to use. With a pattern such as IDR*, the largest EDP.",
            when={"columns": GIVEN},
            empty="all",
        ),
    ] = ""
    total_records: Annotated[
        int | None,
        Option(
            "Total records",
            "The records of each stripe. Those with no result count as collapses.",
            least=1,
            most=100_000,
            empty="as in the data",
        ),
    ] = None
    strays: Strays = "keep"
    shared_records: SharedRecords = "auto"
