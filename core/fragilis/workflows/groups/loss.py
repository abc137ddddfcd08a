"""The options of the vulnerability, and the consequence models that are presets."""

from typing import Annotated, Any, Literal

from fragilis.model.quantity import OfCase
from fragilis.options import GIVEN, Option, Options

CONSEQUENCES: dict[str, dict[str, Any]] = {
    # Minas (2018), Table 7-2.
    "thesis": {
        "no_damage_loss": 0.003,
        "no_damage_deviation": 0.033,
        "loss_ratios": (0.218, 0.410, 0.781),
        "loss_deviations": (0.158, 0.211, 0.142),
        "loss_scatter": "states",
    },
    # Those of GEM's Vulnerability Modeller's ToolKit.
    "gem": {
        "no_damage_loss": 0.0,
        "no_damage_deviation": 0.0,
        "loss_ratios": (0.05, 0.2, 0.6, 1.0),
        "loss_deviations": (),
        "loss_scatter": "gem",
    },
}


LOSS = "Vulnerability"


class LossOptions(Options):
    """The consequence model, beside each limit state's own loss ratio."""

    consequence: Annotated[
        Literal["own", "thesis", "gem"],
        Option(
            "Consequence model",
            "A preset fills in the loss ratios, where they can be edited: the thesis's of three limit "
            "states, and GEM's of four.",
            names={"own": "As in the table", "thesis": "Minas (2018), Table 7-2", "gem": "GEM"},
            section=LOSS,
        ),
    ] = "own"
    loss_scatter: Annotated[
        Literal["states", "gem"],
        Option(
            "Scatter of the loss",
            "That of the damage states and their deviations, or GEM's, which follows from the mean loss "
            "ratio.",
            names={"states": "From the damage states", "gem": "GEM (Silva 2019)"},
            section=LOSS,
        ),
    ] = "states"
    no_damage_loss: Annotated[
        float,
        Option(
            "Loss with no damage",
            "The mean loss ratio below the first limit state.",
            least=0,
            most=1,
            section=LOSS,
        ),
    ] = 0.0
    no_damage_deviation: Annotated[
        float,
        Option(
            "Its deviation",
            "The standard deviation of that loss ratio.",
            least=0,
            most=0.5,
            when={"no_damage_loss": GIVEN},
            section=LOSS,
        ),
    ] = 0.0
    loss_range: Annotated[
        tuple[float, ...],
        Option(
            "IM range",
            "The lowest and the highest IM of the vulnerability.",
            above=0,
            section=LOSS,
            empty="to suit the curves",
            of=OfCase.IM,
        ),
    ] = ()
    loss_levels: Annotated[
        int,
        Option(
            "IM levels", "How many levels, evenly spaced in the logarithm.", least=2, most=1000, section=LOSS
        ),
    ] = 50
