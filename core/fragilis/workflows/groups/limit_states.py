"""The columns of the table of limit states."""

from typing import Any

from fragilis.model.limit_states import MOST_DISPERSION
from fragilis.model.quantity import OfCase
from fragilis.options import Column, Option

STATES = "Limit states"
_NAME = Column(
    "names",
    "Name",
    r"name|nome|state|stato|^[ld]s$",
    Option("Limit states", "Their names.", empty="LS1, LS2, …"),
)
_LOSS_COLUMNS = {
    "loss_ratio": Column(
        "loss_ratios",
        "Loss ratio",
        r"^(?!.*(dev|std|\bsd\b|σ|cov)).*(loss|cost|perdit|damage (ratio|factor))|^mean$",
        Option(
            "Mean loss ratios",
            "The mean loss ratio in each damage state. In a list, one more in front is that of no damage.",
            least=0,
            most=1,
            empty="from the input, or none",
        ),
    ),
    "loss_deviation": Column(
        "loss_deviations",
        "± SD",
        r"dev|std|\bsd\b|σ",
        Option(
            "Standard deviations", "Of the loss ratio in each damage state.", least=0, most=0.5, empty="zero"
        ),
    ),
}


def threshold_column(text: str, **others: Any) -> Column:
    words = r"threshold|soglia|drift|edp|idr|displ|^capacity$|^limit$"
    return Column(
        "threshold",
        "Threshold",
        words,
        Option(
            "Thresholds",
            f"{text} A unit can be typed, as in 45 mm or 2%.",
            above=0,
            of=OfCase.RESPONSE,
            **others,
        ),
    )


def dispersion_column(empty: str, **others: Any) -> Column:
    text = "The standard deviation of the logarithm of each threshold. In a list, one may stand for all."
    option = Option(
        "Their dispersions", text, least=0, most=MOST_DISPERSION, empty=empty, one_for_all=True, **others
    )
    return Column("dispersion", "βC", "dispers|β|beta", option)


def limit_state_table(**columns: Column) -> Option:
    """With a workflow's own ``threshold`` and ``dispersion``, if it has them."""
    text = (
        "A row for each limit state. With loss ratios, the result has the vulnerability and the annual loss."
    )
    return Option("Limit states", text, section=STATES, columns={"name": _NAME, **columns, **_LOSS_COLUMNS})
